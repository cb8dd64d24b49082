"""The spreadsheet functions in which SUGEVAL states its method. Rates are in %.

They are not `structuring.bonds`, which needs a swap market, and counts February and the last
coupon as the market does."""

from calendar import isleap, monthrange
from datetime import date

import numpy as np
from dateutil.relativedelta import relativedelta

from pricing.arrays import Floats


def _is_month_end(day: date) -> bool:
    return day.day == monthrange(day.year, day.month)[1]


def _months(start: date, end: date) -> int:
    return 12 * (end.year - start.year) + end.month - start.month


def days360(start: date, end: date) -> int:
    """DAYS360, by the US method."""
    first = 30 if _is_month_end(start) else start.day
    last = min(end.day, 30) if first == 30 else end.day
    return 30 * _months(start, end) + last - first


def price(settles: date, maturity: date, coupon: float, rate: float, frequency: int) -> float:
    """PRICE on basis 0: the clean price per 100 at a yield."""
    step, roll = 12 // frequency, 31 if _is_month_end(maturity) else maturity.day
    count = _months(settles, maturity) // step
    while (paid := maturity + relativedelta(months=-count * step, day=roll)) > settles:
        count += 1
    run = days360(paid, settles) / (30 * step) if paid < settles else 0.0
    payment, growth = coupon / frequency, np.float64(rate) / 100 / frequency
    with np.errstate(all="ignore"):
        if count == 1:
            dirty = (100 + payment) / (1 + (1 - run) * growth)
        else:
            factors = np.exp(-np.log1p(growth) * (np.arange(1, count + 1) - run))
            dirty = payment * factors.sum() + 100 * factors[-1]
    return float(dirty - payment * run)


def discount_price(settles: date, maturity: date, rate: float) -> float:
    """PRICEDISC on basis 1: the price per 100 at a bank-discount rate."""
    return 100 - rate * (maturity - settles).days / _year_length(settles, maturity)


def _year_length(start: date, end: date) -> float:
    years = range(start.year, end.year + 1)
    if len(years) == 1 or end > start + relativedelta(years=1):
        return 365 + sum(map(isleap, years)) / len(years)
    return 365 + any(isleap(year) and start <= date(year, 2, 29) <= end for year in years)


def percentile_weights(values: Floats, share: float) -> Floats:
    """What each value counts for in the inclusive PERCENTILE, which is `weights @ values`."""
    rank = share * (len(values) - 1)
    weights = np.empty(len(values))
    weights[np.argsort(values, kind="stable")] = 1 - np.abs(np.arange(len(values)) - rank)
    return np.maximum(weights, 0)
