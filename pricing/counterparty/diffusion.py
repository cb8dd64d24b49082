"""Hull-White rates in every currency and lognormal exchange rates, drawn with no stepping error.

Each currency has three states, all Gaussian martingales under the home currency's measure:

    Z = ∫ vol·e^(as) dW,   M = ∫ H(s) dZ,   X = the random part of its log exchange rate

where H(T) = (1 − e^(−aT))/a. A bond due at T, converted home and discounted along the path, is its
value today times exp(y − ½ Var y), with y = M − H(T)·Z + X. That fixes every drift, the quanto
terms of foreign rates and of the UF among them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.dates.days import Days

YEAR = 365
# The states of one currency, in order.
Z, M, X = range(STATES := 3)
# Two Gauss points integrate a step's covariance: exactly with no mean reversion, and else to
# the fourth order in the step.
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


class Driver(NamedTuple):
    """A currency's short rate, or a pair's exchange rate. The volatility is a fraction."""

    name: str
    vol: float
    source: str
    reversion: float = 0.0


@dataclass(frozen=True, eq=False)
class Dynamics:
    # The home currency comes first.
    currencies: tuple[str, ...]
    # One for each currency, then one for each pair.
    drivers: tuple[Driver, ...]
    correlation: Floats
    # Currencies by drivers: the power of each pair in the rate from that currency to home.
    routes: Floats
    notes: tuple[str, ...] = ()

    def duration(self, currency: int, years: Floats) -> Floats:
        """H, by which a bond's logarithm falls as Z rises."""
        return bond_duration(self.drivers[currency].reversion, years)


def bond_duration(reversion: float, years: Floats) -> Floats:
    return -np.expm1(-reversion * years) / reversion if reversion else years


@dataclass(frozen=True, eq=False)
class Diffusion:
    """The dynamics on the days that are needed. The first is today."""

    dynamics: Dynamics
    days: Days
    # Steps by states by independent shocks.
    loadings: Floats
    # Days by currencies, then that currency's states by themselves.
    covariance: Floats

    @property
    def size(self) -> int:
        return len(self.days) * STATES * len(self.dynamics.currencies)

    def draw(self, random: np.random.Generator, paths: int) -> Floats:
        """Every state on every day, with a column for each path."""
        steps, states, shocks = self.loadings.shape
        drawn = np.zeros((steps + 1, states, paths))
        for step, loadings in enumerate(self.loadings):
            np.matmul(loadings, random.standard_normal((shocks, paths)), out=drawn[step + 1])
            drawn[step + 1] += drawn[step]
        return drawn.reshape(-1, paths)

    def place(self, days: Days) -> Ints:
        return np.searchsorted(self.days, days)

    def first_state(self, currency: int, place: Ints) -> Ints:
        return (place * len(self.dynamics.currencies) + currency) * STATES

    def duration(self, currency: int, days: Days) -> Floats:
        return self.dynamics.duration(currency, (days - self.days[0]) / YEAR)

    def drift(self, currency: int, place: Ints, duration: Floats, converted: bool) -> Floats:
        """Of a bond's logarithm, in the home currency if it is `converted` and else in its own."""
        cov = self.covariance[:, currency]
        fixed = cov[:, M, M] + 2 * cov[:, M, X] + converted * cov[:, X, X]
        cross = cov[:, M, Z] + cov[:, Z, X]
        return duration * (cross[place] - duration * cov[place, Z, Z] / 2) - fixed[place] / 2

    def cash(self, currency: int, days: Days, states: Floats) -> Floats:
        """One unit on each of `days`, converted home and discounted, over its value today: on the
        paths of `states`, then on their mirror images."""
        place, duration = self.place(days), self.duration(currency, days)
        first = self.first_state(currency, place)
        logs = states[first + M] - duration[:, None] * states[first + Z] + states[first + X]
        growth = np.exp(logs)
        drift = np.exp(self.drift(currency, place, duration, True))[:, None]
        return np.hstack([drift * growth, drift / growth])


def diffusion_on(dynamics: Dynamics, days: Days) -> Diffusion:
    """`days` are distinct and in order, from today."""
    years = (days - days[0]) / YEAR
    steps, count = np.diff(years), len(dynamics.currencies)
    times = years[:-1, None] + steps[:, None] * _GAUSS
    vols = np.array([driver.vol for driver in dynamics.drivers])
    shocks = vols[:, None] * np.linalg.cholesky(dynamics.correlation)
    # Steps, currencies, states, Gauss points, shocks.
    loadings: Floats = np.zeros((len(steps), count, STATES, 2, len(vols)))
    for currency in range(count):
        growth = np.exp(dynamics.drivers[currency].reversion * times)
        weighted = growth * dynamics.duration(currency, times)
        loadings[:, currency, Z] = growth[..., None] * shocks[currency]
        loadings[:, currency, M] = weighted[..., None] * shocks[currency]
        loadings[:, currency, X] = dynamics.routes[currency] @ shocks
    loadings = loadings.reshape(len(steps), count, STATES, 2 * len(vols))
    loadings *= np.sqrt(steps / 2)[:, None, None, None]
    covariance = np.zeros((len(days), count, STATES, STATES))
    np.cumsum(loadings @ loadings.swapaxes(2, 3), axis=0, out=covariance[1:])
    flat = loadings.reshape(len(steps), count * STATES, 2 * len(vols))
    return Diffusion(dynamics, days, flat, covariance)
