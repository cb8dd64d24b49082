"""Growth at a rate that is fixed in advance, such as Libor, TIIE 28 or TAB."""

from dataclasses import dataclass, replace

import numpy as np

from models.conventions import Fallback, Index
from models.tenors import ONCE
from pricing.arrays import Floats, Ints, Mask, running_sum, sum_by
from pricing.context import Context
from pricing.curves.recipes import fitted
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import Days, day_number
from pricing.dates.schedules import Rolling, add_tenor, make_schedule
from pricing.linear.flows import Flows, Remark
from pricing.linear.fx import Fixed, look_up_fixings
from pricing.linear.growth import Growth, project
from pricing.linear.legs import PERCENT, Leg, Periods
from pricing.terms import Terms

# A frequency within this share of the index's tenor, as 28 days is of a month, is that tenor.
_TENOR_SLACK = 0.15
# The ends of a period are already adjusted, so a few days left over are no further fixing.
_ROLL_SLACK = 7


def fallback_of(context: Context, index: Index) -> Fallback | None:
    """The rate that stands in for an index that has ceased and is no longer quoted."""
    fallback = index.fallback
    ceased = fallback is not None and context.today > day_number(fallback.after)
    return fallback if ceased and index.curve not in context.curves else None


def fixing_days(context: Context, index: Index, start: Days) -> Days:
    calendar = context.calendar(index.calendar)
    return calendar.preceding(calendar.advance(start, -index.fixing_lag))


@dataclass(frozen=True)
class Resets:
    """One row for every fixing. A period that is longer than the index's tenor has several."""

    period: Ints
    place: Ints
    start: Days
    end: Days
    fixed: Mask
    # The fixing as a daily rate, and zero where it is still to come.
    daily: Floats
    remarks: list[Remark]


def make_resets(context: Context, leg: Leg, periods: Periods) -> Resets:
    assert leg.index is not None and leg.index.tenor is not None
    period, place = np.arange(len(periods.start)), np.zeros_like(periods.start)
    start, end, tenor = periods.start, periods.end, leg.index.tenor
    rolling = Rolling(leg.rolling.calendar, leg.rolling.roll)
    if leg.frequency == ONCE or leg.frequency.years > tenor.years * (1 + _TENOR_SLACK):
        inner = make_schedule(
            start, end, tenor, replace(rolling, stub="short-last", slack=_ROLL_SLACK)
        )
        period, place, start, end = inner.trade, inner.place, inner.start, inner.end
    elif leg.frequency.years < tenor.years * (1 - _TENOR_SLACK):
        # The rate runs for its whole tenor, however short the period that it is paid for.
        later = add_tenor(start, tenor.months, tenor.days, rolling)
        end = rolling.calendar.adjust(later, rolling.roll)
    days = _awaited(context, leg, start)
    fixings = period_fixings(context, leg, leg.index_name, periods, period, days)
    daily = np.where(fixings.due, fixings.value * PERCENT / leg.index.basis, 0.0)
    return Resets(period, place, start, end, fixings.due, daily, fixings.remarks)


def period_fixings(
    context: Context, leg: Leg, name: str, periods: Periods, period: Ints, days: Days
) -> Fixed:
    """The published fixings on `days`, but for the rates that the leg itself states."""
    stated = np.array([*(leg.terms.fixings or ()), np.nan])
    value = stated[np.minimum(periods.place[period], len(stated) - 1)]
    due, unstated = ~np.isnan(value), np.isnan(value)
    advice = ": give it in the leg's fixings" * bool(leg.terms.cms)
    published = look_up_fixings(context, name, period[unstated], days[unstated], advice)
    value[unstated], due[unstated] = published.value, published.due
    return Fixed(value, due, published.remarks)


def _awaited(context: Context, leg: Leg, start: Days) -> Days:
    """Fixing days, with today in place of those that are projected although they are past."""
    assert leg.index is not None
    days, today = fixing_days(context, leg.index, start), context.today
    # On a holiday a spot start fixes on the last business day, which then counts as today.
    latest = context.calendar(leg.index.calendar).after(today + 1, -1)
    absent = (days == latest) & np.isnan(context.series(leg.index_name).value[latest])
    projected = (start >= today) & (absent | context.projects_today)
    return np.where(projected, np.maximum(days, today), days)


def single_fixing(context: Context, name: str, start: Days, end: Days) -> Growth:
    """Growth at one fixing, whatever the length of the period."""
    index = context.conventions.indices[name]
    fixings = look_up_fixings(
        context, name, np.arange(len(start)), fixing_days(context, index, start)
    )
    past = np.where(fixings.due, 1 + fixings.value * PERCENT * (end - start) / index.basis, 1.0)
    projected = project(context, index, past, start, end, ~fixings.due)
    return Growth(past, past, fixings.due, projected, end - start, fixings.remarks)


def term_growth(context: Context, index: Index, resets: Resets, size: int) -> Growth:
    def compound(days: Ints) -> Floats:
        logs = np.log1p(np.where(days > 0, resets.daily * days, 0.0))
        return np.exp(sum_by(resets.period, logs, size))

    past = compound(resets.end - resets.start)
    accrued = compound(np.clip(context.today, resets.start, resets.end) - resets.start)
    first = np.flatnonzero(resets.place == 0)
    last = np.append(first[1:], len(resets.period)) - 1
    fixed, end = resets.fixed[last], resets.end[last]
    projected = project(context, index, past, _resume(resets, size), end, ~fixed)
    return Growth(past, accrued, fixed, projected, end - resets.start[first], resets.remarks)


def _resume(resets: Resets, size: int) -> Days:
    """The start of each period's first rate that has not fixed."""
    resume = np.zeros(size, dtype=np.int64)
    open_ = np.flatnonzero(~resets.fixed)[::-1]
    resume[resets.period[open_]] = resets.start[open_]
    return resume


def compound_flat(
    context: Context, leg: Leg, periods: Periods, resets: Resets, flows: Flows
) -> Flows:
    """Add what the spread of each earlier rate earns at the later rates, without the spread."""
    assert leg.index is not None and flows.slope is not None
    size = len(periods.start)
    # Between a period's resets, the spread of the one just ended starts to earn.
    later = np.flatnonzero(resets.place > 0)
    period = resets.period[later]
    logs = np.log1p(resets.daily * (resets.end - resets.start))
    # A missing fixing is already reported, and must not spoil the running sum of other periods.
    logs = np.nan_to_num(logs)
    remaining = sum_by(resets.period, logs, size)[resets.period] - running_sum(logs, resets.place)
    past = np.exp((remaining + logs)[later])
    fraction = year_fraction(resets.start[later - 1], resets.end[later - 1], leg.day_count)
    base, resume = periods.notional[period] * fraction, _resume(resets, size)[period]
    fixed = resume == 0
    constant = sum_by(period, base * np.where(fixed, past - 1, -1), size)
    projected = list(flows.projected)
    if not fixed.all():
        grown = Terms(period, base * past * periods.rate[period], base * past * leg.unit)
        start = np.maximum(resume, resets.start[later])
        curve = fitted(context, leg.index.curve)
        projected.append(grown.growing(curve, start, periods.end[period]).where(~fixed))
    return replace(
        flows,
        known=flows.known + constant * periods.rate,
        slope=flows.slope + constant * leg.unit,
        projected=tuple(projected),
    )
