"""Grids of volatilities at the money, with a SABR smile wherever other strikes are quoted."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from models.errors import QuoteError
from models.quotes import Quote
from models.volatility import VolatilityRule
from pricing.arrays import Floats, Ints, Mask
from pricing.dates.days import Days
from pricing.dates.schedules import Rolling
from pricing.linear.legs import PERCENT
from pricing.linear.lives import resolve
from pricing.options.formulas import option_value
from pricing.options.sabr import Sabr, fit_slopes, fit_smiles, rho_and_nu
from pricing.options.smiles import Smile, constant
from pricing.options.vol_grids import Between, Rows, VolatilityGrid
from pricing.terms import Terms

# In years. A swap's dates give its tenor only to within some days.
_SAME_TENOR = 0.03


class Points(NamedTuple):
    """Smiles by their quoted points, as fractions."""

    forward: Any
    strike: Any
    vol: Any


class _Lattice:
    """Nodes by expiry and tenor. Each expiry may have its own tenors."""

    def __init__(self, expiry: Days, tenor: Floats) -> None:
        self.days, row = np.unique(expiry, return_inverse=True)
        self.rows, self.tenors = Rows(row, tenor), np.unique(tenor)

    def weights(self, expiry: Days, tenor: Floats) -> tuple[list[tuple[Ints, Floats]], Mask]:
        """Bilinear weights on the nodes, and which places lie outside them. A tenor of NaN is
        the shortest."""
        nearest = self.tenors[np.abs(tenor[:, None] - self.tenors).argmin(axis=1)]
        tenor = np.where(np.abs(tenor - nearest) < _SAME_TENOR, nearest, tenor)
        outside = abs(np.clip(expiry, self.days[0], self.days[-1]) - expiry) > VolatilityGrid.GRACE
        parts = []
        for row, weight in Between.at(np.interp(expiry, self.days, range(len(self.days)))).sides:
            found = self.rows.locate(row, tenor)
            outside |= self.rows.outside(found, tenor, _SAME_TENOR)
            parts += [(node, weight * share) for node, share in found.sides]
        return parts, outside


class SabrGrid(VolatilityGrid):
    """Its cells are each volatility at the money; then each smile's 1 + rho; then each one's nu.

    A smile's own figures are its forward, its volatility at the money, and its other quotes."""

    # Whether the total variance runs straight between expiries, and not the volatility.
    BY_VARIANCE = False

    def __init__(
        self, rule: VolatilityRule, quotes: Sequence[Quote], today: int, rolling: Rolling
    ) -> None:
        super().__init__(rule, quotes, today)
        self.sabr = Sabr(rule.sabr_beta, rule.shift * PERCENT, rule.vol_type == "normal")
        days, _ = resolve([p.expiry for p in self.places], np.full(len(quotes), today), rolling)
        self.ends = rolling.calendar.adjust(days, rolling.roll)
        # At a month's end, a roll back must not undo a short expiry.
        self.ends = np.where(self.ends > today, self.ends, rolling.calendar.following(days))
        self.refuse(days <= today, "it has expired. Remove it, or switch it off")
        self.spans = np.array([place.tenor.years if place.tenor else 0 for place in self.places])
        nodes = list(zip(self.ends.tolist(), self.spans.tolist(), strict=True))
        self.refuse_repeats((node, p[2:]) for node, p in zip(nodes, self.places, strict=True))
        money = {nodes[at]: at for at, place in enumerate(self.places) if place.is_at_the_money}
        self.refuse(
            [node not in money for node in nodes], "a smile needs its quote at the money. Add it"
        )
        wings = defaultdict(list)
        for at, node in enumerate(nodes):
            if at != money[node]:
                wings[money[node]].append(at)
        self.refuse(
            [wings.get(money[node]) == [at] for at, node in enumerate(nodes)],
            "a smile needs two quotes or more away from the money. Add one, or remove this",
        )
        # The quotes at the money; those that have a smile; and each smile's other quotes, the
        # last of which is repeated to fill its row.
        self.money, self.centres = (np.array(list(q), dtype=int) for q in (money.values(), wings))
        width = max(map(len, wings.values()), default=1)
        filled = [its + its[-1:] * (width - len(its)) for its in wings.values()]
        self.wings = np.array(filled, dtype=int).reshape(len(wings), width)
        self.counted = np.diff(self.wings, prepend=-1) != 0
        self.years = (self.ends - today) / 365
        self.cells = len(self.money) + 2 * len(self.centres)

    @abstractmethod
    def points(self, own: Any) -> Points: ...

    @abstractmethod
    def as_quoted(self, money: Floats, vols: Floats) -> Floats:
        """The smiles' quotes, from their volatilities at the money and at their points."""

    def check(self, inputs: Floats, levels: Floats) -> None:
        self.check_sizes(levels)

    def own(self, inputs: Floats, levels: Floats) -> Floats:
        forward = np.divide(*np.split(inputs, 2)) if self.count else np.ones(len(self.centres))
        vols = levels * self.unit
        return np.column_stack([forward, vols[self.centres], vols[self.wings]])

    def parameters(self, logs: Floats) -> tuple[Floats, Floats]:
        """Each smile's rho and nu."""
        lifted, nu = np.split(np.exp(logs[len(self.money) :]), 2)
        return lifted - 1, nu

    def fit(self, inputs: Floats, levels: Floats) -> Floats:
        self.check(inputs, levels)
        logs = np.log(levels[self.money] * self.unit)
        if not len(self.centres):
            return logs
        found = fit_smiles(self._gaps, self.own(inputs, levels), self.years[self.centres])
        self.refuse(
            np.isin(np.arange(len(levels)), self.wings[np.isnan(found[:, 0])]),
            "no SABR smile comes near the quotes of this expiry. Check them",
        )
        rho, nu = rho_and_nu(*found.T)
        return np.concatenate([logs, np.log1p(rho), np.log(nu)])

    def slopes(self, inputs: Floats, levels: Floats, logs: Floats) -> tuple[Floats, Floats]:
        by_input, by_level = np.zeros((self.cells, self.count)), np.zeros((self.cells, len(levels)))
        by_level[np.arange(len(self.money)), self.money] = 1 / levels[self.money]
        if not len(self.centres):
            return by_input, by_level
        (rho, nu), own = self.parameters(logs), self.own(inputs, levels)
        found = np.column_stack([rho * nu, nu**2 * (1 - rho**2)])
        skew, bend = fit_slopes(self._gaps, found, own).transpose(1, 2, 0)
        log_nu = (rho * skew + bend / (2 * nu)) / nu
        moves = np.hstack([(skew / nu - rho * log_nu) / (1 + rho), log_nu]).T
        cells, twice = np.arange(len(self.money), self.cells), np.tile(np.arange(len(rho)), 2)
        quotes = np.column_stack([self.centres, self.wings])[twice]
        np.add.at(by_level, (cells[:, None], quotes), moves[:, 1:] * self.unit)
        if self.count:
            per_annuity = moves[:, 0] / inputs[len(rho) + twice]
            by_input[cells, twice] = per_annuity
            by_input[cells, len(rho) + twice] = -per_annuity * own[twice, 0]
        return by_input, by_level

    def repriced(self, inputs: Floats, levels: Floats, logs: Floats) -> Floats:
        given = np.zeros(len(levels))
        given[self.money] = np.exp(logs[: len(self.money)])
        if len(self.centres):
            own, (rho, nu) = self.own(inputs, levels), self.parameters(logs)
            vols = self._fitted(self.points(own), own, rho[:, None], nu[:, None])
            given[self.wings] = self.as_quoted(own[:, 1:2], vols)
        return given / self.unit

    def warnings(self, inputs: Floats, levels: Floats) -> list[QuoteError]:
        found, variance = [], levels**2 * self.years
        order = self.money[np.lexsort((self.ends[self.money], self.spans[self.money]))]
        for before, at in pairwise(order):
            if self.spans[at] == self.spans[before] and variance[at] < variance[before]:
                reason = f"its total variance is less than that of {self.tenors[before]}"
                found.append(self.refusal([(at, reason)]))
        if len(self.centres):
            forward, strike, vol = self.points(own := self.own(inputs, levels))
            strikes, vols = np.hstack([forward, strike]), np.hstack([own[:, 1:2], vol])
            deviation = vols * np.sqrt(self.years[self.centres, None])
            calls = option_value(forward, strikes, deviation, self.shift, 1.0)
            for smile in zip(
                np.column_stack([self.centres, self.wings]), strikes, calls, strict=True
            ):
                found += self.strike_arbitrage(*smile)
        return found

    def smile(self, expiry: Days, tenor: Floats, strike: Floats) -> Smile:
        lattice = _Lattice(self.ends[self.money], self.spans[self.money])
        parts, outside = lattice.weights(expiry, tenor)
        level = self._variance(parts, expiry) if self.BY_VARIANCE else self.mixed(parts)
        shift, struck = np.full(len(expiry), self.shift), ~np.isnan(strike)
        notes = {f"{self.name} is held flat beyond its quoted expiries and tenors": outside}
        if not len(self.centres):
            notes[f"{self.name} is quoted only at the money, so no smile is applied"] = struck
            flat = _root if self.BY_VARIANCE else constant
            return Smile(flat, (level,), (), shift, self.remarks(notes))
        lattice = _Lattice(self.ends[self.centres], self.spans[self.centres])
        parts, beyond = lattice.weights(expiry, tenor)
        notes[f"{self.name} takes the shape of its nearest quoted smile"] = (
            beyond & ~outside & struck
        )
        rho, nu = (
            self.mixed((first + node, weight) for node, weight in parts)
            for first in (len(self.money), len(self.money) + len(self.centres))
        )
        years = np.maximum(expiry - self.today, 0) / 365
        function = _OnSmile(self.sabr, self.BY_VARIANCE)
        return Smile(function, (level, rho, nu), (years, strike), shift, self.remarks(notes), True)

    def _variance(self, parts: list[tuple[Ints, Floats]], expiry: Days) -> list[Terms]:
        years = self.years[self.money]
        within = np.clip((expiry - self.today) / 365, years.min(), years.max())
        once = self.mixed((node, weight * years[node] / within) for node, weight in parts)
        return [self.cell(terms, terms.factors[0].day) for terms in once]

    def _fitted(self, points: Points, own: Any, rho: Any, nu: Any) -> Any:
        years = self.years[self.centres, None]
        return self.sabr.vol(points.forward, points.strike, years, own[..., 1:2], rho, nu)

    def _gaps(self, skew: Any, bend: Any, own: Any) -> Any:
        points = self.points(own)
        fitted = self._fitted(points, own, *rho_and_nu(skew, bend))
        return (fitted - points.vol) / own[..., 1:2] * self.counted


def _root(forward: Any, variance: Any) -> Any:
    return np.sqrt(variance)


@dataclass(frozen=True)
class _OnSmile:
    sabr: Sabr
    by_variance: bool

    def __call__(
        self, forward: Any, level: Any, lifted: Any, nu: Any, years: Any, strike: Any
    ) -> Any:
        money = np.sqrt(level) if self.by_variance else level
        strike = np.where(np.isnan(strike), forward, strike)
        return self.sabr.vol(forward, strike, years, money, lifted - 1, nu)
