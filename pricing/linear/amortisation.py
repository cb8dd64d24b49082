"""What changes from one period of a swap to the next: its balance and its rate."""

from collections.abc import Sequence

import numpy as np

from models.errors import InputError
from models.swaps import Swap
from pricing.arrays import Floats, running_sum, sum_by
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import TABLE_DAYS
from pricing.dates.schedules import Schedule
from pricing.linear.flows import RefusedError
from pricing.linear.legs import PERCENT, Leg


def per_period(lists: Sequence[Sequence[float]], schedule: Schedule, field: str) -> Floats:
    """Each trade's list, laid along its periods."""
    wanted = np.bincount(schedule.trade).tolist()
    errors = {
        row: InputError(f"{len(given)} are given, but there are {count} periods", field)
        for row, (given, count) in enumerate(zip(lists, wanted, strict=True))
        if len(given) != count
    }
    if errors:
        raise RefusedError(errors)
    return np.concatenate(lists, dtype=float)


def quoted_rates(trades: Sequence[Swap], schedule: Schedule) -> Floats:
    """The quoted leg's rate in each period, in its own unit."""
    rates = np.array([trade.rate for trade in trades])[schedule.trade]
    if trades[0].step:
        rates += np.array([trade.step for trade in trades])[schedule.trade] * schedule.place
    if trades[0].steps:
        rates += per_period([trade.steps for trade in trades], schedule, "steps")
    return rates


def balances(trades: Sequence[Swap], leg: Leg, schedule: Schedule) -> Floats | None:
    """The share outstanding in each period of `schedule`, or None for a bullet."""
    kind = trades[0].amortisation
    if trades[0].notionals:
        balance = per_period([trade.notionals for trade in trades], schedule, "notionals")
        return balance / np.array([trade.notional for trade in trades])[schedule.trade]
    if trades[0].amortisations:
        repaid = per_period([trade.amortisations for trade in trades], schedule, "amortisations")
        return np.maximum(1 - (running_sum(repaid, schedule.place) - repaid) * PERCENT, 0)
    if kind == "bullet":
        return None
    count = np.bincount(schedule.trade)[schedule.trade]
    if kind == "german":
        return np.asarray(1 - schedule.place / count)
    if leg.index is not None:
        raise InputError("level instalments need a fixed rate on the quoted leg", "amortisation")
    rate = quoted_rates(trades, schedule) * leg.unit
    fraction = year_fraction(schedule.start, schedule.end, leg.day_count)
    growth = np.log1p(rate) * fraction if leg.compounded else np.log1p(rate * fraction)
    # What is owed is the value of the instalments still to come, at the swap's own rate.
    broken = ~np.isfinite(growth)
    growth[broken] = 0
    factor = np.exp(-running_sum(growth, schedule.place))
    total = sum_by(schedule.trade, factor, len(trades))[schedule.trade]
    to_come = total - running_sum(factor, schedule.place) + factor
    return np.where(broken, np.nan, to_come / (factor * np.exp(growth)) / total)


def carried(shares: Floats, source: Schedule, target: Schedule) -> Floats:
    """The shares of one schedule, in force at the start of each period of another."""
    if source is target:
        return shares
    known, wanted = (each.trade * TABLE_DAYS + each.start for each in (source, target))
    return shares[np.searchsorted(known, wanted, "right") - 1]
