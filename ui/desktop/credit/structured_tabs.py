"""The tabs of the structured credit tickets."""

from collections.abc import Callable
from functools import partial

from models.errors import InputError
from pricing.risk.ladder import Risk
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.tickets.fields import TicketViews
from ui.desktop.tickets.quoting import NO_PRICE, Quotation, Source
from ui.desktop.widgets.basics import STRETCH, LineEdit, label, restyle, row, tipped
from ui.desktop.widgets.chart import BarChart
from ui.reports import baskets, notes
from ui.reports.table import Table

_Report = Callable[[Risk], Table]
_Tabs = dict[str, Callable[[Desk, Source], Pane]]
_GRID_SHARE, _CHART_SHARE = 11, 10


class ReportView(TablePane):
    """A table of the price on show. It is made on the long engine, as it may reprice many times."""

    def __init__(self, desk: Desk, source: Source, report: _Report) -> None:
        def made(quotation: Quotation) -> Table:
            table = report(quotation.risk).without("key")
            # The ticket says the trade's own notes.
            return table.noting([note for note in table.notes if note not in quotation.notes])

        super().__init__(desk, partial(source, made), NO_PRICE, long=True)

    def show_table(self, table: Table) -> None:
        self.grid.empty = NO_PRICE
        super().show_table(table)

    def fail(self, error: InputError) -> None:
        self.grid.empty = ""
        super().fail(error)


class ChartedView(ReportView):
    """The same, beside bars of its column `key`."""

    def __init__(self, desk: Desk, source: Source, report: _Report, key: str) -> None:
        super().__init__(desk, source, report)
        self.chart, self._key = BarChart(), key
        self.outputs.append(self.chart)
        self.box.removeWidget(self.grid)
        self.box.insertLayout(0, body := row(self.grid, self.chart), 1)
        body.setStretch(0, _GRID_SHARE)
        body.setStretch(1, _CHART_SHARE)

    def show_table(self, table: Table) -> None:
        self.chart.setVisible(bool(len(table)))
        if len(table):
            self.chart.show_column(table, self._key)
        super().show_table(table)

    def fail(self, error: InputError) -> None:
        self.chart.hide()
        super().fail(error)


class OnDefaultView(ReportView):
    def __init__(self, desk: Desk, source: Source) -> None:
        # The engine's thread must not read the widget, so it reads this.
        self._typed = ""
        super().__init__(desk, source, lambda risk: notes.default_table(risk, self._typed))
        self.when = tipped(LineEdit(placeholderText="At once"), "A date, or a tenor from today")
        self.when.setFixedWidth(100)
        self.box.insertLayout(0, row(label("Default on"), self.when, STRETCH))
        self.when.textChanged.connect(self._changed)

    def _changed(self, text: str) -> None:
        self._typed = text
        restyle(self.when, "wrong", False)
        self.follow()

    def fail(self, error: InputError) -> None:
        restyle(self.when, "wrong", error.field == "default_on")
        super().fail(
            InputError(error.reason, "Default on") if error.field == "default_on" else error
        )


def _names(desk: Desk, source: Source) -> Pane:
    return ReportView(
        desk, source, partial(baskets.names_table, progress=desk.long_engine.progress)
    )


_POOL: _Tabs = {
    "Names": _names,
    "Losses": partial(ChartedView, report=baskets.losses_table, key="probability"),
    "Correlation": partial(ChartedView, report=baskets.correlation_table, key="par"),
}
_LINKED: _Tabs = {
    "Figures": partial(ReportView, report=notes.linked_swap_table),
    "On default": OnDefaultView,
}

BASKET: TicketViews = {
    "Credit": {"Figures": partial(ReportView, report=baskets.basket_table), **_POOL}
}
NOTE: TicketViews = {
    "Credit": {
        "Figures": partial(ReportView, report=notes.note_table),
        "By default date": partial(ReportView, report=notes.returns_table),
        **_POOL,
    }
}
SWAPPED_BOND: TicketViews = {"Credit": _LINKED}
VANISHING: TicketViews = {
    "Credit": {
        **_LINKED,
        "Devaluation": partial(ReportView, report=notes.devaluation_table),
    }
}
