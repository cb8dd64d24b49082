"""The thesis's bootstrap for every day of a history at once.

`curves.constructions` gives the same curves for one day, through a whole market, and the tests hold
the two together. This one exists since every day has its own dates and its own missing quotes: a
market would be laid out afresh for each, where here years of days are laid out as one array."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.conventions import Conventions, SwapRule
from pricing.arrays import Floats, Ints, Mask, sum_by
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import TABLE_DAYS, Days, third_wednesday
from pricing.dates.schedules import Schedule, make_schedule
from pricing.linear.legs import PERCENT
from pricing.studies.history import ends_of, rolling_of

_STEPS, _CLOSE = 30, 1e-12


@dataclass(frozen=True, eq=False)
class Strip:
    """A log-linear curve for each day, laid end to end. Each starts with a knot on its day."""

    today: Days
    # The row × `TABLE_DAYS` + the day of each knot, in order.
    keys: Ints
    logs: Floats

    @classmethod
    def through(cls, today: Days, row: Ints, day: Days, logs: Floats) -> "Strip":
        """A row with no knots reads as NaN."""
        rows = np.arange(len(today))
        bare = np.setdiff1d(rows, row)
        keys = np.concatenate([rows, bare, row]) * TABLE_DAYS
        keys += np.concatenate([today, today[bare] + 1, day])
        logs = np.concatenate([np.zeros(len(rows)), np.full(len(bare), np.nan), logs])
        order = np.argsort(keys, kind="stable")
        return cls(today, keys[order], logs[order])

    @cached_property
    def bounds(self) -> Ints:
        """Where each row's knots begin, and last where they all end."""
        return np.searchsorted(self.keys, np.arange(len(self.today) + 1) * TABLE_DAYS)

    def locate(self, row: Ints, day: Days) -> tuple[Ints, Floats]:
        """The knot to the right of each day, and its weight. The last forward is held."""
        keys = row * TABLE_DAYS + day
        right = np.searchsorted(self.keys, keys)
        right = np.clip(right, self.bounds[row] + 1, self.bounds[row + 1] - 1)
        left = self.keys[right - 1]
        return right, (keys - left) / np.maximum(self.keys[right] - left, 1)

    def at(self, right: Ints, share: Floats) -> Floats:
        return self.logs[right - 1] * (1 - share) + self.logs[right] * share

    def read(self, row: Ints, day: Days) -> Floats:
        return self.at(*self.locate(row, day))

    def on(self, days: Days) -> Floats:
        """The logarithms on a row of days for each curve."""
        return self.read(np.arange(len(days))[:, None], days)

    @cached_property
    def is_whole(self) -> Mask:
        return np.isfinite(np.add.reduceat(self.logs, self.bounds[:-1]))

    def zeros(self, days: Days) -> Floats:
        """In %, annually compounded on ACT/360. NaN past the last node, or if any node failed."""
        last = self.keys[self.bounds[1:] - 1] % TABLE_DAYS
        known = (days <= last[:, None]) & (days > self.today[:, None]) & self.is_whole[:, None]
        years = np.where(known, days - self.today[:, None], np.nan) / 360
        with np.errstate(over="ignore"):
            return np.expm1(-self.on(days) / years) / PERCENT


