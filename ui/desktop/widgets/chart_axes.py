"""The axes of charts: figures in the user's number form, dates, and names."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from ui.desktop.theme import colour
from ui.reports.display import own_form

_TICK_PIXELS = 60
# Round steps as numpy's unit and a count, each with its rough length in days.
_STEPS = [
    *(("D", count, count) for count in (1, 2, 7, 14)),
    *(("M", count, 30 * count) for count in (1, 2, 3, 6)),
    *(("Y", count, 365 * count) for count in (1, 2, 5, 10, 20, 50)),
]
# About 270 years on each side of 1970.
_REACH = 100_000
_SCALES = (1e9, "bn"), (1e6, "mm"), (1e3, "k")
_GAP = 6


class Numbers(pg.AxisItem):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        size, suffix = next((each for each in _SCALES if spacing >= each[0] / 2), (1, ""))
        return [
            own_form(f"{value / size:,.6g}{suffix}") if abs(value) > spacing / 1e6 else "0"
            for value in values
        ]


class Dates(pg.AxisItem):
    """Years, months, or days without their year, as many as fit."""

    _unit = "D"

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        ends = np.clip([ceil(low), int(high)], -_REACH, _REACH).astype("datetime64[D]")
        least = (high - low) * _TICK_PIXELS / max(size, 1)
        self._unit, count, length = next((each for each in _STEPS if each[2] >= least), _STEPS[-1])
        first, last = ends.astype(f"datetime64[{self._unit}]").astype(np.int64)
        ticks = np.arange(first - first % count, last + 1, count)
        days = ticks.astype(f"datetime64[{self._unit}]").astype("datetime64[D]").astype(np.int64)
        return [(length, days[days >= low].tolist())]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        days = np.array(values, dtype=np.int64).astype("datetime64[D]")
        return [
            str(day)[5 * (self._unit == "D") :] for day in days.astype(f"datetime64[{self._unit}]")
        ]


class Names(pg.AxisItem):
    """A name under every bar: level if they all fit so, and else upright."""

    def __init__(self) -> None:
        super().__init__("bottom")
        self.names: Sequence[str] = ()
        self._upright = False
        self.setTicks([[]])

    def fit(self, metrics: QFontMetrics, across: float, down: int) -> None:
        """Each name may take `across` pixels if level, and `down` if upright."""
        widest = max(map(metrics.horizontalAdvance, self.names), default=0)
        self._upright = widest + _GAP > across
        line = metrics.height() if widest else 0
        self.setHeight((min(widest, down) if self._upright else line) + _GAP)
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        (low, high), metrics = self.range, painter.fontMetrics()
        step, line, room = self.width() / (high - low), metrics.height(), self.height() - _GAP / 2
        painter.setPen(colour("dim"))
        painter.rotate(-90 * self._upright)
        for place in range(0, len(self.names), int(0.8 * line / max(step, 1e-3)) + 1):
            middle, name = (place - low) * step, self.names[place]
            if self._upright:
                short = metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, int(room))
                box = QRectF(-self.height(), middle - line / 2, room, line)
                painter.drawText(box, Qt.AlignmentFlag.AlignRight, short)
            else:
                box = QRectF(middle - step, _GAP / 2, 2 * step, line)
                painter.drawText(box, Qt.AlignmentFlag.AlignHCenter, name)
