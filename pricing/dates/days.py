"""Dates as day numbers, with month arithmetic by table look-up."""

from datetime import date

import numpy as np

from pricing.arrays import Ints

# Days since 1970-01-01, as numpy counts them.
Days = Ints

_EPOCH = date(1970, 1, 1).toordinal()
# The tables run past any date that a valid start and tenor can reach.
_MONTH_START: Days = (
    np.arange("1970-01", "2250-01", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
)
_MONTH_LENGTH = np.diff(_MONTH_START)
_MONTH_OF = np.repeat(np.arange(len(_MONTH_LENGTH)), _MONTH_LENGTH)
TABLE_DAYS = len(_MONTH_OF)


def day_number(day: date) -> int:
    return day.toordinal() - _EPOCH


def to_date(day: int | np.integer) -> date:
    return date.fromordinal(int(day) + _EPOCH)


def month_of(days: Days) -> Ints:
    """Months since January 1970."""
    return _MONTH_OF[days]


def day_of_month(days: Days) -> Ints:
    return days - _MONTH_START[_MONTH_OF[days]] + 1


def in_month(months: Ints, day: Ints | int) -> Days:
    """That day of each month, or the last day of a shorter month."""
    return _MONTH_START[months] + np.minimum(day, _MONTH_LENGTH[months]) - 1


def add_months(days: Days, months: Ints | int) -> Days:
    return in_month(month_of(days) + months, day_of_month(days))


def third_wednesday(months: Ints) -> Days:
    first = _MONTH_START[months]
    return first + (6 - first) % 7 + 14
