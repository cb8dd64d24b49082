"""A book's values on one market."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from models.errors import InputError
from models.trades import Trade
from pricing.arrays import Floats, Ints
from pricing.book import Book, compile_book
from pricing.curves.market import Market
from pricing.pricers import PRICERS
from pricing.roots import find_roots

# This near par, as a solved trade is, the slope alone finds it.
_AT_PAR = 1e-9
_Found = TypeVar("_Found")


@dataclass(frozen=True, eq=False)
class Valuation:
    """Each array has one entry a trade, in the trade's currency, and NaN where it failed."""

    book: Book
    market: Market
    # The book's distinct terms, per unit of amount.
    terms: Floats
    npv: Floats
    _found: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def slope(self) -> Floats:
        """The change in value per unit of the trade's rate, at today's balances."""
        return np.where(self.book.failed, np.nan, self.book.evaluator.kernel.slopes @ self.terms)

    @cached_property
    def par(self) -> Floats:
        """The rate that makes each value zero; NaN where nothing depends on it."""
        rates = np.array([trade.rate for trade in self.book.trades], dtype=float)
        with np.errstate(all="ignore"):
            par = np.where(self.slope != 0, rates - self.npv / self.slope, np.nan)
        curved = np.flatnonzero(
            ~self.book.facts.linear & np.isfinite(par) & (abs(par - rates) > _AT_PAR)
        )
        if len(curved):
            trades = [self.book.trades[row] for row in curved]
            par[curved] = _search(trades, self.market, self.npv[curved], (par - rates)[curved])
        own = self.figures.get("par", par)
        return np.where(np.isnan(own), par, own)

    @cached_property
    def figures(self) -> dict[str, Floats]:
        """Those that only some products have, such as a CDS's upfront; NaN for other trades."""
        trades, found = self.book.trades, dict[str, Floats]()
        products = np.array([trade.product for trade in trades], dtype=object)
        for product in dict.fromkeys(products):
            rows = np.flatnonzero((products == product) & ~self.book.failed)
            if len(rows) and (quoted := PRICERS[product].figures):
                for key, values in quoted(self, [trades[row] for row in rows]).items():
                    found.setdefault(key, np.full(len(trades), np.nan))[rows] = values
        return found

    def beside(self, trades: Sequence[Trade]) -> "Valuation":
        """Other trades on the same market."""
        return value_trades(trades, self.market)

    @cached_property
    def accrued(self) -> Floats:
        """Interest earned and not yet paid, at today's exchange rates."""
        accrued = np.where(self.book.failed, np.nan, 0.0)
        owed = self.book.facts.accrued
        for column, source in enumerate(self.book.context.conventions.currencies):
            for target, rows in self.book.currencies.items():
                if len(due := np.flatnonzero(rows & (owed[:, column] != 0))):
                    accrued[due] += owed[due, column] * self._rate(source, target)
        return accrued

    @property
    def clean(self) -> Floats:
        return self.npv - self.accrued

    def rates_to(self, currency: str) -> Floats:
        """Today's rate from each trade's currency; NaN where the market has none."""
        codes, held = self.book.context.conventions.currencies, self.book.currencies
        rates = np.array([self._rate(code, currency) if code in held else np.nan for code in codes])
        return np.where(self.book.failed, np.nan, rates[self.book.facts.currency])

    def npv_in(self, currency: str) -> Floats:
        return self.npv * self.rates_to(currency)

    def _rate(self, source: str, target: str) -> float:
        with suppress(InputError):
            return self.market.spot(source, target)
        return np.nan


def once(view: Callable[[Valuation], _Found]) -> Callable[[Valuation], _Found]:
    """For a view that compiles again: a ticket's strip and each of its tabs ask for the same."""
    name = f"{view.__module__}.{view.__name__}"

    @wraps(view)
    def kept(valuation: Valuation) -> _Found:
        if name not in valuation._found:
            valuation._found[name] = view(valuation)
        found: _Found = valuation._found[name]
        return found

    return kept


def value_book(book: Book, market: Market) -> Valuation:
    if book.evaluator.grid is not market.grid or book.whole:
        book = compile_book(book.trades, market, book)
    terms = book.evaluator.terms(market.nodes)
    npv = book.evaluator.kernel.amounts @ terms
    if np.isnan(terms.sum()):
        book = book.refusing(book.evaluator.problems(market.nodes, terms))
        terms = np.nan_to_num(terms)
    npv[book.failed] = np.nan
    return Valuation(book, market, terms, npv)


def value_trades(trades: Sequence[Trade], market: Market) -> Valuation:
    return value_book(compile_book(trades, market), market)


def _search(trades: list[Trade], market: Market, npv: Floats, step: Floats) -> Floats:
    """The par rates of trades whose values curve in the rate, all at once."""
    rates, notionals, low, high = np.array(
        [(trade.rate, trade.notional, *trade.limits("rate")) for trade in trades]
    ).T

    def gaps(rows: Ints, levels: Floats) -> Floats:
        tried = [
            trades[row].model_copy(update={"rate": level})
            for row, level in zip(rows.tolist(), levels.tolist(), strict=True)
        ]
        return value_trades(tried, market).npv / notionals[rows]

    return find_roots(gaps, rates, npv / notionals, step, low, high)
