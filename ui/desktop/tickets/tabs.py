"""The tabs beside a ticket's terms."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget

from models.trades import Trade
from pricing.cashflows import cash_flows
from pricing.collateral import under_each_collateral
from pricing.risk.ladder import Risk
from ui.desktop.counterparties.ticket_views import ChargeView, Terms
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.panes.risk_views import HedgeView, LadderView, ScenariosView, SummaryView
from ui.desktop.panes.tabbed import Page
from ui.desktop.tickets.client_quotes import SavedQuotesView
from ui.desktop.tickets.fields import TicketKind
from ui.desktop.tickets.quoting import NO_PRICE, Quotation, Source
from ui.desktop.tickets.term_sheet import TermSheetView
from ui.desktop.widgets.basics import Tabs
from ui.reports.quoting import client_table
from ui.reports.table import Table
from ui.reports.trades import collateral_table, compact_flows


def _flows(quotation: Quotation) -> Table:
    market, echo = quotation.market, quotation.echo
    names = {leg: echo[f"{leg}.index"] for leg in ("quoted", "other") if f"{leg}.index" in echo}
    return compact_flows(cash_flows([quotation.trade], market), market.context.conventions, names)


def _client(quotation: Quotation) -> Table:
    return client_table(quotation.risk.valuation, quotation.margin).without("key")


def _collateral(quotation: Quotation) -> Table:
    return collateral_table(under_each_collateral(quotation.trade, quotation.market))


class _Page(Page):
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.built()


class TicketTabs(Tabs):
    def __init__(
        self,
        desk: Desk,
        kind: TicketKind,
        source: Source,
        dealt: Callable[[], Callable[[], Trade] | None],
        terms: Terms,
    ) -> None:
        super().__init__()

        def risk() -> Callable[[], Risk] | None:
            return source(lambda quotation: quotation.risk)

        def table(make: Callable[[Quotation], Table]) -> Callable[[], Pane]:
            return partial(TablePane, desk, partial(source, make), NO_PRICE)

        groups: dict[str, dict[str, Callable[[], Pane]]] = {
            "Cash flows": {"Cash flows": table(_flows)},
            "Value": {"By collateral": table(_collateral)},
            "Risk": {
                "Ladder": partial(LadderView, desk, risk, drills=False),
                "Vega and credit": partial(LadderView, desk, risk, drills=False, marks=True),
                "Summary": partial(SummaryView, desk, risk),
                "Hedge": partial(HedgeView, desk, risk),
                "Scenarios": partial(ScenariosView, desk, risk),
            },
            "Quote": {
                "Client price": table(_client),
                "Saved quotes": partial(SavedQuotesView, desk, dealt),
            },
            "XVA": {"Credit charge": partial(ChargeView, desk, source, terms)},
            "Term sheet": {"Term sheet": partial(TermSheetView, desk, dealt)},
        }
        usual = set(groups)
        for name, own in kind.views.items():
            made = {title: partial(view, desk, source) for title, view in own.items()}
            groups[name] = groups.get(name, {}) | made
        # A product's own tabs come first.
        order = sorted(groups, key=lambda name: name in usual)
        self.pages: dict[str, tuple[QTabWidget, _Page]] = {}
        for name in order:
            inner = Tabs(tabPosition=QTabWidget.TabPosition.South, tabBarAutoHide=True)
            for title, make in groups[name].items():
                if title not in kind.without:
                    self.pages[title] = inner, _Page(make)
                    inner.addTab(self.pages[title][1], title)
            if inner.count():
                self.addTab(inner, name)
        if kind.first_view:
            self._bring_forward(kind.first_view)

    @property
    def views(self) -> list[Pane]:
        """Those that have been shown so far."""
        return [page.view for _, page in self.pages.values() if page.view]

    def show_view(self, title: str) -> Pane:
        return self._bring_forward(title).built()

    def _bring_forward(self, title: str) -> Page:
        inner, page = self.pages[title]
        inner.setCurrentWidget(page)
        self.setCurrentWidget(inner)
        return page
