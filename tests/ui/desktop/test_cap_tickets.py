import pytest
from pytest import approx

from models.letterhead import Letterhead
from pricing.booking import pin
from tests.pricing.options.caps import LEVELS, option
from tests.pricing.risk.books import sample_market
from tests.support import CONVENTIONS
from tests.ui.desktop.driving import enter_line, figure, fill, type_in
from ui.desktop.options.cap_tickets import KINDS
from ui.desktop.tickets.fields import UNKNOWN
from ui.desktop.tickets.kinds import kind_for
from ui.desktop.tickets.quoting import Entry, entry_of, quote, read_trade
from ui.reports.quick_entry import read_line
from ui.reports.termsheet.build import term_sheet
from ui.reports.termsheet.sheet import Edition, written

PRESETS = [(kind, name) for kind in KINDS for name in kind.presets]


def sheet_of(trade, **edition):
    sheet = term_sheet(trade, sample_market(), Edition(Letterhead(), **edition))
    words = sheet.edition.language
    return sheet, {
        line.label: written(line.values[0], words) for each in sheet.sections for line in each.lines
    }


@pytest.mark.parametrize(("kind", "name"), PRESETS, ids=[name for _, name in PRESETS])
def test_every_preset_solves_to_its_margin_and_reopens_as_it_was_booked(kind, name):
    texts = dict(kind.presets[name])
    unknown = texts.pop(UNKNOWN, kind.first_unknown)
    quotation = quote(kind, Entry(texts, unknown, "3bp"), sample_market())
    assert quotation.figures["margin"][1] == "3.00"
    booked = pin(quotation.trade, sample_market())
    assert kind_for(booked, CONVENTIONS) is kind
    assert read_trade(kind, entry_of(booked)) == booked


def test_the_line_reads_options():
    floor = read_line("sell 1y4y sofr floor 25mm quarterly @ 3 vs Acme", CONVENTIONS).trade
    assert (floor.product, str(floor.start), str(floor.end), floor.rate) == ("floor", "1Y", "4Y", 3)
    payer = read_line("buy 1y5y camara payer 10bn @ 5.5", CONVENTIONS).trade
    assert (payer.right, str(payer.expiry), str(payer.end)) == ("payer", "1Y", "5Y")


@pytest.mark.parametrize("product", LEVELS)
def test_a_clients_sheet_gives_every_level_and_nothing_of_the_pricing(product):
    sheet, terms = sheet_of(option(product, side="sell", vol=93, premium=1e6))
    assert {f"{level:.2f} %" for level in LEVELS[product].values()} <= set(terms.values())
    assert (terms["Buyer"], terms["Premium paid by"]) == ("Client", "Client")
    assert {"Volatility", "Call spread", "Mid"}.isdisjoint(terms)
    settled, premium = sheet.tables
    assert set(settled["interest"].values) == {"To be set"}
    assert premium.title == "Premium: paid by Client, in CLP"
    assert any("negative" in note for note in settled.notes) != option(product).IS_ONE_OPTION


def test_a_sheet_words_each_region_and_the_desks_copy_adds_the_pricing():
    _, terms = sheet_of(option("step-swap", side="sell", running_premium=-12), for_desk=True)
    assert terms["Fixing up to 6.00 %"] == "Client pays 5.00 %, and receives the fixing"
    assert terms["Fixing from 6.00 % to 7.00 %"] == "Bank pays 1.00 %"
    assert terms["Fixing above 7.00 %"] == "Nothing is paid"
    assert (terms["Running premium paid by"], terms["Volatility"]) == ("Bank", "90")


def test_from_a_typed_cap_to_a_booked_zero_cost_collar(window, settle):
    enter_line(window.ticket("irs"), "sell 5y camara cap 10bn @ 6")
    settle(window)
    ticket = window.ticket("cap")
    mid = figure(ticket, "mid")
    assert figure(ticket, "npv") == -mid
    caplets = ticket.tabs.show_view("Caplets")
    settle(window)
    assert caplets.grid.table["value"].values.sum() == approx(-mid, abs=1)

    fill(ticket, product="collar")
    ticket.unknown.choose("floor_rate")
    payoff = ticket.tabs.show_view("Payoff")
    type_in(payoff.spread, "100")
    settle(window)
    floor = ticket.quotation.trade.floor_rate
    assert figure(ticket, "npv") == 0
    all_in = payoff.chart.lines[0].values
    assert (all_in.min(), all_in.max()) == approx((floor + 1, 7))
    payoff.chart.point_at(8)
    assert "All-in 7.00%" in payoff.chart.readout.text()

    ticket.book_it()
    settle(window)
    assert ticket.record.trade.floor_rate == round(floor, 6)
