"""Views of what the book keeps apart from the market. A quote that moves changes nothing here."""

from collections.abc import Mapping
from datetime import date

import numpy as np
from PySide6.QtWidgets import QSplitter, QWidget

from models.errors import InputError
from pricing.dates.days import day_number
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.widgets.chart import Line


class KeptView(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        desk.pending.disconnect(self.wait)
        desk.changed.disconnect(self.follow)
        desk.opened.connect(self.follow)
        desk.days_changed.connect(self.follow)

    def follow(self, *_: object) -> None:
        self.wait()
        if self.isVisible() and self._exposed:
            try:
                self.refresh()
            except InputError as error:
                self.fail(error)

    def settle(self, error: object = "", notes: list[str] | None = None) -> None:
        self._dimmer.stop()
        self.is_stale = False
        self.banner.say(error, notes or [])
        self._dim(False)


def side_by_side(left: QWidget, right: QWidget, share: int = 62) -> QSplitter:
    """The left one starts with this `share` of the width, in %."""
    both = QSplitter(childrenCollapsible=False)
    both.addWidget(left)
    both.addWidget(right)
    both.setSizes([10 * share, 10 * (100 - share)])
    return both


def line_of(name: str, values: Mapping[date, float]) -> Line:
    days = np.array([day_number(day) for day in values], dtype=float)
    # A lone value draws no line, so it is marked.
    return Line(name, days, np.array(list(values.values())), [0] if len(values) == 1 else [])
