"""The dialog that records a credit event."""

from PySide6.QtWidgets import QWidget

from models.credits import CreditEvent, Default, credit_name
from ui.desktop.desk import Desk
from ui.desktop.widgets.basics import LineEdit
from ui.desktop.widgets.dialogs import Form
from ui.keeping.credit_events import record_event
from ui.reports.shorthand import parse_number

_ABOUT = (
    "Every live trade on the name gets a new version. Until the auction, give an estimate of the "
    "final price, and record the event again once it is known."
)


def ask_credit_event(parent: QWidget, desk: Desk, name: str) -> None:
    reference, day = LineEdit(name), LineEdit(str(desk.inputs.quotes.date))
    price, settles = LineEdit(), LineEdit(placeholderText="The day that protection is paid")
    member = LineEdit(placeholderText="Only for an index")
    weight = LineEdit(placeholderText="Only for an index")

    def save() -> None:
        desk.require_writable()
        figures = {"price": price.text(), "weight": weight.text()}
        terms: dict[str, object] = {k: parse_number(t) for k, t in figures.items() if t.strip()}
        terms |= {"date": day.text(), "settles": settles.text()}
        of_index = member.text().strip() or "weight" in terms
        event = Default.of(terms | {"name": member.text()}) if of_index else CreditEvent.of(terms)
        saved = record_event(desk.book, credit_name(reference.text()), event)
        desk.reload_trades()
        desk.told.emit(f"Trades with the credit event recorded: {len(saved):,}")

    fields = {
        "Reference": reference,
        "Event date": day,
        "Final price, %": price,
        "Settlement date": settles,
        "Member that defaulted": member,
        "Its weight, %": weight,
    }
    Form(parent, "Record a credit event", fields, save, _ABOUT, "Record").ask()
