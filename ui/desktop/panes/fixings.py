"""The Fixings pane: the published values that running trades need."""

from functools import partial
from pathlib import Path

import numpy as np

from models.errors import InputError, MissingFixingError
from models.fixings import Fixing, Fixings
from models.tenors import parse_date
from pricing.inflation import next_uf_block
from storage.files import Pasted, ReadOptions, Source, read_fixings, write_fixings
from ui.desktop.desk import Desk
from ui.desktop.panes.files import confirm_import, read_waiting, save_as
from ui.desktop.panes.pane import Pane
from ui.desktop.widgets.basics import Chooser, LineEdit, button, row, stack
from ui.desktop.widgets.dialogs import Form, file_to_open, telling
from ui.desktop.widgets.entry_grid import EntryGrid, pasted_cells
from ui.desktop.widgets.grid import Grid
from ui.reports.market import fixings_summary
from ui.reports.shorthand import parse_level, parse_number
from ui.reports.table import Table, numbers, texts

_NONE = "Type a date and a value in the first row, paste them, or import a file."


class FixingsPane(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.series = Chooser(tip="The index or pair, with how many fixings it has", width=12)
        self.grid = EntryGrid(("date", "value"), self.paste, self.remove)
        self.estimate = button(
            "Estimate missing",
            desk.estimate_fixings,
            "Fill the gaps that trades need. Estimates are marked, and never stored",
        )
        self._shown: list[Fixing] = []
        self._source: tuple[Fixings, str] | None = None
        self._new_date = ""
        head = row(
            self.series,
            button("Import…", self.open_file, "Read fixings from a CSV, JSON or Excel file"),
            self.estimate,
        )
        head.setStretch(0, 1)
        stack(head, self.grid, self.banner, owner=self, margin=2)
        self.series.currentIndexChanged.connect(self.follow)
        self.grid.entries.entered.connect(self.enter)

    def refresh(self) -> None:
        self._fill()
        risk = self.desk.risk
        errors = risk.valuation.book.facts.error[risk.valuation.book.failed] if risk else []
        missing = sorted({str(error) for error in errors if isinstance(error, MissingFixingError)})
        self.estimate.setEnabled(bool(missing) and not self.desk.is_read_only)
        self.grid.entries.editable = () if self.desk.is_read_only else ("date", "value")
        self.settle()
        # Fixings rest on no quotes, so they are never stale.
        self.banner.say("\n".join(missing), [] if self._shown else [_NONE])

    def _fill(self) -> None:
        fixings, conventions = self.desk.inputs.fixings, self.desk.inputs.conventions
        names = sorted(
            conventions.fixing_names, key=lambda name: (name not in fixings.series, name != "ICP")
        )
        self.series.offer(
            [(name, f"{name}  ({len(fixings.series.get(name, ())):,})") for name in names]
        )
        name = self.series.value
        if self._source is None or self._source[0] is not fixings or self._source[1] != name:
            self._source = fixings, name
            self._shown = sorted(
                fixings.series.get(name, {}).values(), key=lambda f: f.date, reverse=True
            )
            self.grid.entries.refused.clear()
        index = conventions.indices.get(name)
        unit = "Rate, %" if index and index.kind != "level" else "Level"
        columns = [
            texts("date", "Date", [self._new_date, *(str(fixing.date) for fixing in self._shown)]),
            numbers("value", unit, [np.nan, *(fixing.value for fixing in self._shown)], 4),
            texts(
                "note",
                "Remarks",
                ["New fixing", *("Estimated" * fixing.estimated for fixing in self._shown)],
            ),
        ]
        self.grid.show_table(Table(f"{name} fixings", columns))

    def enter(self, line: int, key: str, text: str) -> None:
        old = self._shown[line - 1] if line else None
        try:
            if old is None and key == "date":
                self._new_date = text.strip() and str(parse_date(text))
            elif text.strip():
                day = parse_date(
                    text if key == "date" else old.date if old else self._new_date or "the date"
                )
                value = old.value if old and key == "date" else parse_level(text)
                fixing = self.desk.inputs.conventions.checked(Fixing(self.series.value, day, value))
                self._new_date = ""
                self.desk.change_fixings([fixing], [old] if old else [])
        except InputError as error:
            self.grid.entries.refused[line, key] = text
            self.banner.say(f"{self.series.value}, {key}: {error.reason}")
        else:
            self.grid.entries.refused.pop((line, key), None)
            self._fill()

    def remove(self, lines: list[int]) -> None:
        chosen = [self._shown[line - 1] for line in lines if line]
        about = f"Remove {len(chosen):,} {self.series.value} fixings for good?"
        if chosen:
            Form(
                self,
                "Remove fixings",
                {},
                lambda: self.desk.change_fixings(removed=chosen),
                about,
                "Remove",
            ).ask()

    def paste(self, text: str) -> None:
        if block := pasted_cells(text):
            bare = len(block[0]) == 2 and any(character.isdigit() for character in block[0][-1])
            self._import(
                Pasted("date\tvalue\n" * bare + text),
                ReadOptions(index=self.series.value if bare else None),
            )

    def open_file(self, path: Path | None = None) -> None:
        if path := path or file_to_open(self, "Import fixings"):
            self._import(path, ReadOptions())

    def _import(self, source: Source, options: ReadOptions) -> None:
        reader = partial(read_fixings, source, self.desk.inputs.conventions)
        with telling(self):
            self.desk.require_writable()
            if read := read_waiting(self, source, reader, options):
                fixings, preview = read[0].value, Grid()
                preview.show_table(fixings_summary(fixings, self.desk.inputs.fixings))
                store = partial(self.desk.change_fixings, fixings)
                stored = confirm_import(self, "Import fixings", preview, store, read[0].warnings)
                if stored and fixings.series:
                    self.series.choose(next(iter(fixings.series)))

    def extend_uf(self) -> None:
        change, inputs = LineEdit(), self.desk.inputs

        def store() -> None:
            block = next_uf_block(inputs.conventions, inputs.fixings, parse_number(change.text()))
            self.desk.change_fixings(block)
            self.desk.told.emit(f"Stored the UF to {block[-1].date}: {block[-1].value:,.2f}")

        about = "Adds the month after the last stored 9th, by the central bank's rule."
        Form(self, "UF from the CPI", {"Monthly change, %": change}, store, about, "Store").ask()

    def export(self) -> None:
        published = Fixings.of(
            fixing for fixing in self.desk.inputs.fixings if not fixing.estimated
        )
        save_as(self, "Export fixings", "fixings", lambda path: write_fixings(path, published))
