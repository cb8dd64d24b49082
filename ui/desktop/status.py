"""The status line: which market is on show, the latest news, long work, and the book's total."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from ui.desktop.desk import Desk
from ui.desktop.widgets.basics import button, label, restyle, shrinking
from ui.reports.table import number

_GAP = "  ·  "


class StatusLine(QStatusBar):
    def __init__(self, desk: Desk) -> None:
        super().__init__(sizeGripEnabled=False)
        self._desk = desk
        self.market_name, self.news = label(), shrinking(label(role="heading"))
        self.total = label(tip="The whole book, and its change if all rates rise by 1 bp")
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setMaximumSize(120, 10)
        self.stop = button("Cancel", desk.long_engine.cancel)
        self._late = QTimer(self, singleShot=True, interval=400)
        self._late.timeout.connect(partial(self._show_busy, True))
        self.addWidget(self.market_name)
        self.addWidget(self.news, 1)
        for widget in (self.progress, self.stop, self.total):
            self.addPermanentWidget(widget)
        self._show_busy(False)
        desk.told.connect(self._tell)
        desk.opened.connect(self.news.clear)
        desk.changed.connect(self._show)
        desk.pending.connect(self._dim)
        desk.long_engine.progressed.connect(self._show_progress)

    def _tell(self, news: str) -> None:
        self.news.setText(news)

    def _dim(self) -> None:
        restyle(self.total, "stale", True)

    def _show_busy(self, busy: bool) -> None:
        self.progress.setVisible(busy)
        self.stop.setVisible(busy)

    def _show_progress(self, share: float) -> None:
        """Only for work that lasts long enough to notice."""
        self.progress.setValue(int(100 * share))
        if share >= 1:
            self._late.stop()
            self._show_busy(False)
        elif not self._late.isActive():
            self._late.start()

    def _show(self) -> None:
        desk, state = self._desk, self._desk.state
        quotes, settings = desk.inputs.quotes, desk.inputs.settings
        is_wrong = bool(desk.problem and desk.market)
        name = f"Market of {quotes.date}"
        parts = {
            f"{quotes.label} market of {quotes.date}" if quotes.label else name: True,
            f"{settings.side}, {settings.interpolation}": True,
            "Read-only": desk.is_read_only,
            "estimated fixings": desk.inputs.fixings.has_estimates,
            "Stale": is_wrong,
        }
        self.market_name.setText(_GAP.join(part for part, applies in parts.items() if applies))
        restyle(self.market_name, "role", "wrong" if is_wrong else "")
        figures = []
        if totals := state and state.totals:
            places = min(desk.inputs.conventions.currencies[totals.currency].decimals, 2)
            npv, dv01 = number(totals.value, places), number(totals.dv01, places)
            figures = [f"Book {totals.currency} {npv}", f"DV01 {dv01}"]
            figures += [f"{totals.left_out:,} left out"] * bool(totals.left_out)
        self.total.setText(_GAP.join(figures))
        restyle(self.total, "stale", desk.is_stale)
