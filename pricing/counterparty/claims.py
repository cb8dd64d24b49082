"""The kernel's terms, with the day on which each of their factors stops moving.

A term's value on a path is its value today times one multiplier for each discount factor in it.
A factor that a fixing settles keeps the multiplier of that day, which is all that running coupons,
term rates, resets and UF or FX fixings need."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, distinct_rows, sum_by
from pricing.context import Context
from pricing.curves.market import Market
from pricing.curves.recipes import Curve
from pricing.dates.days import Days
from pricing.terms import Factor, Terms

# The terms of a trade's discounting: its collateral, and the share that this covers.
Basis = tuple[str, float]


class Bond(NamedTuple):
    """One factor of a batch of claims: a bond due on `day`, as it stood by `frozen`."""

    currency: str
    # Whether the exchange rate to the home currency comes with it.
    converted: bool
    power: int
    day: Days
    frozen: Days


@dataclass(frozen=True, eq=False)
class Claims:
    """A batch of terms of one shape. Each counts toward its `row` until it is paid."""

    row: Ints
    # Today's.
    value: Floats
    pay: Days
    bonds: tuple[Bond, ...]
    # None for a bare figure, such as a rate, which is neither discounted nor converted.
    basis: Basis | None

    @cached_property
    def alike(self) -> Ints:
        """A number that claims share if they differ only in their row and size."""
        return distinct_rows([self.pay, *(days for bond in self.bonds for days in bond[3:])])[1]

    def where(self, kept: Ints) -> "Claims":
        bonds = tuple(b._replace(day=b.day[kept], frozen=b.frozen[kept]) for b in self.bonds)
        return Claims(self.row[kept], self.value[kept], self.pay[kept], bonds, self.basis)

    def until(self, last: Days | int) -> "Claims":
        """With nothing moving after `last`."""
        bonds = tuple(bond._replace(frozen=np.minimum(bond.frozen, last)) for bond in self.bonds)
        return replace(self, bonds=bonds)


def claims_of(market: Market, terms: Terms, pay: Days, basis: Basis | None) -> Claims:
    """With a `basis`, the last factor of `terms` is the one that discounts them. Any payoff that
    they carry is left out."""
    plain = replace(terms, row=np.arange(len(terms)), slope=None, payoff=None, case=None)
    bonds = _bonds(market.context, terms.factors, discounted=basis is not None)
    return Claims(terms.row, market.evaluate([plain], len(terms)), pay, tuple(bonds), basis)


def currency_of(context: Context, curve: Curve) -> str | None:
    """Curves of one currency move together, so a change of collateral adds no other."""
    conventions, weights = context.conventions, defaultdict[str, float](float)
    known = {index.curve: index.currency for index in conventions.indices.values()}
    known |= {name: code for code, rule in conventions.currencies.items() for name in rule.curves}
    known |= {str(rule.builds): rule.currency for rule in conventions.zeros.values()}
    for source, weight in curve.weights:
        if isinstance(source, str) and source in context.curves:
            weights[source.partition("@")[0] if "@" in source else known[source]] += weight
    return next((code for code, weight in weights.items() if round(weight) == 1), None)


def _bonds(context: Context, factors: Iterable[Factor], discounted: bool) -> Iterator[Bond]:
    """Before the discount factor come pairs: a growth in one currency, or a forward in two."""
    left = [(code, each) for each in factors if (code := currency_of(context, each.curve))]
    if (discounted and left) or (len(left) % 2 and left[-1][1].power == 1):
        code, last = left.pop()
        yield Bond(code, True, 1, last.day, last.day)
    while len(left) > 1:
        (one, first), (other, second) = left[:2]
        if first.power != -second.power:
            # The day or two since an index level that is not yet given.
            del left[0]
            continue
        del left[:2]
        forward = one != other
        for code, factor in ((one, first), (other, second)):
            frozen = factor.day if forward else _fixed_by(context, factor, first.day, second.day)
            yield Bond(code, forward, factor.power, factor.day, frozen)


def _fixed_by(context: Context, factor: Factor, one: Days, other: Days) -> Days:
    """An overnight rate moves to its period's end. A term rate is set as its last tenor starts."""
    start, end = np.minimum(one, other), np.maximum(one, other)
    for index in context.conventions.indices.values():
        if index.tenor and factor.curve.weights == ((index.curve, 1.0),):
            tenor = round(365 * index.tenor.years)
            return np.minimum(factor.day, np.where(end - start > 1.5 * tenor, end - tenor, start))
    return factor.day


def merged(batches: Iterable[Claims], today: int) -> list[Claims]:
    """Equal claims on one row added up, so that trades which offset leave nothing."""
    shapes: dict[object, list[Claims]] = defaultdict(list)
    for claims in batches:
        if len(claims.row):
            shapes[claims.basis, tuple(bond[:3] for bond in claims.bonds)].append(claims)
    found = []
    for alike in shapes.values():
        bonds = tuple(
            bond._replace(
                day=np.concatenate([each.bonds[at].day for each in alike]),
                frozen=np.concatenate([each.bonds[at].frozen for each in alike]).clip(today),
            )
            for at, bond in enumerate(alike[0].bonds)
        )
        row, value, pay = (
            np.concatenate([getattr(each, key) for each in alike])
            for key in ("row", "value", "pay")
        )
        first, same = distinct_rows([pay, *(days for bond in bonds for days in bond[3:]), row])
        total = sum_by(same, value, len(first))
        kept = Claims(row, value, pay, bonds, alike[0].basis).where(first[total != 0])
        found.append(replace(kept, value=total[total != 0]))
    return [claims for claims in found if len(claims.row)]
