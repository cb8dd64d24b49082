"""The moments at which exposure is measured."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing.arrays import Ints, sum_by
from pricing.counterparty.claims import Claims
from pricing.counterparty.diffusion import YEAR
from pricing.dates.days import Days

_STEPS = 40
# Past this many payment days, the smaller ones fall between points.
_MOST_PAYMENTS = 80


class Points(NamedTuple):
    """Moments of valuation: on `day`, of the flows that are paid after `cut`."""

    day: Days
    cut: Days

    def by_day(self) -> tuple[Ints, Ints]:
        """For each day, its point with the most left to pay; and the day of each point."""
        order = np.argsort(self.cut, kind="stable")
        days, first = np.unique(self.day[order], return_index=True)
        return order[first], np.searchsorted(days, self.day)


def timeline(today: int, last: int, claims: Sequence[Claims], events: Sequence[int]) -> Points:
    """Exposure jumps as a payment is made, so such a day is measured before and after it, as are
    the days of `events`. The steps between start short, as exposure grows with the root of time."""
    pay = np.concatenate([np.zeros(0, dtype=np.int64), *(each.pay for each in claims)])
    paid, place = np.unique(pay, return_inverse=True)
    last = int(paid.max(initial=max(last, today)))
    if len(paid) > _MOST_PAYMENTS:
        net = sum_by(place, np.concatenate([each.value for each in claims]), len(paid))
        paid = paid[np.argsort(-np.abs(net), kind="stable")[:_MOST_PAYMENTS]]
    jumps = np.unique(np.array([*paid, *events, last], dtype=np.int64))
    jumps = jumps[(jumps > today) & (jumps <= last)]
    steps = np.rint(np.linspace(0, 1, _STEPS + 1) ** 2 * (last - today)).astype(np.int64)
    return _around(np.concatenate([today + steps, np.arange(today, last, YEAR), jumps]), jumps)


def _around(days: Days, jumps: Days) -> Points:
    days = np.unique(days)
    day, cut = np.concatenate([jumps, days]), np.concatenate([jumps - 1, days])
    order = np.lexsort((cut, day))
    return Points(day[order], cut[order])
