"""One instrument's quotes to type and paste over, with the fit beside each."""

from functools import partial

import numpy as np
from PySide6.QtCore import QModelIndex

from models.conventions import Rule
from models.credits import STANDARD_CREDIT, credit_name, is_credit_name
from models.errors import InputError, QuoteError
from models.quotes import Quote, Quotes, parse_quote_tenor
from pricing.curves.checks import Repricing
from storage.files import Pasted, ReadOptions, read_quotes
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.panes.quote_edits import (
    FIGURES,
    has_header,
    merged,
    rows_of,
    with_block,
    with_cell,
    with_rows,
)
from ui.desktop.widgets.basics import (
    Chooser,
    LineEdit,
    action,
    label,
    shrinking,
)
from ui.desktop.widgets.dialogs import Form, read_asking, telling
from ui.desktop.widgets.entry_grid import EntryGrid, pasted_cells
from ui.reports.market import mark_fit, offered_quotes, quote_grid, tenor_hint
from ui.reports.shorthand import parse_level

_NEW_CREDIT = "new credit"


class QuoteEditor(Pane):
    """The Quotes pane lays it out, and adds the date and the files."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.instrument = Chooser(
            tip="Those with quotes come first. Pick any other to start its curve", width=14
        )
        self.grid = EntryGrid(("tenor", *FIGURES), self.paste, self.remove)
        self.about = shrinking(label(role="dim"))
        self.outputs = [self.grid]
        # The tenor typed in the last row, until its quote follows.
        self._new_tenor = ""
        self._warnings: list[str] = []
        # Reference names that were added and have no quote yet.
        self._credits: dict[str, Rule] = {}
        # The fit of the marks on show, and why it failed. It is asked for only when they are.
        self._marks: tuple[Repricing, InputError | None] | None = None

        action(
            self.grid,
            "Switch on or off",
            lambda: self.switch(self.grid.selected()[0].tolist()),
            "Space",
        )
        self.grid.clicked.connect(self._clicked)
        self.grid.entries.entered.connect(self.enter)
        self.grid.typed.connect(self._preview)
        self.grid.left.connect(lambda: desk.set_quotes(desk.saved_quotes, ""))
        self.instrument.currentIndexChanged.connect(self._picked)
        desk.opened.connect(self._start_afresh)
        desk.undo.indexChanged.connect(self._undone)
        self._undo_index = 0

    @property
    def _rows(self) -> list[int]:
        return rows_of(self.desk.saved_quotes, self.instrument.value)

    @property
    def _rule(self) -> Rule | None:
        name = self.instrument.value
        listed = self.desk.inputs.conventions.rules.get(name)
        return listed or (STANDARD_CREDIT if is_credit_name(name) else None)

    def refresh(self) -> None:
        market = self.desk.market
        if market and tenor_hint(self._rule) and not self.desk.problem:
            self.ask(partial(mark_fit, market, self.instrument.value), self._show)
        else:
            self._show(None)

    def _show(self, marks: tuple[Repricing, InputError | None] | None) -> None:
        self._marks = marks
        self._fill()
        problem = self.desk.problem if self.desk.saved_quotes.rows or self.desk.bad_entry else ""
        self.settle(problem or (marks and marks[1]) or "", self._notes())

    def _picked(self) -> None:
        if self.instrument.value == _NEW_CREDIT:
            self.instrument.setCurrentIndex(0)
            self._ask_for_credit()
        else:
            self._marks = None
            self._start_afresh()
            self.follow()

    def _ask_for_credit(self) -> None:
        name = LineEdit(placeholderText="CHILE")
        about = "Its spreads are quoted as CDS-NAME, on the standard dollar contract."
        fields = {"Reference name": name}
        Form(self, "Add a credit", fields, lambda: self.add_credit(name.text()), about).ask()

    def add_credit(self, text: str) -> None:
        if not (name := credit_name(text)):
            raise InputError("Type a name, such as CHILE")
        self._credits[name] = STANDARD_CREDIT
        self._fill()
        self.instrument.choose(name)

    def _notes(self) -> list[str]:
        if not self.desk.saved_quotes.rows:
            return ["Type a tenor and its quote, paste a block, or open a file."]
        hint = [tenor_hint(self._rule)] if tenor_hint(self._rule) and not self._rows else []
        return hint + self._warnings + (self.desk.state.notes if self.desk.state else [])

    def _fill(self) -> None:
        desk, state = self.desk, self.desk.state
        quotes, rules = desk.saved_quotes, self._credits | desk.inputs.conventions.rules
        self.instrument.offer([*offered_quotes(quotes, rules), (_NEW_CREDIT, "+ Another credit…")])
        self.grid.entries.editable = () if desk.is_read_only else ("tenor", *FIGURES)
        rows = self._rows
        current = state is not None and not desk.is_waiting
        fit = state.repricing if state and current else None
        problem = state.problem if state and current else None
        if fit and self._marks and self._marks[0].pillars == fit.pillars:
            fit, problem = self._marks
        blamed = problem.quotes if isinstance(problem, QuoteError) else ()
        wrong = np.array([quotes.rows[at].key in blamed for at in rows] + [False])
        table = quote_grid(quotes, rows, self._rule, fit, self._new_tenor)
        self.grid.entries.dimmed = [
            i for i, at in enumerate(rows) if fit and fit.pillars[at].unused
        ]
        self.grid.show_table(table, wrong=wrong)
        self.about.setText(table.title)

    def _start_afresh(self) -> None:
        self._new_tenor, self._warnings = "", []
        self.grid.entries.refused.clear()
        self.desk.set_bad_entry("")
        self._fill()

    def _undone(self, index: int) -> None:
        if index < self._undo_index:
            self._start_afresh()
        self._undo_index = index

    def _edited(self, line: int, key: str, text: str) -> Quotes | None:
        quotes, rows = self.desk.saved_quotes, self._rows
        if line < len(rows):
            return with_rows(quotes, {rows[line]: with_cell(quotes.rows[rows[line]], key, text)})
        if key == "tenor":
            self._new_tenor = parse_quote_tenor(text) if text.strip() else ""
        elif text.strip():
            if not self._new_tenor or key != "quote":
                raise InputError("type the tenor first, then its quote")
            terms = {
                "instrument": self.instrument.value,
                "tenor": self._new_tenor,
                "quote": parse_level(text),
            }
            self._new_tenor = ""
            return with_rows(quotes, {}, [Quote.of(terms)])
        return None

    def _preview(self, line: int, key: str, text: str) -> None:
        """Everything follows each keystroke. Nothing is stored until the entry ends."""
        if key in FIGURES and line < len(self._rows):
            try:
                quotes = self._edited(line, key, text)
            except InputError:
                quotes = self.desk.saved_quotes
            self.desk.update(quotes=quotes)

    def enter(self, line: int, key: str, text: str) -> None:
        refused, tenor = self.grid.entries.refused, self.grid.entries.table["tenor"].text(line)
        try:
            quotes = self._edited(line, key, text)
        except InputError as error:
            refused[line, key] = text or "?"
            self.desk.set_bad_entry(
                f"{self.instrument.value} {tenor or 'new row'}, {key}: {error.reason}"
            )
        else:
            refused.pop((line, key), None)
            if not refused:
                self.desk.set_bad_entry("")
            if quotes is not None:
                self._warnings = []
                self.desk.set_quotes(quotes, f"edit {self.instrument.value} {tenor}")
        self._fill()

    def _clicked(self, index: QModelIndex) -> None:
        if self.grid.entries.key(index.column()) == "use":
            self.switch([index.row()])

    def _chosen(self, lines: list[int]) -> list[int]:
        rows = self._rows
        return [rows[line] for line in lines if line < len(rows)]

    def switch(self, lines: list[int]) -> None:
        quotes = self.desk.saved_quotes
        changed = {
            at: quotes.rows[at].but(use=not quotes.rows[at].use) for at in self._chosen(lines)
        }
        with telling(self):
            self.desk.set_quotes(with_rows(quotes, changed), "switch quotes")

    def remove(self, lines: list[int]) -> None:
        rest = with_rows(self.desk.saved_quotes, dict.fromkeys(self._chosen(lines)))
        with telling(self):
            self.desk.set_quotes(rest, "remove quotes")
        self._start_afresh()

    def paste(self, text: str) -> None:
        block, quotes, place = pasted_cells(text), self.desk.saved_quotes, self.grid.currentIndex()
        if not block:
            return
        with telling(self):
            if not has_header(block, self._rule):
                keys = [
                    column.key
                    for column in self.grid.entries.table.columns[max(place.column(), 0) :]
                ]
                figures = [key for key in keys if key in FIGURES] or ["quote"]
                name, top = self.instrument.value, max(place.row(), 0)
                filled = read_asking(
                    self, partial(with_block, quotes, name, self._rule, block, top, figures)
                )
                if filled is None:
                    return
                quotes = filled[0].value
            else:
                # A block with headers is a table like any file.
                options = ReadOptions(date=quotes.date, instrument=self.instrument.value)
                read = read_asking(
                    self, partial(read_quotes, Pasted(text), self.desk.inputs.conventions), options
                )
                if read is None:
                    return
                quotes = merged(quotes, read[0].value[-1])
            self.desk.set_quotes(quotes, "paste quotes")
            self._start_afresh()
