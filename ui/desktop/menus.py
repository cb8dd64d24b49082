"""The window's menus."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QTabBar, QWidget

from storage.home import own_file
from storage.samples import SAMPLES
from ui.desktop import books
from ui.desktop.catalogue import PANES
from ui.desktop.palette import Palette
from ui.desktop.panes.fixings import FixingsPane
from ui.desktop.preferences import edit_holidays, edit_settings
from ui.desktop.theme import THEMES
from ui.desktop.widgets.basics import STRETCH, action, button, label, row
from ui.desktop.workspaces import WORKSPACES
from ui.reports.display import LANGUAGE_NAMES, NUMBER_FORMS, chosen, shown

if TYPE_CHECKING:
    from ui.desktop.window import Window


class Menus:
    def __init__(self, window: "Window") -> None:
        self._window, bar = window, window.menuBar()
        # What would change the book or its market, and so is off on a past day.
        self._writers: list[QAction] = []
        self._file(bar.addMenu(shown("&File")))
        self._market(bar.addMenu(shown("&Market")))
        self._book(bar.addMenu(shown("&Book")))
        self._view(bar.addMenu(shown("&View")))
        self._corner()
        window.desk.pending.connect(self._enable)
        window.desk.opened.connect(self._mark_sample)

    def _corner(self) -> None:
        window, corner = self._window, QWidget(self._window)
        tip = "Its quotes and trades are made up, or belong to a past day. Do not deal on them"
        self.sample_mark = label("Sample book", "slim", tip)
        self.own_book = button(
            "", window.own_book, "A book of your own, apart from the sample", "slim"
        )
        row(STRETCH, self.sample_mark, self.own_book, self.switcher, owner=corner)
        self._mark_sample()
        window.menuBar().setCornerWidget(corner)

    def _mark_sample(self) -> None:
        started = own_file(books.OWN_BOOK) is not None
        self.own_book.setText("Go to my book" if started else "Start my own book")
        for widget in (self.sample_mark, self.own_book):
            widget.setVisible(self._window.desk.is_sample)
        if corner := self._window.menuBar().cornerWidget():
            # The bar places its corner only when it is set.
            self._window.menuBar().setCornerWidget(corner)

    def _enable(self) -> None:
        for entry in self._writers:
            entry.setEnabled(not self._window.desk.is_read_only)

    def _on_fixings(self, act: Callable[[FixingsPane], None]) -> Callable[[], None]:
        """The pane is not made until it is needed."""
        return lambda: act(self._window.fixings)

    def _file(self, menu: QMenu) -> None:
        window, quotes = self._window, self._window.quotes
        action(menu, "&My own book", window.own_book)
        action(menu, "&New book…", window.new_book, "Ctrl+N")
        action(menu, "Open &book…", window.open_book, "Ctrl+Shift+O")
        for sample in SAMPLES.values():
            action(menu, f"Sample: {sample.title}", partial(window.open_sample, sample))
        menu.addSeparator()
        self._writers += [
            action(menu, "&Open quotes…", quotes.open_file, "Ctrl+O"),
            action(menu, "&Watch a quote file…", quotes.watch_file),
        ]
        unwatch = action(menu, "Stop watching", quotes.watcher.stop)
        menu.aboutToShow.connect(lambda: unwatch.setEnabled(quotes.watcher.path is not None))
        self._writers += [
            action(menu, "Import &fixings…", self._on_fixings(FixingsPane.open_file)),
            action(menu, "Import &trades…", window.blotter.files.import_file, "Ctrl+I"),
        ]
        menu.addSeparator()
        action(menu, "Export quotes…", quotes.export)
        action(menu, "Export fixings…", self._on_fixings(FixingsPane.export))
        action(menu, "Export trades…", window.blotter.export_trades)
        menu.addSeparator()
        action(menu, "Back &up the book…", partial(books.back_up, window, window.desk))
        self._writers.append(
            action(menu, "&Restore a backup…", partial(books.restore, window, window.desk))
        )
        menu.addSeparator()
        action(menu, "&Quit", window.close, "Ctrl+Q")

    def _market(self, menu: QMenu) -> None:
        window, desk = self._window, self._window.desk
        for made, keys in (
            (desk.undo.createUndoAction(window), QKeySequence.StandardKey.Undo),
            (desk.undo.createRedoAction(window), QKeySequence.StandardKey.Redo),
        ):
            made.setShortcuts(keys)
            menu.addAction(made)
        menu.addSeparator()
        self._writers += [
            action(menu, "&Settings…", partial(edit_settings, window, desk), "Ctrl+,"),
            action(menu, "&Holidays…", partial(edit_holidays, window, desk)),
            action(menu, "UF from the &CPI…", self._on_fixings(FixingsPane.extend_uf)),
            action(menu, "&Estimate missing fixings", desk.estimate_fixings),
        ]

    def _book(self, menu: QMenu) -> None:
        window = self._window
        action(menu, "&Type a deal", window.type_a_deal, "Ctrl+L")
        self._writers.append(action(menu, "&Store the day", window.desk.store_day, "Ctrl+Shift+S"))
        for title in ("Stored days", "P&L", "Diary"):
            menu.addAction(shown(title).replace("&", "&&"), partial(window.show_view, title))
        menu.addSeparator()
        menu.addActions(window.blotter.changes)

    def _view(self, menu: QMenu) -> None:
        window, workspaces = self._window, self._window.workspaces
        action(menu, "&Find a command…", lambda: Palette(window).open(), "Ctrl+K")
        action(menu, "Next pane", partial(window.next_pane, 1), "F6")
        action(menu, "Previous pane", partial(window.next_pane, -1), "Shift+F6")
        menu.addSeparator()
        self.switcher = QTabBar()
        self.switcher.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for place, name in enumerate(WORKSPACES):
            self.switcher.addTab(shown(name))
            action(menu, name, partial(self.switcher.setCurrentIndex, place), f"Ctrl+{place + 1}")
        self.switcher.setCurrentIndex(list(WORKSPACES).index(workspaces.current))
        self.switcher.currentChanged.connect(lambda at: workspaces.switch(list(WORKSPACES)[at]))
        self.arranging = action(menu, "&Arrange panes", window.fit_titles)
        self.arranging.setCheckable(True)
        action(menu, "&Reset this layout", workspaces.reset)
        menu.addSeparator()
        for place, (name, pane) in enumerate(PANES.items(), 1):
            action(menu, pane.title, partial(window.show_pane, name), f"Alt+{place % 10}")
        menu.addSeparator()
        for theme in THEMES:
            action(menu, f"{theme.capitalize()} theme", partial(window.set_theme, theme))
        # Named in both, so that it is found from either.
        languages = menu.addMenu(shown("Language / Idioma"))
        for key, choices in (("language", LANGUAGE_NAMES), ("numbers", NUMBER_FORMS)):
            for value, name in choices.items():
                entry = languages.addAction(name, partial(window.set_display, key, value))
                entry.setCheckable(True)
                entry.setChecked(getattr(chosen(), key) == value)
                entry.setEnabled(not entry.isChecked())
            languages.addSeparator()
