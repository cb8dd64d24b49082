"""The dialog that records an option's exercise or lapse."""

from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtWidgets import QWidget

from models.errors import InputError
from models.records import Record
from models.swaptions import BoughtOption
from models.tenors import parse_date
from models.trades import Trade
from pricing.options.decisions import cash_due, decided, due_days, outcomes
from pricing.structuring.solving import priced
from storage.book.trades import change
from ui.desktop.desk import Desk
from ui.desktop.panes.trade_changes import current_market, saving
from ui.desktop.widgets.basics import Chooser, LineEdit, label
from ui.desktop.widgets.dialogs import Form
from ui.reports.caps import money_decimals
from ui.reports.shorthand import parse_amount
from ui.reports.table import number, trimmed

_OUTCOMES = {
    "exercised": "Exercised",
    "payer": "The payer was exercised",
    "receiver": "The receiver was exercised",
    "lapsed": "Not exercised",
}


def exercise_trade(parent: QWidget, desk: Desk, records: Sequence[Record]) -> None:
    if len(records) > 1:
        raise InputError("Record one option at a time")
    record, market = records[0], current_market(desk)
    trade = record.trade
    in_cash = isinstance(trade, BoughtOption) and trade.delivery != "physical"
    day = Chooser([str(each) for each in reversed(due_days(trade, market))])
    outcome = Chooser([(each, _OUTCOMES[each]) for each in outcomes(trade)])
    cash, reason, echo = LineEdit(), LineEdit(placeholderText="The outcome"), label(role="dim")

    def after() -> Trade:
        given = cash.text().strip() if cash.isEnabled() else ""
        amount = parse_amount(given) if given else None
        return decided(trade, market, outcome.value, parse_date(day.value), amount)

    def echo_entry() -> None:
        cash.setEnabled(outcome.value != "lapsed")
        cash.setPlaceholderText("")
        echo.clear()
        with suppress(InputError):
            if isinstance(trade, BoughtOption) and in_cash and cash.isEnabled():
                due = cash_due(trade, market, outcome.value, parse_date(day.value))
                cash.setPlaceholderText(trimmed(due, 4))
        with suppress(InputError):
            valuation = priced(after(), market)
            code = valuation.book.currency(0)
            value = number(valuation.npv[0], money_decimals(valuation))
            echo.setText(f"The trade is then worth {code} {value} to the desk")

    def save() -> None:
        new, why = after(), reason.text().strip() or _OUTCOMES[outcome.value]
        saving(
            desk,
            f"Recorded the outcome of {record.id}",
            lambda: change(desk.book, record, why, new),
        )

    fields: dict[str, QWidget] = {"Exercise date": day, "Outcome": outcome}
    if in_cash:
        fields["Cash, from the seller"] = cash
    for signal in (day.currentIndexChanged, outcome.currentIndexChanged, cash.textChanged):
        signal.connect(echo_entry)
    echo_entry()
    about = "It is saved as a new version. From then on the trade is what the outcome leaves."
    fields |= {" ": echo, "Reason": reason}
    Form(parent, f"Exercise or lapse {record.id}", fields, save, about, "Record").ask()
