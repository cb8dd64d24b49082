"""Projecting an overnight rate that is not observed on the night that it is paid for."""

from dataclasses import replace
from math import comb
from typing import Any

import numpy as np

from pricing.arrays import Ints, distinct_rows, ragged, sum_by
from pricing.curves.recipes import Curve
from pricing.dates.calendars import Calendar
from pricing.dates.days import Days
from pricing.terms import Payoff, Terms

_ORDER = 3


def looking_back(
    terms: Terms, curve: Curve, calendar: Calendar, start: Days, end: Days, lookback: int
) -> Terms:
    """Times the growth from `start` to `end` at the rates of `lookback` business days before.

    That is the growth over the nights observed, but for those paid for more or fewer days than
    they last. Each of these adds ln(1 + x) to its logarithm, where x is linear in the night's
    discount factor. x is under 0.1% at usual rates, so the series is short."""
    first = calendar.rank[start]
    count = np.where(end > start, calendar.rank[end - 1] - first + 1, 0)
    observed = calendar.open_days[first - lookback], calendar.open_days[first + count - lookback]
    chosen, case = distinct_rows([start, end])
    window, step = ragged(count[chosen])
    rank, owner = first[chosen][window] + step, chosen[window]
    paid = np.minimum(calendar.open_days[rank + 1], end[owner]) - np.maximum(
        calendar.open_days[rank], start[owner]
    )
    night, morning = calendar.open_days[rank - lookback], calendar.open_days[rank - lookback + 1]
    excess = paid / (morning - night) - 1
    # The series in x = excess × (1 − factor), gathered by powers of the factor.
    constant, *weights = (
        sum((-1) ** (k + 1 + power) * comb(k, power) * excess**k / k for k in range(1, _ORDER + 1))
        for power in range(_ORDER + 1)
    )
    series = [
        Terms(window, np.asarray(weight))
        .times(curve, morning, power)
        .times(curve, night, -power)
        .where(excess != 0)
        for power, weight in enumerate(weights, 1)
    ]
    payoff = Payoff(_exponential, (series,), (sum_by(window, np.asarray(constant), len(chosen)),))
    return replace(terms.growing(curve, *observed), payoff=payoff, case=case)


def _exponential(total: Any, constant: Any) -> Any:
    return np.exp(total + constant)


def repeated(terms: Terms, curve: Curve, night: Days, morning: Days, nights: Ints) -> list[Terms]:
    """Times the growth of one night's rate, compounded over each row of `nights`. That is a
    polynomial in the night's own growth."""
    weights = np.zeros((len(nights) + 1, len(terms)))
    weights[0] = 1
    for share in nights / (morning - night):
        weights = weights * (1 - share) + np.roll(weights, 1, axis=0) * share
    return [
        terms.scaled(weight).times(curve, night, power).times(curve, morning, -power)
        for power, weight in enumerate(weights)
    ]
