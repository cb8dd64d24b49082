"""Ticket tabs that take a cap or a structure apart, and show it as its client sees it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from models.errors import InputError
from pricing.options.cap_views import ClientPayoff, client_payoff
from pricing.valuation import Valuation
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.tickets.quoting import NO_PRICE, Quotation, Source
from ui.desktop.widgets.basics import STRETCH, LineEdit, label, restyle, row, stack, tipped
from ui.desktop.widgets.chart import LevelChart, Line
from ui.reports.caps import caplets_table, parts_table, payoff_notes, premium_table
from ui.reports.shorthand import parse_number
from ui.reports.table import Table

# From a trade's valuation and a loan's spread in bp.
PayoffMaker = Callable[[Valuation, float], ClientPayoff]


def _table(make: Callable[[Quotation], Table], desk: Desk, source: Source) -> Pane:
    return TablePane(desk, partial(source, make), NO_PRICE)


def _parts(quotation: Quotation) -> Table:
    table = parts_table(quotation.risk.valuation)
    idle = {
        "payout": np.isnan(table["payout"].values).all(),
        "share": not (table["share"].values < 100).any(),
    }
    return table.without(*(key for key in idle if idle[key]))


def _caplets(quotation: Quotation) -> Table:
    table = caplets_table(quotation.risk.valuation)
    return table if len(set(table["part"].values)) > 1 else table.without("part")


def _premium(quotation: Quotation) -> Table:
    return premium_table(quotation.risk.valuation, quotation.margin).without("key")


PARTS, CAPLETS, CLIENT_PRICE = (partial(_table, make) for make in (_parts, _caplets, _premium))


def _payoff(make: PayoffMaker, spread: str, quotation: Quotation) -> ClientPayoff:
    try:
        over = parse_number(spread or "0")
    except InputError as error:
        raise InputError(error.reason, "spread") from None
    return make(quotation.risk.valuation, over)


class PayoffView(Pane):
    def __init__(
        self,
        desk: Desk,
        source: Source,
        make: PayoffMaker = client_payoff,
        caption: str = "Rate in %, against the fixing in %",
    ) -> None:
        super().__init__(desk)
        self._make, self._caption = make, caption
        self._source, self.chart, self.heading = source, LevelChart(), label(role="heading")
        self.spread = tipped(
            LineEdit(placeholderText="0"), "Over the floating rate of the client's loan or deposit"
        )
        self.spread.setFixedWidth(60)
        self.spread.textChanged.connect(self.follow)
        self.outputs = [self.chart]
        head = row(self.heading, STRETCH, label("Loan spread, bp"), self.spread)
        stack(head, self.chart, self.banner, owner=self)

    def refresh(self) -> None:
        work = self._source(partial(_payoff, self._make, self.spread.text().strip()))
        self.ask(work or (lambda: None), self._show)

    def fail(self, error: InputError) -> None:
        self._show(None, error)

    def _show(self, payoff: ClientPayoff | None, error: InputError | None = None) -> None:
        lines = []
        restyle(self.spread, "wrong", bool(error and error.field == "spread"))
        if payoff:
            rates = zip(("All-in", "Unhedged"), payoff.at(payoff.corners), strict=True)
            lines = [Line(name, payoff.corners, values) for name, values in rates]
            self.heading.setText(
                "What the client pays on a loan" if payoff.borrows else "What the client earns"
            )
        self.chart.show_levels(lines, self._caption if payoff else NO_PRICE, "%")
        self.settle(error.reason if error else "", payoff_notes(payoff) if payoff else [])
