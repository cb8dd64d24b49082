"""Line and bar charts. They are built once and given new data, which is many times faster."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from pricing.arrays import Floats
from pricing.dates.days import to_date
from ui.desktop.theme import colour, series_colour
from ui.desktop.widgets.basics import label, shrinking, stack
from ui.reports.table import number

# Lines differ by dash and marker as well as by hue.
_DASHES = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotLine,
)
_MARKERS = ("o", "s", "t", "d", "t1", "p", "x")
YEAR = 365.25


@dataclass(frozen=True)
class Line:
    name: str
    days: Floats
    values: Floats
    # Which points are marked as nodes.
    marked: Sequence[int] = ()


class _Numbers(pg.AxisItem):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        size, suffix = next(
            each
            for each in ((1e9, "bn"), (1e6, "mm"), (1e3, "k"), (1, ""))
            if spacing >= each[0] / 2 or each[0] == 1
        )
        return [
            f"{value / size:,.6g}{suffix}" if abs(value) > spacing / 1e6 else "0"
            for value in values
        ]


class _Chart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        # The stock menu offers an export that raises.
        self.view = pg.PlotWidget(enableMenu=False, axisItems={"left": _Numbers("left")})
        self.plot = self.view.getPlotItem()
        self.plot.hideButtons()
        self.view.setMinimumSize(160, 90)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.readout = shrinking(label(role="dim"))
        stack(self.view, self.readout, owner=self).setSpacing(1)
        self.view.scene().sigMouseMoved.connect(self._moved)
        self._paint_frame()

    def _paint_frame(self) -> None:
        self.view.setBackground(colour("panel"))
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(colour("line"))
            self.plot.getAxis(side).setTextPen(colour("dim"))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and hasattr(self, "readout"):
            self._paint_frame()

    def set_stale(self, stale: bool) -> None:
        self.plot.vb.childGroup.setOpacity(0.35 if stale else 1.0)

    def _moved(self, position: QPointF) -> None:
        self.point_at(self.plot.vb.mapSceneToView(position).x())

    def point_at(self, x: float) -> None:
        raise NotImplementedError


class LineChart(_Chart):
    """Lines over years from a day, with a legend and a crosshair."""

    def __init__(self) -> None:
        super().__init__()
        self.plot.showGrid(x=True, y=True, alpha=0.35)
        self.legend = self.plot.addLegend(offset=(-6, -6), verSpacing=-6, labelTextSize="8pt")
        self._cross = pg.InfiniteLine(angle=90)
        self._cross.hide()
        self.plot.addItem(self._cross, ignoreBounds=True)
        self.lines: Sequence[Line] = ()
        self._items: list[tuple[pg.PlotCurveItem, pg.ScatterPlotItem]] = []
        self._look: object = None
        self._origin, self._decimals, self._unit = 0, 0, YEAR
        self.view.scene().sigMouseClicked.connect(
            lambda event: event.double() and self.plot.enableAutoRange()
        )

    def show_lines(
        self,
        lines: Sequence[Line],
        origin: int,
        caption: str,
        decimals: int = 3,
        unit: float = YEAR,
    ) -> None:
        self.lines, self._origin, self._decimals, self._unit = lines, origin, decimals, unit
        if (look := ([line.name for line in lines], colour("text").name(), caption)) != self._look:
            self._look = look
            self._rebuild()
        for line, (curve, nodes) in zip(lines, self._items, strict=True):
            x, marked = (line.days - origin) / unit, list(line.marked)
            curve.setData(x, line.values, connect="finite")
            nodes.setData(x[marked], line.values[marked])
        self.readout.setText(caption)
        self.set_stale(False)

    def _rebuild(self) -> None:
        for item in (item for pair in self._items for item in pair):
            self.plot.removeItem(item)
        self.legend.clear()
        self.legend.setLabelTextColor(colour("text"))
        ground = colour("panel")
        ground.setAlpha(200)
        self.legend.setBrush(ground)
        self._cross.setPen(colour("dim"))
        self._items = []
        for order, line in enumerate(self.lines):
            ink = series_colour(order)
            curve = pg.PlotCurveItem(
                pen=pg.mkPen(ink, width=1.5, style=_DASHES[order % len(_DASHES)]), antialias=True
            )
            nodes = pg.ScatterPlotItem(
                size=5, symbol=_MARKERS[order % len(_MARKERS)], pen=None, brush=ink
            )
            self.plot.addItem(curve)
            self.plot.addItem(nodes)
            self.legend.addItem(curve, escape(line.name))
            self._items.append((curve, nodes))
        self.plot.enableAutoRange()

    def point_at(self, x: float) -> None:
        day = round(self._origin + x * self._unit)
        near = [
            line for line in self.lines if len(line.days) and line.days[0] <= day <= line.days[-1]
        ]
        self._cross.setVisible(bool(near))
        if near:
            self._cross.setPos(x)
            levels = {line.name: float(np.interp(day, line.days, line.values)) for line in near}
            values = (f"{name} {number(level, self._decimals)}" for name, level in levels.items())
            self.readout.setText(f"{to_date(day)}   {'   '.join(values)}")


class BarChart(_Chart):
    """Bars in named groups, as a ladder's buckets are by instrument."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.plot.showGrid(y=True, alpha=0.35)
        self.plot.setMouseEnabled(x=False, y=False)
        self.legend = self.plot.addLegend(offset=(4, 2), verSpacing=-6, labelTextSize="8pt")
        self._bars = pg.BarGraphItem(x=[], height=[], width=0.8, pen=pg.mkPen(None))
        self.plot.addItem(self._bars)
        self._texts: list[str] = []
        self._look: object = None
        self.view.scene().sigMouseClicked.connect(self._clicked)

    def show_bars(
        self, groups: Sequence[str], names: Sequence[str], values: Floats, caption: str
    ) -> None:
        self._texts = [
            f"{g} {n}   {number(v, 0 if abs(v) > 1e3 else 2)}"
            for g, n, v in zip(groups, names, values, strict=True)
        ]
        x = np.arange(len(values))
        if (look := (list(groups), list(names), colour("text").name())) != self._look:
            self._look = look
            order = {group: place for place, group in enumerate(dict.fromkeys(groups))}
            brushes = [pg.mkBrush(series_colour(order[group])) for group in groups]
            self._bars.setOpts(x=x, height=values, brushes=brushes)
            middles = [(float(np.mean(x[np.array(groups) == group])), group) for group in order]
            ticks = list(enumerate(names)) if len(order) == 1 else middles
            self.plot.getAxis("bottom").setTicks([[], ticks])
        else:
            self._bars.setOpts(height=values)
        self.readout.setText(caption)
        self.set_stale(False)

    def point_at(self, x: float) -> None:
        if 0 <= round(x) < len(self._texts):
            self.readout.setText(self._texts[round(x)])

    def _clicked(self, event: pg.GraphicsScene) -> None:
        place = round(self.plot.vb.mapSceneToView(event.scenePos()).x())
        if 0 <= place < len(self._texts):
            self.picked.emit(place)
