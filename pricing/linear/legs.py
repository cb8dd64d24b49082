"""A leg with every term decided, and its periods."""

from dataclasses import dataclass

from models.base import look_up
from models.conventions import Conventions, Index
from models.errors import InputError
from models.legs import FIXED, DayCountName, LegTerms
from models.tenors import Tenor
from pricing.arrays import Floats, Ints
from pricing.dates.days import Days
from pricing.dates.schedules import Rolling

PERCENT = 1e-2
BASIS_POINT = 1e-4
# A rise of one basis point, in each unit that a rate is quoted in. A future's price falls.
BASIS_POINT_IN = {"%": 0.01, "bp": 1.0, "price": -0.01}


@dataclass(frozen=True)
class Leg:
    name: str
    currency: str
    # The index's name and rule; empty and None on a fixed leg.
    index_name: str
    index: Index | None
    frequency: Tenor
    day_count: DayCountName
    pay_lag: int
    decimals: int | None
    rolling: Rolling
    terms: LegTerms

    @property
    def unit(self) -> float:
        """The size of one unit of the leg's rate: % if it is fixed, bp if it is a spread."""
        return BASIS_POINT if self.index else PERCENT

    @property
    def rate_unit(self) -> str:
        return "bp" if self.index else "%"

    @property
    def compounded(self) -> bool:
        return self.terms.interest == "compounded"

    @property
    def has_own_frequency(self) -> bool:
        """Whether the leg keeps its frequency on a swap that is short enough to pay once."""
        return bool(self.terms.frequency or self.terms.cms or (self.index and self.index.tenor))

    def payable(self, days: Days) -> Days:
        """Accrual dates as business days."""
        rolling = self.rolling
        return days if rolling.adjusted else rolling.calendar.adjust(days, rolling.roll)


@dataclass(frozen=True)
class Periods:
    trade: Ints
    # The period's number within its leg, from zero.
    place: Ints
    start: Days
    end: Days
    pay: Days
    fraction: Floats
    # Positive on a leg that is received.
    notional: Floats
    # The fixed rate or the spread, as a fraction.
    rate: Floats


def resolve_leg(
    conventions: Conventions,
    name: str,
    terms: LegTerms,
    frequency: Tenor,
    pay_lag: int,
    rolling: Rolling,
) -> Leg:
    """Fill what `terms` leave out from the index, then from the swap's own defaults."""
    index_name = "" if terms.index in (None, FIXED) else str(terms.index)
    index = (
        look_up(conventions.indices, index_name, "index", f"{name}.index") if index_name else None
    )
    currency = conventions.leg_currency(terms)
    look_up(conventions.currencies, currency, "currency", f"{name}.currency")
    if index and index.currency != currency:
        raise InputError(f"{index_name} is a {index.currency} rate", f"{name}.currency")
    if index and terms.interest == "compounded":
        raise InputError("only a fixed rate can be compounded", f"{name}.interest")
    observation = [key for key in ("lookback", "shift", "lockout") if getattr(terms, key)]
    if observation and (index is None or index.kind != "overnight"):
        raise InputError("applies only to overnight rates such as SOFR", f"{name}.{observation[0]}")
    if terms.lookback and terms.shift:
        raise InputError("give a lookback or a shift, not both", f"{name}.shift")
    is_term = index is not None and index.kind == "term"
    if terms.in_arrears and (terms.cms or not is_term):
        raise InputError("applies only to a term rate such as TAB or TIIE 28", f"{name}.in_arrears")
    if terms.cms and index is None:
        raise InputError("needs the index of the swap whose rate it pays", f"{name}.cms")
    if terms.fixings and not (is_term or terms.cms):
        raise InputError("apply only to a term or CMS rate", f"{name}.fixings")
    return Leg(
        name=name,
        currency=currency,
        index_name=index_name,
        index=index,
        frequency=terms.frequency or (index and not terms.cms and index.tenor) or frequency,
        day_count=terms.day_count or (index.day_count if index else "ACT/360"),
        pay_lag=pay_lag if terms.pay_lag is None else terms.pay_lag,
        decimals=index.decimals if index and terms.decimals is None else terms.decimals,
        rolling=rolling,
        terms=terms,
    )
