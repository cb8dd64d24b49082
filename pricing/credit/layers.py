"""The part of a pool's losses that a trade takes: a tranche, or the nth default.

From default probabilities, names by dates, and each name's loss, a layer gives two rows of
expectations by date: the share of the notional written down, and the share lost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats
from pricing.credit.copula import capped_slopes, expected_capped, lattice

# Keeps a weighted mean defined where no name can be the one to default.
_SLIGHT = 1e-18
_NUDGE = 1e-4


class LayerSlopes(NamedTuple):
    """Of the two rows: by name and date, and by each name's loss."""

    by_default: Floats
    by_loss: Floats


@dataclass(frozen=True)
class TrancheLayer:
    """The difference of two tranches from zero, each at its own correlation. The points are
    shares of the pool, less what it has lost already."""

    points: tuple[float, float]
    correlations: tuple[float, float]
    width: float

    def expected(self, defaults: Floats, losses: Floats) -> Floats:
        low, high = (expected_capped(defaults, losses, *each) for each in self._ends)
        return np.tile((high - low) / self.width, (2, 1))

    def slopes(self, defaults: Floats, losses: Floats, with_losses: bool) -> LayerSlopes:
        low, high = (capped_slopes(defaults, losses, *each, with_losses) for each in self._ends)
        by_default = _same_date((high.by_default - low.by_default) / self.width)
        by_loss = (high.by_loss - low.by_loss).T / self.width
        return LayerSlopes(np.stack([by_default] * 2), np.stack([by_loss] * 2))

    def is_exact(self, losses: Floats) -> bool:
        """Whether every name's loss is a whole number of the recursion's units."""
        return all(lattice(losses, cap).is_exact for cap in self.points if 0 < cap < losses.sum())

    @property
    def _ends(self) -> list[tuple[float, float]]:
        return list(zip(self.points, self.correlations, strict=True))


@dataclass(frozen=True)
class NthLayer:
    """All is written down on the nth default from now, and that name's loss is paid. In each
    period a name's loss counts by its chance of being the one. Losses run from the first date."""

    nth: int
    correlation: float

    def expected(self, defaults: Floats, losses: Floats) -> Floats:
        struck = self._struck(defaults)
        mean = losses[0]
        if np.ptp(losses):
            chances = self._pivots(_middles(defaults)) * np.diff(defaults) + _SLIGHT
            mean = losses @ chances / chances.sum(axis=0)
        return np.array([struck, np.cumsum(np.append(0, np.diff(struck) * mean))])

    def slopes(self, defaults: Floats, losses: Floats, with_losses: bool) -> LayerSlopes:
        steps, middles = np.diff(defaults), _middles(defaults)
        rises, pivots = np.diff(self._struck(defaults)), self._pivots(middles)
        chances = pivots * steps + _SLIGHT
        total = chances.sum(axis=0)
        mean = losses @ chances / total
        excess, bend = losses[:, None] - mean, np.zeros_like(steps)
        if np.ptp(losses) and self.correlation < 1:
            # The pivots are a gradient, so their change along one direction gives every slope.
            way = _NUDGE * excess * steps
            bend = (self._pivots(middles + way) - self._pivots(middles - way)) / (4 * _NUDGE)
        direct, weight = self._pivots(defaults), rises / total
        opening = weight * (bend - excess * pivots) - mean * direct[:, :-1]
        closing = weight * (bend + excess * pivots) + mean * direct[:, 1:]
        # A date closes one period and opens the next, and the loss adds up all those gone by.
        gone = np.tri(defaults.shape[1], k=-1)[:, None, :-1]
        lost = np.pad(gone * opening, ((0, 0), (0, 0), (0, 1)))
        lost[:, :, 1:] += gone * closing
        by_loss = gone[:, 0] @ (weight * chances).T
        return LayerSlopes(np.stack([_same_date(direct), lost]), np.stack([0 * by_loss, by_loss]))

    def _struck(self, defaults: Floats) -> Floats:
        return self._counted.expected(defaults, np.ones(len(defaults)))[0]

    def _pivots(self, defaults: Floats) -> Floats:
        """Given that a name defaults on a date, the chance that it is the nth to."""
        fewer, more = (
            capped_slopes(defaults, np.ones(len(defaults)), count, self.correlation).by_default
            for count in self._counted.points
        )
        return np.maximum(more - fewer, 0)

    @property
    def _counted(self) -> TrancheLayer:
        return TrancheLayer((self.nth - 1, self.nth), (self.correlation, self.correlation), 1)


Layer = TrancheLayer | NthLayer


def _middles(defaults: Floats) -> Floats:
    return (defaults[:, 1:] + defaults[:, :-1]) / 2


def _same_date(slopes: Floats) -> Floats:
    """Dates by names by dates, for figures that each read their own date alone."""
    return np.eye(slopes.shape[1])[:, None, :] * slopes
