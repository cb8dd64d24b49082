"""A swap leg by leg, and a cross-currency swap's value split into currency and rates."""

from dataclasses import dataclass

import numpy as np

from models.swaps import Swap
from pricing.arrays import take
from pricing.cashflows import CashFlows, cash_flows
from pricing.context import Context
from pricing.curves.market import Market
from pricing.linear.amortisation import balances
from pricing.linear.legs import BASIS_POINT, Leg
from pricing.linear.swaps import spell_out, swap_legs, swap_lives, swap_schedules
from pricing.risk.durations import leg_durations
from pricing.structuring.solving import priced


@dataclass(frozen=True)
class LegValue:
    """Amounts are in the leg's currency, and positive when the desk receives them."""

    leg: Leg
    receives: bool
    balance: float
    pv: float
    # For +1 bp of the leg's own rate or spread.
    pv01: float
    # The same two in the trade's currency.
    value: float
    value01: float
    # The leg as a bond, its principal included. NaN on a floating leg.
    macaulay: float
    modified: float
    duration_dv01: float
    # The principal still to be exchanged, less any still to be lent.
    principal: float


@dataclass(frozen=True)
class Split:
    """In one reporting currency. Under hedge accounting the first part goes to profit and loss,
    and the second to equity."""

    currency: str
    currency_part: float
    rates_part: float
    # Within the rates part.
    accrued: float

    @property
    def value(self) -> float:
        return self.currency_part + self.rates_part


@dataclass(frozen=True)
class LegValues:
    swap: Swap
    market: Market
    quoted: LegValue
    other: LegValue
    npv: float
    accrued: float
    # The value of an upfront still to be paid, which belongs to neither leg.
    upfront: float
    notes: tuple[str, ...]

    @property
    def factors(self) -> tuple[float, float]:
        """What 1 bp on each leg is worth in bp of the other."""
        quoted, other = abs(self.quoted.value01), abs(self.other.value01)
        return (quoted / other, other / quoted) if quoted and other else (np.nan, np.nan)

    @property
    def crosses(self) -> bool:
        return self.quoted.leg.currency != self.other.leg.currency

    def split(self, currency: str | None = None) -> Split:
        """Both principals at today's rates: the foreign balance × (market − contract rate)."""
        legs, spot = (self.quoted, self.other), self.market.spot
        codes = [each.leg.currency for each in legs]
        currency = currency or self.market.context.conventions.pair_of(*codes).second
        revalued = sum(each.principal * spot(each.leg.currency, currency) for each in legs)
        rate = spot(codes[0], currency)
        return Split(currency, revalued, self.npv * rate - revalued, self.accrued * rate)


def with_balances_held(swap: Swap, context: Context) -> Swap:
    """A French swap with its balances written out, so that another rate leaves them alone."""
    if swap.amortisation != "french":
        return swap
    legs = swap_legs(context, swap)
    lives = swap_lives(context, [swap], legs[0].rolling)
    pace = min(swap_schedules(context, [swap], legs, lives), key=lambda each: len(each.trade))
    shares = balances([swap], legs[0], pace)
    assert shares is not None
    later = (shares[1:] * swap.notional).tolist()
    return swap.but(amortisation="custom", notionals=[swap.notional, *later])


def value_legs(swap: Swap, market: Market) -> LegValues:
    valuation, context = priced(swap, market), market.context
    held = with_balances_held(swap, context)
    legs = swap_legs(context, spell_out(context, swap))
    sizes = [BASIS_POINT / leg.unit for leg in legs]
    # Half a bp each way, since compounded interest curves in its rate.
    moved = [
        held.but(rate=swap.rate + way * sizes[0], other_rate=swap.other_rate + way * sizes[1])
        for way in (0, 0.5, -0.5)
    ]
    flows = cash_flows(moved, market, with_paid=False)
    quoted, other = (
        _leg_value(leg, sign > 0, flows, context.today)
        for leg, sign in zip(legs, (swap.sign, -swap.sign), strict=True)
    )
    upfront = float(flows.value[(flows.kind == "fee") & (flows.trade == 0)].sum())
    npv, accrued = float(valuation.npv[0]), float(valuation.accrued[0])
    return LegValues(swap, market, quoted, other, npv, accrued, upfront, valuation.book.notes[0])


def _leg_value(leg: Leg, receives: bool, flows: CashFlows, today: int) -> LegValue:
    own = (flows.leg == leg.name) & (flows.kind != "fee")
    here, up, down = (take(flows, own & (flows.trade == row)) for row in range(3))
    coupons = here.notional[here.kind == "interest"]
    macaulay = modified = dv01 = np.nan
    if leg.index is None and len(coupons):
        bond = leg_durations(here, today, 1, leg.name)
        macaulay, modified = float(bond.macaulay[0]), float(bond.modified[0])
        dv01 = (-1 if receives else 1) * macaulay * float(bond.pv[0]) * BASIS_POINT
    return LegValue(
        leg=leg,
        receives=receives,
        balance=float(coupons[0]) if len(coupons) else 0.0,
        pv=float(here.pv.sum()),
        pv01=float((up.pv - down.pv).sum()),
        value=float(here.value.sum()),
        value01=float((up.value - down.value).sum()),
        macaulay=macaulay,
        modified=modified,
        duration_dv01=dv01,
        principal=float(here.amount[here.kind == "principal"].sum()),
    )
