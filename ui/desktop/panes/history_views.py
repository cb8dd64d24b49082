"""The views of stored days. They follow the snapshots, and not the live market."""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QSignalBlocker

from models.snapshots import Stamp
from pricing.history.explain import explain
from pricing.history.pnl import margin_of
from storage.book.database import BookFile
from storage.book.snapshots import load_snapshot, stamp_of, stamps
from ui.desktop.desk import Desk
from ui.desktop.panes.kept_view import KeptView, side_by_side
from ui.desktop.widgets.basics import Chooser, button, label, row
from ui.desktop.widgets.chart import BarChart, DatedChart, Line
from ui.desktop.widgets.dialogs import telling
from ui.desktop.widgets.grid import Grid
from ui.keeping.days import daily_results, fill_sample_days, revaluation, stored_pnl
from ui.reports.days import ladder_as_stored, ladders_compared, quotes_compared
from ui.reports.pnl import (
    causes_table,
    history_table,
    kinds_table,
    margin_calls_table,
    trades_table,
)
from ui.reports.risk import with_risk
from ui.reports.table import EMPTY, Table

_Result = TypeVar("_Result")


class _StoredView(KeptView[_Result]):
    """A grid beside a chart, made from the snapshots."""

    def __init__(self, desk: Desk, chart: DatedChart | BarChart) -> None:
        super().__init__(desk)
        self.grid, self._chart = Grid(by_rows=True), chart
        self.outputs = [self.grid, chart]
        self.body = side_by_side(self.grid, chart, 66)
        chart.hide()

    def subject(self) -> object:
        return stamps(self.desk.book)

    def read(self) -> Callable[[BookFile], _Result]:
        raise NotImplementedError

    def work(self) -> Callable[[BookFile], _Result]:
        read, conventions = self.read(), self.desk.own_conventions

        def filled(book: BookFile) -> _Result:
            fill_sample_days(book, conventions)
            return read(book)

        return filled

    def clear(self, why: str = "") -> None:
        self.grid.empty = why
        self.grid.show_table(EMPTY)
        self._chart.hide()


class DaysView(_StoredView[Table]):
    def __init__(self, desk: Desk) -> None:
        self.chart = DatedChart()
        super().__init__(desk, self.chart)
        self.plotted = Chooser(
            [
                ("cumulative", "P&L to date"),
                ("pnl", "Daily P&L"),
                ("value", "Value"),
                ("dv01", "DV01"),
            ],
            "What the chart shows",
            width=15,
        )
        self.store = button(
            "Store the day", desk.store_day, "Take a snapshot of the book on this market"
        )
        self.open = button("Open", self._open, "See the chosen day as it was, read-only")
        self.explain = button("Explain", self._explain, "The chosen day's P&L, cause by cause")
        head = row(self.store, self.open, self.explain, None, label("Chart"), self.plotted)
        self.lay_out(head, self.body)
        self.grid.opened.connect(self._open)
        self._allow_storing()
        desk.pending.connect(self._allow_storing)
        self.plotted.currentIndexChanged.connect(self.follow)

    def read(self) -> Callable[[BookFile], Table]:
        desk, known = self.desk, self.desk.inputs.holdings.records
        conventions, progress = desk.own_conventions, desk.long_engine.progress
        return lambda book: history_table(daily_results(book, known, progress), conventions)

    def clear(self, why: str = "") -> None:
        super().clear(why)
        for control in (self.open, self.explain):
            control.setEnabled(False)

    def draw(self, table: Table) -> None:
        self.grid.empty = "No day is stored yet. Store the day to start a history."
        self.grid.show_table(table.where(np.arange(len(table))[::-1]))
        self.open.setEnabled(len(table) > 0)
        self.explain.setEnabled(len(table) > 1)
        self.chart.setVisible(len(table) > 1)
        if len(table) > 1:
            codes, column = table["currency"].values, table[self.plotted.value]
            days = table["date"].values.astype(np.int64)
            values = np.where(codes == codes[-1], column.values, np.nan)
            marked = np.flatnonzero(np.isfinite(values)).tolist()
            line = Line(column.header, days.astype(float), values, marked)
            self.chart.show_dated([line], f"By stored day, in {codes[-1]}", 0)
        self.settle(notes=list(table.notes))

    def _allow_storing(self) -> None:
        self.store.setEnabled(not self.desk.is_read_only)

    def _chosen(self) -> date:
        rows = self.grid.selected()[0]
        day: date = self.grid.source.table["date"].values[rows[0] if len(rows) else 0].item()
        return day

    def _open(self, *_: object) -> None:
        with telling(self):
            self.desk.open_day(self._chosen())

    def _explain(self) -> None:
        self.desk.explain_wanted.emit(self._chosen())


