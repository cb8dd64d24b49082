"""The credit tickets and the Credit curves view."""

import pytest

from tests.ui.desktop.driving import figure, fill, type_in
from ui.desktop.credit.curve_drawings import CHARTS
from ui.desktop.widgets.dialogs import Form


def test_from_a_spread_to_a_booked_trade_and_its_default(window, settle, monkeypatch):
    ticket = window.show_view("CDS")
    fill(ticket, instrument="peru", spread="250")
    settle(window)
    principal = figure(ticket, "principal")
    assert (figure(ticket, "par"), figure(ticket, "npv")) == (250, 0)
    assert ticket.quotation.trade.upfront == pytest.approx(principal, abs=0.01)
    for title in ticket.tabs.pages:
        view = ticket.tabs.show_view(title)
        settle(window)
        assert not view.is_stale, title
    ticket.unknown.choose("spread")
    fill(ticket, upfront="0")
    settle(window)
    assert figure(ticket, "par") == 100
    fill(ticket, recovery="100")
    settle(window)
    assert "below 100%" in ticket.form.error.text()
    fill(ticket, recovery="")
    ticket.book_it()
    settle(window)
    booked = ticket.record.id

    option = window.show_view("CDS option")
    settle(window)
    assert figure(option, "option") > 0 == figure(option, "npv")

    curves = window.show_view("Credit curves")
    view = curves.show_view("Curve")
    settle(window)
    view.name.choose("CDS-PERU")
    view.others.setChecked(True)
    for chart in CHARTS:
        view.drawn.choose(chart)
        settle(window)
        assert len(view.chart.lines) > 3 < len(view.grid.table)

    def record(form):
        type_in(form.fields["Final price, %"], "30")
        type_in(form.fields["Settlement date"], "2027-01-20")
        form.accept()
        assert not form.banner.text()
        return form.result()

    monkeypatch.setattr(Form, "exec", record)
    view.event_button.click()
    settle(window)
    blotter = window.desk.state.blotter
    row = list(blotter["id"].values).index(booked)
    assert blotter["npv"].values[row] == pytest.approx(7e6, rel=0.01)

    basis = curves.show_view("Bond basis")
    settle(window)
    assert len(basis.grid.table) == 5
    type_in(basis.fields["quote"], "cheap")
    settle(window)
    assert "Clean price" in basis.banner.text()
    index = curves.show_view("Index basis")
    settle(window)
    assert list(index.grid.table["name"].values[-3:-1]) == ["Intrinsic", "CDS-SAMPLE INDEX"]
