"""Swaps that take a bond's flows away, for its holder or for its issuer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.base import look_up
from models.bonds import QuotedBond
from models.errors import InputError
from models.legs import FIXED
from models.swaps import Swap
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import to_date
from pricing.linear.legs import PERCENT
from pricing.structuring.bonds import BondFlows, BondPrice, plain_swaps
from pricing.valuation import value_trades

# Terms are written to these many decimals, which moves a value by under 1e-7 of the notional.
_DECIMALS = 8


@dataclass(frozen=True)
class Fair:
    """A swap whose other leg's rate makes it worth nothing."""

    swap: Swap
    # The other leg's index, or its currency if it is fixed.
    into: str
    floats: bool
    # The value of 1 bp on the other leg, in the quoted leg's currency. Always positive.
    pv01: float
    notes: tuple[str, ...]

    @property
    def level(self) -> float:
        return self.swap.other_rate

    @property
    def basis_point(self) -> float:
        """One bp in the unit of `level`."""
        return 1.0 if self.floats else 0.01

    def plus(self, bp: float) -> Swap:
        return self.swap.but(other_rate=round(self.level + bp * self.basis_point, _DECIMALS))


@dataclass(frozen=True)
class AssetSwaps:
    par: Fair
    market_value: Fair
    # What the clean price's distance from 100 adds to the par swap's level, in its unit.
    price_part: float

    @property
    def coupon_part(self) -> float:
        return self.par.level - self.price_part


def rate_at(market: Market, first: str, second: str, day: int) -> float:
    """The price of `first` in `second` for an exchange on `day`."""
    if day <= market.context.today:
        return market.spot(first, second)
    return float(market.forwards(first, second, np.array([day]))[0])


def matching_swap(
    flows: BondFlows, market: Market, side: str, dirty: float = 100.0, at_par: bool = True
) -> Swap:
    """The desk takes `side` of the bond's flows. `at_par`, an upfront makes up the gap from the
    `dirty` price to 100; otherwise the other leg's notional is that price."""
    bond, conventions = flows.bond, market.context.conventions
    instruments = plain_swaps(market.context, bond.currency)
    into = bond.into or next(iter(instruments))
    known = {**conventions.indices, **conventions.currencies}
    look_up(known, into, "index or currency", "into")
    other: dict[str, Any] = {"index": into, "pay_lag": 0}
    if into in conventions.currencies:
        other |= {"index": FIXED, "currency": into}
    if bond.amortisation != "bullet":
        # A term rate would otherwise keep its own tenor, and might set the pace of repayment.
        other["frequency"] = bond.frequency
    swap = flows.leg.but(
        instrument=instruments.get(into, flows.leg.instrument),
        side=side,
        start=to_date(flows.settles),
        collateral=bond.collateral,
        other=other,
        **_running_coupon(flows),
    )
    changes: dict[str, Any] = {}
    size = 1.0 if at_par else dirty * PERCENT
    if (currency := swap.other_currency(conventions)) != bond.currency:
        pair = conventions.pair_of(bond.currency, currency)
        fx = rate_at(market, pair.first, pair.second, flows.settles)
        changes["fx"] = float(f"{fx * size ** (1 if pair.second == currency else -1):.10g}")
    elif not at_par:
        changes["other_share"] = round(dirty, _DECIMALS)
    if not at_par:
        # What would change hands at the start is equal, and is the purchase of the bond itself.
        changes["exchange"] = "final"
    elif upfront := round(swap.sign * (100 - dirty) * PERCENT * bond.notional, 4):
        changes |= {"upfront": upfront, "upfront_date": swap.start}
    return swap.but(**changes)


def _running_coupon(flows: BondFlows) -> dict[str, Any]:
    """Both legs start at settlement, so a step makes the short first period pay a whole coupon."""
    if not flows.accrued:
        return {}
    fraction = year_fraction(
        np.maximum(flows.start, flows.settles), flows.end, flows.bond.day_count
    )
    if not fraction[0]:
        raise InputError("leaves no days before the coupon. Settle on the coupon's date", "start")
    rates = np.round(flows.coupon / (flows.balance * fraction) / PERCENT, _DECIMALS + 2)
    # Compounded over a few days, the step could be astronomical, so the leg is restated as linear.
    rate = float(rates[-1]) if flows.compounded else flows.bond.coupon
    assert flows.leg.quoted is not None
    changes = {
        "rate": rate,
        "steps": np.round(rates - rate, _DECIMALS + 2).tolist(),
        "quoted": flows.leg.quoted.but(interest=None),
    }
    if flows.bond.amortisation == "french":
        later = flows.balance[1:] * PERCENT * flows.bond.notional
        changes |= {"amortisation": "custom", "notionals": [flows.bond.notional, *later.tolist()]}
    return changes


def fair_swaps(swaps: Sequence[Swap], market: Market) -> list[Fair]:
    """Each swap's value is a straight line in its other rate, so two points find its zero."""
    tried = [swap.model_copy(update={"other_rate": rate}) for swap in swaps for rate in (0.0, 1.0)]
    valuation, found = value_trades(tried, market), []
    for row, swap in enumerate(swaps):
        if error := valuation.book.error(2 * row):
            raise error
        assert swap.other is not None
        value, moved = valuation.npv[2 * row : 2 * row + 2]
        # A flow paid today is in no value, yet it is part of the bargain.
        gone = swap.upfront * (swap.upfront_date == market.date)
        level = round(float((value + gone) / (value - moved)), _DECIMALS)
        floats = swap.other.index != FIXED
        into = str(swap.other.index if floats else swap.other.currency)
        pv01 = float(abs(moved - value)) * (1.0 if floats else 0.01)
        notes = valuation.book.notes[2 * row]
        found.append(Fair(swap.but(other_rate=level), into, floats, pv01, notes))
    return found


def asset_swaps(price: BondPrice, market: Market) -> AssetSwaps:
    flows, bond = price.flows, price.flows.bond
    assert isinstance(bond, QuotedBond)
    both = [matching_swap(flows, market, bond.side, price.dirty, par) for par in (True, False)]
    par, market_value = fair_swaps(both, market)
    curve = discount_curve(market.context, bond.currency, bond.collateral)
    df = np.exp(market.log_discount(curve, np.array([flows.settles]))[0])
    discount = (100 - price.clean) * PERCENT * bond.notional * df
    return AssetSwaps(par, market_value, float(discount / par.pv01 * par.basis_point))
