"""The one-factor Gaussian copula, by recursion over names and quadrature over the factor.

Every expectation is its value at 100% correlation, which is a plain sum, plus an integral of the
difference. The difference vanishes wherever fewer than two names are in doubt, so the trapezoid
rule converges fast on it at any correlation, and a pool's expected loss is met exactly."""

from math import ceil, pi, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pricing.arrays import Floats, Ints, ragged

# In standard deviations: of the factor, and of a name's own risk. Past it nothing is in doubt.
_REACH = 6.0
# The trapezoid's step, in widths of the integrand's sharpest feature. It leaves an error of about
# 1e-7 of the cap.
_STEP = 1.5
_SMALLEST = 1e-15
# Losses with no common unit get this many levels to an average name, and no fewer in all.
_LEVELS_A_NAME, _FEWEST_LEVELS = 4, 24
# Names times levels. A small pool can afford a finer lattice.
_CHEAP = 2_400
# Entries of the conditional distributions that are held at once.
_MEMORY = 1 << 21


class Lattice(NamedTuple):
    """Losses in whole units. One that falls between two levels is shared between them."""

    unit: float
    levels: int
    steps: list[int]
    rests: list[float]

    @property
    def is_exact(self) -> bool:
        return not any(self.rests)


class Slopes(NamedTuple):
    """The slopes of E[min(loss, cap)]: names by dates."""

    by_default: Floats
    by_loss: Floats


class _States(NamedTuple):
    """The nodes of every date's quadrature, end to end."""

    date: Ints
    weight: Floats
    # Names by nodes: the threshold of each name's own risk.
    threshold: Floats

    def sum(self, values: Floats, dates: int) -> Floats:
        """Along the last axis, by date."""
        return values @ (self.weight[:, None] * (self.date[:, None] == np.arange(dates)))


