"""Terms: amounts times products of discount factors and spot rates. Every linear flow is a sum
of them, and products are priced by writing that sum down."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from pricing.arrays import Floats, Ints, Mask
from pricing.curves.recipes import Curve
from pricing.dates.days import Days


class Factor(NamedTuple):
    curve: Curve
    day: Days
    power: int


@dataclass(frozen=True, eq=False)
class Payoff:
    """A multiplier that is no product of factors, such as a swap rate with its convexity.

    `function` takes the value of each input, then the parameters, one entry a case. It must be
    analytic and accept complex numbers: that is how the kernel differentiates it."""

    function: Callable[..., Any]
    # Each input is a sum of plain terms, whose rows are the cases.
    inputs: tuple[Sequence["Terms"], ...]
    parameters: tuple[Floats, ...]

    def __len__(self) -> int:
        return len(self.parameters[0])


@dataclass(frozen=True)
class Terms:
    """A batch of terms of one shape. `row` says which flow or trade each belongs to."""

    row: Ints
    amount: Floats
    # The change in `amount` per unit of the trade's rate, where there is one.
    slope: Floats | None = None
    factors: tuple[Factor, ...] = ()
    spots: tuple[tuple[str, int], ...] = ()
    # With a payoff, each term is also multiplied by its case of it.
    payoff: Payoff | None = None
    case: Ints | None = None

    @classmethod
    def ones(cls, size: int) -> Self:
        return cls(np.arange(size), np.ones(size))

    def __len__(self) -> int:
        return len(self.row)

    def times(self, curve: Curve, day: Days, power: int = 1) -> Self:
        return replace(self, factors=(*self.factors, Factor(curve, day, power)))

    def growing(self, curve: Curve, start: Days, end: Days) -> Self:
        """Times what one unit grows to from `start` to `end`."""
        return self.times(curve, start).times(curve, end, -1)

    def at_spot(self, pair: str, power: int) -> Self:
        powers = Counter(dict(self.spots))
        powers[pair] += power
        return replace(self, spots=tuple(sorted(item for item in powers.items() if item[1])))

    def scaled(self, by: Floats | float) -> Self:
        slope = None if self.slope is None else self.slope * by
        return replace(self, amount=self.amount * by, slope=slope)

    def linked(self, link: "Terms") -> Self:
        """Times the factors and spot rates of `link`, which has one term for every row."""
        terms = self
        for curve, day, power in link.factors:
            terms = terms.times(curve, day[self.row], power)
        for pair, power in link.spots:
            terms = terms.at_spot(pair, power)
        return terms

    def where(self, chosen: Mask) -> Self:
        if chosen.all():
            return self
        kept = np.flatnonzero(chosen)
        return replace(
            self,
            row=self.row[kept],
            amount=self.amount[kept],
            slope=None if self.slope is None else self.slope[kept],
            case=None if self.case is None else self.case[kept],
            factors=tuple(factor._replace(day=factor.day[kept]) for factor in self.factors),
        )

    def on_rows(self, rows: Ints) -> Self:
        """The same terms, with row i renamed `rows[i]`."""
        return replace(self, row=rows[self.row])
