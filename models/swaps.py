"""Interest rate, basis and cross-currency swaps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.base import Currency, Lower
from models.conventions import Conventions
from models.errors import InputError
from models.legs import Lag, LegTerms
from models.loans import CustomLoan
from models.tenors import Day
from models.trades import MAX_NOTIONAL, Rate
from models.volatility import StatedVolatility

Exchange = Literal["both", "final", "none"]


class Swap(StatedVolatility, CustomLoan):
    """`side`, `notional` and `rate` speak of the quoted leg: the fixed one, or the one with the
    spread. `instrument` supplies every convention that is left out."""

    product: Literal["swap"] = "swap"
    side: Annotated[Literal["pay", "receive"], Lower]
    # The other leg's spread in bp, or its rate in % if it is fixed.
    other_rate: Rate = 0.0
    fx: Annotated[Rate, Field(gt=0)] | None = None
    # Received by the desk, in the quoted leg's currency; at spot unless a date is given.
    upfront: Annotated[float, Field(ge=-MAX_NOTIONAL, le=MAX_NOTIONAL)] = 0.0
    upfront_date: Day | None = None
    # In one currency, the other leg's notional in % of this one's.
    other_share: Annotated[Rate, Field(gt=0, le=1_000)] = 100.0
    exchange: Annotated[Exchange, Lower] = "both"
    settlement: Currency | None = None
    fx_fixing_lag: Lag | None = None
    quoted: LegTerms | None = None
    other: LegTerms | None = None

    def currency(self, conventions: Conventions) -> str:
        return self._leg_currency(conventions, "quoted")

    def other_currency(self, conventions: Conventions) -> str:
        return self._leg_currency(conventions, "other")

    def other_notional(self, conventions: Conventions) -> float:
        """The other leg's opening notional, once `fx` is known."""
        own, other = self.currency(conventions), self.other_currency(conventions)
        if self.fx is None or own == other:
            return self.notional * self.other_share / 100
        return self.notional * self.fx ** (
            1 if conventions.pair_of(own, other).first == own else -1
        )

    @property
    def is_open_ended(self) -> bool:
        return self.start is None or bool(self.upfront and not self.upfront_date)

    def _leg_currency(self, conventions: Conventions, name: str) -> str:
        given, rule = getattr(self, name), conventions.swaps.get(self.instrument)
        if given and given.index in conventions.indices:
            return conventions.indices[given.index].currency
        if given and given.currency:
            return given.currency
        return conventions.leg_currency(getattr(rule, name)) if rule else ""

    @model_validator(mode="after")
    def _has_one_schedule(self) -> Self:
        if self.dates and any(leg and leg.frequency for leg in (self.quoted, self.other)):
            raise InputError("cannot be given as well as a frequency", "dates")
        return self
