"""Batches of paths, and their sums. A batch depends only on the seed and its own number, and the
sums are added in order, so the result is the same wherever the batches run."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from math import ceil, floor

import numpy as np
from scipy.sparse import csr_array

from models.counterparties import Agreement
from pricing.arrays import Floats, Ints, Mask
from pricing.counterparty.adjustments import FUNDED, OWED, OWING
from pricing.counterparty.diffusion import Diffusion
from pricing.counterparty.margining import balances
from pricing.counterparty.revaluation import Block
from pricing.counterparty.timeline import Points

# A path is drawn once, and used again with every shock reversed. A batch has this many such pairs,
# or fewer if their states would pass this many numbers.
_PAIRS, _FEWEST_PAIRS, _STATES = 250, 50, 4_000_000


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over pairs of paths. A view is one way of netting some of the trades."""

    pairs: int
    # Views by exposures by points; then the same, discounted.
    exposures: Floats
    discounted: Floats
    # Views by points: the batch's quantile, once for each of its pairs.
    quantiles: Floats
    # Of every view's three adjustments, end to end; then of their products with one another.
    costs: Floats
    products: Floats

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    def error(self, weights: Floats) -> float:
        """The standard error of a weighted sum of `costs`. Mirrored paths count as one draw."""
        if self.pairs < 2:
            return np.nan
        scatter = weights @ self.products @ weights - (weights @ self.costs) ** 2 / self.pairs
        return float(np.sqrt(max(float(scatter), 0) / (self.pairs - 1) / self.pairs))


# Like `map`, and as it does, it gives the results in order.
Runner = Callable[[Callable[[int], Tally], Sequence[int]], Iterable[Tally]]


@dataclass(frozen=True, eq=False)
class Margined:
    """How the collateral of one agreement follows the value of a netting set."""

    agreement: Agreement
    # The collateral's currency, and its forward rate to the home one at every point.
    currency: int
    forwards: Floats
    # For each measured point, the one on whose value margin was last called.
    lagged: Ints
    # The measured points that a call from today on can reach.
    called: Ints

    def exposures(self, values: Floats, rate: Floats) -> Iterator[tuple[int, Floats]]:
        count = len(self.lagged)
        held = balances(self.agreement, (values / rate)[self.lagged], self.called)
        left = values[:count] - held * rate[:count]
        yield OWED, np.maximum(left - self.agreement.initial_margin * rate[:count], 0)
        yield OWING, np.maximum(-left, 0)
        yield FUNDED, np.maximum(left, 0)


@dataclass(frozen=True, eq=False)
class Netting:
    """Netting sets of one view that share their terms."""

    view: int
    # Sets by rows: one for each row in the set. A margined netting has a single set.
    members: csr_array
    # The measured points before any break date.
    alive: Mask
    margin: Margined | None = None


@dataclass(frozen=True, eq=False)
class Simulation:
    diffusion: Diffusion
    # Those that are measured, then those that margin is called on.
    points: Points
    blocks: tuple[Block, ...]
    # The first `rows` of a block hold trades, and the others what options read.
    rows: int
    nettings: tuple[Netting, ...]
    views: int
    # Today's discount factor to each measured point; and adjustments by exposures by those points.
    discount: Floats
    weights: Floats
    confidence: float
    seed: int
    pairs: int

    @property
    def batches(self) -> int:
        each = min(max(_STATES // self.diffusion.size, _FEWEST_PAIRS), _PAIRS)
        return -(-self.pairs // each)

    def run(self, runner: Runner = map) -> Tally:
        tallies = iter(runner(self.batch, range(self.batches)))
        return sum(tallies, next(tallies))

    def batch(self, number: int) -> Tally:
        pairs = len(range(number, self.pairs, self.batches))
        states = self.diffusion.draw(np.random.default_rng([self.seed, number]), pairs)
        deflator = self.diffusion.cash(0, self.points.day, states)
        exposures = self._exposures(states, deflator)
        quantiles = _quantiles(exposures[:, OWED], self.confidence)
        plain = exposures.sum(axis=-1) / 2
        exposures *= self.discount[:, None] * deflator[: len(self.discount)]
        costs = np.einsum("aep,vepn->van", self.weights, exposures).reshape(-1, 2, pairs).mean(1)
        products = np.einsum("an,bn->ab", costs, costs)
        discounted = exposures.sum(axis=-1) / 2
        return Tally(pairs, plain, discounted, quantiles * pairs, costs.sum(axis=1), products)

    def _exposures(self, states: Floats, deflator: Floats) -> Floats:
        """Views by exposures by measured points by paths."""
        count, paths = len(self.discount), deflator.shape[1]
        found = np.zeros((self.views, 3, count, paths))
        margined = {each: np.empty_like(deflator) for each in self.nettings if each.margin}
        for block in self.blocks:
            span, values = block.points, block.values(states)
            by_row = (values[:, : self.rows] / deflator[span, None]).swapaxes(0, 1)
            by_row = by_row.reshape(self.rows, -1)
            measured = slice(min(span.start, count), min(span.stop, count))
            for each in self.nettings:
                if each.margin:
                    margined[each][span] = (each.members @ by_row).reshape(-1, paths)
                elif span.start < count:
                    sets = (each.members @ by_row).reshape(each.members.shape[0], -1, paths)
                    sets = sets[:, : count - span.start] * each.alive[measured, None]
                    found[each.view, OWED::FUNDED, measured] += np.maximum(sets, 0).sum(axis=0)
                    found[each.view, OWING, measured] -= np.minimum(sets, 0).sum(axis=0)
        rates: dict[Margined, Floats] = {}
        for each, value in margined.items():
            margin = each.margin
            assert margin is not None
            if margin not in rates:
                rates[margin] = self._rate(margin, states, deflator)
            alive = int(each.alive.sum())
            for kind, exposure in margin.exposures(value, rates[margin]):
                found[each.view, kind, :alive] += exposure[:alive]
        return found

    def _rate(self, margin: Margined, states: Floats, deflator: Floats) -> Floats:
        """From the collateral's currency to the home one."""
        if not margin.currency:
            return margin.forwards[:, None]
        cash = self.diffusion.cash(margin.currency, self.points.day, states)
        return margin.forwards[:, None] * cash / deflator


def _quantiles(values: Floats, share: float) -> Floats:
    """Along the last axis. A sort is several times faster than `np.quantile` on so many rows."""
    place = float(np.quantile(np.arange(values.shape[-1]), share, method="normal_unbiased"))
    ordered = np.sort(values)
    low, high = ordered[..., floor(place)], ordered[..., ceil(place)]
    return low + (high - low) * (place % 1)
