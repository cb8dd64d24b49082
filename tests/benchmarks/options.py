"""1,000 caps and swaptions with their ladder, and a ten-year Bermudan, beside QuantLib."""

import numpy as np
import QuantLib as ql

from pricing.book import compile_book
from pricing.curves.market import build_market
from pricing.risk.ladder import risk_of
from pricing.valuation import value_book
from tests.benchmarks.comparison import Comparison
from tests.benchmarks.timing import timed
from tests.pricing.options.swaption_support import (
    TARGET,
    TERM,
    TERM_CONVENTIONS,
    TERM_DAY,
    TERM_RATES,
    hull_white_marks,
    peer_engine,
    peer_swaption,
    swaption,
    term_index,
    term_market,
)
from tests.pricing.peer import evaluated_on, ql_schedule

MOVED = list(TERM_RATES).index("5Y")
# QuantLib's ladder moves each quote one way by this many bp: small, so that curvature is too.
BUMP = 0.001
# The finite-difference engine's steps in time and in the rate. The last is the converged value.
GRIDS = [(10, 20), (15, 30), (25, 50), (35, 70), (50, 100), (70, 140), (100, 200), (200, 400)]
ACCURACY = 2e-4


def options(count):
    random = np.random.default_rng(2)
    trades = []
    for at in range(count):
        terms = {
            "instrument": TERM,
            "side": random.choice(["buy", "sell"]),
            "notional": float(random.integers(1, 101) * 1e6),
            "rate": round(random.uniform(2.5, 5), 3),
            "vol": round(random.uniform(60, 120), 1),
            "end": f"{random.integers(2, 11)}Y",
        }
        begins = f"{random.integers(1, 61)}M"
        if at % 2:
            terms |= {"right": random.choice(["payer", "receiver"]), "expiry": begins}
        else:
            product = random.choice(["cap", "floor"])
            terms |= {"product": product, "start": begins, "right": None, "expiry": None}
        trades.append(swaption(**terms))
    return trades


class Ours:
    def __init__(self, trades, market):
        self.market, self.book = market, compile_book(trades, market)

    def valuation(self, run):
        quotes = self.market.quotes.moved(MOVED, _level(run))
        self.market = build_market(quotes, TERM_CONVENTIONS, previous=self.market)
        return value_book(self.book, self.market)


def _level(run):
    """Each run moves the quote by 1 bp, up and back in turn."""
    return TERM_RATES["5Y"] + 0.01 * (run % 2)


class PeerCurve:
    def __init__(self, today):
        self.quotes = [ql.SimpleQuote(rate / 100) for rate in TERM_RATES.values()]
        index, handles = term_index(ql.YieldTermStructureHandle()), map(ql.QuoteHandle, self.quotes)
        basis, roll = ql.Thirty360(ql.Thirty360.BondBasis), ql.ModifiedFollowing
        helpers = [ql.DepositRateHelper(next(handles), index)] + [
            ql.SwapRateHelper(quote, ql.Period(tenor), TARGET, ql.Semiannual, roll, basis, index)
            for tenor, quote in zip(list(TERM_RATES)[1:], handles, strict=True)
        ]
        self.handle = ql.YieldTermStructureHandle(
            ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual365Fixed())
        )

    def move(self, run):
        self.quotes[MOVED].setValue(_level(run) / 100)


def _peer_option(trade, curve, today):
    if trade.product == "swaption":
        option = peer_swaption(trade, curve)
        option.setPricingEngine(peer_engine(trade, curve))
        return option
    spot = TARGET.advance(today, 2, ql.Days)
    start = TARGET.advance(spot, ql.Period(str(trade.start)), ql.ModifiedFollowing)
    dates = ql_schedule(start, start + ql.Period(str(trade.end)), "3M", TARGET)
    leg = ql.IborLeg([trade.notional], dates, term_index(curve))
    option = (ql.Cap if trade.product == "cap" else ql.Floor)(leg, [trade.rate / 100])
    option.setPricingEngine(ql.BachelierCapFloorEngine(curve, ql.makeQuoteHandle(trade.vol / 1e4)))
    return option


