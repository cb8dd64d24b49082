"""The dialog that takes a client's loan table."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from models.errors import InputError
from storage.files import Loaded
from ui.desktop.tickets.quoting import as_text
from ui.desktop.widgets.basics import Chooser
from ui.desktop.widgets.dialogs import Form, read_asking
from ui.desktop.widgets.entry_grid import pasted_cells
from ui.reports.loan_table import BALANCES, REPAYMENTS, loan_terms

_ABOUT = (
    "Paste a row for each period: its end date (optional), its balance or repayment, and its rate"
    " (optional). Without dates, the periods are those of the ticket's frequency."
)


def ask_loan_table(parent: QWidget, take: Callable[[Mapping[str, str]], None]) -> None:
    holds = Chooser([(BALANCES, "Balances"), (REPAYMENTS, "Repayments, as amounts or in %")])
    cells = QPlainTextEdit()
    cells.setTabChangesFocus(True)

    def submit() -> None:
        rows = pasted_cells(cells.toPlainText())
        read = read_asking(form, lambda options: Loaded(loan_terms(rows, holds.value, options), ()))
        if read is None:
            raise InputError("The table was not read")
        take({key: as_text(value) for key, value in read[0].value.items()})

    form = Form(parent, "Loan table", {"The amounts are": holds, "": cells}, submit, _ABOUT, "Use")
    cells.setFocus()
    form.ask()
