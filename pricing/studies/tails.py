"""VaR and expected shortfall of a sample of results, and the back-test of a VaR."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import bdtr, chdtrc, xlogy

from pricing.arrays import Floats, Ints, Mask
from pricing.dates.days import Days
from pricing.regulatory.spreadsheet import percentile_weights

# The Basel Committee's zones start where so few exceptions or fewer are this likely.
_YELLOW, _RED = 0.95, 0.9999


def tail_weights(results: Floats, tail: float) -> Floats:
    """Two rows of weights on `results`. The first gives their inclusive percentile at `tail`, and
    the second the mean of that worst share of them. NaN has no weight."""
    order = np.argsort(results, kind="stable")[: np.isfinite(results).sum()]
    rank, count = np.arange(len(order)), len(order)
    weights = np.zeros((2, len(results)))
    weights[0, order] = percentile_weights(results[order], tail)
    weights[1, order] = np.clip(count * tail - rank, 0, 1) / (count * tail)
    return weights


@dataclass(frozen=True, eq=False)
class BackTest:
    """Each tested result beside the VaR of the window before it."""

    days: Days
    results: Floats
    var: Floats
    tail: float

    @property
    def exceptions(self) -> Mask:
        return self.results < -self.var

    @property
    def expected(self) -> float:
        return len(self.days) * self.tail

    @property
    def kupiec(self) -> tuple[float, float]:
        """The likelihood ratio of the proportion of failures, and its p-value."""
        missed, count = int(self.exceptions.sum()), len(self.days)

        def likelihood(chance: float) -> float:
            return xlogy(missed, chance) + xlogy(count - missed, 1 - chance)

        ratio = max(2 * float(likelihood(missed / count) - likelihood(self.tail)), 0.0)
        return ratio, float(chdtrc(1, ratio))

    @property
    def zone(self) -> Literal["green", "yellow", "red"]:
        missed = int(self.exceptions.sum())
        chance = bdtr(missed, len(self.days), self.tail) if missed > self.expected else 0
        return "green" if chance < _YELLOW else "yellow" if chance < _RED else "red"


def back_test(first: Days, last: Days, results: Floats, window: int, tail: float) -> BackTest:
    """The tested moves do not overlap, and each VaR knows only moves that had ended."""
    known: Ints = np.searchsorted(last, first, "right")
    tested, var, free = list[int](), list[float](), np.inf
    for at in np.flatnonzero((known >= window) & np.isfinite(results))[::-1].tolist():
        before = results[known[at] - window : known[at]]
        if last[at] <= free and len(before := before[np.isfinite(before)]):
            tested.append(at)
            var.append(-float(np.quantile(before, tail)))
            free = first[at]
    return BackTest(last[tested[::-1]], results[tested[::-1]], np.array(var[::-1]), tail)
