"""The tabs that every option's ticket has."""

from functools import partial
from typing import cast

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats
from pricing.options.greeks import Measure, greek_map, greeks_of
from pricing.risk.scenarios import Progress
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.tickets.fields import TicketViews
from ui.desktop.tickets.quoting import NO_PRICE, Quotation, Source
from ui.desktop.widgets.basics import STRETCH, CheckBox, Chooser, row, stack
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.heat_map import HeatMap
from ui.reports.greeks import MEASURES, greek_figures, map_table
from ui.reports.table import EMPTY, Table


def _greeks(quotation: Quotation) -> Table:
    return greek_figures(greeks_of(quotation.risk.valuation)).without("key")


def _greeks_view(desk: Desk, source: Source) -> Pane:
    return TablePane(desk, partial(source, _greeks), NO_PRICE, long=True)


def _map(measure: str, progress: Progress, quotation: Quotation) -> Table:
    valuation = quotation.risk.valuation
    return map_table(valuation, greek_map(valuation, cast(Measure, measure), progress))


def _shortened(values: Floats, title: str) -> tuple[Floats, str]:
    """So that the figures fit in their cells."""
    largest = np.nanmax(np.abs(values), initial=0)
    if largest >= 1e7:
        return values / 1e6, f"{title}, in millions"
    return (values / 1e3, f"{title}, in thousands") if largest >= 1e4 else (values, title)


class MapView(Pane):
    """The value or one greek, as rates or the spot rate move and as time passes."""

    def __init__(self, desk: Desk, source: Source) -> None:
        super().__init__(desk)
        self._source, self.map, self.grid = source, HeatMap(), Grid(NO_PRICE, by_rows=True)
        self.measure = Chooser(list(MEASURES.items()), "Over moves in the market, and over time")
        self.as_table = CheckBox("As a table")
        self.outputs = [self.grid, self.map]
        self.grid.hide()
        head = row(self.measure, STRETCH, self.as_table)
        stack(head, self.map, self.grid, self.banner, owner=self)
        self.measure.currentIndexChanged.connect(self.follow)
        self.as_table.toggled.connect(self.grid.setVisible)
        self.as_table.toggled.connect(self.map.setHidden)

    def refresh(self) -> None:
        work = self._source(partial(_map, self.measure.value, self.desk.long_engine.progress))
        self.ask(work or (lambda: EMPTY), self._show, long=True)

    def fail(self, error: InputError) -> None:
        self._show(EMPTY, error)

    def _show(self, table: Table, error: object = "") -> None:
        self.grid.show_table(table)
        if table.columns:
            moves, *days = table.columns
            unit = "%" if moves.decimals else " bp"
            values, title = _shortened(np.array([day.values for day in days]).T, table.title)
            labels = [f"{move:+g}{unit}" if move else "As now" for move in moves.values]
            self.map.show_map([day.header for day in days], labels, values, title)
        else:
            self.map.show_map([], [], np.zeros((0, 0)), "" if error else NO_PRICE)
        self.settle(error, list(table.notes))


GREEK_VIEWS: TicketViews = {"Greeks": {"Greeks": _greeks_view, "Maps": MapView}}