@dataclass(frozen=True, eq=False)
class Swaps:
    """One instrument's par swaps on every day. Figures by swap are matrices of days by tenors."""

    today: Days
    quoted: Mask
    start: Days
    end: Days
    # The periods of the quoted swaps, which are numbered as they come in `quoted`.
    periods: Schedule
    pay: Days
    fraction: Floats

    @classmethod
    def of(
        cls,
        conventions: Conventions,
        rule: SwapRule,
        today: Days,
        tenors: Sequence[str],
        quoted: Mask,
        contracts: Sequence[tuple[int, int]] = (),
    ) -> "Swaps":
        """The columns after `tenors` are quarterly futures, by year and month. Each counts as a
        swap of one period, until that period begins."""
        rolling = rolling_of(conventions, rule)
        start = rolling.calendar.advance(today, rule.spot_lag)
        months = np.array([12 * (y - 1970) + m - 1 for y, m in contracts], dtype=np.int64)
        begins, ends = (np.tile(third_wednesday(months + n), (len(today), 1)) for n in (0, 3))
        starts = np.hstack([np.tile(start[:, None], len(tenors)), begins])
        unadjusted = np.hstack([ends_of(tenors, start, rolling), ends])
        end = rolling.calendar.adjust(unadjusted, rule.roll)
        quoted = quoted & (end > starts) & (starts >= today[:, None])
        single = np.broadcast_to(np.arange(end.shape[1]) >= len(tenors), end.shape)
        if rule.single_period_to:
            limit = ends_of([str(rule.single_period_to)], start, rolling)
            single = single | (unadjusted <= limit)
        frequency = rule.quoted.frequency or rule.frequency
        periods = make_schedule(
            starts[quoted], unadjusted[quoted], frequency, rolling, single[quoted]
        )
        fraction = year_fraction(periods.start, periods.end, rule.quoted.day_count or "ACT/360")
        pay = rolling.calendar.advance(periods.end, rule.pay_lag)
        return cls(today, quoted, start, end, periods, pay, fraction)

    @cached_property
    def _rows(self) -> Ints:
        """The day of each period."""
        return np.nonzero(self.quoted)[0][self.periods.trade]

    def total(self, by_period: Floats) -> Floats:
        found = np.full(self.quoted.shape, np.nan)
        found[self.quoted] = sum_by(self.periods.trade, by_period, int(self.quoted.sum()))
        return found

    def factors(self, discount: Strip) -> Floats:
        return np.exp(discount.read(self._rows, self.pay))

    def annuity(self, discount: Strip) -> Floats:
        return self.total(self.fraction * self.factors(discount))

    def floating(self, projection: Strip, discount: Strip) -> Floats:
        start, end = (
            projection.read(self._rows, d) for d in (self.periods.start, self.periods.end)
        )
        return self.total(np.expm1(start - end) * self.factors(discount))

    @cached_property
    def _layout(self) -> tuple[Strip, Ints, list["_Step"]]:
        """The curves with no values yet, each swap's knot, and the steps that set them."""
        row, node = np.nonzero(self.quoted)[0], self.pay[self.periods.is_last]
        blank = Strip.through(self.today, row, node, np.zeros(len(row)))
        order = np.argsort(row * TABLE_DAYS + node, kind="stable")
        rank = np.empty(len(row), dtype=np.int64)
        rank[order] = np.arange(len(row)) - np.searchsorted(row, row[order])
        knot, ranks, steps = blank.bounds[row] + 1 + rank, rank[self.periods.trade], []
        for place in range(rank.max(initial=-1) + 1):
            its = np.flatnonzero(ranks == place)
            swaps, owner = np.unique(self.periods.trade[its], return_inverse=True)
            days = self.periods.start, self.periods.end, self.pay
            points = [blank.locate(self._rows[its], each[its]) for each in days]
            steps.append(_Step(swaps, knot[swaps], its, owner, points))
        return blank, knot, steps

    def bootstrap(self, rates: Floats, discount: Strip | None = None) -> Strip:
        """The curves on which `rates`, in %, are par. With no `discount` they discount themselves.
        A node that cannot be found is NaN, as are the later ones of its day."""
        blank, _, steps = self._layout
        strip = replace(blank, logs=blank.logs.copy())
        par = rates[self.quoted] * PERCENT
        coupons = par[self.periods.trade] * self.fraction
        with np.errstate(all="ignore"):
            factors = None if discount is None else self.factors(discount)
            for step in steps:
                step.solve(strip, par, coupons, factors)
        return strip

    def culprit(self, strip: Strip, row: int) -> int:
        """The column of the first swap of a day that its curve does not meet."""
        knots = np.zeros(self.quoted.shape, dtype=np.int64)
        knots[self.quoted] = self._layout[1]
        unmet = np.isnan(strip.logs[knots[row]]) & self.quoted[row]
        return int(np.where(unmet, knots[row], len(strip.logs)).argmin())


@dataclass(frozen=True, eq=False)
class _Step:
    """One swap of each day, with its periods. The nodes before its own are known."""

    swaps: Ints
    knots: Ints
    periods: Ints
    owner: Ints
    # Where the periods' starts, ends and payments lie on the curves.
    points: list[tuple[Ints, Floats]]

    def solve(self, strip: Strip, par: Floats, coupons: Floats, factors: Floats | None) -> None:
        own, size = self.knots[self.owner], len(self.knots)
        start, end, pay = (strip.at(*point) for point in self.points)
        by_start, by_end, by_pay = (share * (right == own) for right, share in self.points)
        if factors is not None:
            pay, by_pay = np.log(factors[self.periods]), np.zeros(len(own))
        grown, by_growth, owed = start - end, by_start - by_end, 1 + coupons[self.periods]
        years = (strip.keys[self.knots] - strip.keys[self.knots - 1]) / 360
        logs = strip.logs[self.knots - 1] - np.log1p(par[self.swaps] * years)
        for _ in range(_STEPS):
            node = logs[self.owner]
            growth, factor = np.exp(grown + by_growth * node), np.exp(pay + by_pay * node)
            value = (growth - owed) * factor
            slope = growth * by_growth * factor + value * by_pay
            move = sum_by(self.owner, value, size) / sum_by(self.owner, slope, size)
            logs -= np.clip(move, -1, 1)
            if not (np.abs(move) > _CLOSE).any():
                break
        strip.logs[self.knots] = np.where(np.abs(move) <= _CLOSE, logs, np.nan)
