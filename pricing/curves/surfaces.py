"""Surfaces: what marks build on top of the rate curves, such as caplet volatilities or a
survival curve. One is fitted only when it is read, and a failed fit spoils only its readers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from models.errors import InputError
from pricing.arrays import Floats, Ints, Remembered
from pricing.curves.recipes import Cells, Curve
from pricing.dates.days import Days
from pricing.kernel import Evaluator
from pricing.terms import Terms


class Surface(ABC):
    """Where one instrument's marks lie, and how they are fitted. It knows nothing of levels.

    A fit gives logarithms: first those of a log-linear curve with nodes on `days`, such as
    survival; then `cells` more, which are read by their number."""

    name: str
    # One for each mark, in the order of its levels: the day that it runs to.
    ends: Days
    days: Days = np.zeros(0, dtype=np.int64)
    cells: int = 0
    # What the fit needs of the rate curves: `count` sums of terms.
    inputs: Sequence[Terms] = ()
    count: int = 0

    @abstractmethod
    def fit(self, inputs: Floats, levels: Floats) -> Floats:
        """Raises `QuoteError`, naming the marks that cannot be met."""

    def scenarios(self, inputs: Floats, levels: Floats) -> Floats:
        """The fit for each column; NaN where there is none."""
        found = np.full((len(self.days) + self.cells, levels.shape[1]), np.nan)
        for at in range(levels.shape[1]):
            with suppress(InputError):
                found[:, at] = self.fit(inputs[:, at], levels[:, at])
        return found

    @abstractmethod
    def slopes(self, inputs: Floats, levels: Floats, logs: Floats) -> tuple[Floats, Floats]:
        """The derivatives of the fitted `logs`: by each input, and by each level."""

    @abstractmethod
    def repriced(self, inputs: Floats, levels: Floats, logs: Floats) -> Floats:
        """Each mark as the fitted `logs` give it back."""

    @property
    def curve(self) -> Curve:
        return Curve(((self.name, 1.0),))

    def cell(self, terms: Terms, numbers: Ints) -> Terms:
        """Each of `terms` times one cell."""
        return terms.times(Curve(((Cells(self.name), 1.0),)), numbers)


@dataclass(frozen=True, eq=False)
class Fitter:
    """A surface tied to one layout of nodes. Its marks are nodes too, at `slot`."""

    surface: Surface
    evaluator: Evaluator
    slot: slice

    @property
    def size(self) -> int:
        return len(self.surface.days) + self.surface.cells

    def read(self, nodes: Floats) -> Floats:
        """The fitted logarithms; NaN if there are none. Columns of `nodes` are scenarios."""
        if nodes.ndim > 1:
            return self._scenarios(nodes)
        fitted = self._fit(*self.given(nodes))
        return np.full(self.size, np.nan) if isinstance(fitted, InputError) else fitted

    def _scenarios(self, nodes: Floats) -> Floats:
        """Many leave a surface as the one before did, and share its fit."""
        inputs, levels = self.evaluator.values(nodes[: self.evaluator.grid.size]), nodes[self.slot]
        fresh = np.diff(np.vstack([inputs, levels]), prepend=np.nan).any(axis=0)
        with np.errstate(all="ignore"):
            return self.surface.scenarios(inputs[:, fresh], levels[:, fresh])[:, fresh.cumsum() - 1]

    def problem(self, nodes: Floats) -> InputError | None:
        fitted = self._fit(*self.given(nodes))
        return fitted if isinstance(fitted, InputError) else None

    def repriced(self, nodes: Floats) -> Floats:
        inputs, levels = self.given(nodes)
        if self.problem(nodes):
            return np.full(len(levels), np.nan)
        return self.surface.repriced(inputs, levels, self.read(nodes))

    def jacobian(self, nodes: Floats) -> csr_array:
        return self._jacobian(*self.given(nodes), nodes[self._curve_nodes], len(nodes))

    def back(self, nodes: Floats, by_log: Floats) -> Floats:
        """`by_log @ jacobian`. The inputs' own Jacobian would cost more than the fit."""
        (by_input, by_level), rates = self._slopes(*self.given(nodes)), self.evaluator
        by_node, curves = np.zeros(len(nodes)), nodes[: rates.grid.size]
        amounts = self._by_term @ (by_log @ by_input)
        by_node[: len(curves)] = rates.gradient(curves, self._terms(curves), amounts)
        by_node[self.slot] = by_log @ by_level
        return by_node

    def along(self, nodes: Floats, direction: Floats) -> Floats:
        """`jacobian @ direction`, likewise."""
        (by_input, by_level), rates = self._slopes(*self.given(nodes)), self.evaluator
        curves = nodes[: rates.grid.size]
        moves = rates.along(curves, self._terms(curves), direction[: len(curves)])
        return by_input @ moves + by_level @ direction[self.slot]

    def given(self, nodes: Floats) -> tuple[Floats, Floats]:
        """The surface's inputs, and the levels of its marks."""
        terms = self._terms(nodes[: self.evaluator.grid.size])
        return self.evaluator.kernel.amounts @ terms, nodes[self.slot]

    @cached_property
    def _terms(self) -> Remembered[Floats]:
        return Remembered(self.evaluator.terms)

    @cached_property
    def _by_term(self) -> csr_array:
        return self.evaluator.kernel.amounts.T.tocsr()

    @cached_property
    def _curve_nodes(self) -> Ints:
        """Those that the inputs read. A move in any other leaves the last fit standing."""
        grid, kernel = self.evaluator.grid, self.evaluator.kernel
        slots = [grid.slots[name] for name in kernel.names]
        return np.array([n for slot in slots for n in range(slot.start, slot.stop)], dtype=np.int64)

    @cached_property
    def _fit(self) -> Remembered[Floats | InputError]:
        def fit(inputs: Floats, levels: Floats) -> Floats | InputError:
            try:
                with np.errstate(all="ignore"):
                    return self.surface.fit(inputs, levels)
            except InputError as error:
                return error.with_traceback(None)

        return Remembered(fit)

    @cached_property
    def _slopes(self) -> Remembered[tuple[Floats, Floats]]:
        def slopes(inputs: Floats, levels: Floats) -> tuple[Floats, Floats]:
            if isinstance(logs := self._fit(inputs, levels), InputError):
                return np.zeros((self.size, len(inputs))), np.zeros((self.size, len(levels)))
            with np.errstate(all="ignore"):
                return self.surface.slopes(inputs, levels, logs)

        return Remembered(slopes)

    @cached_property
    def _jacobian(self) -> Remembered[csr_array]:
        def jacobian(inputs: Floats, levels: Floats, read: Floats, size: int) -> csr_array:
            dense = np.zeros((self.size, size))
            by_input, dense[:, self.slot] = self._slopes(inputs, levels)
            if len(read):
                nodes = np.zeros(self.evaluator.grid.size)
                nodes[self._curve_nodes] = read
                by_node = self.evaluator.jacobian(nodes, self.evaluator.kernel.amounts)
                dense[:, : len(nodes)] = by_input @ by_node
            return csr_array(dense)

        return Remembered(jacobian)
