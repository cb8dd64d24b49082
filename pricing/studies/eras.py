"""Tests of whether two samples differ. Every p-value is two-sided, and NaN where the samples do
not vary enough to have one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from pricing.arrays import Floats
from pricing.studies.series import FEWEST, Series, paired

SIGNIFICANCE = 0.05


class Test(NamedTuple):
    statistic: float
    p: float

    @property
    def rejects(self) -> bool:
        return self.p < SIGNIFICANCE


_UNDEFINED = Test(np.nan, np.nan)


@dataclass(frozen=True)
class Levels:
    counts: tuple[int, int]
    means: tuple[float, float]
    # The smaller of Mann and Whitney's two counts, and its Z with no continuity correction.
    u: float
    mann_whitney: Test
    welch: Test
    # From one observation to the next, within the eras.
    autocorrelation: float

    @property
    def change(self) -> float:
        """Of the mean, in %."""
        before, after = self.means
        return 100 * (after / before - 1) if before * after > 0 else np.nan


def compare_levels(before: Series, after: Series) -> Levels:
    from scipy import stats  # noqa: PLC0415

    first, second = before.values, after.values
    pairs, pooled = len(first) * len(second), np.concatenate([first, second])
    u = float(stats.mannwhitneyu(first, second, method="asymptotic").statistic)
    u = min(u, pairs - u)
    variance = pairs * (len(pooled) + 1) / 12 * stats.tiecorrect(stats.rankdata(pooled))
    z = (u - pairs / 2) / np.sqrt(variance) if variance > 0 else np.nan
    welch = _UNDEFINED
    if not (before.is_flat and after.is_flat):
        moments = (f for x in (second, first) for f in (x.mean(), x.std(ddof=1), len(x)))
        welch = Test(*map(float, stats.ttest_ind_from_stats(*moments, equal_var=False)))
    centred = np.concatenate([first - first.mean(), second - second.mean()])
    return Levels(
        counts=(len(first), len(second)),
        means=(float(first.mean()), float(second.mean())),
        u=u,
        mann_whitney=Test(float(z), float(2 * special.ndtr(z))),
        welch=welch,
        autocorrelation=_pearson(centred[1:], centred[:-1]),
    )


def _pearson(first: Floats, second: Floats) -> float:
    if len(first) < FEWEST or min(np.ptp(first), np.ptp(second)) < 1e-10:
        return np.nan
    return float(np.corrcoef(first, second)[0, 1])


def correlations(one: Series, other: Series, split: int) -> list[float]:
    """Pearson's, of the levels before and after, and then of the changes."""
    one, other = paired(one, other)
    eras = [(one.where(rows), other.where(rows)) for rows in (one.days < split, one.days >= split)]
    eras += [(first.changes, second.changes) for first, second in eras]
    return [_pearson(first.values, second.values) for first, second in eras]


class Paired(NamedTuple):
    days: int
    # Of the first less the second, with its 95% interval.
    mean: float
    low: float
    high: float
    test: Test


def paired_test(gaps: Series) -> Paired:
    count = len(gaps)
    if count < 2:
        return Paired(count, np.nan, np.nan, np.nan, _UNDEFINED)
    mean, error = float(gaps.values.mean()), float(gaps.values.std(ddof=1) / np.sqrt(count))
    if gaps.is_flat:
        return Paired(count, mean, mean, mean, _UNDEFINED)
    half = float(special.stdtrit(count - 1, 1 - SIGNIFICANCE / 2)) * error
    p = float(2 * special.stdtr(count - 1, -abs(mean / error)))
    return Paired(count, mean, mean - half, mean + half, Test(mean / error, p))


def levene(first: Floats, second: Floats, ranked: bool = False) -> Test:
    """Whether the variances are equal, by deviations from each mean; or the same on ranks."""
    from scipy import stats  # noqa: PLC0415

    if ranked:
        # Rounded, so that equal moves of a quote tie whatever level they start from.
        pooled = np.concatenate([first, second]).round(9)
        first, second = np.split(stats.rankdata(pooled), [len(first)])
    if max(np.ptp(np.abs(each - each.mean())) for each in (first, second)) < 1e-10:
        return _UNDEFINED
    return Test(*map(float, stats.levene(first, second, center="mean")))


def variance_interval(variance: float, count: int) -> tuple[float, float]:
    """At 95%, for a normal sample."""
    low, high = special.chdtri(count - 1, [SIGNIFICANCE / 2, 1 - SIGNIFICANCE / 2])
    return float((count - 1) * variance / low), float((count - 1) * variance / high)


def variance_ratio(first: float, first_count: int, second: float, second_count: int) -> Test:
    """The F test of the first variance over the second."""
    below = special.fdtr(first_count - 1, second_count - 1, first / second)
    above = special.fdtrc(first_count - 1, second_count - 1, first / second)
    return Test(first / second, float(2 * min(below, above)))
