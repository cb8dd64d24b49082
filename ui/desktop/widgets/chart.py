"""Line and bar charts. They are built once and given new data, which is many times faster."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from pricing.arrays import Floats
from pricing.dates.days import to_date
from ui.desktop.theme import colour, series_colour
from ui.desktop.widgets.basics import label, shrinking, stack
from ui.reports import display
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
            display.own_form(f"{value / size:,.6g}{suffix}") if abs(value) > spacing / 1e6 else "0"
            for value in values
        ]


class _Chart(QWidget):
    def __init__(self, **axes: pg.AxisItem) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        # The stock menu offers an export that raises.
        self.view = pg.PlotWidget(enableMenu=False, axisItems={"left": _Numbers("left"), **axes})
        self.plot = self.view.getPlotItem()
        self.plot.hideButtons()
        self.view.setMinimumSize(160, 90)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.readout = shrinking(label(role="dim"))
        self.box = stack(self.view, self.readout, owner=self)
        self.box.setSpacing(1)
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
        # Above the plot, where it covers no line.
        self.legend = pg.LegendItem(verSpacing=-8, horSpacing=2, labelTextSize="8pt")
        self.legend.layout.setContentsMargins(0, 0, 0, 0)
        self.plot.layout.removeItem(self.plot.titleLabel)
        self.plot.layout.addItem(self.legend, 0, 1)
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
        longest = max((len(display.shown(line.name)) for line in self.lines), default=1)
        self.legend.setColumnCount(max(self.width() // (34 + 6 * longest), 1))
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
            self.legend.addItem(curve, escape(display.shown(line.name)))
            self._items.append((curve, nodes))
        rows = -(-len(self.lines) // self.legend.columnCount)
        self.plot.layout.setRowFixedHeight(0, 14 * rows + 6)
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
            values = (
                f"{display.shown(name)} {number(level, self._decimals)}"
                for name, level in levels.items()
            )
            self.readout.setText(f"{to_date(day)}   {'   '.join(values)}")


class _Names(pg.AxisItem):
    """A name under every bar, upright so that they all fit."""

    def __init__(self) -> None:
        super().__init__("bottom")
        self.names: Sequence[str] = ()
        self.setTicks([[]])

    def paint(self, painter: QPainter, *_: object) -> None:
        (low, high), width, line = self.range, self.width(), painter.fontMetrics().height()
        every = int(0.8 * line * (high - low) / max(width, 1)) + 1
        painter.setPen(colour("dim"))
        painter.rotate(-90)
        for place in range(0, len(self.names), every):
            middle = (place - low) / (high - low) * width
            box = QRectF(-self.height(), middle - line / 2, self.height() - 3, line)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight, self.names[place])


class BarChart(_Chart):
    """Bars in named groups, as a ladder's buckets are by instrument."""

    picked = Signal(int)
    # Among many bars, those under this share of the tallest only crowd the rest.
    _MANY, _SLIGHT = 30, 0.02

    def __init__(self) -> None:
        self._names = _Names()
        super().__init__(bottom=self._names)
        self.plot.showGrid(y=True, alpha=0.35)
        self.plot.setMouseEnabled(x=False, y=False)
        self._key = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.box.insertWidget(0, self._key)
        self._bars = pg.BarGraphItem(x=[], height=[], width=0.8, pen=pg.mkPen(None))
        self.plot.addItem(self._bars)
        self._texts: dict[int, str] = {}
        self.view.scene().sigMouseClicked.connect(self._clicked)

    def show_bars(
        self, groups: Sequence[str], names: Sequence[str], values: Floats, caption: str
    ) -> None:
        floor = self._SLIGHT * np.abs(values).max() if len(values) > self._MANY else 0
        shown = np.flatnonzero(np.abs(values) >= floor).tolist()
        self._texts = {
            i: f"{groups[i]} {names[i]}   {number(values[i], 0 if abs(values[i]) > 1e3 else 2)}"
            for i in shown
        }
        inks = {g: series_colour(n) for n, g in enumerate(dict.fromkeys(groups[i] for i in shown))}
        self._bars.setOpts(
            x=np.arange(len(shown)), height=values[shown], brushes=[inks[groups[i]] for i in shown]
        )
        self.plot.setXRange(-0.6, max(len(shown), 6) - 0.4, padding=0)
        # A date is named by its year and month.
        self._names.names = [
            re.sub(r"^\d\d(\d\d-\d\d)-\d\d$", r"\1", display.shown(names[i])) for i in shown
        ]
        self._names.setHeight(
            max(map(self.fontMetrics().horizontalAdvance, self._names.names), default=0) + 6
        )
        self._names.update()
        words = {g: escape(display.shown(g)).replace("-", "&#8209;") for g in inks}
        swatches = (f"<span style='color:{inks[g].name()}'>■</span>&nbsp;{words[g]}" for g in inks)
        self._key.setText("&nbsp; ".join(swatches))
        hidden = f". Under {self._SLIGHT:.0%}: not drawn" * (len(shown) < len(values))
        self.readout.setText(caption + hidden)
        self.set_stale(False)

    def _at(self, x: float) -> int | None:
        return list(self._texts)[round(x)] if 0 <= round(x) < len(self._texts) else None

    def point_at(self, x: float) -> None:
        if (row := self._at(x)) is not None:
            self.readout.setText(self._texts[row])

    def _clicked(self, event: pg.GraphicsScene) -> None:
        if (row := self._at(self.plot.vb.mapSceneToView(event.scenePos()).x())) is not None:
            self.picked.emit(row)
