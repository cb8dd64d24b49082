"""From the curves' nodes to log discount factors on any days, with exact derivatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from models.settings import Interpolation
from pricing.arrays import Floats, Ints, sum_by
from pricing.curves.recipes import Cells, Cheapest, Curve, Source, names_in
from pricing.dates.days import Days, add_months

if TYPE_CHECKING:
    from pricing.curves.surfaces import Fitter

_FEW_ENTRIES = 2_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Where the nodes lie. The node vector holds their log discount factors, curve after curve;
    a spot rate is a curve of one node, the logarithm of the pair's rate for value today. The
    levels of the surfaces' marks come last."""

    today: int
    method: Interpolation
    days: Mapping[str, Days]
    spots: frozenset[str]
    fitters: Mapping[str, "Fitter"] = field(default_factory=dict)

    @cached_property
    def slots(self) -> dict[str, slice]:
        ends = accumulate(map(len, self.days.values()))
        return {
            n: slice(end - len(d), end) for (n, d), end in zip(self.days.items(), ends, strict=True)
        }

    @cached_property
    def size(self) -> int:
        marks = sum(len(fitter.surface.ends) for fitter in self.fitters.values())
        return sum(map(len, self.days.values())) + marks


@dataclass(frozen=True, eq=False)
class _Choice:
    """The rows of a reader that take the cheapest of several curves."""

    rows: Ints
    candidates: tuple["Reader", ...]
    # Each candidate reads the month boundaries, then the days wanted; `month` is each day's month.
    boundaries: int
    month: Ints

    def steps(self, logs: Floats) -> tuple[Floats, Floats]:
        months, days = logs[:, : self.boundaries], logs[:, self.boundaries :]
        return np.diff(months, axis=1), days - months[:, self.month]

    def total(self, whole: Floats, part: Floats) -> Floats:
        return np.asarray((np.cumsum(whole, axis=0) - whole)[self.month] + part)

    def read(self, nodes: Floats) -> Floats:
        whole, part = self.steps(np.stack([each.read(nodes) for each in self.candidates]))
        return self.total(whole.min(axis=0), part.min(axis=0))

    def jacobian(self, nodes: Floats) -> Floats:
        values = self.steps(np.stack([each.read(nodes) for each in self.candidates]))
        slopes = self.steps(np.stack([each.jacobian(nodes).toarray() for each in self.candidates]))
        whole, part = (
            slope[value.argmin(axis=0), np.arange(value.shape[1])]
            for value, slope in zip(values, slopes, strict=True)
        )
        return self.total(whole, part)


@dataclass(frozen=True, eq=False)
class _OffSurface:
    """The points of a reader that lie on one surface, as weights on what is fitted."""

    fitter: "Fitter"
    rows: Ints
    weights: csr_array

    @cached_property
    def by_fitted(self) -> csr_array:
        return self.weights.T.tocsr()


