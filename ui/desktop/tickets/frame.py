"""The one ticket that serves every product. It reprices as one types."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QSplitter

from models.credits import is_credit_name
from models.errors import InputError, MissingFixingError
from models.records import Record
from models.trades import Trade
from pricing.structuring.client_prices import dealt, dealt_level
from storage.book.client_quotes import book_client_quote
from storage.book.trades import add_trades, change
from ui.desktop.counterparties.ticket_views import Terms, line_watch
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.tickets.drafts import keep_draft, load_draft
from ui.desktop.tickets.fields import LEGS, UNKNOWN, TicketKind
from ui.desktop.tickets.form import TicketForm
from ui.desktop.tickets.loan import ask_loan_table
from ui.desktop.tickets.quoting import (
    Entry,
    Opening,
    Quotation,
    as_text,
    entry_of,
    quote,
    read_trade,
)
from ui.desktop.tickets.strip import ResultsStrip
from ui.desktop.tickets.tabs import TicketTabs
from ui.desktop.widgets.basics import Chooser, LineEdit, button, label, restyle, row, stack, tipped
from ui.desktop.widgets.dialogs import Form, telling
from ui.reports.display import with_own_figures
from ui.reports.quick_entry import EXAMPLES, read_line

_Made = TypeVar("_Made")
_DRAFT_AFTER_MS = 500
_LINE_TIP = (
    "A side, a tenor, an instrument and an amount, in any order, then Enter (Ctrl+L comes here).\n"
    "pago 10y uf 500k\nrec 2y3y sofr 25mm @ 3.6\nbuy 3m usdclp 5mm\n"
    "buy 5y camara cap 10bn @ 5.5\n"
    "pay 10y uf/usd 500k german +5bp csa:none vs Client name"
)


class Ticket(Pane):
    def __init__(self, desk: Desk, kind: TicketKind) -> None:
        super().__init__(desk)
        self.kind = kind
        self.quotation: Quotation | None = None
        # The booked trade on show, and trades that wait their turn, such as hedges.
        self.record: Record | None = None
        self.queue: list[Opening] = []
        self._books_when_priced = False
        # What was last booked from here, which a second click must not book again.
        self._just_booked: Entry | None = None
        self._draft = QTimer(self, singleShot=True, interval=_DRAFT_AFTER_MS)
        self._draft.timeout.connect(self._keep_draft)
        self.form, self.strip = TicketForm(kind), ResultsStrip()
        terms = Terms(lambda: self._solved, self.take_terms)
        self.tabs = TicketTabs(desk, kind, self.source, self.dealt, terms)
        self.credit = line_watch(desk, self.source)
        self.outputs = [*self.strip.labels]
        body = QSplitter(childrenCollapsible=False)
        body.addWidget(self.form)
        body.addWidget(self.tabs)
        body.setStretchFactor(1, 1)
        body.setSizes([self.form.minimumWidth(), 400])
        parts = self._head(), body, self.banner, self.credit, self._foot()
        stack(*parts, owner=self, margin=2).setStretch(1, 1)
        self.setFocusProxy(self.line)

        self.form.edited.connect(self._edited)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            within = Qt.ShortcutContext.WidgetWithChildrenShortcut
            # Given to the constructor beside a callable, the context is ignored.
            QShortcut(QKeySequence(keys), self, self.book_it).setContext(within)
        desk.opened.connect(self._start_afresh)
        desk.leaving.connect(self.flush)
        self._start_afresh()

    def _head(self) -> QHBoxLayout:
        example = EXAMPLES.get(self.kind.product, EXAMPLES["swap"])
        self.line = tipped(LineEdit(placeholderText=f"Type a deal: {example}"), _LINE_TIP)
        self.line.returnPressed.connect(self._read_line)
        self.presets = Chooser(
            [("", "Presets"), *((name, name) for name in self.kind.presets)],
            "Start from a standard deal",
            width=6,
        )
        self.presets.activated.connect(self._preset_picked)
        self.unknown = Chooser(tip="The term to work out")
        self.unknown.currentIndexChanged.connect(self._unknown_picked)
        self.margin = tipped(
            LineEdit(placeholderText="0"), "What the desk earns: 5bp, or an amount such as 20mm"
        )
        self.margin.setFixedWidth(70)
        self.margin.textEdited.connect(self._changed)
        loan = (
            [button("Loan table…", partial(ask_loan_table, self, self.take_terms))]
            if "notionals" in self.form.editors
            else []
        )
        return row(
            self.line,
            self.presets,
            *loan,
            label("Solve for"),
            self.unknown,
            label("Margin"),
            self.margin,
        )

    def _foot(self) -> QHBoxLayout:
        self.about = label(role="heading")
        self.estimate = button(
            "Estimate fixings", self._estimate, "Marked wherever used, and never stored"
        )
        self.skip = button(
            "Next", lambda: self.show_trades(self.queue), "Leave this one for the next that waits"
        )
        self.amend = button("Amend…", self._amend, "Save these terms as a new version")
        self.book = button(
            "Book trade", self.book_it, "Save as a new trade (Ctrl+Enter)", "primary"
        )
        foot = row(self.strip, self.about, self.estimate, self.skip, self.amend, self.book)
        foot.setStretch(0, 1)
        return foot

    @property
    def entry(self) -> Entry:
        return Entry(self.form.texts, self._solved, self.margin.text(), self._client_quote)

    def _start_afresh(self) -> None:
        """On what was left unsaved, or else the first preset whose instrument the market quotes."""
        self.form.offer(self.desk.inputs.conventions)
        quoted, presets = (
            {q.instrument for q in self.desk.inputs.quotes.rows},
            list(self.kind.presets.values()),
        )
        usable = (each for each in presets if each.get("instrument") in quoted)
        preset = self._from_preset(next(usable, presets[0]), {})
        self.queue = []
        self.show_entry(*load_draft(self.desk, self.kind.name) or (preset, None))
        self._draft.stop()

    def _from_preset(self, texts: Mapping[str, str], kept: Mapping[str, str]) -> Entry:
        """A preset may say what to solve for, under `UNKNOWN`."""
        terms = {key: with_own_figures(text) for key, text in texts.items() if key != UNKNOWN}
        return Entry({**kept, **terms}, texts.get(UNKNOWN, self.kind.first_unknown))

    def show_entry(self, entry: Entry, record: Record | None = None) -> None:
        self.record, self._solved, self._client_quote = record, entry.unknown, entry.client_quote
        self._just_booked = None
        self.form.fill(entry.texts)
        self.margin.setText(entry.margin)
        self.form.verticalScrollBar().setValue(0)
        state = record and f"{record.id}\n" + (
            f"version {record.version}" if record.status == "live" else record.status
        )
        self.about.setText(state or entry.client_quote)
        self.amend.setVisible(record is not None and record.status == "live")
        self.book.setText("Book as new" if record else "Book trade")
        restyle(self.book, "role", "" if record else "primary")
        self.skip.setVisible(bool(self.queue))
        self.skip.setText(f"Next ({len(self.queue)})")
        self._changed()

    def show_trades(self, openings: Sequence[Opening]) -> None:
        first, *self.queue = openings
        self.show_entry(entry_of(first), first if isinstance(first, Record) else None)

    def take_terms(self, texts: Mapping[str, str]) -> None:
        for key, text in texts.items():
            self.form.put(key, text)
        self._solved = "" if texts.get(self._solved) else self._solved
        self._changed()

    def _read_line(self) -> None:
        try:
            self.desk.ticket_wanted.emit(
                [read_line(self.line.text(), self.desk.inputs.conventions)]
            )
        except InputError as error:
            self.banner.say(error)
        else:
            self.line.selectAll()

    def _preset_picked(self) -> None:
        if name := self.presets.value:
            self.presets.setCurrentIndex(0)
            kept = {
                key: text
                for key, text in self.form.texts.items()
                if key in ("counterparty", "book")
            }
            self.show_entry(self._from_preset(self.kind.presets[name], kept))

    def _unknown_picked(self) -> None:
        """What was solved for stays as a term, and the new unknown is emptied."""
        if self._solved and (quoted := self.quotation):
            level = dealt_level(quoted.trade, quoted.market, self._solved)
            self.form.put(self._solved, as_text(level))
        self._solved = self.unknown.value
        if self._solved:
            self.form.put(self._solved, "")
        self._changed()

    def _edited(self, key: str) -> None:
        texts = self.form.texts
        if key == "instrument" and any(k.startswith((*LEGS, "fx")) for k in texts):
            # Terms of the legs belonged to the old instrument.
            self.form.fill(
                {k: text for k, text in texts.items() if not k.startswith((*LEGS, "fx"))}
            )
        if key == self._solved and key in texts:
            self._solved = ""
        elif key == "rate" and key not in texts and not self._solved:
            self._solved = key
        self._changed()

    def _changed(self) -> None:
        keys = self.kind.keys_of(self.form.texts.get("product", ""))
        unknowns = {key: name for key, name in self.kind.unknowns.items() if key in keys}
        self._solved = self._solved if self._solved in unknowns else ""
        self.unknown.offer([*unknowns.items(), ("", "Value")])
        with QSignalBlocker(self.unknown):
            self.unknown.choose(self._solved)
        self._books_when_priced = False
        self._draft.start()
        self.follow()

    def _keep_draft(self) -> None:
        unchanged = self.record is not None and self.entry == entry_of(self.record)
        keep_draft(self.desk, self.kind.name, None if unchanged else self.entry, self.record)

    def flush(self) -> None:
        """Keep the draft now, before the book closes."""
        if self._draft.isActive():
            self._draft.stop()
            self._keep_draft()

    def wait(self) -> None:
        super().wait()
        for view in (*self.tabs.views, self.credit):
            view.wait()

    def refresh(self) -> None:
        market, entry = self.desk.market, self.entry
        self.form.suggest("counterparty", self.desk.inputs.holdings.counterparties)
        surfaces = market.context.surfaces if market else {}
        self.form.suggest("instrument", sorted(filter(is_credit_name, surfaces)))

        def work() -> Quotation:
            if market is None:
                raise InputError(NO_MARKET)
            return quote(self.kind, entry, market)

        self.ask(work, self._show)

    def _show(self, quotation: Quotation | None, error: InputError | None = None) -> None:
        self.quotation = quotation
        self.form.show_echo(quotation.echo if quotation else {}, self._solved)
        self.strip.show_figures(quotation.figures if quotation else {})
        beside = self.form.show_error(error) and not self.form.hides_error
        restyle(self.margin, "wrong", bool(error and error.field == "margin"))
        self.estimate.setVisible(isinstance(error, MissingFixingError))
        self.settle("" if beside else self.form.worded(error), quotation.notes if quotation else [])
        can_save = bool(quotation) and not (self.desk.problem or self.desk.is_read_only)
        for control in (self.book, self.amend):
            control.setEnabled(can_save and self.entry != self._just_booked)
        for view in (*self.tabs.views, self.credit):
            view.follow()
        if self._books_when_priced and not self.is_stale:
            self.book_it()

    def fail(self, error: InputError) -> None:
        self._show(None, error)

    def source(self, make: Callable[[Quotation], _Made]) -> Callable[[], _Made] | None:
        """For a tab: the work that makes its content from the price on show."""
        return partial(make, self.quotation) if self.quotation else None

    def dealt(self) -> Callable[[], Trade] | None:
        """The work that gives the trade as it would be booked."""
        solved = self._solved
        return self.source(lambda quotation: dealt(quotation.trade, quotation.market, solved))

    def _estimate(self) -> None:
        self.desk.estimate_fixings([read_trade(self.kind, self.entry)])

    def book_it(self) -> None:
        """Only the price of what is on screen is ever booked, so this waits for it if need be."""
        self._books_when_priced = self.is_stale
        if self.is_stale or not self.book.isEnabled() or not (work := self.dealt()):
            return
        with telling(self):
            trade, book = work(), self.desk.book
            if self.record or self._client_quote:
                trade = trade.but(trade_date=self.desk.inputs.quotes.date)
            if self.record and trade.id == self.record.id:
                trade = trade.but(id="")
            quoted = self._client_quote
            record = (
                book_client_quote(book, quoted, trade) if quoted else add_trades(book, [trade])[0]
            )
            self._saved(record, f"Booked {record.id}")

    def _amend(self) -> None:
        record, work, reason = self.record, self.dealt(), LineEdit()
        if record and work and not self.is_stale:

            def save() -> None:
                saved = change(self.desk.book, record, reason.text(), work())
                self._saved(saved, f"Amended {saved.id}: now version {saved.version}")

            Form(self, f"Amend {record.id}", {"Reason": reason}, save, verb="Amend").ask()

    def _saved(self, record: Record, news: str) -> None:
        self.desk.reload_trades()
        self.desk.told.emit(news)
        waiting = self.queue
        self.show_trades(waiting or [record])
        self._just_booked = None if waiting else self.entry
        self.flush()
