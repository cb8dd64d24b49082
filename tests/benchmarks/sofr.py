"""10,000 SOFR swaps on 27 quotes, in Pizarra and in QuantLib."""

from datetime import date, timedelta

import numpy as np
import QuantLib as ql

from models.products import make_trade
from pricing.book import compile_book
from pricing.curves.market import build_market
from pricing.risk.ladder import risk_of
from pricing.valuation import value_book
from tests.benchmarks.timing import timed
from tests.support import CONVENTIONS, quotes_of

TODAY = date(2026, 3, 10)
TENORS = "1W 2W 1M 2M 3M 4M 5M 6M 9M 1Y 18M 2Y 3Y 4Y 5Y 6Y 7Y 8Y 9Y 10Y 12Y 15Y 20Y 25Y 30Y 40Y 50Y"
# Illustrative.
RATES = {t: round(3.6 + 0.45 * np.sin(n / 5), 4) for n, t in enumerate(TENORS.split())}
MOVED = list(RATES).index("5Y")
# QuantLib's ladder moves each quote one way by this many bp: small, so that curvature is too.
BUMP = 0.01


def trade_terms(count):
    random = np.random.default_rng(1)
    return [
        {
            "product": "swap",
            "instrument": "USD-SOFR",
            "start": TODAY + timedelta(int(days)),
            "end": f"{years}Y",
            "frequency": "6M",
            "side": "pay" if pays else "receive",
            "notional": float(millions * 1e6),
            "rate": float(rate),
        }
        for days, years, pays, millions, rate in zip(
            random.integers(3, 366, count),
            random.integers(1, 19, count),
            random.integers(0, 2, count),
            random.integers(1, 101, count),
            random.uniform(2.5, 5, count).round(3),
            strict=True,
        )
    ]


class Ours:
    def __init__(self, terms):
        quotes = quotes_of(TODAY, [("USD-SOFR", tenor, rate) for tenor, rate in RATES.items()])
        self.market = build_market(quotes, CONVENTIONS)
        self.book = compile_book([make_trade(each) for each in terms], self.market)
        self.values = value_book(self.book, self.market).npv

    def _valuation(self, rate):
        quotes = self.market.quotes.moved(MOVED, rate)
        self.market = build_market(quotes, CONVENTIONS, previous=self.market)
        return value_book(self.book, self.market)

    def tick(self, rate):
        return self._valuation(rate).npv

    def ladder(self, rate):
        return risk_of(self._valuation(rate), "USD").by_pillar


class Theirs:
    """Objects are built once, dates are telescopic, and only a quote's value changes."""

    def __init__(self, terms):
        today = ql.Date.from_date(TODAY)
        ql.Settings.instance().evaluationDate = today
        self.quotes = [ql.SimpleQuote(rate / 100) for rate in RATES.values()]
        calendar = ql.Sofr().fixingCalendar()
        helpers = [
            ql.OISRateHelper(
                2, ql.Period(tenor), ql.QuoteHandle(quote), ql.Sofr(), telescopicValueDates=True,
                paymentLag=2, paymentCalendar=calendar, endOfMonth=False,
            )
            for tenor, quote in zip(RATES, self.quotes, strict=True)
        ]  # fmt: skip
        curve = ql.YieldTermStructureHandle(
            ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual360())
        )
        index, engine = ql.Sofr(curve), ql.DiscountingSwapEngine(curve)
        roll, half_year, basis = ql.ModifiedFollowing, ql.Period("6M"), ql.Actual360()
        self.swaps = []
        for each in terms:
            start = calendar.adjust(ql.Date.from_date(each["start"]), roll)
            end = start + ql.Period(each["end"])
            dates = ql.Schedule(
                start, end, half_year, calendar, roll, roll, ql.DateGeneration.Backward, False
            )
            side = ql.Swap.Payer if each["side"] == "pay" else ql.Swap.Receiver
            swap = ql.OvernightIndexedSwap(
                side, each["notional"], dates, each["rate"] / 100, basis, index, 0.0, 2,
                ql.Following, calendar, True,
            )  # fmt: skip
            swap.setPricingEngine(engine)
            self.swaps.append(swap)
        self.values = self._values()

    def _values(self):
        return np.array([swap.NPV() for swap in self.swaps])

    def tick(self, rate):
        self.quotes[MOVED].setValue(rate / 100)
        return self._values()

    def bucket(self, row, base):
        quote, level = self.quotes[row], self.quotes[row].value()
        quote.setValue(level + BUMP * 1e-4)
        change = (self._values() - base).sum() / BUMP
        quote.setValue(level)
        return change


def compare(quick, count=10_000):
    """Seconds for each, as {work: (QuantLib's, ours)}, and how far apart the answers are."""
    terms, level = trade_terms(count), RATES["5Y"]
    Ours(terms[:10]), Theirs(terms[:10])

    def rate(run):
        """Each run moves the quote by 1 bp, up and down in turn."""
        return level + 0.01 * (run % 2 == 0)

    our_load, ours = timed(lambda _: Ours(terms), 5)
    their_load, theirs = timed(lambda _: Theirs(terms))
    our_tick, our_values = timed(lambda run: ours.tick(rate(run)), 301)
    their_tick, their_values = timed(lambda run: theirs.tick(rate(run)), 3 if quick else 9)
    our_ladder, ladder = timed(lambda run: ours.ladder(rate(run + 1)), 300)
    rows = list(range(2, len(RATES), 4) if quick else range(len(RATES)))
    bumps, buckets = timed(lambda _: [theirs.bucket(row, their_values) for row in rows])

    value_gap = max(
        np.abs(ours.values - theirs.values).max(), np.abs(our_values - their_values).max()
    )
    ladder_gap = np.abs(ladder[rows] - buckets).max() / np.abs(ladder).max()
    # A cent on notionals of up to 100 million, and 0.01% of the largest bucket.
    if not (value_gap < 0.01 and ladder_gap < 1e-4):
        raise SystemExit(
            f"The answers differ: values by {value_gap:g}, the ladder by {ladder_gap:g}"
        )
    seconds = {
        "tick": (their_tick, our_tick),
        "ladder": (their_tick + bumps * len(RATES) / len(rows), our_ladder),
        "load": (their_load, our_load),
    }
    scaled = (
        f"QuantLib's ladder is scaled from {len(rows)} of {len(RATES)} quotes." if quick else ""
    )
    return seconds, {"value_gap": value_gap, "ladder_gap": ladder_gap}, scaled
