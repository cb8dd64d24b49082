"""What moves a discount rate, and what discounting on the wrong curve costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats
from pricing.dates.days import Days
from pricing.linear.legs import PERCENT
from pricing.studies.daily_curves import DailyCurves
from pricing.studies.series import FEWEST, Series
from pricing.studies.strips import Strip


@dataclass(frozen=True, eq=False)
class VarianceSplit:
    """A rate's daily variance to first order, from that of its factors. In bp."""

    factors: Sequence[str]
    sensitivities: Floats
    covariance: Floats

    @property
    def variance(self) -> float:
        return float(self.sensitivities @ self.covariance @ self.sensitivities)

    @property
    def deviations(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def shares(self) -> Floats:
        """In %."""
        parts = self.sensitivities * (self.covariance @ self.sensitivities)
        return 100 * parts / (self.variance or np.nan)

    @property
    def standardised(self) -> "VarianceSplit":
        """As if every factor that moves at all moved as much."""
        sizes = np.where(self.deviations > 1e-10, self.deviations, np.inf)
        correlation = self.covariance / np.outer(sizes, sizes)
        return VarianceSplit(self.factors, self.sensitivities, correlation)


@dataclass(frozen=True, eq=False)
class Tracking:
    """One era's daily changes of the rate, and those that its factors give. In bp."""

    split: VarianceSplit
    days: Days
    actual: Floats
    first_order: Floats

    @property
    def explained(self) -> float:
        """The share of the actual variance that is tracked, in %."""
        missed = float(np.var(self.actual - self.first_order))
        return 100 * (1 - missed / (float(np.var(self.actual)) or np.nan))


def sensitivities(curves: DailyCurves, column: int) -> Floats:
    """Of each day's discount zero rate to the whole basis, and in a second row to the par rates."""

    def zero(par: float, basis: float) -> Floats:
        strip = curves.construct(curves.par + par / 100, curves.basis + basis, curves.recreated)
        return curves.zeros(strip)[:, column] * 100

    return np.array([zero(0, 1) - zero(0, -1), zero(1, 0) - zero(-1, 0)]) / 2


def split_variance(
    curves: DailyCurves, column: int, split: int, given: Sequence[float] = ()
) -> list[Tracking]:
    """For each era: the parts of the basis as it was mostly quoted then, and last the par rate.
    `given` replaces the sensitivities: one for each factor, or for all the parts and par."""
    zero, slopes = curves.zeros(curves.discount)[:, column] * 100, sensitivities(curves, column)
    short = np.zeros(len(zero), dtype=bool)
    if curves.short_basis is not None:
        short = np.isfinite(curves.short_basis[:, column])
    found = []
    for era in (curves.days < split, curves.days >= split):
        parts = {"basis": curves.basis[:, column]}
        if curves.chains and short[era].sum() <= era.sum() / 2:
            chain = max(curves.chains, key=lambda c: np.isfinite(curves.chains[c][0, era]).sum())
            parts = dict(zip(chain, curves.chains[chain][:, :, column], strict=True))
        levels = np.array([zero, *parts.values(), curves.par[:, column] * 100])
        known = era & np.isfinite(levels).all(axis=0) & np.isfinite(slopes).all(axis=0)
        actual, *moves = (Series("", curves.days, each).where(known).changes for each in levels)
        if len(actual) < FEWEST:
            raise InputError(
                f"An era has {len(actual)} daily changes of this rate and its factors, and this "
                f"needs {FEWEST}. Choose another date or tenor"
            )
        weights = np.array(given or slopes[:, known].mean(axis=1))
        if len(weights) == 2:
            weights = np.repeat(weights, [len(parts), 1])
        if len(weights) != len(moves):
            raise InputError(
                f"give two, for the basis and the par rate, or {len(moves)}: one a factor",
                "sensitivities",
            )
        changes = np.array([each.values for each in moves])
        shares = VarianceSplit([*parts, "par"], weights, np.cov(changes))
        found.append(Tracking(shares, actual.days, actual.values, weights @ changes))
    return found


@dataclass(frozen=True, eq=False)
class Impact:
    """One entry a day, from using a wrong curve in place of the right one."""

    # Of the zero rate, in bp.
    gap: Floats
    # On the value of one flow, in %.
    flow: Floats
    # On the legs of that day's par swap, in % of its notional.
    fixed: Floats
    floating: Floats


def flow_impact(gap: Floats, years: Floats | float) -> Floats:
    """In % of a flow's value, from a gap in points between two continuous rates."""
    return np.expm1(-gap * PERCENT * years) / PERCENT


def impact(curves: DailyCurves, column: int, wrong: Strip, right: Strip) -> Impact:
    swaps, projection = curves.swaps, curves.projection
    gap = 100 * (curves.zeros(wrong) - curves.zeros(right))
    fixed = curves.par * (swaps.annuity(wrong) - swaps.annuity(right))
    floating = (swaps.floating(projection, wrong) - swaps.floating(projection, right)) / PERCENT
    flow = np.expm1(wrong.on(swaps.end) - right.on(swaps.end)) / PERCENT
    known = np.isfinite(gap[:, column])
    return Impact(*(np.where(known, e[:, column], np.nan) for e in (gap, flow, fixed, floating)))
