"""The tabs beside a ticket's terms."""

from collections.abc import Callable
from typing import Any

from pricing.cashflows import cash_flows
from pricing.collateral import under_each_collateral
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.panes.risk_views import HedgeView, LadderView, ScenariosView, SummaryView
from ui.desktop.tickets.quoting import Quotation
from ui.reports.table import Table
from ui.reports.trades import collateral_table, compact_flows

# Gives the work that applies a function to the price on show, or None while there is none.
Source = Callable[[Callable[[Quotation], Any]], Callable[[], Any] | None]
NO_PRICE = "There is no price yet."


def _flows(quotation: Quotation) -> Table:
    market = quotation.market
    return compact_flows(cash_flows([quotation.trade], market), market.context.conventions)


def _collateral(quotation: Quotation) -> Table:
    return collateral_table(under_each_collateral(quotation.trade, quotation.market))


def ticket_tabs(desk: Desk, source: Source) -> dict[str, Pane]:
    def risk() -> Callable[[], Any] | None:
        return source(lambda quotation: quotation.risk)

    return {
        "Cash flows": TablePane(desk, lambda: source(_flows), NO_PRICE),
        "Ladder": LadderView(desk, risk, drills=False),
        "Risk": SummaryView(desk, risk),
        "Hedge": HedgeView(desk, risk),
        "Scenarios": ScenariosView(desk, risk),
        "Collateral": TablePane(desk, lambda: source(_collateral), NO_PRICE),
    }
