"""The frame of the two regulatory views: a list kept in the book, its terms, and the results."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from models.errors import InputError
from models.regulation import Listing
from storage.book.listings import OWN, drop_listing, save_listing
from storage.files import read_listing, write_listing
from storage.regulation import ILLUSTRATIVE, example_names
from ui.desktop.desk import Desk
from ui.desktop.panes.files import confirm_import, export_report, read_waiting, save_as
from ui.desktop.panes.kept_view import KeptView
from ui.desktop.studies.listing_grid import ListingGrid
from ui.desktop.widgets.basics import (
    Chooser,
    LineEdit,
    Tabs,
    action,
    button,
    label,
    restyle,
    row,
    shrinking,
    tipped,
)
from ui.desktop.widgets.dialogs import file_to_open, telling
from ui.desktop.widgets.grid import Grid
from ui.keeping.listings import change_listing, listing_named, origin
from ui.reports.display import own_form
from ui.reports.listings import listing_table, typed_value
from ui.reports.table import Table, trimmed

_Kind = TypeVar("_Kind", bound=Listing)
_Result = TypeVar("_Result")
_SOURCES = {
    OWN: "This book",
    ILLUSTRATIVE: "Illustrative",
    "barbados": "SUGEVAL: Barbados",
    "jp-morgan": "SUGEVAL: J.P. Morgan",
    "sugeval": "SUGEVAL's example",
}


class Term(NamedTuple):
    """A term of the list that is typed above it."""

    label: str
    tip: str
    width: int
    read: Callable[[str], Any] = str
    placeholder: str = ""
    write: Callable[[Any], str] = str


def typed_number(value: float) -> str:
    return own_form(trimmed(value, 6).replace(",", ""))


class ListingView(KeptView[_Result], Generic[_Kind, _Result]):
    """A subclass adds its tabs, works on `listing`, and ends its `draw` with `present`."""

    def __init__(self, desk: Desk, kind: type[_Kind], terms: Mapping[str, Term], more: QWidget):
        super().__init__(desk)
        self._kind, self._terms, self.listing = kind, terms, kind()
        self.tables: Sequence[Table] = ()
        self._remark = ""
        # Why a term that is still in its field was not stored.
        self._refusal: InputError | None = None
        # What `listing` was last read for.
        self._read_for: object = None
        sources = [(name, _SOURCES[name]) for name in (OWN, *example_names(kind))]
        self.source = Chooser(sources, "The book's own list, or an example to try", width=13)
        self.fields = {key: self._field(key, term) for key, term in terms.items()}
        self.rows = ListingGrid(kind, lambda rows: self.change(rows=rows))
        self.headline = shrinking(label(role="figure"))
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.tabs = Tabs()
        self.tabs.setTabPosition(Tabs.TabPosition.South)
        self.origin = label(role="dim")
        self.tabs.setCornerWidget(self.origin, Qt.Corner.BottomRightCorner)
        self.outputs = [self.headline]
        typed = [each for key in terms for each in (label(terms[key].label), self.fields[key])]
        report = button("Report…", self.export, "Save every table as one workbook")
        head = row(self.source, *typed, None, more, self._list_menu(), report)
        self.lead = row(self.headline)
        self.lead.setStretch(0, 1)
        self.lay_out(head, self.lead, self.tabs)
        self._choose_source()
        desk.opened.connect(self._choose_source)
        self.source.currentIndexChanged.connect(self.follow)
        self.rows.refused.connect(self._remark_on)

    def _field(self, key: str, term: Term) -> LineEdit:
        field = tipped(LineEdit(placeholderText=term.placeholder), term.tip)
        field.setFixedWidth(field.fontMetrics().horizontalAdvance("0" * term.width) + 14)
        field.editingFinished.connect(partial(self._enter, key))
        return field

    def _list_menu(self) -> QWidget:
        made, menu = (
            button("List", lambda: None, "Add to the list, import it or export it"),
            QMenu(self),
        )
        action(menu, "Add a row…", self.rows.add)
        action(menu, "Import into this book…", self.open_file)
        action(menu, "Export…", self.save_file)
        self._reset = action(menu, "Restore the example", self.reset)
        made.setMenu(menu)
        return made

    def _choose_source(self) -> None:
        """Only a sample book starts on made-up rows."""
        with suppress(InputError):
            bare = self.desk.is_sample and not listing_named(self.desk.book, self._kind, OWN).rows
            self.source.choose(ILLUSTRATIVE if bare else OWN)

    def subject(self) -> object:
        wanted = self.desk.openings, self.edition, self.source.value
        if wanted != self._read_for:
            self._read()
            self._read_for, self._refusal = wanted, None
        if self._refusal:
            raise self._refusal.with_traceback(None)
        return wanted, self.listing

    def _read(self) -> None:
        self.listing = listing_named(self.desk.book, self._kind, self.source.value)
        self._reset.setEnabled(self.source.value != OWN)
        self.origin.setText("".join(origin(self.source.value)))
        self.rows.show_listing(self.listing)
        for key, field in self.fields.items():
            if not (field.hasFocus() and field.isModified()):
                value = getattr(self.listing, key)
                field.setText(self._terms[key].write(value) if value else "")
                field.setCursorPosition(0)
                restyle(field, "wrong", False)
        if not self.listing.rows:
            self.tabs.setCurrentWidget(self.rows)

    def _read_again(self) -> None:
        self._read_for = None
        self.follow()

    def present(
        self, headline: str, tables: Sequence[Table], notes: Sequence[str], error: object = ""
    ) -> None:
        said = origin(self.source.value)
        self.tables = [tables[0].noting([*said, *tables[0].notes]), *tables[1:]] if tables else ()
        self.headline.setText(headline)
        self.settle(error, [*self._remark.splitlines(), *notes])

    def _remark_on(self, text: str) -> None:
        """It outlasts the figures that are on their way."""
        self._remark = text if self.is_stale else ""
        self.banner.say(text)

    def change(self, **changes: Any) -> None:
        """Store new rows or terms. None restores a term's default."""
        terms = {key: v for key, v in (dict(self.listing) | changes).items() if v is not None}
        new = self._kind.of(terms)
        self.desk.require_writable()
        change_listing(self.desk.book, self.source.value, self.listing, new)
        self.listing, self._remark = new, ""
        self._read_again()

    def _enter(self, key: str) -> None:
        field = self.fields[key]
        if not field.isModified():
            return
        field.setModified(False)
        try:
            text = field.text().strip()
            self.change(**{key: typed_value(key, self._terms[key].read, text) if text else None})
        except InputError as error:
            restyle(field, "wrong", True)
            self._refusal = error
            self.follow()

    def open_file(self, path: Path | None = None) -> None:
        if not (path := path or file_to_open(self, "Import a list")):
            return
        with telling(self):
            read = read_waiting(self, path, partial(read_listing, self._kind, path))
            if read is None:
                return
            rows, book, preview = read[0].value, self.desk.book, Grid()
            preview.show_table(listing_table(self._kind.of({"rows": rows})))
            how = Chooser([("replace", "Replace the book's list"), ("add", "Add to it")], width=24)

            def store() -> None:
                self.desk.require_writable()
                with book.writing():
                    own = listing_named(book, self._kind, OWN)
                    save_listing(book, own.but(rows=own.rows * (how.value == "add") + rows))
                self.source.choose(OWN)
                self._read_again()

            confirm_import(self, "Import a list", preview, store, read[0].warnings, {"Rows": how})

    def save_file(self) -> None:
        listing = self.listing
        save_as(self, "Export", self.rows.table.title, lambda path: write_listing(path, listing))

    def reset(self) -> None:
        with telling(self):
            self.desk.require_writable()
            drop_listing(self.desk.book, self._kind, self.source.value)
            self._read_again()

    def export(self) -> None:
        export_report(self, self.tables[0].title if self.tables else "", self.tables)
