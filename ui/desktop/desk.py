"""The open book and its market. Panes change them through here, and follow its signals."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from models.conventions import Conventions
from models.errors import InputError
from models.fixings import Fixing
from models.quotes import Quotes
from models.settings import Settings
from models.snapshots import Snapshot
from models.trades import Trade
from pricing.curves.market import Market, build_market
from pricing.estimates import estimate_fixings
from pricing.risk.ladder import Risk
from storage.book import documents, markets
from storage.book.database import BookFile
from storage.book.snapshots import load_snapshot, stamp_of
from storage.book.trades import caught_up
from storage.samples import is_sample
from ui.desktop.engine import Engine
from ui.desktop.state import Holdings, Inputs, State, evaluate
from ui.keeping.days import take_snapshot
from ui.reports.display import shown

_UNDO_LIMIT = 200
_POLL_MS = 2_000
_Result = TypeVar("_Result")


class Desk(QObject):
    # The inputs changed and a result is awaited; then the result came.
    pending = Signal()
    changed = Signal()
    # Another book was opened.
    opened = Signal()
    # The book is about to give way to another, or the window to close; then that it has.
    leaving = Signal()
    closed = Signal()
    # A day may have been stored, here or by another writer.
    days_changed = Signal()
    told = Signal(str)
    failed = Signal(str)
    # Trades or records that a pane wants shown in their tickets.
    ticket_wanted = Signal(object)
    # A view to bring forward, by its title; and a day whose P&L is wanted.
    view_wanted = Signal(str)
    explain_wanted = Signal(object)
    selection_changed = Signal()

    def __init__(self, book: BookFile, conventions: Conventions, parent: QObject) -> None:
        super().__init__(parent)
        self.engine, self.long_engine = Engine(self), Engine(self)
        self.undo = QUndoStack(self)
        self.undo.setUndoLimit(_UNDO_LIMIT)
        self.own_conventions = conventions
        self.state: State | None = None
        # Counts the books opened, so that nothing read from one passes for another's.
        self.openings = 0
        # A cell that holds something that is no quote. The curves are stale until it is mended.
        self.bad_entry = ""
        self.book, self.inputs = book, self._read(book)
        self._adopt()
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self.follow_other_writers)
        self._poll.start()

    @property
    def market(self) -> Market | None:
        return self.state.market if self.state else None

    @property
    def risk(self) -> Risk | None:
        return self.state.risk if self.state else None

    @property
    def problem(self) -> str:
        return self.bad_entry or str(self.state.problem or "" if self.state else "")

    @property
    def is_waiting(self) -> bool:
        return self.state is None or self.state.inputs is not self.inputs

    @property
    def is_stale(self) -> bool:
        return self.is_waiting or bool(self.problem)

    @property
    def is_read_only(self) -> bool:
        """True while a past day is on show."""
        return self.past is not None

    @property
    def past(self) -> Snapshot | None:
        return self.inputs.past

    def require_writable(self) -> None:
        if self.past:
            raise InputError(
                f"{self.past.date} is a stored day, and read-only. Go back to the live book"
            )

    @property
    def is_idle(self) -> bool:
        return self.engine.is_idle and self.long_engine.is_idle

    def open(self, book: BookFile) -> None:
        inputs = self._read(book)
        if book is not self.book:
            self.leaving.emit()
            self.book.close()
        self.book, self.inputs = book, inputs
        self._adopt()

    def close(self) -> None:
        self._poll.stop()
        self.leaving.emit()
        self.closed.emit()
        self.long_engine.stop()
        self.engine.stop()
        self.book.close()

    def _read(self, book: BookFile) -> Inputs:
        # Taken first, so that a write made while reading is followed later.
        self._revision = book.revision()
        days, (records, mark) = markets.quote_dates(book), caught_up(book)
        quotes = markets.load_quotes(book, days[-1]) if days else None
        return Inputs(
            quotes=quotes or Quotes(date=date.today(), rows=()),
            conventions=self.own_conventions.with_holidays(documents.load_holidays(book)),
            fixings=markets.load_fixings(book),
            settings=documents.load_settings(book),
            holdings=Holdings(tuple(records), mark),
        )

    def _adopt(self) -> None:
        self.state, self.bad_entry = None, ""
        self.selected: frozenset[str] = frozenset()
        self.is_sample = is_sample(self.book)
        self.saved_quotes, self._live = self.inputs.quotes, self.inputs
        self._stored_days = markets.quote_dates(self.book)
        self.openings += 1
        self.undo.clear()
        self.opened.emit()
        self.update()

    def update(self, **changes: Any) -> None:
        """Change some inputs, without storing them, and work everything out again."""
        typing = changes.get("quotes", self.inputs.quotes) is not self.saved_quotes
        self.inputs = replace(self.inputs, **changes, typing=typing)
        self.pending.emit()
        work = partial(evaluate, self.inputs, self.state)
        self.engine.ask("book", work, self._accept, self._report, urgent=True)

    def _accept(self, state: State) -> None:
        self.state = state
        self.changed.emit()

    def _report(self, error: InputError) -> None:
        self.failed.emit(str(error))

    def set_bad_entry(self, message: str) -> None:
        if message != self.bad_entry:
            self.bad_entry = message
            self.update()

    def set_quotes(self, quotes: Quotes, action: str) -> None:
        """An edit that is stored, and can be undone."""
        if quotes != self.saved_quotes:
            self.require_writable()
            self.undo.push(_QuotesEdit(self, self.saved_quotes, quotes, action))
        elif self.inputs.quotes is not self.saved_quotes:
            self.update(quotes=self.saved_quotes)

    def store_quotes(self, quotes: Quotes) -> None:
        self.saved_quotes = quotes
        self.update(quotes=quotes)
        try:
            markets.save_quotes(self.book, [quotes])
        except InputError as error:
            self._report(error)

    def import_quotes(self, days: Sequence[Quotes]) -> None:
        """The last day becomes the market. Earlier ones are kept, to compare with."""
        self.require_writable()
        markets.save_quotes(self.book, days[:-1])
        self.set_quotes(days[-1], "open quotes")

    def go_to(self, day: date) -> None:
        """A day with no quotes of its own starts from the ones on screen."""
        self.require_writable()
        stored = markets.load_quotes(self.book, day)
        self.undo.clear()
        self.saved_quotes = stored or self.saved_quotes.model_copy(update={"date": day})
        self.update(quotes=self.saved_quotes)
        if stored is None:
            self.told.emit(f"{day} has no quotes of its own yet: these are carried over")

    def set_settings(self, settings: Settings) -> None:
        self.require_writable()
        documents.save_settings(self.book, settings)
        self.update(settings=settings)

    def set_holidays(self, holidays: Mapping[str, Sequence[date]]) -> None:
        self.require_writable()
        conventions = self.own_conventions.with_holidays(holidays)
        documents.save_holidays(self.book, holidays)
        self.update(conventions=conventions)

    def change_fixings(self, added: Iterable[Fixing] = (), removed: Iterable[Fixing] = ()) -> None:
        """Any estimates are dropped, since they were made to fit the old fixings."""
        self.require_writable()
        with self.book.writing():
            markets.remove_fixings(self.book, removed)
            markets.save_fixings(self.book, added)
        self.update(fixings=markets.load_fixings(self.book))

    def estimate_fixings(self, also: Sequence[Trade] = ()) -> None:
        if (market := self.market) is None or self.is_read_only:
            return
        fixings = self.inputs.fixings

        def adopt(estimates: list[Fixing]) -> None:
            self.told.emit(f"{len(estimates):,} fixings were estimated. They are not stored")
            if self.inputs.fixings is fixings:
                self.update(fixings=fixings.plus(estimates))

        work = partial(estimate_fixings, [*self.inputs.holdings.trades, *also], market)
        self.long_engine.ask("estimates", work, adopt, self._report)

    def open_ticket(self, trade_id: str) -> None:
        self.ticket_wanted.emit([r for r in self.inputs.holdings.records if r.id == trade_id])

    def select(self, ids: Iterable[str]) -> None:
        self.selected = frozenset(ids)
        self.selection_changed.emit()

    def reload_trades(self) -> None:
        if self.past is None and (holdings := self._holdings()) is not self.inputs.holdings:
            self.update(holdings=holdings)

    def _holdings(self) -> Holdings:
        old = self.inputs.holdings
        records, mark = caught_up(self.book, old.records, old.mark)
        return old if mark == old.mark else Holdings(tuple(records), mark)

    def follow_other_writers(self) -> None:
        """Pick up what a command or another window has stored in the same book."""
        try:
            if (revision := self.book.revision()) != self._revision:
                self._revision = revision
                if self.past is None and (changes := self._stored_changes()):
                    self.update(**changes)
                self.days_changed.emit()
        except InputError as error:
            self.told.emit(str(error))

    def _stored_changes(self) -> dict[str, Any]:
        book, inputs = self.book, self.inputs
        stored = {
            "holdings": self._holdings(),
            "settings": documents.load_settings(book),
            "conventions": self.own_conventions.with_holidays(documents.load_holidays(book)),
        }
        changes = {key: value for key, value in stored.items() if value != getattr(inputs, key)}
        fixings = markets.load_fixings(book)
        if set(fixings) != {fixing for fixing in inputs.fixings if not fixing.estimated}:
            changes["fixings"] = fixings
        days, quotes = markets.quote_dates(book), markets.load_quotes(book, inputs.quotes.date)
        if days and not self.saved_quotes.rows:
            quotes = markets.load_quotes(book, days[-1])
        elif days[-1:] > max(self._stored_days[-1:], [inputs.quotes.date]):
            self.told.emit(f"The book now has quotes for {days[-1]}")
        self._stored_days = days
        if quotes and quotes.terms() != self.saved_quotes.terms():
            self.undo.clear()
            self.saved_quotes = changes["quotes"] = quotes
        return changes

    def on_book(self, work: Callable[[BookFile], _Result]) -> Callable[[], _Result]:
        """Work for an engine's thread, which needs a connection of its own."""
        path = self.book.path

        def connected() -> _Result:
            with BookFile(path, checked=True) as book:
                return work(book)

        return connected

    def store_day(self) -> None:
        """Take a snapshot of the book on the market on screen."""
        inputs = self.inputs
        if self.is_read_only or self.problem:
            why = self.problem or "this is a stored day already"
            self.failed.emit(f"The day was not stored: {why}")
            return

        def take(book: BookFile) -> Snapshot:
            market = build_market(
                inputs.quotes, inputs.conventions, inputs.fixings, inputs.settings
            )
            records, _ = caught_up(book, inputs.holdings.records, inputs.holdings.mark)
            return take_snapshot(book, market, inputs.currency, records)

        def stored(day: Snapshot) -> None:
            lacking = f", {day.totals.left_out:,} with no value" * bool(day.totals.left_out)
            self.told.emit(f"Stored {day.date}: {day.totals.trades:,} trades{lacking}")
            self.follow_other_writers()

        self.told.emit(f"Storing {inputs.quotes.date}…")
        self.long_engine.ask("snapshot", self.on_book(take), stored, self._report)

    def open_day(self, day: date) -> None:
        """Show a stored day, from its snapshot alone."""
        inputs = self.inputs
        past = load_snapshot(self.book, stamp_of(self.book, day), inputs.holdings.records)
        if self.past is None:
            self._live = replace(inputs, quotes=self.saved_quotes)
        terms = past.quotes, past.conventions, past.fixings, past.settings, Holdings(past.records)
        self._show(Inputs(*terms, past.totals.currency, inputs.with_par, past))

    def leave_day(self) -> None:
        if self.past:
            self._show(replace(self._live, with_par=self.inputs.with_par))
            if changes := self._stored_changes():
                self.update(**changes)

    def _show(self, inputs: Inputs) -> None:
        self.inputs, self.saved_quotes, self.bad_entry = inputs, inputs.quotes, ""
        self.undo.clear()
        self.told.emit("")
        self.update()


class _QuotesEdit(QUndoCommand):
    def __init__(self, desk: Desk, old: Quotes, new: Quotes, action: str) -> None:
        super().__init__(shown(action))
        self._desk, self._old, self._new = desk, old, new

    def redo(self) -> None:
        self._desk.store_quotes(self._new)

    def undo(self) -> None:
        self._desk.store_quotes(self._old)
