"""A market's system of equations. It depends on which quotes there are, not on their levels."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from models.conventions import Conventions, FxRule
from models.fixings import Fixings
from models.quotes import Quotes
from models.settings import Settings
from pricing.arrays import Floats, Ints
from pricing.context import Context
from pricing.curves.interpolation import Grid, Reader, curve_reader
from pricing.curves.marks import with_surfaces
from pricing.curves.pillars import Pillar, equations, make_context
from pricing.curves.recipes import quoted_basis
from pricing.dates.days import Days
from pricing.kernel import Evaluator
from pricing.linear.discounting import require_spots
from pricing.linear.fx import at_spot
from pricing.linear.legs import BASIS_POINT, BASIS_POINT_IN, PERCENT
from pricing.terms import Terms


@dataclass(frozen=True, eq=False)
class Forwards:
    """The pillars of one pair's forwards, with the start and end of each."""

    context: Context
    grid: Grid
    pair: FxRule
    rows: list[int]
    spans: Days

    @cached_property
    def readers(self) -> list[Reader]:
        """Of both currencies' curves on those days."""
        curves = (quoted_basis(self.context, code) for code in (self.pair.first, self.pair.second))
        return [curve_reader(self.grid, curve, self.spans.ravel()) for curve in curves]


@dataclass(frozen=True, eq=False)
class Plan:
    context: Context
    # One for each quote, in order, then one for each published value that anchors a curve.
    pillars: tuple[Pillar, ...]
    # The pillar that sets each node.
    used: Ints
    evaluator: Evaluator
    # The marks in use, and the grid on which their levels follow the curves' nodes.
    marked: Ints
    whole_grid: Grid

    @property
    def grid(self) -> Grid:
        return self.evaluator.grid

    @cached_property
    def years(self) -> Floats:
        return np.array([pillar.years for pillar in self.pillars])

    @cached_property
    def anchors(self) -> list[float]:
        """The levels of the pillars that come from fixings."""
        return [pillar.quote.mid for pillar in self.pillars if pillar.is_published]

    @cached_property
    def outrights(self) -> Floats:
        """One for each pillar that quotes a rate itself, and zero for spreads and points."""
        return np.array([pillar.unit in ("%", "price") for pillar in self.pillars], dtype=float)

    @cached_property
    def spot_rows(self) -> Ints:
        return np.flatnonzero([pillar.is_spot for pillar in self.pillars])

    @cached_property
    def forwards(self) -> list[Forwards]:
        rows: dict[str, list[int]] = {}
        for row, pillar in enumerate(self.pillars):
            if pillar.is_forward and pillar.end >= self.context.today:
                rows.setdefault(pillar.quote.instrument, []).append(row)
        pairs = self.context.conventions.pairs
        return [
            Forwards(self.context, self.whole_grid, pairs[name], its, self._spans(its))
            for name, its in rows.items()
        ]

    def _spans(self, rows: list[int]) -> Days:
        return np.array([(self.pillars[row].start, self.pillars[row].end) for row in rows])

    def conversion(self, source: str, target: str) -> Floats:
        if (source, target) not in self._conversions:
            spots = at_spot(Terms.ones(1), self.context.path(source, target))
            require_spots(self.context, spots)
            weights = np.zeros(self.whole_grid.size)
            for pair, power in spots.spots:
                weights[self.whole_grid.slots[pair]] = power
            weights.flags.writeable = False
            self._conversions[source, target] = weights
        return self._conversions[source, target]

    @cached_property
    def _conversions(self) -> dict[tuple[str, str], Floats]:
        return {}

    @cached_property
    def _both(self) -> csr_array:
        kernel = self.evaluator.kernel
        return sparse.vstack([kernel.amounts[self.used], kernel.slopes[self.used]], format="csr")

    @cached_property
    def _zeros(self) -> Ints:
        return np.flatnonzero(self.years)

    def weights(self, levels: Floats) -> tuple[Floats, Floats]:
        """Each pillar's weight on its slope, and that weight's derivative by the quote."""
        weight, derivative = levels.copy(), np.ones_like(levels)
        if len(zeros := self._zeros):
            growth, years = 1 + levels[zeros] * PERCENT, self.years[zeros]
            weight[zeros] = growth**-years
            derivative[zeros] = -years * PERCENT * weight[zeros] / growth
        return weight, derivative

    def parts(self, nodes: Floats) -> tuple[Floats, Floats]:
        """The value and the slope of each node's equation."""
        both = self._both @ self.evaluator.terms(nodes)
        return both[: len(self.used)], both[len(self.used) :]

    def jacobian(self, nodes: Floats, weights: Floats) -> Floats:
        """The derivative of each node's equation by every node."""
        values, slopes = np.split(self.evaluator.jacobian(nodes, self._both), 2)
        return np.asarray(values + weights[:, None] * slopes)

    def implied(self, nodes: Floats) -> Floats:
        """The level at which each pillar would be fair; NaN if its curves are missing."""
        terms, kernel = self.evaluator.terms(nodes), self.evaluator.kernel
        with np.errstate(all="ignore"):
            levels: Floats = -(kernel.amounts @ terms) / (kernel.slopes @ terms)
            zeros = self._zeros
            levels[zeros] = (levels[zeros] ** (-1 / self.years[zeros]) - 1) / PERCENT
        return levels

    def rough_basis_points(self, levels: Floats) -> Floats:
        """About one bp of each quote, in its own unit, to judge convergence by. For a mark, one
        of its units."""
        size, spot = self._rough
        return size * np.where(spot >= 0, levels[spot], 1.0)

    @cached_property
    def _rough(self) -> tuple[Floats, Ints]:
        spots = {p.curve: row for row, p in enumerate(self.pillars) if p.is_spot and not p.unused}
        sizes, rows = [], []
        for pillar in self.pillars:
            if isinstance(pillar.rule, FxRule):
                point = pillar.rule.point if pillar.unit == "points" else 1.0
                days = max(pillar.end - pillar.start, 1)
                sizes.append(BASIS_POINT * days / 360 / (point or 1.0))
                rows.append(spots.get(pillar.quote.instrument, -1))
            else:
                sizes.append(1.0 if pillar.is_mark else BASIS_POINT_IN[pillar.unit])
                rows.append(-1)
        return np.array(sizes), np.array(rows)


def make_plan(
    quotes: Quotes, conventions: Conventions, fixings: Fixings, settings: Settings
) -> Plan:
    context, undated = make_context(quotes, conventions, fixings, settings)
    pillars, kernel = equations(context, undated)
    names = list(dict.fromkeys(pillar.curve for pillar in pillars))
    used = sorted(
        (row for row, pillar in enumerate(pillars) if not (pillar.unused or pillar.is_mark)),
        key=lambda row: (names.index(pillars[row].curve), pillars[row].node),
    )
    days = {
        name: np.array([pillars[row].node for row in rows])
        for name, rows in groupby(used, key=lambda row: pillars[row].curve)
    }
    grid = Grid(context.today, settings.interpolation, days, frozenset(context.spots))
    context, pillars, marked, whole = with_surfaces(context, pillars, grid)
    rows = np.array(marked, dtype=np.int64)
    return Plan(context, tuple(pillars), np.array(used), kernel.on(grid), rows, whole)
