from datetime import date

import numpy as np
import pytest

from pricing.structuring.client_prices import dealt
from storage.book.trades import add_trades, versions
from tests.pricing.options.swaption_support import swaption
from tests.pricing.risk.books import sample_market
from tests.support import CONVENTIONS
from tests.ui.desktop.driving import figure, fill
from ui.desktop.options.exercising import exercise_trade
from ui.desktop.options.swaption_tickets import KINDS
from ui.desktop.tickets.fields import UNKNOWN
from ui.desktop.tickets.kinds import kind_for
from ui.desktop.tickets.quoting import Entry, entry_of, quote, read_trade
from ui.desktop.widgets.dialogs import Form

PRESETS = [(kind, name) for kind in KINDS for name in kind.presets]


@pytest.mark.parametrize(("kind", "name"), PRESETS, ids=[name for _, name in PRESETS])
def test_every_preset_solves_to_its_margin_and_reopens_as_it_was_booked(kind, name):
    texts = dict(kind.presets[name])
    unknown = texts.pop(UNKNOWN, kind.first_unknown)
    quotation = quote(kind, Entry(texts, unknown, "500"), sample_market())
    assert quotation.risk.npv == pytest.approx(500, abs=0.2)
    trade = dealt(quotation.trade, sample_market(), unknown)
    assert kind_for(trade, CONVENTIONS) is kind
    assert read_trade(kind, entry_of(trade)) == trade


def test_a_swaption_is_taken_apart_and_exercised_in_the_window(window, settle, monkeypatch):
    ticket = window.show_view("Swaption")
    fill(ticket, style="bermudan", exercise_every="1Y")
    settle(window)
    assert figure(ticket, "npv") == 0

    def tab(title):
        view = ticket.tabs.show_view(title)
        settle(window)
        return view

    assert tab("Parts").grid.table["value"].values[0] == pytest.approx(-figure(ticket, "mid"))
    assert len(tab("Dates").grid.table["sigma"].values) == 5
    assert tab("Greeks").grid.table["value"].values[2] < 0
    assert np.isfinite(tab("Maps").map.values).sum() == 54
    all_in, unhedged = tab("Payoff").chart.lines
    assert all_in.values[-1] < unhedged.values[-1]

    desk, today = window.desk, date(2026, 12, 21)
    option = swaption(expiry=today, end="2030-12-23", rate=2, delivery="cash")
    (record,) = add_trades(desk.book, [option])
    monkeypatch.setattr(Form, "exec", lambda form: form.accept())
    exercise_trade(window, desk, [record])
    saved = versions(desk.book, record.id)[-1]
    assert (saved.version, saved.trade.outcome) == (2, "exercised")
    assert saved.trade.cash_amount > 2e6
