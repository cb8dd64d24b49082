"""Line and bar charts. They are built once and given new data, which is many times faster."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from pricing.arrays import Floats
from pricing.dates.days import to_date
from ui.desktop.theme import colour, series_colour
from ui.desktop.widgets.basics import label, plain_tip, shrinking, stack
from ui.desktop.widgets.chart_axes import Dates, Names, Numbers
from ui.reports import display
from ui.reports.table import Table, number

# Lines differ by dash and marker as well as by hue.
_DASHES = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotLine,
)
_MARKERS = ("o", "s", "t", "d", "t1", "p", "x")
YEAR = 365.25
_UNBROKEN = str.maketrans({"-": "&#8209;", " ": "&nbsp;"})
# A longer line is many times quicker to paint in segments than as one path.
_MOST_IN_ONE_PATH = 200


@dataclass(frozen=True)
class Line:
    name: str
    days: Floats
    values: Floats
    # Which points are marked as nodes.
    marked: Sequence[int] = ()
    # Or the places and values of points that stand apart, such as those it was fitted to.
    points: tuple[Floats, Floats] | None = None
    # Whether the name is the user's own, which no language changes.
    is_own: bool = False

    @property
    def title(self) -> str:
        return self.name if self.is_own else display.shown(self.name)


class _Chart(QWidget):
    def __init__(self, bottom: pg.AxisItem) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        # The stock menu offers an export that raises.
        self.view = pg.PlotWidget(
            enableMenu=False, axisItems={"left": Numbers("left"), "bottom": bottom}
        )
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
            self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._draw()

    def _draw(self) -> None:
        """Draws what was last given, for this theme and size."""
        raise NotImplementedError

    def set_stale(self, stale: bool) -> None:
        self.plot.vb.childGroup.setOpacity(0.35 if stale else 1.0)

    def _read_out(self, *parts: str) -> None:
        """They are in the user's language and number form already, so `setText` is gone round."""
        QLabel.setText(self.readout, "   ".join(parts))

    def _moved(self, position: QPointF) -> None:
        self.point_at(self.plot.vb.mapSceneToView(position).x())

    def point_at(self, x: float) -> None:
        raise NotImplementedError


