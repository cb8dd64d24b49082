"""What options that are exercised by notice share, and the terms of the swap that some enter."""

from datetime import date
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from models.base import Lower
from models.conventions import Conventions
from models.errors import InputError
from models.legs import LegTerms
from models.loans import Loan
from models.swaps import Swap
from models.tenors import Day, Frequency, When
from models.trades import Rate, Trade
from models.volatility import OptionVolatility

MAX_EXERCISES = 260
# Under this many %, a mean reversion was most likely meant as a fraction.
_LEAST_REVERSION = 0.25

# The keys that mean here what they do on a swap.
SWAP_KEYS = (
    *("instrument", "notional", "rate", "collateral", "collateral_share", "start", "end"),
    *("other_rate", "amortisation", "notionals", "amortisations"),
    *("frequency", "roll", "stub", "adjusted", "quoted", "other"),
)
_SWAP_TERMS = attrgetter(*SWAP_KEYS)


class Exercisable(OptionVolatility, Trade):
    expiry: When
    # What its holder decided. It counts from the day of the decision.
    outcome: Annotated[str, Lower] | None = None

    @model_validator(mode="after")
    def _decided_on_a_date(self) -> Self:
        if self.outcome and not isinstance(self.expiry, date):
            raise InputError("must be a date once an outcome is recorded", "expiry")
        return self


class OnSwap(Exercisable, Loan):
    """A right to enter or to end a swap, on one date or on many."""

    PRICING_KEYS: ClassVar[tuple[str, ...]] = ("mean_reversion",)
    # The outcome after which no later date is left.
    FINAL: ClassVar[str] = "exercised"

    other_rate: Rate = 0.0
    quoted: LegTerms | None = None
    other: LegTerms | None = None

    style: Annotated[Literal["european", "bermudan"], Lower] = "european"
    # A Bermudan's dates after `expiry`: before every period, unless one of these says otherwise.
    exercise_every: Frequency | None = None
    exercise_dates: Annotated[tuple[Day, ...], Field(max_length=MAX_EXERCISES)] = ()
    # In % a year.
    mean_reversion: Annotated[float, Field(ge=-5, le=50)] = 3.0
    # The exercise date that a Bermudan's outcome speaks of.
    outcome_date: Day | None = None

    def swap(self, **changes: Any) -> Swap:
        """The swap as the desk holds it, or would. Its terms have been checked here."""
        terms = dict(zip(SWAP_KEYS, _SWAP_TERMS(self), strict=True))
        return _blank_swap().model_copy(update={"side": "pay", **terms, **changes})

    def currency(self, conventions: Conventions) -> str:
        return self.swap().currency(conventions)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.style == "european":
            for key in ("exercise_every", "exercise_dates", "outcome_date"):
                if getattr(self, key):
                    raise InputError("applies only if the style is bermudan", key)
        elif bool(self.outcome) != bool(self.outcome_date):
            raise InputError("a Bermudan's outcome and its date go together", "outcome_date")
        if self.exercise_every and self.exercise_dates:
            raise InputError("cannot be given as well as a frequency", "exercise_dates")
        if 0 < abs(self.mean_reversion) < _LEAST_REVERSION:
            meant = 100 * self.mean_reversion
            reason = f"is in % a year: for {self.mean_reversion:g} as a fraction, write {meant:g}"
            raise InputError(reason, "mean_reversion")
        return self


@cache
def _blank_swap() -> Swap:
    return Swap.of({"instrument": "", "side": "pay", "notional": 1, "rate": 0, "end": "1Y"})