@dataclass(frozen=True, eq=False)
class Reader:
    """Reads fixed (curve, day) points off any node vector, or off a matrix of them by column."""

    # Weights on the logarithms, and for `linear-df` weights on the discount factors themselves.
    on_logs: csr_array
    on_factors: csr_array | None = None
    choices: tuple[_Choice, ...] = ()
    surfaces: tuple[_OffSurface, ...] = ()
    # Applied last, where a point is a weighted sum of others.
    mix: csr_array | None = None

    @property
    def _is_plain(self) -> bool:
        return self.on_factors is None and not self.choices and self.mix is None

    def read(self, nodes: Floats) -> Floats:
        logs: Floats = self.on_logs @ nodes
        if self.on_factors is not None:
            logs += np.log1p(self.on_factors @ np.expm1(_below_overflow(nodes)))
        for choice in self.choices:
            logs[choice.rows] = choice.read(nodes)
        for part in self.surfaces:
            logs += part.weights @ part.fitter.read(nodes)
        return logs if self.mix is None else self.mix @ logs

    def jacobian(self, nodes: Floats) -> csr_array:
        jacobian = self.on_logs
        if self.on_factors is not None:
            growth = np.expm1(_below_overflow(nodes))
            factors = 1 + self.on_factors @ growth
            jacobian = jacobian + scaled(self.on_factors, 1 / factors, growth + 1)
        for choice in self.choices:
            block = sparse.coo_array(choice.jacobian(nodes))
            entries = block.data, (choice.rows[block.row], block.col)
            jacobian = jacobian + csr_array(entries, shape=jacobian.shape)
        for part in self.surfaces:
            jacobian = jacobian + part.weights @ part.fitter.jacobian(nodes)
        return jacobian if self.mix is None else self.mix @ jacobian

    def back(self, nodes: Floats, by_point: Floats) -> Floats:
        """`by_point @ jacobian`, without making the Jacobian where that can be avoided."""
        if not self._is_plain:
            return by_point @ self.jacobian(nodes)
        by_node = self._by_node @ by_point
        for part in self.surfaces:
            by_node += part.fitter.back(nodes, part.by_fitted @ by_point)
        return by_node

    def along(self, nodes: Floats, direction: Floats) -> Floats:
        """`jacobian @ direction`, likewise."""
        if not self._is_plain:
            return self.jacobian(nodes) @ direction
        moves = self.on_logs @ direction
        for part in self.surfaces:
            moves += part.weights @ part.fitter.along(nodes, direction)
        return moves

    @cached_property
    def _by_node(self) -> csr_array:
        return self.on_logs.T.tocsr()


def _below_overflow(nodes: Floats) -> Floats:
    """A mark is no logarithm, and may be large. It has no weight among the factors."""
    return np.minimum(nodes, 700.0)


def scaled(
    matrix: csr_array, rows: Floats | None = None, columns: Floats | None = None
) -> csr_array:
    data = matrix.data if columns is None else matrix.data * columns[matrix.indices]
    if rows is not None:
        data = data * np.repeat(rows, np.diff(matrix.indptr))
    return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


# Values of a sparse matrix, with their rows and columns.
Entries = tuple[Floats, Ints, Ints]


def make_reader(grid: Grid, sources: Sequence[Source], source: Ints, day: Days) -> Reader:
    """A reader of the points (`sources[source[i]]`, `day[i]`)."""
    on_logs: list[Entries] = []
    on_factors: list[Entries] = []
    choices, surfaces = [], []
    for number, name in enumerate(sources):
        rows = np.flatnonzero(source == number)
        if not len(rows):
            continue
        if isinstance(name, Cheapest):
            choices.append(_choice(grid, name, rows, day[rows]))
            continue
        if isinstance(name, Cells) or name in grid.fitters:
            surfaces.append(_off_surface(grid, name, rows, day))
            continue
        first = grid.slots[name].start
        if name in grid.spots:
            on_logs.append((np.ones(len(rows)), rows, np.full(len(rows), first)))
            continue
        found = _on_nodes(grid.method, grid.days[name] - grid.today, day[rows] - grid.today)
        for entries, (weight, point, node) in zip((on_logs, on_factors), found, strict=True):
            entries.append((weight, rows[point], first + node))
    shape = len(day), grid.size
    blended = matrix_of(on_factors, shape) if grid.method == "linear-df" else None
    return Reader(matrix_of(on_logs, shape), blended, tuple(choices), tuple(surfaces))


def _on_nodes(method: Interpolation, nodes: Ints, times: Ints) -> list[Entries]:
    found = []
    for weight, point, knot in _weights(method, np.concatenate([[0.0], nodes]), times):
        # Today's knot is no node: its factor is one.
        kept = (knot > 0) & (weight != 0)
        found.append((weight[kept], point[kept], knot[kept] - 1))
    return found


def _off_surface(grid: Grid, source: str | Cells, rows: Ints, day: Days) -> _OffSurface:
    fitter = grid.fitters[names_in(source)[0]]
    days = fitter.surface.days
    if isinstance(source, Cells):
        entries = np.ones(len(rows)), rows, len(days) + day[rows]
    else:
        weight, point, node = _on_nodes("log-linear", days - grid.today, day[rows] - grid.today)[0]
        entries = weight, rows[point], node
    return _OffSurface(fitter, rows, matrix_of([entries], (len(day), fitter.size)))


