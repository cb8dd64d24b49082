"""A name's survival and recovery, read off a market."""

import numpy as np

from pricing.arrays import Floats
from pricing.credit.curves import spread_curve
from pricing.curves.market import Market
from pricing.dates.days import Days
from pricing.linear.legs import PERCENT


def survival(market: Market, name: str, days: Days) -> Floats:
    """The chance of no default from today to each day. Raises if the spreads cannot be met."""
    curve = spread_curve(market.context, name).curve
    if error := market.grid.fitters[name].problem(market.nodes):
        raise error
    return np.exp(market.log_discount(curve, np.maximum(days, market.context.today)))


def recovery(market: Market, name: str) -> float:
    """As a fraction."""
    curve = spread_curve(market.context, name)
    return curve.recovery(market.nodes[market.grid.fitters[name].slot]) * PERCENT
