"""What each product is made of, as its buyer holds it, and what each part pays."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from pricing.arrays import Floats
from pricing.options.cap_periods import Layout

Kind = Literal["swap", "cap", "floor", "digital-cap", "digital-floor"]
# Nearer than this to a barrier, a fixing is on it: the gap is the noise of binary fractions.
_ON_BARRIER = 1e-12


class Part(NamedTuple):
    """Rates are fractions, one a period. A swap that is bought pays fixed."""

    kind: Kind
    # Of the notional: positive if it is bought.
    share: Floats | float
    strike: Floats
    payout: Floats | float = 0.0
    # Whether it looks at every day's fixing, and not at the period's rate.
    daily: bool = False

    def pays(self, rate: Floats) -> Floats:
        """The yearly rate that it brings its holder once `rate` has fixed."""
        gain = (self.strike - rate) if self.kind.endswith("floor") else (rate - self.strike)
        if self.kind.startswith("digital"):
            return np.asarray(self.share * self.payout * np.heaviside(gain - _ON_BARRIER, 0))
        return np.asarray(self.share * (gain if self.kind == "swap" else np.maximum(gain, 0)))

    def options(self, gap: Floats) -> list[tuple[int, Floats, Floats | float]]:
        """As plain options: +1 for a caplet or −1 for a floorlet, its strike and how many. A
        digital is a spread of two, `gap` apart."""
        way = -1 if self.kind.endswith("floor") else 1
        if self.kind == "swap":
            return [(1, self.strike, self.share), (-1, self.strike, -self.share)]
        if not self.kind.startswith("digital"):
            return [(way, self.strike, self.share)]
        size, half = self.share * self.payout / gap, way * gap / 2
        return [(way, self.strike - half, size), (way, self.strike + half, -size)]


class _Levels(NamedTuple):
    """A trade's keys by period. Barriers take the same steps as its rate."""

    layout: Layout
    rate: Floats

    def barrier(self, key: str) -> Floats:
        return self.layout.each(key) + (self.layout.periods.rate - self.layout.each("rate"))

    def size(self, key: str) -> Floats:
        return self.layout.each(key)


def _knocked_out(at: _Levels) -> list[Part]:
    """What turns a rate held at `at.rate` into the fixing plus the penalty."""
    upper = at.barrier("upper")
    jump = upper - at.rate + at.size("penalty")
    return [Part("cap", -1, upper), Part("digital-cap", -1, upper, jump)]


def _kiko_collar(at: _Levels) -> list[Part]:
    lower = at.barrier("lower")
    knocked_in = [Part("floor", -1, lower), Part("digital-floor", -1, lower, at.rate - lower)]
    return [Part("cap", 1, at.rate), *_knocked_out(at), *knocked_in]


def _step_swap(at: _Levels) -> list[Part]:
    upper = at.barrier("upper")
    step = upper - at.rate
    sold = [Part("cap", -1, upper), Part("digital-cap", -1, upper + step, step)]
    return [Part("swap", 1, at.rate), *sold]


def _participating_swap(at: _Levels) -> list[Part]:
    share = at.size("participation")
    return [Part("swap", 1 - share, at.rate), Part("cap", share, at.rate)]


def _range_accrual(at: _Levels) -> list[Part]:
    lost = at.rate - at.size("outside_rate")
    bounds: dict[str, Kind] = {"lower": "digital-floor", "upper": "digital-cap"}
    given = [key for key in bounds if getattr(at.layout.trades[0], key) is not None]
    sold = [Part(bounds[key], -1, at.barrier(key), lost, daily=True) for key in given]
    return [Part("swap", -1, at.rate), *sold]


_PARTS: dict[str, Callable[[_Levels], list[Part]]] = {
    "cap": lambda at: [Part("cap", 1, at.rate)],
    "floor": lambda at: [Part("floor", 1, at.rate)],
    "collar": lambda at: [Part("cap", 1, at.rate), Part("floor", -1, at.barrier("floor_rate"))],
    "digital-cap": lambda at: [Part("digital-cap", 1, at.rate, at.size("payout"))],
    "digital-floor": lambda at: [Part("digital-floor", 1, at.rate, at.size("payout"))],
    "knock-out-swap": lambda at: [Part("swap", 1, at.rate), *_knocked_out(at)],
    "kiko-collar": _kiko_collar,
    "step-swap": _step_swap,
    "participating-swap": _participating_swap,
    "range-accrual": _range_accrual,
}


def parts_of(layout: Layout, move: Floats | float = 0.0) -> list[Part]:
    """With `move`, the parts as they would be with the trades' rate that much higher."""
    return _PARTS[layout.trades[0].product](_Levels(layout, layout.periods.rate + move))
