"""The main window: docked panes and the status line."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QTabWidget,
    QToolBar,
    QWidget,
)

from models.conventions import Conventions
from storage.book.database import BookFile
from storage.home import home
from storage.samples import Sample
from ui.desktop.books import open_own_book, open_sample
from ui.desktop.catalogue import PANES, pane_of
from ui.desktop.desk import Desk
from ui.desktop.language import apply_display, saved_display
from ui.desktop.menus import Menus
from ui.desktop.panes.blotter import BlotterPane
from ui.desktop.panes.fixings import FixingsPane
from ui.desktop.panes.history_views import PnlView
from ui.desktop.panes.pane import Pane
from ui.desktop.panes.quotes import QuotesPane
from ui.desktop.panes.tabbed import TabbedPane
from ui.desktop.status import StatusLine
from ui.desktop.theme import THEMES, apply_theme
from ui.desktop.tickets.frame import Ticket
from ui.desktop.tickets.kinds import KINDS, kind_for
from ui.desktop.tickets.quoting import Opening, trade_of
from ui.desktop.widgets.basics import button, label, row, shrinking
from ui.desktop.widgets.dialogs import BOOK_FILES, file_to_open, file_to_save, tell, telling
from ui.desktop.workspaces import Workspaces
from ui.reports.display import chosen, shown

_View = TypeVar("_View", bound=Pane)


def saved_preferences() -> QSettings:
    return QSettings(str(home() / "window.ini"), QSettings.Format.IniFormat)


class Window(QMainWindow):
    def __init__(self, book: BookFile, conventions: Conventions) -> None:
        self.saved = saved_preferences()
        theme = self.saved.value("theme")
        apply_theme(str(theme) if theme in THEMES else THEMES[0])
        apply_display(saved_display(self.saved))
        super().__init__()
        # Set when the window closes only to open again, as in another language.
        self.reopens = False
        self._conventions = conventions
        self.desk = desk = Desk(book, conventions, self)
        self.panes = {name: TabbedPane(desk, place.views) for name, place in PANES.items()}
        self.setDockNestingEnabled(True)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.docks = {name: self._dock(name, pane) for name, pane in self.panes.items()}
        self.workspaces = Workspaces(self, self.docks, self.saved)
        self.menus = Menus(self)
        self.switcher = self.menus.switcher
        self._build_past_bar()
        self.status = StatusLine(desk)
        self.setStatusBar(self.status)

        desk.ticket_wanted.connect(self.show_tickets)
        desk.explain_wanted.connect(self._explain)
        desk.view_wanted.connect(self.show_view)
        desk.failed.connect(partial(tell, self))
        desk.opened.connect(self._name_book)
        desk.pending.connect(self._show_past)
        self._name_book()
        geometry = self.saved.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(self.screen().availableSize().boundedTo(QSize(1920, 1080)))
        self.workspaces.restore()
        self.fit_titles()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.workspaces.shown()

    def _dock(self, name: str, pane: Pane) -> QDockWidget:
        dock = QDockWidget(shown(PANES[name].title), self)
        dock.setObjectName(name)
        dock.setWidget(pane)
        dock.visibilityChanged.connect(pane.set_exposed)
        dock.visibilityChanged.connect(self._fit_titles_soon)
        return dock

    def _fit_titles_soon(self) -> None:
        QTimer.singleShot(0, self, self.fit_titles)

    def fit_titles(self) -> None:
        """A pane in a tab needs no title bar as well, unless panes are being arranged."""
        # A saved layout remembers whether this bar was up.
        self._show_past()
        for dock in self.docks.values():
            tabbed = any(not other.isHidden() for other in self.tabifiedDockWidgets(dock))
            bare, old = tabbed and not self.menus.arranging.isChecked(), dock.titleBarWidget()
            if bare != (old is not None):
                dock.setTitleBarWidget(QWidget() if bare else None)  # type: ignore[arg-type]
                if old is not None:
                    old.deleteLater()

    def _build_past_bar(self) -> None:
        self.past_bar, self.past_note = QToolBar(self, movable=False), shrinking(label(role="note"))
        self.past_bar.setObjectName("past")
        self.past_bar.toggleViewAction().setVisible(False)
        holder = QWidget()
        revalue = button("Revalue", self._revalue, "Value this day again, and show any difference")
        leave = button("Back to the live book", self.desk.leave_day, role="primary")
        row(self.past_note, revalue, leave, owner=holder).setStretch(0, 1)
        self.past_bar.addWidget(holder)
        self.addToolBar(self.past_bar)

    def _show_past(self) -> None:
        past = self.desk.past
        self.past_bar.setVisible(past is not None)
        if past:
            self.past_note.setText(
                f"Read-only: {past.date} as it was stored. The blotter and the book's total are the"
                " stored figures; other panes work from the stored inputs."
            )

    def _revalue(self) -> None:
        if past := self.desk.past:
            self.view("P&L", PnlView).shown.choose("revalued")
            self._explain(past.date)

    def _explain(self, day: date) -> None:
        self.view("P&L", PnlView).explain_day(day)
        self.show_view("P&L")

    def view(self, title: str, kind: type[_View] = Pane) -> _View:  # type: ignore[assignment]
        """The view with this title, which is made now if it has not been shown."""
        view = self.panes[pane_of(title)].view(title)
        assert isinstance(view, kind)
        return view

    def show_view(self, title: str) -> Pane:
        view = self.panes[name := pane_of(title)].show_view(title)
        self.show_pane(name)
        return view

    @property
    def quotes(self) -> QuotesPane:
        return self.view("Quotes", QuotesPane)

    @property
    def fixings(self) -> FixingsPane:
        return self.view("Fixings", FixingsPane)

    @property
    def blotter(self) -> BlotterPane:
        return self.view("Blotter", BlotterPane)

    def ticket(self, name: str) -> Ticket:
        return self.view(next(kind.title for kind in KINDS if kind.name == name), Ticket)

    def _name_book(self) -> None:
        name = shown("Sample book") if self.desk.is_sample else self.desk.book.path.stem
        self.setWindowTitle(f"{name} – Pizarra")
        self.saved.setValue("book", str(self.desk.book.path.resolve()))

    def set_theme(self, theme: str) -> None:
        self.saved.setValue("theme", theme)
        apply_theme(theme)
        self.desk.update()

    def set_display(self, key: str, value: str) -> None:
        """Every label is made anew, so the window closes and opens again. Drafts are kept."""
        self.saved.setValue(key, value)
        if saved_display(self.saved) != chosen():
            self.reopens = True
            self.close()

    def next_pane(self, step: int) -> None:
        names = [name for name, dock in self.docks.items() if not dock.isHidden()]
        within = (
            n for n, name in enumerate(names) if self.docks[name].isAncestorOf(self.focusWidget())
        )
        if names:
            self.show_pane(names[(next(within, -1) + step) % len(names)])

    def show_pane(self, name: str) -> None:
        dock = self.docks[name]
        dock.show()
        dock.raise_()
        pane = self.panes[name]
        pane.refresh()
        pane.setFocus()
        if (focused := self.focusWidget()) and focused.focusPolicy() == Qt.FocusPolicy.NoFocus:
            focused.focusNextChild()

    def show_ticket(self, name: str) -> Ticket:
        ticket = self.ticket(name)
        self.show_view(ticket.kind.title)
        return ticket

    def show_preset(self, kind: str, name: str) -> None:
        presets = self.show_ticket(kind).presets
        presets.choose(name)
        presets.activated.emit(presets.currentIndex())

    def show_tickets(self, openings: Sequence[Opening]) -> None:
        by_kind: dict[str, list[Opening]] = {}
        for each in openings:
            kind = kind_for(trade_of(each), self.desk.inputs.conventions)
            by_kind.setdefault(kind.name, []).append(each)
        for name, its in reversed(by_kind.items()):
            self.ticket(name).show_trades(its)
            self.show_ticket(name)

    def type_a_deal(self) -> None:
        """Go to the quick-entry line of the ticket in view."""
        in_view = (
            t.kind.name for t in self.findChildren(Ticket) if not t.visibleRegion().isEmpty()
        )
        self.show_ticket(next(in_view, KINDS[0].name)).line.selectAll()

    def new_book(self) -> None:
        if path := file_to_save(self, "New book", "book", BOOK_FILES):
            self.open_book(path, create=True)

    def own_book(self) -> None:
        """The user's own book in its usual place, made if it is new."""
        with telling(self):
            self.desk.open(open_own_book())
            self.show_view("Quotes")

    def open_book(self, path: Path | None = None, create: bool = False) -> None:
        if path := path or file_to_open(self, "Open a book", BOOK_FILES):
            with telling(self):
                self.desk.open(BookFile(path, create))

    def open_sample(self, sample: Sample) -> None:
        with telling(self):
            self.desk.open(open_sample(sample, self._conventions))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.workspaces.save()
        self.saved.setValue("geometry", self.saveGeometry())
        self.saved.sync()
        self.desk.close()
        super().closeEvent(event)
