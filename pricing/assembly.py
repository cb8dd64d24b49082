"""From terms to a kernel's matrices, in which rows share the terms that are equal."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from pricing.arrays import Ints, distinct, distinct_rows
from pricing.curves.interpolation import Entries, matrix_of
from pricing.curves.recipes import Source
from pricing.dates.days import TABLE_DAYS
from pricing.kernel import Kernel, Payoffs, Solved
from pricing.terms import Model, Terms


def assemble(batches: Iterable[Terms], rows: int) -> Kernel:
    """Compile terms to a kernel with `rows` rows."""
    columns = _Columns()
    batches = list(filter(len, batches))
    plain = [terms for terms in batches if terms.payoff is None]
    curved = [terms for terms in batches if terms.payoff is not None]
    # The inputs of models are further rows, so that they share terms with the rest.
    first_row, height = {}, rows
    by_model: dict[Model, list[Terms]] = defaultdict(list)
    for terms in curved:
        assert terms.payoff is not None
        by_model[terms.payoff].append(terms)
    for model in by_model:
        first_row[model] = height
        plain += [replace(t, row=t.row + height, slope=None) for t in filter(len, model.sums)]
        height += model.size

    columns.add(plain)
    placed = {model: columns.add(its) for model, its in by_model.items()}

    by_key = matrix_of(
        columns.exponents, (columns.count, max(len(columns.sources), 1) * TABLE_DAYS)
    )
    amounts, slopes = (
        matrix_of(each, (height, columns.count)) for each in (columns.amounts, columns.slopes)
    )
    payoffs = [
        Payoffs(Solved(model), *placed[model], _rows(amounts, first, model.size))
        for model, first in first_row.items()
    ]
    if curved:
        amounts, slopes = _rows(amounts, 0, rows), _rows(slopes, 0, rows)
    return _kernel(tuple(columns.sources), by_key, amounts, slopes, payoffs)


def _rows(matrix: csr_array, first: int, count: int) -> csr_array:
    starts = matrix.indptr[first : first + count + 1]
    its = slice(starts[0], starts[-1])
    entries = matrix.data[its], matrix.indices[its], starts - starts[0]
    return csr_array(entries, (count, matrix.shape[1]))


class _Columns:
    """The distinct terms found so far, and the entries of the kernel's matrices."""

    def __init__(self) -> None:
        self.count = 0
        self.sources: dict[Source, int] = {}
        self.exponents: list[Entries] = []
        self.amounts: list[Entries] = []
        self.slopes: list[Entries] = []

    def add(self, batches: list[Terms]) -> tuple[Ints, Ints]:
        """Adds batches of one model or of none. Returns their columns, and each one's case."""
        shapes: dict[object, list[Terms]] = defaultdict(list)
        for terms in batches:
            shapes[tuple((f.curve, f.power) for f in terms.factors), terms.spots].append(terms)
        start = self.count
        cases = [np.zeros(0, dtype=np.int64), *map(self._add_alike, shapes.values())]
        return np.arange(start, self.count), np.concatenate(cases)

    def _add_alike(self, alike: list[Terms]) -> Ints:
        model, size = alike[0], sum(map(len, alike))
        days = [
            np.concatenate([t.factors[i].day for t in alike]) for i in range(len(model.factors))
        ]
        cases = (
            [np.concatenate(each)]
            if (each := [t.case for t in alike if t.case is not None])
            else []
        )
        first, column = distinct_rows(days + cases or [np.zeros(size, dtype=np.int64)])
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
        return cases[0][first] if cases else first[:0]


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
        replace(each, columns=each.columns + offset, inputs=moved(each.inputs, offset))
        for kernel, offset in placed
        for each in kernel.payoffs
    ]
    return _kernel(sources, sparse.vstack(blocks, format="csr"), amounts, slopes, payoffs)


def _kernel(
    sources: tuple[Source, ...],
    by_key: csr_array,
    amounts: csr_array,
    slopes: csr_array,
    payoffs: list[Payoffs],
) -> Kernel:
    """Keep only the points in use, out of one column for every source and day."""
    keys = by_key.indices.astype(np.int64)
    first, point = distinct(keys)
    compact = by_key.data, point.astype(np.int32), by_key.indptr.astype(np.int32)
    exponents = csr_array(compact, shape=(by_key.shape[0], len(first)))
    source, day = np.divmod(keys[first], TABLE_DAYS)
    return Kernel(sources, source, day, exponents, amounts, slopes, tuple(payoffs))
