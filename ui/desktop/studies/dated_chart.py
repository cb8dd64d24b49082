"""A line chart whose axis shows dates."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pyqtgraph as pg

from ui.desktop.widgets.chart import Line, LineChart

_TICK_PIXELS = 85
# Round steps as numpy's unit and a count, each with its rough length in days.
_STEPS = [
    *(("D", count, count) for count in (1, 2, 7, 14)),
    *(("M", count, 30 * count) for count in (1, 2, 3, 6)),
    *(("Y", count, 365 * count) for count in (1, 2, 5, 10, 20, 50)),
]
# About 270 years on each side of 1970.
_REACH = 100_000


class _Dates(pg.AxisItem):
    """ISO years, months or days, as many as fit. The stock axis names none but years here."""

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
        return [str(day) for day in days.astype(f"datetime64[{self._unit}]")]


class DatedChart(LineChart):
    def __init__(self) -> None:
        super().__init__()
        self.plot.setAxisItems({"bottom": _Dates("bottom")})
        self.plot.showGrid(x=True, y=True, alpha=0.35)
        self._paint_frame()

    def show_dated(self, lines: Sequence[Line], caption: str, decimals: int = 4) -> None:
        self.show_lines(lines, 0, caption, decimals, unit=1)
