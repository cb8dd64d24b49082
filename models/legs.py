"""The terms of one leg. A convention states some, and a trade may override any."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from models.base import Currency, Lower, Name, Value
from models.tenors import Frequency, Span

FIXED = "FIXED"
PER_PERIOD = Field(max_length=4_000)

_DAY_COUNT_ALIASES = {"ACT/365": "ACT/365F", "360/360": "30/360", "ACT/ACTISDA": "ACT/ACT"}


def _day_count(value: object) -> object:
    name = str(value).replace(" ", "").upper()
    return _DAY_COUNT_ALIASES.get(name, name)


DayCountName = Literal["ACT/360", "ACT/365F", "ACT/366", "ACT/ACT", "30/360", "30E/360"]
RollName = Literal["modified-following", "following", "preceding", "none"]
StubName = Literal["short-first", "long-first", "short-last", "long-last"]

DayCount = Annotated[DayCountName, BeforeValidator(_day_count)]
Roll = Annotated[RollName, Lower]
Stub = Annotated[StubName, Lower]
Lag = Annotated[int, Field(ge=0, le=30)]
Decimals = Annotated[int, Field(ge=0, le=12)]


class LegTerms(Value):
    """Every key is optional: what is left out comes from the instrument, then the index."""

    currency: Currency | None = None
    index: Name | None = None
    frequency: Frequency | None = None
    day_count: DayCount | None = None
    interest: Annotated[Literal["linear", "compounded"], Lower] | None = None
    pay_lag: Lag | None = None
    lookback: Lag | None = None
    shift: Lag | None = None
    lockout: Lag | None = None
    # Decimals of the settled rate, as a fraction: 4 is 0.01%.
    decimals: Decimals | None = None
    # Whether ICP growth is annualised over the accrual days or the days between its levels.
    annualise: Annotated[Literal["accrual", "index"], Lower] | None = None
    resets: bool | None = None
    # A term rate that is set at the end of its period; or the swap rate of this tenor.
    in_arrears: bool | None = None
    cms: Span | None = None
    convexity: Annotated[Literal["replication", "first-order"], Lower] | None = None
    # The rates in % at which the first periods were set, in place of published fixings.
    fixings: Annotated[tuple[float, ...], PER_PERIOD] | None = None
    # A tax in % that this leg's interest is grossed up for.
    withholding: Annotated[float, Field(ge=0, lt=100)] | None = None

    def over(self, base: "LegTerms") -> "LegTerms":
        """These terms, with `base` filling what they leave out."""
        given = {key: value for key, value in self if value is not None}
        if self.index not in (None, base.index):
            # Terms that belong to the replaced index do not carry over.
            base = LegTerms(currency=base.currency, pay_lag=base.pay_lag, resets=base.resets)
            if self.index != FIXED:
                given.setdefault("currency", None)
        return base.model_copy(update=given)
