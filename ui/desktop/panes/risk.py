"""The Risk pane: the book, a counterparty or the blotter's selection."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from pricing.curves.views import currencies
from pricing.risk.ladder import Risk, risk_of
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.panes.risk_views import (
    HedgeView,
    LadderView,
    ScenariosView,
    SummaryView,
    table_view,
)
from ui.desktop.widgets.basics import Chooser, Tabs, row, stack
from ui.reports.market import margin_table
from ui.reports.risk import with_risk, zero_table
from ui.reports.table import Table

# A counterparty's scope is its name behind this mark.
_WITH = "="


class RiskPane(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.scope = Chooser(
            [("book", "Whole book")], "The trades that the figures cover", width=12
        )
        self.currency = Chooser(tip="The currency of risk and of the blotter's totals", width=3)
        self.ladder, self.hedge = LadderView(desk, self._risk), HedgeView(desk, self._risk)
        self.tabs = Tabs()
        self._parties: tuple[Table | None, list[tuple[str, str]]] = None, []
        views = {
            "Ladder": self.ladder,
            "Vega and credit": LadderView(desk, self._risk, marks=True),
            "Summary": SummaryView(desk, self._risk),
            "Zero rates": table_view(desk, self._risk, lambda risk: with_risk(zero_table(risk))),
            "Hedge": self.hedge,
            "Scenarios": ScenariosView(desk, self._risk),
            "Margin": table_view(desk, self._risk, _margin),
        }
        for title, view in views.items():
            self.tabs.addTab(view, title)
        corner = QWidget()
        row(self.scope, self.currency, owner=corner)
        self.tabs.setCornerWidget(corner)
        stack(self.tabs, self.banner, owner=self, margin=2)
        self.scope.currentIndexChanged.connect(self._rescope)
        self.currency.currentIndexChanged.connect(lambda: desk.update(currency=self.currency.value))
        desk.selection_changed.connect(self._selected)

    def refresh(self) -> None:
        state = self.desk.state
        if state and state.terms is not self._parties[0]:
            names = sorted(set(state.terms["counterparty"].values) - {""})
            self._parties = state.terms, [(_WITH + name, name) for name in names]
        self.scope.offer(
            [("book", "Whole book"), ("selection", "Blotter selection"), *self._parties[1]]
        )
        if state and state.risk:
            self.currency.offer(currencies(state.risk.market))
            with QSignalBlocker(self.currency):
                self.currency.choose(state.risk.currency)
        self.is_stale = False
        self.banner.say(notes=[] if self.desk.market else [NO_MARKET])

    def _selected(self) -> None:
        if self.scope.value == "selection":
            self._rescope()

    def _rescope(self) -> None:
        for view in self.findChildren(Pane):
            view.follow()

    def _risk(self) -> Callable[[], Risk] | None:
        whole, scope, ids = (
            self.desk.risk,
            self.scope.value,
            self.desk.selected,
        )
        if whole is None:
            return None

        def work() -> Risk:
            if scope == "book":
                return whole
            trades = whole.valuation.book.trades
            rows = [
                t.id in ids if scope == "selection" else _WITH + t.counterparty == scope
                for t in trades
            ]
            return risk_of(whole.valuation, whole.currency, np.array(rows, dtype=bool))

        return work


def _margin(risk: Risk) -> Table:
    return margin_table(risk.valuation, risk.currency).where(risk.rows)
