"""How one unit grows at a floating index over a period: fixings so far, then the curve."""

from dataclasses import dataclass

import numpy as np

from models.conventions import Index
from pricing.arrays import Floats, Ints, Mask, distinct_rows, ragged, sum_by
from pricing.context import Context
from pricing.curves.recipes import fitted
from pricing.dates.days import Days
from pricing.linear.flows import Remark
from pricing.linear.fx import look_up_fixings
from pricing.linear.legs import PERCENT
from pricing.linear.observation import looking_back, repeated
from pricing.terms import Terms


@dataclass(frozen=True)
class Growth:
    # What the fixings have given so far; NaN where one is missing.
    past: Floats
    # The same up to today only, for accrued interest.
    accrued: Floats
    # Where nothing is left to fix.
    fixed: Mask
    # The whole growth of the other rows, `past` included.
    projected: list[Terms]
    # The days that the growth is annualised over.
    days: Ints
    remarks: list[Remark]


def project(
    context: Context, index: Index, past: Floats, start: Days, end: Days, rows: Mask
) -> list[Terms]:
    if not rows.any():
        return []
    terms = Terms(np.arange(len(past)), past).growing(fitted(context, index.curve), start, end)
    return [terms.where(rows)]


def overnight_growth(
    context: Context,
    name: str,
    start: Days,
    end: Days,
    lookback: int = 0,
    shift: int = 0,
    lockout: int = 0,
) -> Growth:
    """Daily compounding. A period that starts on a holiday earns the rate of the day before."""
    index = context.conventions.indices[name]
    calendar, today = context.calendar(index.calendar), context.today
    start, end = calendar.advance(start, -shift), calendar.advance(end, -shift)
    end = np.maximum(end, start + 1)
    newest = calendar.rank[today - np.isnan(context.series(name).value[today])]
    first = calendar.rank[start]
    past, accrued = np.ones(len(start)), np.ones(len(start))
    resume, remarks = start.copy(), []

    running = np.flatnonzero((first - lookback <= newest) | (start < today))
    if len(running):
        # Many trades share a period, so compound each distinct one once.
        chosen, same = distinct_rows([start[running], end[running]])
        begin, finish, lowest = (each[running[chosen]] for each in (start, end, first))
        highest = calendar.rank[finish - 1]
        locked = np.maximum(highest - lockout, lowest)
        known = np.where(locked - lookback <= newest, highest, newest + lookback)
        window, step = ragged(known - lowest + 1)
        rank = lowest[window] + step
        fixing_day = calendar.open_days[np.minimum(rank, locked[window]) - lookback]
        fixings = look_up_fixings(context, name, window, fixing_day)
        daily = fixings.value * PERCENT / index.basis
        since = np.maximum(calendar.open_days[rank], begin[window])
        until = np.minimum(calendar.open_days[rank + 1], finish[window])
        so_far = np.clip(calendar.after(today, -shift), since, until)
        for growth, last in ((past, until), (accrued, so_far)):
            logs = sum_by(window, np.log1p(daily * (last - since)), len(chosen))
            growth[running] = np.exp(logs)[same]
        resume[running] = np.minimum(calendar.open_days[known + 1], finish)[same]
        remarks = [_spread(remark, running, same, len(chosen)) for remark in fixings.remarks]

    fixed = resume >= end
    locked = np.maximum(calendar.rank[end - 1] - lockout, first)
    free_until = np.maximum(calendar.open_days[locked], resume) if lockout else end
    projected = project(context, index, past, resume, free_until, ~fixed)
    if lookback and projected:
        rows, curve = projected[0].row, fitted(context, index.curve)
        so_far = Terms(rows, past[rows])
        projected = [
            looking_back(so_far, curve, calendar, resume[rows], free_until[rows], lookback)
        ]
    if lockout and projected:
        rows = projected[0].row
        ranks = locked[rows] + np.arange(lockout + 2)[:, None]
        edges = np.clip(calendar.open_days[ranks], start[rows], end[rows])
        nights = edges[1:] - edges[:-1]
        night, morning = calendar.open_days[ranks[:2] - lookback]
        projected = repeated(projected[0], fitted(context, index.curve), night, morning, nights)
    return Growth(past, accrued, fixed, projected, end - start, remarks)


def _spread(remark: Remark, rows: Ints, window: Ints, windows: int) -> Remark:
    """A remark on the days of distinct windows, as one on the first such day of each row."""
    earliest = np.zeros(windows, dtype=np.int64)
    earliest[remark.row[::-1]] = remark.day[::-1]
    touched = earliest[window] > 0
    return remark._replace(row=rows[touched], day=earliest[window][touched])


def level_growth(context: Context, name: str, start: Days, end: Days) -> Growth:
    """The ratio of two levels of an index such as the ICP. A holiday takes the next level."""
    index = context.conventions.indices[name]
    calendar, today, levels = (
        context.calendar(index.calendar),
        context.today,
        context.series(name).value,
    )

    def observed(days: Days) -> Days:
        moved = calendar.following(days)
        dated_on_holiday = np.isnan(levels[moved]) & ~np.isnan(levels[days])
        return np.where(dated_on_holiday, days, moved)

    start, end = observed(start), observed(end)
    now, rows = calendar.after(today - 1, 1), np.arange(len(start))
    begun = start < today
    fixed = begun & ((end < today) | ~np.isnan(levels[end]))
    running = begun & ~fixed
    # Today's level is projected from the last one where it is not given.
    before = calendar.after(today, -1)
    stale = bool(np.isnan(levels[now]) and not np.isnan(levels[before]))
    opening = look_up_fixings(context, name, rows[begun], start[begun])
    latest = np.where(fixed, end, before if stale else now)[begun]
    closing = look_up_fixings(context, name, rows[begun], latest)
    past = np.ones(len(start))
    past[begun] = closing.value / opening.value
    remarks = opening.remarks + closing.remarks

    resume = np.where(running, today if stale else now, start)
    projected = project(context, index, past, resume, end, ~fixed & ~(running & stale))
    if running.any() and np.isnan(levels[now]):
        day = np.full(running.sum(), before if stale else now)
        remarks.append(Remark("projected" if stale else "missing", name, rows[running], day))
    if running.any() and stale:
        (terms,) = project(context, index, past, resume, end, running)
        gap = np.full(len(terms), 2 * today - before)
        projected.append(terms.times(fitted(context, index.curve), gap, -1))
    return Growth(past, past, fixed, projected, np.maximum(end - start, 1), remarks)
