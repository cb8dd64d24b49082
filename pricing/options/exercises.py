"""When an option may be exercised, and which of those dates are left."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from models.errors import InputError
from models.exercisable import MAX_EXERCISES, Exercisable, OnSwap
from models.tenors import Tenor
from pricing.arrays import Ints, Mask
from pricing.context import Context
from pricing.dates.days import Days, day_number, to_date
from pricing.dates.schedules import Rolling, add_tenor
from pricing.linear.flows import RefusedError, Remark
from pricing.linear.lives import refuse_outside, resolve

# A period that starts this many days short of a tenor, as holidays may make it, is on that tenor.
_SLACK = 7
_UNDECIDED = "Past its expiry with no exercise or lapse recorded: valued on today's rates"
_PASSED = "No decision is recorded for an exercise date that has passed: taken to have run on"
_TOO_SOON = "Its outcome is recorded for a later day, and is not counted yet"


@dataclass(frozen=True)
class Exercises:
    """One row a date. Each trade's are together and in order."""

    trade: Ints
    notice: Days
    # When it takes effect: the start of the first period that it enters or stops.
    start: Days

    @property
    def pay(self) -> Days:
        """Until this day the option has a value."""
        return np.maximum(self.start, self.notice + 1)

    @property
    def is_first(self) -> Mask:
        return np.diff(self.trade, prepend=-1) != 0

    @property
    def is_last(self) -> Mask:
        return np.diff(self.trade, append=-1) != 0


@dataclass(frozen=True)
class Standing:
    """How far like trades have come through their exercises."""

    # By exercise.
    live: Mask
    # By trade: the exercise at which it had its final outcome, or −1.
    final: Ints
    # Their rows are trades.
    remarks: list[Remark]


def expiry_days(context: Context, expiries: Sequence[date | Tenor], rolling: Rolling) -> Days:
    """A tenor counts from today."""
    rolling = Rolling(rolling.calendar, rolling.roll)
    days, _ = resolve(expiries, np.full(len(expiries), context.today), rolling)
    refuse_outside(days, "expiry")
    moved = rolling.calendar.adjust(days, rolling.roll)
    # At a month's end a short tenor must not roll back to today.
    short = (moved <= context.today) & (days > context.today)
    tenor = np.array([isinstance(expiry, Tenor) for expiry in expiries])
    return np.where(short & tenor, rolling.calendar.following(days), moved)


def first_break(trade: OnSwap, starts: Days, rolling: Rolling, lag: int) -> tuple[int, int]:
    """The notice and the start of the first period that a running swap may be stopped at."""
    if isinstance(trade.expiry, Tenor):
        day = add_tenor(starts[:1], trade.expiry.months, trade.expiry.days, rolling)[0] - _SLACK
        start = _next_start(starts[1:], day, "expiry")
        return rolling.calendar.after(start, -lag), start
    notice = int(rolling.calendar.adjust(np.array([day_number(trade.expiry)]), rolling.roll)[0])
    return notice, _next_start(starts[1:], notice, "expiry")


def later_dates(
    trade: OnSwap, first: tuple[int, int], starts: Days, rolling: Rolling, lag: int
) -> list[tuple[int, int]]:
    """Each notice and start, from the `first` on. `starts` are those that both legs share."""
    dates = [first]
    for given in trade.exercise_dates:
        notice = int(rolling.calendar.adjust(np.array([day_number(given)]), rolling.roll)[0])
        start = _next_start(starts, notice, "exercise_dates")
        if notice <= dates[-1][0] or start <= dates[-1][1]:
            reason = f"{given} must be for a later period than {to_date(dates[-1][0])} is"
            raise InputError(reason, "exercise_dates")
        dates.append((notice, start))
    if trade.style == "bermudan" and not trade.exercise_dates:
        gap = max(365.25 * trade.exercise_every.years - _SLACK, 1) if trade.exercise_every else 1
        notices = rolling.calendar.advance(starts, -lag)
        for notice, start in zip(notices.tolist(), starts.tolist(), strict=True):
            if start >= dates[-1][1] + gap and notice > dates[-1][0]:
                dates.append((notice, start))
    if len(dates) > MAX_EXERCISES:
        reason = (
            f"{len(dates)} exercise dates are past the limit of {MAX_EXERCISES}: space them out"
        )
        raise InputError(reason, "exercise_every")
    return dates


def _next_start(starts: Days, day: int, field: str) -> int:
    if not len(later := starts[starts >= day]):
        raise InputError(
            "no period of the swap starts after it. Give a sooner one, or a shorter frequency",
            field,
        )
    return int(later[0])


def standing(
    context: Context, trades: Sequence[Exercisable], exercises: Exercises, final: str = "exercised"
) -> Standing:
    """Refuses a trade whose last date has taken effect with no outcome recorded."""
    today, owner = context.today, exercises.trade
    decided, early = _decisions(trades, exercises, today)
    ended = np.array([trade.outcome == final for trade in trades]) & (decided >= 0)
    open_ = (np.arange(len(owner)) > decided[owner]) & ~ended[owner]
    live = open_ & (exercises.pay > today)
    if len(lost := np.flatnonzero(open_ & ~live & exercises.is_last)):
        raise RefusedError({int(owner[at]): _unrecorded(exercises.notice[at]) for at in lost})
    notes = {
        _UNDECIDED: owner[live & (exercises.notice < today)],
        _PASSED: np.unique(owner[open_ & ~live]),
        _TOO_SOON: np.flatnonzero(early),
    }
    remarks = [Remark.note(text, rows) for text, rows in notes.items() if len(rows)]
    return Standing(live, np.where(ended, decided, -1), remarks)


def _decisions(
    trades: Sequence[Exercisable], exercises: Exercises, today: int
) -> tuple[Ints, Mask]:
    """By trade: the exercise that its outcome speaks of, or −1; and whether that is yet to come."""
    decided, first = np.full(len(trades), -1), np.flatnonzero(exercises.is_first)
    for row, trade in enumerate(trades):
        if trade.outcome:
            decided[row] = first[row]
        if day := getattr(trade, "outcome_date", None):
            found = np.flatnonzero((exercises.trade == row) & (exercises.notice == day_number(day)))
            if not len(found):
                error = InputError(f"{day} is not one of its exercise dates", "outcome_date")
                raise RefusedError({row: error})
            decided[row] = found[0]
    early = (decided >= 0) & (exercises.notice[decided] > today)
    return np.where(early, -1, decided), early


def _unrecorded(notice: np.integer) -> InputError:
    return InputError(
        f"it expired on {to_date(notice)}, and no exercise or lapse is recorded. Record which",
        "outcome",
    )