class LineChart(_Chart):
    """Lines over years from a day, with a legend and a crosshair."""

    def __init__(self, axis: type[pg.AxisItem] = Numbers) -> None:
        super().__init__(axis("bottom"))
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
        self._caption = self._suffix = ""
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
        self._caption = caption
        self.readout.setText(caption)
        self.readout.setToolTip(plain_tip(caption))
        self._draw()

    def clear(self) -> None:
        self.show_lines([], 0, "")

    def _draw(self) -> None:
        names = [line.title for line in self.lines]
        widest = max(map(self.fontMetrics().horizontalAdvance, names), default=0)
        columns = max(min((self.width() - 20) // (widest + 30), len(names)), 1)
        if (look := (names, columns, colour("text").name(), self._caption)) != self._look:
            self._look = look
            self._rebuild(names, columns)
        for line, (curve, nodes) in zip(self.lines, self._items, strict=True):
            marked = list(line.marked)
            places, values = line.points or (line.days[marked], line.values[marked])
            curve.setSegmentedLineMode("on" if len(line.days) > _MOST_IN_ONE_PATH else "auto")
            curve.setData((line.days - self._origin) / self._unit, line.values, connect="finite")
            nodes.setData((places - self._origin) / self._unit, values)

    def _rebuild(self, names: Sequence[str], columns: int) -> None:
        for item in (item for pair in self._items for item in pair):
            self.plot.removeItem(item)
        self.legend.clear()
        self.legend.setLabelTextColor(colour("text"))
        self.legend.setColumnCount(columns)
        self._cross.setPen(colour("dim"))
        self._items = []
        for order, name in enumerate(names):
            ink = series_colour(order)
            curve = pg.PlotCurveItem(
                pen=pg.mkPen(ink, width=1.5, style=_DASHES[order % len(_DASHES)]), antialias=True
            )
            nodes = pg.ScatterPlotItem(
                size=5, symbol=_MARKERS[order % len(_MARKERS)], pen=None, brush=ink
            )
            self.plot.addItem(curve)
            self.plot.addItem(nodes)
            self.legend.addItem(curve, escape(name))
            self._items.append((curve, nodes))
        rows = -(-len(names) // columns)
        self.plot.layout.setRowFixedHeight(0, 14 * rows + 6)
        self.plot.enableAutoRange()

    def _place(self, x: float) -> tuple[float, str]:
        """A point of the axis as the lines hold it, and in words."""
        day = round(self._origin + x * self._unit)
        return day, str(to_date(day))

    def point_at(self, x: float) -> None:
        at = self._origin + x * self._unit
        spans = ((line, line.days) for line in self.lines if len(line.days))
        near = [line for line, days in spans if days[0] <= at <= days[-1]]
        self._cross.setVisible(bool(near))
        if near:
            self._cross.setPos(x)
            at, place = self._place(x)
            levels = ((line, float(np.interp(at, line.days, line.values))) for line in near)
            self._read_out(place, *(f"{line.title} {self._figure(y)}" for line, y in levels))

    def _figure(self, value: float) -> str:
        return display.own_form(number(value, self._decimals)) + self._suffix


class DatedChart(LineChart):
    """Lines over dates."""

    def __init__(self) -> None:
        super().__init__(Dates)

    def show_dated(self, lines: Sequence[Line], caption: str, decimals: int = 4) -> None:
        self.show_lines(lines, 0, caption, decimals, unit=1)


class LevelChart(LineChart):
    """Lines over a level, such as a strike or a fixing, which their `days` hold."""

    def show_levels(self, lines: Sequence[Line], caption: str, suffix: str = "") -> None:
        self._suffix = suffix
        self.show_lines(lines, 0, caption, 2, unit=1)

    def _place(self, x: float) -> tuple[float, str]:
        return x, self._figure(x)


class BarChart(_Chart):
    """Bars in named groups, as a ladder's buckets are by instrument."""

    picked = Signal(int)
    # Among many bars, those under this share of the tallest only crowd the rest.
    _MANY, _SLIGHT = 30, 0.02
    # Fewer bars than this grow no wider.
    _FEWEST = 6

    def __init__(self) -> None:
        self._names = Names()
        super().__init__(self._names)
        self.plot.showGrid(y=True, alpha=0.35)
        self.plot.setMouseEnabled(x=False, y=False)
        self._key = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.box.insertWidget(0, self._key)
        self._bars = pg.BarGraphItem(x=[], height=[], width=0.8, pen=pg.mkPen(None))
        self.plot.addItem(self._bars)
        # The read-out of each bar drawn, by its row.
        self._texts: dict[int, tuple[str, ...]] = {}
        self._groups: list[str] = []
        self.view.scene().sigMouseClicked.connect(self._clicked)

    def show_bars(
        self, groups: Sequence[str], names: Sequence[str], values: Floats, caption: str
    ) -> None:
        floor = self._SLIGHT * np.abs(values).max() if len(values) > self._MANY else 0
        shown = np.flatnonzero(np.abs(values) >= floor).tolist()
        self._texts = {
            i: (groups[i], names[i], number(values[i], 0 if abs(values[i]) > 1e3 else 2))
            for i in shown
        }
        self._groups = [groups[i] for i in shown]
        self._bars.setOpts(x=np.arange(len(shown)), height=values[shown], brushes=None)
        self.plot.setXRange(-0.6, max(len(shown), self._FEWEST) - 0.4, padding=0)
        # A date is named by its year and month.
        self._names.names = [
            re.sub(r"^\d\d(\d\d-\d\d)-\d\d$", r"\1", display.shown(names[i])) for i in shown
        ]
        hidden = f". Under {self._SLIGHT:.0%}: not drawn" * (len(shown) < len(values))
        self.readout.setText(caption + hidden)
        self.readout.setToolTip(plain_tip(caption + hidden))
        self._draw()

    def show_column(self, table: Table, key: str) -> None:
        """A table's column as bars, named by its first."""
        across, bars = table.columns[0], table[key]
        names = [across.text(at) for at in range(len(table))]
        self.show_bars([bars.header] * len(names), names, bars.values, across.header)

    def _draw(self) -> None:
        inks = {group: series_colour(n) for n, group in enumerate(dict.fromkeys(self._groups))}
        self._bars.setOpts(brushes=[inks[group] for group in self._groups])
        across = (self.width() - 50) / max(len(self._groups), self._FEWEST)
        self._names.fit(self.fontMetrics(), across, self.height() // 3)
        words = {g: escape(display.shown(g)).translate(_UNBROKEN) for g in inks}
        swatches = (f"<span style='color:{inks[g].name()}'>■</span>&nbsp;{words[g]}" for g in inks)
        self._key.setText("&nbsp; ".join(swatches))

    def _at(self, x: float) -> int | None:
        return list(self._texts)[round(x)] if 0 <= round(x) < len(self._texts) else None

    def point_at(self, x: float) -> None:
        if (row := self._at(x)) is not None:
            self._read_out(*map(display.shown, filter(None, self._texts[row])))

    def _clicked(self, event: pg.GraphicsScene) -> None:
        if (row := self._at(self.plot.vb.mapSceneToView(event.scenePos()).x())) is not None:
            self.picked.emit(row)
