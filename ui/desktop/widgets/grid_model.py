"""A `Table` for Qt's views. Sorting and filtering are numpy's: a proxy model takes seconds."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from pricing.arrays import Ints, Mask
from ui.desktop.theme import colour
from ui.desktop.widgets.basics import plain_tip
from ui.reports.table import EMPTY, Table

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_DISPLAY, _ALIGNMENT, _FOREGROUND, _TIP = (
    int(role)
    for role in (Role.DisplayRole, Role.TextAlignmentRole, Role.ForegroundRole, Role.ToolTipRole)
)
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class GridModel(QAbstractTableModel):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.table = EMPTY
        # The table's rows, as they are shown.
        self.order: Ints = np.zeros(0, dtype=np.int64)
        self.stale = False
        self.wrong: Mask | None = None
        self._shown: Mask | None = None
        self._sort: tuple[str, bool] | None = None

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS if index.isValid() else Qt.ItemFlag.NoItemFlags

    def text(self, row: int, column: int) -> str:
        return self.table.columns[column].displayed(self.order[row])

    def ink(self, row: int, column: int) -> QColor | None:
        if self.wrong is not None and self.wrong[self.order[row]]:
            return colour("error")
        return colour("dim") if self.stale else None

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(index.row(), index.column())
        if role == _ALIGNMENT:
            return RIGHT if self.table.columns[index.column()].is_number else LEFT
        if role == _FOREGROUND:
            return self.ink(index.row(), index.column())
        if role == _TIP and len(text := self.text(index.row(), index.column())) > 24:
            return plain_tip(text)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        return {_DISPLAY: column.displayed_header, _TIP: plain_tip(column.tip) or None}.get(role)

    def show(self, table: Table, chosen: Mask | None = None, keep_order: bool = False) -> None:
        """New figures in the same rows keep the selection, and with `keep_order` their places."""
        same_shape = len(table) == len(self.table) and len(table.columns) == len(self.table.columns)
        same_rows = same_shape and (
            chosen is self._shown or np.array_equal(np.array(chosen), np.array(self._shown))
        )
        if not same_rows:
            self.beginResetModel()
        self.table, self._shown = table, chosen
        if not (same_rows and keep_order):
            self.order = self._ordered()
        if not same_rows:
            self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        known = 0 <= column < len(self.table.columns)
        self._sort = (
            (self.table.columns[column].key, order == Qt.SortOrder.DescendingOrder)
            if known
            else None
        )
        self.order = self._ordered()
        self.endResetModel()

    def _ordered(self) -> Ints:
        rows = np.arange(len(self.table)) if self._shown is None else np.flatnonzero(self._shown)
        if self._sort is None or self._sort[0] not in [column.key for column in self.table.columns]:
            return rows
        key, descending = self._sort
        values = self.table[key].values[rows]
        if values.dtype == object:
            values = np.array([str(value).casefold() for value in values], dtype=object)
        ascending = np.argsort(values, kind="stable")
        # Blank figures stay at the foot either way.
        filled = len(rows) - (int(np.isnan(values).sum()) if values.dtype.kind in "fM" else 0)
        if descending:
            ascending[:filled] = ascending[:filled][::-1]
        return rows[ascending]
