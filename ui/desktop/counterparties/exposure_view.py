"""One counterparty's exposure through time, with its cost and its use of the line."""

from collections.abc import Callable, Sequence

import numpy as np

from models.trades import Trade
from pricing.counterparty.exposures import Exposure, exposure_of
from pricing.counterparty.planning import Study
from storage.book.database import BookFile
from ui.desktop.counterparties.editors import edit_assumptions, edit_counterparty
from ui.desktop.counterparties.studies import NO_TRADES, PartiesView, studying
from ui.desktop.desk import Desk
from ui.desktop.panes.kept_view import side_by_side
from ui.desktop.widgets.basics import STRETCH, Chooser, Tabs, button, label, row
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


class ExposureView(PartiesView[Exposure]):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.party = Chooser(tip="Those that have live trades", width=22)
        self.drawn = Chooser([(title, title) for title in _CHARTS], "What the chart shows", 19)
        self.chart, self.tabs = LineChart(), Tabs(tabPosition=Tabs.TabPosition.South)
        self.grids = {title: Grid(by_rows=True) for title in _TABLES}
        for title, grid in self.grids.items():
            self.tabs.addTab(grid, title)
        self.outputs = [self.chart, *self.grids.values()]
        terms = button("Terms…", self._edit, "Its credit, its line and its agreements")
        model = button("Model…", self._model, "Paths, volatilities, correlations and funding")
        head = row(label("Counterparty"), self.party, self.drawn, STRETCH, terms, model)
        self.lay_out(head, side_by_side(self.chart, self.tabs, 42))
        self.party.currentIndexChanged.connect(self.follow)
        self.drawn.currentIndexChanged.connect(self.follow)

    def trades(self) -> Sequence[Trade]:
        return [trade for trade in super().trades() if trade.counterparty == self.party.value]

    def refresh(self) -> None:
        names = sorted({trade.counterparty for trade in super().trades()}, key=str.casefold)
        self.party.offer([name or ("", reports.NO_NAME) for name in names])
        if names:
            super().refresh()
        else:
            self.clear(NO_TRADES)
            self.settle()

    def work(self) -> Callable[[BookFile], Exposure]:
        name, trades = self.party.value, self.trades()

        def exposure(study: Study, kept: Kept) -> Exposure:
            return exposure_of(kept.party(name), trades, study)

        return studying(self.desk, self.desk.market, exposure)

    def clear(self, why: str = "") -> None:
        for grid in self.grids.values():
            grid.empty = why
            grid.show_table(EMPTY)
        self.chart.hide()

    def draw(self, found: Exposure) -> None:
        for title, grid in self.grids.items():
            grid.empty = ""
            grid.show_table(_TABLES[title](found))
        self._plot(found)
        self.settle(notes=(notes := reports.notes_of(found)))
        warns = found.run.plan.problem or reports.breach(found.run, found.agreed.peak)
        if warns and not self.desk.problem:
            self.banner.say("\n".join(notes))

    def _plot(self, found: Exposure) -> None:
        table, days = reports.profile_table(found), found.run.plan.points.day.astype(float)
        keys = _CHARTS[self.drawn.value]
        lines = [Line(each.header, days, each.values) for each in table.columns if each.key in keys]
        limit = found.run.party.line
        if limit and limit < _LINE_IN_SIGHT * max(line.values.max() for line in lines):
            lines.append(Line("Line", days[[0, -1]], np.full(2, limit)))
        self.chart.show_lines(lines, int(days[0]), f"{found.run.currency}, by years from today", 0)
        self.chart.show()

    def _edit(self) -> None:
        with telling(self):
            edit_counterparty(self, self.desk, self.party.value)

    def _model(self) -> None:
        with telling(self):
            edit_assumptions(self, self.desk)
