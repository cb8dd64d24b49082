"""The dates of credit default swaps: standard maturities, and premium periods as arrays."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from models.conventions import CalendarRule
from models.credits import STANDARD_CREDIT, CreditRule
from models.errors import InputError
from models.tenors import Tenor, parse_frequency
from pricing.arrays import Floats, Ints, Mask, ragged
from pricing.context import Context
from pricing.dates.calendars import Calendar, joint_calendar
from pricing.dates.days import Days, add_months, day_number, day_of_month, in_month, month_of

QUARTER = 3
QUARTERLY = parse_frequency("3M")
PREMIUM_BASIS = 360
_ROLL_DAY = 20
_HALF_YEARLY_FROM = day_number(date(2015, 12, 20))
_WEEKDAYS = (CalendarRule(),)


def credit_calendar(context: Context, rule: CreditRule = STANDARD_CREDIT) -> Calendar:
    return context.calendar(rule.calendar) if rule.calendar else joint_calendar(_WEEKDAYS)


def is_roll_date(days: Days) -> Mask:
    """Whether each is the 20th of March, June, September or December."""
    return np.asarray((day_of_month(days) == _ROLL_DAY) & (month_of(days) % QUARTER == 2))


def standard_maturity(traded: int, end: date | Tenor) -> int:
    """A date stands. A tenor rolls on 20 March and 20 September; before December 2015 it rolled
    every quarter."""
    if isinstance(end, date):
        return day_number(end)
    if end.days or end.months <= 0 or end.months % QUARTER:
        raise InputError(f"a standard CDS runs for whole quarters, not {end}: give a date", "end")
    day = np.array([traded])
    month = month_of(day) - (day_of_month(day) < _ROLL_DAY)
    rolled = month - (month - 2) % (2 * QUARTER if traded >= _HALF_YEARLY_FROM else QUARTER)
    return int(in_month(rolled + QUARTER + end.months, _ROLL_DAY)[0])


def own_maturity(start: int, end: date | Tenor) -> int:
    """That of an older contract, whose tenor counts from its start."""
    if isinstance(end, date):
        return day_number(end)
    return int(add_months(np.array([start]), end.months)[0]) + end.days


@dataclass(frozen=True)
class Premiums:
    """Premium periods, contract after contract. Each accrues from `start` to the day before
    `until`, so that the last one counts its maturity too."""

    owner: Ints
    start: Days
    until: Days
    pay: Days
    last: Mask
    # The share of the notional that is outstanding.
    share: Floats

    @property
    def end(self) -> Days:
        """As a confirmation shows it: the next period's start, or the maturity."""
        return self.until - self.last

    @property
    def fraction(self) -> Floats:
        return (self.until - self.start) / PREMIUM_BASIS

    def accrued(self, step_in: Days | int) -> Floats:
        """Each period's fraction of a year up to `step_in`, if it is running then."""
        running = (self.start <= step_in) & (step_in < self.until)
        return np.where(running, (step_in - self.start) / PREMIUM_BASIS, 0.0)


def premium_schedule(
    calendar: Calendar,
    start: Days,
    maturity: Days,
    full: Mask | bool = True,
    months: int = QUARTER,
) -> Premiums:
    """Periods rolled back from each maturity. Where `full`, as in a standard contract, `start` is
    the step-in date and its period is paid whole; elsewhere the premium accrues from `start`."""
    counts = np.maximum(month_of(maturity) - month_of(start), 0) // months + 2
    owner, place = ragged(counts)
    left = counts[owner] - 1 - place
    opens, pay = (
        calendar.following(add_months(maturity[owner], -months * back)) for back in (left + 1, left)
    )
    last = left == 0
    until = np.where(last, maturity[owner] + 1, pay)
    opens = np.maximum(opens, np.where(full, 0, start)[owner])
    kept = until > start[owner]
    return Premiums(
        owner[kept], opens[kept], until[kept], pay[kept], last[kept], np.ones(kept.sum())
    )
