"""The one pricing kernel: values = amounts @ exp(exponents @ z).

z holds the logarithm of every discount factor and spot rate in use. Equal terms are shared
between rows, so a whole book is two sparse matrices, and a new quote changes only z."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from models.errors import InputError
from pricing.arrays import Floats, Ints, Mask, Remembered, distinct, distinct_rows, sum_by
from pricing.curves.interpolation import Entries, Grid, Reader, make_reader, matrix_of, scaled
from pricing.curves.recipes import Source, names_in
from pricing.dates.days import TABLE_DAYS, Days, to_date
from pricing.terms import Model, Terms

# A pay lag or a second calendar may carry a flow this far past a last node without remark.
EXTRAPOLATION_GRACE = 7


class _Solved:
    """A model that keeps its last answers. Kernels that are joined or cut share it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.values = Remembered(model.values)
        self.derivatives = Remembered(partial(_finite_derivatives, model))


def _finite_derivatives(model: Model, inputs: Floats) -> csr_array:
    with np.errstate(all="ignore"):
        slopes = model.derivatives(inputs)
    slopes = slopes if isinstance(slopes, csr_array) else csr_array(slopes)
    if np.isfinite(slopes.data).all():
        return slopes
    # A case with no value belongs to a trade that is reported, and counts for nothing.
    finite = np.nan_to_num(slopes.data, posinf=0, neginf=0)
    return csr_array((finite, slopes.indices, slopes.indptr), slopes.shape)


