"""Claims on future days as a kernel of their own: values = amounts @ exp(exponents @ states).

Claims of one currency that have fixed nothing yet differ only in their duration, and exp(−H·Z) is
smooth in H. So any number of them is replaced by a dozen at Chebyshev durations, to ten digits."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import lgamma, log

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.sparse import csr_array

from pricing.arrays import Floats, Ints, distinct, sum_by
from pricing.counterparty.claims import Basis, Claims
from pricing.counterparty.diffusion import Diffusion, M, X, Z
from pricing.counterparty.options import Exercise, Exercised, OnPoints, Option
from pricing.counterparty.timeline import Points
from pricing.curves.interpolation import Entries, matrix_of

# The error allowed on a path this many deviations out, as a share of each claim.
_TOLERANCE, _DEVIATIONS = 1e-10, 6
_MOST_NODES = 40
# A block of points is kept to about this many values a path, and this many claims to lay out.
_VALUES, _CLAIMS = 2_500, 200_000
# Terms are evaluated this many at a time, which keeps them in the processor's cache.
_CHUNK = 128


@dataclass(frozen=True, eq=False)
class Block:
    """The value of every row on a run of points."""

    points: slice
    rows: int
    # Each chunk of terms: its exponents, the values that it adds to, and its amounts in them.
    chunks: tuple[tuple[csr_array, Ints, csr_array], ...]
    options: tuple[OnPoints | Exercised, ...]

    def values(self, states: Floats) -> Floats:
        """Points by rows by paths: those of `states`, then their mirror images."""
        count, paths = self.points.stop - self.points.start, states.shape[1]
        values = np.zeros((count * self.rows, 2 * paths))
        for exponents, touched, amounts in self.chunks:
            terms = np.empty((exponents.shape[0], 2 * paths))
            np.exp(exponents @ states, out=terms[:, :paths])
            np.reciprocal(terms[:, :paths], out=terms[:, paths:])
            values[touched] += amounts @ terms
        for option in self.options:
            option.add_to(values)
        return values.reshape(count, self.rows, -1)


def blocks_of(
    claims: Sequence[Claims],
    options: Sequence[Option | Exercise],
    rows: int,
    points: Points,
    diffusion: Diffusion,
    discounts: Mapping[Basis, Floats],
) -> Iterator[Block]:
    """`discounts` holds the home currency's factor to each point. Dividing by it leaves values
    that only the path's own departure from today's rates discounts."""
    size = sum(len(each.row) for each in claims)
    # A case of an option takes the room of a row.
    room = rows + sum(len(each.pay) for each in options if isinstance(each, Option))
    step = max(min(_VALUES // room, _CLAIMS // max(size, 1)), 1)
    for first in range(0, len(points.day), step):
        span = slice(first, min(first + step, len(points.day)))
        layout = _Layout(diffusion, Points(points.day[span], points.cut[span]), rows)
        for each in claims:
            layout.add(each, discounts[each.basis][span] if each.basis else None)
        live = filter(None, (option.on(layout.points, rows) for option in options))
        yield Block(span, rows, tuple(layout.chunks()), tuple(live))


class _Layout:
    def __init__(self, diffusion: Diffusion, points: Points, rows: int) -> None:
        self.diffusion, self.points, self.rows = diffusion, points, rows
        self.count = 0
        # Points of one day read the same states, and so share their terms.
        self.first, self.day = points.by_day()
        self.exponents: list[Entries] = []
        self.amounts: list[Entries] = []
        # By currency, the claims with nothing fixed: their places, amounts and durations.
        self.open: dict[int, list[tuple[Ints, Floats, Floats]]] = defaultdict(list)

    def add(self, claims: Claims, discount: Floats | None) -> None:
        diffusion, codes = self.diffusion, self.diffusion.dynamics.currencies
        point, claim = np.nonzero(claims.pay > self.points.cut[:, None])
        day, logs = self.points.day[point], np.zeros(len(point))
        is_open = np.full(len(point), _is_plain(claims))
        loads: list[tuple[Floats, Ints]] = []
        net = np.zeros(len(point))
        currency = 0
        for code, converted, power, due, frozen in claims.bonds:
            currency = codes.index(code)
            place = diffusion.place(np.minimum(day, frozen[claim]))
            duration = diffusion.duration(currency, due)[claim]
            logs += power * diffusion.drift(currency, place, duration, converted)
            first, whole = diffusion.first_state(currency, place), np.full(len(point), 1.0 * power)
            loads += [(whole, first + M), (-power * duration, first + Z)]
            loads += [(whole, first + X)] * bool(converted and currency)
            net += power * duration
            is_open &= frozen[claim] >= day
        amount = claims.value[claim] * np.exp(logs)
        if discount is not None:
            amount /= discount[point]
        target = point * self.rows + claims.row[claim]
        if is_open.any():
            self.open[currency].append((target[is_open], amount[is_open], net[is_open]))
        rest = np.flatnonzero(~is_open)
        first, same = distinct(claims.alike[claim[rest]] * len(self.first) + self.day[point[rest]])
        kept = rest[first]
        column = self._columns([(w[kept], state[kept]) for w, state in loads], len(kept))
        self.amounts.append((amount[rest], target[rest], column[same]))

    def _columns(self, loads: Sequence[tuple[Floats, Ints]], count: int) -> Ints:
        column = self.count + np.arange(count)
        self.exponents += [(weight, column, state) for weight, state in loads]
        self.count += count
        return column

    def _bonds(self, currency: int, point: Ints, duration: Floats) -> Ints:
        first = self.diffusion.first_state(currency, self.diffusion.place(self.points.day))[point]
        ones = np.ones(len(point))
        loads = [(ones, first + M), (-duration, first + Z)] + [(ones, first + X)] * bool(currency)
        return self._columns(loads, len(point))

    def _condense(self, currency: int, target: Ints, amount: Floats, duration: Floats) -> None:
        days, point = np.unique(self.day[target // self.rows], return_inverse=True)
        points = self.first[days]
        low, high = np.full(len(points), np.inf), np.full(len(points), -np.inf)
        np.minimum.at(low, point, duration)
        np.maximum.at(high, point, duration)
        middle, half = (high + low) / 2, np.maximum((high - low) / 2, 1e-9)
        place = self.diffusion.place(self.points.day[points])
        deviation = np.sqrt(self.diffusion.covariance[place, currency, Z, Z])
        count = _nodes_for(_DEVIATIONS * float((half * deviation).max()))
        if count > _MOST_NODES or count * len(points) >= len(target):
            self.amounts.append((amount, target, self._bonds(currency, points[point], duration)))
            return
        nodes = chebpts1(count)
        at_nodes = (middle[:, None] + half[:, None] * nodes).ravel()
        columns = self._bonds(currency, points.repeat(count), at_nodes).reshape(-1, count)
        targets, first, same = np.unique(target, return_index=True, return_inverse=True)
        polynomials = chebvander((duration - middle[point]) / half[point], count - 1)
        moments = np.stack([sum_by(same, amount * each, len(targets)) for each in polynomials.T])
        weights = moments.T @ np.linalg.inv(chebvander(nodes, count - 1))
        self.amounts.append((weights.ravel(), targets.repeat(count), columns[point[first]].ravel()))

    def chunks(self) -> Iterator[tuple[csr_array, Ints, csr_array]]:
        for currency, parts in self.open.items():
            self._condense(currency, *map(np.concatenate, zip(*parts, strict=True)))
        exponents = matrix_of(self.exponents, (self.count, self.diffusion.size))
        amounts = matrix_of(self.amounts, (len(self.points.day) * self.rows, self.count)).tocsc()
        for first in range(0, self.count, _CHUNK):
            part = amounts[:, first : first + _CHUNK].tocsr()
            touched = np.flatnonzero(np.diff(part.indptr))
            yield exponents[first : first + _CHUNK], touched, part[touched]


def _is_plain(claims: Claims) -> bool:
    """Whether they are payments in one currency, at that currency's own rates."""
    return claims.basis is not None and len({bond.currency for bond in claims.bonds}) == 1


def _nodes_for(reach: float) -> int:
    """Interpolating exp(reach·x) on n Chebyshev nodes errs by about 2·(reach/2)ⁿ/n!."""
    for count in range(1, _MOST_NODES + 1):
        if not reach or count * log(reach / 2) - lgamma(count + 1) < log(_TOLERANCE / 2):
            return count
    return _MOST_NODES + 1
