"""Market conventions, as the conventions file states them."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.base import Value, look_up
from models.credits import STANDARD_CREDIT, CreditRule, is_credit_name
from models.errors import InputError
from models.fixings import Fixing
from models.legs import FIXED, DayCount, Decimals, Lag, LegTerms, Roll
from models.tenors import OVERNIGHTS, Day, Frequency, Span
from models.volatility import VolatilityRule

# Broker quotes assume collateral in this currency.
QUOTED_COLLATERAL = "USD"


class CalendarRule(Value):
    """Weekends, the holidays of a country or market, and any days added or removed."""

    country: str | None = None
    categories: tuple[str, ...] = ("public",)
    market: str | None = None
    good_friday: bool = False
    closed: tuple[Day, ...] = ()
    open: tuple[Day, ...] = ()


class CurrencyRule(Value):
    decimals: Decimals = 2
    # The first of these that is quoted is the currency's own curve.
    curves: tuple[str, ...] = ()
    calendar: tuple[str, ...] = ()
    # An accounting unit, such as the UF, is paid in another currency.
    paid_in: str | None = None
    # In a cross, the currency of lower rank comes first.
    rank: int = 50


class Fallback(Value):
    """An overnight rate plus a spread in %, observed `shift` business days earlier."""

    after: Day
    index: str
    spread: float
    shift: Lag = 2


class Index(Value):
    """A floating rate: `overnight`, a `level` like the ICP, a `real` rate like TRA, or `term`."""

    kind: Literal["overnight", "level", "real", "term"]
    currency: str
    curve: str
    calendar: tuple[str, ...]
    day_count: DayCount = "ACT/360"
    decimals: Decimals | None = None
    tenor: Frequency | None = None
    fixing_lag: Lag = 0
    nominal: str | None = None
    fallback: Fallback | None = None
    # How the publisher derives the rate from one overnight fixing. Used for estimates.
    formula: Fallback | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind == "term" and self.tenor is None:
            raise InputError("is required for a term rate", "tenor")
        if self.kind == "real" and self.nominal is None:
            raise InputError("is required for a real rate", "nominal")
        return self

    @property
    def basis(self) -> int:
        return 360 if self.day_count == "ACT/360" else 365


class _Instrument(Value):
    label: str = ""
    # What a trader calls it in the quick-entry line, besides its name.
    words: tuple[str, ...] = ()
    builds: str | None = None
    spot_lag: Lag = 2
    calendar: tuple[str, ...] = ()
    roll: Roll = "modified-following"


class SwapRule(_Instrument):
    kind: Literal["swap"] = "swap"
    frequency: Frequency
    single_period_to: Span | None = None
    pay_lag: Lag = 0
    end_of_month: bool = False
    deposits: tuple[str, ...] = OVERNIGHTS
    futures: Literal["imm", "imm-term", "monthly-average"] | None = None
    quoted: LegTerms
    other: LegTerms


class FxRule(_Instrument):
    """A currency pair: the price of one unit of `first` in `second`."""

    kind: Literal["fx"] = "fx"
    first: str
    second: str
    # The size of a forward point; without it, forwards are quoted outright.
    point: Annotated[float, Field(gt=0)] | None = None
    decimals: Decimals = 4
    fixing: str | None = None
    fixing_lag: Lag = 0
    fixing_calendar: tuple[str, ...] = ()
    # Values are published in blocks that end on this day of the month, as the UF's are.
    published_to: Annotated[int, Field(ge=2, le=28)] | None = None


class ZeroRule(_Instrument):
    """A finished curve, quoted as annually compounded zero rates."""

    kind: Literal["zero"] = "zero"
    currency: str
    day_count: DayCount = "ACT/360"


Instrument = SwapRule | FxRule | ZeroRule
MarkRule = VolatilityRule | CreditRule
Rule = Instrument | MarkRule


class Conventions(Value):
    calendars: dict[str, CalendarRule]
    currencies: dict[str, CurrencyRule]
    indices: dict[str, Index]
    swaps: dict[str, SwapRule]
    pairs: dict[str, FxRule]
    zeros: dict[str, ZeroRule] = Field(default_factory=dict)
    vols: dict[str, VolatilityRule] = Field(default_factory=dict)
    credits: dict[str, CreditRule] = Field(default_factory=dict)

    @property
    def instruments(self) -> dict[str, Instrument]:
        """Those that build rate curves."""
        return {**self.swaps, **self.pairs, **self.zeros}

    @property
    def rules(self) -> dict[str, Rule]:
        """Everything listed that can be quoted."""
        return {**self.instruments, **self.vols, **self.credits}

    def rule(self, name: str) -> Rule:
        """Any name that starts with `CDS-` is a credit on standard terms, unless it is listed."""
        if name not in self.credits and is_credit_name(name):
            return STANDARD_CREDIT
        return (
            self.swaps.get(name) or self.vols.get(name) or look_up(self.rules, name, "instrument")
        )

    @property
    def fixing_names(self) -> list[str]:
        """The series that a fixings table may hold."""
        rates = [name for name, index in self.indices.items() if index.kind != "real"]
        return rates + [pair.fixing for pair in self.pairs.values() if pair.fixing]

    def checked(self, fixing: Fixing) -> Fixing:
        """The fixing, if its value is one that its series can take."""
        index = self.indices.get(fixing.index)
        if (index is None or index.kind == "level") and not fixing.value > 0:
            raise InputError(f"a level of {fixing.index} must be above zero", "value")
        return fixing

    def leg_terms(self, given: LegTerms | None, usual: LegTerms) -> LegTerms:
        """A trade's terms over an instrument's. A leg that is made fixed keeps its currency."""
        if given is None:
            return usual
        return given.over(usual.model_copy(update={"currency": self.leg_currency(usual)}))

    def leg_currency(self, leg: LegTerms) -> str:
        if leg.currency:
            return leg.currency
        if leg.index in (None, FIXED):
            raise InputError("is required on a fixed leg", "currency")
        return look_up(self.indices, str(leg.index), "index", "index").currency

    def pair(self, name: str) -> FxRule:
        """A listed pair, or the cross of any two known currencies."""
        name = name.replace("/", "")
        first, second = name[:3], name[3:]
        if name in self.pairs or first == second or not {first, second} <= set(self.currencies):
            return look_up(self.pairs, name, "currency pair", "instrument")
        centres = [self.currencies[code].calendar for code in (first, second, QUOTED_COLLATERAL)]
        calendar = tuple(dict.fromkeys(centre for names in centres for centre in names))
        return FxRule(first=first, second=second, calendar=calendar)

    def pair_of(self, one: str, another: str) -> FxRule:
        """The pair of two currencies, the way round that the market quotes it."""
        for name in (one + another, another + one):
            if name in self.pairs:
                return self.pairs[name]
        return self.pair(
            "".join(sorted((one, another), key=lambda c: (self.currencies[c].rank, c)))
        )

    def with_holidays(self, holidays: Mapping[str, Iterable[date]]) -> Self:
        calendars = dict(self.calendars)
        for name, days in holidays.items():
            rule = look_up(calendars, name, "calendar")
            calendars[name] = rule.but(closed=sorted({*rule.closed, *days}))
        return self.model_copy(update={"calendars": calendars})

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        for section in ("currencies", "indices", "swaps", "pairs", "zeros", "vols", "credits"):
            for name, row in getattr(self, section).items():
                try:
                    self._check(name, row)
                except InputError as error:
                    raise InputError(error.reason, f"{section}.{name}") from None
        return self

    def _check(self, name: str, row: CurrencyRule | Index | Rule) -> None:
        if name != name.upper():
            raise InputError("write the name in capitals")
        if isinstance(row, VolatilityRule):
            if row.kind == "fx":
                self.pair(row.on)
            else:
                look_up(self.swaps, row.on, "instrument")
            return
        currencies: list[str | None] = []
        indices: list[str | None] = []
        centres = row.calendar
        match row:
            case CurrencyRule():
                currencies = [row.paid_in]
            case Index():
                currencies = [row.currency]
                indices = [row.nominal, *(r.index for r in (row.fallback, row.formula) if r)]
            case SwapRule():
                currencies = [self.leg_currency(row.quoted), self.leg_currency(row.other)]
                indices = [leg.index for leg in (row.quoted, row.other) if leg.index != FIXED]
            case FxRule():
                currencies = [row.first, row.second]
                centres += row.fixing_calendar
                if name != row.first + row.second:
                    raise InputError(f"this pair must be named {row.first}{row.second}")
            case ZeroRule() | CreditRule():
                currencies = [row.currency]
        for centre in centres:
            look_up(self.calendars, centre, "calendar")
        for code in filter(None, currencies):
            look_up(self.currencies, code, "currency")
        for index in filter(None, indices):
            look_up(self.indices, index, "index")
