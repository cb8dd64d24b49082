"""Terms: amounts times products of discount factors and spot rates. Every linear flow is a sum
of them, and products are priced by writing that sum down."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from models.errors import InputError
from pricing.arrays import Floats, Ints, Mask
from pricing.curves.recipes import Curve
from pricing.dates.days import Days

# Small enough that the real part is untouched, and the imaginary one is the exact derivative.
COMPLEX_STEP = 1e-30
_BELOW_ZERO = "a lognormal volatility needs rates above zero. Give a shift, or a normal volatility"


class Factor(NamedTuple):
    curve: Curve
    day: Days
    power: int


class Model(ABC):
    """A multiplier that is no product of factors, such as an option's value. It reads `size`
    inputs, each a sum of plain terms, and gives one value a case: NaN where it has none."""

    @property
    @abstractmethod
    def sums(self) -> Sequence["Terms"]:
        """Their rows are the inputs."""

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    @abstractmethod
    def reads(self) -> Floats | csr_array:
        """Cases by inputs: one where the case depends on the input, and else zero."""

    @abstractmethod
    def values(self, inputs: Floats) -> Floats: ...

    @abstractmethod
    def derivatives(self, inputs: Floats) -> Floats | csr_array:
        """Cases by inputs."""

    def scenarios(self, inputs: Floats) -> Floats:
        """The values for each column of `inputs`."""
        return np.stack([self.values(column) for column in inputs.T], axis=1)

    def problem(self, inputs: Floats, case: int) -> InputError:
        """Why a case has no value, and what to change."""
        return InputError(_BELOW_ZERO, "vol")


@dataclass(frozen=True, eq=False)
class Payoff(Model):
    """A model in which every case is one formula of a few inputs of its own.

    `function` takes the value of each input, then the parameters, one entry a case. It must be
    analytic and accept complex numbers: that is how it is differentiated."""

    function: Callable[..., Any]
    # Each input is a sum of plain terms, whose rows are the cases.
    inputs: tuple[Sequence["Terms"], ...]
    parameters: tuple[Floats, ...]

    def __len__(self) -> int:
        return len(self.parameters[0])

    @property
    def sums(self) -> Sequence["Terms"]:
        cases = np.arange(len(self))
        return [
            terms.on_rows(cases + place * len(self))
            for place, parts in enumerate(self.inputs)
            for terms in parts
        ]

    @property
    def size(self) -> int:
        return len(self) * len(self.inputs)

    @property
    def reads(self) -> csr_array:
        return self._by_case(np.ones(self.size))

    def values(self, inputs: Floats) -> Floats:
        return self.function(*np.split(inputs, len(self.inputs)), *self.parameters)

    def scenarios(self, inputs: Floats) -> Floats:
        columns = (each[:, None] for each in self.parameters)
        return self.function(*np.split(inputs, len(self.inputs)), *columns)

    def derivatives(self, inputs: Floats) -> csr_array:
        given, slopes = np.split(inputs, len(self.inputs)), []
        for place in range(len(given)):
            moved = [each + 1j * COMPLEX_STEP * (at == place) for at, each in enumerate(given)]
            slopes.append(self.function(*moved, *self.parameters).imag / COMPLEX_STEP)
        return self._by_case(np.stack(slopes, axis=1).ravel())

    def _by_case(self, entries: Floats) -> csr_array:
        count = len(self.inputs)
        columns = np.arange(self.size).reshape(count, -1).T.ravel()
        return csr_array(
            (entries, columns, count * np.arange(len(self) + 1)), (len(self), self.size)
        )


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
    payoff: Model | None = None
    case: Ints | None = None

    @classmethod
    def ones(cls, size: int) -> Self:
        return cls(np.arange(size), np.ones(size))

    def __len__(self) -> int:
        return len(self.row)

    def _but(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, at a fifth of its cost: one trade takes hundreds."""
        terms = object.__new__(type(self))
        vars(terms).update(vars(self), **changes)
        return terms

    def times(self, curve: Curve, day: Days, power: int = 1) -> Self:
        return self._but(factors=(*self.factors, Factor(curve, day, power)))

    def growing(self, curve: Curve, start: Days, end: Days) -> Self:
        """Times what one unit grows to from `start` to `end`."""
        return self.times(curve, start).times(curve, end, -1)

    def at_spot(self, pair: str, power: int) -> Self:
        powers = Counter(dict(self.spots))
        powers[pair] += power
        return self._but(spots=tuple(sorted(item for item in powers.items() if item[1])))

    def scaled(self, by: Floats | float) -> Self:
        slope = None if self.slope is None else self.slope * by
        return self._but(amount=self.amount * by, slope=slope)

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
        return self._but(
            row=self.row[kept],
            amount=self.amount[kept],
            slope=None if self.slope is None else self.slope[kept],
            case=None if self.case is None else self.case[kept],
            factors=tuple(factor._replace(day=factor.day[kept]) for factor in self.factors),
        )

    def on_rows(self, rows: Ints) -> Self:
        """The same terms, with row i renamed `rows[i]`."""
        return self._but(row=rows[self.row])
