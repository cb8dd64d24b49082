"""The command palette: every menu entry, view and standard deal, found by a few typed letters."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from ui.desktop.catalogue import PANES
from ui.desktop.tickets.kinds import KINDS
from ui.desktop.widgets.basics import LineEdit, stack
from ui.desktop.widgets.grid import Grid
from ui.reports.display import shown
from ui.reports.table import Table, texts

if TYPE_CHECKING:
    from ui.desktop.window import Window

_MOVES = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class Command(NamedTuple):
    # In the user's language.
    name: str
    place: str
    act: Callable[[], object]
    keys: str = ""


def commands_of(window: "Window") -> Iterator[Command]:
    for place in PANES.values():
        for title in place.views:
            yield Command(shown(title), shown(place.title), partial(window.show_view, title))
    for menu in window.menuBar().findChildren(QMenu):
        for entry in menu.actions():
            if entry.isEnabled() and entry.text() and not entry.menu():
                keys = entry.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
                yield Command(_plain(entry.text()), _plain(menu.title()), entry.trigger, keys)
    for kind in KINDS:
        for name in kind.presets:
            yield Command(
                shown(name), shown(kind.title), partial(window.show_preset, kind.name, name)
            )


def _plain(text: str) -> str:
    """Without the mark before a menu's key."""
    return "&".join(part.replace("&", "") for part in text.split("&&"))


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def matching(commands: Sequence[Command], typed: str) -> list[Command]:
    """Those that have every word, whatever its accents. The closest names come first."""
    words = _folded(typed).split()
    found = [c for c in commands if all(w in _folded(f"{c.name} {c.place}") for w in words)]
    line = " ".join(words)
    return sorted(
        found, key=lambda c: (_folded(c.name) != line, not _folded(c.name).startswith(line))
    )


class Palette(QDialog):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self.setWindowTitle(shown("Find a command"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._window = window
        self._commands = self._found = list(commands_of(window))
        self.line = LineEdit(placeholderText="Type part of a command, a view or a deal")
        self.grid = Grid("Nothing has these words.", by_rows=True)
        self.grid.setSortingEnabled(False)
        self.grid.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.grid.horizontalHeader().hide()
        self.grid.horizontalHeader().setStretchLastSection(True)
        stack(self.line, self.grid, owner=self, margin=6)
        self.resize(600, 360)
        self.line.installEventFilter(self)
        self.line.textChanged.connect(self._narrow)
        self.line.returnPressed.connect(lambda: self._run(self.grid.currentIndex().row()))
        self.grid.opened.connect(self._run)
        self._narrow("")

    def _narrow(self, typed: str) -> None:
        self._found = found = matching(self._commands, typed)
        columns = [
            texts(key, key, [getattr(c, key) for c in found]) for key in ("name", "place", "keys")
        ]
        self.grid.show_table(Table("", columns))
        self.grid.selectRow(0)

    def _run(self, row: int) -> None:
        if 0 <= row < len(self._found):
            self.accept()
            # Afterwards, since a command that waits would see this dialog deleted under it.
            QTimer.singleShot(0, self._window, self._found[row].act)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in _MOVES:
            return QApplication.sendEvent(self.grid, event)
        return False
