"""The one pricing kernel: values = amounts @ exp(exponents @ z).

z holds the logarithm of every discount factor and spot rate in use. Equal terms are shared
between rows, so a whole book is two sparse matrices, and a new quote changes only z."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from pricing.arrays import Floats, Ints, distinct, distinct_rows
from pricing.curves.interpolation import Grid, Reader, make_reader, matrix_of, scaled
from pricing.curves.recipes import Cheapest, Source
from pricing.dates.days import TABLE_DAYS, Days, to_date
from pricing.terms import Terms

# A pay lag or a second calendar may carry a flow this far past a last node without remark.
EXTRAPOLATION_GRACE = 7


@dataclass(frozen=True, eq=False)
class Kernel:
    # The points of z: `sources[source[i]]` on `day[i]`.
    sources: tuple[Source, ...]
    source: Ints
    day: Days
    exponents: csr_array  # terms by points
    amounts: csr_array  # rows by terms
    slopes: csr_array  # the same, per unit of each row's rate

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
        """Each distinct term per unit of amount. Columns of `nodes` are scenarios."""
        logs: Floats = self.kernel.exponents @ self.reader.read(nodes)
        return np.exp(logs, out=logs)

    def values(self, nodes: Floats) -> Floats:
        return np.asarray(self.kernel.amounts @ self.terms(nodes))

    def gradient(self, nodes: Floats, weighted_terms: Floats) -> Floats:
        """The derivative by node of the sum of `weighted_terms`, each a term times its amount."""
        by_point = self._exponents_by_point @ weighted_terms
        if self.reader.is_linear:
            return np.asarray(self._weights_by_node @ by_point)
        return np.asarray(by_point @ self.reader.jacobian(nodes))

    def jacobian(self, nodes: Floats, amounts: csr_array) -> Floats:
        """The derivative by node of every row of `amounts`."""
        by_point = scaled(amounts, columns=self.terms(nodes)) @ self.kernel.exponents
        return np.asarray((by_point @ self.reader.jacobian(nodes)).toarray())

    def along(self, nodes: Floats, direction: Floats) -> Floats:
        """Each row's derivative as the nodes move in `direction`."""
        moves = self.kernel.exponents @ (self.reader.jacobian(nodes) @ direction)
        return np.asarray(self.kernel.amounts @ (self.terms(nodes) * moves))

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
            readers = [i for i, source in enumerate(kernel.sources) if _reads(source, name)]
            beyond = np.isin(kernel.source, readers) & (kernel.day > days[-1] + EXTRAPOLATION_GRACE)
            if beyond.any():
                terms = abs(kernel.exponents) @ beyond.astype(float)
                rows = np.flatnonzero(abs(kernel.amounts) @ terms + abs(kernel.slopes) @ terms)
                found[f"{name} is extrapolated beyond its last node, {to_date(days[-1])}"] = rows
        return found


def _reads(source: Source, name: str) -> bool:
    if isinstance(source, Cheapest):
        return any(part == name for curve in source.candidates for part, _ in curve.weights)
    return source == name


def assemble(batches: Iterable[Terms], rows: int) -> Kernel:
    """Compile terms to a kernel with `rows` rows."""
    shapes: dict[object, list[Terms]] = defaultdict(list)
    for terms in filter(len, batches):
        shapes[tuple((f.curve, f.power) for f in terms.factors), terms.spots].append(terms)

    sources: dict[Source, int] = {}
    exponents, amounts, slopes = [], [], []
    count = 0
    for alike in shapes.values():
        model = alike[0]
        days = [
            np.concatenate([terms.factors[i].day for terms in alike])
            for i in range(len(model.factors))
        ]
        first, term = distinct_rows(days or [np.zeros(sum(map(len, alike)), dtype=np.int64)])
        term += count
        for terms, its in zip(
            alike, np.split(term, np.cumsum([len(t) for t in alike])), strict=False
        ):
            amounts.append((terms.amount, terms.row, its))
            if terms.slope is not None:
                slopes.append((terms.slope, terms.row, its))
        parts = [
            (source, weight * factor.power, day[first])
            for factor, day in zip(model.factors, days, strict=True)
            for source, weight in factor.curve.weights
        ] + [(pair, power, np.zeros_like(first)) for pair, power in model.spots]
        for source, power, day in parts:
            point = sources.setdefault(source, len(sources)) * TABLE_DAYS + day
            exponents.append((np.full(len(day), float(power)), count + np.arange(len(day)), point))
        count += len(first)

    by_key = matrix_of(exponents, (count, max(len(sources), 1) * TABLE_DAYS))
    shape = rows, count
    return _kernel(tuple(sources), by_key, matrix_of(amounts, shape), matrix_of(slopes, shape))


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
    amounts = _diagonal([kernel.amounts for kernel in kernels])
    slopes = _diagonal([kernel.slopes for kernel in kernels])
    return _kernel(sources, sparse.vstack(blocks, format="csr"), amounts, slopes)


def _diagonal(blocks: list[csr_array]) -> csr_array:
    # scipy's block_diag goes through coordinates, which takes three times the memory.
    offsets = np.cumsum([0] + [block.shape[1] for block in blocks]).tolist()
    shifted = [
        csr_array((block.data, block.indices + offset, block.indptr), (block.shape[0], offsets[-1]))
        for block, offset in zip(blocks, offsets, strict=False)
    ]
    return sparse.vstack(shifted, format="csr")


def _kernel(
    sources: tuple[Source, ...], by_key: csr_array, amounts: csr_array, slopes: csr_array
) -> Kernel:
    """Keep only the points in use, out of one column for every source and day."""
    keys = by_key.indices.astype(np.int64)
    first, point = distinct(keys)
    compact = by_key.data, point.astype(np.int32), by_key.indptr.astype(np.int32)
    exponents = csr_array(compact, shape=(by_key.shape[0], len(first)))
    source, day = np.divmod(keys[first], TABLE_DAYS)
    return Kernel(sources, source, day, exponents, amounts, slopes)
