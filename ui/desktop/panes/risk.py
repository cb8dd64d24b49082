"""The Risk pane: the book, a counterparty or the blotter's selection."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from pricing.curves.views import currencies
from pricing.risk.ladder import Risk
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.panes.risk_views import (
    HedgeView,
    LadderView,
    ScenariosView,
    SummaryView,
    table_view,
)
from ui.desktop.panes.scope import ScopeChooser
from ui.desktop.widgets.basics import Chooser, Tabs, row, stack
from ui.reports.market import margin_table
from ui.reports.risk import with_risk, zero_table
from ui.reports.table import Table


class RiskPane(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.scope = ScopeChooser(desk)
        self.currency = Chooser(tip="The currency of risk and of the blotter's totals", width=3)
        self.ladder, self.hedge = (
            LadderView(desk, self.scope.risk),
            HedgeView(desk, self.scope.risk),
        )
        self.tabs = Tabs()
        views = {
            "Ladder": self.ladder,
            "Vega and credit": LadderView(desk, self.scope.risk, marks=True),
            "Summary": SummaryView(desk, self.scope.risk),
            "Zero rates": table_view(
                desk, self.scope.risk, lambda risk: with_risk(zero_table(risk))
            ),
            "Hedge": self.hedge,
            "Scenarios": ScenariosView(desk, self.scope.risk),
            "Margin": table_view(desk, self.scope.risk, _margin),
        }
        for title, view in views.items():
            self.tabs.addTab(view, title)
        corner = QWidget()
        row(self.scope, self.currency, owner=corner)
        self.tabs.setCornerWidget(corner)
        stack(self.tabs, self.banner, owner=self, margin=2)
        self.scope.rescoped.connect(self._rescope)
        self.currency.currentIndexChanged.connect(lambda: desk.update(currency=self.currency.value))

    def refresh(self) -> None:
        state = self.desk.state
        if state and state.risk:
            self.currency.offer(currencies(state.risk.market))
            with QSignalBlocker(self.currency):
                self.currency.choose(state.risk.currency)
        self.is_stale = False
        self.banner.say(notes=[] if self.desk.market else [NO_MARKET])

    def _rescope(self) -> None:
        for view in self.findChildren(Pane):
            view.follow()


def _margin(risk: Risk) -> Table:
    return margin_table(risk.valuation, risk.currency).where(risk.rows)
