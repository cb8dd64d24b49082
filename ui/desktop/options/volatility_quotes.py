"""A volatility grid as a matrix to type and paste into, beside its heat map."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from models.errors import InputError, QuoteError
from models.marks import parse_cell
from models.quotes import Quotes
from models.volatility import VolatilityRule
from pricing.options.vol_views import Fitted
from storage.files import Pasted, ReadOptions, Source, read_quotes
from storage.files.vol_tables import cell_tenor, laid_over
from ui.desktop.desk import Desk
from ui.desktop.options.volatility_tabs import GridTab
from ui.desktop.panes.files import read_waiting
from ui.desktop.panes.quote_edits import (
    has_header,
    merged,
    pasted_column,
    rows_of,
    with_marks,
    with_rows,
)
from ui.desktop.widgets.basics import (
    Chooser,
    LineEdit,
    button,
    label,
    row,
    shrinking,
    stack,
    tipped,
)
from ui.desktop.widgets.dialogs import file_to_open, telling
from ui.desktop.widgets.entry_grid import EntryGrid, pasted_cells
from ui.desktop.widgets.heat_map import HeatMap
from ui.reports.market import quote_unit
from ui.reports.shorthand import parse_number
from ui.reports.volatility_matrix import ROW_KEY, Matrix, column_key, quoted_matrix

# The empty places that a new grid starts with, by its kind and whether it shows smiles.
_TEMPLATES = {
    ("cap", False): ["1Y", "2Y", "3Y", "5Y", "7Y", "10Y"],
    ("swaption", False): ["3Mx1Y", "1Yx2Y", "2Yx5Y", "5Yx10Y", "10Yx10Y"],
    ("swaption", True): [f"1Yx5Y@{offset}bp" for offset in (-100, -50, 0, 50, 100)],
    ("fx", False): ["1M", "3M@25RR", "6M@25BF", "1Y"],
}


class MatrixTab(GridTab):
    def __init__(self, desk: Desk, instrument: Chooser) -> None:
        super().__init__(desk, instrument)
        self.grid, self.map = EntryGrid((), self.paste, self.remove), HeatMap()
        self.part = Chooser(
            [("", "At the money"), ("smiles", "Smiles")], "Which quotes to show", 12
        )
        self.new_column = tipped(
            LineEdit(placeholderText="Add a column"),
            "A strike such as 4.5, an offset such as +50bp, a swap tenor, or 25RR. Then Enter",
        )
        self.new_column.setMaximumWidth(self.fontMetrics().horizontalAdvance("0") * 20)
        self.opener = button("Open…", self.open_file, "Read this grid from a matrix or a table")
        self.mender = button(
            "Switch off the faulty", self.switch_off, "The Quotes pane switches them on again"
        )
        self.mender.hide()
        self.about, self.verdict = shrinking(label(role="dim")), label(role="dim")
        self.outputs = [self.map, self.verdict]
        self.matrix = Matrix([], [], np.zeros((0, 0)))
        # Rows and columns that were added and have no quote yet; and the quotes at fault.
        self._spare: list[str] = []
        self._blamed: set[str] = set()
        self._warnings: list[str] = []
        head = row(self.part, self.about, self.verdict, self.mender, self.new_column, self.opener)
        head.setStretch(1, 1)
        body = row(self.grid, self.map)
        body.setStretch(0, 6)
        body.setStretch(1, 5)
        stack(head, body, self.banner, owner=self, margin=2)
        self.grid.entries.entered.connect(self.enter)
        self.grid.typed.connect(self._preview)
        self.grid.left.connect(lambda: desk.set_quotes(desk.saved_quotes, ""))
        self.new_column.returnPressed.connect(self._add_column)
        for changed in (instrument.currentIndexChanged, self.part.currentIndexChanged, desk.opened):
            changed.connect(self._start_afresh)

    @property
    def _rule(self) -> VolatilityRule:
        return self.desk.inputs.conventions.vols[self.instrument.value]

    def refresh(self) -> None:
        self._fill()
        if any(quote.instrument == self.instrument.value for quote in self.desk.inputs.quotes.rows):
            super().refresh()
        else:
            self.mender.hide()
            self.verdict.setText("")
            self.settle(notes=["Type into the matrix, paste one, or open a file."])

    def work(self, fitted: Fitted) -> list[QuoteError]:
        return fitted.warnings

    def draw(self, result: list[QuoteError]) -> None:
        self._blame(result)
        self.mender.hide()
        self.verdict.setText(
            f"Arbitrage warnings: {len(result)}" if result else "No arbitrage found"
        )
        self.settle(notes=[*self._warnings, *(f"Arbitrage: {warning}" for warning in result)])

    def fail(self, error: InputError) -> None:
        self._blame([error] if isinstance(error, QuoteError) else [])
        self.mender.setVisible(bool(self._blamed) and not self.desk.is_read_only)
        self.verdict.setText("")
        self.settle(error)

    def switch_off(self) -> None:
        """A broker's far wings often hold an arbitrage that is worth next to nothing."""
        quotes = self.desk.saved_quotes
        its = ((at, quotes.rows[at]) for at in rows_of(quotes, self.instrument.value))
        changed = {at: quote.but(use=False) for at, quote in its if quote.tenor in self._blamed}
        with telling(self):
            self.desk.set_quotes(with_rows(quotes, changed), "switch quotes")

    def _blame(self, errors: list[QuoteError]) -> None:
        self._blamed = {tenor for error in errors for _, tenor in error.quotes}
        self._fill()

    def _start_afresh(self, *_: object) -> None:
        self._spare, self._warnings, self._blamed = [], [], set()
        self.grid.entries.refused.clear()
        self.follow()

    def _fill(self) -> None:
        desk, rule, name = self.desk, self._rule, self.instrument.value
        smiles = rule.kind == "swaption" and bool(self.part.value)
        if not (self._spare or quoted_matrix(desk.saved_quotes, name, rule, smiles).rows):
            self._spare = list(_TEMPLATES[rule.kind, smiles])
        self.matrix = matrix = quoted_matrix(desk.saved_quotes, name, rule, smiles, self._spare)
        keys = [ROW_KEY, *map(column_key, matrix.columns)]
        self.grid.entries.editable = () if desk.is_read_only else keys
        wrong = [any(each + key in self._blamed for key in matrix.columns) for each in matrix.rows]
        self.grid.show_table(matrix.table(name, new_row=True), wrong=np.array([*wrong, False]))
        # A risk reversal or a butterfly is no volatility, and would take over the colours.
        drawn = [at for at, key in enumerate(matrix.columns) if not key.endswith(("RR", "BF"))]
        headers = [matrix.headers[at] for at in drawn]
        self.map.show_map(
            headers, matrix.rows, matrix.values[:, drawn], f"{name} quotes, {rule.unit('')}"
        )
        self.part.setVisible(rule.kind == "swaption")
        self.about.setText(quote_unit(rule))
        for control in (self.new_column, self.opener):
            control.setEnabled(not desk.is_read_only)

    def _with(self, mids: Mapping[str, float | None]) -> Quotes:
        return with_marks(self.desk.saved_quotes, self.instrument.value, mids)

    def _edited(self, line: int, key: str, text: str) -> Quotes | None:
        rows, columns = self.matrix.rows, self.matrix.columns
        if key != ROW_KEY:
            if line >= len(rows):
                raise InputError("type the expiry first, then its quotes")
            return self._with({rows[line] + key: parse_number(text) if text.strip() else None})
        if not text.strip() or text in rows[line : line + 1]:
            return None
        tenors = [str(parse_cell(cell_tenor(self._rule, {"tenor": text}) + key)) for key in columns]
        if self.part.value and self._rule.kind == "swaption" and not parse_cell(tenors[0]).tenor:
            raise InputError("write a swaption's expiry and swap tenor, like 1Yx5Y")
        if tenors[0].removesuffix(columns[0]) in rows:
            raise InputError(f"{text} has a row already")
        self._spare += tenors
        if line >= len(rows):
            return None
        old = {rows[line] + key for key in columns}
        self._spare = [tenor for tenor in self._spare if tenor not in old]
        moved = {
            t: v for t, v in zip(tenors, self.matrix.values[line], strict=True) if np.isfinite(v)
        }
        return self._with(dict.fromkeys(old) | moved)

    def _preview(self, line: int, key: str, text: str) -> None:
        """A quote that exists follows each keystroke. Nothing is stored until the entry ends."""
        if key != ROW_KEY and self.grid.entries.table[key].cell(line) is not None:
            try:
                quotes = self._edited(line, key, text or "?")
            except InputError:
                quotes = self.desk.saved_quotes
            self.desk.update(quotes=quotes)

    def enter(self, line: int, key: str, text: str) -> None:
        with telling(self):
            if (quotes := self._edited(line, key, text)) is not None:
                self._warnings = []
                self.desk.set_quotes(quotes, f"edit {self.instrument.value}")
        self._fill()

    def _add_column(self) -> None:
        if text := self.new_column.text().strip():
            with telling(self):
                cells = {"tenor": self.matrix.rows[0], "across": text}
                self._spare.append(str(parse_cell(cell_tenor(self._rule, cells))))
                self.new_column.clear()
                self._fill()

    def remove(self, lines: list[int]) -> None:
        """The selected cells; with an expiry, its whole row."""
        numbers, matrix = self.grid.selected()[1], self.matrix
        keys = matrix.columns if 0 in numbers else [matrix.columns[at - 1] for at in numbers]
        gone = {
            matrix.rows[line] + key for line in lines if line < len(matrix.rows) for key in keys
        }
        self._spare = [tenor for tenor in self._spare if tenor not in gone]
        with telling(self):
            self.desk.set_quotes(self._with(dict.fromkeys(gone)), "remove quotes")
        self._fill()

    def paste(self, text: str) -> None:
        """A matrix with its headers, or bare figures from the current cell on."""
        if not (block := pasted_cells(text)):
            return
        with telling(self):
            if has_header(block, self._rule):
                if grids := self._read(Pasted(text)):
                    self.desk.set_quotes(merged(self.desk.saved_quotes, grids), "paste quotes")
                return
            place, width = self.grid.currentIndex(), max(map(len, block))
            rows = self.matrix.rows[max(place.row(), 0) :][: len(block)]
            keys = self.matrix.columns[max(place.column() - 1, 0) :][:width]
            if len(rows) < len(block) or len(keys) < width:
                raise InputError(
                    "The block does not fit here. Paste it with its expiries and headers"
                )
            cells = [cell for line in block for cell in line + [""] * (width - len(line))]
            tenors = [each + key for each in rows for key in keys]
            mids = zip(tenors, pasted_column(cells, self._rule, ReadOptions()), strict=True)
            quotes = self._with({tenor: mid for tenor, mid in mids if mid is not None})
            self.desk.set_quotes(quotes, "paste quotes")

    def open_file(self, path: Path | None = None) -> None:
        if path := path or file_to_open(self, "Open a volatility grid"):
            with telling(self):
                if grids := self._read(path):
                    self.desk.set_quotes(laid_over(self.desk.saved_quotes, grids), "open quotes")

    def _read(self, source: Source) -> Quotes | None:
        """The source's volatilities for the market's date."""
        day, conventions = self.desk.saved_quotes.date, self.desk.inputs.conventions
        options = ReadOptions(date=day, instrument=self.instrument.value)
        if not (
            read := read_waiting(self, source, partial(read_quotes, source, conventions), options)
        ):
            return None
        of_day = (quote for quotes in read[0].value if quotes.date == day for quote in quotes.rows)
        if not (rows := tuple(quote for quote in of_day if quote.instrument in conventions.vols)):
            raise InputError(f"There are no volatilities for {day} here")
        self._spare, self._warnings = [], list(read[0].warnings)
        return Quotes(date=day, rows=rows)
