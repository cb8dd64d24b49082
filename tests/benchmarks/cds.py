"""A book of CDS with its spread ladder, against QuantLib's ISDA engine.

Both start from a change in the spreads: they fit every name's curve, value every trade, and give
the book's change for each quote. QuantLib does so as its users must, by moving one quote at a
time, and values again only the trades of that name."""

import numpy as np
import QuantLib as ql

from pricing.book import compile_book
from pricing.risk.ladder import risk_of
from pricing.valuation import value_book
from tests.benchmarks.comparison import Comparison
from tests.benchmarks.timing import timed
from tests.pricing.credit.cds_support import SOFR, cds, ql_contract, ql_date, ql_discount, ql_engine
from tests.pricing.markets import market_from

TENORS = ["6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"]
SHAPE = np.array([0.3, 0.35, 0.5, 0.65, 0.82, 1.0, 1.3, 1.55])
NAMES = {"CDS-A": 105, "CDS-B": 50, "CDS-C": 75, "CDS-D": 145, "CDS-E": 200}
TRADES, TARGET = 1_000, 50
# In bp: small enough that the peer's one-sided difference is a derivative.
_BUMP = 0.01


class Peer:
    """One name in QuantLib."""

    def __init__(self, market, discount, spreads, trades):
        today = ql_date(market.date)
        self.quotes = [ql.SimpleQuote(spread / 1e4) for spread in spreads]
        terms = ql.WeekendsOnly(), ql.Quarterly, ql.Following, ql.DateGeneration.CDS2015
        helpers = [
            ql.SpreadCdsHelper(
                *(ql.QuoteHandle(quote), ql.Period(tenor), 0, *terms, ql.Actual360(), 0.4),
                *(discount, True, True, ql.Date(), ql.Actual360(True), True),
                ql.CreditDefaultSwap.ISDA,
            )
            for quote, tenor in zip(self.quotes, TENORS, strict=True)
        ]
        self.curve = ql.PiecewiseFlatHazardRate(today, helpers, ql.Actual365Fixed())
        engine = ql_engine(self.curve, 0.4, discount)
        self.contracts = [ql_contract(today, str(t.end), t.rate, t.notional) for t in trades]
        self.signs = np.array([trade.sign for trade in trades])
        for contract in self.contracts:
            contract.setPricingEngine(engine)

    def risk(self, spreads):
        for quote, spread in zip(self.quotes, spreads, strict=True):
            quote.setValue(spread / 1e4)
        values, ladder = self.values(), []
        for quote, spread in zip(self.quotes, spreads, strict=True):
            quote.setValue((spread + _BUMP) / 1e4)
            ladder.append((self.values() - values).sum() / _BUMP)
            quote.setValue(spread / 1e4)
        return values, ladder

    def values(self):
        return self.signs * [contract.NPV() for contract in self.contracts]


def compare(quick):
    """Each name costs a fit on both sides, so the lead narrows as a book spreads over more."""
    one = dict(list(NAMES.items())[:1])
    return [
        Comparison(
            "cds", "1,000 CDS on one name: fit, values and spread ladder", *race(one, quick)
        ),
        Comparison("cds_names", "The same on five names", *race(NAMES, quick)),
    ]


def race(names, quick):
    random = np.random.default_rng(8)
    rows = (
        f"{name} " + " ".join(f"{t}={s}" for t, s in zip(TENORS, level * SHAPE, strict=True))
        for name, level in names.items()
    )
    market = market_from("2026-11-05", "\n".join([SOFR, *rows]))
    books = {
        name: [
            cds(
                instrument=name,
                side=random.choice(["buy", "sell"]),
                notional=1e6 * random.integers(1, 11),
                rate=random.choice([100, 500]),
                end=f"{random.integers(2027, 2037)}-{random.choice([3, 6, 9, 12]):02d}-20",
                upfront=0,
            )
            for _ in range(TRADES // len(names))
        ]
        for name in names
    }
    book = compile_book([trade for trades in books.values() for trade in trades], market)
    marked, discount = market.plan.marked, ql_discount(market)

    def spreads(run):
        return market.levels[marked].reshape(len(names), -1) + run + 1

    def ours(run):
        levels = market.levels.copy()
        levels[marked] = spreads(run).ravel()
        return risk_of(value_book(book, market.at(levels)))

    peers = [
        Peer(market, discount, its, trades)
        for its, trades in zip(spreads(-1), books.values(), strict=True)
    ]

    def theirs(run):
        return [peer.risk(its) for peer, its in zip(peers, spreads(run), strict=True)]

    repeats = 1 if quick else 5
    their_time, answers = timed(theirs, repeats)
    our_time, _ = timed(ours, 20 * repeats)
    risk, (values, ladder) = ours(repeats - 1), map(np.concatenate, zip(*answers, strict=True))
    gap = np.abs(risk.valuation.npv - values).max()
    miss = np.abs(risk.by_pillar[marked] - ladder).max() / np.abs(ladder).max()
    # QuantLib's nodes lie one to three days after the quotes' maturities, and ours on them. That
    # is the whole gap: `test_spread_curves` moves ours to its days, and none is left.
    assert gap < 500 and miss < 0.005
    note = (
        f"Values agree within USD {gap:,.0f} on up to 10 million, and ladders within {miss:.1%}."
        " QuantLib's hazard rates change one to three days after each maturity."
    )
    return their_time, our_time, TARGET, note
