"""The illustrative market, and a book with one of every product on it."""

from functools import cache

import numpy as np

from models.products import make_trade
from pricing.curves.market import build_market
from storage.samples import ILLUSTRATIVE
from tests.support import CONVENTIONS, forward, market_of, swap

_LINEAR = ("swap", "fx-forward", "fra", "future")


@cache
def sample_inputs():
    return ILLUSTRATIVE.quotes(CONVENTIONS), ILLUSTRATIVE.fixings(CONVENTIONS)


def sample_market(interpolation="log-linear", day=-1):
    return _sample_market(interpolation, day % len(sample_inputs()[0]))


@cache
def _sample_market(interpolation, day):
    days, fixings = sample_inputs()
    return market_of(days[day], fixings, interpolation=interpolation)


def book_for(interpolation):
    """A product reads factors in one way under every interpolation, so the dearer products stand
    only under the first."""
    if interpolation == "log-linear":
        return every_product()
    return [trade for trade in every_product() if trade.product in _LINEAR]


@cache
def every_product():
    def other(product, instrument, rate, **terms):
        given = {"product": product, "instrument": instrument, "rate": rate, **terms}
        return make_trade({"side": "buy", "notional": 1e9, **given})

    return (
        *ILLUSTRATIVE.trades(),
        swap("CLP-ICP", "7Y", 5.5, amortisation="french", collateral="USD|CLP|MXN"),
        swap("CLP-ICP", "35Y", 5, collateral="CLP", collateral_share=40),
        swap("CLP-ICP", "4Y", 5, frequency="once", quoted={"interest": "compounded"}, upfront=1e7),
        swap("CLP-ICP", "6Y", 5, other={"cms": "5Y"}, vol=22, vol_type="lognormal"),
        swap("CLP-ICP", "5Y", 5, other={"index": "TAB180", "in_arrears": True}, vol=90),
        swap("CLP-ICP-SOFR", "4Y", 30, start="2026-08-12", other={"resets": True}),
        swap("CLP-SOFR", "8Y", 5, start="1Y", other={"index": "TONA"}, collateral="EUR"),
        swap("USD-SOFR", "3Y", 4, 1e7, start="2026-09-02", other={"lookback": 2, "lockout": 1}),
        swap("USD-FEDFUNDS", "4Y", 3, 1e7),
        swap("CLF-TRA-TAB180", "3Y", 10, 1e5),
        forward("JPYCLP", "3Y", 6, 1e8),
        forward("CLFUSD", "9M", 45, 1e5, settlement="CLP"),
        other("fra", "CLP-ICP-TAB180", 5, start="9M", end="6M"),
        other("future", "USD-SOFR", 96.5, contract="M27", notional=1e7),
        other("future", "USD-FEDFUNDS", 96.5, contract="J27", notional=1e7),
    )


def refitted(market, moves):
    """The market with quotes moved by `moves`, in their own units, through the public way in."""
    quotes, context = market.quotes, market.context
    for row in np.flatnonzero(moves[: len(quotes.rows)]):
        quotes = quotes.moved(row, quotes.rows[row].mid + moves[row])
    return build_market(quotes, context.conventions, context.fixings, context.settings, market)
