"""What is made of the chosen grid: its fit and smiles, its surface, and its history."""

from datetime import date
from functools import partial
from typing import Any

import numpy as np

from models.errors import InputError
from models.quotes import Quotes
from pricing.options.vol_views import Fitted, Sections, fitted_grid, sections
from storage.book.database import BookFile
from storage.book.markets import load_quotes, quote_dates
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.widgets.basics import Chooser, label, row, shrinking, stack
from ui.desktop.widgets.chart import LevelChart, Line
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.heat_map import HeatMap
from ui.reports.table import EMPTY, Table
from ui.reports.volatility import (
    arbitrage_notes,
    fit_table,
    history_dates,
    history_table,
    section_caption,
    section_labels,
)

_MOST_LINES = 6
_MAP_COLUMNS = 21


class GridTab(Pane):
    """Follows the chosen grid. `work` runs on the engine's thread, and `draw` shows its result."""

    def __init__(self, desk: Desk, instrument: Chooser) -> None:
        super().__init__(desk)
        self.instrument = instrument
        instrument.currentIndexChanged.connect(self.follow)

    def work(self, fitted: Fitted) -> Any:
        raise NotImplementedError

    def draw(self, result: Any) -> None:
        raise NotImplementedError

    def clear(self) -> None:
        """Another grid's figures must not stay beside an error."""

    def refresh(self) -> None:
        if (market := self.desk.market) is None:
            self.fail(InputError(NO_MARKET))
            return
        name = self.instrument.value
        self.ask(lambda: self.work(fitted_grid(market, name)), self.draw)

    def fail(self, error: InputError) -> None:
        self.clear()
        self.settle(error)


class SmilesTab(GridTab):
    def __init__(self, desk: Desk, instrument: Chooser) -> None:
        super().__init__(desk, instrument)
        self.grid, self.chart = Grid(by_rows=True), LevelChart()
        self.title = shrinking(label(role="dim"))
        self.outputs = [self.grid, self.chart]
        self._drawn: tuple[Sections, str] | None = None
        body = row(stack(self.title, self.grid), self.chart)
        body.setStretch(0, 6)
        body.setStretch(1, 5)
        stack(body, self.banner, owner=self, margin=2)
        self.grid.selectionModel().selectionChanged.connect(self._plot)

    def work(self, fitted: Fitted) -> tuple[Table, Sections, str]:
        table, cuts = fit_table(fitted), sections(fitted)
        notes = [*table.notes, *arbitrage_notes(fitted)]
        return table.noting(notes), cuts, section_caption(fitted, cuts)

    def draw(self, result: tuple[Table, Sections, str]) -> None:
        table, self._drawn = result[0], result[1:]
        self.grid.show_table(table)
        self.title.setText(table.title)
        self._plot()
        self.settle(notes=list(table.notes))

    def clear(self) -> None:
        self._drawn = None
        self.grid.show_table(EMPTY)
        self.title.setText("")
        self.chart.clear()

    def _plot(self, *_: object) -> None:
        """The selected rows, or else a few from the shortest to the longest."""
        if self._drawn:
            cuts, caption = self._drawn
            picked = self.grid.source.table["tenor"].values[self.grid.selected()[0]]
            chosen = [at for at, name in enumerate(cuts.names) if name in picked]
            spread = np.linspace(0, len(cuts.names) - 1, _MOST_LINES).round().astype(int)
            lines = [
                Line(cuts.names[at], cuts.along, cuts.vols[at], points=cuts.points[at])
                for at in chosen or np.unique(spread).tolist()
            ]
            self.chart.show_levels(lines, caption)


class SurfaceTab(GridTab):
    def __init__(self, desk: Desk, instrument: Chooser) -> None:
        super().__init__(desk, instrument)
        self.map = HeatMap()
        self.outputs = [self.map]
        stack(self.map, self.banner, owner=self, margin=2)

    def work(self, fitted: Fitted) -> tuple[Sections, str, list[str]]:
        cuts = sections(fitted, _MAP_COLUMNS)
        return cuts, section_caption(fitted, cuts), arbitrage_notes(fitted)

    def draw(self, result: tuple[Sections, str, list[str]]) -> None:
        cuts, caption, notes = result
        self.map.show_map(section_labels(cuts.along), cuts.names, cuts.vols, caption)
        self.settle(notes=notes)

    def clear(self) -> None:
        self.map.show_map([], [], np.zeros(0), "")


class HistoricalTab(GridTab):
    def __init__(self, desk: Desk, instrument: Chooser) -> None:
        super().__init__(desk, instrument)
        self.grid = Grid(by_rows=True)
        self.outputs = [self.grid]
        stack(self.grid, self.banner, owner=self, margin=2)
        # The earlier days are read again only when the book or the date changes.
        self._read_for: object = None
        self._days: list[Quotes] = []
        desk.days_changed.connect(self.follow)

    def refresh(self) -> None:
        desk, today = self.desk, self.desk.inputs.quotes.date
        wanted = desk.openings, desk.book.revision(), history_dates(quote_dates(desk.book), today)
        if wanted == self._read_for:
            super().refresh()
            return

        def read(days: list[Quotes]) -> None:
            self._read_for, self._days = wanted, days
            self.refresh()

        self.ask(desk.on_book(partial(_stored, wanted[2])), read, long=True)

    def work(self, fitted: Fitted) -> Table:
        return history_table(fitted, self._days)

    def draw(self, result: Table) -> None:
        self.grid.show_table(result)
        self.settle(notes=list(result.notes))

    def clear(self) -> None:
        self.grid.show_table(EMPTY)


def _stored(days: list[date], book: BookFile) -> list[Quotes]:
    return list(filter(None, (load_quotes(book, day) for day in days)))