@dataclass(frozen=True, eq=False)
class _Payoffs:
    """The terms at `columns` are multiplied by their `case` of a model of the other terms."""

    solved: _Solved
    columns: Ints
    case: Ints
    inputs: csr_array

    def values(self, terms: Floats) -> Floats:
        values = self.solved.values if terms.ndim == 1 else self.solved.model.scenarios
        with np.errstate(all="ignore"):
            return values(self.inputs @ terms)[self.case]

    def reach(self, terms: Floats) -> Floats:
        """For each column, more than zero if its case reads any of the `terms` that are."""
        return (self.solved.model.reads @ (abs(self.inputs) @ terms))[self.case]

    def slopes(self, terms: Floats) -> csr_array:
        """Of each case, by each input."""
        return self.solved.derivatives(self.inputs @ terms)

    @cached_property
    def by_term(self) -> csr_array:
        return self.inputs.T.tocsr()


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

    @property
    def names(self) -> list[str]:
        """The curves, spot rates and surfaces that it reads."""
        return list(dict.fromkeys(name for source in self.sources for name in names_in(source)))

    def readers(self, points: Mask) -> Ints:
        """The rows that depend on any of `points`."""
        terms = abs(self.exponents) @ points.astype(float)
        for payoffs in self.payoffs:
            terms[payoffs.columns] += payoffs.reach(terms)
        return np.flatnonzero(abs(self.amounts) @ terms + abs(self.slopes) @ terms)

    def take(self, rows: Ints) -> "Kernel":
        """The chosen rows, without the models that only the others need."""
        amounts, slopes = self.amounts[rows], self.slopes[rows]
        if not self.payoffs:
            return replace(self, amounts=amounts, slopes=slopes)
        held = np.zeros(amounts.shape[1], dtype=bool)
        held[amounts.indices] = held[slopes.indices] = True
        payoffs = tuple(each for each in self.payoffs if held[each.columns].any())
        return replace(self, amounts=amounts, slopes=slopes, payoffs=payoffs)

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
        through = np.zeros(len(terms))
        for payoffs, factors, slopes in self._links(nodes, terms):
            by_case = sum_by(payoffs.case, amounts[payoffs.columns] * factors, slopes.shape[0])
            # By hand, since scipy makes a transposed matrix for each product from the left.
            pushed = np.repeat(by_case, np.diff(slopes.indptr)) * slopes.data
            through += payoffs.by_term @ sum_by(slopes.indices, pushed, slopes.shape[1])
        return self.reader.back(nodes, self._exponents_by_point @ ((amounts + through) * terms))

    def jacobian(self, nodes: Floats, amounts: csr_array) -> Floats:
        """The derivative by node of every row of `amounts`."""
        terms, whole = np.nan_to_num(self.terms(nodes)), amounts
        for payoffs, factors, slopes in self._links(nodes, terms):
            cases = matrix_of(
                [(factors, payoffs.columns, payoffs.case)], (len(terms), slopes.shape[0])
            )
            whole = whole + amounts @ cases @ slopes @ payoffs.inputs
        by_point = scaled(whole, columns=terms) @ self.kernel.exponents
        return (by_point @ self.reader.jacobian(nodes)).toarray()

    def along(self, nodes: Floats, terms: Floats, direction: Floats) -> Floats:
        """Each row's derivative as the nodes move in `direction`."""
        moves = terms * (self.kernel.exponents @ self.reader.along(nodes, direction))
        for payoffs, factors, slopes in self._links(nodes, terms):
            moves[payoffs.columns] += factors * (slopes @ (payoffs.inputs @ moves))[payoffs.case]
        return self.kernel.amounts @ moves

    def _links(self, nodes: Floats, terms: Floats) -> Iterator[tuple[_Payoffs, Floats, csr_array]]:
        """For each model: its terms' other factors, and its cases' slopes by its inputs."""
        if self.kernel.payoffs:
            factors = np.nan_to_num(np.exp(self.kernel.exponents @ self.reader.read(nodes)))
            for payoffs in self.kernel.payoffs:
                yield payoffs, factors[payoffs.columns], payoffs.slopes(terms)

    def problems(self, nodes: Floats, terms: Floats) -> dict[int, InputError]:
        """By row, why it has no value: a surface that did not fit, or else a model's reason."""
        kernel, found = self.kernel, dict[int, InputError]()
        for part in self.reader.surfaces:
            if error := part.fitter.problem(nodes):
                points = np.isin(np.arange(len(kernel.day)), part.rows)
                found |= dict.fromkeys(kernel.readers(points).tolist(), error)
        for payoffs in kernel.payoffs:
            undefined = np.flatnonzero(np.isnan(terms[payoffs.columns]))
            held, inputs = (
                kernel.amounts[:, payoffs.columns[undefined]].tocoo(),
                payoffs.inputs @ terms,
            )
            for row, case in zip(
                held.row.tolist(), payoffs.case[undefined[held.col]].tolist(), strict=True
            ):
                if row not in found:
                    found[row] = payoffs.solved.model.problem(inputs, case)
        return found

    @cached_property
    def _exponents_by_point(self) -> csr_array:
        return self.kernel.exponents.T.tocsr()

    @cached_property
    def extrapolations(self) -> dict[str, Ints]:
        """Each remark on a curve read past its last node, with the rows that do so."""
        kernel, found = self.kernel, {}
        survival = {n: f.surface.days for n, f in self.grid.fitters.items() if len(f.surface.days)}
        for name, days in {**self.grid.days, **survival}.items():
            readers = [i for i, source in enumerate(kernel.sources) if name in names_in(source)]
            beyond = np.isin(kernel.source, readers) & (kernel.day > days[-1] + EXTRAPOLATION_GRACE)
            if beyond.any():
                note = f"{name} is extrapolated beyond its last node, {to_date(days[-1])}"
                found[note] = kernel.readers(beyond)
        return found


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
        _Payoffs(_Solved(model), *placed[model], amounts[first : first + model.size])
        for model, first in first_row.items()
    ]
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
    payoffs: list[_Payoffs],
) -> Kernel:
    """Keep only the points in use, out of one column for every source and day."""
    keys = by_key.indices.astype(np.int64)
    first, point = distinct(keys)
    compact = by_key.data, point.astype(np.int32), by_key.indptr.astype(np.int32)
    exponents = csr_array(compact, shape=(by_key.shape[0], len(first)))
    source, day = np.divmod(keys[first], TABLE_DAYS)
    return Kernel(sources, source, day, exponents, amounts, slopes, tuple(payoffs))
