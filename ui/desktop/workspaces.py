"""Where the panes sit. Each workspace keeps whatever the user makes of it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow

# Raise it when the panes change, so that a saved layout cannot hide a new one.
_VERSION = 1


# Columns with their widths in %; in each, places with their heights; in each, panes as tabs.
Layout = Sequence[tuple[int, Sequence[tuple[int, Sequence[str]]]]]

_TICKETS = ("irs", "ccs", "forward", "future")
_MARKET = 28, ((54, ("quotes", "fixings")), (46, ("curves",)))
WORKSPACES: Mapping[str, Layout] = {
    "Trading": (_MARKET, (72, ((58, _TICKETS), (42, ("blotter", "risk"))))),
    "Structuring": (_MARKET, (72, ((100, _TICKETS),))),
    "Review": (_MARKET, (72, ((48, ("blotter",)), (52, ("risk",))))),
}


class Workspaces:
    def __init__(
        self, window: QMainWindow, docks: Mapping[str, QDockWidget], saved: QSettings
    ) -> None:
        self._window, self._docks, self._saved = window, docks, saved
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
        state = self._saved.value(f"layouts/{self.current}")
        if not (isinstance(state, QByteArray) and self._window.restoreState(state, _VERSION)):
            self.reset()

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
        for name, dock in docks.items():
            if hosts.get(name) != name:
                # A pane that the workspace leaves out waits, hidden, behind its largest one.
                window.tabifyDockWidget(
                    docks[hosts[name]] if name in hosts else columns[-1][0], dock
                )
                dock.setVisible(name in hosts)
        for column, (_, places) in zip(columns, layout, strict=True):
            window.resizeDocks(
                column, [window.height() * share // 100 for share, _ in places], down
            )
            for dock in column:
                dock.raise_()
        widths = [window.width() * share // 100 for share, _ in layout]
        window.resizeDocks([column[0] for column in columns], widths, across)
