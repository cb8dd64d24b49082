"""Interest rate, basis and cross-currency swaps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.base import Currency, Lower
from models.conventions import Conventions
from models.legs import Lag, LegTerms, Roll, Stub
from models.tenors import Frequency, When
from models.trades import Rate, Trade, check_order

Amortisation = Literal["bullet", "german", "french"]
Exchange = Literal["both", "final", "none"]


class Swap(Trade):
    """`side`, `notional` and `rate` speak of the quoted leg: the fixed one, or the one with the
    spread. `instrument` supplies every convention that is left out."""

    product: Literal["swap"] = "swap"
    side: Annotated[Literal["pay", "receive"], Lower]
    start: When | None = None
    end: When
    # The other leg's spread in bp, or its rate in % if it is fixed.
    other_rate: Rate = 0.0
    fx: Annotated[Rate, Field(gt=0)] | None = None
    amortisation: Annotated[Amortisation, Lower] = "bullet"
    frequency: Frequency | None = None
    roll: Roll | None = None
    stub: Stub = "short-first"
    end_of_month: bool | None = None
    # False accrues between unadjusted dates; payments still fall on business days.
    adjusted: bool = True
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
            return self.notional
        return self.notional * self.fx ** (
            1 if conventions.pair_of(own, other).first == own else -1
        )

    def _leg_currency(self, conventions: Conventions, name: str) -> str:
        given, rule = getattr(self, name), conventions.swaps.get(self.instrument)
        if given and given.index in conventions.indices:
            return conventions.indices[given.index].currency
        if given and given.currency:
            return given.currency
        return conventions.leg_currency(getattr(rule, name)) if rule else ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_order(self.start, self.end)
        return self
