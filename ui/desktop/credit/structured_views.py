"""The leveraged notes, which are simulated on the long engine as their terms are typed."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from models.errors import InputError
from storage.book.database import BookFile
from ui.desktop.desk import Desk
from ui.desktop.panes.kept_view import KeptView
from ui.desktop.panes.pane import NO_MARKET
from ui.desktop.panes.tabbed import TabbedPane, Views
from ui.desktop.tickets.fields import Field, TicketKind
from ui.desktop.tickets.form import TicketForm
from ui.desktop.widgets.basics import row
from ui.desktop.widgets.chart import BarChart, Line, LineChart
from ui.desktop.widgets.grid import Grid
from ui.reports.display import own_form
from ui.reports.simulations import SIMULATIONS, Simulation
from ui.reports.table import EMPTY, Table

_MAIN_TERMS = 10
# A splitter scales the sizes that it is given to fit.
_TALL = 1_000
# The figures, their detail, and lines by date.
_Tables = tuple[Table, Table, Table]


def _form(simulation: Simulation) -> TicketForm:
    """It borrows the tickets' form, though a simulation is no trade."""
    fields = [Field(term.key, term.label, tip=term.tip, wide=True) for term in simulation.terms]
    main, more = fields[:_MAIN_TERMS], fields[_MAIN_TERMS:]
    form = TicketForm(TicketKind("", "", "tranche", main, {}, lambda _: {}, more_fields=more))
    form.fill({term.key: own_form(term.example) for term in simulation.terms})
    form.setFixedWidth(form.minimumWidth() * 2 // 3)
    return form


def _beside(grid: Grid, chart: QWidget, percent: int) -> QWidget:
    pair = row(grid, chart, owner=(holder := QWidget()))
    pair.setStretch(0, percent)
    pair.setStretch(1, 100 - percent)
    return holder


class SimulationView(KeptView[_Tables]):
    LIVE = True

    def __init__(self, desk: Desk, simulation: Simulation) -> None:
        super().__init__(desk)
        self._simulation, self.form, self.chart = simulation, _form(simulation), LineChart()
        self.figures, self.detail = Grid(by_rows=True), Grid(by_rows=True)
        self.bars = BarChart()
        self.outputs = [self.figures, self.detail, self.chart, self.bars]
        results = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        results.addWidget(_beside(self.figures, self.chart, 60))
        results.addWidget(_beside(self.detail, self.bars, 78))
        results.setSizes([_TALL, _TALL])
        body = row(self.form, results)
        body.setStretch(1, 1)
        self.lay_out(body)
        self.form.edited.connect(self.follow)

    def subject(self) -> object:
        if (market := self.desk.market) is None:
            raise InputError(NO_MARKET)
        return self.form.texts, market.context, market.quotes

    def work(self) -> Callable[[BookFile], _Tables]:
        run, texts, market = self._simulation.run, self.form.texts, self.desk.market
        progress = self.desk.long_engine.progress
        assert market is not None
        return lambda _: run(texts, market, progress)

    def fail(self, error: InputError) -> None:
        self.clear()
        beside = self.form.show_error(error) and not self.form.hides_error
        self.settle("" if beside else self.form.worded(error))

    def clear(self, why: str = "") -> None:
        self.figures.empty = why
        self._fill(EMPTY, EMPTY, EMPTY)

    def draw(self, tables: _Tables) -> None:
        self._fill(*tables)
        self.form.show_error(None)
        self.settle(notes=list(tables[0].notes))

    def _fill(self, figures: Table, detail: Table, paths: Table) -> None:
        self.figures.show_table(figures.without("key"))
        self.detail.show_table(detail)
        days = paths["date"].values.astype(np.int64) if len(paths) else np.zeros(0)
        lines = [Line(each.header, days.astype(float), each.values) for each in paths.columns[1:]]
        today = self.desk.market.context.today if self.desk.market else 0
        self.chart.show_lines(lines, today, paths.title, 2)
        self.bars.setVisible(bool(len(detail)))
        if len(detail):
            self.bars.show_column(detail, "probability")


_NOTES: Views = {
    each.title: partial(SimulationView, simulation=each) for each in SIMULATIONS.values()
}
VIEWS: Views = {"Leveraged notes": partial(TabbedPane, views=_NOTES, below=True)}
