"""Swaptions under one-factor Hull-White, dr = (theta(t) − kappa·r)dt + sigma(t)dW.

Against the bond that ends with the swap, a flow worth c today is worth c·exp(gx − g²s²/2) on an
exercise date. The state x is normal and has no drift, s is its deviation by then, and g is the
flow's loading. So sigma(t) counts only through one s for each date."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from pricing.arrays import Floats, Ints, Mask
from pricing.options.formulas import density

# Each date's grid reaches this many deviations each way, with one of these points to a deviation.
_REACH = 7
_FINENESS = (12, 24, 48)
# The exercise boundary is rounded off over this share of a step, so that greeks are smooth.
_ROUNDING = 0.7
_FIT_STEPS = 40
# Under the first share of the swap's flows, a time value says nothing of the volatility. If all
# are under the second, the volatility does not matter.
_NO_TIME_VALUE, _NEGLIGIBLE = 1e-150, 1e-15


def loading(reversion: float, years: Any) -> Any:
    """How much the logarithm of a bond of that life falls as the short rate rises by one."""
    return -np.expm1(-reversion * years) / reversion if reversion else years


def short_rate_vols(reversion: float, years: Floats, deviations: Floats) -> Floats:
    """sigma(t) from each date back to the one before; NaN where it is not determined."""
    clock = np.diff(loading(-2 * reversion, years), prepend=0.0)
    known = (clock > 0) & (deviations > 0)
    return np.sqrt(np.diff(deviations**2, prepend=0.0) / np.where(known, clock, np.nan))


@dataclass(frozen=True)
class SwapFlows:
    """A payer swap, in the order of `last`. Exercise i enters the flows where that is i or more."""

    values: Floats
    loadings: Floats
    last: Ints

    def by_date(self, dates: int) -> "_ByDate":
        entered = self.last >= np.arange(dates)[:, None]
        return _ByDate(entered, entered * self.values, entered * self.loadings)


class _ByDate(NamedTuple):
    """Dates by flows, with zero for a flow that the date no longer enters."""

    entered: Mask
    values: Floats
    loadings: Floats


class TimeValues(NamedTuple):
    """Of the co-terminal Europeans, with their derivatives."""

    value: Floats
    by_deviation: Floats
    # Dates by flows.
    by_flow: Floats


def time_values(swap: SwapFlows, deviations: Floats) -> TimeValues:
    flows = swap.by_date(len(deviations))
    return _time_values(flows, deviations, _root(flows, deviations, 0 * deviations))


def _root(flows: _ByDate, deviations: Floats, state: Floats) -> Floats:
    """The state in which each date's swap is worth nothing, by Newton's steps from `state`."""
    values, g = flows.values, flows.loadings
    weighted = values * np.exp(-0.5 * (deviations[:, None] * g) ** 2)
    most = 1 / np.abs(g).max(axis=1)
    for _ in range(_FIT_STEPS):
        worth = weighted * np.exp(state[:, None] * g)
        step = np.clip(np.nan_to_num(worth.sum(axis=1) / (worth * g).sum(axis=1)), -most, most)
        state = state - step
        # The next step would be of this one's square, and the value is flat at the root.
        if not (np.abs(step) > 1e-5 * most).any():
            break
    return state


def _time_values(flows: _ByDate, deviations: Floats, root: Floats) -> TimeValues:
    entered, values, g = flows
    way = np.where(values.sum(axis=1) < 0, 1.0, -1.0)[:, None]
    d = deviations[:, None] * g - (root / deviations)[:, None]
    by_flow = way * ndtr(way * d) * entered
    return TimeValues(
        (by_flow * values).sum(axis=1), (values * g * density(d)).sum(axis=1), by_flow
    )


class Fitted(NamedTuple):
    deviations: Floats
    # How each moves with its own time value, and with each flow.
    by_target: Floats
    by_flow: Floats


def fit(swap: SwapFlows, targets: Floats) -> Fitted:
    """The deviations at which the Europeans have the time values `targets`; NaN where none has."""
    flows = swap.by_date(len(targets))
    shares = targets / np.abs(swap.values).sum()
    known = ~((shares <= _NO_TIME_VALUE) | (shares.max() <= _NEGLIGIBLE))
    root = _root(flows, 0 * targets, 0 * targets)
    slope, gap = np.abs(flows.values @ swap.loadings), np.abs(flows.values.sum(axis=1))
    # Bachelier's answer, at the money and far from it.
    wing = np.nan_to_num(np.abs(root) / np.sqrt(2 * np.log1p(gap / targets)), posinf=0)
    deviations = np.where(known, targets / (slope * density(0)) + wing, 0.0)
    for _ in range(_FIT_STEPS):
        root = _root(flows, deviations, root)
        found = _time_values(flows, deviations, root)
        step = np.log(found.value / targets) * found.value / (found.by_deviation * deviations)
        step = np.where(known, np.clip(np.nan_to_num(step, nan=-0.5), -1, 0.5), 0.0)
        deviations = deviations * (1 - step)
        if not (np.abs(step) > 1e-8).any():
            break
    deviations[np.abs(step) > 1e-8] = np.nan
    for date in np.flatnonzero(~known[1:]) + 1:
        # So far from the money, any deviation that keeps on growing gives the same value.
        deviations[date] = deviations[date - 1] * 1.01
    by_target = np.where(known, 1 / found.by_deviation, 0.0)
    by_flow = np.where(known[:, None], -by_target[:, None] * found.by_flow, 0.0)
    return Fitted(deviations, by_target, by_flow)


def first_misfit(deviations: Floats) -> int | None:
    """The first date that no sigma(t) reaches, since variance would have to stand still or fall."""
    before = np.append(0.0, deviations[:-1])
    grows = before**2 <= deviations**2 * (1 - _FINENESS[-1] ** -2)
    return None if grows.all() else int(np.argmin(grows))


class Rolled(NamedTuple):
    value: float
    by_flow: Floats
    by_deviation: Floats


class _Date(NamedTuple):
    """One exercise date on its grid of states, in deviations."""

    states: Floats
    first: int
    bonds: Floats
    # The gain from exercise over the width of its rounding, and that gain's slope.
    ratio: Floats
    slope: Floats
    value: Floats
    # The chance of each state on the next date, from each here.
    moves: Floats | None


def bermudan(swap: SwapFlows, deviations: Floats, way: float, slopes: bool = False) -> Rolled:
    """Today's value, and if asked its derivatives. `way` is +1 for a payer."""
    values, begun = way * swap.values, int((deviations == 0).sum())
    by_flow, by_deviation, value = np.zeros_like(values), np.zeros_like(deviations), 0.0
    if dates := _roll_back(swap, values, deviations, begun):
        weights = density(dates[0].states) * (dates[0].states[1] - dates[0].states[0])
        value = max(float(weights @ dates[0].value), 0.0)
        if slopes:
            by_flow, by_deviation[begun:] = _roll_on(
                swap, values, deviations[begun:], dates, weights
            )
    for date in range(begun):
        if (now := float(values[swap.last >= date].sum())) > value:
            value, by_flow, by_deviation = now, (swap.last >= date).astype(float), 0 * by_deviation
    return Rolled(value, way * by_flow, by_deviation)


