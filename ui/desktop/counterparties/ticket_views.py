"""A ticket's credit charge: the all-in price, and a warning of a breach."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from models.errors import InputError
from pricing.counterparty.charges import (
    Change,
    CreditQuote,
    NotSimulatedError,
    credit_quote,
    price_key,
)
from pricing.counterparty.planning import Study
from pricing.structuring.client_prices import DEALT_DECIMALS
from storage.book.counterparties import load_counterparties
from ui.desktop.counterparties.studies import ChargeLine, Said, charging, studying
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.tickets.quoting import NO_PRICE, Quotation, Source, as_text
from ui.desktop.widgets.basics import STRETCH, Chooser, button, row, stack
from ui.desktop.widgets.grid import Grid
from ui.keeping.exposures import Kept, others_with
from ui.reports import exposure_charges as reports
from ui.reports.exposure import breach, model_table, run_notes
from ui.reports.table import EMPTY, Table

_NO_CLIENT = "Name a counterparty on the ticket, and store its credit in the Counterparties pane."
_TABLES: dict[str, Callable[[CreditQuote], Table]] = {
    "Client price": reports.price_table,
    "Line usage": lambda quote: reports.line_table(quote.added),
    "Model": lambda quote: model_table(quote.added.run),
}


@dataclass(frozen=True)
class Terms:
    """The way into a ticket: the key that it solves for, and how to put terms into it."""

    solved: Callable[[], str]
    take: Callable[[Mapping[str, str]], None]


def _on_show(source: Source) -> Quotation | None:
    work = source(lambda quotation: quotation)
    return work() if work else None


class ChargeView(Pane):
    def __init__(self, desk: Desk, source: Source, terms: Terms) -> None:
        super().__init__(desk)
        self._source, self._terms = source, terms
        self.quote: CreditQuote | None = None
        # The last term that was solved for, which still carries the price once it is taken.
        self._key = ""
        self.client = Chooser(tip="The ticket's counterparty, or one to try", width=18)
        self.client.currentIndexChanged.connect(self.follow)
        self.take = button(
            "Use the all-in price", self._take, "Put it, and this client, into the ticket"
        )
        self.shown = Chooser([(title, title) for title in _TABLES], "What to show", width=13)
        self.shown.currentIndexChanged.connect(self._fill)
        self.grid = Grid(NO_PRICE, by_rows=True)
        self.outputs = [self.grid]
        stack(row(self.client, self.shown, STRETCH, self.take), self.grid, self.banner, owner=self)

    def refresh(self) -> None:
        quotation = _on_show(self._source)
        named = quotation.trade.counterparty if quotation else ""
        try:
            self.client.offer([named] if named else list(load_counterparties(self.desk.book)))
        except InputError as error:
            self.fail(error)
            return
        self.client.setEnabled(not named)
        if quotation is None or not (name := self.client.value):
            self.grid.empty = _NO_CLIENT if quotation else NO_PRICE
            self._show(None)
            return
        trade, booked = quotation.trade, self.desk.inputs.holdings.trades
        solved = self._terms.solved() or (self._key if self._key in trade.UNKNOWNS else "")
        key = price_key(trade, solved if hasattr(trade, solved) else "")

        def work(study: Study, kept: Kept) -> CreditQuote:
            others = others_with(name, trade, booked)
            return credit_quote(kept.party(name), others, trade, key, quotation.margin, study)

        run = studying(self.desk, quotation.market, work, quick=True)
        self.ask(self.desk.on_book(run), self._show, long=True)

    def wait(self) -> None:
        super().wait()
        self.take.setEnabled(False)

    def fail(self, error: InputError) -> None:
        expected = isinstance(error, NotSimulatedError)
        self.grid.empty = str(error) if expected else ""
        self._show(None, "" if expected else error)

    def _show(self, quote: CreditQuote | None, error: object = "") -> None:
        self.quote = quote
        self._fill()
        warning = breach(quote.added.run, quote.added.after.peak) if quote else []
        self.settle(error, run_notes(quote.added.run) if quote else [])
        if quote and warning:
            self.banner.say("\n".join([*warning, *run_notes(quote.added.run)]))
        self.take.setEnabled(bool(quote and quote.levels) and not self.desk.is_stale)

    def _fill(self) -> None:
        table = _TABLES[self.shown.value](self.quote) if self.quote else EMPTY
        self.grid.show_table(table.without("key"))
        self.grid.set_stale(self.is_stale or self.desk.is_stale)

    def _take(self) -> None:
        if self.quote and self.quote.levels and not self.is_stale:
            level = as_text(round(self.quote.levels.all_in, DEALT_DECIMALS))
            self._key = self.quote.key
            self._terms.take({self._key: level, "counterparty": self.client.value})


def line_watch(desk: Desk, source: Source) -> ChargeLine:
    """Under every ticket whose counterparty is stored in the book, whichever tab is open."""

    def work() -> Callable[[], Change] | None:
        quotation = _on_show(source)
        if quotation is None or not (name := quotation.trade.counterparty):
            return None
        stored = name in load_counterparties(desk.book)
        return charging(desk, quotation.market, quotation.trade) if stored else None

    def words(change: Change) -> Said:
        warning = breach(change.run, change.after.peak)
        return Said(reports.usage_text(change), bool(warning))

    return ChargeLine(desk, work, words)
