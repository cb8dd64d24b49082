"""A grid to type and paste into. Its owner takes each block of cells, or refuses it."""

import csv
import io
from collections.abc import Callable, Collection
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QLineEdit,
    QStyleOptionViewItem,
    QWidget,
)

from pricing.arrays import Mask
from ui.desktop.theme import colour
from ui.desktop.widgets.basics import action
from ui.desktop.widgets.grid import CellPainter, Grid
from ui.desktop.widgets.grid_model import GridModel, Index, Role
from ui.reports.display import own_form
from ui.reports.table import Table

_Trigger = QAbstractItemView.EditTrigger


class EntryModel(GridModel):
    # A row, the key of a column, and what was typed there.
    entered = Signal(int, str, str)

    def __init__(self, editable: Collection[str]) -> None:
        super().__init__()
        self.editable = editable
        # What was typed and refused stays in its cell, to be mended.
        self.refused: dict[tuple[int, str], str] = {}
        self.dimmed: Collection[int] = ()

    def key(self, column: int) -> str:
        return self.table.columns[column].key

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        editable = index.isValid() and self.key(index.column()) in self.editable
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def text(self, row: int, column: int) -> str:
        return self.refused.get((row, self.key(column))) or super().text(row, column)

    def ink(self, row: int, column: int) -> QColor | None:
        if (row, self.key(column)) in self.refused or (self.wrong is not None and self.wrong[row]):
            return colour("error")
        if row in self.dimmed:
            return colour("dim")
        return colour("input") if self.key(column) in self.editable else super().ink(row, column)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role != Role.EditRole:
            return super().data(index, role)
        column, row = self.table.columns[index.column()], index.row()
        value = column.cell(row)
        exact = own_form(f"{value:.12g}") if isinstance(value, float) else column.text(row)
        return self.refused.get((row, column.key), exact)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.entered.emit(index.row(), self.key(index.column()), str(value))
        return True


class _Editor(CellPainter):
    def __init__(self, grid: "EntryGrid") -> None:
        super().__init__(grid)
        self._grid = grid

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor, row, key = QLineEdit(parent), index.row(), self._grid.entries.key(index.column())
        editor.textEdited.connect(lambda text: self._grid.typed.emit(row, key, text))
        return editor

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        enter = isinstance(event, QKeyEvent) and event.key() in (
            Qt.Key.Key_Return,
            Qt.Key.Key_Enter,
        )
        if enter and event.type() == QEvent.Type.KeyPress and isinstance(editor, QWidget):
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)
            self._grid.step()
            return True
        return super().eventFilter(editor, event)


class EntryGrid(Grid):
    # Each keystroke in a cell; and that the cell's editor closed, entered or not.
    typed = Signal(int, str, str)
    left = Signal()

    def __init__(
        self,
        editable: Collection[str],
        paste: Callable[[str], None],
        remove: Callable[[list[int]], None],
    ) -> None:
        self.entries = EntryModel(editable)
        super().__init__(model=self.entries)
        self.setItemDelegate(editor := _Editor(self))
        editor.closeEditor.connect(lambda *_: self.left.emit())
        self.setEditTriggers(
            _Trigger.DoubleClicked | _Trigger.EditKeyPressed | _Trigger.AnyKeyPressed
        )
        action(
            self,
            "Paste",
            lambda: paste(QGuiApplication.clipboard().text()),
            QKeySequence.StandardKey.Paste,
        )
        action(
            self,
            "Remove rows",
            lambda: remove(self.selected()[0].tolist()),
            QKeySequence.StandardKey.Delete,
        )

    def show_table(
        self, table: Table, shown: Mask | None = None, wrong: Mask | None = None
    ) -> None:
        """A new row resets the model, which would lose the place."""
        at = self.currentIndex()
        super().show_table(table, shown, wrong)
        if at.isValid() and not self.currentIndex().isValid():
            self.setCurrentIndex(self.entries.index(min(at.row(), len(table) - 1), at.column()))

    def step(self) -> None:
        """After Enter: on to the figure from the first cell of a new row, and otherwise down."""
        index, model = self.currentIndex(), self.entries
        ahead = [
            c
            for c in range(index.column() + 1, model.columnCount())
            if model.key(c) in model.editable
        ]
        names_row = not model.table.columns[index.column()].is_number
        if names_row and ahead and not model.text(index.row(), ahead[0]):
            self.setCurrentIndex(index.siblingAtColumn(ahead[0]))
        elif index.row() + 1 < model.rowCount() and not model.refused:
            self.setCurrentIndex(index.siblingAtRow(index.row() + 1))


def pasted_cells(text: str) -> list[list[str]]:
    """A block as a spreadsheet copies it, without its empty rows."""
    rows = (
        [cell.strip() for cell in line] for line in csv.reader(io.StringIO(text), delimiter="\t")
    )
    return [cells for cells in rows if any(cells)]
