"""The Curves pane: charts of the market, and the table behind each."""

from datetime import date

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QStackedWidget

from models.errors import InputError
from pricing.curves.market import Market, build_market
from storage.book.markets import load_quotes, quote_dates
from ui.desktop.desk import Desk
from ui.desktop.panes.curve_views import VIEWS, Drawing, draw_all
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.widgets.basics import Button, Chooser, row, stack, tipped
from ui.desktop.widgets.chart import LineChart
from ui.desktop.widgets.grid import Grid
from ui.reports.display import shown
from ui.reports.table import EMPTY

_AT_FIRST = 4


class CurvesPane(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.view = Chooser([(title, title) for title in VIEWS], "What to show", width=11)
        self.subject = Chooser(tip="The pair, instrument or currency", width=5)
        self.subject.hide()
        self.picker = tipped(
            Button("Curves  "), "The curves to draw. X@Y is currency X under collateral in Y"
        )
        self.picker.setMenu(QMenu(self.picker))
        self.earlier = Chooser(tip="Draw a stored day beside this one", width=7)
        self.as_table = tipped(Button("Table"), "The figures behind the chart")
        self.as_table.setCheckable(True)
        self.chart, self.grid, self._pages = LineChart(), Grid(), QStackedWidget()
        self._pages.addWidget(self.chart)
        self._pages.addWidget(self.grid)
        self.outputs = [self.chart, self.grid]
        # None until the user picks: then the first few fitted curves are drawn.
        self.picked: list[str] | None = None
        self._earlier: Market | None = None
        head = row(self.view, self.subject, self.picker, self.earlier, self.as_table)
        head.setStretch(0, 1)
        stack(head, self._pages, self.banner, owner=self, margin=2).setStretch(1, 1)
        for chooser in (self.view, self.subject, self.earlier):
            chooser.currentIndexChanged.connect(self.follow)
        self.as_table.toggled.connect(self.follow)
        self.picker.menu().aboutToShow.connect(self._fill_picker)
        self.picker.menu().triggered.connect(self._toggle)

    def _chosen(self, market: Market) -> list[str]:
        offered = VIEWS[self.view.value].subjects(market)
        if not VIEWS[self.view.value].several:
            self.subject.offer(offered)
            return [self.subject.value] if offered else []
        usual = sorted(
            market.curves,
            key=lambda name: not name.startswith("CL") or name[4:].startswith(("TAB", "FUND")),
        )
        first = [name for name in usual if not name[4:].startswith(("TAB", "FUND"))][:_AT_FIRST]
        return [name for name in self.picked or () if name in offered] or first or offered[:1]

    def _fill_picker(self) -> None:
        menu, market = self.picker.menu(), self.desk.market
        menu.clear()
        if market is None:
            return
        chosen, others = self._chosen(market), {}
        for name in VIEWS[self.view.value].subjects(market):
            owner = menu
            if name not in market.curves:
                code = name.partition("@")[0]
                if code not in others:
                    others[code] = menu.addMenu(shown(f"{code} under other collateral"))
                owner = others[code]
            entry = owner.addAction(name)
            entry.setCheckable(True)
            entry.setChecked(name in chosen)

    def _toggle(self, entry: QAction) -> None:
        if market := self.desk.market:
            kept = [name for name in self._chosen(market) if name != entry.text()]
            self.picked = kept + [entry.text()] * entry.isChecked()
            self.follow()

    def refresh(self) -> None:
        view, market, inputs = VIEWS[self.view.value], self.desk.market, self.desk.inputs
        self.subject.setVisible(not view.several)
        self.picker.setVisible(view.several)
        self.as_table.setEnabled(view.has_chart)
        self._pages.setCurrentIndex(int(self.as_table.isChecked() or not view.has_chart))
        others = [
            str(day) for day in reversed(quote_dates(self.desk.book)) if day != inputs.quotes.date
        ]
        self.earlier.offer([("", "One day"), *others])
        subjects = self._chosen(market) if market else []
        if market is None or not subjects:
            self.ask(
                lambda: Drawing(
                    [],
                    EMPTY.noting(
                        ["This market has nothing for this view." if market else NO_MARKET]
                    ),
                ),
                self._show,
            )
            return
        quotes = (
            load_quotes(self.desk.book, date.fromisoformat(self.earlier.value))
            if self.earlier.value
            else None
        )

        def work() -> Drawing:
            if quotes is None:
                return draw_all(view, subjects, [market])
            self._earlier = build_market(
                quotes, inputs.conventions, inputs.fixings, inputs.settings, self._earlier
            )
            return draw_all(view, subjects, [market, self._earlier])

        self.ask(work, self._show)

    def _show(self, drawing: Drawing) -> None:
        today = self.desk.market.context.today if self.desk.market else 0
        self.chart.show_lines(drawing.lines, today, drawing.caption, drawing.decimals)
        self.grid.show_table(drawing.table)
        self.settle(notes=list(drawing.table.notes))

    def fail(self, error: InputError) -> None:
        self._show(Drawing([], EMPTY))
        self.settle(error)
