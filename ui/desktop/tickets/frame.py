"""The one ticket that serves every product. It reprices as one types."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QSplitter, QTabWidget

from models.errors import InputError, MissingFixingError
from models.records import Record
from models.trades import Trade
from pricing.booking import pin
from storage.book.trades import add_trades, change
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.tickets.fields import LEGS, TicketKind
from ui.desktop.tickets.form import TicketForm
from ui.desktop.tickets.quoting import Entry, Quotation, quote, read_trade, texts_of
from ui.desktop.tickets.strip import ResultsStrip
from ui.desktop.tickets.tabs import ticket_tabs
from ui.desktop.widgets.basics import (
    Chooser,
    button,
    label,
    restyle,
    row,
    shrinking,
    stack,
    tipped,
)
from ui.desktop.widgets.dialogs import Form, telling

# A solved level is dealt, and printed, to this many decimals.
_DEALT_DECIMALS = 6
_Made = TypeVar("_Made")


class Ticket(Pane):
    def __init__(self, desk: Desk, kind: TicketKind) -> None:
        super().__init__(desk)
        self.kind = kind
        self.quotation: Quotation | None = None
        # The booked trade on show, and trades that wait their turn, such as hedges.
        self.record: Record | None = None
        self.queue: list[Trade] = []
        self._books_when_priced = False

        self.presets = Chooser([("", "New…"), *kind.presets], "Start from a standard deal", width=7)
        self.about = shrinking(label(role="dim"))
        self.form, self.strip, self.tabs = TicketForm(kind), ResultsStrip(), QTabWidget()
        self.unknown = Chooser(
            [*kind.unknowns.items(), ("", "Value")], "The term to work out", width=8
        )
        self.margin = tipped(
            QLineEdit(placeholderText="0"), "What the desk earns: 5bp, or an amount such as 20mm"
        )
        self.margin.setFixedWidth(70)
        self.estimate = button(
            "Estimate fixings", self._estimate, "Marked wherever used, and never stored"
        )
        self.skip = button("Next", self._next, "Leave this one, and show the next that waits")
        self.amend = button("Amend…", self._amend, "Save these terms as a new version")
        self.book = button("Book", self.book_it, "Save as a new trade (Ctrl+Enter)", "primary")
        self.outputs = list(self.strip.figures.values())
        for title, view in ticket_tabs(desk, self.source).items():
            self.tabs.addTab(view, title)
        self.head = row(
            self.presets, self.about, label("Solve for"), self.unknown, label("Margin"), self.margin
        )
        self.head.setStretch(1, 1)
        body = QSplitter(childrenCollapsible=False)
        body.addWidget(self.form)
        body.addWidget(self.tabs)
        body.setStretchFactor(1, 1)
        body.setSizes([self.form.minimumWidth(), 400])
        self.foot = row(self.strip, self.estimate, self.skip, self.amend, self.book)
        self.foot.setStretch(0, 1)
        stack(self.head, body, self.banner, self.foot, owner=self, margin=2).setStretch(1, 1)

        self.form.edited.connect(self._edited)
        self.margin.textChanged.connect(self._edited)
        self.unknown.currentIndexChanged.connect(self._unknown_picked)
        self.presets.activated.connect(self._preset_picked)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            QShortcut(
                QKeySequence(keys),
                self,
                self.book_it,
                context=Qt.ShortcutContext.WidgetWithChildrenShortcut,
            )
        desk.opened.connect(self._start_afresh)
        self._start_afresh()

    @property
    def entry(self) -> Entry:
        return Entry(self.form.texts, self.unknown.value, self.margin.text())

    def _start_afresh(self) -> None:
        """On the first preset whose instrument the market quotes."""
        self.form.offer(self.desk.inputs.conventions)
        quoted, presets = (
            {q.instrument for q in self.desk.inputs.quotes.rows},
            list(self.kind.presets.values()),
        )
        self.queue = []
        self.show_entry(Entry(next((p for p in presets if p["instrument"] in quoted), presets[0])))

    def show_entry(self, entry: Entry, record: Record | None = None) -> None:
        self.record, self._solved = record, entry.unknown
        self.form.fill(entry.texts)
        with QSignalBlocker(self.unknown), QSignalBlocker(self.margin):
            self.unknown.choose(entry.unknown)
            self.margin.setText(entry.margin)
        self.form.verticalScrollBar().setValue(0)
        self.about.setText(
            f"{record.id}, version {record.version}, {record.status}" if record else ""
        )
        self.amend.setVisible(record is not None and record.status == "live")
        self.book.setText("Book as new" if record else "Book")
        self.skip.setVisible(bool(self.queue))
        self.skip.setText(f"Next ({len(self.queue)})")
        self._changed()

    def show_trades(self, trades: Sequence[Trade | Record]) -> None:
        first, *rest = trades
        self.queue = [each.trade if isinstance(each, Record) else each for each in rest]
        record = first if isinstance(first, Record) else None
        self.show_entry(
            Entry(texts_of(first.trade if isinstance(first, Record) else first), ""), record
        )

    def _next(self) -> None:
        self.show_trades(self.queue)

    def _preset_picked(self) -> None:
        if name := self.presets.value:
            self.presets.setCurrentIndex(0)
            kept = {
                key: text
                for key, text in self.form.texts.items()
                if key in ("counterparty", "book")
            }
            self.show_entry(Entry(kept | dict(self.kind.presets[name])))

    def _unknown_picked(self) -> None:
        """What was solved for stays as a term, and the new unknown is emptied."""
        if self._solved and self.quotation:
            self.form.put(
                self._solved,
                texts_of(self._dealt(self.quotation, self._solved)).get(self._solved, ""),
            )
        self._solved = self.unknown.value
        if self._solved:
            self.form.put(self._solved, "")
        self._changed()

    def _edited(self, key: str) -> None:
        texts = self.form.texts
        if key == "instrument":
            # Terms of the legs belonged to the old instrument.
            self.form.fill(
                {k: text for k, text in texts.items() if not k.startswith((*LEGS, "fx"))}
            )
        if key == self._solved and key in texts:
            self._solved = ""
        elif key == "rate" and key not in texts and not self._solved:
            self._solved = key
        with QSignalBlocker(self.unknown):
            self.unknown.choose(self._solved)
        self._changed()

    def _changed(self) -> None:
        self._books_when_priced = False
        self.margin.setEnabled(bool(self._solved))
        self.follow()

    def wait(self) -> None:
        super().wait()
        for view in self.findChildren(Pane):
            view.wait()

    def refresh(self) -> None:
        market, entry = self.desk.market, self.entry

        def work() -> Quotation:
            if market is None:
                raise InputError(NO_MARKET)
            return quote(self.kind, entry, market)

        self.ask(work, self._show)

    def _show(self, quotation: Quotation | None, error: InputError | None = None) -> None:
        self.quotation = quotation
        self.form.show_echo(quotation.echo if quotation else {}, self._solved)
        self.strip.show_figures(quotation.figures if quotation else {})
        beside = self.form.show_error(error)
        restyle(self.margin, "wrong", bool(error and error.field == "margin"))
        self.estimate.setVisible(isinstance(error, MissingFixingError))
        self.settle(
            error if not beside or self.form.hides_error else "",
            quotation.notes if quotation else [],
        )
        for control in (self.book, self.amend):
            control.setEnabled(quotation is not None and not self.desk.problem)
        for view in self.findChildren(Pane):
            view.follow()
        if self._books_when_priced and not self.is_stale:
            self.book_it()

    def fail(self, error: InputError) -> None:
        self._show(None, error)

    def source(self, make: Callable[[Quotation], _Made]) -> Callable[[], _Made] | None:
        """For a tab: the work that makes its content from the price on show."""
        return partial(make, self.quotation) if self.quotation else None

    def _estimate(self) -> None:
        self.desk.estimate_fixings([read_trade(self.kind, self.entry)])

    @staticmethod
    def _dealt(quotation: Quotation, solved: str) -> Trade:
        trade = quotation.trade
        return (
            trade.but(**{solved: round(getattr(trade, solved), _DEALT_DECIMALS)})
            if solved
            else trade
        )

    def dealt(self) -> Callable[[], Trade] | None:
        """The work that gives the trade as it would be booked."""
        solved = self._solved
        return self.source(lambda quotation: pin(self._dealt(quotation, solved), quotation.market))

    def book_it(self) -> None:
        """Only the price of what is on screen is ever booked, so this waits for it if need be."""
        self._books_when_priced = self.is_stale
        if self.is_stale or not self.book.isEnabled() or not (dealt := self.dealt()):
            return
        with telling(self):
            trade = dealt()
            if self.record:
                trade = trade.but(
                    id="" if trade.id == self.record.id else trade.id,
                    trade_date=self.desk.inputs.quotes.date,
                )
            (record,) = add_trades(self.desk.book, [trade])
            self._saved(record, f"Booked {record.id}")

    def _amend(self) -> None:
        record, dealt, reason = self.record, self.dealt(), QLineEdit()
        if record and dealt and not self.is_stale:

            def save() -> None:
                saved = change(self.desk.book, record, reason.text(), dealt())
                self._saved(saved, f"Amended {saved.id}: now version {saved.version}")

            Form(self, f"Amend {record.id}", {"Reason": reason}, save, verb="Amend").ask()

    def _saved(self, record: Record, news: str) -> None:
        self.desk.reload_trades()
        self.desk.told.emit(news)
        self.show_trades(self.queue or [record])
