"""The Counterparties pane: exposure, credit lines, terms, and the day's collateral calls."""

from collections.abc import Callable
from typing import TypeVar

from models.errors import InputError
from pricing.counterparty.margining import Call, collateral_calls
from pricing.counterparty.planning import Study
from storage.book.counterparties import load_counterparties, replace_counterparty
from storage.book.database import BookFile
from ui.desktop.counterparties.editors import edit_counterparty
from ui.desktop.counterparties.exposure_view import ExposureView
from ui.desktop.counterparties.studies import NO_TRADES, PartiesView, studying
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.panes.tabbed import Views
from ui.desktop.widgets.basics import STRETCH, button, row, stack
from ui.desktop.widgets.dialogs import Form, telling
from ui.desktop.widgets.grid import Grid
from ui.keeping.counterparties import record_calls
from ui.keeping.exposures import Kept, by_counterparty, exposures_of
from ui.reports.counterparties import calls_table, counterparties_table
from ui.reports.exposure import summary_table
from ui.reports.table import EMPTY, Table

_Result = TypeVar("_Result")


class _PartiesTable(PartiesView[_Result]):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.grid = Grid(by_rows=True)
        self.outputs = [self.grid]

    def clear(self, why: str = "") -> None:
        self.grid.empty = why
        self.grid.show_table(EMPTY)


class LinesView(_PartiesTable[Table]):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.lay_out(self.grid)

    def work(self) -> Callable[[BookFile], Table]:
        trades = self.trades()

        def summary(study: Study, kept: Kept) -> Table:
            groups = [(kept.party(n), its) for n, its in sorted(by_counterparty(trades).items())]
            return summary_table(list(exposures_of(groups, study, gross=False)))

        return studying(self.desk, self.desk.market, summary)

    def draw(self, table: Table) -> None:
        self.grid.empty = NO_TRADES
        self.grid.show_table(table)
        self.settle(notes=list(table.notes))


class TermsView(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.grid = Grid("No counterparty is stored yet. Add one.", by_rows=True)
        self.grid.horizontalHeader().setStretchLastSection(True)
        self._names: list[str] = []
        self.grid.opened.connect(lambda at: self._edit(self._names[at]))
        foot = row(
            STRETCH,
            button(
                "Add…",
                lambda: self._edit(""),
                "A counterparty with its credit, line and agreements",
            ),
            button("Edit…", lambda: self._with_chosen(self._edit)),
            button("Remove…", lambda: self._with_chosen(self._remove)),
        )
        stack(self.grid, self.banner, foot, owner=self, margin=2)
        desk.days_changed.connect(self.follow)

    def refresh(self) -> None:
        try:
            parties = load_counterparties(self.desk.book)
        except InputError as error:
            self.fail(error)
            return
        self._names = list(parties)
        self.grid.show_table(counterparties_table(list(parties.values())))
        named = {trade.counterparty for trade in self.desk.inputs.holdings.trades}
        missing = ", ".join(sorted(named - {"", *parties}))
        self.settle()
        # Terms rest on no quotes, so they are never stale.
        self.banner.say(
            notes=[f"With trades, and no credit or terms yet: {missing}"] * bool(missing)
        )

    def _with_chosen(self, act: Callable[[str], None]) -> None:
        if len(rows := self.grid.selected()[0]):
            act(self._names[rows[0]])
        else:
            self.banner.say("Choose a counterparty first")

    def _edit(self, name: str) -> None:
        with telling(self):
            edit_counterparty(self, self.desk, name)

    def _remove(self, name: str) -> None:
        with telling(self):
            self.desk.require_writable()
            old = load_counterparties(self.desk.book).get(name)

            def remove() -> None:
                replace_counterparty(self.desk.book, old, None)
                self.desk.update()

            about = f"Remove the credit, line and agreements of {name}? Its trades stay."
            Form(self, "Remove a counterparty", {}, remove, about, "Remove").ask()


class CallsView(_PartiesTable[list[Call]]):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.record = button(
            "Record as met…", self._record, "The chosen calls, or all: their balances become held"
        )
        self.lay_out(stack(self.grid, row(STRETCH, self.record)))

    def work(self) -> Callable[[BookFile], list[Call]]:
        market, trades = self.desk.market, self.trades()
        assert market is not None
        return lambda book: collateral_calls([*load_counterparties(book).values()], trades, market)

    def clear(self, why: str = "") -> None:
        super().clear(why)
        self.record.setEnabled(False)

    def draw(self, calls: list[Call]) -> None:
        table = calls_table(calls, self.desk.inputs.conventions) if calls else EMPTY
        self.grid.empty = "No counterparty has a collateral agreement. Add one in Agreements."
        self.grid.show_table(table)
        self.settle(notes=list(table.notes))
        due = any(call.amount and not call.error for call in calls)
        self.record.setEnabled(due and not (self.desk.is_stale or self.desk.is_read_only))

    def _record(self) -> None:
        calls = self.result or []
        chosen = [calls[at] for at in self.grid.selected()[0]] or calls
        names = ", ".join(dict.fromkeys(c.counterparty for c in chosen if c.amount and not c.error))

        def record() -> None:
            record_calls(self.desk.book, chosen)
            self.desk.update()

        if names and not self.is_stale:
            about = f"Take the margin as moved, for: {names}"
            Form(self, "Record collateral calls", {}, record, about, "Record").ask()


VIEWS: Views = {
    "Exposure": ExposureView,
    "Credit lines": LinesView,
    "Agreements": TermsView,
    "Collateral calls": CallsView,
}
