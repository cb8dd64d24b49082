"""Positions or term trades, to type over, add to, paste and remove."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from models.errors import InputError
from models.regulation import Listing
from models.words import in_words
from storage.files import Pasted, read_listing
from ui.desktop.panes.files import read_waiting
from ui.desktop.widgets.basics import Chooser, LineEdit, action, tipped
from ui.desktop.widgets.dialogs import Form, telling
from ui.desktop.widgets.entry_grid import EntryGrid, pasted_cells
from ui.desktop.widgets.grid_model import Role
from ui.keeping.listings import CHANGED_MEANWHILE
from ui.reports.listings import ENTRIES, listing_table, typed_row


class RowFields(dict[str, QWidget]):
    """The fields of one row for a `Form`, by their labels."""

    def __init__(
        self, kind: type[Listing], texts: Mapping[str, str], choices: Mapping[str, Sequence[str]]
    ) -> None:
        super().__init__()
        self._kind = kind
        self.editors: dict[str, Chooser | LineEdit] = {}
        for key, entry in ENTRIES[kind].items():
            editor: Chooser | LineEdit = LineEdit(texts.get(key, ""))
            if offered := choices.get(key, entry.choices):
                editor = Chooser([(each, in_words(each) or "Automatic") for each in offered])
                editor.choose(texts.get(key) or offered[0])
            self[entry.header] = self.editors[key] = tipped(editor, entry.tip)

    @property
    def texts(self) -> dict[str, str]:
        return {
            key: editor.value if isinstance(editor, Chooser) else editor.text()
            for key, editor in self.editors.items()
        }

    def row(self) -> Any:
        return typed_row(self._kind, self.texts)


class ListingGrid(EntryGrid):
    """`store` takes the new rows, or refuses them."""

    refused = Signal(str)

    def __init__(self, kind: type[Listing], store: Callable[[Sequence[Any]], None]) -> None:
        super().__init__(ENTRIES[kind], self.paste, self.remove)
        self._kind, self._store, self._rows = kind, store, kind().rows
        # For keys whose choices are data.
        self.choices: Mapping[str, Sequence[str]] = {}
        self.empty = "Nothing here yet. Add a row, paste a table with its header, or import a file."
        self.entries.entered.connect(self.enter)
        action(self, "Add a row…", self.add, "Ins")
        action(self, "Edit the row…", self.change)

    def show_listing(self, listing: Listing) -> None:
        self._rows, self.entries.refused = listing.rows, {}
        self.show_table(listing_table(listing))

    def enter(self, line: int, key: str, text: str) -> None:
        try:
            self._put(self._rows, line, typed_row(self._kind, {key: text}, self._rows[line]))
        except InputError as error:
            self.entries.refused[line, key] = text
            self.refused.emit(f"Row {line + 1} was not changed. {error}")

    def add(self) -> None:
        self._ask("Add a row", len(self._rows), {"currency": "CRC"})

    def change(self) -> None:
        if (line := self.currentIndex().row()) >= 0:
            keys = enumerate(ENTRIES[self._kind])
            cells = {key: self.entries.index(line, column) for column, key in keys}
            self._ask(
                "Edit the row", line, {key: at.data(Role.EditRole) for key, at in cells.items()}
            )

    def _ask(self, title: str, line: int, texts: Mapping[str, str]) -> None:
        fields, seen = RowFields(self._kind, texts, self.choices), self._rows
        Form(self, title, fields, lambda: self._put(seen, line, fields.row()), verb="Store").ask()

    def _put(self, seen: Sequence[Any], line: int, row: Any) -> None:
        self._replace(seen, [*seen[:line], row, *seen[line + 1 :]])

    def _replace(self, seen: Sequence[Any], rows: Sequence[Any]) -> None:
        """The list follows other writers even while a form is open."""
        if seen != self._rows:
            raise InputError(CHANGED_MEANWHILE)
        self._store(rows)

    def paste(self, text: str) -> None:
        """One cell goes in the current one. Anything more is new rows, under their header."""
        at, block = self.currentIndex(), pasted_cells(text)
        if at.isValid() and list(map(len, block)) == [1]:
            self.enter(at.row(), self.entries.key(at.column()), block[0][0])
            return
        source = Pasted(text)
        with telling(self):
            if read := read_waiting(self, source, partial(read_listing, self._kind, source)):
                self._store([*self._rows, *read[0].value])
                if read[0].warnings:
                    self.refused.emit("\n".join(read[0].warnings))

    def remove(self, lines: list[int]) -> None:
        gone = set(lines)
        kept = [row for line, row in enumerate(self._rows) if line not in gone]
        if lines:
            about = f"Rows to remove for good: {len(lines):,}"
            submit = partial(self._replace, self._rows, kept)
            Form(self, "Remove rows", {}, submit, about, "Remove").ask()
