"""Simulations for the window's long thread, and a line of text that follows one."""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from PySide6.QtCore import QTimer

from models.errors import InputError
from models.trades import Trade
from pricing.counterparty.charges import Change, NotSimulatedError, charge_of
from pricing.counterparty.planning import Study
from pricing.curves.market import Market
from storage.book.counterparties import load_assumptions, load_counterparties
from storage.book.database import BookFile
from storage.book.quote_history import history_mark
from storage.counterparties import load_add_ons
from ui.desktop.desk import Desk
from ui.desktop.panes.kept_view import KeptView
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.widgets.basics import label, plain_tip, restyle, stack
from ui.keeping.exposures import Kept, kept_in, others_with
from ui.keeping.runners import CLUSTER_VARIABLE, running
from ui.reports.exposure_charges import notes_of, released_text

_Result = TypeVar("_Result")
# One trade's charge is wanted while a client waits, so it runs here, on no more paths than this.
QUICK_PATHS = 4_000
_PAUSE_MS = 400
NO_TRADES = "The book has no live trades. Book one from a ticket, or import a file."
_TERMS_OF_TODAY = "A stored day keeps no agreements, lines or collateral held: those are today's"


def studying(
    desk: Desk,
    market: Market | None,
    work: Callable[[Study, Kept], _Result],
    quick: bool = False,
) -> Callable[[BookFile], _Result]:
    """`work` on the book's counterparties and assumptions, with progress."""
    cluster = "" if quick else os.environ.get(CLUSTER_VARIABLE, "")

    def run(book: BookFile) -> _Result:
        if market is None:
            raise InputError(NO_MARKET)
        kept = kept_in(book, market.date)
        assumptions = kept.assumptions
        if quick:
            assumptions = assumptions.but(paths=min(assumptions.paths, QUICK_PATHS))
        with running(desk.long_engine.progress, cluster=cluster) as runner:
            return work(Study(market, assumptions, load_add_ons(), kept.history, runner), kept)

    return run


class PartiesView(KeptView[_Result]):
    """Figures of the counterparties' trades, on their stored terms and the market on screen."""

    LIVE = True

    def trades(self) -> Sequence[Trade]:
        return self.desk.inputs.holdings.trades

    def subject(self) -> object:
        book, market = self.desk.book, self.desk.market
        if market is None:
            raise InputError(NO_MARKET)
        kept = load_counterparties(book), load_assumptions(book), history_mark(book, market.date)
        return market.context, market.quotes, self.trades(), kept

    def settle(self, error: object = "", notes: list[str] | None = None) -> None:
        super().settle(error, [*[_TERMS_OF_TODAY] * self.desk.is_read_only, *(notes or [])])


def charging(
    desk: Desk, market: Market | None, trade: Trade, instead: Trade | None = None
) -> Callable[[], Change]:
    """What `trade` adds to the rest of its counterparty's trades in the book."""
    name, booked = trade.counterparty, desk.inputs.holdings.trades

    def work(study: Study, kept: Kept) -> Change:
        return charge_of(kept.party(name), others_with(name, trade, booked), trade, study, instead)

    return desk.on_book(studying(desk, market, work, quick=True))


class Said(NamedTuple):
    text: str
    warns: bool = False


class ChargeLine(Pane):
    """One line on a change of charge. It waits for a pause in typing, and holds nothing up."""

    def __init__(
        self,
        desk: Desk,
        work: Callable[[], Callable[[], Change] | None],
        words: Callable[[Change], Said] = lambda change: Said(released_text(change)),
    ) -> None:
        super().__init__(desk)
        self._work, self._words = work, words
        self.change: Change | None = None
        self.text = label()
        self.text.setWordWrap(True)
        self.text.hide()
        self.outputs = [self.text]
        stack(self.text, self.banner, owner=self)
        self.pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self.pause.timeout.connect(self.start)
        desk.leaving.connect(self.pause.stop)

    def refresh(self) -> None:
        self.pause.start()

    def start(self) -> None:
        self.pause.stop()
        try:
            work = self._work()
        except InputError as error:
            self.fail(error)
            return
        if work is None:
            self._say(None, Said(""))
        elif not self.desk.is_waiting:
            self.ask(work, self._show, long=True)

    def _show(self, change: Change) -> None:
        self._say(change, self._words(change))

    def fail(self, error: InputError) -> None:
        expected = isinstance(error, NotSimulatedError)
        self._say(None, Said(str(error) if expected else f"No credit charge: {error}"))

    def _say(self, change: Change | None, said: Said) -> None:
        self.change = change
        self.text.setText(said.text)
        self.text.setToolTip(plain_tip("\n".join(notes_of(change)) if change else ""))
        self.text.setVisible(bool(said.text))
        restyle(self.text, "role", "error" if said.warns else "note")
        self.settle()
        # The pane that holds this line says for itself when the market is stale.
        self.banner.hide()
