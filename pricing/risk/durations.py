"""Duration and convexity of a swap's leg, seen as a bond: its coupons and its principal."""

from dataclasses import dataclass

import numpy as np

from pricing.arrays import Floats, Ints, sum_by, take
from pricing.cashflows import CashFlows

_NEWTON_STEPS = 50


@dataclass(frozen=True)
class Durations:
    """One entry a bond, NaN where there is none. Time is in years of 365 days."""

    pv: Floats
    # Annually compounded, as a fraction.
    annual_yield: Floats
    macaulay: Floats
    modified: Floats
    convexity: Floats


def bond_durations(bond: Ints, years: Floats, amount: Floats, pv: Floats, size: int) -> Durations:
    """From each flow's bond, time, amount and present value."""
    with np.errstate(all="ignore"):
        price = sum_by(bond, pv, size)
        macaulay = sum_by(bond, years * pv, size) / price
        rate = np.log(sum_by(bond, amount, size) / price) / macaulay
        for _ in range(_NEWTON_STEPS):
            at_yield = amount * np.exp(-rate[bond] * years)
            step = (sum_by(bond, at_yield, size) - price) / sum_by(bond, years * at_yield, size)
            rate += step
            if not (np.abs(step) > 1e-13).any():
                break
        convexity = sum_by(bond, years * (years + 1) * at_yield, size) / price * np.exp(-2 * rate)
        return Durations(price, np.expm1(rate), macaulay, macaulay * np.exp(-rate), convexity)


def leg_durations(flows: CashFlows, today: int, size: int, leg: str = "quoted") -> Durations:
    """`flows` must be in the order that `cash_flows` gives."""
    accrues = (flows.kind == "interest") & ~np.isnan(flows.notional)
    coupons = take(flows, (flows.leg == leg) & accrues & (flows.pay > today))
    last = np.diff(coupons.trade, append=-1) != 0
    repaid = coupons.notional - np.where(last, 0, np.roll(coupons.notional, -1))
    # A coupon has the sign of its rate, whichever side pays it.
    amount = np.copysign(coupons.amount, coupons.rate) + repaid
    years = (coupons.pay - today) / 365
    return bond_durations(coupons.trade, years, amount, amount * coupons.df, size)
