"""The window's menus."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QTabBar

from storage.samples import SAMPLES
from ui.desktop import books
from ui.desktop.catalogue import PANES
from ui.desktop.panes.fixings import FixingsPane
from ui.desktop.preferences import edit_holidays, edit_settings
from ui.desktop.theme import THEMES
from ui.desktop.widgets.basics import action
from ui.desktop.workspaces import WORKSPACES

if TYPE_CHECKING:
    from ui.desktop.window import Window


class Menus:
    def __init__(self, window: "Window") -> None:
        self._window, bar = window, window.menuBar()
        # What would change the book or its market, and so is off on a past day.
        self._writers: list[QAction] = []
        self._file(bar.addMenu("&File"))
        self._market(bar.addMenu("&Market"))
        self._book(bar.addMenu("&Book"))
        self._view(bar.addMenu("&View"))
        window.desk.pending.connect(self._enable)

    def _enable(self) -> None:
        for entry in self._writers:
            entry.setEnabled(not self._window.desk.is_read_only)

    def _on_fixings(self, act: Callable[[FixingsPane], None]) -> Callable[[], None]:
        """The pane is not made until it is needed."""
        return lambda: act(self._window.fixings)

    def _file(self, menu: QMenu) -> None:
        window, quotes = self._window, self._window.quotes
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
        for title in PANES["history"].views:
            action(menu, title.replace("&", "&&"), partial(window.show_view, title))
        menu.addSeparator()
        menu.addActions(window.blotter.changes)

    def _view(self, menu: QMenu) -> None:
        window, workspaces = self._window, self._window.workspaces
        self.switcher = QTabBar()
        self.switcher.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for place, name in enumerate(WORKSPACES):
            self.switcher.addTab(name)
            action(menu, name, partial(self.switcher.setCurrentIndex, place), f"Ctrl+{place + 1}")
        self.switcher.setCurrentIndex(list(WORKSPACES).index(workspaces.current))
        self.switcher.currentChanged.connect(lambda at: workspaces.switch(list(WORKSPACES)[at]))
        window.menuBar().setCornerWidget(self.switcher)
        self.arranging = action(menu, "&Arrange panes", window.fit_titles)
        self.arranging.setCheckable(True)
        action(menu, "&Reset this layout", workspaces.reset)
        menu.addSeparator()
        for place, (name, dock) in enumerate(window.docks.items(), 1):
            action(menu, dock.windowTitle(), partial(window.show_pane, name), f"Alt+{place % 10}")
        menu.addSeparator()
        for theme in THEMES:
            action(menu, f"{theme.capitalize()} theme", partial(window.set_theme, theme))
