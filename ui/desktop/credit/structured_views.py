"""The leveraged notes, which are simulated on the long engine as their terms are typed."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from models.errors import InputError
from ui.desktop.credit.structured_tabs import show_column
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.panes.tabbed import TabbedPane, Views
from ui.desktop.tickets.fields import Field, TicketKind
from ui.desktop.tickets.form import TicketForm
from ui.desktop.widgets.basics import button, row, stack
from ui.desktop.widgets.chart import BarChart, Line, LineChart
from ui.desktop.widgets.grid import Grid
from ui.reports.simulations import SIMULATIONS, Simulation
from ui.reports.table import EMPTY, Table

_MAIN_TERMS = 10
# A splitter scales the sizes that it is given to fit.
_TALL = 1_000


def _form(simulation: Simulation) -> TicketForm:
    """It borrows the tickets' form, though a simulation is no trade."""
    fields = [Field(term.key, term.label, tip=term.tip, wide=True) for term in simulation.terms]
    main, more = fields[:_MAIN_TERMS], fields[_MAIN_TERMS:]
    form = TicketForm(TicketKind("", "", "tranche", main, {}, lambda _: {}, more_fields=more))
    form.fill({term.key: term.example for term in simulation.terms})
    form.setFixedWidth(form.minimumWidth() * 2 // 3)
    return form


def _beside(grid: Grid, chart: QWidget, percent: int) -> QWidget:
    pair = row(grid, chart, owner=(holder := QWidget()))
    pair.setStretch(0, percent)
    pair.setStretch(1, 100 - percent)
    return holder


class SimulationView(Pane):
    def __init__(self, desk: Desk, simulation: Simulation) -> None:
        super().__init__(desk)
        self._simulation, self.form, self.chart = simulation, _form(simulation), LineChart()
        self.figures, self.detail = (
            Grid("There are no figures yet.", by_rows=True) for _ in range(2)
        )
        self.again = button("Run again", self.follow, "After a run was cancelled")
        self.again.hide()
        self.bars = BarChart()
        self.outputs = [self.figures, self.detail, self.chart, self.bars]
        results = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        results.addWidget(_beside(self.figures, self.chart, 60))
        results.addWidget(_beside(self.detail, self.bars, 78))
        results.setSizes([_TALL, _TALL])
        body = row(self.form, results)
        body.setStretch(1, 1)
        foot = row(self.banner, self.again)
        foot.setStretch(0, 1)
        stack(body, foot, owner=self, margin=2).setStretch(0, 1)
        self.form.edited.connect(self.follow)

    def refresh(self) -> None:
        if (market := self.desk.market) is None:
            self.fail(InputError(NO_MARKET))
            return
        run, progress = self._simulation.run, self.desk.long_engine.progress
        self.ask(partial(run, self.form.texts, market, progress), self._show, long=True)

    def fail(self, error: InputError) -> None:
        self._show((EMPTY, EMPTY, EMPTY), error)

    def _show(self, tables: tuple[Table, Table, Table], error: InputError | None = None) -> None:
        figures, detail, paths = tables
        self.figures.show_table(figures.without("key"))
        self.detail.show_table(detail)
        days = paths["date"].values.astype(np.int64) if len(paths) else np.zeros(0)
        lines = [Line(each.header, days.astype(float), each.values) for each in paths.columns[1:]]
        today = self.desk.market.context.today if self.desk.market else 0
        self.chart.show_lines(lines, today, paths.title, 2)
        self.bars.setVisible(bool(len(detail)))
        if len(detail):
            show_column(self.bars, detail, "probability")
        beside = self.form.show_error(error) and not self.form.hides_error
        self.again.setVisible(error is not None and error.field is None)
        self.settle("" if beside else self.form.worded(error), list(figures.notes))


_NOTES: Views = {
    each.title: partial(SimulationView, simulation=each) for each in SIMULATIONS.values()
}
VIEWS: Views = {"Leveraged notes": partial(TabbedPane, views=_NOTES, below=True)}
