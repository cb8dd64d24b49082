"""The one pricing kernel: values = amounts @ exp(exponents @ z).

z holds the logarithm of every discount factor and spot rate in use. Equal terms are shared
between rows, so a whole book is two sparse matrices, and a new quote changes only z."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from pricing.arrays import Floats, Ints, distinct, distinct_rows
from pricing.curves.interpolation import Entries, Grid, Reader, make_reader, matrix_of, scaled
from pricing.curves.recipes import Source, names_in
from pricing.dates.days import TABLE_DAYS, Days, to_date
from pricing.terms import Terms

# A pay lag or a second calendar may carry a flow this far past a last node without remark.
EXTRAPOLATION_GRACE = 7


# Small enough that the real part is untouched, and the imaginary one is the exact derivative.
_COMPLEX_STEP = 1e-30


@dataclass(frozen=True, eq=False)
class _Payoffs:
    """The terms at `columns` are multiplied by a function of sums of the other terms."""

    function: Callable[..., Any]
    columns: Ints
    inputs: tuple[csr_array, ...]
    parameters: tuple[Floats, ...]

    def values(self, terms: Floats) -> Floats:
        parameters = (each if terms.ndim == 1 else each[:, None] for each in self.parameters)
        with np.errstate(all="ignore"):
            return self.function(*(matrix @ terms for matrix in self.inputs), *parameters)

    def derivatives(self, terms: Floats) -> csr_array:
        """Of each value, by every term."""
        given = [matrix @ terms for matrix in self.inputs]
        parts = []
        for place, matrix in enumerate(self.inputs):
            moved = [each + 1j * _COMPLEX_STEP * (at == place) for at, each in enumerate(given)]
            with np.errstate(all="ignore"):
                # A case with no value belongs to a trade that is reported, and counts for nothing.
                slope = np.nan_to_num(self.function(*moved, *self.parameters).imag / _COMPLEX_STEP)
            parts.append(scaled(matrix, rows=slope))
        return sum(parts[1:], parts[0])


@dataclass(frozen=True, eq=False)
class Kernel:
    # The points of z: `sources[source[i]]` on `day[i]`.
    sources: tuple[Source, ...]
    source: Ints
    day: Days
    exponents: csr_array  # terms by points
    amounts: csr_array  # rows by terms
    slopes: csr_array  # the same, per unit of each row's rate
    payoffs: tuple[_Payoffs, ...] = ()

    def terms(self, logs: Floats) -> Floats:
        """Each distinct term per unit of amount, from z. Columns of z are scenarios."""
        terms: Floats = self.exponents @ logs
        np.exp(terms, out=terms)
        for payoffs in self.payoffs:
            terms[payoffs.columns] *= payoffs.values(terms)
        return terms

    def take(self, rows: Ints) -> "Kernel":
        return replace(self, amounts=self.amounts[rows], slopes=self.slopes[rows])

    def on(self, grid: Grid) -> "Evaluator":
        return Evaluator(self, grid, make_reader(grid, self.sources, self.source, self.day))


@dataclass(frozen=True, eq=False)
class Evaluator:
    """A kernel tied to one layout of nodes, ready for any values of them."""

    kernel: Kernel
    grid: Grid
    reader: Reader

    def terms(self, nodes: Floats) -> Floats:
        return self.kernel.terms(self.reader.read(nodes))

    def values(self, nodes: Floats) -> Floats:
        return self.kernel.amounts @ self.terms(nodes)

    def gradient(self, nodes: Floats, terms: Floats, amounts: Floats) -> Floats:
        """The derivative by node of `amounts @ terms`."""
        if self.kernel.payoffs:
            amounts = amounts + amounts @ self._chain(nodes, terms)
        by_point = self._exponents_by_point @ (amounts * terms)
        if self.reader.is_linear:
            return self._weights_by_node @ by_point
        return by_point @ self.reader.jacobian(nodes)

    def jacobian(self, nodes: Floats, amounts: csr_array) -> Floats:
        """The derivative by node of every row of `amounts`."""
        terms = self.terms(nodes)
        if self.kernel.payoffs:
            amounts = amounts + amounts @ self._chain(nodes, terms)
        by_point = scaled(amounts, columns=terms) @ self.kernel.exponents
        return (by_point @ self.reader.jacobian(nodes)).toarray()

    def along(self, nodes: Floats, terms: Floats, direction: Floats) -> Floats:
        """Each row's derivative as the nodes move in `direction`."""
        moves = terms * (self.kernel.exponents @ (self.reader.jacobian(nodes) @ direction))
        if self.kernel.payoffs:
            moves += self._chain(nodes, terms) @ moves
        return self.kernel.amounts @ moves

    def _chain(self, nodes: Floats, terms: Floats) -> csr_array:
        """How each term moves with the others through its payoff: terms by terms."""
        logs, entries = self.reader.read(nodes), []
        for payoffs in self.kernel.payoffs:
            block = payoffs.derivatives(terms).tocoo()
            factors = np.exp(self.kernel.exponents[payoffs.columns] @ logs)
            entries.append((block.data * factors[block.row], payoffs.columns[block.row], block.col))
        return matrix_of(entries, (len(terms), len(terms)))

    @cached_property
    def _exponents_by_point(self) -> csr_array:
        return self.kernel.exponents.T.tocsr()

    @cached_property
    def _weights_by_node(self) -> csr_array:
        return self.reader.on_logs.T.tocsr()

    @cached_property
    def extrapolations(self) -> dict[str, Ints]:
        """Each remark on a curve read past its last node, with the rows that do so."""
        kernel, found = self.kernel, {}
        for name, days in self.grid.days.items():
            readers = [i for i, source in enumerate(kernel.sources) if name in names_in(source)]
            beyond = np.isin(kernel.source, readers) & (kernel.day > days[-1] + EXTRAPOLATION_GRACE)
            if beyond.any():
                terms = abs(kernel.exponents) @ beyond.astype(float)
                for payoffs in kernel.payoffs:
                    terms[payoffs.columns] += sum(abs(each) @ terms for each in payoffs.inputs)
                rows = np.flatnonzero(abs(kernel.amounts) @ terms + abs(kernel.slopes) @ terms)
                found[f"{name} is extrapolated beyond its last node, {to_date(days[-1])}"] = rows
        return found


