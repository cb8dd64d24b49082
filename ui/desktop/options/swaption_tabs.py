"""Ticket tabs that take a swaption, a callable swap or an FX option apart."""

from collections.abc import Callable
from functools import partial

from models.errors import InputError
from pricing.options.swaption_views import expiry_payoff
from pricing.valuation import Valuation
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.tickets.quoting import NO_PRICE, Quotation, Source
from ui.desktop.widgets.basics import label, stack
from ui.desktop.widgets.chart import LevelChart, Line
from ui.reports.swaptions import dates_table, option_table, parts_table, payoff_table
from ui.reports.table import EMPTY, Table


def _view(make: Callable[[Valuation], Table], desk: Desk, source: Source) -> Pane:
    def table(quotation: Quotation) -> Table:
        return make(quotation.risk.valuation).without("key")

    return TablePane(desk, partial(source, table), NO_PRICE)


OPTION, PARTS, DATES = (partial(_view, make) for make in (option_table, parts_table, dates_table))


def _payoff(quotation: Quotation) -> Table:
    return payoff_table(expiry_payoff(quotation.risk.valuation))


class ExpiryPayoffView(Pane):
    def __init__(self, desk: Desk, source: Source) -> None:
        super().__init__(desk)
        self._source, self.chart, self.heading = source, LevelChart(), label(role="heading")
        self.outputs = [self.chart]
        stack(self.heading, self.chart, self.banner, owner=self)

    def refresh(self) -> None:
        self.ask(self._source(_payoff) or (lambda: EMPTY), self._show)

    def fail(self, error: InputError) -> None:
        self._show(EMPTY, error)

    def _show(self, table: Table, error: object = "") -> None:
        lines = [Line(c.header, table["level"].values, c.values) for c in table.columns[:0:-1]]
        self.heading.setText(table.title)
        caption = "Against the market's rate at expiry" if lines else "" if error else NO_PRICE
        self.chart.show_levels(lines, caption)
        self.settle(error, list(table.notes))
