"""Accrual periods for many trades at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.legs import RollName, StubName
from models.tenors import ONCE, Tenor
from pricing.arrays import Ints, Mask, ragged
from pricing.dates.calendars import Calendar
from pricing.dates.days import Days, day_of_month, in_month, month_of


@dataclass(frozen=True)
class Rolling:
    """How the dates between a start and an end are laid out."""

    calendar: Calendar
    roll: RollName = "modified-following"
    stub: StubName = "short-first"
    end_of_month: bool = False
    adjusted: bool = True
    # A stub of this many days or fewer joins its neighbour.
    slack: int = 0


@dataclass(frozen=True)
class Schedule:
    """One row a period. Each trade's periods are together and in order."""

    trade: Ints
    place: Ints
    is_last: Mask
    start: Days
    end: Days


def add_tenor(days: Days, months: Ints | int, extra_days: Ints | int, rolling: Rolling) -> Days:
    """Unadjusted dates a tenor later."""
    day = day_of_month(days)
    if rolling.end_of_month:
        whole_months = np.not_equal(months, 0) & np.equal(extra_days, 0)
        day = np.where(rolling.calendar.is_month_end(days) & whole_months, 31, day)
    return in_month(np.maximum(month_of(days) + months, 0), day) + extra_days


def make_schedule(
    start: Days, end: Days, frequency: Tenor, rolling: Rolling, single: Mask | None = None
) -> Schedule:
    """Periods between unadjusted dates. Trades marked `single` get one period."""
    backward = rolling.stub.endswith("first")
    anchor, far, way = (end, start, -1) if backward else (start, end, 1)
    month, day = month_of(anchor), day_of_month(anchor)
    if rolling.end_of_month:
        day = np.where(rolling.calendar.is_month_end(anchor), 31, day)

    def rolled(trade: Ints, steps: Ints) -> Days:
        # Every date counts from the anchor, so a short month does not shift the later ones.
        if frequency.months:
            return in_month(month[trade] + way * frequency.months * steps, day[trade])
        return anchor[trade] + way * frequency.days * steps

    def adjust(days: Days) -> Days:
        return rolling.calendar.adjust(days, rolling.roll if rolling.adjusted else "none")

    every = np.arange(len(start))
    count = np.ones_like(start)
    if frequency != ONCE:
        span = month_of(end) - month_of(start) if frequency.months else end - start
        count = span // (frequency.months or frequency.days)
        # A stub exists only if some days are left once its dates are adjusted.
        left = way * (adjust(far) - adjust(rolled(every, count)))
        count += left > 0
        stub = way * (adjust(far) - adjust(rolled(every, np.maximum(count - 1, 0))))
        count -= (stub <= rolling.slack) | ((left != 0) & rolling.stub.startswith("long"))
        count = np.maximum(count, 1)
        if single is not None:
            count[single] = 1

    trade, place = ragged(count)
    steps = count[trade] - 1 - place if backward else place + 1
    last = np.cumsum(count) - 1
    ends = rolled(trade, steps)
    ends[last] = end
    ends = adjust(ends)
    starts = np.roll(ends, 1)
    starts[last - count + 1] = adjust(start)
    is_last = np.zeros(len(trade), dtype=bool)
    is_last[last] = True
    return Schedule(trade, place, is_last, starts, ends)


def given_schedule(start: Days, ends: Sequence[Sequence[int]], rolling: Rolling) -> Schedule:
    """Periods that end on each trade's own unadjusted dates."""
    trade, place = ragged(np.array([len(each) for each in ends]))
    roll = rolling.roll if rolling.adjusted else "none"
    end = rolling.calendar.adjust(np.concatenate(ends), roll)
    begin = np.where(place == 0, rolling.calendar.adjust(start, roll)[trade], np.roll(end, 1))
    return Schedule(trade, place, np.roll(place, -1) == 0, begin, end)