def _roll_back(swap: SwapFlows, values: Floats, deviations: Floats, begun: int) -> list[_Date]:
    dates: list[_Date] = []
    for date in reversed(range(begun, len(deviations))):
        # The grid must resolve the step that leads to it.
        fresh = np.sqrt(1 - (deviations[date - 1] / deviations[date]) ** 2) if date else 1.0
        points = next((count for count in _FINENESS if count * fresh >= 1), _FINENESS[-1])
        states = np.arange(-_REACH * points, _REACH * points + 1) / points
        first = int(np.searchsorted(swap.last, date))
        exposure = swap.loadings[first:] * deviations[date]
        bonds = np.exp(np.outer(states, exposure) - 0.5 * exposure**2)
        moves = None
        held: Floats = np.zeros(len(states))
        if dates:
            moves = _moves(states, dates[-1].states, deviations[date] / deviations[date + 1])
            held = moves @ dates[-1].value
        gain, slope = bonds @ values[first:] - held, np.zeros(len(states))
        slope[1:-1] = (gain[2:] - gain[:-2]) / 2
        # max(gain, 0) under a kernel with no variance: smooth, and right to the fourth order.
        width = _ROUNDING * np.abs(slope)
        ratio = np.clip(gain / (width + 1e-200), -30, 30)
        value = held + gain * ndtr(ratio) + 0.5 * width * density(ratio)
        dates.append(_Date(states, first, bonds, ratio, slope, value, moves))
    return dates[::-1]


def _moves(states: Floats, later: Floats, correlation: float) -> Floats:
    fresh = np.sqrt(1 - correlation**2)
    gaps = later / fresh - (correlation / fresh * states)[:, None]
    # Exponentials that underflow are slow, and these count for nothing long before.
    return np.exp(np.maximum(-0.5 * gaps * gaps, -60)) * (
        density(0) * (later[1] - later[0]) / fresh
    )


def _roll_on(
    swap: SwapFlows, values: Floats, deviations: Floats, dates: list[_Date], weights: Floats
) -> tuple[Floats, Floats]:
    """The adjoint of `_roll_back`: `weights` is what each state's value adds to today's."""
    by_flow, by_deviation = np.zeros(len(values)), np.zeros(len(dates))
    for at, (states, first, bonds, ratio, slope, _, moves) in enumerate(dates):
        bell, loadings = 0.5 * density(ratio), swap.loadings[first:]
        taken = weights * (ndtr(ratio) + ratio * bell)
        by_slope = (weights * bell * (1 - ratio**2) * _ROUNDING * np.sign(slope))[1:-1] / 2
        taken[2:] += by_slope
        taken[:-2] -= by_slope
        entered = taken @ bonds
        by_flow[first:] += entered
        by_exposure = (taken * states) @ bonds - entered * loadings * deviations[at]
        by_deviation[at] += by_exposure @ (values[first:] * loadings)
        if moves is not None:
            held, correlation = weights - taken, deviations[at] / deviations[at + 1]
            change = held @ _by_correlation(states, dates[at + 1], moves, correlation)
            by_deviation[at : at + 2] += change * np.array([1, -correlation]) / deviations[at + 1]
            weights = held @ moves
    return by_flow, by_deviation


def _by_correlation(states: Floats, later: _Date, moves: Floats, correlation: float) -> Floats:
    """The derivative of the value of holding on, from its first two moments in the next state."""
    level, first, second = (moves @ (later.value * later.states**power) for power in range(3))
    mean, variance = correlation * states, 1 - correlation**2
    spread = (second - 2 * mean * first + mean**2 * level) / variance
    return np.asarray((correlation * (level - spread) + states * (first - mean * level)) / variance)
