"""Historical VaR on 10,000 SOFR swaps beside QuantLib, and ten years of daily peso curves."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from models.studies import VarTerms
from pricing.risk.ladder import risk_of
from pricing.studies.book_var import book_var
from pricing.studies.daily_curves import daily_curves
from pricing.studies.history import QuoteHistory
from pricing.studies.illustrative import illustrative_history
from pricing.valuation import value_book
from storage.samples import ILLUSTRATIVE
from tests.benchmarks.comparison import Comparison
from tests.benchmarks.sofr import RATES, TODAY, Ours, Theirs, trade_terms
from tests.benchmarks.timing import timed
from tests.support import CONVENTIONS

SCENARIOS, SWAPS = 500, 10_000


def _history():
    """Illustrative: a common move of 5 bp a day, and 0.5 bp of each quote's own."""
    random, count = np.random.default_rng(2), SCENARIOS + 1
    moves = random.normal(0, 0.05, (count, 1)) + random.normal(0, 0.005, (count, len(RATES)))
    days = [day for n in range(2 * count) if (day := TODAY - timedelta(n)).weekday() < 5]
    keys, rows = [("USD-SOFR", tenor) for tenor in RATES], 4 + moves.cumsum(axis=0)
    levels = {day: dict(zip(keys, row, strict=True)) for day, row in zip(days, rows, strict=False)}
    return QuoteHistory.of(levels)


def _var(quick):
    terms, history = trade_terms(SWAPS), _history()
    held, sampled = (500, 5) if quick else (SWAPS, 20)
    ours, theirs = Ours(terms), Theirs(terms[:held])

    def whole(_):
        risk = risk_of(value_book(ours.book, ours.market), "USD")
        var = book_var(risk, history, VarTerms(window=SCENARIOS, backtest=0))
        return var, var.var, var.shortfall, var.by_trade

    def revalued(move):
        for quote, rate, change in zip(theirs.quotes, RATES.values(), move, strict=True):
            quote.setValue((rate + change) / 100)
        return np.array([swap.NPV() for swap in theirs.swaps]) - theirs.values

    our_time, (var, *_) = timed(whole, 3 if quick else 7)
    moves = np.diff(history.levels, axis=0)[:sampled]
    their_time, changes = timed(lambda _: [revalued(move) for move in moves])
    # Its refit does not grow with the book, so it is timed apart and not scaled with the swaps.
    theirs.swaps, theirs.values = theirs.swaps[:1], theirs.values[:1]
    refits, _ = timed(lambda _: [revalued(move) for move in moves])
    scaled = (refits + (their_time - refits) * SWAPS / held) * SCENARIOS / sampled

    found = np.array([var.revaluation.by_trade(at) for at in range(sampled)])
    gap = np.abs(found[:, :held] - changes).max()
    assert gap < 0.05, f"A swap's result differs by {gap:g}"
    assert np.allclose(found.sum(axis=1), var.results[:sampled], rtol=0, atol=0.05)
    note = (
        f"Each swap's result agrees to {gap:.0e} of a dollar. QuantLib's time is scaled from "
        f"{sampled} scenarios on {held:,} swaps."
    )
    title = f"{SCENARIOS} historical scenarios on {SWAPS:,} swaps, with refits"
    return Comparison("var", title, scaled, our_time, 100, note)


def _curves():
    history = illustrative_history(ILLUSTRATIVE.quotes(CONVENTIONS), CONVENTIONS, 10)

    def build(_):
        curves = replace(daily_curves(history, CONVENTIONS, "CLP"), switch=history.split)
        return curves.zeros(curves.discount), curves.zeros(curves.projection)

    seconds, zeros = timed(build)
    assert np.isfinite(zeros).all()
    days, tenors = zeros[0].shape
    note = f"Discount and projection curves of {tenors} nodes on {days:,} days."
    return Comparison("daily_curves", "Ten years of daily curves", None, seconds, 30, note)


def compare(quick):
    return [_var(quick), _curves()]