def lattice(losses: Floats, cap: float) -> Lattice:
    """The levels of loss below `cap`."""
    most = max(ceil(_LEVELS_A_NAME * cap / losses.mean()), _FEWEST_LEVELS, _CHEAP // len(losses))
    sizes = np.unique(losses)
    units = sizes[-1] / np.arange(1, min(int(most * sizes[-1] / cap), most) + 1)
    # The coarsest unit that fits every loss; or else the one whose sharing adds least variance, so
    # that the value does not jump as a recovery moves off a round figure.
    shares = np.round(sizes[:, None] / units, 8) % 1
    unit = float(units[np.argmin((shares * (1 - shares)).sum(axis=0) * units**2)])
    steps, rests = np.divmod(np.round(losses / unit, 8), 1)
    levels = max(ceil(cap / unit - 1e-9), 1)
    return Lattice(unit, levels, steps.astype(np.int64).tolist(), rests.tolist())


def expected_capped(defaults: Floats, losses: Floats, cap: float, correlation: float) -> Floats:
    """E[min(loss, cap)] on each date. `defaults` holds probabilities, names by dates."""
    shares, _ = _in_step(defaults, losses, cap)
    value = (shares * defaults).sum(axis=0)
    if not _is_plain(losses, cap, correlation):
        states, grid = _states(defaults, correlation), lattice(losses, cap)
        given = ndtr(states.threshold)
        capped = cap - _room(grid, cap) @ _distribution(grid, given)
        value += states.sum(capped - (shares[:, states.date] * given).sum(axis=0), len(value))
    return value


def capped_slopes(
    defaults: Floats, losses: Floats, cap: float, correlation: float, with_losses: bool = False
) -> Slopes:
    """The slopes by loss double the work, and are right only if asked for."""
    shares, passing = _in_step(defaults, losses, cap)
    plain = Slopes(shares, _by_loss(defaults, passing))
    if _is_plain(losses, cap, correlation):
        return plain
    states, grid, dates = _states(defaults, correlation), lattice(losses, cap), defaults.shape[1]
    given, its_shares = ndtr(states.threshold), shares[:, states.date]
    parts = ceil(given.size * grid.levels / _MEMORY) or 1
    found = [_sweep(grid, cap, its, with_losses) for its in np.array_split(given, parts, axis=1)]
    by_given, by_loss = (np.concatenate(each, axis=-1) for each in zip(*found, strict=True))
    barriers = _barriers(defaults)[:, states.date]
    response = np.exp((barriers**2 - states.threshold**2) / 2) / sqrt(1 - correlation)
    if with_losses:
        by_loss -= _by_loss(given, passing[:, states.date])
    return Slopes(
        shares + states.sum((by_given - its_shares) * response, dates),
        plain.by_loss + states.sum(by_loss, dates),
    )


def loss_distribution(
    defaults: Floats, losses: Floats, correlation: float
) -> tuple[Floats, Floats]:
    """The levels of loss by one date, and the probability of each."""
    grid = lattice(losses, float(losses.sum()))
    grid = grid._replace(levels=sum(grid.steps) + sum(map(bool, grid.rests)) + 1)
    chances, left = np.zeros(grid.levels), defaults
    certain = np.eye(grid.levels, 1)
    chances[0] = 1.0
    if correlation < 1 and len(losses) > 1:
        states = _states(defaults[:, None], correlation)
        given = ndtr(states.threshold)
        chances += _distribution(grid, given) @ states.weight - certain[:, 0] * states.weight.sum()
        left = defaults - given @ states.weight
    for name in np.argsort(-defaults, kind="stable").tolist():
        before = certain[:, 0].copy()
        _add_name(certain, np.ones(1), grid.steps[name], grid.rests[name])
        chances += left[name] * (certain[:, 0] - before)
    return np.asarray(grid.unit * np.arange(grid.levels), float), np.maximum(chances, 0)


def _is_plain(losses: Floats, cap: float, correlation: float) -> bool:
    return correlation >= 1 or len(losses) < 2 or not 0 < cap < losses.sum() * (1 - 1e-12)


def _in_step(defaults: Floats, losses: Floats, cap: float) -> tuple[Floats, Floats]:
    """At 100% correlation names default in the order of their probabilities. For each name and
    date: what its default adds to the capped loss, and the weight of the first to pass the cap."""
    order = np.argsort(-defaults, axis=0, kind="stable")
    total, cap = np.cumsum(losses[order], axis=0), max(cap, 0.0)
    shares, passing = np.empty_like(defaults), np.empty_like(defaults)
    np.put_along_axis(shares, order, np.diff(np.minimum(total, cap), axis=0, prepend=0), axis=0)
    over = 1 - _below(total, cap)
    np.put_along_axis(passing, order, np.diff(over, axis=0, prepend=0), axis=0)
    return shares, passing


def _by_loss(defaults: Floats, passing: Floats) -> Floats:
    """At 100% correlation, the chance that a name has defaulted and the cap is not yet passed."""
    names, dates = np.nonzero(passing)
    found = defaults * (1 - passing.sum(axis=0))
    ahead = np.maximum(defaults[:, dates] - defaults[names, dates], 0) * passing[names, dates]
    np.add.at(found.T, dates, ahead.T)
    return found


def _below(loss: Floats, cap: float) -> Floats:
    """A loss that lands on the cap counts for half, as it does in a bump both ways."""
    return np.where(np.abs(loss - cap) < 1e-12, 0.5, loss < cap)


def _barriers(defaults: Floats) -> Floats:
    return ndtri(np.clip(defaults, _SMALLEST, 1 - _SMALLEST))


def _states(defaults: Floats, correlation: float) -> _States:
    barriers, loading, own = _barriers(defaults), sqrt(correlation), sqrt(1 - correlation)
    if correlation < 1e-12:
        return _States(np.arange(defaults.shape[1]), np.ones(defaults.shape[1]), barriers)
    width = own / loading
    nodes = [_nodes(centres, width) for centres in np.sort(barriers / loading, axis=0).T]
    date = np.repeat(np.arange(len(nodes)), [len(factor) for factor, _ in nodes])
    factor, step = np.concatenate([each for each, _ in nodes]), np.array([s for _, s in nodes])
    weight = step[date] * np.exp(-(factor**2) / 2) / sqrt(2 * pi)
    return _States(date, weight, (barriers[:, date] - loading * factor) / own)


def _nodes(centres: Floats, width: float) -> tuple[Floats, float]:
    """The values of the factor at which two names or more are in doubt, and the step between
    them. Each name turns from safe to lost over `width` around its centre."""
    crowd = (np.searchsorted(centres, centres + 3 * width) - np.arange(len(centres))).max()
    # The more names are in doubt together, the sharper the turn in their total loss.
    step = _STEP / sqrt(4 + (max(crowd / 3, 2) + sqrt(crowd)) / width**2)
    first = np.ceil(np.maximum(centres[1:] - _REACH * width, -_REACH) / step).astype(np.int64)
    last = np.floor(np.minimum(centres[:-1] + _REACH * width, _REACH) / step).astype(np.int64)
    first[1:] = np.maximum(first[1:], last[:-1] + 1)
    pair, place = ragged(np.maximum(last - first + 1, 0))
    return (first[pair] + place) * step, step


def _room(grid: Lattice, cap: float) -> Floats:
    return cap - grid.unit * np.arange(grid.levels)


def _add_name(chances: Floats, given: Floats, step: int, rest: float) -> None:
    """In place. `chances` is levels by nodes, and what passes the last level is dropped."""
    moved = chances * given
    chances -= moved
    if rest:
        further = moved * rest
        moved -= further
        chances[step + 1 :] += further[: max(len(chances) - step - 1, 0)]
    chances[step:] += moved[: max(len(chances) - step, 0)]


def _distribution(grid: Lattice, given: Floats, before: Floats | None = None) -> Floats:
    """Of the loss at each node. `before` is filled with what it was before each name."""
    chances, reach = np.zeros((grid.levels, given.shape[1])), 1
    chances[0] = 1.0
    for name, (step, rest) in enumerate(zip(grid.steps, grid.rests, strict=True)):
        if before is not None:
            before[name] = chances
        reach += step + (rest > 0)
        _add_name(chances[:reach], given[name], step, rest)
    return chances


def _sweep(grid: Lattice, cap: float, given: Floats, with_losses: bool) -> tuple[Floats, Floats]:
    """At each node: the capped loss's slopes by each name's probability and loss. Going
    back over the names gives what the later ones make of each level, so all cost one pass."""
    # One more level, since a loss that lands on the cap still has a slope.
    grid = grid._replace(levels=grid.levels + 1)
    room, size = _room(grid, cap), grid.levels
    before = np.empty((len(given), size, given.shape[1]))
    _distribution(grid, given, before)
    # The room left under the cap, and whether there is any; then zeros for a shift to read.
    ends = np.array([np.maximum(room, 0), _below(-room, 0)])[: 1 + with_losses]
    later = np.zeros((len(ends), size + min(max(grid.steps), size) + 1, given.shape[1]))
    by_given, by_loss, here = np.empty_like(given), np.zeros_like(given), later[:, :size]
    here[:] = ends[:, :, None]
    for name in reversed(range(len(given))):
        step, rest = min(grid.steps[name], size), grid.rests[name]
        lost = later[:, step : step + size]
        if rest:
            lost = lost + rest * (later[:, step + 1 : step + size + 1] - lost)
        if with_losses:
            by_loss[name] = np.einsum("ln,ln->n", before[name], lost[1])
        change = lost - here
        by_given[name] = -np.einsum("ln,ln->n", before[name], change[0])
        change *= given[name]
        here += change
    return by_given, by_loss * given
