"""The diary: what fixes and pays in the days ahead."""

from collections.abc import Callable

from pricing.history.diary import diary
from storage.book.trades import unwinds_from
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import TablePane
from ui.desktop.widgets.basics import Chooser, label, row, shrinking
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
        self.horizon = Chooser(_HORIZONS, "How far ahead to look", width=12)
        self.horizon.choose("30")
        about = shrinking(
            label("Netted by counterparty and currency. Overnight fixings are left out.", "dim")
        )
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.box.insertLayout(0, head := row(self.horizon, about))
        head.setStretch(1, 1)
        self.setTabOrder(self.horizon, self.grid)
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
