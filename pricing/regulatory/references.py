"""Finding prices, curves, spreads, indices and exchange rates among named series."""

import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.base import look_up
from models.errors import InputError
from models.regulation import COLON
from pricing.arrays import Floats

Dated = Mapping[date, float]
Series = Mapping[str, Dated]

# A node's term. Months and years count 30 and 360 days, and a bare number is days.
_TERM = r"[ _:-]+(\d{1,5}(?:\.\d{1,3})?) ?(|d|d[ií]as?|days?|w|wks?|m|mo|mes|meses|y|yrs?|a|años?)"
_DAYS = {"": 1, "d": 1, "w": 7, "m": 30, "y": 360, "a": 360}


class Level(NamedTuple):
    """A series' value, and the day that it is of."""

    name: str
    day: date
    value: float


@dataclass(frozen=True, eq=False)
class Curve:
    """One day's yields in %, by rising 30/360 days."""

    name: str
    day: date
    terms: Floats
    yields: Floats

    @cached_property
    def quadratic(self) -> Floats:
        """The least-squares parabola through every node, highest power first."""
        longest = self.terms[-1]
        fitted = np.polyfit(self.terms / longest, self.yields, 2)
        return np.asarray(fitted / [longest**2, longest, 1])

    def fitted(self, terms: Floats | int) -> Floats:
        return np.asarray(np.polyval(self.quadratic, terms))

    def spans(self, term: int) -> bool:
        return bool(self.terms[0] <= term <= self.terms[-1])


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


class References:
    """Names match whatever their case. A missing day takes one up to `carry` days older."""

    def __init__(self, series: Series, carry: int = 0) -> None:
        self._series, self._carry = series, carry
        self._names = {name: name for name in series}
        self._folded: dict[str, list[str]] = {}
        for name in self._names:
            self._folded.setdefault(folded(name), []).append(name)
        self._nodes: dict[str, dict[date, dict[float, float]]] = {}
        self._curves: dict[tuple[str, date], Curve] = {}

    def has(self, name: str) -> bool:
        return folded(name) in self._folded

    def named(self, name: str) -> Dated:
        if name in self._names:
            return self._series[name]
        if not self._names:
            raise InputError(f"there is no series {name!r}: import its history")
        alike = self._folded.get(folded(name), [])
        return self._series[alike[0] if len(alike) == 1 else look_up(self._names, name, "series")]

    def level(self, name: str, day: date) -> Level:
        values = self.named(name)
        known = self._latest(name, values, day)
        return Level(name, known, values[known])

    def curve(self, name: str, day: date) -> Curve:
        if name not in self._nodes:
            self._nodes[name] = self._gathered(name)
        if not self._nodes[name]:
            raise InputError(f"there is no curve {name!r}: it needs series named like '{name} 5Y'")
        known = self._latest(name, self._nodes[name], day)
        if (name, known) not in self._curves:
            terms, yields = np.array(sorted(self._nodes[name][known].items())).T
            self._curves[name, known] = Curve(name, known, terms, yields)
        return self._curves[name, known]

    def _gathered(self, curve: str) -> dict[date, dict[float, float]]:
        pattern = re.compile(re.escape(folded(curve)) + _TERM)
        nodes: dict[date, dict[float, float]] = {}
        for name in self._names:
            if found := pattern.fullmatch(folded(name)):
                term = float(found[1]) * _DAYS[found[2][:1]]
                for day, value in self._series[name].items():
                    if nodes.setdefault(day, {}).setdefault(term, value) != value:
                        raise InputError(f"{curve} has two yields at {term:g} days on {day}")
        return nodes

    def _latest(self, name: str, days: Container[date], day: date) -> date:
        for age in range(self._carry + 1):
            if (known := day - timedelta(age)) in days:
                return known
        raise InputError(f"{name} has no value on {day}")


def buying_rates(
    currencies: Iterable[str], given: Mapping[str, float], series: Series, day: date
) -> dict[str, float]:
    """Colones for a unit of each currency: as given, or else that very day's in its series."""
    rates, references = {COLON: 1.0, **given}, References(series)
    for currency in sorted(set(currencies) - set(rates)):
        pair = currency + COLON
        rates[currency] = references.named(pair).get(day, 0) if references.has(pair) else 0
        if rates[currency] <= 0:
            raise InputError(
                f"There is no buying rate of {currency} for {day}. Give one, or a series {pair}"
            )
    return rates
