"""The dated series that the book keeps: prices, yields, indices and past quotes."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QGuiApplication, QKeySequence

from models.errors import InputError
from pricing.dates.days import day_number
from pricing.regulatory.references import Series
from storage.book.database import BookFile
from storage.book.series import Stored, delete_series, list_series, load_series, save_series
from storage.files import Pasted, Source, read_history, renamed, write_history
from storage.regulation import ILLUSTRATIVE, example_series
from ui.desktop.desk import Desk
from ui.desktop.panes.files import confirm_import, export_report, read_waiting, save_as
from ui.desktop.panes.kept_view import KeptView, side_by_side
from ui.desktop.widgets.basics import CheckBox, LineEdit, action, button, row, tipped
from ui.desktop.widgets.chart import DatedChart, Line
from ui.desktop.widgets.dialogs import Form, file_to_open, telling
from ui.desktop.widgets.grid import Grid
from ui.reports.series import series_table, summaries, values_table
from ui.reports.table import EMPTY

_MOST_DRAWN = 8
_EXAMPLES = "This book has no series yet. These are illustrative: import a file to keep your own."
_NONE = (
    "This book has no series yet. Import a file of prices, yields or indices, or paste them here."
)


def _line(name: str, values: Mapping[date, float]) -> Line:
    days = np.array([day_number(day) for day in values], dtype=float)
    # A lone value draws no line, so it is marked.
    marked = [0] if len(values) == 1 else []
    return Line(name, days, np.array(list(values.values())), marked, is_own=True)


class SeriesView(KeptView[tuple[list[Stored], bool]]):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.grid, self.chart = Grid(by_rows=True), DatedChart()
        self.outputs = [self.grid, self.chart]
        self._stored: Sequence[Stored] = ()
        self._is_own = False
        self.delete = button("Delete…", self.remove, "Remove the chosen series from the book")
        head = row(
            button("Import…", self.open_file, "A table of dates, long or wide, gaps and all"),
            button("Export…", self.save_file, "The chosen series, or all, to import again"),
            self.delete,
            None,
            button("Report…", self.export, "The list, and the values of the chosen series"),
        )
        self.lay_out(head, side_by_side(self.grid, self.chart))
        action(self.grid, "Paste", self.paste, QKeySequence.StandardKey.Paste)
        action(self.grid, "Delete…", self.remove, QKeySequence.StandardKey.Delete)
        self.grid.selectionModel().selectionChanged.connect(self._draw)

    def subject(self) -> object:
        return self.edition

    def work(self) -> Callable[[BookFile], tuple[list[Stored], bool]]:
        is_sample = self.desk.is_sample

        def listed(book: BookFile) -> tuple[list[Stored], bool]:
            if (own := list_series(book)) or not is_sample:
                return own, True
            return summaries(example_series(ILLUSTRATIVE), "Illustrative"), False

        return listed

    def draw(self, result: tuple[list[Stored], bool]) -> None:
        if result[0] != self._stored:
            self.grid.clearSelection()
        (self._stored, self._is_own), self.grid.empty = result, _NONE
        self.grid.show_table(series_table(self._stored))
        self.settle(notes=[] if self._is_own else [_EXAMPLES])
        self._draw()

    def clear(self, why: str = "") -> None:
        self._stored, self.grid.empty = (), why
        self.grid.show_table(EMPTY)
        self.chart.hide()

    def _chosen(self) -> list[str]:
        return [self._stored[line].name for line in self.grid.selected()[0]]

    def _loaded(self, names: Sequence[str]) -> Series:
        if names and self._is_own:
            return load_series(self.desk.book, names)
        return {name: example_series(ILLUSTRATIVE)[name] for name in names}

    def _draw(self, *_: object) -> None:
        chosen = self._chosen()
        self.delete.setEnabled(self._is_own and bool(chosen))
        names = chosen[:_MOST_DRAWN] or [each.name for each in self._stored[:1]]
        self.chart.setVisible(bool(names))
        try:
            lines = [_line(*each) for each in self._loaded(names).items()]
        except InputError as error:
            self.banner.say(error)
        else:
            self.chart.show_dated(lines, f"Choose up to {_MOST_DRAWN} series to chart")

    def open_file(self, path: Path | None = None) -> None:
        if path := path or file_to_open(self, "Import series"):
            self._import(path, path.name)

    def paste(self) -> None:
        self._import(Pasted(QGuiApplication.clipboard().text()), "Pasted")

    def _import(self, source: Source, origin: str) -> None:
        with telling(self):
            if not (read := read_waiting(self, source, partial(read_history, source))):
                return
            series, preview, name = read[0].value, Grid(), LineEdit()
            replace = CheckBox("Drop what the book holds of these series")
            if not series:
                raise InputError(f"{origin} has no values")

            def show(*_: object) -> None:
                table = series_table(summaries(renamed(series, name.text()), origin))
                preview.show_table(table.without("source", "saved_at"))

            def store() -> None:
                self.desk.require_writable()
                named = renamed(series, name.text())
                changed = save_series(self.desk.book, named, origin, replace.isChecked())
                self.desk.told.emit(
                    f"Series stored: {len(named):,}. Earlier values changed: {changed:,}"
                )
                self.desk.days_changed.emit()

            tip = "For a file's one series, or to go before each of many: CMT makes CMT 5 Yr"
            name.textChanged.connect(show)
            show()
            fields = {"Name": tipped(name, tip), "Replace": replace}
            confirm_import(self, "Import series", preview, store, read[0].warnings, fields)

    def remove(self) -> None:
        names = self._chosen()

        def submit() -> None:
            self.desk.require_writable()
            delete_series(self.desk.book, names)
            self.grid.clearSelection()
            self.desk.days_changed.emit()

        if names and self._is_own:
            about = f"Series to remove for good: {len(names):,}, starting with {names[0]}"
            Form(self, "Delete series", {}, submit, about, "Remove").ask()

    def save_file(self) -> None:
        with telling(self):
            series = self._loaded(self._chosen() or [each.name for each in self._stored])
            save_as(self, "Export series", "series", lambda path: write_history(path, series))

    def export(self) -> None:
        with telling(self):
            values = [values_table(self._loaded(names))] if (names := self._chosen()) else []
            export_report(self, "series", [self.grid.table, *values])
