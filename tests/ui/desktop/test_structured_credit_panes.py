import pytest

from storage.samples import ILLUSTRATIVE
from tests.support import CONVENTIONS, market_of
from tests.ui.desktop.driving import figure, fill, type_in
from ui.desktop.credit.structured_tickets import BASKET, KINDS
from ui.desktop.tickets.fields import UNKNOWN
from ui.desktop.tickets.quoting import Entry, entry_of, quote, read_trade


def test_every_preset_prices_and_reopens_as_it_was():
    market = market_of(ILLUSTRATIVE.quotes(CONVENTIONS)[-1], ILLUSTRATIVE.fixings(CONVENTIONS))
    for kind in KINDS:
        for name, texts in kind.presets.items():
            terms = {key: text for key, text in texts.items() if key != UNKNOWN}
            priced = quote(kind, Entry(terms, texts.get(UNKNOWN, "rate")), market)
            assert abs(priced.risk.npv) < 1e-9 * priced.trade.notional, name
            assert read_trade(kind, entry_of(priced.trade)) == priced.trade


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("chile 2xperu", ["CHILE", "PERU", "PERU"]),
        ("CDS-SAMPLE MINING CO 2xCDS-PERU", ["SAMPLE MINING CO", "PERU", "PERU"]),
        ("sample retailer, chile", ["SAMPLE RETAILER", "CHILE"]),
    ],
)
def test_names_are_typed_with_or_without_their_prefix(text, names):
    texts = next(iter(BASKET.presets.values())) | {"names": text}
    assert read_trade(BASKET, Entry(texts)).names == tuple(f"CDS-{name}" for name in names)


def test_the_tickets_follow_typing_and_the_simulations_can_be_cancelled(window, settle):
    for kind in KINDS:
        ticket = window.show_view(kind.title)
        settle(window)
        for title in kind.views["Credit"]:
            view = ticket.tabs.show_view(title)
            settle(window)
            assert len(view.grid.table), (kind.title, title)

    ticket = window.show_view(BASKET.title)
    settle(window)
    first = figure(ticket, "par")
    fill(ticket, correlation="90")
    settle(window)
    assert figure(ticket, "par") < first and figure(ticket, "spread_dv01") < 0
    fill(ticket, product="tranche", attachment="7", detachment="3")
    settle(window)
    assert "must be below the detachment" in ticket.form.error.text()
    fill(ticket, detachment="20")
    settle(window)
    ticket.book_it()
    settle(window)
    assert ticket.record.trade.detachment == 20 and ticket.record.trade.start

    view = window.show_view("Leveraged notes").show_view("CPPI")
    settle(window)
    assert len(view.detail.table) == 7 and len(view.chart.lines) == 4
    type_in(view.form.editors["paths"], "200k")
    window.desk.long_engine.cancel()
    assert view.runner.isVisible() and not len(view.figures.table)
    type_in(view.form.editors["paths"], "500")
    settle(window)
    assert "500 paths" in view.banner.text()
