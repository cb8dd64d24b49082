"""From the curves' nodes to log discount factors on any days, with exact derivatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from models.settings import Interpolation
from pricing.arrays import Floats, Ints
from pricing.curves.recipes import Cheapest, Curve, Source
from pricing.dates.days import Days, add_months


@dataclass(frozen=True, eq=False)
class Grid:
    """Where the nodes lie. The node vector holds their log discount factors, curve after curve;
    a spot rate is a curve of one node, the logarithm of the pair's rate for value today."""

    today: int
    method: Interpolation
    days: Mapping[str, Days]
    spots: frozenset[str]

    @cached_property
    def slots(self) -> dict[str, slice]:
        ends = accumulate(map(len, self.days.values()))
        return {
            n: slice(end - len(d), end) for (n, d), end in zip(self.days.items(), ends, strict=True)
        }

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.days.values()))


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
class Reader:
    """Reads fixed (curve, day) points off any node vector, or off a matrix of them by column."""

    # Weights on the logarithms, and for `linear-df` weights on the discount factors themselves.
    on_logs: csr_array
    on_factors: csr_array | None = None
    choices: tuple[_Choice, ...] = ()
    # Applied last, where a point is a weighted sum of others.
    mix: csr_array | None = None

    @property
    def is_linear(self) -> bool:
        return self.on_factors is None and not self.choices and self.mix is None

    def read(self, nodes: Floats) -> Floats:
        logs: Floats = self.on_logs @ nodes
        if self.on_factors is not None:
            logs += np.log1p(self.on_factors @ np.expm1(nodes))
        for choice in self.choices:
            logs[choice.rows] = choice.read(nodes)
        return logs if self.mix is None else self.mix @ logs

    def jacobian(self, nodes: Floats) -> csr_array:
        jacobian = self.on_logs
        if self.on_factors is not None:
            factors = 1 + self.on_factors @ np.expm1(nodes)
            jacobian = jacobian + scaled(self.on_factors, 1 / factors, np.exp(nodes))
        for choice in self.choices:
            block = sparse.coo_array(choice.jacobian(nodes))
            entries = block.data, (choice.rows[block.row], block.col)
            jacobian = jacobian + csr_array(entries, shape=jacobian.shape)
        return jacobian if self.mix is None else self.mix @ jacobian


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
    choices = []
    for number, name in enumerate(sources):
        rows = np.flatnonzero(source == number)
        if not len(rows):
            continue
        if isinstance(name, Cheapest):
            choices.append(_choice(grid, name, rows, day[rows]))
            continue
        first = grid.slots[name].start
        if name in grid.spots:
            on_logs.append((np.ones(len(rows)), rows, np.full(len(rows), first)))
            continue
        knots = np.concatenate([[0], grid.days[name] - grid.today]).astype(float)
        for entries, (weight, point, knot) in zip(
            (on_logs, on_factors), _weights(grid.method, knots, day[rows] - grid.today), strict=True
        ):
            # Today's knot is no node: its factor is one.
            kept = (knot > 0) & (weight != 0)
            entries.append((weight[kept], rows[point[kept]], first + knot[kept] - 1))
    shape = len(day), grid.size
    blended = matrix_of(on_factors, shape) if grid.method == "linear-df" else None
    return Reader(matrix_of(on_logs, shape), blended, tuple(choices))


def curve_reader(grid: Grid, curve: Curve, days: Days) -> Reader:
    """A reader of one curve on some days."""
    count = len(curve.weights)
    sources = [source for source, _ in curve.weights]
    parts = make_reader(grid, sources, np.repeat(np.arange(count), len(days)), np.tile(days, count))
    weights = np.repeat([weight for _, weight in curve.weights], len(days)).astype(float)
    entries = weights, np.tile(np.arange(len(days)), count), np.arange(len(weights))
    mix = matrix_of([entries], (len(days), len(weights)))
    return Reader(parts.on_logs, parts.on_factors, parts.choices, mix)


def matrix_of(entries: Sequence[Entries], shape: tuple[int, int]) -> csr_array:
    """A sparse matrix from (values, rows, columns) batches. Entries on one cell add up."""
    if not entries:
        return csr_array(shape)
    values, rows, columns = zip(*entries, strict=True)
    cells = tuple(
        np.concatenate(each, dtype=np.int32, casting="unsafe") for each in (rows, columns)
    )
    matrix = csr_array((np.concatenate(values), cells), shape=shape)
    matrix.eliminate_zeros()
    return matrix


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
