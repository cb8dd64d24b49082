"""The Blotter pane: the book's trades with their live values."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from models.errors import InputError
from models.records import Record
from pricing.arrays import Mask
from storage.book.documents import documents, put
from storage.files import write_trades
from ui.desktop.desk import Desk
from ui.desktop.options.exercising import exercise_trade
from ui.desktop.panes import trade_changes
from ui.desktop.panes.pane import Pane
from ui.desktop.panes.trade_files import TradeFiles
from ui.desktop.widgets.basics import (
    Button,
    Chooser,
    LineEdit,
    action,
    label,
    row,
    shrinking,
    stack,
    tipped,
)
from ui.desktop.widgets.dialogs import file_to_save, telling
from ui.desktop.widgets.grid import Grid
from ui.reports.blotter import GROUPS, Search, grouped, totals_text
from ui.reports.table import Table

_USUAL = [
    "id",
    "counterparty",
    "product",
    "instrument",
    "side",
    "notional",
    "rate",
    "end",
    "value",
    "dv01",
    "remarks",
]


_TRADE_FILES = "Excel (*.xlsx);;CSV (*.csv);;JSON (*.json)"


def _amend(parent: QWidget, desk: Desk, records: Sequence[Record]) -> None:
    desk.open_ticket(records[0].id)


class BlotterPane(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.search = LineEdit(
            placeholderText="Search, or filter as in book:chile currency:clp",
            clearButtonEnabled=True,
        )
        tipped(
            self.search,
            "Every word must match. A column's key and a colon look in that column alone",
        )
        self.status = Chooser(
            [("live", "Live"), ("", "All"), ("closed", "Closed")], "Which trades to list", 6
        )
        self.group = Chooser(
            [("", "No grouping"), *((key, f"By {key}") for key in GROUPS)],
            "Add the trades up in groups",
            11,
        )
        columns = Button("Columns  ")
        columns.setMenu(menu := QMenu(columns))
        self.grid = Grid(
            "No trades to show. Book one from a ticket, or import a file.", by_rows=True
        )
        self.totals = shrinking(label())
        self.outputs = [self.grid, self.totals]
        self._search: Search | None = None
        self.files = TradeFiles(self, desk)
        trade = Button("Trade  ")
        trade.setMenu(of_trade := QMenu(trade))
        self.changes = [
            action(self.grid, text, partial(self._act, dialog, writes))
            for text, dialog, writes in (
                ("Amend in its ticket", _amend, True),
                ("Unwind…", trade_changes.unwind_trade, True),
                ("Exercise or lapse…", exercise_trade, True),
                ("Mature…", trade_changes.mature_trades, True),
                ("Cancel trade…", trade_changes.cancel_trades, True),
                ("Versions…", trade_changes.show_versions, False),
            )
        ]
        of_trade.addActions(self.changes)
        action(self.grid, "Paste trades…", self.files.paste, QKeySequence.StandardKey.Paste)
        self.head = row(self.search, self.status, self.group, columns, trade)
        stack(self.head, self.grid, self.totals, self.banner, owner=self, margin=2)

        self.search.textChanged.connect(self._refilter)
        self.status.currentIndexChanged.connect(self._refilter)
        self.group.currentIndexChanged.connect(self._refilter)
        menu.aboutToShow.connect(partial(self._fill_columns, menu))
        menu.triggered.connect(self._toggle_column)
        self.grid.opened.connect(self._open)
        self.grid.selectionModel().selectionChanged.connect(self._selected)
        desk.opened.connect(self._read_columns)
        self._read_columns()

    def _read_columns(self) -> None:
        self.columns: list[str] = documents(self.desk.book, "desk").get("columns", _USUAL)
        if ("par" in self.columns) != self.desk.inputs.with_par:
            self.desk.update(with_par="par" in self.columns)

    def _fill_columns(self, menu: QMenu) -> None:
        menu.clear()
        for column in self.desk.state.blotter.columns[1:] if self.desk.state else ():
            entry = menu.addAction(column.displayed_header)
            entry.setData(column.key)
            entry.setCheckable(True)
            entry.setChecked(column.key in self.columns)

    def _toggle_column(self, entry: QAction) -> None:
        with telling(self):
            put(self.desk.book, "desk", "columns", sorted(set(self.columns) ^ {entry.data()}))
        self._read_columns()
        self.follow()

    def _refilter(self) -> None:
        self.grid.clearSelection()
        self.follow()

    def refresh(self) -> None:
        if (state := self.desk.state) is None:
            return
        if self._search is not state.search:
            self._search = state.search
            self.grid.clearSelection()
        table, shown = state.blotter, self._search.rows(self.search.text(), self.status.value)
        unpriced: Mask = np.isnan(table["npv"].values) & self._search.live
        if self.group.value:
            self.grid.horizontalHeader().setStretchLastSection(True)
            self.grid.show_table(grouped(table.where(shown), self.group.value))
        else:
            keys = {*self.columns, *["status"] * (self.status.value != "live")}
            chosen = Table(table.title, [column for column in table.columns if column.key in keys])
            self.grid.horizontalHeader().setStretchLastSection("remarks" in keys)
            self.grid.show_table(chosen, shown, unpriced if state.risk else None)
        self.totals.setText(totals_text(table, shown, self._search.live))
        self.settle(notes=list(table.notes))

    def selected_ids(self) -> list[str]:
        state, rows = self.desk.state, self.grid.selected()[0]
        if state is None or not len(rows):
            return []
        if key := self.group.value:
            rows = np.flatnonzero(
                np.isin(state.terms[key].values, self.grid.source.table[key].values[rows])
            )
        return list(state.terms["id"].values[rows])

    def _act(self, dialog: Callable[[QWidget, Desk, Sequence[Record]], None], writes: bool) -> None:
        with telling(self):
            if writes:
                self.desk.require_writable()
            # The versions on screen, so that a change made since by someone else is noticed.
            state, ids = self.desk.state, set(self.selected_ids())
            if state is None or not ids:
                raise InputError("Select a trade in the blotter first")
            dialog(self, self.desk, [r for r in state.inputs.holdings.records if r.id in ids])

    def export_trades(self, path: Path | None = None) -> None:
        """The live trades that the search shows, in a form that imports again."""
        state = self.desk.state
        if state and (path := path or file_to_save(self, "Export trades", "trades", _TRADE_FILES)):
            shown = state.search.rows(self.search.text(), "live")
            records = state.inputs.holdings.records
            with telling(self):
                write_trades(path, [records[at].trade for at in np.flatnonzero(shown)])
                self.desk.told.emit(f"Exported {shown.sum():,} live trades to {path.name}")

    def _selected(self) -> None:
        self.desk.select(self.selected_ids())

    def _open(self, at: int) -> None:
        if key := self.group.value:
            self.search.setText(f'{key}:"{self.grid.source.table[key].values[at]}"')
            self.group.setCurrentIndex(0)
        else:
            self.desk.open_ticket(self.grid.source.table["id"].values[at])
