"""The views of stored days. They follow the snapshots, and not the live market."""

from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QSplitter

from models.errors import InputError
from models.snapshots import Stamp
from pricing.history.explain import explain
from pricing.history.pnl import margin_of
from storage.book.database import BookFile
from storage.book.snapshots import load_snapshot, stamp_of, stamps
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.widgets.basics import Chooser, button, label, row, stack
from ui.desktop.widgets.chart import BarChart, Line, LineChart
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

_WORKING = "Reading the stored days…"


class _StoredView(Pane):
    """Its work reads the book on the long engine, and is done again only when `subject` changes."""

    def __init__(self, desk: Desk, chart: LineChart | BarChart, empty: str) -> None:
        super().__init__(desk)
        self.grid, self._empty = Grid(_WORKING, by_rows=True), empty
        self.outputs = [self.grid, chart]
        self.body = QSplitter(childrenCollapsible=False)
        self.body.addWidget(self.grid)
        self.body.addWidget(chart)
        self.body.setSizes([580, 400])
        chart.hide()
        self._answered: object = None
        self._awaited: object = None
        self.result: Any = None
        desk.days_changed.connect(self.follow)

    def subject(self) -> object:
        raise NotImplementedError

    def work(self) -> Callable[[BookFile], Any]:
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        desk = self.desk
        subject = desk.openings, tuple(stamps(desk.book)), self.subject()
        if subject == self._answered and self._awaited is None:
            self.grid.empty = self._empty
            self.draw()
        elif subject != self._awaited:
            self._awaited, work, conventions = subject, self.work(), desk.own_conventions

            def filled(book: BookFile) -> Any:
                fill_sample_days(book, conventions)
                return work(book)

            self.grid.empty = _WORKING
            # Not through `ask`, which drops the answer whenever a live quote moves.
            desk.long_engine.ask(self, desk.on_book(filled), self._accept, self.fail)

    def _accept(self, result: Any) -> None:
        self.result, self._answered, self._awaited = result, self._awaited, None
        self.follow()

    def fail(self, error: InputError) -> None:
        self.result = self._answered = self._awaited = None
        self.grid.empty = ""
        self.draw()
        self.banner.say(error)

    def settle(self, error: object = "", notes: list[str] | None = None) -> None:
        """Quotes that do not fit today leave stored figures as good as they were."""
        super().settle(error, notes)
        self.banner.say(error, notes or [])
        self._dim(False)


class DaysView(_StoredView):
    def __init__(self, desk: Desk) -> None:
        chart = LineChart()
        super().__init__(desk, chart, "No day is stored yet. Store the day to start a history.")
        self.chart = chart
        self.plotted = Chooser(
            [
                ("cumulative", "P&L to date"),
                ("pnl", "Daily P&L"),
                ("value", "Value"),
                ("dv01", "DV01"),
            ],
            "What the chart shows",
            width=10,
        )
        self.store = button(
            "Store the day", desk.store_day, "Take a snapshot of the book on this market"
        )
        self.open = button("Open", self._open, "See the chosen day as it was, read-only")
        self.explain = button("Explain", self._explain, "The chosen day's P&L, cause by cause")
        for control in (self.open, self.explain):
            control.setEnabled(False)
        head = row(self.store, self.open, self.explain, None, label("Chart"), self.plotted)
        stack(head, self.body, self.banner, owner=self).setStretch(1, 1)
        self.grid.opened.connect(self._open)
        self.plotted.currentIndexChanged.connect(self.follow)

    def subject(self) -> object:
        return None

    def work(self) -> Callable[[BookFile], Table]:
        desk, known = self.desk, self.desk.inputs.holdings.records
        conventions, progress = desk.own_conventions, desk.long_engine.progress
        return lambda book: history_table(daily_results(book, known, progress), conventions)

    def draw(self) -> None:
        table: Table = self.result or EMPTY
        self.grid.show_table(table.where(np.arange(len(table))[::-1]))
        self.store.setEnabled(not self.desk.is_read_only)
        self.open.setEnabled(len(table) > 0)
        self.explain.setEnabled(len(table) > 1)
        self.chart.setVisible(len(table) > 1)
        if len(table) > 1:
            codes, column = table["currency"].values, table[self.plotted.value]
            days = table["date"].values.astype(np.int64)
            values = np.where(codes == codes[-1], column.values, np.nan)
            marked = np.flatnonzero(np.isfinite(values)).tolist()
            line = Line(column.header, days.astype(float), values, marked)
            self.chart.show_lines([line], int(days[0]), f"{column.header}, {codes[-1]}", 0, 1)
            steps = np.unique(np.linspace(0, len(days) - 1, 5).round().astype(int))
            ticks = [(days[at] - days[0], table["date"].text(at)[5:]) for at in steps]
            self.chart.plot.getAxis("bottom").setTicks([[], ticks])
        self.settle(notes=list(table.notes))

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


class PnlView(_StoredView):
    def __init__(self, desk: Desk) -> None:
        chart = BarChart()
        super().__init__(desk, chart, "P&L needs two stored days.")
        self.chart = chart
        self.first, self.second = Chooser(width=9), Chooser(width=9)
        self.shown = Chooser([*_BETWEEN.items(), *_OF_ONE_DAY.items()], width=18)
        self._days: list[Stamp] = []
        self._wanted: date | None = None
        head = row(label("From"), self.first, label("to"), self.second, self.shown, None)
        stack(head, self.body, self.banner, owner=self).setStretch(1, 1)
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
            return shown, self.second.value, present * (shown == "revalued")
        return self.first.value, self.second.value, inputs.currency

    def work(self) -> Callable[[BookFile], dict[str, Table]]:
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

    def draw(self) -> None:
        tables: dict[str, Table] = self.result or {}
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