def assemble(batches: Iterable[Terms], rows: int) -> Kernel:
    """Compile terms to a kernel with `rows` rows."""
    columns = _Columns()
    batches = list(filter(len, batches))
    plain = [terms for terms in batches if terms.payoff is None]
    curved = [terms for terms in batches if terms.payoff is not None]
    # The inputs of payoffs are further rows, so that they share terms with the rest.
    first_row, height = {}, rows
    for payoff in dict.fromkeys(terms.payoff for terms in curved if terms.payoff):
        first_row[payoff] = height
        for sums in payoff.inputs:
            plain += [terms.on_rows(height + np.arange(len(payoff))) for terms in filter(len, sums)]
            height += len(payoff)

    shapes: dict[object, list[Terms]] = defaultdict(list)
    for terms in plain:
        shapes[tuple((f.curve, f.power) for f in terms.factors), terms.spots].append(terms)
    for alike in shapes.values():
        columns.add(alike)
    places = [columns.add([terms], shared=False) for terms in curved]

    by_key = matrix_of(
        columns.exponents, (columns.count, max(len(columns.sources), 1) * TABLE_DAYS)
    )
    amounts, slopes = (
        matrix_of(each, (height, columns.count)) for each in (columns.amounts, columns.slopes)
    )
    payoffs = []
    for terms, place in zip(curved, places, strict=True):
        assert terms.payoff is not None and terms.case is not None
        starts = first_row[terms.payoff] + len(terms.payoff) * np.arange(len(terms.payoff.inputs))
        inputs = tuple(amounts[start + terms.case] for start in starts)
        parameters = tuple(each[terms.case] for each in terms.payoff.parameters)
        payoffs.append(_Payoffs(terms.payoff.function, place, inputs, parameters))
    if curved:
        amounts, slopes = amounts[:rows], slopes[:rows]
    return _kernel(tuple(columns.sources), by_key, amounts, slopes, payoffs)


