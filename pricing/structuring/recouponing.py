"""Resetting a swap to no value, and paying that value out. To the client it is a loan."""

from dataclasses import dataclass

import numpy as np

from models.base import look_up
from models.errors import InputError
from models.swaps import Swap
from pricing.arrays import Floats, sum_by
from pricing.cashflows import cash_flows
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.days import Days, to_date
from pricing.linear.legs import PERCENT, Leg
from pricing.linear.swaps import swap_spot
from pricing.risk.durations import flat_rate
from pricing.structuring.asset_swaps import rate_at
from pricing.structuring.legs import LegValues, value_legs, with_balances_held
from pricing.structuring.solving import NO_MARGIN, Margin, pinned, solve

# What may be reset, and the leg that it belongs to.
RESETS = {"rate": "quoted", "other_rate": "other", "notional": "quoted", "other_notional": "other"}
# A value under this share of the notional is what rounding a par rate leaves.
_NOTHING = 1e-7


@dataclass(frozen=True)
class Recoupon:
    by: str
    leg: Leg
    old_level: float
    new_level: float
    # The new terms, with the cash as their upfront.
    swap: Swap
    # In the trade's currency: the client's value today; then the charge and the cash on `day`.
    value: float
    charge: float
    cash: float
    day: int
    # In the leg's currency: the cash, and what more the client pays on each later day.
    cash_in_leg: float
    days: Days
    extra: Floats
    # The yield of those payments on that cash: in %, annual, ACT/365.
    funding_rate: float
    rate_before_charge: float
    notes: tuple[str, ...]


def recoupon(swap: Swap, market: Market, by: str = "rate", charge: Margin = NO_MARGIN) -> Recoupon:
    """`charge` is an amount in the trade's currency, or bp a year on the leg that changes."""
    context, name = market.context, look_up(RESETS, by, "term", "by")
    old = with_balances_held(pinned(swap, market), context)
    legs = value_legs(old, market)
    changed = legs.quoted if name == "quoted" else legs.other
    _check(legs, charge)
    old = old.but(upfront=0, upfront_date=None)
    if by in ("rate", "other_rate"):
        new = solve(old, market, by)
        old_level, new_level = getattr(old, by), getattr(new, by)
    else:
        new, scale = _resized(old, legs, name)
        old_level, new_level = changed.balance, changed.balance * scale

    currency, day = legs.quoted.leg.currency, swap_spot(context, old, changed.leg.rolling)
    # A payment today would be in no value, and so would vanish from the ticket.
    day = max(day, changed.leg.rolling.calendar.after(context.today, 1))
    curve = discount_curve(context, currency, old.collateral, old.collateral_share)
    df = float(np.exp(market.log_discount(curve, np.array([day]))[0]))
    whole = -legs.npv / df
    fee = charge.size * (abs(changed.value01) / df if charge.in_bp else 1)
    if 0 < whole <= fee:
        raise InputError(f"would take all of the {currency} {whole:,.0f} released", "charge")
    cash = round(whole - fee, context.conventions.currencies[currency].decimals)

    flows = cash_flows([old, new], market, with_paid=False)
    own = flows.leg == name
    days, place = np.unique(flows.pay[own], return_inverse=True)
    extra = sum_by(place, (flows.amount * np.where(flows.trade, 1, -1))[own], len(days))
    fx, years = rate_at(market, currency, changed.leg.currency, day), (days - day) / 365
    return Recoupon(
        by=by,
        leg=changed.leg,
        old_level=old_level,
        new_level=new_level,
        swap=new.but(upfront=-cash, upfront_date=to_date(day)),
        value=-legs.npv,
        charge=fee,
        cash=cash,
        day=day,
        cash_in_leg=cash * fx,
        days=days,
        extra=extra,
        funding_rate=flat_rate(years, extra, cash * fx) / PERCENT,
        rate_before_charge=flat_rate(years, extra, whole * fx) / PERCENT,
        notes=legs.notes,
    )


def _check(legs: LegValues, charge: Margin) -> None:
    if legs.upfront:
        raise InputError("is still to be paid. Recoupon once it is, or take it out", "upfront")
    if abs(legs.npv) < _NOTHING * legs.swap.notional:
        raise InputError(
            "This swap is worth nothing today, so there is no cash to release."
            " Choose a booked trade, or give a rate off the market"
        )
    if charge.size < 0:
        raise InputError("cannot be negative", "charge")


def _resized(swap: Swap, legs: LegValues, name: str) -> tuple[Swap, float]:
    """One leg's notional scaled until the legs balance, and that scale."""
    if not legs.crosses:
        raise InputError("both legs share one notional. Reset a rate instead", "by")
    if legs.other.leg.terms.resets:
        raise InputError("this swap's notional already resets. Reset a rate instead", "by")
    if swap.exchange == "both" and abs(legs.quoted.principal) < _NOTHING * swap.notional:
        raise InputError("the notionals are still to be lent. Reset a rate instead", "by")
    changed, kept = (legs.quoted, legs.other) if name == "quoted" else (legs.other, legs.quoted)
    if changed.value * kept.value >= 0:
        raise InputError("no notional makes the legs balance. Reset a rate instead", "by")
    scale, conventions = -kept.value / changed.value, legs.market.context.conventions
    pair = conventions.pair_of(changed.leg.currency, kept.leg.currency)
    assert swap.fx is not None
    fx = swap.fx * scale ** (1 if pair.second == changed.leg.currency else -1)
    return (swap.scaled(scale) if name == "quoted" else swap).but(fx=fx), scale
