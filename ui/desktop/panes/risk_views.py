"""Views of risk, shared by the Risk pane and every ticket."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSplitter

from models.errors import InputError
from models.quotes import QuoteKey
from models.scenarios import STANDARD_SCENARIOS, Scenario
from models.tenors import parse_tenor
from models.trades import Trade
from pricing.risk.hedging import can_hedge, hedge
from pricing.risk.ladder import Risk, quote_move
from pricing.risk.measures import measures_of
from pricing.risk.scenarios import run_scenarios
from storage.book.documents import drop, load_scenarios, save_scenario
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.widgets.basics import (
    STRETCH,
    Chooser,
    LineEdit,
    button,
    label,
    row,
    shrinking,
    stack,
)
from ui.desktop.widgets.chart import BarChart
from ui.desktop.widgets.dialogs import Form, telling
from ui.desktop.widgets.grid import Grid
from ui.reports import risk as reports
from ui.reports.shorthand import parse_shocks, shocks_text
from ui.reports.table import EMPTY, Table

# Gives the work that makes the risk to show, or None while there is none.
RiskSource = Callable[[], Callable[[], Risk] | None]
_NOTHING = "There is no risk to show."
_NO_MARKS = "No trade here reads a volatility or credit quote."


@dataclass(frozen=True)
class _Ladder:
    table: Table
    trades: Table
    notes: list[str]


class LadderView(Pane):
    """The ladder as bars and as a table. Picking a bucket lists the trades behind it. With
    `marks`, the buckets are volatilities and credit spreads."""

    def __init__(
        self, desk: Desk, source: RiskSource, drills: bool = True, marks: bool = False
    ) -> None:
        super().__init__(desk)
        self._source, self._drills, self._marks = source, drills, marks
        self.chart, self.grid = BarChart(), Grid(_NO_MARKS if marks else _NOTHING, by_rows=True)
        self.trades = Grid("No trade has risk in this bucket.", by_rows=True)
        self.trades.hide()
        self.outputs = [self.chart, self.grid, self.trades]
        self.bucket: QuoteKey | None = None
        self.splitter = QSplitter(childrenCollapsible=False)
        for widget in (self.grid, self.chart, self.trades):
            self.splitter.addWidget(widget)
        self.splitter.setStretchFactor(1, 1)
        self.splitter.setSizes([420 if marks else 290, 300, 260])
        stack(self.splitter, self.banner, owner=self).setStretch(0, 1)
        self.chart.picked.connect(self.pick)
        self.grid.clicked.connect(lambda index: self.pick(int(self.grid.source.order[index.row()])))
        self.grid.opened.connect(self.pick)
        self.trades.opened.connect(
            lambda at: desk.open_ticket(self.trades.source.table["id"].values[at])
        )

    def pick(self, at: int) -> None:
        if self._drills:
            table = self.grid.source.table
            self.bucket = table["instrument"].values[at], table["tenor"].values[at]
            self.follow()

    def refresh(self) -> None:
        risk, bucket = self._source(), self.bucket

        def work() -> _Ladder:
            if risk is None:
                return _Ladder(EMPTY, EMPTY, [])
            made, trades = risk(), EMPTY
            rates = reports.with_risk(reports.ladder_table(made))
            table = (
                reports.marks_table(made)
                if self._marks
                else rates.only("instrument", "tenor", "dv01")
            )
            keys = zip(table["instrument"].values, table["tenor"].values, strict=True)
            if bucket and bucket in keys:
                changes = made.by_trade(quote_move(made.market, bucket))
                trades = reports.contributions_table(made, " ".join(bucket), changes)
            return _Ladder(table, trades, reports.caveats(made) if self._drills else [])

        self.ask(work, self._show)

    def _show(self, ladder: _Ladder) -> None:
        table = ladder.table
        self.grid.show_table(table)
        self.trades.show_table(ladder.trades)
        self.chart.setVisible(len(table) > 0)
        self.trades.setVisible(bool(ladder.trades.columns))
        groups, names, values = [column.values for column in table.columns[:3]] or [np.zeros(0)] * 3
        hint = ". Click a bar for its trades" * self._drills
        self.chart.show_bars(
            list(groups), list(names), values, f"{table.headers[2]}{hint}" if len(table) else ""
        )
        self.settle(notes=ladder.notes)


def table_view(
    desk: Desk, source: RiskSource, make: Callable[[Risk], Table], long: bool = False
) -> TablePane:
    def work() -> Callable[[], Table] | None:
        risk = source()
        return risk and (lambda: make(risk()))

    return TablePane(desk, work, _NOTHING, long)


class SummaryView(TablePane):
    def __init__(self, desk: Desk, source: RiskSource) -> None:
        super().__init__(desk, partial(self._summary, source), _NOTHING, long=True)
        self.horizon = Chooser(
            ["1M", "1D", "1W", "3M", "6M", "1Y"], "How far ahead the carry and roll-down look", 3
        )
        self.box.insertLayout(1, row(STRETCH, label("Carry over", "dim"), self.horizon))
        self.horizon.currentIndexChanged.connect(self.follow)

    def _summary(self, source: RiskSource) -> Callable[[], Table] | None:
        risk, horizon = source(), parse_tenor(self.horizon.value)

        def work(made: Risk) -> Table:
            measures = measures_of(made, horizon, self.desk.long_engine.progress)
            return reports.summary_table(made, measures).without("key")

        return risk and (lambda: work(risk()))


class HedgeView(Pane):
    def __init__(self, desk: Desk, source: RiskSource) -> None:
        super().__init__(desk)
        self._source, self.grid = source, Grid("There is nothing to hedge.", by_rows=True)
        self.outputs = [self.grid]
        self.chosen: list[QuoteKey] = []
        self._trades: list[Trade] = []
        self._about = shrinking(label(role="dim"))
        foot = row(
            self._about,
            button("Hedge in…", self._choose, "Find the best hedge in a few instruments"),
            button("Open as tickets", self.open_tickets, "The selected hedges, or all of them"),
        )
        foot.setStretch(0, 1)
        stack(self.grid, foot, self.banner, owner=self)
        self.grid.opened.connect(lambda _: self.open_tickets())

    def refresh(self) -> None:
        risk, chosen = self._source(), list(self.chosen)
        self._about.setText(
            f"Best hedge in {len(chosen)} chosen" if chosen else "Flattens every bucket"
        )

        def work() -> tuple[Table, list[Trade]]:
            if risk is None:
                return EMPTY, []
            found = hedge(made := risk(), chosen or None)
            return reports.hedge_table(made, found), found.trades

        self.ask(work, self._show, long=True)

    def _show(self, result: tuple[Table, list[Trade]]) -> None:
        table, self._trades = result
        self.grid.show_table(table)
        self.settle(notes=list(table.notes))

    def fail(self, error: InputError) -> None:
        self._show((EMPTY, []))
        self.settle(error)

    def open_tickets(self) -> None:
        rows = self.grid.selected()[0].tolist() or range(len(self._trades))
        if self.is_stale or self.desk.is_stale:
            self.desk.told.emit("There is no current hedge to open")
        elif rows:
            self.desk.ticket_wanted.emit([self._trades[at] for at in rows])

    def _choose(self) -> None:
        market, listing = self.desk.market, QListWidget()
        keys = [p.quote.key for p in market.plan.pillars if can_hedge(market, p)] if market else []
        for key in keys:
            item = QListWidgetItem(" ".join(key), listing)
            item.setCheckState(
                Qt.CheckState.Checked if key in self.chosen else Qt.CheckState.Unchecked
            )
        if Form(
            self,
            "Hedge in",
            {"": listing},
            about="Tick the instruments to use, or none to use them all.",
        ).ask():
            self.chosen = [
                k
                for i, k in enumerate(keys)
                if listing.item(i).checkState() == Qt.CheckState.Checked
            ]
            self.follow()


class ScenariosView(TablePane):
    _HELP = (
        "Separate moves with semicolons, as in: rates CLP +50; rates USD -25 +25; fx USDCLP +8\n\n"
        "A move is rates, basis, inflation, fx, vol, credit or quotes, then what it applies to"
        " (all, if left out), then its size in bp, or in % for fx and vol. With two sizes, the"
        " first holds to 2 years and the second from 10."
    )

    def __init__(self, desk: Desk, source: RiskSource) -> None:
        super().__init__(desk, partial(self._run, source), _NOTHING, long=True)
        self.box.insertLayout(
            1,
            row(
                STRETCH,
                button("New…", self.edit, "A scenario of your own, kept in the book"),
                button("Remove", self._remove, "Remove the selected scenarios of your own"),
            ),
        )
        self.grid.opened.connect(lambda at: self.edit(self._all()[at]))

    def _all(self) -> list[Scenario]:
        return [*load_scenarios(self.desk.book), *STANDARD_SCENARIOS]

    def _run(self, source: RiskSource) -> Callable[[], Table] | None:
        risk, scenarios = source(), self._all()

        def work(made: Risk) -> Table:
            return reports.scenarios_table(
                made, run_scenarios(made, scenarios, self.desk.long_engine.progress)
            )

        return risk and (lambda: work(risk()))

    def edit(self, like: Scenario | None = None) -> None:
        name = LineEdit(like.name if like and like not in STANDARD_SCENARIOS else "")
        moves = LineEdit(shocks_text(like.shocks) if like else "")

        def save() -> None:
            save_scenario(
                self.desk.book,
                Scenario.of({"name": name.text().strip(), "shocks": parse_shocks(moves.text())}),
            )
            self.follow()

        Form(self, "Scenario", {"Name": name, "Moves": moves}, save, self._HELP, "Save").ask()

    def _remove(self) -> None:
        with telling(self):
            rows, own = self.grid.selected()[0], {s.name for s in load_scenarios(self.desk.book)}
            if not (names := own & {self.grid.source.table["name"].values[at] for at in rows}):
                raise InputError("Select a scenario of your own. The standard ones stay")
            for name in names:
                drop(self.desk.book, "scenario", name)
        self.follow()
