"""Options on a path. Each is valued by its own pricer's formula, on the path's forwards, at
today's volatility for its strike over the time that is left."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pricing.arrays import Floats, Ints, Mask
from pricing.counterparty.diffusion import YEAR
from pricing.counterparty.timeline import Points
from pricing.curves.interpolation import matrix_of
from pricing.dates.days import Days
from pricing.options.cap_rates import compounded_times

# A formula is given about this many numbers at a time, which keeps them in the processor's cache.
_CELLS = 12_000


@dataclass(frozen=True, eq=False)
class Option:
    """The cases of one payoff, with the rows of a block that they read."""

    function: Callable[..., Any]
    # Inputs by cases, and one entry a case.
    inputs: Ints
    parameters: tuple[Floats, ...]
    # Today's volatility; None if the payoff is no option, and keeps today's adjustment.
    vol: Floats | None
    # What today's value has beyond the formula's, as a Bermudan's does. It fades with the variance.
    excess: Floats
    # When each case starts to fix and when it has, in years from `today`; and its last payment.
    today: int
    start: Floats
    end: Floats
    pay: Days
    # Payments by cases: how much of each case a payment holds. Then for each payment: its day,
    # the row that discounts it, and the row that it adds to.
    amounts: csr_array
    paid: Days
    weights: Ints
    owners: Ints

    def on(self, points: Points, rows: int) -> "OnPoints | None":
        """None if nothing is left to pay. Two points of one day share their cases' values."""
        point, payment = np.nonzero(self.paid > points.cut[:, None])
        if not len(point):
            return None
        first, day = points.by_day()
        its_day, case = np.nonzero(self.pay > points.cut[first, None])
        place = np.zeros((len(first), len(self.pay)), dtype=np.int64)
        place[its_day, case] = np.arange(len(case))
        held = self.amounts[payment].tocoo()
        amounts = held.data, held.row, place[day[point[held.row]], held.col]
        targets, target = np.unique(point * rows + self.owners[payment], return_inverse=True)
        owners = np.ones(len(point)), target, np.arange(len(point))

        years = (points.day[first][its_day] - self.today) / YEAR
        start, end = self.start[case], self.end[case]
        whole, left = (compounded_times(start - gone, end - gone)[0] for gone in (0, years))
        share = np.divide(left, whole, out=1.0 * (years == 0), where=whole > 0)
        return OnPoints(
            self.function,
            first[its_day] * rows + self.inputs[:, case],
            tuple(each[case, None] for each in self.parameters),
            None if self.vol is None else (self.vol[case] * np.sqrt(share))[:, None],
            (self.excess[case] * share)[:, None],
            matrix_of([amounts], (len(point), len(case))),
            point * rows + self.weights[payment],
            matrix_of([owners], (len(targets), len(point))),
            targets,
        )


@dataclass(frozen=True, eq=False)
class OnPoints:
    """An option's live cases and payments on a block's points. A row is now one of a point."""

    function: Callable[..., Any]
    inputs: Ints
    parameters: tuple[Floats, ...]
    vol: Floats | None
    excess: Floats
    amounts: csr_array
    weights: Ints
    owners: csr_array
    targets: Ints

    def add_to(self, values: Floats) -> None:
        worth, step = np.empty((len(self.excess), values.shape[1])), _CELLS // values.shape[1] + 1
        with np.errstate(all="ignore"):
            for first in range(0, len(worth), step):
                worth[first : first + step] = self._worth(values, slice(first, first + step))
        parts = self.amounts @ worth
        parts *= values[self.weights]
        values[self.targets] += self.owners @ parts

    def _worth(self, values: Floats, cases: slice) -> Floats:
        given, parameters = values[self.inputs[:, cases]], [p[cases] for p in self.parameters]
        if self.vol is None:
            return self.function(*given, *parameters)
        vol = self.vol[cases]
        worth = self.function(lambda _: vol, parameters[0], *given, *parameters[1:])
        if np.isnan(worth).any():
            # A Gaussian rate can fall below where a lognormal volatility has a value.
            sure = self.function(lambda _: 0 * vol, parameters[0], *given, *parameters[1:])
            worth = np.where(np.isnan(worth), sure, worth)
        return worth + self.excess[cases]


@dataclass(frozen=True)
class Exercise:
    """From its expiry a physical option is its underlying, on the paths where that was a gain."""

    expiry: int
    # +1 if the desk holds the option.
    sign: int
    # Rows: the trade's; the underlying's, to the holder; and that one's value at expiry.
    row: int
    underlying: int
    at_expiry: int

    def on(self, points: Points, rows: int) -> "Exercised":
        return Exercised(self, rows * np.flatnonzero(points.cut >= self.expiry))


@dataclass(frozen=True, eq=False)
class Exercised:
    option: Exercise
    # The first row of each point from the expiry on.
    after: Ints

    def add_to(self, values: Floats) -> None:
        option, after = self.option, self.after
        taken: Mask = values[after + option.at_expiry] > 0
        values[after + option.row] += option.sign * taken * values[after + option.underlying]
