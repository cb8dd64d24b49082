"""Array types, and helpers for rows of unequal length laid end to end."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_Columns = TypeVar("_Columns", bound="DataclassInstance")
_Result = TypeVar("_Result")

# Up to this many possible keys, a flag table beats sorting.
_TABLE_LIMIT = 1 << 23


class Remembered(Generic[_Result]):
    """A pure function of arrays that keeps its last answer, since most quotes that move leave
    most models' inputs alone."""

    def __init__(self, function: Callable[..., _Result]) -> None:
        self._function = function
        self._last: tuple[list[Any], _Result] | None = None

    def __call__(self, *given: Any) -> _Result:
        last = self._last
        if last is None or not all(map(np.array_equal, given, last[0])):
            self._last = last = [np.copy(each) for each in given], self._function(*given)
        return last[1]


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of the given lengths: each element's run, and its place within that run."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)


def sum_by(owner: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(owner, weights=values, minlength=size).astype(np.float64, copy=False)


def running_sum(values: Floats, place: Ints) -> Floats:
    """The cumulative sum within each run of `ragged`."""
    total = np.cumsum(values)
    return total - (total - values)[np.arange(len(values)) - place]


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """One position for each distinct key, in key order, and the rank of every key among them."""
    if not len(keys):
        return keys, keys
    keys = keys - keys.min()
    span = int(keys.max()) + 1
    if span > min(_TABLE_LIMIT, 64 * len(keys)):
        _, first, rank = np.unique(keys, return_index=True, return_inverse=True)
        return first, rank
    seen = np.zeros(span, dtype=bool)
    seen[keys] = True
    present = np.flatnonzero(seen)
    table = np.empty(span, dtype=np.int32)
    table[present] = np.arange(len(present))
    rank = table[keys].astype(np.int64)
    first = np.empty(len(present), dtype=np.int64)
    first[rank] = np.arange(len(keys))
    return first, rank


def distinct_rows(columns: list[Ints]) -> tuple[Ints, Ints]:
    """`distinct` for rows of several day columns."""
    first, rank = distinct(columns[0])
    for column in columns[1:]:
        if np.array_equal(column[first][rank], column):
            continue
        # Days of one flow lie close together, so their gaps make a compact key.
        gap = column - columns[0]
        gap -= gap.min()
        first, rank = distinct(rank * (int(gap.max()) + 1) + gap)
    return first, rank


def take(columns: _Columns, rows: Ints | Mask) -> _Columns:
    """The chosen rows of a dataclass whose array fields are columns of one table."""
    if rows.dtype == bool:
        if rows.all():
            return columns
        rows = np.flatnonzero(rows)
    values = ((field.name, getattr(columns, field.name)) for field in fields(columns))
    return replace(columns, **{k: v[rows] for k, v in values if isinstance(v, np.ndarray)})


def round_half_away(values: ArrayLike, decimals: int) -> Floats:
    """Round as settlement does. A tie that binary arithmetic left a hair short is still a tie."""
    scaled = np.abs(np.asarray(values, dtype=np.float64)) * 10.0**decimals
    hair = 1e-9 + 4 * np.spacing(scaled)
    return np.copysign(np.floor(scaled + 0.5 + hair) / 10.0**decimals, values) + 0.0
