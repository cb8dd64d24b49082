"""What the studies of a quote history share. They are slow, so they run on the long engine, and
only when asked something new: never for a keystroke in the quotes."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QBoxLayout, QWidget

from models.errors import InputError
from storage.book.database import BookFile
from storage.book.markets import quote_dates
from storage.book.quote_history import history_mark
from storage.files import AmbiguityError, Loaded, ReadOptions, read_quotes
from storage.samples import sample_of
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.studies.dated_chart import DatedChart
from ui.desktop.studies.kept_view import side_by_side
from ui.desktop.widgets.basics import Choice, Chooser, LineEdit, button, label, stack, tipped
from ui.desktop.widgets.chart import BarChart, Line
from ui.desktop.widgets.dialogs import file_to_open, read_asking, tell
from ui.desktop.widgets.grid import Grid
from ui.keeping.quote_history import SOURCES, import_history
from ui.reports.display import shown
from ui.reports.studies.page import Page
from ui.reports.table import EMPTY

_WORKING = "Working…"
# A sample book with more days of quotes than this has a history of its user's own.
_SAMPLE_DAYS = 30
# The columns that are shown in full, however wide.
_SENTENCES = ("coefficients", "error")


class StudyView(Pane):
    def __init__(self, desk: Desk, pages: Sequence[Choice]) -> None:
        super().__init__(desk)
        self.source = Chooser([*SOURCES.items()], "Where the past quotes come from", width=9)
        self.shown = Chooser(pages, "What to show", width=15)
        self.importer = button("Import…", self.import_file, "Add past quotes to the book")
        self.exporter = button("Report…", self.export, "Save every table as a workbook")
        self.grid, self.lines, self.bars = Grid(by_rows=True), DatedChart(), BarChart()
        self.findings = label()
        self.findings.setWordWrap(True)
        self.outputs = [self.grid, self.lines, self.bars, self.findings]
        self.result: Any = None
        self._error: InputError | None = None
        self.answered: object = None
        self._awaited: object = None
        self._choose_source()
        desk.opened.connect(self._choose_source)
        desk.days_changed.connect(self.follow)
        for chooser in (self.source, self.shown):
            chooser.currentIndexChanged.connect(self.follow)

    def lay_out(self, *heads: QBoxLayout) -> None:
        left, self._charts = QWidget(), QWidget()
        stack(self.findings, self.grid, owner=left)
        stack(self.lines, self.bars, owner=self._charts)
        self._charts.hide()
        box = stack(*heads, side_by_side(left, self._charts), self.banner, owner=self)
        box.setStretch(len(heads), 1)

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

    def subject(self) -> object:
        """What is asked. The study runs again when it changes."""
        raise NotImplementedError

    def work(self) -> Callable[[BookFile], Any]:
        raise NotImplementedError

    def draw(self) -> None:
        """Show `result`, with `show_page`."""
        raise NotImplementedError

    def export(self) -> None:
        raise NotImplementedError

    def history_subject(self) -> object:
        desk, source = self.desk, self.source.value
        mark = history_mark(desk.book, desk.inputs.quotes.date) if source != "illustrative" else ()
        return desk.openings, source, mark

    def _choose_source(self) -> None:
        book = self.desk.book
        bare = sample_of(book) and len(quote_dates(book)) <= _SAMPLE_DAYS
        self.source.choose("illustrative" if bare else "book")

    def refresh(self) -> None:
        try:
            subject = self.history_subject(), self.subject()
            if subject != self.answered and subject != self._awaited:
                work, self._awaited = self.desk.on_book(self.work()), subject
                self.grid.empty = _WORKING
                # Not through `ask`, which drops the answer whenever a live quote moves.
                self.desk.long_engine.ask(self, work, self._accept, partial(self._accept, None))
        except InputError as error:
            self.fail(error)
            return
        if subject == self.answered:
            self.draw() if self._error is None else self.fail(self._error)

    def _accept(self, result: Any, error: InputError | None = None) -> None:
        self.result, self._error = result, error
        self.answered, self._awaited = self._awaited, None
        self.follow()

    def run(self) -> None:
        self.answered = self._awaited = None
        self.follow()

    def fail(self, error: InputError) -> None:
        self.show_page(Page(EMPTY))
        self.settle(error)
        self.is_stale = True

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
            # A jagged line is many times quicker to paint in segments than as one path.
            for curve in self.lines.plot.vb.addedItems:
                if isinstance(curve, pg.PlotCurveItem):
                    curve.setSegmentedLineMode("on")
        else:
            groups, names = (chart[key].values.tolist() for key in ("group", "name"))
            self.bars.show_bars(groups, names, chart["value"].values, chart.title)

    def import_file(self, path: Path | None = None, options: ReadOptions | None = None) -> None:
        """Years of quotes take seconds to read, so that too is done on the long engine."""
        desk = self.desk
        if not (path := path or file_to_open(self, "Import past quotes")):
            return
        conventions, today, reading = desk.inputs.conventions, desk.inputs.quotes.date, options

        def store(book: BookFile) -> list[str]:
            loaded = read_quotes(path, conventions, reading or ReadOptions())
            desk.long_engine.progress(0.8)
            return [import_history(book, loaded.value, today), *loaded.warnings]

        def stored(messages: list[str]) -> None:
            desk.told.emit(messages[0])
            if messages[1:]:
                tell(self, "\n".join(messages))
            self.source.choose("book")
            desk.follow_other_writers()

        def refused(error: InputError) -> None:
            if not isinstance(error, AmbiguityError):
                tell(self, str(error))
            elif answered := _with_answer(self, error, reading):
                self.import_file(path, answered)

        try:
            desk.require_writable()
        except InputError as error:
            refused(error)
        else:
            desk.told.emit(f"Importing {path.name}…")
            desk.long_engine.ask("quote history", desk.on_book(store), stored, refused)


def _with_answer(
    parent: QWidget, doubt: AmbiguityError, options: ReadOptions | None
) -> ReadOptions | None:
    """The options with the user's answer to one doubt, without reading the file here."""
    doubts = [doubt]

    def read(_: ReadOptions) -> Loaded[None]:
        if doubts:
            raise doubts.pop()
        return Loaded(None, ())

    found = read_asking(parent, read, options)
    return found[1] if found else None
