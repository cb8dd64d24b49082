"""The pricer of caps, floors and their structures."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from models.caps import PRODUCTS
from models.errors import InputError
from models.strips import Strip
from pricing.arrays import round_half_away
from pricing.context import Context
from pricing.dates.days import day_number, to_date
from pricing.linear.flows import Deal
from pricing.options.cap_parts import parts_of
from pricing.options.cap_periods import lay_out
from pricing.options.caplets import RATE_STEP, option_flows
from pricing.options.premiums import pin_premium, premium_flows, running_flows
from pricing.pricer import Pricer

if TYPE_CHECKING:
    from pricing.curves.market import Market

# Trades that agree on these keys are compiled together.
_SHARED = attrgetter(
    *("instrument", "collateral", "collateral_share", "amortisation", "frequency", "roll", "stub"),
    *("end_of_month", "adjusted", "index", "day_count", "pay_lag", "decimals", "in_arrears"),
    *("observation_shift", "cms", "fixings", "settlement", "fx_fixing_lag", "quanto"),
)


def strip_shape(trade: Strip) -> Hashable:
    lists = trade.notionals, trade.amortisations, trade.step, trade.steps, trade.dates
    absent = [getattr(trade, key) is None for key in ("vol", *trade.ORDER)]
    return _SHARED(trade), *map(bool, lists), *absent


def check_levels(context: Context, trade: Strip) -> Strip:
    """This is no part of the model, since a ticket holds a stand-in for the level it solves."""
    if trade.ORDER:
        given = [(key, level) for key in trade.ORDER if (level := getattr(trade, key)) is not None]
        for (low_key, low), (key, high) in pairwise(given):
            if high < low:
                raise InputError(f"{high:g} must not be below the {low_key}, {low:g}", key)
    return trade


def strip_deal(context: Context, trades: Sequence[Strip], with_paid: bool) -> Deal:
    model, layout = trades[0], lay_out(context, trades)
    if not with_paid:
        layout = layout.where(layout.periods.pay > context.today)
    # An option alone is worth something at every strike, so it has a par only against a premium.
    has_par = np.array([not t.IS_ONE_OPTION or _owes(context, t) for t in trades])
    moved = parts_of(layout, RATE_STEP * has_par[layout.periods.trade]) if has_par.any() else ()
    leg = replace(layout.leg, currency=layout.currency)
    flows = [
        option_flows(context, layout, parts_of(layout), moved),
        *running_flows(context, trades, leg, layout.periods),
        *premium_flows(context, trades, layout.currency, layout.spot),
    ]
    paid = [replace(f, paid_in=model.settlement, fx_fixing_lag=model.fx_fixing_lag) for f in flows]
    return Deal(layout.currency, "%", layout.start, layout.end, paid, linear=False)


def _owes(context: Context, trade: Strip) -> bool:
    due = trade.premium_date is None or day_number(trade.premium_date) > context.today
    return trade.running_premium > 0 or (trade.premium > 0 and due)


def pin_strip(market: "Market", trade: Strip) -> Strip:
    layout = lay_out(market.context, [trade])
    # The end stays unadjusted, because the schedule rolls back from it.
    start, end = to_date(layout.lives.start[0]), to_date(layout.lives.end[0])
    decimals = market.context.conventions.currencies[layout.currency].decimals
    payable = float(round_half_away(trade.premium, decimals))
    first = bool(layout.keeps_first[0])
    pinned = trade.but(start=start, end=end, first_period=first, premium=payable)
    return pin_premium(pinned, layout.spot)


PRICERS = dict.fromkeys(PRODUCTS, Pricer(strip_shape, strip_deal, check_levels, pin_strip))
