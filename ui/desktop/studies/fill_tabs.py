"""A portfolio's prices with the filled ones marked, and each fill with its working."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from pricing.dates.days import day_number
from pricing.regulatory.fills import CurveFill
from pricing.regulatory.histories import Histories, History
from ui.desktop.panes.kept_view import side_by_side
from ui.desktop.theme import colour
from ui.desktop.widgets.basics import label, plain_tip, stack
from ui.desktop.widgets.chart import YEAR, DatedChart, Line, LineChart
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.grid_model import GridModel, Index, Role
from ui.reports.fills import METHOD_NAMES, missing_cells, working
from ui.reports.table import Table


def _price_line(histories: Histories, history: History) -> Line:
    days = np.array([day_number(day) for day in histories.days], dtype=float)
    filled = [at for at, day in enumerate(histories.days) if day in history.fills]
    return Line(history.position.name, days, history.prices, filled, is_own=True)


class _PriceModel(GridModel):
    """A filled price is coloured and carries its method's number."""

    histories: Histories | None = None

    def cell(self, row: int, column: int) -> tuple[History, date] | None:
        found = self.histories
        if found and 0 <= row < len(found.days) and 0 < column <= len(found.each):
            return found.each[column - 1], found.days[row]
        return None

    def text(self, row: int, column: int) -> str:
        text = super().text(row, column)
        if not (cell := self.cell(row, column)):
            return text
        fill = cell[0].fills.get(cell[1])
        return f"[{METHOD_NAMES[fill.method][0]}] {text}" if fill else text or "?"

    def ink(self, row: int, column: int) -> QColor | None:
        if (cell := self.cell(row, column)) and not self.stale:
            history, day = cell
            if day in history.gaps or day in history.fills:
                return colour("error" if day in history.gaps else "accent")
        return super().ink(row, column)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        cell = self.cell(index.row(), index.column())
        if role == Role.ToolTipRole and cell and self.histories:
            return plain_tip(working(*cell, self.histories.portfolio.form))
        return super().data(index, role)


class _Explained(QWidget):
    """A grid and a chart, over the working of the current cell."""

    def __init__(self, grid: Grid, chart: LineChart) -> None:
        super().__init__()
        self.grid, self.working = grid, label()
        self.working.setWordWrap(True)
        self.working.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.histories: Histories | None = None
        stack(side_by_side(grid, chart), self.working, owner=self).setStretch(0, 1)
        grid.selectionModel().currentChanged.connect(self.explain)

    def explain(self, *_: object) -> None:
        raise NotImplementedError


class PricesTab(_Explained):
    def __init__(self) -> None:
        self.model, self.chart = _PriceModel(), DatedChart()
        super().__init__(Grid(model=self.model), self.chart)

    def show_prices(self, histories: Histories | None, table: Table) -> None:
        self.histories = self.model.histories = histories
        self.grid.show_table(table.without("filled"))
        room = self.grid.fontMetrics().horizontalAdvance("[8] 0,000.0000") + 12
        for column in range(1, self.model.columnCount()):
            self.grid.setColumnWidth(column, max(self.grid.columnWidth(column), room))
        self.explain()

    def explain(self, *_: object) -> None:
        at, found = self.grid.currentIndex(), self.histories
        cell = self.model.cell(at.row(), at.column())
        lines = [_price_line(found, cell[0] if cell else found.each[0])] if found else []
        self.chart.show_dated(lines, "Price. The marked ones are filled")
        self.working.setText(
            working(*cell, found.portfolio.form)
            if cell and found
            else "A filled price has its method's number. Choose it to see the working."
        )


class FillsTab(_Explained):
    def __init__(self) -> None:
        self.chart = LineChart()
        self._cells: Sequence[tuple[History, date]] = ()
        super().__init__(Grid("No price is missing.", by_rows=True), self.chart)

    def show_fills(self, histories: Histories | None, table: Table) -> None:
        self.histories, self._cells = histories, missing_cells(histories) if histories else ()
        self.grid.empty = "No price is missing." if histories else ""
        gaps = np.array([day in history.gaps for history, day in self._cells], dtype=bool)
        self.grid.show_table(table.without("working"), wrong=gaps)
        self.explain()

    def explain(self, *_: object) -> None:
        order, found = self.grid.source.order, self.histories
        if not (found and len(order) and len(order) == len(self._cells)):
            self.working.setText("")
            self.chart.clear()
            return
        history, day = self._cells[order[max(self.grid.currentIndex().row(), 0)]]
        self.working.setText(working(history, day, found.portfolio.form))
        if isinstance(fill := history.fills.get(day), CurveFill):
            self.chart.show_lines(
                _curve_lines(fill), day_number(day), "Yield in %, by years to run"
            )
        else:
            line, caption = _price_line(found, history), f"Price, by days from {day}"
            self.chart.show_lines([line], day_number(day), caption, 4, unit=1)


def _curve_lines(fill: CurveFill) -> list[Line]:
    def line(name: str, terms: Any, yields: Any, marked: Sequence[int] = ()) -> Line:
        days = day_number(fill.day) + np.asarray(terms) * YEAR / 360
        return Line(name, days, np.asarray(yields), marked)

    curve = fill.curve
    lines = [
        line(curve.name, curve.terms, curve.yields, range(len(curve.terms))),
        line("Yield read", [fill.term], [fill.curve_yield], [0]),
    ]
    if fill.is_extrapolated:
        terms = np.linspace(min(curve.terms[0], fill.term), max(curve.terms[-1], fill.term))
        lines.append(line("Parabola", terms, curve.fitted(terms)))
    return lines
