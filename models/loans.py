"""The periods and balances that swaps share with the options written on them."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.base import Lower
from models.errors import InputError
from models.legs import PER_PERIOD, Roll, Stub
from models.tenors import Day, Frequency, When
from models.trades import MAX_NOTIONAL, Rate, Trade, check_order

# Percentages copied from a loan table are rounded, so they may miss 100 by this much.
_REPAID_SLACK = 0.005


class Loan(Trade):
    start: When | None = None
    end: When
    amortisation: Annotated[Literal["bullet", "german", "french", "custom"], Lower] = "bullet"
    # One a period: the balance, or the % of the notional repaid at its end, which may be negative.
    notionals: Annotated[
        tuple[Annotated[float, Field(ge=0, le=MAX_NOTIONAL)], ...], PER_PERIOD
    ] = ()
    amortisations: Annotated[tuple[Rate, ...], PER_PERIOD] = ()
    frequency: Frequency | None = None
    roll: Roll | None = None
    stub: Stub = "short-first"
    # False accrues between unadjusted dates; payments still fall on business days.
    adjusted: bool = True

    def scaled(self, share: float) -> Self:
        """A premium or an upfront stays as it was agreed."""
        notionals = [balance * share for balance in self.notionals]
        return self.but(notional=self.notional * share, notionals=notionals)

    @model_validator(mode="after")
    def _is_a_loan(self) -> Self:
        check_order(self.start, self.end)
        if self.notionals or self.amortisations or self.amortisation == "custom":
            self._check_balances()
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


class CustomLoan(Loan):
    """Its rate may step, and its periods may end on any dates."""

    # Added to `rate`, and to any barrier: `step` more in each period, and one of `steps` in each.
    step: Rate = 0.0
    steps: Annotated[tuple[Rate, ...], PER_PERIOD] = ()
    # The end of every period, unadjusted, where they follow no frequency.
    dates: Annotated[tuple[Day, ...], PER_PERIOD] = ()
    end_of_month: bool | None = None

    @model_validator(mode="after")
    def _dates_follow_on(self) -> Self:
        if not self.dates:
            return self
        begun = [self.start] if isinstance(self.start, date) else []
        for before, day in pairwise([*begun, *self.dates]):
            if day <= before:
                raise InputError(f"{day} is not after {before}", "dates")
        if self.end != self.dates[-1]:
            raise InputError(f"must be the last of the dates, {self.dates[-1]}", "end")
        if self.frequency:
            raise InputError("cannot be given as well as a frequency", "dates")
        return self
