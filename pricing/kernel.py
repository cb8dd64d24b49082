"""The one pricing kernel: values = amounts @ exp(exponents @ z).

z holds the logarithm of every discount factor and spot rate in use. Equal terms are shared
between rows, so a whole book is two sparse matrices, and a new quote changes only z."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from models.errors import InputError
from pricing.arrays import Floats, Ints, Mask, Remembered, sum_by
from pricing.curves.interpolation import Grid, Reader, make_reader, matrix_of, scaled
from pricing.curves.recipes import Source, names_in
from pricing.dates.days import Days, to_date
from pricing.terms import Model

# A pay lag or a second calendar may carry a flow this far past a last node without remark.
EXTRAPOLATION_GRACE = 7


class Solved:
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
class Payoffs:
    """The terms at `columns` are multiplied by their `case` of a model of the other terms."""

    solved: Solved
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
    payoffs: tuple[Payoffs, ...] = ()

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

    def _links(self, nodes: Floats, terms: Floats) -> Iterator[tuple[Payoffs, Floats, csr_array]]:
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
