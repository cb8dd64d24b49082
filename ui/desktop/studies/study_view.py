"""What the studies of a quote history share: its source, and a page of results."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from pricing.studies.history import QuoteHistory
from storage.book.database import BookFile
from storage.book.markets import quote_dates
from storage.book.quote_history import history_mark
from storage.files import read_quotes
from storage.samples import sample_of
from ui.desktop.desk import Desk
from ui.desktop.panes.files import read_waiting
from ui.desktop.panes.kept_view import KeptView, side_by_side
from ui.desktop.widgets.basics import Choice, Chooser, LineEdit, button, stack, tipped
from ui.desktop.widgets.chart import BarChart, DatedChart, Line
from ui.desktop.widgets.dialogs import file_to_open, tell, telling
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.waiting import waited
from ui.keeping.days import fill_sample_days
from ui.keeping.quote_history import SOURCES, import_history, load_history
from ui.reports.display import shown
from ui.reports.studies.page import Page
from ui.reports.table import EMPTY

_Result = TypeVar("_Result")
# A sample book with more days of quotes than this has a history of its user's own.
_SAMPLE_DAYS = 30
# The columns that are shown in full, however wide.
_SENTENCES = ("coefficients", "error")


class StudyView(KeptView[_Result]):
    def __init__(self, desk: Desk, pages: Sequence[Choice]) -> None:
        super().__init__(desk)
        self.source = Chooser([*SOURCES.items()], "Where the past quotes come from", width=7)
        self.shown = Chooser(pages, "What to show", width=15)
        self.importer = button("Import…", self.import_file, "Add past quotes to the book")
        self.exporter = button("Report…", self.export, "Save every table as a workbook")
        self.grid, self.lines, self.bars = Grid(by_rows=True), DatedChart(), BarChart()
        # Not a `label`: each finding is translated alone, and must not be again.
        self.findings = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.outputs = [self.grid, self.lines, self.bars, self.findings]
        left, self._charts = QWidget(), QWidget()
        stack(self.findings, self.grid, owner=left)
        stack(self.lines, self.bars, owner=self._charts)
        self.body = side_by_side(left, self._charts)
        self._charts.hide()
        self._choose_source()
        desk.opened.connect(self._choose_source)
        for chooser in (self.source, self.shown):
            chooser.currentIndexChanged.connect(self.follow)

    def entry(self, text: str, tip: str, width: int, hint: str = "") -> LineEdit:
        """A field that counts once it is entered or left."""
        field = tipped(LineEdit(text, placeholderText=hint), tip)
        field.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * width + 16)
        field.setProperty("entered", text)

        def entered() -> None:
            field.setProperty("entered", field.text().strip())
            self.follow()

        field.editingFinished.connect(entered)
        return field

    def export(self) -> None:
        raise NotImplementedError

    def history_subject(self) -> object:
        desk, source = self.desk, self.source.value
        mark = history_mark(desk.book, desk.inputs.quotes.date) if source != "illustrative" else ()
        return source, mark

    def _choose_source(self) -> None:
        book = self.desk.book
        bare = sample_of(book) and len(quote_dates(book)) <= _SAMPLE_DAYS
        self.source.choose("illustrative" if bare else "book")

    def history(self) -> Callable[[BookFile], QuoteHistory]:
        desk, source, conventions = self.desk, self.source.value, self.desk.inputs.conventions

        def load(book: BookFile) -> QuoteHistory:
            if source == "snapshots":
                fill_sample_days(book, desk.own_conventions)
            return load_history(book, source, conventions)

        return load

    def clear(self, why: str = "") -> None:
        self.show_page(Page(EMPTY))
        self.grid.empty = why

    def show_page(self, page: Page) -> None:
        self.grid.empty = ""
        self.grid.show_table(table := page.table.without("key"))
        for at, column in enumerate(table.columns):
            if column.key in _SENTENCES:
                longest = max(map(shown, column.values), key=len, default="")
                self.grid.setColumnWidth(at, self.fontMetrics().horizontalAdvance(longest) + 40)
        self.findings.setText(" ".join(map(shown, page.findings)))
        self.findings.setVisible(bool(page.findings))
        chart = page.chart
        self._charts.setVisible(len(chart) > 0)
        if not len(chart):
            return
        dated = chart.columns[0].key == "date"
        self.lines.setVisible(dated)
        self.bars.setVisible(not dated)
        if dated:
            days, *columns = chart.columns
            when = days.values.astype(np.int64).astype(float)
            drawn = [Line(column.header, when, column.values) for column in columns]
            self.lines.show_dated(drawn, chart.title, int(np.max(columns[0].decimals or 0)))
        else:
            groups, names = (chart[key].values.tolist() for key in ("group", "name"))
            self.bars.show_bars(groups, names, chart["value"].values, chart.title)

    def import_file(self, path: Path | None = None) -> None:
        desk, inputs = self.desk, self.desk.inputs
        with telling(self):
            desk.require_writable()
            if not (path := path or file_to_open(self, "Import past quotes")):
                return
            if not (
                read := read_waiting(self, path, partial(read_quotes, path, inputs.conventions))
            ):
                return
            days, warnings = read[0].value, read[0].warnings
            store = desk.on_book(lambda book: import_history(book, days, inputs.quotes.date))
            desk.told.emit(news := waited(self, f"Importing {path.name}…", store))
            if warnings:
                tell(self, "\n".join([news, *warnings]))
            self.source.choose("book")
            desk.follow_other_writers()
