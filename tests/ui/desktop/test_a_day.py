"""A trader's two days from an empty book, by keys and clicks alone."""

from datetime import date

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit

from storage.book.counterparties import load_assumptions, save_assumptions
from storage.files import write_fixings, write_quotes
from storage.samples import ILLUSTRATIVE
from tests.support import CONVENTIONS
from tests.ui.desktop.driving import click, enter_line, enter_quote, figure, find, type_in
from ui.desktop.widgets.dialogs import Form

CONTROL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
FRIDAY = date(2026, 12, 18)


@pytest.fixture
def pick(monkeypatch):
    """Answers the next file dialog."""

    def answer(path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))

    return answer


@pytest.fixture
def typed(monkeypatch):
    """What to type into the next dialog, by the names of its fields, before it is accepted."""
    texts = {}

    def fill(form):
        for editor in form.findChildren(QLineEdit):
            if editor.accessibleName() in texts:
                type_in(editor, texts.pop(editor.accessibleName()))
        form.accept()
        assert form.result() and not texts, form.banner.text()
        return True

    monkeypatch.setattr(Form, "exec", fill)
    return texts


def test_from_the_mornings_quotes_to_yesterdays_book(window, settle, qtbot, pick, typed, tmp_path):
    desk, days = window.desk, ILLUSTRATIVE.quotes(CONVENTIONS)

    def press(key, modifiers=CONTROL):
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        QTest.keyClick(window.focusWidget() or window, key, modifiers)
        settle(window)

    def go(words):
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        find(window, words)
        settle(window)

    def booked():
        press(Qt.Key.Key_Return)
        return desk.inputs.holdings.trades[-1]

    # The morning's files, in which one quote has lost its decimal point.
    click(window.menuBar(), "Start my own book")
    save_assumptions(desk.book, load_assumptions(desk.book).but(paths=500))
    friday = days[-2]
    row = [quote.key for quote in friday.rows].index(("CLP-ICP", "5Y"))
    right = friday.rows[row].mid
    write_quotes(tmp_path / "friday.csv", [*days[:-2], friday.moved(row, 100 * right)])
    write_fixings(tmp_path / "fixings.csv", ILLUSTRATIVE.fixings(CONVENTIONS))
    pick(tmp_path / "friday.csv")
    press(Qt.Key.Key_O)
    pick(tmp_path / "fixings.csv")
    go("import fixings")
    assert "CLP-ICP 5Y" in window.quotes.banner.text() and desk.market is None
    enter_quote(window, "CLP-ICP", "5Y", f"{right}")
    settle(window)
    assert desk.market.date == FRIDAY and not desk.problem

    # A client's amortising swap, with its credit charge in the price.
    go("agreements")
    typed |= {"Name": "Acme", "Or a flat spread, bp": "250"}
    click(window.view("Agreements"), "Add…")
    press(Qt.Key.Key_L)
    ticket = window.ticket("irs")
    assert window.focusWidget() is ticket.line
    enter_line(ticket, "rec 10y uf/usd 500k german +5bp csa:none vs Acme")
    settle(window)
    ticket = window.ticket("ccs")
    assert ticket.isVisible() and figure(ticket, "margin") == 5
    click(ticket, "XVA")
    settle(window)
    _, xva, *_ = ticket.tabs.show_view("Credit charge").grid.table["level"].values
    click(ticket, "Use the all-in price")
    settle(window)
    assert xva > 0.01 and figure(ticket, "margin") == pytest.approx(5 + 100 * xva, abs=0.01)

    click(ticket, "Term sheet")
    settle(window)
    pick(tmp_path / "acme.pdf")
    click(ticket, "Save PDF")
    sheet = PdfReader(tmp_path / "acme.pdf").pages[0].extract_text()
    swap = booked()
    assert (swap.counterparty, swap.amortisation) == ("Acme", "german")
    assert "Acme" in sheet and f"{swap.rate:.6f}".rstrip("0") in sheet and "Margin" not in sheet

    # The largest hedge takes its bucket away.
    go("risk")
    risk = window.view("Risk")
    click(risk, "Hedge")
    settle(window)
    hedges = risk.hedge.grid.table
    largest = int(abs(hedges["dv01"].values).argmax())
    key = hedges["instrument"].values[largest], hedges["tenor"].values[largest]
    before = {pillar.quote.key: dv01 for pillar, dv01 in desk.risk.ladder}[key]
    risk.hedge.grid.selectRow(largest)
    click(risk, "Open as tickets")
    settle(window)
    assert booked().instrument == key[0]
    after = {pillar.quote.key: dv01 for pillar, dv01 in desk.risk.ladder}[key]
    assert abs(after) < 0.1 * abs(before)

    go("zero-cost collar cap")
    assert figure(window.ticket("cap"), "npv") == 0
    collar = booked()
    assert collar.product == "collar" and 3 < collar.floor_rate < collar.rate
    go("brazil cds")
    assert booked().instrument == "CDS-BRAZIL"
    press(Qt.Key.Key_S, CONTROL | SHIFT)
    go("blotter")
    friday_values = window.blotter.grid.table["value"].values.tolist()
    assert len(friday_values) == 4

    # Monday.
    write_quotes(tmp_path / "monday.csv", days[-1:])
    pick(tmp_path / "monday.csv")
    press(Qt.Key.Key_O)
    press(Qt.Key.Key_S, CONTROL | SHIFT)
    go("stored days")
    click(window.view("Stored days"), "Explain")
    settle(window)
    parts = {row["name"].strip(): row["amount"] for row in window.view("P&L").grid.table.records()}
    change = desk.risk.npv - sum(friday_values)
    # The CDS paid its first premium: 1% of 10 million for 91 days.
    premium = 10e6 * 0.01 * 91 / 360 * desk.market.spot("USD", desk.risk.currency)
    assert parts["P&L"] == pytest.approx(change - premium, abs=10)
    assert "CDS-BRAZIL credit" in parts and abs(parts["Remainder"]) < 0.01 * abs(change)

    go("book var")
    assert "In 99% of 4 moves" in window.view("Book VaR").findings.text()

    go("stored days")
    stored = window.view("Stored days")
    stored.grid.selectRow(list(stored.grid.table["date"].values).index(FRIDAY))
    click(stored, "Open")
    go("blotter")
    assert desk.is_read_only
    assert window.blotter.grid.table["value"].values == pytest.approx(friday_values, abs=0.01)
    click(window, "Back to the live book")
    settle(window)
    assert desk.market.date == days[-1].date and not desk.is_read_only
