"""The rates that caplets are written on: what has fixed, what is projected, and for how long
each can still move."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats, Ints, Mask, ragged, running_sum, sum_by
from pricing.context import Context
from pricing.dates.days import Days
from pricing.dates.schedules import Rolling, add_tenor
from pricing.linear.convex_rates import arrears_inputs, cms_inputs, convex_fixings
from pricing.linear.convexity import payment_tilt
from pricing.linear.coupons import interest
from pricing.linear.flows import Remark
from pricing.linear.legs import PERCENT, Leg, Periods
from pricing.linear.swaps import swap_deal
from pricing.linear.term_rates import fixing_days, make_resets
from pricing.terms import Terms


@dataclass(frozen=True)
class Rates:
    """One row a rate."""

    # What it fixed at, rounded as a swap's coupon is. NaN if a past fixing is missing.
    fixing: Floats
    fixed: Mask
    # `read(*inputs, *parameters)` gives the forward of one that has not fixed, and its tilt: how
    # much more a payment weighs for each unit that the rate rises. A natural payment has none.
    read: Callable[..., tuple[Any, Any]]
    inputs: tuple[Sequence[Terms], ...]
    parameters: tuple[Floats, ...]
    # The day that it is known, and the years over which it gathers variance and covariance.
    expiry: Days
    variance_time: Floats
    drift_time: Floats
    remarks: Sequence[Remark]


def observe(context: Context, leg: Leg, periods: Periods) -> Rates:
    """The rate of each period, plus the period's own `rate`."""
    if leg.terms.cms or leg.terms.in_arrears:
        try:
            return _convex(context, leg, periods)
        except InputError as error:
            raise InputError(error.reason, error.field and "cms") from None
    size = len(periods.start)
    rows, ones = np.arange(size), np.ones(size)
    unit = Periods(
        rows, periods.place, periods.start, periods.end, periods.pay, ones, ones, periods.rate
    )
    flows = interest(context, leg, unit)
    fixing, fixed = flows.known.copy(), np.ones(size, dtype=bool)
    for terms in flows.projected:
        fixed[terms.row] = False
    for remark in flows.remarks:
        if remark.kind == "missing":
            fixing[remark.row], fixed[remark.row] = np.nan, True
    forward = [Terms(rows, flows.known), *flows.projected]
    return Rates(
        fixing, fixed, _natural, (forward,), (), *_times(context, leg, periods), flows.remarks
    )


def _natural(forward: Any) -> tuple[Any, None]:
    return forward, None


def _convex(context: Context, leg: Leg, periods: Periods) -> Rates:
    begins, days, fixings = convex_fixings(context, leg, periods)
    years = np.maximum(context.years_to(days), 0)
    rates = Rates(
        fixings.value * PERCENT, fixings.due, _natural, (), (), days, years, years, fixings.remarks
    )
    if fixings.due.all():
        return rates
    # No swap is laid out in the past: a rate that has fixed borrows the dates of one to come.
    rows = np.where(fixings.due, np.argmin(fixings.due), np.arange(len(days)))
    if leg.terms.in_arrears:
        growth, tenor = arrears_inputs(context, leg, begins[rows])
        return replace(rates, read=_in_arrears, inputs=([growth],), parameters=(tenor,))
    floating, annuity, model = cms_inputs(context, leg, swap_deal, begins[rows], periods.pay[rows])
    return replace(rates, read=_swap_rate, inputs=(floating, annuity), parameters=model)


def _in_arrears(growth: Any, tenor: Any) -> tuple[Any, Any]:
    return (growth - 1) / tenor, tenor / growth


def _swap_rate(floating: Any, annuity: Any, *model: Any) -> tuple[Any, Any]:
    """The linear terminal swap rate model."""
    rate = floating / annuity
    return rate, payment_tilt(rate, *model)


def _times(context: Context, leg: Leg, periods: Periods) -> tuple[Days, Floats, Floats]:
    """A rate moves in proportion to the share of it that is still to fix."""
    assert leg.index is not None
    if leg.index.kind != "term":
        calendar, shift = context.calendar(leg.index.calendar), -(leg.terms.shift or 0)
        start, end = calendar.advance(periods.start, shift), calendar.advance(periods.end, shift)
        return end, *compounded_times(context.years_to(start), context.years_to(end))
    resets, size = make_resets(context, leg, periods), len(periods.start)
    days = fixing_days(context, leg.index, resets.start)
    years, length = np.maximum(context.years_to(days), 0), (resets.end - resets.start) * 1.0
    wait = years - np.where(resets.place > 0, np.roll(years, 1), 0)
    whole = sum_by(resets.period, length, size)[resets.period]
    open_ = 1 - (running_sum(length, resets.place) - length) / whole
    last = np.flatnonzero(np.roll(resets.place, -1) == 0)
    variance, drift = (sum_by(resets.period, wait * open_**power, size) for power in (2, 1))
    return days[last], variance, drift


def compounded_times(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The variance and drift times of a rate compounded between two times, in years from now.
    Before it starts they are start + length/3 and start + length/2."""
    wait = np.maximum(start, 0)
    left = np.maximum(end, 0) - wait
    share = left / np.maximum(end - start, 1 / 365)
    return wait + left * share**2 / 3, wait + left * share / 2


def each_day(context: Context, leg: Leg, periods: Periods) -> tuple[Periods, Floats]:
    """For every fixing that is in force during `periods`: the period of the rate that it sets,
    with the row that it counts for as its `trade`; and its share of that row's days."""
    assert leg.index is not None
    calendar = context.calendar(leg.index.calendar)
    first = calendar.rank[periods.start]
    row, step = ragged(calendar.rank[periods.end - 1] - first + 1)
    start, end = (calendar.open_days[first[row] + step + later] for later in (0, 1))
    days = np.minimum(end, periods.end[row]) - np.maximum(start, periods.start[row])
    if tenor := leg.index.tenor:
        rolling = Rolling(leg.rolling.calendar, leg.rolling.roll)
        start = calendar.advance(start, leg.index.fixing_lag)
        end = rolling.calendar.adjust(
            add_tenor(start, tenor.months, tenor.days, rolling), rolling.roll
        )
    ones = np.ones(len(row))
    daily = Periods(row, step, start, end, periods.pay[row], ones, ones, periods.rate[row])
    return daily, days / (periods.end - periods.start)[row]


def matches(rows: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """Every pair of a place in `wanted` and a place in `rows` that hold the same number."""
    order = np.argsort(rows, kind="stable")
    counts = np.bincount(rows, minlength=int(wanted.max(initial=0)) + 1)
    place, step = ragged(counts[wanted])
    return place, order[(np.cumsum(counts) - counts)[wanted[place]] + step]


def gathered(terms: Terms, wanted: Ints) -> Terms:
    """Row i holds the terms of row `wanted[i]`."""
    row, at = matches(terms.row, wanted)
    factors = tuple(factor._replace(day=factor.day[at]) for factor in terms.factors)
    return Terms(row, terms.amount[at], None, factors, terms.spots)
