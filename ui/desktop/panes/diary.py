"""The History pane: stored days, the P&L between any two, and the diary."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QTabWidget

from pricing.history.diary import diary
from storage.book.trades import unwinds_from
from ui.desktop.desk import Desk
from ui.desktop.panes.history_views import DaysView, PnlView
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.widgets.basics import Chooser, label, row, shrinking, stack
from ui.reports.life import diary_table
from ui.reports.table import Table

_HORIZONS = [
    ("7", "Next 7 days"),
    ("30", "Next 30 days"),
    ("90", "Next 90 days"),
    ("366", "Next year"),
]


class DiaryView(TablePane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, self._diary, "Nothing fixes or pays in these days.", long=True)
        self.horizon = Chooser(_HORIZONS, width=11)
        self.horizon.choose("30")
        about = shrinking(
            label("Netted by counterparty and currency. Overnight fixings are left out.", "dim")
        )
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.box.insertLayout(0, head := row(self.horizon, about))
        head.setStretch(1, 1)
        self.horizon.currentIndexChanged.connect(self.follow)

    def _diary(self) -> Callable[[], Table] | None:
        desk, days = self.desk, int(self.horizon.value)
        if desk.risk is None:
            return None
        valuation = desk.risk.valuation
        unwinds = unwinds_from(desk.book, valuation.market.date)
        if desk.past:
            held = {record.id: record.version for record in desk.past.records}
            unwinds = [each for each in unwinds if each.version <= held.get(each.id, 0)]
        return lambda: diary_table(diary(valuation, days, unwinds), valuation)


class HistoryPane(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.days, self.pnl, self.diary = DaysView(desk), PnlView(desk), DiaryView(desk)
        self.views = {"Stored days": self.days, "P&L": self.pnl, "Diary": self.diary}
        self.tabs = QTabWidget()
        for title, view in self.views.items():
            self.tabs.addTab(view, title.replace("&", "&&"))
        stack(self.tabs, owner=self, margin=2)
        self.days.explain_wanted.connect(self.pnl.explain_day)
        self.days.explain_wanted.connect(partial(self.show_view, "P&L"))

    def show_view(self, title: str, *_: object) -> None:
        self.tabs.setCurrentWidget(self.views[title])

    def refresh(self) -> None:
        self.is_stale = False