class _Columns:
    """The distinct terms found so far, and the entries of the kernel's matrices."""

    def __init__(self) -> None:
        self.count = 0
        self.sources: dict[Source, int] = {}
        self.exponents: list[Entries] = []
        self.amounts: list[Entries] = []
        self.slopes: list[Entries] = []

    def add(self, alike: list[Terms], shared: bool = True) -> Ints:
        """Adds batches of one shape, and returns the column of each of their terms."""
        model, size = alike[0], sum(map(len, alike))
        days = [
            np.concatenate([t.factors[i].day for t in alike]) for i in range(len(model.factors))
        ]
        first = column = np.arange(size)
        if shared:
            first, column = distinct_rows(days or [np.zeros(size, dtype=np.int64)])
        column = column + self.count
        for terms, its in zip(
            alike, np.split(column, np.cumsum([len(t) for t in alike])), strict=False
        ):
            self.amounts.append((terms.amount, terms.row, its))
            if terms.slope is not None:
                self.slopes.append((terms.slope, terms.row, its))
        parts = [
            (source, weight * factor.power, day[first])
            for factor, day in zip(model.factors, days, strict=True)
            for source, weight in factor.curve.weights
        ] + [(pair, power, np.zeros_like(first)) for pair, power in model.spots]
        for source, power, day in parts:
            point = self.sources.setdefault(source, len(self.sources)) * TABLE_DAYS + day
            self.exponents.append(
                (np.full(len(day), float(power)), self.count + np.arange(len(day)), point)
            )
        self.count += len(first)
        return column


def join(kernels: Sequence[Kernel]) -> Kernel:
    """One kernel with the rows of all, in order. Nothing is compiled again."""
    if len(kernels) == 1:
        return kernels[0]
    sources = tuple(dict.fromkeys(source for kernel in kernels for source in kernel.sources))
    blocks = []
    for kernel in kernels:
        renamed = np.array([sources.index(source) for source in kernel.sources], dtype=np.int64)
        keys = renamed[kernel.source] * TABLE_DAYS + kernel.day
        old = kernel.exponents
        shape = old.shape[0], max(len(sources), 1) * TABLE_DAYS
        blocks.append(csr_array((old.data, keys[old.indices], old.indptr), shape=shape))
    offsets = np.cumsum([0] + [kernel.exponents.shape[0] for kernel in kernels]).tolist()
    placed = list(zip(kernels, offsets, strict=False))

    def moved(block: csr_array, offset: int) -> csr_array:
        # scipy's block_diag goes through coordinates, which takes three times the memory.
        entries = block.data, block.indices + offset, block.indptr
        return csr_array(entries, (block.shape[0], offsets[-1]))

    amounts = sparse.vstack([moved(k.amounts, offset) for k, offset in placed], format="csr")
    slopes = sparse.vstack([moved(k.slopes, offset) for k, offset in placed], format="csr")
    payoffs = [
        replace(
            each, columns=each.columns + offset, inputs=tuple(moved(m, offset) for m in each.inputs)
        )
        for kernel, offset in placed
        for each in kernel.payoffs
    ]
    return _kernel(sources, sparse.vstack(blocks, format="csr"), amounts, slopes, payoffs)


def _kernel(
    sources: tuple[Source, ...],
    by_key: csr_array,
    amounts: csr_array,
    slopes: csr_array,
    payoffs: list[_Payoffs],
) -> Kernel:
    """Keep only the points in use, out of one column for every source and day."""
    keys = by_key.indices.astype(np.int64)
    first, point = distinct(keys)
    compact = by_key.data, point.astype(np.int32), by_key.indptr.astype(np.int32)
    exponents = csr_array(compact, shape=(by_key.shape[0], len(first)))
    source, day = np.divmod(keys[first], TABLE_DAYS)
    return Kernel(sources, source, day, exponents, amounts, slopes, tuple(payoffs))
