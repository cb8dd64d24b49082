"""Where the panes sit. Each workspace keeps whatever the user makes of it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from PySide6.QtCore import QByteArray, QSettings, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow

# Raise it when the panes change, so that a saved layout cannot hide a new one.
_VERSION = 3


# Columns with their widths in %; in each, places with their heights; in each, panes as tabs.
Layout = Sequence[tuple[int, Sequence[tuple[int, Sequence[str]]]]]

# Stands for every pane that no workspace names: the tickets, and any added later.
_OTHERS = "*"
_TICKETS = ("swaps", _OTHERS)
_MARKET = 28, ((54, ("quotes",)), (46, ("curves",)))
WORKSPACES: Mapping[str, Layout] = {
    "Trading": (
        _MARKET,
        (72, ((58, _TICKETS), (42, ("blotter", "risk", "counterparties", "history")))),
    ),
    "Structuring": (_MARKET, (72, ((100, _TICKETS),))),
    "Review": (_MARKET, (72, ((48, ("blotter",)), (52, ("risk", "counterparties", "history"))))),
}
_NAMED = {
    name for each in WORKSPACES.values() for _, places in each for _, its in places for name in its
}


class Workspaces:
    def __init__(
        self, window: QMainWindow, docks: Mapping[str, QDockWidget], saved: QSettings
    ) -> None:
        self._window, self._docks, self._saved = window, docks, saved
        self._was_shown = False
        name = str(saved.value("workspace", ""))
        self.current = name if name in WORKSPACES else next(iter(WORKSPACES))

    def save(self) -> None:
        self._saved.setValue("workspace", self.current)
        self._saved.setValue(f"layouts/{self.current}", self._window.saveState(_VERSION))

    def switch(self, name: str) -> None:
        self.save()
        self.current = name
        self.restore()

    def restore(self) -> None:
        if not self._restored():
            self.reset()

    def _restored(self) -> bool:
        state = self._saved.value(f"layouts/{self.current}")
        return isinstance(state, QByteArray) and self._window.restoreState(state, _VERSION)

    def reset(self) -> None:
        window, layout, docks = self._window, WORKSPACES[self.current], self._docks
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        for dock in docks.values():
            dock.setFloating(False)
            window.removeDockWidget(dock)

        columns = [[docks[panes[0]] for _, panes in places] for _, places in layout]
        for column in columns:
            window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, column[0], across)
            column[0].show()
        for above, below in (pair for column in columns for pair in pairwise(column)):
            window.splitDockWidget(above, below, down)
            below.show()
        hosts = {name: panes[0] for _, places in layout for _, panes in places for name in panes}
        if host := hosts.get(_OTHERS):
            hosts |= {name: host for name in docks if name not in _NAMED}
        for name, dock in docks.items():
            if hosts.get(name) != name:
                # A pane that the workspace leaves out waits, hidden, behind its largest one.
                window.tabifyDockWidget(
                    docks[hosts[name]] if name in hosts else columns[-1][0], dock
                )
                dock.setVisible(name in hosts)
        for column in columns:
            for dock in column:
                dock.raise_()
        self._share_out()
        if window.isVisible():
            QTimer.singleShot(0, window, self._share_out)

    def shown(self) -> None:
        """Sizes hold only once the window is on screen, with its panes laid out."""
        if not self._was_shown:
            self._was_shown = True
            QTimer.singleShot(0, self._window, self._size_again)

    def _size_again(self) -> None:
        if not self._restored():
            self._share_out()

    def _share_out(self) -> None:
        window, layout, docks = self._window, WORKSPACES[self.current], self._docks
        for _, places in layout:
            column = [docks[panes[0]] for _, panes in places]
            heights = [window.height() * share // 100 for share, _ in places]
            window.resizeDocks(column, heights, Qt.Orientation.Vertical)
        tops = [docks[places[0][1][0]] for _, places in layout]
        widths = [window.width() * share // 100 for share, _ in layout]
        window.resizeDocks(tops, widths, Qt.Orientation.Horizontal)
