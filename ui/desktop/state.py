"""What every pane shows: the inputs, and what the engine made of them. No Qt here."""

from dataclasses import dataclass, replace
from functools import cached_property

from models.conventions import Conventions
from models.errors import InputError
from models.fixings import Fixings
from models.quotes import Quotes
from models.records import Record
from models.settings import Settings
from models.snapshots import Snapshot, Totals
from models.trades import Trade
from pricing.arrays import Ints
from pricing.book import compile_book
from pricing.curves.checks import Repricing, market_notes, repricing
from pricing.curves.market import Market, build_market
from pricing.history.days import totals_of, trade_figures
from pricing.risk.ladder import Risk, risk_of
from pricing.valuation import value_book
from storage.book.trades import Mark
from ui.reports.blotter import Search, live_rows, terms_table, with_values
from ui.reports.days import stored_blotter
from ui.reports.table import Table


@dataclass(frozen=True, eq=False)
class Holdings:
    records: tuple[Record, ...]
    # How far the book had been read.
    mark: Mark = ()

    @cached_property
    def live(self) -> Ints:
        return live_rows(self.records)

    @cached_property
    def trades(self) -> tuple[Trade, ...]:
        return tuple(record.trade for record in self.records if record.status == "live")

    @cached_property
    def counterparties(self) -> list[str]:
        return sorted({record.trade.counterparty for record in self.records} - {""})


@dataclass(frozen=True)
class Inputs:
    quotes: Quotes
    conventions: Conventions
    fixings: Fixings
    settings: Settings
    holdings: Holdings
    # The currency that totals and risk are shown in; None picks one that suits the book.
    currency: str | None = None
    with_par: bool = False
    # The stored day that these inputs are from, if it is not the live one.
    past: Snapshot | None = None
    # Whether the quotes hold a figure that is still being typed.
    typing: bool = False


@dataclass(frozen=True, eq=False)
class State:
    inputs: Inputs
    # Why the quotes make no market. The figures below are then from the last ones that did.
    problem: InputError | None
    risk: Risk | None
    repricing: Repricing | None
    notes: list[str]
    # Indexed here, where it stalls no typing.
    search: Search
    blotter: Table
    # The last market of quotes that were entered, to fall back on.
    entered: Market | None = None

    @property
    def terms(self) -> Table:
        return self.search.terms

    @property
    def market(self) -> Market | None:
        return self.risk.market if self.risk else None

    @property
    def totals(self) -> Totals | None:
        if self.inputs.past:
            return self.inputs.past.totals
        return totals_of(self.risk) if self.risk and self.risk.rows.any() else None


def evaluate(inputs: Inputs, previous: State | None) -> State:
    """Everything that follows a keystroke. Whatever `previous` has compiled is reused."""
    if previous and previous.inputs.past is not inputs.past:
        # One day's market must never stand in for another's.
        previous = None
    state = _worked_out(inputs, previous)
    if inputs.past is None:
        return state
    stored = previous.search if previous else Search(stored_blotter(inputs.past))
    return replace(state, search=stored, blotter=stored.terms)


def _worked_out(inputs: Inputs, previous: State | None) -> State:
    market, problem = previous.market if previous else None, None
    entered = previous.entered if previous else None
    try:
        market = build_market(
            inputs.quotes, inputs.conventions, inputs.fixings, inputs.settings, market
        )
    except InputError as error:
        problem, market = error.with_traceback(None), entered
    entered = entered if inputs.typing else market
    holdings, conventions = inputs.holdings, inputs.conventions
    if market is None:
        terms = terms_table(holdings.records, conventions)
        blotter = with_values(
            terms, conventions, holdings.live, inputs.settings.home_collateral, {}
        )
        return State(inputs, problem, None, None, [], Search(terms), blotter)

    compiled = previous.risk.valuation.book if previous and previous.risk else None
    book = compile_book(holdings.trades, market, compiled)
    risk = risk_of(value_book(book, market), inputs.currency)
    unchanged = previous and book is compiled and previous.inputs.holdings is holdings
    search = (
        previous.search
        if previous and unchanged
        else Search(terms_table(holdings.records, conventions, book))
    )
    figures = trade_figures(risk, inputs.with_par)
    blotter = with_values(search.terms, conventions, holdings.live, risk.currency, figures)
    fit = None if problem else repricing(market)
    return State(inputs, problem, risk, fit, market_notes(market), search, blotter, entered)
