"""The tab of saved client quotes, repriced on today's market."""

from collections.abc import Callable
from functools import partial

from models.client_quotes import ClientQuote
from models.trades import Trade
from pricing.structuring.client_prices import client_quote
from storage.book.client_quotes import load_client_quotes, save_client_quote
from storage.files import write_quotes
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import TablePane
from ui.desktop.widgets.basics import STRETCH, button, row
from ui.desktop.widgets.dialogs import file_to_save, telling
from ui.reports.quoting import client_quotes_table
from ui.reports.table import Table


class SavedQuotesView(TablePane):
    def __init__(self, desk: Desk, dealt: Callable[[], Callable[[], Trade] | None]) -> None:
        super().__init__(desk, self._reprice, "Save a quote to reprice it later, and book it.")
        self._dealt = dealt
        self._saved: list[ClientQuote] = []
        self.box.insertLayout(
            1,
            row(
                button("Save this quote", self.save, "With the market that it is made on"),
                STRETCH,
                button(
                    "Open",
                    partial(self._with_chosen, self._open),
                    "Show it in its ticket, ready to book",
                ),
                button("Export its market…", partial(self._with_chosen, self._export)),
            ),
        )
        self.grid.opened.connect(lambda at: self._open(self._saved[at]))

    def _reprice(self) -> Callable[[], Table] | None:
        self._saved, market = load_client_quotes(self.desk.book), self.desk.market
        return partial(client_quotes_table, self._saved, market) if market else None

    def save(self) -> None:
        if (dealt := self._dealt()) and (market := self.desk.market) and not self.is_stale:
            with telling(self):
                saved = save_client_quote(self.desk.book, client_quote(dealt(), market))
                self.desk.told.emit(f"Saved the quote as {saved.name}")
                self.follow()

    def _with_chosen(self, act: Callable[[ClientQuote], None]) -> None:
        if self._saved:
            act(self._saved[next(iter(self.grid.selected()[0]), 0)])

    def _open(self, quote: ClientQuote) -> None:
        self.desk.ticket_wanted.emit([quote])

    def _export(self, quote: ClientQuote) -> None:
        if path := file_to_save(self, "Export quotes", f"market-of-{quote.name}"):
            with telling(self):
                write_quotes(path, [quote.quotes])
