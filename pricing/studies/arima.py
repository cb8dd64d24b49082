"""ARIMA models: the order of differencing by KPSS, then the rest by an information criterion."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from models.errors import InputError
from models.studies import Criterion
from pricing.arrays import Floats
from pricing.risk.scenarios import Progress, no_progress

MAX_ORDER, MAX_DIFFERENCES = 3, 2
# Above this, KPSS rejects at 5% that a series keeps to a level.
KPSS_LIMIT = 0.463
_ITERATIONS = 200


class Coefficient(NamedTuple):
    value: float
    error: float

    @property
    def interval(self) -> tuple[float, float]:
        return self.value - 1.96 * self.error, self.value + 1.96 * self.error

    def holds(self, other: "Coefficient") -> bool:
        return self.interval[0] <= other.value <= self.interval[1]


@dataclass(frozen=True)
class Arima:
    order: tuple[int, int, int]
    # The observations left after differencing.
    count: int
    # The logarithm of the exact Gaussian likelihood; NaN if the fit did not converge.
    likelihood: float
    # Of the innovations.
    variance: float = np.nan
    coefficients: dict[str, Coefficient] = field(default_factory=dict)

    @property
    def converged(self) -> bool:
        return bool(np.isfinite(self.likelihood))

    def score(self, criterion: Criterion) -> float:
        p, d, q = self.order
        size = p + q + 1 + (d == 0)
        small = 2 * size * (size + 1) / (self.count - size - 1) if criterion == "aicc" else 0
        return -2 * self.likelihood + size * (log(self.count) if criterion == "bic" else 2) + small

    @property
    def deviation(self) -> float:
        """That of the differenced series, which the model implies."""
        from statsmodels.tsa.arima_process import arma_acovf  # noqa: PLC0415

        if not self.converged:
            return np.nan
        ar, ma = (
            [each.value for name, each in self.coefficients.items() if name.startswith(kind)]
            for kind in ("ar", "ma")
        )
        return sqrt(arma_acovf(np.r_[1, -np.array(ar)], np.r_[1, ma], 1, self.variance)[0])

    def matches(self, other: "Arima") -> bool:
        """Whether the orders are equal, and each interval holds the other model's estimate."""
        pairs = zip(self.coefficients.values(), other.coefficients.values(), strict=False)
        return self.order == other.order and all(a.holds(b) and b.holds(a) for a, b in pairs)


@dataclass(frozen=True)
class Selection:
    # KPSS on the levels, then on each difference taken.
    kpss: list[float]
    tried: list[Arima]
    # None if no fit converged.
    best: Arima | None


def kpss(values: Floats) -> float:
    from statsmodels.tsa import stattools  # noqa: PLC0415

    with warnings.catch_warnings():
        # It warns of its table of p-values, which is not used.
        warnings.simplefilter("ignore")
        return float(stattools.kpss(values, "c", int(3 * sqrt(len(values)) / 13))[0])


def lowest(models: Sequence[Arima], criterion: Criterion) -> Arima | None:
    fitted = (model for model in models if model.converged)
    return min(fitted, key=lambda model: model.score(criterion), default=None)


def select_arima(
    values: Floats, criterion: Criterion = "aic", progress: Progress = no_progress
) -> Selection:
    statistics: list[float] = []
    for d in range(MAX_DIFFERENCES + 1):
        if np.ptp(differenced := np.diff(values, d)) < 1e-9:
            raise InputError("No model can be fitted to a series that does not vary in an era")
        statistics.append(kpss(differenced))
        if statistics[-1] <= KPSS_LIMIT:
            break
    orders, tried = list(product(range(MAX_ORDER + 1), repeat=2)), list[Arima]()
    for p, q in orders:
        progress(len(tried) / len(orders))
        tried.append(fit_arima(values, (p, d, q)))
    return Selection(statistics, tried, lowest(tried, criterion))


def fit_arima(values: Floats, order: tuple[int, int, int]) -> Arima:
    """There is a constant, the mean, only where nothing is differenced."""
    from statsmodels.tsa.arima.model import ARIMA  # noqa: PLC0415

    (p, d, q), moves = order, np.diff(values, order[1])
    # The optimiser's tolerances suit a sample of unit size.
    centre, scale = 0.0 if d else float(moves.mean()), float(moves.std())
    failed, sample = Arima(order, len(moves), np.nan), (moves - centre) / scale
    if not (p or q):
        variance = float(np.mean(sample**2)) * scale**2
        mean = {} if d else {"mean": Coefficient(centre, scale / sqrt(len(moves)))}
        likelihood = -len(moves) / 2 * (log(2 * np.pi * variance) + 1)
        return Arima(order, len(moves), likelihood, variance, mean)
    model = ARIMA(sample, order=(p, 0, q), trend="n" if d else "c", concentrate_scale=True)
    with warnings.catch_warnings():
        # Convergence is read from the result.
        warnings.simplefilter("ignore")
        try:
            fit = model.fit(method_kwargs={"maxiter": _ITERATIONS}, cov_type="opg")
            found = dict(zip(model.param_names, map(Coefficient, fit.params, fit.bse), strict=True))
        except (np.linalg.LinAlgError, ValueError):
            return failed
    # A filter that breaks down at a unit root skips observations, which flatters the likelihood.
    if not (fit.mle_retvals["converged"] and np.all(fit.llf_obs) and fit.scale > 0):
        return failed
    named = {name.replace(".L", ""): each for name, each in found.items()}
    if constant := named.pop("const", None):
        named["mean"] = Coefficient(centre + scale * constant.value, scale * constant.error)
    return replace(
        failed,
        likelihood=float(fit.llf) - len(moves) * log(scale),
        variance=float(fit.scale) * scale**2,
        coefficients=named,
    )
