"""Hagan's SABR smile, pinned to the volatility at the money, and its fit to quoted points.

Every formula takes complex numbers too, so that it can be differentiated."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pricing.arrays import Floats
from pricing.terms import COMPLEX_STEP

# The fit's unknowns are the skew, rho × nu, and the bend, nu²(1 − rho²). A smile is nearly
# linear in them, and any bend above this floor keeps rho within ±1.
_LEAST_BEND = 1e-4
_MOST_STEPS = 200
_LAST_STEP = 1e-11
_NUDGE = 1e-6
# Nearer the lowest rate than this share of the forward, the expansion means nothing.
_LOWEST_STRIKE = 0.01

# From the skews, the bends and each smile's own figures, to the gap at each of its points. The
# last two axes are smiles by points, or smiles by figures.
Gaps = Callable[[Any, Any, Any], Any]


@dataclass(frozen=True)
class Sabr:
    beta: float
    shift: float
    # Whether its volatilities are Bachelier's, or else Black's on the shifted rate.
    normal: bool

    @property
    def is_arithmetic(self) -> bool:
        """Whether only the strike's distance from the forward matters, whatever their signs."""
        return self.normal and not self.beta

    def alpha(self, forward: Any, years: Any, money: Any, rho: Any, nu: Any) -> Any:
        """That which gives the volatility `money` at the money; NaN if none does."""
        linear = 1 + years * (2 - 3 * rho**2) * nu**2 / 24
        if self.is_arithmetic:
            return np.where(np.real(linear) > 0, money / linear, np.nan)
        level = forward + self.shift
        level = np.where(np.real(level) > 0, level, np.nan)
        target = money / level if self.normal else money
        square, cube = years * rho * self.beta * nu / 4, years * self._curvature
        root = target
        for _ in range(8):
            gap = root * (linear + root * (square + root * cube)) - target
            root = root - gap / (linear + root * (2 * square + 3 * root * cube))
        found = (np.real(root) > 0) & (abs(np.real(gap)) < 1e-7 * np.real(target))
        return np.where(found, root, np.nan) * level ** (1 - self.beta)

    def vol(self, forward: Any, strike: Any, years: Any, money: Any, rho: Any, nu: Any) -> Any:
        alpha = self.alpha(forward, years, money, rho, nu)
        if self.is_arithmetic:
            return money * _skewing(nu * (forward - strike) / alpha, rho)
        high, level = forward + self.shift, strike + self.shift
        lowest = _LOWEST_STRIKE * high
        level = np.where(np.real(level) > np.real(lowest), level, lowest)
        distance = np.log(high / level)
        local = alpha / (high * level) ** ((1 - self.beta) / 2)
        drift = self._curvature * local**2 + rho * self.beta * nu * local / 4
        black = local * _skewing(nu * distance / local, rho) / _series((1 - self.beta) * distance)
        vol = black * (1 + years * (drift + (2 - 3 * rho**2) * nu**2 / 24))
        return vol * np.sqrt(high * level) * _series(distance) if self.normal else vol

    @property
    def _curvature(self) -> float:
        return ((1 - self.beta) ** 2 - self.normal) / 24


def _series(x: Any) -> Any:
    return 1 + x**2 / 24 + x**4 / 1920


def _skewing(z: Any, rho: Any) -> Any:
    """Hagan's z/x(z). Near the money that is 0/0, so its series stands in."""
    near = abs(np.real(z)) < 1e-3
    far = np.where(near, 1.0, z)
    # The function is even in z and rho together, and this half of it has no cancellation.
    way = np.where(np.real(far) > 0, 1.0, -1.0)
    far, tilt = way * far, way * rho
    exact = far / np.log((np.sqrt(1 - 2 * tilt * far + far**2) + far - tilt) / (1 - tilt))
    cubic = (2 - 3 * rho**2) / 12 + z * rho * (5 - 6 * rho**2) / 24
    return np.where(near, 1 + z * (z * cubic - rho / 2), exact)


def rho_and_nu(skew: Any, bend: Any) -> tuple[Any, Any]:
    nu = np.sqrt(skew**2 + bend)
    return skew / nu, nu


def fit_smiles(gaps: Gaps, own: Floats, years: Floats) -> Floats:
    """The skew and bend of least squares, a row for each smile; NaN where none is found."""
    found = np.column_stack([np.zeros(len(years)), 0.2 / (years + 0.05)])
    best, least = found, np.full(len(years), np.inf)
    step = np.zeros_like(found)
    for _ in range(_MOST_STEPS):
        gap, slopes = _linearised(gaps, found, own)
        size = (gap**2).sum(axis=-1)
        # Near the optimum, rounding alone may make a good step look bad.
        better = size <= least * (1 + 1e-9) + 1e-28
        best, least = np.where(better[:, None], found, best), np.where(better, size, least)
        step = np.where(better[:, None], _step(gap, slopes, found), step / 2)
        found = best + step
        found[:, 1] = np.maximum(found[:, 1], _LEAST_BEND)
        moving = (abs(step) > _LAST_STEP * (1 + abs(best))).any(axis=1)
        if not moving.any():
            break
    return np.where((moving | np.isinf(least))[:, None], np.nan, found)


def fit_slopes(gaps: Gaps, found: Floats, own: Floats) -> Floats:
    """Smiles by (skew, bend) by figures of `own`. The squares' gradient stays zero as they move."""
    given = np.hstack([found, own])
    count = given.shape[1]
    nudges = _NUDGE * np.eye(count)[:, None, :] * np.maximum(abs(given), 1e-2)
    moved = np.stack([given + nudges, given - nudges])
    gap, slopes = _linearised(gaps, moved[..., :2], moved[..., 2:])
    up, down = (gap * slopes).sum(axis=-1).transpose(1, 3, 0, 2)
    second = (up - down) / (2 * nudges.sum(axis=0))[:, None, :]
    floored = found[:, 1] <= _LEAST_BEND * (1 + 1e-9)
    second[floored, 1] = np.eye(count)[1]
    return np.asarray(-np.linalg.solve(second[..., :2], second[..., 2:]), dtype=float)


def _linearised(gaps: Gaps, found: Floats, own: Floats) -> tuple[Floats, Floats]:
    """The gaps, and on a new first axis their derivatives by skew and by bend."""
    moved = np.stack([found + 1j * COMPLEX_STEP * way for way in np.eye(2)])
    gap = gaps(moved[..., :1], moved[..., 1:], own)
    return gap[0].real, gap.imag / COMPLEX_STEP


def _step(gap: Floats, slopes: Floats, found: Floats) -> Floats:
    """Gauss-Newton's, with the bend kept above its floor."""
    (a, b), (_, c) = np.einsum("isp,jsp->ijs", slopes, slopes)
    by_skew, by_bend = (slopes * gap).sum(axis=-1)
    bend = found[:, 1]
    more = (b * by_skew - a * by_bend) / (a * c - b * b)
    more = np.clip(more, np.maximum(bend / 20, _LEAST_BEND) - bend, 4 * bend + 0.1)
    return np.column_stack([-(by_skew + b * more) / a, more])
