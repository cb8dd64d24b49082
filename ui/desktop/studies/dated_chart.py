"""A line chart whose axis shows dates."""

from collections.abc import Sequence

import pyqtgraph as pg

from ui.desktop.widgets.chart import Line, LineChart

# The axis counts seconds since 1970.
_SECOND = 1 / 86_400


class DatedChart(LineChart):
    def __init__(self) -> None:
        super().__init__()
        axis = pg.DateAxisItem(utcOffset=0)
        self.plot.setAxisItems({"bottom": axis})
        self.plot.showGrid(x=True, y=True, alpha=0.35)
        self._paint_frame()

    def show_dated(self, lines: Sequence[Line], caption: str, decimals: int = 4) -> None:
        self.show_lines(lines, 0, caption, decimals, _SECOND)
