"""Any number of trades, compiled once and valued on every market of the same layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from models.errors import InputError
from models.trades import Trade
from pricing.arrays import Floats, Mask, take
from pricing.assembly import join
from pricing.compiling import Facts, compile_trades
from pricing.context import Context
from pricing.curves.market import Market
from pricing.kernel import Evaluator


@dataclass(frozen=True, eq=False)
class Book:
    trades: tuple[Trade, ...]
    context: Context
    evaluator: Evaluator
    facts: Facts
    # The book before `refusing` took trades out of it, since another market may price them.
    whole: "Book | None" = None

    @cached_property
    def failed(self) -> Mask:
        return np.not_equal(self.facts.error, np.array(None))

    @cached_property
    def currencies(self) -> dict[str, Mask]:
        """The trades that are valued in each currency."""
        codes = enumerate(self.context.conventions.currencies)
        rows = {code: (self.facts.currency == number) & ~self.failed for number, code in codes}
        return {code: chosen for code, chosen in rows.items() if chosen.any()}

    @cached_property
    def totals(self) -> dict[str, Floats]:
        """The amount of every term, added up over the trades in each currency."""
        amounts = self.evaluator.kernel.amounts
        return {code: chosen.astype(float) @ amounts for code, chosen in self.currencies.items()}

    @cached_property
    def notes(self) -> list[tuple[str, ...]]:
        """For each trade, the fallbacks, estimates and extrapolations behind its value."""
        notes = list(self.facts.notes)
        for note, rows in self.evaluator.extrapolations.items():
            for row in rows.tolist():
                notes[row] += (note,)
        return notes

    def refusing(self, problems: Mapping[int, InputError]) -> "Book":
        errors = self.facts.error.copy()
        for row, error in problems.items():
            errors[row] = error
        return replace(self, facts=replace(self.facts, error=errors), whole=self)

    def currency(self, row: int) -> str:
        return list(self.context.conventions.currencies)[self.facts.currency[row]]

    def error(self, row: int) -> InputError | None:
        error: InputError | None = self.facts.error[row]
        return error


def compile_book(trades: Sequence[Trade], market: Market, previous: Book | None = None) -> Book:
    """Given the `previous` book, only what changed is compiled: nothing for a new quote level,
    and one row for a new trade."""
    trades, context = tuple(trades), market.context
    previous = previous and (previous.whole or previous)
    if previous is None or (previous.context is not context and previous.context != context):
        kernel, facts = compile_trades(context, trades)
    elif previous.trades is trades or previous.trades == trades:
        if previous.evaluator.grid is market.grid:
            return previous
        kernel, facts = previous.evaluator.kernel, previous.facts
    else:
        known = {id(trade): row for row, trade in enumerate(previous.trades)}
        place = np.array([known.get(id(trade), -1) for trade in trades], dtype=np.int64)
        new = np.flatnonzero(place < 0)
        place[new] = len(previous.trades) + np.arange(len(new))
        added, its = compile_trades(context, [trades[row] for row in new])
        kernel = join([previous.evaluator.kernel, added]).take(place)
        columns = ([getattr(each, f.name) for each in (previous.facts, its)] for f in fields(Facts))
        facts = take(Facts(*map(np.concatenate, columns)), place)
    return Book(trades, context, kernel.on(market.grid), facts)
