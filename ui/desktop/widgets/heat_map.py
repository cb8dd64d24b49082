"""A matrix as coloured cells, with a colour bar and a read-out of the cell under the pointer."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from pricing.arrays import Floats
from ui.desktop.theme import colour, series_colour
from ui.reports.display import own_form, shown
from ui.reports.table import number

_GAP, _BAR = 6, 10
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class HeatMap(QWidget):
    """Values of one sign deepen toward one colour. With both signs, zero is blank and each sign
    has its own colour. Figures are written in the cells where they fit."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(160, 90)
        self.setMouseTracking(True)
        self.x_labels: Sequence[str] = ()
        self.y_labels: Sequence[str] = ()
        self.values: Floats = np.zeros((0, 0))
        self.title = self.readout = ""
        self._low = self._high = 0.0
        self._decimals, self._stale = 0, False
        self._pointed: tuple[int, int] | None = None

    def show_map(
        self, x_labels: Sequence[str], y_labels: Sequence[str], values: Floats, title: str
    ) -> None:
        """`values` has a row for each of `y_labels`, from the top. NaN leaves a cell empty."""
        self.x_labels, self.y_labels = ([*map(shown, each)] for each in (x_labels, y_labels))
        self.title = shown(title)
        self.values = np.asarray(values, dtype=float).reshape(len(y_labels), len(x_labels))
        known = self.values[np.isfinite(self.values)]
        self._low, self._high = (known.min(), known.max()) if len(known) else (0.0, 0.0)
        largest = max(-self._low, self._high)
        self._decimals = int(np.clip(2 - np.floor(np.log10(largest or 1)), 0, 6))
        self._decimals += 100 <= largest < 1000
        self._point_at(None)

    def set_stale(self, stale: bool) -> None:
        self._stale = stale
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(event.position())

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def _point_at(self, position: QPointF | None) -> None:
        area, (rows, columns) = self._area(), self.values.shape
        self._pointed, self.readout = None, self.title
        if position is not None and self.values.size and area.contains(position):
            row = min(int((position.y() - area.top()) / area.height() * rows), rows - 1)
            column = min(int((position.x() - area.left()) / area.width() * columns), columns - 1)
            self._pointed = row, column
            figure = own_form(number(self.values[row, column], self._decimals + 1))
            self.readout = f"{self.y_labels[row]}, {self.x_labels[column]}:  {figure}"
        self.update()

    def _widest(self, texts: Sequence[str]) -> int:
        return max(map(self.fontMetrics().horizontalAdvance, texts), default=0)

    def _ends(self) -> list[str]:
        return [own_form(number(value, self._decimals)) for value in (self._high, self._low)]

    def _area(self) -> QRectF:
        left, right = self._widest(self.y_labels), self._widest(self._ends()) + _BAR + 2 * _GAP
        below = 2 * self.fontMetrics().height() + _GAP
        return QRectF(self.rect()).adjusted(left + 2 * _GAP, _GAP, -right - _GAP, -below)

    def _ink(self, value: float) -> QColor:
        low, high = self._low, self._high
        if low < 0 < high:
            depth = abs(value) / max(-low, high)
        else:
            depth = (
                (value - low if high > 0 else high - value) / (high - low) if high > low else 0.5
            )
        ground, full = colour("stripe"), series_colour(1 if value < 0 else 0)
        # Stopping short of the full colour keeps the figures legible on it.
        mixed = (
            round(a + 0.62 * depth * (b - a))
            for a, b in zip(_channels(ground), _channels(full), strict=True)
        )
        return QColor(*mixed)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("panel"))
            area, line = self._area(), self.fontMetrics().height()
            painter.setPen(colour("dim"))
            caption = self.fontMetrics().elidedText(
                self.readout, Qt.TextElideMode.ElideRight, self.width() - 2 * _GAP
            )
            painter.drawText(QRectF(_GAP, self.height() - line - 1, self.width(), line), caption)
            if np.isfinite(self.values).any() and area.isValid():
                painter.setOpacity(0.35 if self._stale else 1.0)
                self._paint_labels(painter, area)
                self._paint_bar(painter, area)
                self._paint_cells(painter, area)

    def _cell(self, area: QRectF, row: int, column: int) -> QRectF:
        height, width = area.height() / len(self.y_labels), area.width() / len(self.x_labels)
        return QRectF(area.left() + column * width, area.top() + row * height, width, height)

    def _paint_labels(self, painter: QPainter, area: QRectF) -> None:
        cell, line = self._cell(area, 0, 0), self.fontMetrics().height()
        wide = self._widest(self.x_labels) + _GAP
        for column in range(0, len(self.x_labels), int(wide / cell.width()) + 1):
            middle = self._cell(area, 0, column).center().x()
            box = QRectF(middle - wide / 2, area.bottom() + 2, wide, line)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.x_labels[column])
        for row in range(0, len(self.y_labels), int(0.85 * line / cell.height()) + 1):
            middle = self._cell(area, row, 0).center().y()
            box = QRectF(0, middle - line / 2, area.left() - _GAP, line)
            painter.drawText(box, _RIGHT, self.y_labels[row])

    def _paint_bar(self, painter: QPainter, area: QRectF) -> None:
        bar = QRectF(area.right() + _GAP, area.top(), _BAR, area.height())
        shades = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        for share in np.linspace(0, 1, 33):
            shades.setColorAt(share, self._ink(self._low + share * (self._high - self._low)))
        painter.fillRect(bar, shades)
        beside = QRectF(bar.right() + _GAP / 2, bar.top(), self.width(), bar.height())
        edges = Qt.AlignmentFlag.AlignTop, Qt.AlignmentFlag.AlignBottom
        for edge, text in zip(edges, self._ends(), strict=True):
            painter.drawText(beside, edge, text)

    def _paint_cells(self, painter: QPainter, area: QRectF) -> None:
        cell = self._cell(area, 0, 0)
        roomy = cell.width() > self._widest(self._ends()) + 4
        roomy &= cell.height() > 0.85 * self.fontMetrics().height()
        painter.setPen(colour("text"))
        for row, column in np.argwhere(np.isfinite(self.values)).tolist():
            box, value = self._cell(area, row, column), self.values[row, column]
            painter.fillRect(box.toAlignedRect(), self._ink(value))
            if roomy:
                painter.drawText(
                    box, Qt.AlignmentFlag.AlignCenter, own_form(number(value, self._decimals))
                )
        if self._pointed:
            painter.drawRect(self._cell(area, *self._pointed))


def _channels(ink: QColor) -> tuple[int, int, int]:
    return ink.red(), ink.green(), ink.blue()
