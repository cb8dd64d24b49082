"""The Quotes pane: the market's date, and quotes from files, over the grid of quotes."""

from functools import partial
from pathlib import Path

from models.conventions import MarkRule
from models.errors import InputError
from models.quotes import Quotes
from models.tenors import parse_date
from storage.book.markets import load_quotes
from storage.files import ReadOptions, read_quotes, write_quotes
from storage.files.vol_tables import laid_over
from ui.desktop.desk import Desk
from ui.desktop.panes.files import read_waiting, save_as
from ui.desktop.panes.quote_editor import QuoteEditor
from ui.desktop.watching import QuoteWatcher
from ui.desktop.widgets.basics import (
    LineEdit,
    button,
    row,
    stack,
    tipped,
)
from ui.desktop.widgets.dialogs import file_to_open, telling


class QuotesPane(QuoteEditor):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.date = tipped(LineEdit(), "The market's date. A new one starts from these quotes")
        self.date.setFixedWidth(self.fontMetrics().horizontalAdvance("2000-00-00") + 16)
        self.date.editingFinished.connect(self._go_to_date)
        self.watcher = QuoteWatcher(desk, self.take)
        self.watcher.changed.connect(self.follow)
        self._opener = button("Open…", self.open_file, "Read quotes from a CSV, JSON or Excel file")
        head = row(self.instrument, self.date, self._opener)
        head.setStretch(0, 1)
        stack(head, self.grid, self.about, self.banner, owner=self, margin=2)
        self._fill()

    def _notes(self) -> list[str]:
        watched = [] if self.desk.is_read_only else filter(None, [self.watcher.path])
        watching = [f"Watching {path.name}: saving it replaces these quotes" for path in watched]
        return watching + super()._notes()

    def _fill(self) -> None:
        super()._fill()
        for control in (self.date, self._opener):
            control.setEnabled(not self.desk.is_read_only)
        if not self.date.hasFocus():
            self.date.setText(str(self.desk.saved_quotes.date))

    def _go_to_date(self) -> None:
        with telling(self):
            text = self.date.text()
            self.date.setText(str(self.desk.saved_quotes.date))
            if (day := parse_date(text)) != self.desk.saved_quotes.date:
                self.date.setText(str(day))
                self.desk.go_to(day)
                self._start_afresh()

    def open_file(
        self, path: Path | None = None, options: ReadOptions | None = None
    ) -> ReadOptions | None:
        """Returns the options that the file was read with, or None if it was not read."""
        if path := path or file_to_open(self, "Open quotes"):
            with telling(self):
                reader = partial(read_quotes, path, self.desk.inputs.conventions)
                if read := read_waiting(self, path, reader, options):
                    self.take(read[0].value, read[0].warnings)
                    return read[1]
        return None

    def watch_file(self, path: Path | None = None) -> None:
        path = path or file_to_open(self, "Watch a quote file")
        if path and (options := self.open_file(path)):
            with telling(self):
                self.watcher.start(path, options)

    def take(self, days: tuple[Quotes, ...], warnings: tuple[str, ...]) -> None:
        self.desk.import_quotes([self._with_curves(quotes) for quotes in days])
        self._start_afresh()
        self._warnings = list(warnings)

    def _with_curves(self, quotes: Quotes) -> Quotes:
        """Volatilities and credit spreads alone make no market, so they join those of their day."""
        desk = self.desk
        rules = map(desk.inputs.conventions.rule, {quote.instrument for quote in quotes.rows})
        if not all(isinstance(rule, MarkRule) for rule in rules):
            return quotes
        on_show = quotes.date == desk.saved_quotes.date
        held = desk.saved_quotes if on_show else load_quotes(desk.book, quotes.date)
        if held is None:
            raise InputError(f"The book has no rates for {quotes.date}. Open those quotes first")
        return laid_over(held, quotes)

    def export(self) -> None:
        quotes = self.desk.saved_quotes
        name = f"quotes-{quotes.date}"
        save_as(self, "Export quotes", name, lambda path: write_quotes(path, [quotes]))