_BETWEEN = {
    "causes": "P&L by cause",
    "trades": "P&L by trade",
    "margin": "Margin",
    "quotes": "Quotes compared",
    "risk": "Risk compared",
}
_OF_ONE_DAY = {"revalued": "Second day revalued", "ladder": "Second day's stored risk"}


class PnlView(_StoredView[dict[str, Table]]):
    def __init__(self, desk: Desk) -> None:
        self.chart = BarChart()
        super().__init__(desk, self.chart)
        self.first = Chooser(tip="The stored day that the P&L runs from", width=9)
        self.second = Chooser(tip="The stored day that it runs to", width=9)
        tip = "What to show. A gain to the desk is positive"
        self.shown = Chooser([*_BETWEEN.items(), *_OF_ONE_DAY.items()], tip, width=22)
        self._days: list[Stamp] = []
        self._wanted: date | None = None
        head = row(label("From"), self.first, label("to"), self.second, self.shown, None)
        self.lay_out(head, self.body)
        for chooser in (self.first, self.second, self.shown):
            chooser.currentIndexChanged.connect(self.follow)

    def explain_day(self, day: date) -> None:
        self._wanted = day
        self.follow()

    def subject(self) -> object:
        days = stamps(self.desk.book)
        if days != self._days or self._wanted:
            self._days, names = days, [str(day.date) for day in days]
            at = names.index(str(self._wanted)) if str(self._wanted) in names else len(names) - 1
            for chooser, place in ((self.first, max(at - 1, 0)), (self.second, at)):
                chooser.offer(names)
                with QSignalBlocker(chooser):
                    chooser.setCurrentIndex(place)
            self._wanted = None
        inputs, shown = self.desk.inputs, self.shown.value
        if shown in _OF_ONE_DAY:
            present = inputs.holdings, inputs.conventions, inputs.settings, inputs.fixings
            return days, shown, self.second.value, present * (shown == "revalued")
        return days, self.first.value, self.second.value, inputs.currency

    def read(self) -> Callable[[BookFile], dict[str, Table]]:
        desk, shown, names = self.desk, self.shown.value, (self.first.value, self.second.value)
        known, currency, alone = (
            desk.inputs.holdings.records,
            desk.inputs.currency,
            len(self._days) < 2,
        )

        def tables(book: BookFile) -> dict[str, Table]:
            if not names[1] or (alone and shown in _BETWEEN):
                return {}
            first, second = (stamp_of(book, date.fromisoformat(name)) for name in names)
            if shown == "revalued":
                return {shown: revaluation(book, second, desk.own_conventions)}
            if shown == "ladder":
                return {shown: with_risk(ladder_as_stored(load_snapshot(book, second, known)))}
            pnl = stored_pnl(book, first, second, currency, known)
            explanation = explain(pnl, desk.long_engine.progress)
            return {
                "causes": causes_table(explanation),
                "kinds": kinds_table(explanation),
                "trades": trades_table(explanation),
                "margin": margin_calls_table(pnl, margin_of(pnl)),
                "quotes": quotes_compared(pnl.first, pnl.second),
                "risk": ladders_compared(pnl.first, pnl.second),
            }

        return tables

    def draw(self, tables: dict[str, Table]) -> None:
        self.grid.empty = "" if tables else "P&L needs two stored days. Store each in Stored days."
        table = tables.get(self.shown.value, EMPTY)
        self.first.setEnabled(self.shown.value in _BETWEEN)
        self.grid.horizontalHeader().setStretchLastSection(table.headers[-1:] == ["Remarks"])
        self.grid.show_table(table)
        self.chart.setVisible(charted := self.shown.value == "causes" and "kinds" in tables)
        if charted:
            kinds = tables["kinds"]
            names = list(kinds["name"].values)
            self.chart.show_bars(["P&L"] * len(names), names, kinds["amount"].values, kinds.title)
        self.settle(notes=list(table.notes))
