"""A name's curve for people: hazard rates and survival, their dependence on recovery, a second
model to check them by, and the basis to a bond."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from models.bonds import QuotedBond
from models.cds import Cds
from models.credits import check_recovery
from models.errors import InputError
from pricing.arrays import Floats
from pricing.credit.curves import spread_curve
from pricing.credit.schedule import PREMIUM_BASIS, QUARTER
from pricing.credit.survival import recovery, survival
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.days import Days, add_months, to_date
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.structuring.asset_swaps import asset_swaps
from pricing.structuring.bonds import price_bond
from pricing.structuring.solving import priced

RECOVERIES = (10.0, 25.0, 40.0, 60.0)
_HAZARD_BASIS = 365


@dataclass(frozen=True, eq=False)
class TermStructure:
    """One entry for each quoted maturity, in order."""

    name: str
    today: int
    tenors: list[str]
    days: Days
    # In bp, and in %.
    spreads: Floats
    recovery: float
    survival: Floats
    discount: Floats
    # By the model that knows defaults only on coupon dates; NaN from where it breaks down.
    quarterly: Floats
    notes: tuple[str, ...]

    @property
    def hazards(self) -> Floats:
        """Continuous, Act/365, from the maturity before."""
        with np.errstate(all="ignore"):
            drops = -np.diff(np.log(self.survival), prepend=0)
        return drops * _HAZARD_BASIS / np.diff(self.days, prepend=self.today)

    @property
    def yearly_default(self) -> Floats:
        """The chance of default within a year at each hazard rate, given survival so far."""
        return -np.expm1(-self.hazards)

    def between(self, days: Days, survival: Floats) -> Floats:
        """On days up to the last maturity, from the `survival` at the maturities."""
        return _log_linear(days, np.append(self.today, self.days), survival)


def _log_linear(days: Days, knots: Days, survival: Floats) -> Floats:
    """The first knot is today, when survival is certain."""
    logs = np.log(np.maximum(np.append(1, survival), np.finfo(float).tiny))
    return np.exp(np.interp(days, knots, logs))


def quoted_names(market: Market) -> list[str]:
    """Every name with a spread in use, whether or not its curve can be built."""
    pillars = (p for p in market.plan.pillars if p.rule.kind == "credit" and p.quote.use)
    return list(dict.fromkeys(pillar.curve for pillar in pillars))


def term_structure(market: Market, name: str) -> TermStructure:
    context, curve = market.context, spread_curve(market.context, name)
    fitted, slot = survival(market, name, curve.days), market.grid.fitters[name].slot
    spreads, share = market.nodes[slot][curve.spread_marks], recovery(market, name)
    discount = discount_curve(context, curve.rule.currency)
    steps = np.arange((curve.days[-1] - context.today) // 89 + 2)
    quarters = add_months(np.full(len(steps), context.today), QUARTER * steps)
    by_quarter = coupon_date_survival(
        np.interp(quarters[1:], curve.days, spreads) * BASIS_POINT,
        np.diff(quarters) / PREMIUM_BASIS,
        np.exp(market.log_discount(discount, quarters[1:])),
        share,
    )
    return TermStructure(
        name=name,
        today=context.today,
        tenors=[curve.quotes[mark].tenor for mark in curve.spread_marks.tolist()],
        days=curve.days,
        spreads=spreads,
        recovery=share / PERCENT,
        survival=fitted,
        discount=np.exp(market.log_discount(discount, curve.days)),
        quarterly=_log_linear(curve.days, quarters, by_quarter),
        notes=curve.notes,
    )


def coupon_date_survival(
    spreads: Floats, fractions: Floats, discounts: Floats, recovered: float
) -> Floats:
    """Survival to each coupon date, where defaults fall only on those dates and pay no accrued
    premium. Each par spread then gives the next survival with no solver."""
    found, alive, annuity, earlier = np.full(len(spreads), np.nan), 1.0, 0.0, 0.0
    loss = 1 - recovered
    for place, (spread, fraction, df) in enumerate(zip(spreads, fractions, discounts, strict=True)):
        later = (loss * alive * df - (spread - earlier) * annuity) / (
            df * (loss + spread * fraction)
        )
        if not 0 < later <= alive:
            break
        found[place] = alive = later
        annuity, earlier = annuity + fraction * df * alive, spread
    return found


def survival_by_recovery(
    market: Market, name: str, percents: Iterable[float] = RECOVERIES
) -> dict[float, Floats]:
    """At the quoted maturities, were the same spreads quoted on other recoveries. NaN where no
    hazard rates would then meet them."""
    curve = spread_curve(market.context, name)
    inputs, levels = market.grid.fitters[name].given(market.nodes)
    found = {check_recovery(each): np.full(len(curve.days), np.nan) for each in percents}
    for percent in found:
        with suppress(InputError), np.errstate(all="ignore"):
            found[percent] = np.exp(curve.log_survival(inputs, levels, 1 - percent * PERCENT))
    return found


@dataclass(frozen=True)
class Basis:
    """In bp a year, to the bond's maturity."""

    cds_spread: float
    asset_swap_spread: float
    z_spread: float
    repo_spread: float
    notes: tuple[str, ...]

    @property
    def basis(self) -> float:
        return self.cds_spread - self.asset_swap_spread

    @property
    def carry(self) -> float:
        """Of holding the bond, swapped and funded in repo, with protection bought."""
        return -self.basis - self.repo_spread


def bond_basis(market: Market, name: str, bond: QuotedBond, repo_spread: float = 0.0) -> Basis:
    price = price_bond(bond, market)
    swap, end = asset_swaps(price, market).par, to_date(price.flows.end[-1])
    cds = priced(Cds(instrument=name, side="buy", notional=1e6, rate=100, end=end), market)
    notes = tuple(dict.fromkeys([*cds.book.notes[0], *swap.notes]))
    return Basis(float(cds.par[0]), swap.level, price.quotes["z-spread"], repo_spread, notes)
