"""What every grid of volatilities shares: its quotes' places, and interpolation between them."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from models.errors import InputError, QuoteError, listed
from models.marks import parse_cell
from models.quotes import Quote
from models.volatility import LIKELY, VolatilityRule, misfit
from pricing.arrays import Floats, Ints, Mask, ragged
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.options.formulas import NORMAL
from pricing.options.smiles import Smiles
from pricing.terms import Terms

# Strikes closer than this are one strike.
SAME_STRIKE = 1e-10
_NAMED_PROBLEMS, _NAMED_QUOTES = 3, 24


class Between(NamedTuple):
    """Places that lie `share` of the way from one knot to another."""

    low: Ints
    high: Ints
    share: Floats

    @classmethod
    def at(cls, position: Floats) -> "Between":
        """From fractional numbers of knots."""
        low = np.floor(position).astype(np.int64)
        return cls(low, np.ceil(position).astype(np.int64), position - low)

    def of(self, values: Floats) -> Floats:
        return values[self.low] + self.share * (values[self.high] - values[self.low])

    @property
    def sides(self) -> list[tuple[Ints, Floats]]:
        """Each of the two knots, with its weight."""
        return [(self.low, 1 - self.share), (self.high, self.share)]


class Rows:
    """Knots in rows, such as the strikes of each maturity. Each row may have its own."""

    def __init__(self, row: Ints, level: Floats) -> None:
        order = np.lexsort((level, row))
        self.level, self.counts = level, np.bincount(row)
        place = ragged(self.counts)
        self._knots = np.zeros((len(self.counts), self.counts.max()), dtype=np.int64)
        self._levels = np.full(self._knots.shape, np.inf)
        self._knots[place], self._levels[place] = order, level[order]

    def locate(self, row: Ints, level: Floats) -> Between:
        """Beyond a row's ends, both knots are the nearest one."""
        passed = (self._levels[row] <= level[..., None]).sum(axis=-1)
        low = self._knots[row, np.maximum(passed - 1, 0)]
        high = self._knots[row, np.minimum(passed, self.counts[row] - 1)]
        width = np.where(low == high, 1.0, self.level[high] - self.level[low])
        return Between(low, high, np.where(low == high, 0.0, (level - self.level[low]) / width))

    def outside(self, found: Between, level: Floats, grace: float) -> Mask:
        return np.asarray(np.abs(found.of(self.level) - level) > grace)


class VolatilityGrid(Smiles):
    def __init__(self, rule: VolatilityRule, quotes: Sequence[Quote], today: int) -> None:
        self.name, self.rule, self.today = quotes[0].instrument, rule, today
        self.tenors = [quote.tenor for quote in quotes]
        self.places = [parse_cell(tenor) for tenor in self.tenors]
        normal = rule.vol_type == "normal"
        # The size of one unit of a quote, and the shift as `option_value` takes it.
        self.unit = BASIS_POINT if normal else PERCENT
        self.shift = NORMAL if normal else rule.shift * PERCENT

    @abstractmethod
    def warnings(self, inputs: Floats, levels: Floats) -> list[QuoteError]:
        """The arbitrages that the quotes allow."""

    def refusal(self, problems: Iterable[tuple[int, str]]) -> QuoteError:
        """From the number of each quote at fault, and what is wrong with it."""
        found: dict[str, list[str]] = {}
        for at, reason in problems:
            found.setdefault(reason, []).append(self.tenors[at])
        lines = [f"{self.name} {_some(tenors)}: {reason}" for reason, tenors in found.items()]
        keys = [(self.name, tenor) for tenors in found.values() for tenor in tenors]
        return QuoteError(listed(lines, _NAMED_PROBLEMS), keys)

    def refuse(self, wrong: Mask | Sequence[bool], reason: str) -> None:
        if np.any(wrong):
            raise self.refusal((at, reason) for at in np.flatnonzero(wrong).tolist())

    def refuse_repeats(self, places: Iterable[object]) -> None:
        """One place can be spelt in two ways, as 12M and 1Y are."""
        seen: dict[object, int] = {}
        for at, place in enumerate(places):
            if (first := seen.setdefault(place, at)) != at:
                raise InputError(
                    f"{self.tenors[first]} and {self.tenors[at]} are one quote: remove one"
                )

    def check_sizes(self, levels: Floats, whole: Mask | bool = True) -> None:
        """`whole` marks the quotes that are volatilities, and no differences between two."""
        low, high = LIKELY[self.rule.vol_type]
        if len(wrong := np.flatnonzero(((levels < low) | (levels > high)) & whole).tolist()):
            raise self.refusal((at, misfit(levels[at], self.rule.vol_type)) for at in wrong)

    def unreachable(self, quote: int, forward: float) -> QuoteError:
        reason = (
            f"its forward rate is {forward / PERCENT:.3f}%, too low for a shift of "
            f"{self.rule.shift:g}%. Quote normal volatilities, or raise the grid's shift in the "
            "conventions"
        )
        return self.refusal([(quote, reason)])

    def mixed(self, parts: Iterable[tuple[Ints, Floats]]) -> list[Terms]:
        """A weighted sum of cells for each case."""
        return [
            self.cell(Terms(np.arange(len(cell)), weight), cell).where(weight != 0)
            for cell, weight in parts
        ]

    def strike_arbitrage(self, quotes: Ints, strikes: Floats, calls: Floats) -> list[QuoteError]:
        """Among calls of one expiry, whose prices must fall with the strike, and ever less."""
        order = np.argsort(strikes)
        order = order[np.diff(strikes[order], prepend=-np.inf) > SAME_STRIKE]
        quotes, slopes = quotes[order], np.diff(calls[order]) / np.diff(strikes[order])
        names, noise = [self.tenors[at] for at in quotes], 1e-9
        rising = [
            (quotes[at + 1], f"it costs more than {names[at]}, whose strike is lower")
            for at in np.flatnonzero(slopes > noise)
        ]
        bent = [
            (quotes[at + 1], f"its price is not convex between {names[at]} and {names[at + 2]}")
            for at in np.flatnonzero(np.diff(slopes) < -noise)
        ]
        return [self.refusal([each]) for each in rising + bent]


def _some(tenors: list[str]) -> str:
    return ", ".join(tenors[:_NAMED_QUOTES] + ["…"] * (len(tenors) > _NAMED_QUOTES))
