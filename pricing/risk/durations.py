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


def flat_rate(years: Floats, amount: Floats, price: float) -> float:
    """The annual rate, as a fraction, at which the amounts are worth `price`; else NaN."""
    with np.errstate(all="ignore"):
        pv = amount * price / amount.sum()
        rate = bond_durations(np.zeros(len(years), dtype=np.int64), years, amount, pv, 1)
        worth = amount @ (1 + rate.annual_yield) ** -years
    return float(rate.annual_yield[0]) if abs(worth - price) < 1e-9 * abs(price) else np.nan


def leg_durations(flows: CashFlows, today: int, size: int, leg: str = "quoted") -> Durations:
    """`flows` must be in the order that `cash_flows` gives."""
    accrues = (flows.kind == "interest") & ~np.isnan(flows.notional)
    coupons = take(flows, (flows.leg == leg) & accrues & (flows.pay > today))
    last = np.diff(coupons.trade, append=-1) != 0
    repaid = coupons.notional - np.where(last, 0, np.roll(coupons.notional, -1))
    # A coupon has the sign of its rate, whichever side pays it.
    amount = np.copysign(coupons.amount, coupons.rate) + repaid
    years = (coupons.pay - today) / 365
    bonds = bond_durations(coupons.trade, years, amount, amount * coupons.df, size)
    # On today's balance an accreting leg's duration could pass its life, so it is on the peak.
    peak = np.zeros(size)
    np.maximum.at(peak, coupons.trade, coupons.notional)
    with np.errstate(all="ignore"):
        share = sum_by(coupons.trade, repaid, size) / peak
        figures = (each * share for each in (bonds.macaulay, bonds.modified, bonds.convexity))
        return Durations(bonds.pv / share, bonds.annual_yield, *figures)
