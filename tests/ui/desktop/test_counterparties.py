import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from storage.book.counterparties import load_assumptions, load_counterparties
from tests.ui.desktop.driving import fill, type_in
from ui.desktop.counterparties.studies import ChargeLine
from ui.desktop.panes.trade_changes import unwind_trade


def in_dialog(opening, act):
    """Runs `act` on the dialog that `opening` shows, which is closed whatever happens."""
    results = []

    def step():
        dialog = QApplication.activeModalWidget()
        try:
            results.append(act(dialog))
        finally:
            dialog.reject()

    QTimer.singleShot(0, step)
    opening()
    return results[0]


def cells(grid, key):
    return list(grid.table[key].values)


def test_a_ticket_takes_its_all_in_price_warns_of_a_breach_and_is_unwound(window, settle):
    ticket = window.show_view("IRS")
    fill(ticket, counterparty="Sample Retailer", notional="80bn", end="10Y", side="pay")
    type_in(ticket.margin, "3bp")
    view = ticket.tabs.show_view("Credit charge")
    settle(window)
    mid, xva, margin, all_in = cells(view.grid, "level")[:4]
    assert (xva < 0, margin, all_in) == (
        True,
        pytest.approx(-0.03),
        pytest.approx(mid + xva - 0.03),
    )
    assert "Line breach" in view.banner.text()

    view.take.click()
    assert not view.take.isEnabled()
    settle(window)
    assert cells(view.grid, "level")[3] == pytest.approx(all_in, abs=1e-4)
    ticket.tabs.show_view("Cash flows")
    ticket.book_it()
    settle(window)
    assert ticket.record.trade.rate == round(all_in, 6)
    ticket.credit.start()
    settle(window)
    assert "Line breach" in ticket.credit.text.text()
    charge = ticket.credit.change.charge

    def released(dialog):
        line = dialog.findChild(ChargeLine)
        line.start()
        settle(window)
        return line.change.charge, line.text.text()

    amount, text = in_dialog(lambda: unwind_trade(window, window.desk, [ticket.record]), released)
    assert (amount, text.split()[0]) == (charge, "Releases")

    window.desk.open_ticket("S04")
    view = ticket.tabs.show_view("Recoupon")
    settle(window)
    view.released.start()
    settle(window)
    assert view.released.change.charge > 0


def test_the_pane_follows_edits_of_terms_and_of_the_model(window, settle):
    view = window.show_view("Exposure")
    settle(window)
    view.party.choose("Sample Retailer")
    settle(window)
    before = view.result.agreed.peak
    assert [line.name for line in view.chart.lines][:3] == ["EE", "PFE", "ENE"]

    def add_collateral(dialog):
        page = dialog.fields[""].pages.widget(0)
        type_in(page.boxes.editors["threshold"], "50mm")
        dialog.accept()
        refused = dialog.banner.text()
        page.boxes.editors["collateral"].choose("CLP")
        dialog.accept()
        return refused

    old = load_counterparties(window.desk.book)["Sample Retailer"]
    assert "needs a collateral currency" in in_dialog(view._edit, add_collateral)
    settle(window)
    new = load_counterparties(window.desk.book)["Sample Retailer"]
    assert new == old.but(agreements=[old.agreements[0].but(collateral="CLP", threshold=5e7)])
    assert view.result.agreed.peak < before / 2

    assumed = load_assumptions(window.desk.book)
    in_dialog(view._model, lambda dialog: dialog.accept())
    assert load_assumptions(window.desk.book) == assumed

    calls = window.show_view("Collateral calls")
    settle(window)
    assert any(cells(calls.grid, "call"))
    in_dialog(calls.record.click, lambda dialog: dialog.accept())
    settle(window)
    assert not any(cells(calls.grid, "call"))

    terms = window.show_view("Agreements")
    in_dialog(lambda: terms._remove("Sample Utility"), lambda dialog: dialog.accept())
    settle(window)
    assert "Sample Utility" in terms.banner.text()
    lines = window.show_view("Credit lines")
    settle(window)
    remarks = dict(
        zip(cells(lines.grid, "counterparty"), cells(lines.grid, "remarks"), strict=True)
    )
    assert "There is no CVA for Sample Utility" in remarks["Sample Utility"]
