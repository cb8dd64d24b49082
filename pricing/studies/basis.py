"""The currency basis and the funding curve on every day of a history, straight from the quotes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.conventions import QUOTED_COLLATERAL, Conventions, SwapRule
from models.legs import FIXED
from models.tenors import contract_month
from pricing.arrays import Floats
from pricing.curves.constructions import basis_link
from pricing.curves.pillars import FORWARD_CLEARANCE
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import Days
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.studies.history import (
    QuoteHistory,
    across,
    carried,
    ends_of,
    premia,
    rolling_of,
    spans_of,
)
from pricing.studies.strips import Strip, Swaps

# Inflation is read from the quotes at the first maturity, and is at its target by the second.
_INFLATION_YEARS, _TARGET_INFLATION = (5.0, 20.0), 3.0
_MOST_DAYS = 0.9


def is_outright(rule: SwapRule) -> bool:
    return rule.quoted.index in (None, FIXED)


@dataclass(frozen=True, eq=False)
class Quoted:
    """A history with the conventions to read it by.

    Through a holiday it is a spread that is carried, and never the rates on one side of it."""

    history: QuoteHistory
    conventions: Conventions

    def builders(self, curve: str) -> list[str]:
        """The swaps that are quoted for a curve, the one with most days first."""
        names = [n for n, r in self.conventions.swaps.items() if r.builds == curve]
        return sorted(filter(self._days_quoted, names), key=self._days_quoted, reverse=True)

    def _days_quoted(self, name: str) -> int:
        return int(np.isfinite(self.quotes(name)[1]).any(axis=1).sum())

    def quotes(self, name: str) -> tuple[list[str], Floats]:
        deposits = getattr(self.conventions.instruments[name], "deposits", ())
        tenors = [tenor for tenor in self.history.terms(name) if tenor not in deposits]
        return tenors, self.history.block(name, tenors)

    def swaps(self, name: str) -> tuple[Swaps, Floats]:
        (tenors, quotes), rule = self.quotes(name), self.conventions.swaps[name]
        return Swaps.of(
            self.conventions, rule, self.history.days, tenors, ~np.isnan(quotes)
        ), quotes

    @cached_property
    def _overnight_curves(self) -> list[str]:
        indices = self.conventions.indices.values()
        return [
            i.curve for i in indices if (i.kind, i.currency) == ("overnight", QUOTED_COLLATERAL)
        ]

    @cached_property
    def dollar(self) -> Strip | None:
        """The curves of the dollar's usual overnight swaps, unless another index is quoted for
        much longer. One index serves every day, since a change would be a jump in the basis."""
        names = [name for curve in self._overnight_curves for name in self.builders(curve)]
        if not names:
            return None
        enough = _MOST_DAYS * max(map(self._days_quoted, names))
        name = next(name for name in names if self._days_quoted(name) >= enough)
        rule, (tenors, rates) = self.conventions.swaps[name], self.quotes(name)
        codes = self.history.instruments[name] if rule.futures == "imm" else {}
        futures = {code: month for code in codes if (month := contract_month(code))}
        rates = np.hstack([rates, 100 - self.history.block(name, list(futures))])
        days, contracts = self.history.days, list(futures.values())
        swaps = Swaps.of(self.conventions, rule, days, tenors, ~np.isnan(rates), contracts)
        return swaps.bootstrap(rates)

    def chains(self, curve: str, passed: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
        """The runs of quoted swaps that lead from a curve to the rate on dollar collateral."""
        for name in self.builders(curve):
            rule = self.conventions.swaps[name]
            if is_outright(rule):
                if passed and self.dollar:
                    yield (*passed, name)
            elif (onward := basis_link(self.conventions, rule)[1]) in self._overnight_curves:
                yield (*passed, name)
            elif name not in passed:
                yield from self.chains(onward, (*passed, name))

    def part(self, name: str, ends: Days) -> Floats:
        """In bp at `ends`: a basis swap's quote, or an outright swap's spread over overnight."""
        rule, (swaps, quotes) = self.conventions.swaps[name], self.swaps(name)
        if is_outright(rule):
            assert self.dollar is not None
            fixed = quotes * PERCENT * swaps.annuity(self.dollar)
            actual = year_fraction(swaps.periods.start, swaps.periods.end, "ACT/360")
            annuity = swaps.total(actual * swaps.factors(self.dollar))
            spreads = (fixed - swaps.floating(self.dollar, self.dollar)) / annuity / BASIS_POINT
        else:
            spreads = np.where(swaps.quoted, quotes, np.nan) * basis_link(self.conventions, rule)[0]
        found = across(swaps.end.astype(float), spreads, ends.astype(float))
        return carried(self.history.days, found)

    def short_basis(self, curve: str, swaps: Swaps, own: Strip) -> Floats | None:
        """In bp: the onshore dollar rate that the forwards imply, less the overnight swap's.
        NaN past the last forward."""
        pairs = self.conventions.pairs
        name = next(
            (n for n, p in pairs.items() if p.builds == curve and self.history.terms(n)), ""
        )
        if not name or self.dollar is None:
            return None
        pair, tenors = self.history.pair(name, pairs[name]), self.history.terms(name)
        days = self.history.days
        start, end = spans_of(self.conventions, pair, tenors, days)
        premium = premia(pair, self.history.block(name, tenors), self.history.spot(name))
        length = np.where(end > start[:, None], end - start[:, None], np.nan)
        length[np.isnan(premium)] = np.nan
        premium *= 1 if pair.first == QUOTED_COLLATERAL else -1
        term = (swaps.end - swaps.start[:, None]).astype(float)
        nearest, reach = (f.reduce(length, axis=1, keepdims=True) for f in (np.fmin, np.fmax))
        term[(term <= 0) | (term >= reach + FORWARD_CLEARANCE)] = np.nan
        # The logarithm of the forward is linear between quotes, and its rate is flat outside them.
        inside = np.clip(term, nearest, reach)
        forward = across(length, premium, inside) * term / inside
        local, dollar = (
            curves.on(swaps.start[:, None]) - curves.on(swaps.end) for curves in (own, self.dollar)
        )
        return carried(days, (np.exp(local - forward) - np.exp(dollar)) * 360 / term / BASIS_POINT)

    def funding(self, currency: str) -> Strip | None:
        """The quoted zero rates, extended by those in the currency's indexed unit if quoted."""
        rules = self.conventions.zeros
        quoted = {rules[name].currency: name for name in rules if self.history.terms(name)}
        if currency not in quoted:
            return None
        days, (end, years, rates) = self.history.days, self._zeros(quoted[currency])
        units = (code for code in quoted if self.conventions.currencies[code].paid_in == currency)
        if unit := next(units, None):
            real_end, real_years, real = self._zeros(quoted[unit])
            last = np.max(np.where(np.isnan(rates), 0, end), axis=1, keepdims=True)
            extended = np.where(
                real_end > last, with_inflation(years, rates, real_years, real), np.nan
            )
            end, years = np.hstack([end, real_end]), np.hstack([years, real_years])
            rates = np.hstack([rates, extended])
        known = np.isfinite(rates) & (years > 0)
        with np.errstate(all="ignore"):
            logs = -years[known] * np.log1p(rates[known] * PERCENT)
        return Strip.through(days, np.nonzero(known)[0], end[known], logs)

    def _zeros(self, name: str) -> tuple[Days, Floats, Floats]:
        rule, days, (tenors, rates) = (
            self.conventions.zeros[name],
            self.history.days,
            self.quotes(name),
        )
        end = ends_of(tenors, days, rolling_of(self.conventions, rule))
        return end, year_fraction(days[:, None], end, rule.day_count), carried(days, rates)


def with_inflation(years: Floats, nominal: Floats, real_years: Floats, real: Floats) -> Floats:
    """Real yields as nominal rates, all in %, with a row for each day."""
    near, far = _INFLATION_YEARS
    at = np.full((len(years), 1), near)
    implied = across(years, nominal, at) - across(real_years, real, at)
    share = np.clip((real_years - near) / (far - near), 0, 1)
    return real + implied + (_TARGET_INFLATION - implied) * share