def _book(quick, today):
    trades, curve = options(1_000), PeerCurve(today)
    ours, peers = (
        Ours(trades, term_market()),
        [_peer_option(t, curve.handle, today) for t in trades],
    )
    signs = np.array([trade.sign for trade in trades])

    def their_values(run):
        curve.move(run)
        return signs * [peer.NPV() for peer in peers]

    def bucket(row):
        level = curve.quotes[row].value()
        curve.quotes[row].setValue(level + BUMP * 1e-4)
        change = (signs * [peer.NPV() for peer in peers] - values).sum() / BUMP
        curve.quotes[row].setValue(level)
        return change

    their_values(1)
    tick, values = timed(their_values, 3)
    rows = list(range(2, len(TERM_RATES), 4) if quick else range(len(TERM_RATES)))
    bumps, buckets = timed(lambda _: [bucket(row) for row in rows])
    seconds, risk = timed(lambda run: risk_of(ours.valuation(run), "USD"), 21 if quick else 201)
    alone, _ = timed(lambda run: ours.valuation(run + 1), 20)
    value_gap = np.abs(risk.valuation.npv - values).max()
    ladder_gap = np.abs(risk.by_pillar[rows] - buckets).max() / np.abs(risk.by_pillar).max()
    if not (value_gap < 0.01 and ladder_gap < 1e-4):
        raise SystemExit(f"The options differ: values by {value_gap:g}, ladders by {ladder_gap:g}")
    note = (
        "One quote moves; the curve is refitted, and every value and the book's ladder to"
        f" {len(TERM_RATES)} quotes follow. The options are on a term rate, each at its own normal"
        " volatility: no grid is fitted, and building the trades is timed on neither side."
        " QuantLib's ladder is one bump a quote, and ours is exact derivatives. For the values"
        f" alone the ratio is {tick / alone:.0f}. Values agree to {value_gap:.0e} of a dollar, and"
        f" ladders to {ladder_gap:.0e}."
    )
    if quick:
        note += f" QuantLib's ladder is scaled from {len(rows)} of {len(TERM_RATES)} quotes."
    theirs = tick + bumps * len(TERM_RATES) / len(rows)
    return Comparison(
        "options",
        "1,000 caps and swaptions with their ladder, after a quote moves",
        theirs,
        seconds,
        100,
        note,
    )


def _bermudan(quick, today):
    """QuantLib is given its sigma. We are given the Europeans that it implies, and fit ours."""
    terms = {"instrument": TERM, "end": "9Y", "rate": 3.8, "vol": None}
    trade = swaption(style="bermudan", exercise_every="1Y", **terms)
    curve = PeerCurve(today)
    model = ql.HullWhite(curve.handle, trade.mean_reversion / 100, 0.01)
    ours = Ours([trade], term_market(hull_white_marks(trade, curve.handle, model)))
    peer = peer_swaption(trade, curve.handle)

    def on_grid(grid):
        peer.setPricingEngine(ql.FdHullWhiteSwaptionEngine(model, *grid))
        return peer.NPV()

    def revalued(run):
        curve.move(run + 1)
        return peer.NPV()

    converged = on_grid(GRIDS[-1] if quick else (400, 800))
    grid = next(grid for grid in GRIDS if abs(on_grid(grid) / converged - 1) < ACCURACY)
    theirs, _ = timed(revalued, 2 if quick else 10)
    seconds, valuation = timed(ours.valuation, 21)
    if not (gap := abs(valuation.npv[0] / converged - 1)) < ACCURACY:
        raise SystemExit(f"The Bermudan is {gap:.3%} from QuantLib's converged value")
    note = (
        f"Ours is within {gap:.3%} of the converged value, and includes the fit. QuantLib's grid,"
        f" {grid[0]} by {grid[1]}, is the coarsest tried that is within {ACCURACY:.2%}."
    )
    return Comparison(
        "bermudan", "A ten-year Bermudan, after a quote moves", theirs, seconds, 1, note
    )


def compare(quick):
    with evaluated_on(TERM_DAY) as today:
        return [_book(quick, today), _bermudan(quick, today)]
