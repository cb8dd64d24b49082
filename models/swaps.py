"""Interest rate, basis and cross-currency swaps."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.base import Currency, Lower
from models.conventions import Conventions
from models.errors import InputError
from models.legs import PER_PERIOD, Lag, LegTerms, Roll, Stub
from models.tenors import Day, Frequency, When
from models.trades import MAX_NOTIONAL, Rate, Trade, check_order
from models.volatility import StatedVolatility

Amortisation = Literal["bullet", "german", "french", "custom"]
Exchange = Literal["both", "final", "none"]

# Percentages copied from a loan table are rounded, so they may miss 100 by this much.
_REPAID_SLACK = 0.005


class Swap(StatedVolatility, Trade):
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
    # One a period: the balance, or the % of the notional repaid at its end, which may be negative.
    notionals: Annotated[
        tuple[Annotated[float, Field(ge=0, le=MAX_NOTIONAL)], ...], PER_PERIOD
    ] = ()
    amortisations: Annotated[tuple[Rate, ...], PER_PERIOD] = ()
    # Added to `rate`: `step` more in each period, and one of `steps` in each.
    step: Rate = 0.0
    steps: Annotated[tuple[Rate, ...], PER_PERIOD] = ()
    # The end of every period, unadjusted, where they follow no frequency.
    dates: Annotated[tuple[Day, ...], PER_PERIOD] = ()
    # Received by the desk, in the quoted leg's currency; at spot unless a date is given.
    upfront: Annotated[float, Field(ge=-MAX_NOTIONAL, le=MAX_NOTIONAL)] = 0.0
    upfront_date: Day | None = None
    # In one currency, the other leg's notional in % of this one's.
    other_share: Annotated[Rate, Field(gt=0, le=1_000)] = 100.0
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
            return self.notional * self.other_share / 100
        return self.notional * self.fx ** (
            1 if conventions.pair_of(own, other).first == own else -1
        )

    def scaled(self, share: float) -> Self:
        """The upfront stays as it was agreed."""
        notionals = [balance * share for balance in self.notionals]
        return self.but(notional=self.notional * share, notionals=notionals)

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
        if self.notionals or self.amortisations or self.amortisation == "custom":
            self._check_balances()
        if self.dates:
            self._check_dates()
        return self

    def _check_balances(self) -> None:
        if bool(self.notionals) == bool(self.amortisations):
            raise InputError("give either the balances or the repayments", "notionals")
        if self.amortisation not in ("bullet", "custom"):
            raise InputError("cannot be set as well as a list of balances", "amortisation")
        if self.notionals and self.notionals[0] != self.notional:
            first = f"{self.notionals[0]:,.12g}"
            raise InputError(f"the first is {first}, and must be the notional", "notionals")
        owed = 100.0
        for period, repaid in enumerate(self.amortisations, 1):
            if (owed := owed - repaid) < -_REPAID_SLACK:
                total = f"add up to {sum(self.amortisations):g}%"
                raise InputError(f"{total}, and pass 100% in period {period}", "amortisations")
        if self.amortisations and owed > _REPAID_SLACK:
            raise InputError(f"add up to {100 - owed:g}%, not 100%", "amortisations")

    def _check_dates(self) -> None:
        begun = [self.start] if isinstance(self.start, date) else []
        for before, day in pairwise([*begun, *self.dates]):
            if day <= before:
                raise InputError(f"{day} is not after {before}", "dates")
        if self.end != self.dates[-1]:
            raise InputError(f"must be the last of the dates, {self.dates[-1]}", "end")
        if self.frequency or any(leg and leg.frequency for leg in (self.quoted, self.other)):
            raise InputError("cannot be given as well as a frequency", "dates")
