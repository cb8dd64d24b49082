"""The one grid. It sorts, copies to a spreadsheet and exports."""

import csv
import io

import numpy as np
from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from pricing.arrays import Ints, Mask
from storage.files import write_table
from ui.desktop.theme import colour
from ui.desktop.widgets.basics import action
from ui.desktop.widgets.dialogs import file_to_save, telling
from ui.desktop.widgets.grid_model import LEFT, RIGHT, GridModel, Index
from ui.reports import display
from ui.reports.table import Column, Table

_PADDING = 5
_WIDEST_TEXT = 34
# Worked out once: arithmetic on Qt's flags is slow enough to show in painting.
_CELL_FLAGS = [int(side | Qt.TextFlag.TextSingleLine) for side in (LEFT, RIGHT)]
_SELECTED = QStyle.StateFlag.State_Selected


class _Header(QHeaderView):
    """The stock header asks after every selected cell, which stalls for seconds on Select All."""

    def __init__(self, grid: "Grid") -> None:
        super().__init__(Qt.Orientation.Horizontal, grid)
        self._model = grid.source
        self.setSectionsClickable(True)
        self.setMinimumSectionSize(16)

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 7)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        column = self._model.table.columns[section]
        arrow = (
            "▴▾"[self.sortIndicatorOrder().value] if section == self.sortIndicatorSection() else ""
        )
        painter.fillRect(rect, colour("window"))
        painter.setPen(colour("dim"))
        inner = rect.adjusted(_PADDING, 0, -_PADDING, 0)
        painter.drawText(
            inner, RIGHT if column.is_number else LEFT, arrow + column.displayed_header
        )


class CellPainter(QStyledItemDelegate):
    """One Python call a cell, where the stock painter makes seven."""

    def __init__(self, grid: "Grid") -> None:
        super().__init__(grid)
        self._model = grid.source

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, row, column = self._model, index.row(), index.column()
        rect, state = option.rect, option.state
        if _SELECTED in state:
            painter.fillRect(rect, option.palette.highlight())
        text = model.text(row, column)
        if not text:
            return
        rect = rect.adjusted(_PADDING, 0, -_PADDING, 0)
        is_number = model.table.columns[column].is_number
        if option.fontMetrics.horizontalAdvance(text) > rect.width():
            # A number cut short would read as another number.
            text = (
                "###"
                if is_number
                else option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, rect.width())
            )
        painter.setPen(model.ink(row, column) or option.palette.text().color())
        painter.drawText(rect, _CELL_FLAGS[is_number], text)


class Grid(QTableView):
    # The table's row that was double-clicked or entered.
    opened = Signal(int)

    def __init__(
        self, empty: str = "", model: GridModel | None = None, by_rows: bool = False
    ) -> None:
        super().__init__()
        self.source, self.empty = model or GridModel(), empty
        self.source.setParent(self)
        self.setModel(self.source)
        self.setHorizontalHeader(_Header(self))
        self.setItemDelegate(CellPainter(self))
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setMinimumSize(120, 60)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.setSortingEnabled(model is None)
        if by_rows:
            self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        action(self, "Copy", self.copy, QKeySequence.StandardKey.Copy)
        action(self, "Export…", self.export, "Ctrl+Shift+E")
        self.activated.connect(lambda index: self.opened.emit(int(self.source.order[index.row()])))

    @property
    def table(self) -> Table:
        """The rows on show, in their order."""
        return self.source.table.where(self.source.order)

    def show_table(
        self, table: Table, shown: Mask | None = None, wrong: Mask | None = None
    ) -> None:
        fresh = table.headers != self.source.table.headers
        self.source.stale, self.source.wrong = False, wrong
        self.source.show(table, shown, keep_order=self.selectionModel().hasSelection())
        for number, column in enumerate(table.columns):
            # Text is measured again only when the table is new; figures whenever they change.
            if fresh or column.is_number or len(table) < 500:
                width = self._width(column)
                if fresh or width > self.columnWidth(number):
                    self.setColumnWidth(number, width)
        self.viewport().update()
        self.horizontalHeader().viewport().update()

    def set_stale(self, stale: bool) -> None:
        if stale != self.source.stale:
            self.source.stale = stale
            self.viewport().update()

    def _width(self, column: Column) -> int:
        size = len(column.values)
        rows = list(range(0, size, size // 60 + 1))
        if column.is_number and size:
            digits = np.log10(np.abs(np.nan_to_num(column.values)) + 1) * 4 / 3 + column.decimals
            rows = [int(np.argmax(digits))]
        texts = ["-" * column.is_number + column.displayed(row)[:_WIDEST_TEXT] for row in rows]
        metrics = self.fontMetrics()
        spare = "0" if column.is_number else ""
        return (
            max(
                metrics.horizontalAdvance(text)
                for text in [f"▴{column.displayed_header}", *(t + spare for t in texts)]
            )
            + 2 * _PADDING
            + 1
        )

    def selected(self) -> tuple[Ints, list[int]]:
        """The table's rows and columns that hold a selected cell, as shown."""
        rows, columns = np.zeros(len(self.source.order), dtype=bool), set[int]()
        selection = self.selectionModel().selection()
        for block in (selection.at(i) for i in range(selection.count())):
            rows[block.top() : block.bottom() + 1] = True
            columns.update(range(block.left(), block.right() + 1))
        return self.source.order[rows], sorted(columns)

    def copy(self) -> None:
        """Whole rows are copied with their headers."""
        rows, numbers = self.selected()
        columns = [self.source.table.columns[number] for number in numbers]
        whole = len(columns) == len(self.source.table.columns)
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows([[column.displayed_header for column in columns]] * whole)
        writer.writerows([_for_spreadsheet(column, row) for column in columns] for row in rows)
        QGuiApplication.clipboard().setText(text.getvalue())

    def export(self) -> None:
        table = self.table
        if path := file_to_save(self, "Export", table.title):
            with telling(self):
                write_table(path, table.headers, table.rows())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not len(self.source.order) and self.empty:
            with QPainter(self.viewport()) as painter:
                painter.setPen(colour("dim"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(
                    self.viewport().rect().adjusted(12, 0, -12, 0), flags, display.shown(self.empty)
                )


def _for_spreadsheet(column: Column, row: int) -> str:
    if column.is_number:
        return display.own_form(column.text(row).replace(",", ""))
    text = column.displayed(row)
    # A spreadsheet would run pasted text that looks like a formula.
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
