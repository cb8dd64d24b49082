"""Credit curves: spreads, hazard rates and survival, and the basis to a bond or an index."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import ClassVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSplitter

from models.cds import Cds
from models.errors import InputError
from pricing.credit.indices import intrinsic
from pricing.credit.term_structure import quoted_names
from pricing.curves.market import Market
from ui.desktop.credit.curve_drawings import BY_NAME, CHARTS
from ui.desktop.credit.events import ask_credit_event
from ui.desktop.desk import Desk
from ui.desktop.panes.curve_views import Drawing
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.panes.tabbed import TabbedPane, Views
from ui.desktop.widgets.basics import CheckBox, Chooser, LineEdit, button, label, row, stack, tipped
from ui.desktop.widgets.chart import LineChart
from ui.desktop.widgets.grid import Grid
from ui.reports.cds import basis_table, intrinsic_table, read_basis
from ui.reports.shorthand import parse_number
from ui.reports.table import EMPTY, Table

_NO_NAMES = "There are no credit spreads. In the Quotes pane, add some such as CDS-CHILE 5Y."


class _OfOneName(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.name, self.grid = Chooser(tip="The reference name", width=20), Grid()
        self.name.currentIndexChanged.connect(self.follow)

    def refresh(self) -> None:
        market = self.desk.market
        names, picked = quoted_names(market) if market else [], self.name.value
        self.name.offer(names)
        if names and picked not in names:
            with QSignalBlocker(self.name):
                self.name.choose(self.usual(names))
        if market and self.name.value:
            self.work_on(market, self.name.value)
        else:
            self.clear()
            self.settle(notes=[_NO_NAMES if market else NO_MARKET])

    def usual(self, names: Sequence[str]) -> str:
        return names[0]

    def work_on(self, market: Market, name: str) -> None:
        raise NotImplementedError

    def show_table(self, table: Table) -> None:
        self.grid.show_table(table)
        self.settle(notes=list(table.notes))

    def clear(self) -> None:
        self.grid.show_table(EMPTY)

    def fail(self, error: InputError) -> None:
        self.clear()
        self.settle(error)


class CurveView(_OfOneName):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.drawn, self.chart = (
            Chooser([(title, title) for title in CHARTS], "What the chart shows", 24),
            LineChart(),
        )
        self.others = tipped(CheckBox("All names"), "Draw the other names beside this one")
        self.outputs = [self.chart, self.grid]
        self.event_button = button(
            "Credit event…",
            lambda: ask_credit_event(self, desk, self.name.value),
            "Record a default on all of a name's trades",
        )
        body = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        body.addWidget(self.chart)
        body.addWidget(self.grid)
        body.setStretchFactor(0, 1)
        body.setSizes([200, 160])
        head = row(self.name, self.drawn, self.others, None, self.event_button)
        stack(head, body, self.banner, owner=self, margin=2).setStretch(1, 1)
        self.drawn.currentIndexChanged.connect(self.follow)
        self.others.toggled.connect(self.follow)

    def work_on(self, market: Market, name: str) -> None:
        self.others.setEnabled(self.drawn.value in BY_NAME)
        draw = partial(CHARTS[self.drawn.value], market, name, self.others.isChecked())
        self.ask(draw, partial(self._show, market.context.today))

    def _show(self, today: int, drawing: Drawing) -> None:
        self.chart.show_lines(drawing.lines, today, drawing.caption, drawing.decimals)
        self.show_table(drawing.table)

    def clear(self) -> None:
        super().clear()
        self.chart.clear()


class _Calculator(_OfOneName):
    """A row of typed fields over one table."""

    # By key: a label, the text that it starts with, and a tip.
    FIELDS: ClassVar[dict[str, tuple[str, str, str]]]

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.fields: dict[str, LineEdit] = {}
        self.outputs, head = [self.grid], row(self.name)
        for key, (name, text, tip) in self.FIELDS.items():
            self.fields[key] = field = tipped(LineEdit(text), tip)
            field.textChanged.connect(self.follow)
            head.addWidget(label(name))
            head.addWidget(field, len(text) + 6)
        stack(head, self.grid, self.banner, owner=self, margin=2)

    @staticmethod
    def table(market: Market, name: str, typed: Mapping[str, str]) -> Table:
        raise NotImplementedError

    def work_on(self, market: Market, name: str) -> None:
        typed = {key: field.text() for key, field in self.fields.items()}
        self.ask(partial(self.table, market, name, typed), self.show_table)

    def fail(self, error: InputError) -> None:
        named = self.FIELDS.get(str(error.field))
        super().fail(InputError(error.reason, named[0]) if named else error)


class BasisView(_Calculator):
    FIELDS: ClassVar = {
        "coupon": ("Coupon, %", "5", "Of a bullet bond: half-yearly, 30/360"),
        "end": ("Maturity", "5y", "A date, or a tenor from settlement"),
        "quote": ("Clean price", "102", "In %"),
        "repo": ("Repo, bp", "0", "What funding the bond costs over the floating rate"),
    }

    @staticmethod
    def table(market: Market, name: str, typed: Mapping[str, str]) -> Table:
        return basis_table(read_basis(market, name, typed)).without("key")


class IndexView(_Calculator):
    FIELDS: ClassVar = {
        "members": ("Members", "Brazil, Chile, Colombia, Mexico, Peru", "Equally weighted"),
        "end": ("Maturity", "5y", "A date, or a standard tenor such as 5y"),
        "rate": ("Coupon, bp", "100", "100 or 500 on a standard contract"),
    }

    def usual(self, names: Sequence[str]) -> str:
        return next((name for name in names if "INDEX" in name or "CDX" in name), names[0])

    @staticmethod
    def table(market: Market, name: str, typed: Mapping[str, str]) -> Table:
        terms = {"end": typed["end"], "rate": parse_number(typed["rate"])}
        index = Cds.of({"instrument": name, "side": "buy", "notional": 1e6, **terms})
        members = [each for each in typed["members"].split(",") if each.strip()]
        return intrinsic_table(intrinsic(market, index, members))


_TABS: Views = {"Curve": CurveView, "Bond basis": BasisView, "Index basis": IndexView}
VIEWS: Views = {"Credit curves": partial(TabbedPane, views=_TABS, below=True)}
