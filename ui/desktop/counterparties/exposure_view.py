"""One counterparty's exposure through time, with its cost and its use of the line."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QSplitter

from models.errors import InputError
from pricing.counterparty.exposures import Exposure, exposure_of
from pricing.counterparty.planning import Study
from ui.desktop.counterparties.editors import edit_assumptions, edit_counterparty
from ui.desktop.counterparties.studies import studied
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.widgets.basics import STRETCH, Chooser, Tabs, button, label, row, stack
from ui.desktop.widgets.chart import Line, LineChart
from ui.desktop.widgets.dialogs import telling
from ui.desktop.widgets.grid import Grid
from ui.keeping.exposures import Kept
from ui.reports import exposure as reports
from ui.reports.table import EMPTY, Table

_TABLES: dict[str, Callable[[Exposure], Table]] = {
    "Line usage": lambda found: reports.usage_table(found).only(
        "name", "peak_pfe", "line_used", "average_ee", "cva"
    ),
    "XVA": lambda found: reports.charges_table(found).without("key"),
    "By year": reports.years_table,
    "Profile": reports.profile_table,
    "Add-ons": lambda found: reports.add_ons_table(found.run),
    "Model": lambda found: reports.model_table(found.run),
}
# The columns of the profile that each chart draws.
_CHARTS = {
    "Exposure as agreed": ("pfe", "ee", "ene"),
    "PFE by mitigation": ("pfe", "pfe_no_collateral", "pfe_no_netting"),
    "EE by mitigation": ("ee", "ee_no_collateral", "ee_no_netting"),
}
# A line far above the exposure would flatten the chart.
_LINE_IN_SIGHT = 3
_NO_TRADES = "The book has no live trades."


class ExposureView(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.found: Exposure | None = None
        self.party = Chooser(tip="Those that have live trades", width=22)
        self.drawn = Chooser(list(_CHARTS), "What the chart shows", 17)
        self.chart, self.tabs = LineChart(), Tabs(tabPosition=Tabs.TabPosition.South)
        self.grids = {title: Grid(by_rows=True) for title in _TABLES}
        for title, grid in self.grids.items():
            self.tabs.addTab(grid, title)
        self.outputs = [self.chart, *self.grids.values()]
        body = QSplitter(childrenCollapsible=False)
        body.addWidget(self.chart)
        body.addWidget(self.tabs)
        body.setSizes([420, 540])
        terms = button("Terms…", self._edit, "Its credit, its line and its agreements")
        model = button("Model…", self._model, "Paths, volatilities, correlations and funding")
        head = row(label("Counterparty"), self.party, self.drawn, STRETCH, terms, model)
        stack(head, body, self.banner, owner=self, margin=2).setStretch(1, 1)
        self.party.currentIndexChanged.connect(self.follow)
        self.drawn.currentIndexChanged.connect(self._draw)
        desk.days_changed.connect(self.follow)

    def refresh(self) -> None:
        booked = self.desk.inputs.holdings.trades
        names = sorted({trade.counterparty for trade in booked}, key=str.casefold)
        self.party.offer([(name, name or reports.NO_NAME) for name in names])
        name = self.party.value
        if not (trades := [trade for trade in booked if trade.counterparty == name]):
            self._show(None)
            return

        def work(study: Study, kept: Kept) -> Exposure:
            return exposure_of(kept.party(name), trades, study)

        self.ask(studied(self.desk, self.desk.market, work), self._show, long=True)

    def fail(self, error: InputError) -> None:
        self._show(None, error)

    def _show(self, found: Exposure | None, error: object = "") -> None:
        self.found = found
        for title, grid in self.grids.items():
            grid.empty = "" if error else _NO_TRADES
            grid.show_table(_TABLES[title](found) if found else EMPTY)
        self._draw()
        notes = reports.notes_of(found) if found else []
        self.settle(error, notes)
        if found and (found.run.plan.problem or reports.breach(found.run, found.agreed.peak)):
            self.banner.say("\n".join(notes))

    def _draw(self) -> None:
        if (found := self.found) is None:
            self.chart.show_lines([], 0, "")
            return
        table, days = reports.profile_table(found), found.run.plan.points.day.astype(float)
        keys = _CHARTS[self.drawn.value]
        lines = [Line(each.header, days, each.values) for each in table.columns if each.key in keys]
        limit = found.run.party.line
        if limit and limit < _LINE_IN_SIGHT * max(line.values.max() for line in lines):
            lines.append(Line("Line", days[[0, -1]], np.full(2, limit)))
        self.chart.show_lines(lines, int(days[0]), f"{found.run.currency}, by years from today", 0)
        self.chart.set_stale(self.is_stale)

    def _edit(self) -> None:
        with telling(self):
            edit_counterparty(self, self.desk, self.party.value)

    def _model(self) -> None:
        with telling(self):
            edit_assumptions(self, self.desk)
