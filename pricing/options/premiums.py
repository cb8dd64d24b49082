"""An option's premium as flows: upfront, deferred or running."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from models.legs import LegTerms
from models.premium import PremiumTrade
from pricing.arrays import take
from pricing.context import Context
from pricing.dates.days import day_number, to_date
from pricing.linear.coupons import fixed_interest
from pricing.linear.flows import Flows
from pricing.linear.legs import BASIS_POINT, Leg, Periods

_Trade = TypeVar("_Trade", bound=PremiumTrade)


def premium_flows(
    context: Context, trades: Sequence[PremiumTrade], currency: str, spot: int
) -> list[Flows]:
    """The amounts paid once: on `spot`, unless a trade defers its own."""
    rows = np.flatnonzero([trade.premium for trade in trades])
    if not len(rows):
        return []
    paying = [trades[row] for row in rows.tolist()]
    pay = np.array([day_number(t.premium_date) if t.premium_date else spot for t in paying])
    known = np.array([-trade.sign * trade.premium for trade in paying])
    settled = pay <= context.today
    return [Flows("premium", "fee", currency, rows, pay, pay, pay, known, settled=settled)]


def running_flows(
    context: Context, trades: Sequence[PremiumTrade], leg: Leg, periods: Periods
) -> list[Flows]:
    """The spread paid on each of `periods`, whose notionals may have either sign."""
    rates = np.array([trade.running_premium for trade in trades])[periods.trade]
    if not rates.any():
        return []
    signs = np.array([trade.sign for trade in trades])[periods.trade]
    owed = replace(periods, notional=-signs * np.abs(periods.notional), rate=rates * BASIS_POINT)
    simple = replace(leg, name="running", terms=LegTerms())
    return [replace(fixed_interest(context, simple, take(owed, rates != 0)), slope=None)]


def pin_premium(trade: _Trade, spot: int) -> _Trade:
    if trade.premium and trade.premium_date is None:
        return trade.but(premium_date=to_date(spot))
    return trade