def curve_reader(grid: Grid, curve: Curve, days: Days) -> Reader:
    """A reader of one curve on some days."""
    count = len(curve.weights)
    sources = [source for source, _ in curve.weights]
    parts = make_reader(grid, sources, np.repeat(np.arange(count), len(days)), np.tile(days, count))
    weights = np.repeat([weight for _, weight in curve.weights], len(days)).astype(float)
    entries = weights, np.tile(np.arange(len(days)), count), np.arange(len(weights))
    mix = matrix_of([entries], (len(days), len(weights)))
    return replace(parts, mix=mix)


def matrix_of(entries: Sequence[Entries], shape: tuple[int, int]) -> csr_array:
    """A sparse matrix from (values, rows, columns) batches. Entries on one cell add up."""
    if not entries:
        return csr_array(shape)
    values, rows, columns = zip(*entries, strict=True)
    if sum(map(len, values)) <= _FEW_ENTRIES:
        return _small_matrix(
            np.concatenate(values), np.concatenate(rows), np.concatenate(columns), shape
        )
    cells = tuple(
        np.concatenate(each, dtype=np.int32, casting="unsafe") for each in (rows, columns)
    )
    matrix = csr_array((np.concatenate(values), cells), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def _small_matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> csr_array:
    """The same, without scipy's checks of coordinates: for one trade they take most of the time."""
    keys = rows.astype(np.int64) * shape[1] + columns
    order = keys.argsort(kind="stable")
    keys, opens = keys[order], np.ones(len(keys), dtype=bool)
    opens[1:] = keys[1:] != keys[:-1]
    sums = sum_by(opens.cumsum() - 1, values[order], 0)
    keys, sums = keys[opens][sums != 0], sums[sums != 0]
    starts = keys.searchsorted(np.arange(shape[0] + 1) * shape[1])
    return csr_array(
        (sums, (keys % max(shape[1], 1)).astype(np.int32), starts.astype(np.int32)), shape
    )


def _choice(grid: Grid, cheapest: Cheapest, rows: Ints, days: Days) -> _Choice:
    months = np.arange((days.max() - grid.today) // 28 + 2)
    boundaries = add_months(np.full(len(months), grid.today), months)
    wanted = np.concatenate([boundaries, days])
    readers = tuple(curve_reader(grid, curve, wanted) for curve in cheapest.candidates)
    return _Choice(rows, readers, len(boundaries), np.searchsorted(boundaries, days, "right") - 1)


def _weights(method: Interpolation, knots: Floats, times: Ints) -> tuple[Entries, Entries]:
    """Each time's weights on the knots' logarithms, and on their factors."""
    right = np.clip(np.searchsorted(knots, times), 1, len(knots) - 1)
    share = (times - knots[right - 1]) / (knots[right] - knots[right - 1])
    # Past the last knot the share exceeds one, which holds the last forward rate.
    weight = np.concatenate([1 - share, share])
    point, knot = np.tile(np.arange(len(times)), 2), np.concatenate([right - 1, right])
    on_factors = np.tile(times < knots[-1], 2) & (method == "linear-df")
    blended = weight[on_factors], point[on_factors], knot[on_factors]
    if method == "log-cubic" and len(knots) > 2:
        dense = _spline_weights(knots, times)
        point, knot = np.nonzero(dense)
        return (dense[point, knot], point, knot), blended
    return (weight[~on_factors], point[~on_factors], knot[~on_factors]), blended


def _spline_weights(knots: Floats, times: Ints) -> Floats:
    # Imported on use: it adds a third of a second to the start.
    from scipy.interpolate import CubicSpline  # noqa: PLC0415

    spline = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    beyond = np.maximum(times - knots[-1], 0)
    weights: Floats = spline(times - beyond) + np.outer(beyond, spline(knots[-1], 1))
    # A knot's pull dies away geometrically; below rounding error it only costs time.
    weights[np.abs(weights) < 1e-17] = 0
    return weights
