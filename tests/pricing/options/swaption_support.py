"""Swaptions for tests, and a term-rate market that QuantLib lays out as we do."""

from datetime import date
from functools import cache

import numpy as np
import QuantLib as ql

from models.products import make_trade
from tests.pricing.markets import overlaid
from tests.pricing.peer import ql_schedule
from tests.support import market_of, quotes_of

TERM = "USD-LIBOR3M"
# On one calendar, a fixing's period is its coupon's in both libraries.
TERM_CONVENTIONS = overlaid(
    indices={"LIBOR3M": {"calendar": ["TARGET"]}},
    swaps={TERM: {"calendar": ["TARGET"]}},
    vols={"TERM-SWAPTION": {"kind": "swaption", "on": TERM}},
)
TERM_DAY = date(2021, 3, 10)
_YEARS = *range(2, 17), 18, *range(20, 51, 5)
_TENORS = ["3M", "6M", "1Y", "18M", *(f"{years}Y" for years in _YEARS)]
# Illustrative.
TERM_RATES = {t: round(3.2 + 0.6 * np.sin(n / 9), 4) for n, t in enumerate(_TENORS)}
TARGET = ql.TARGET()


def swaption(**terms):
    usual = {"product": "swaption", "instrument": "USD-SOFR", "side": "buy", "right": "payer"}
    usual |= {"expiry": "1Y", "end": "4Y", "rate": 3.9, "notional": 5e7, "vol": 90}
    return make_trade(usual | terms)


def callable_swap(product="cancellable-swap", **terms):
    usual = {"instrument": "CLP-ICP", "side": "pay", "holder": "desk", "end": "5Y", "rate": 5.2}
    return swaption(product=product, right=None, **usual | terms)


def fx_option(**terms):
    usual = {"instrument": "USDCLP", "right": "call", "expiry": "6M", "end": None, "rate": 960}
    return swaption(product="fx-option", **usual | {"notional": 1e6, "vol": 12} | terms)


@cache
def term_market(marks=()):
    rows = [(TERM, tenor, rate) for tenor, rate in TERM_RATES.items()]
    return market_of(quotes_of(TERM_DAY, [*rows, *marks]), conventions=TERM_CONVENTIONS)


def term_index(curve):
    roll = ql.ModifiedFollowing
    return ql.IborIndex(
        "Term", ql.Period("3M"), 2, ql.USDCurrency(), TARGET, roll, False, ql.Actual360(), curve
    )


def peer_swaption(trade, curve):
    """QuantLib's, of a trade on `TERM` that gives tenors."""
    today = ql.Settings.instance().evaluationDate
    expiry = TARGET.advance(today, ql.Period(str(trade.expiry)), ql.ModifiedFollowing)
    start = TARGET.advance(expiry, 2, ql.Days)
    fixed, floating = (
        ql_schedule(start, start + ql.Period(str(trade.end)), every, TARGET)
        for every in ("6M", "3M")
    )
    side = ql.Swap.Payer if trade.right == "payer" else ql.Swap.Receiver
    bond_basis = ql.Thirty360(ql.Thirty360.BondBasis)
    swap = ql.VanillaSwap(
        side, trade.notional, fixed, trade.rate / 100, bond_basis, floating, term_index(curve),
        0.0, ql.Actual360(),
    )  # fmt: skip
    if trade.style == "european":
        return ql.Swaption(swap, ql.EuropeanExercise(expiry))
    starts = list(fixed)[: -1 : trade.exercise_every.months // 6]
    return ql.Swaption(swap, ql.BermudanExercise([TARGET.advance(d, -2, ql.Days) for d in starts]))


def peer_engine(trade, curve):
    if trade.vol_type == "normal":
        return ql.BachelierSwaptionEngine(curve, ql.makeQuoteHandle(trade.vol / 1e4))
    vol = ql.makeQuoteHandle(trade.vol / 100)
    return ql.BlackSwaptionEngine(curve, vol, ql.Actual365Fixed(), trade.shift / 100)


def hull_white_marks(trade, curve, model):
    """For a Bermudan of yearly dates from 1Y: the volatilities of its Europeans under `model`."""
    years, marks = trade.end.months // 12, []
    for expiry in range(1, years + 1):
        terms = {"expiry": f"{expiry}Y", "end": f"{years + 1 - expiry}Y", "exercise_every": None}
        european = peer_swaption(trade.but(style="european", **terms), curve)
        european.setPricingEngine(ql.JamshidianSwaptionEngine(model))
        vol = european.impliedVolatility(
            european.NPV(), curve, 0.01, 1e-12, 100, 1e-5, 1, ql.Normal
        )
        marks += [("TERM-SWAPTION", f"{expiry}Yx{tenor}", 1e4 * vol) for tenor in ("1Y", "30Y")]
    return tuple(marks)
