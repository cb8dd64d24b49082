"""Accrual fractions."""

import numpy as np

from models.legs import DayCountName
from pricing.arrays import Floats
from pricing.dates.days import Days, day_of_month, in_month, month_of

_ACTUAL = {"ACT/360": 360.0, "ACT/365F": 365.0, "ACT/366": 366.0}


def year_fraction(start: Days, end: Days, day_count: DayCountName) -> Floats:
    if day_count in _ACTUAL:
        return (end - start) / _ACTUAL[day_count]
    if day_count == "ACT/ACT":
        return _years(end) - _years(start)
    first, last = np.minimum(day_of_month(start), 30), day_of_month(end)
    # Bond basis keeps a final 31st unless the period also starts at a month's end.
    last = np.where((first == 30) | (day_count == "30E/360"), np.minimum(last, 30), last)
    return (30 * (month_of(end) - month_of(start)) + last - first) / 360.0


def _years(days: Days) -> Floats:
    year = month_of(days) // 12
    january = in_month(12 * year, 1)
    return np.asarray(year + (days - january) / (in_month(12 * year + 12, 1) - january))
