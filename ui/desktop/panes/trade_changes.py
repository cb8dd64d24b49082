"""Dialogs that end a trade, and the one that shows its versions."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from models.errors import InputError
from models.records import Payment, Record
from models.tenors import parse_date
from pricing.counterparty.charges import Change, left_after
from pricing.curves.market import Market
from storage.book.trades import unwind, versions
from ui.desktop.counterparties.studies import ChargeLine, charging
from ui.desktop.desk import Desk
from ui.desktop.widgets.basics import Chooser, LineEdit, label, row, stack, tipped
from ui.desktop.widgets.dialogs import Form
from ui.desktop.widgets.grid import Grid
from ui.keeping.trades import cancel, fair_payment, mature
from ui.reports.life import differences_table, versions_table
from ui.reports.shorthand import parse_amount, parse_number
from ui.reports.table import number, trimmed


def _named(records: Sequence[Record]) -> str:
    return records[0].id if len(records) == 1 else f"{len(records):,} trades"


def current_market(desk: Desk) -> Market:
    if desk.market is None or desk.is_stale:
        raise InputError("This needs a current market. See the Quotes pane")
    return desk.market


def saving(desk: Desk, news: str, write: Callable[[], object]) -> None:
    try:
        write()
    finally:
        # After a conflict too, so that the other writer's version comes into view.
        desk.reload_trades()
    desk.told.emit(news)


def cancel_trades(parent: QWidget, desk: Desk, records: Sequence[Record]) -> None:
    reason, name = LineEdit(), _named(records)

    def save() -> None:
        saving(desk, f"Cancelled {name}", lambda: cancel(desk.book, records, reason.text()))

    about = "For a trade booked in error. Its value leaves the book with no cash, and for good."
    Form(
        parent,
        f"Cancel {name}",
        {"Reason": reason},
        save,
        about,
        f"Cancel {name}",
    ).ask()


def mature_trades(parent: QWidget, desk: Desk, records: Sequence[Record]) -> None:
    reason, name, market = LineEdit("Matured"), _named(records), current_market(desk)

    def save() -> None:
        saving(desk, f"Matured {name}", lambda: mature(desk.book, records, market, reason.text()))

    about = f"For trades whose last flow was paid by {market.date}."
    Form(parent, f"Mature {name}", {"Reason": reason}, save, about, "Mature").ask()


def unwind_trade(parent: QWidget, desk: Desk, records: Sequence[Record]) -> None:
    if len(records) > 1:
        raise InputError("Unwind one trade at a time: each has its own cash")
    record, conventions, today = records[0], desk.inputs.conventions, desk.inputs.quotes.date
    percent, cash, day, reason = LineEdit("100"), LineEdit(), LineEdit(str(today)), LineEdit()
    currency = Chooser([code for code, rule in conventions.currencies.items() if not rule.paid_in])
    own = record.trade.currency(conventions)
    if own in conventions.currencies:
        currency.choose(conventions.currencies[own].paid_in or own)
    left, echo = label(role="dim"), label(role="dim")

    def fair() -> Payment:
        share = parse_number(percent.text())
        return fair_payment(record, current_market(desk), share, currency.value)

    def payment() -> Payment:
        if not cash.text().strip():
            return fair()
        return Payment(currency.value, parse_amount(cash.text()))

    def echo_entry() -> None:
        places = conventions.currencies[currency.value].decimals
        for clear in (left.clear, echo.clear):
            clear()
        cash.setPlaceholderText("")
        with suppress(InputError):
            rest = record.trade.scaled(1 - parse_number(percent.text()) / 100)
            left.setText(f"leaves {number(rest.notional, 2)}")
        with suppress(InputError):
            cash.setPlaceholderText(f"{number(fair().amount, places)}, its value")
        with suppress(InputError):
            amount = payment().amount
            way = "receives" if amount >= 0 else "pays"
            echo.setText(f"The desk {way} {currency.value} {number(abs(amount), places)}")

    def save() -> None:
        share, when, paid = parse_number(percent.text()), parse_date(day.text()), payment()
        if when > today:
            raise InputError(f"{when} is after the market's date, {today}")
        news = f"Unwound {trimmed(share, 4)}% of {record.id}"
        saving(desk, news, lambda: unwind(desk.book, record, reason.text(), when, paid, share))

    def release() -> Callable[[], Change]:
        rest = left_after(record.trade, parse_number(percent.text()))
        return charging(desk, desk.market, record.trade, rest)

    released = ChargeLine(desk, release)
    percent.textChanged.connect(released.follow)
    for signal in (percent.textChanged, cash.textChanged, currency.currentIndexChanged):
        signal.connect(echo_entry)
    echo_entry()
    tipped(percent, "Of the notional that is left")
    tipped(cash, "Negative if the desk pays. Left empty, the value of that share")
    share, amount = QWidget(), QWidget()
    row(percent, left, owner=share)
    row(cash, currency, owner=amount)
    fields = {"Share, %": share, "Cash received": amount, " ": echo, "Credit charge": released}
    fields |= {"Date": day, "Reason": reason}
    trade = record.trade
    about = (
        f"{trade.instrument}, {trade.side} {trimmed(trade.notional, 2)} at {trimmed(trade.rate, 6)}"
    )
    Form(parent, f"Unwind {record.id}", fields, save, about, "Unwind").ask()
    # An answer that comes now has no dialog to go to.
    released.wait()
    released.pause.stop()


def show_versions(parent: QWidget, desk: Desk, records: Sequence[Record]) -> None:
    history = versions(desk.book, records[0].id)
    listing, changes = Grid(by_rows=True), Grid("These two have the same terms.")
    listing.show_table(versions_table(history))
    names = [str(record.version) for record in history]
    old, new, pair = Chooser(names, width=3), Chooser(names, width=3), QWidget()
    row(label("Compare version"), old, label("with"), new, None, owner=pair)

    def compare() -> None:
        changes.show_table(
            differences_table(history[old.currentIndex()], history[new.currentIndex()])
        )

    def pick(at: int) -> None:
        old.setCurrentIndex(max(at - 1, 0))
        new.setCurrentIndex(at)
        compare()

    old.currentIndexChanged.connect(compare)
    new.currentIndexChanged.connect(compare)
    listing.clicked.connect(lambda index: pick(int(listing.source.order[index.row()])))
    listing.opened.connect(pick)
    pick(len(history) - 1)
    body = QWidget()
    stack(listing, pair, changes, owner=body)
    form = Form(parent, f"Versions of {history[0].id}", {"": body}, verb="Close")
    for box in form.findChildren(QDialogButtonBox):
        box.button(QDialogButtonBox.StandardButton.Cancel).hide()
    form.resize(900, 420)
    form.ask()
