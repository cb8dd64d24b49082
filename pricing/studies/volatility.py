"""Rolling, EWMA and GARCH volatility of a series' changes. Nothing is annualised."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pricing.arrays import Floats
from pricing.studies.eras import Test, levene
from pricing.studies.series import Series

WINDOW = 30
# A decay or a persistence this near to one is on the edge of what the model allows.
_EDGE = 0.9995


@dataclass(frozen=True, eq=False)
class Fitted:
    """A volatility for each change. It and the parameters are NaN if the fit did not converge."""

    path: Floats
    parameters: dict[str, float]
    persistence: float = np.nan

    @property
    def converged(self) -> bool:
        return bool(np.isfinite(self.path).all())

    @property
    def at_limit(self) -> bool:
        return self.persistence > _EDGE


def rolling(changes: Floats) -> Floats:
    """Of the latest `WINDOW` changes; NaN until there are so many."""
    path = np.full(len(changes), np.nan)
    if len(changes) >= WINDOW:
        path[WINDOW - 1 :] = np.lib.stride_tricks.sliding_window_view(changes, WINDOW).std(
            1, ddof=1
        )
    return path


def ewma(changes: Floats) -> Fitted:
    from arch.univariate import EWMAVariance  # noqa: PLC0415

    path, (decay,) = _fit(changes, EWMAVariance(lam=None), 1)
    return Fitted(path, {"lambda": decay}, decay)


def garch(changes: Floats) -> Fitted:
    from arch.univariate import GARCH  # noqa: PLC0415

    path, (omega, alpha, beta) = _fit(changes, GARCH(1, 0, 1), 3)
    parameters = {"omega": omega * float(changes.var(ddof=1)), "alpha": alpha, "beta": beta}
    return Fitted(path, parameters, alpha + beta)


def _fit(changes: Floats, process: object, size: int) -> tuple[Floats, list[float]]:
    """By maximum likelihood with no mean, from the sample variance, on changes of unit size."""
    from arch.univariate import ZeroMean  # noqa: PLC0415

    if (scale := changes.std(ddof=1)) > 1e-10:
        model = ZeroMean(changes / scale, volatility=process, rescale=False)
        with warnings.catch_warnings():
            # Convergence is read from the result.
            warnings.simplefilter("ignore")
            fit = model.fit(disp="off", backcast=1.0, show_warning=False)
        if not fit.convergence_flag and np.isfinite(fit.loglikelihood):
            return fit.conditional_volatility * scale, fit.params.tolist()
    return np.full(len(changes), np.nan), [np.nan] * size


@dataclass(frozen=True, eq=False)
class Era:
    changes: Series
    rolling: Floats
    ewma: Fitted
    garch: Fitted

    @property
    def measures(self) -> list[float]:
        """The standard deviation, then the mean of each path."""
        paths = self.rolling[WINDOW - 1 :], self.ewma.path, self.garch.path
        return [float(self.changes.values.std(ddof=1)), *(float(path.mean()) for path in paths)]


@dataclass(frozen=True, eq=False)
class Volatility:
    before: Era
    after: Era
    levene: Test
    ranked: Test

    @property
    def verdict(self) -> Literal["up", "down", "inconclusive"]:
        """A direction needs both tests to reject, and every measure that was fitted to agree."""
        moves = np.subtract(self.after.measures, self.before.measures)
        ways = set(np.sign(moves[np.isfinite(moves)]).tolist())
        if len(ways) > 1 or not (self.levene.rejects and self.ranked.rejects):
            return "inconclusive"
        return "up" if ways == {1} else "down"


def compare_volatility(series: Series, split: int) -> Volatility:
    """Each era is fitted by itself, and the change from one to the other belongs to neither."""
    changes = series.changes
    first_after = series.days[series.days >= split][:1]
    before, after = (
        Era(each, rolling(each.values), ewma(each.values), garch(each.values))
        for each in changes.where(~np.isin(changes.days, first_after)).eras(split, WINDOW)
    )
    samples = before.changes.values, after.changes.values
    return Volatility(before, after, levene(*samples), levene(*samples, ranked=True))
