"""Markets and trades for the tests of structured credit."""

from functools import cache

import numpy as np

from models.products import make_trade
from pricing.credit.pool_analysis import view_of
from tests.pricing.markets import CHILE, FLAT, market_from
from tests.support import market_of, quotes_of

CREDIT = """
CDS-A 1Y=20 3Y=35 5Y=55 10Y=90 RECOVERY=25
CDS-B 1Y=45 3Y=90 5Y=145 10Y=230 RECOVERY=40
CDS-C 1Y=170 3Y=245 5Y=310 10Y=365 RECOVERY=55
"""
NAMES = ["A", "B", "C"]


@cache
def credit_market(day="2025-06-24"):
    return market_from(day, CHILE + CREDIT.lstrip())


@cache
def flat_dollars(rate, day="2025-06-19"):
    """One continuous ACT/365 rate."""
    quote = "Z-USD-SOFR", "30Y", 100 * np.expm1(rate * 360 / 365)
    return market_of(quotes_of(day, [quote]), conventions=FLAT)


def deal(product, **terms):
    usual = {"side": "buy", "notional": 1e7, "rate": 100, "end": "5Y"}
    return make_trade({"product": product, **usual, **terms})


@cache
def spread_of(hazard, market, end, recovery=40):
    """The stated spread that gives one ACT/365 hazard rate."""
    spread = 1e4 * hazard * (1 - recovery / 100)
    for _ in range(3):
        view = view_of(deal("basket", spread=spread, recovery=recovery, end=end), market)
        years = (view.model.days[-1] - market.context.today) / 365
        spread *= hazard * years / -np.log1p(-view.outlook.defaults[0, -1])
    return spread
