"""Quotes through time, as one matrix."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from models.conventions import Conventions, FxRule, Instrument
from models.errors import InputError
from models.marks import RECOVERY, is_cell
from models.quotes import SPOTS, QuoteKey, Quotes
from models.tenors import OVERNIGHTS, Tenor, contract_month, parse_when
from pricing.arrays import Floats, Mask
from pricing.dates.calendars import joint_calendar
from pricing.dates.days import Days, day_number
from pricing.dates.schedules import Rolling, add_tenor

# A market that is shut keeps its last quotes for this many calendar days.
CARRY_DAYS = 7
_MAX_CELLS = 30_000_000

Levels = Mapping[date, Mapping[QuoteKey, float]]


@dataclass(frozen=True, eq=False)
class QuoteHistory:
    """Mid quotes, with a row for each weekday that has any and NaN where one is missing."""

    days: Days
    keys: Sequence[QuoteKey]
    levels: Floats
    # Given for a made-up history: what it is called, and the day that its regime changes.
    label: str = ""
    split: int | None = None

    @classmethod
    def of(cls, levels: Levels) -> "QuoteHistory":
        """`12M` and `1Y` are one quote, under the spelling that comes last."""
        dates = sorted(day for day in levels if day.weekday() < 5 and levels[day])
        spelt = dict.fromkeys(key for day in reversed(dates) for key in levels[day])
        keys: dict[Hashable, QuoteKey] = {}
        for key in spelt:
            keys.setdefault(_identity(key), key)
        if len(dates) * len(keys) > _MAX_CELLS:
            raise InputError(
                f"{len(dates):,} days of {len(keys):,} different quotes are past the limit of "
                f"{_MAX_CELLS:,} cells. Quote tenors in place of dates"
            )
        place = {identity: at for at, identity in enumerate(keys)}
        column = {key: place[_identity(key)] for key in spelt}
        matrix = np.full((len(dates), len(keys)), np.nan)
        for row, day in zip(matrix, dates, strict=True):
            row[[column[key] for key in levels[day]]] = list(levels[day].values())
        days = np.array([day_number(day) for day in dates], dtype=np.int64)
        return cls(days, list(keys.values()), matrix)

    @cached_property
    def instruments(self) -> dict[str, dict[str, int]]:
        """The column of each tenor of each instrument."""
        found: dict[str, dict[str, int]] = {}
        for column, (instrument, tenor) in enumerate(self.keys):
            found.setdefault(instrument, {})[tenor] = column
        return found

    @cached_property
    def _columns(self) -> dict[Hashable, int]:
        return {_identity(key): column for column, key in enumerate(self.keys)}

    def column(self, key: QuoteKey) -> int | None:
        return self._columns.get(_identity(key))

    def on(self, rows: Mask) -> "QuoteHistory":
        return replace(self, days=self.days[rows], levels=self.levels[rows])

    def block(self, instrument: str, tenors: Sequence[str]) -> Floats:
        return self.levels[:, [self.instruments[instrument][tenor] for tenor in tenors]]

    def terms(self, instrument: str) -> list[str]:
        """The instrument's plain tenors and dates, shortest first."""
        found = [tenor for tenor in self.instruments.get(instrument, ()) if is_term(tenor)]
        return sorted(found, key=lambda tenor: years_to(tenor, self.days[-1:])[0])

    def pair(self, name: str, rule: FxRule) -> FxRule:
        """The pair as it settles here, where its spot rate is quoted for another day."""
        lags = [SPOTS[tenor] for tenor in self.instruments[name] if tenor in SPOTS]
        return rule if not lags or lags[0] is None else rule.but(spot_lag=lags[0])

    def spot(self, pair: str) -> Floats:
        found = np.full(len(self.days), np.nan)
        for tenor, column in self.instruments.get(pair, {}).items():
            if tenor in SPOTS:
                found = np.where(np.isnan(found), self.levels[:, column], found)
        return found


def levels_of(days: Sequence[Quotes]) -> Levels:
    return {day.date: {quote.key: quote.mid for quote in day.rows if quote.use} for day in days}


def is_term(tenor: str) -> bool:
    special = tenor in (*SPOTS, *OVERNIGHTS, RECOVERY)
    return not (special or contract_month(tenor) or is_cell(tenor))


def is_dated(tenor: str) -> bool:
    return is_term(tenor) and isinstance(parse_when(tenor), date)


def _identity(key: QuoteKey) -> Hashable:
    return (key[0], parse_when(key[1])) if is_term(key[1]) else key


def years_to(tenor: str, days: Days) -> Floats:
    """A quote's maturity as seen from each day. A future's is the middle of its month."""
    contract = contract_month(tenor)
    when = date(*contract, 15) if contract else parse_when(tenor)
    if isinstance(when, Tenor):
        return np.full(len(days), when.years)
    return (day_number(when) - days) / 365.25


def rolling_of(conventions: Conventions, rule: Instrument) -> Rolling:
    calendar = joint_calendar(tuple(conventions.calendars[name] for name in rule.calendar))
    return Rolling(calendar, rule.roll, end_of_month=getattr(rule, "end_of_month", False))


def ends_of(tenors: Sequence[str], start: Days, rolling: Rolling) -> Days:
    """Unadjusted: a row for each start, and a column for each tenor."""
    ends = np.empty((len(start), len(tenors)), dtype=np.int64)
    for column, when in enumerate(map(parse_when, tenors)):
        ends[:, column] = (
            add_tenor(start, when.months, when.days, rolling)
            if isinstance(when, Tenor)
            else day_number(when)
        )
    return ends


def spans_of(
    conventions: Conventions, rule: Instrument, tenors: Sequence[str], days: Days
) -> tuple[Days, Days]:
    """Each day's spot date, and the day that each of its quotes ends."""
    rolling = rolling_of(conventions, rule)
    start = rolling.calendar.advance(days, rule.spot_lag)
    return start, rolling.calendar.adjust(ends_of(tenors, start, rolling), rule.roll)


def premia(pair: FxRule, quotes: Floats, spot: Floats) -> Floats:
    """The logarithm of each forward over its day's spot rate; NaN if either is not above zero."""
    outright = spot[:, None] + quotes * pair.point if pair.point else quotes
    return logarithm(outright) - logarithm(spot)[:, None]


def logarithm(levels: Floats) -> Floats:
    return np.log(np.where(levels > 0, levels, np.nan))


def carried(days: Days, block: Floats) -> Floats:
    """A row with no figure at all is a holiday, and repeats the last one that has some."""
    rows = np.arange(len(days))
    last = np.maximum.accumulate(np.where(np.isfinite(block).any(axis=1), rows, 0))
    return block[np.where(days - days[last] <= CARRY_DAYS, last, rows)]


def across(times: Floats, values: Floats, wanted: Floats) -> Floats:
    """Row by row, linear between the values that are there and flat outside them."""
    known = np.isfinite(values) & np.isfinite(times)
    if not known.size:
        return np.full(wanted.shape, np.nan)
    order = np.argsort(np.where(known, times, np.inf), axis=1)[:, : known.sum(axis=1).max() + 1]
    times, values = (
        np.take_along_axis(np.where(known, each, np.nan), order, 1) for each in (times, values)
    )
    passed = (times[:, None, :] <= wanted[:, :, None]).sum(axis=2)
    last = np.maximum(known.sum(axis=1, keepdims=True) - 1, 0)
    (early, low), (late, high) = (
        [np.take_along_axis(each, np.clip(at, 0, last), 1) for each in (times, values)]
        for at in (passed - 1, passed)
    )
    return low + (high - low) * (wanted - early) / np.where(late > early, late - early, np.inf)
