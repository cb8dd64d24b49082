import pytest
from pypdf import PdfReader

from models.legs import LegTerms
from models.products import PRODUCTS
from pricing.booking import pin
from pricing.structuring.client_prices import dealt
from pricing.structuring.solving import priced
from tests.pricing.risk.books import every_product, sample_market
from tests.support import CONVENTIONS
from tests.ui.desktop.driving import enter_line, enter_quote, figure, fill, type_in
from ui.desktop.tickets.kinds import IRS, KINDS, kind_for
from ui.desktop.tickets.quoting import Entry, entry_of, quote, read_trade

SWAPS = [kind for kind in KINDS if kind.pane == "swaps"]
PRESETS = [(kind, name) for kind in SWAPS for name in kind.presets if "Libor" not in name]


@pytest.mark.parametrize(("kind", "name"), PRESETS, ids=[name for _, name in PRESETS])
def test_every_preset_solves_to_its_margin(kind, name):
    side = kind.all_fields["side"].choices[0][0]
    entry = Entry({"side": side, **kind.presets[name]}, "rate", "3bp")
    quotation = quote(kind, entry, sample_market())
    assert quotation.figures["margin"][1] == "3.00"
    assert quotation.risk.npv > 0
    assert kind_for(quotation.trade, CONVENTIONS) is kind


def test_custom_balances_are_scaled_to_a_margin():
    texts = {"side": "receive", "rate": "5", **IRS.presets["Custom balances"]}
    quotation = quote(IRS, Entry(texts, "notional", "20mm"), sample_market())
    trade = dealt(quotation.trade, sample_market(), "notional")
    assert trade.notionals[-1] == pytest.approx(0.3 * trade.notional)
    assert priced(trade, sample_market()).npv[0] == pytest.approx(2e7, abs=0.01)


def test_every_typed_field_has_a_tip():
    fields = [field for kind in KINDS for field in kind.all_fields.values()]
    assert [field.key for field in fields if not (field.tip or field.choices)] == []


def test_every_key_of_every_product_has_a_field():
    for product, model in PRODUCTS.items():
        keys = set(model.model_fields) - {"product", "quoted", "other"}
        keys |= {f"other.{key}" for key in LegTerms.model_fields if "other" in model.model_fields}
        fields = {key for kind in KINDS if product in kind.products for key in kind.all_fields}
        assert keys <= fields | {key.partition(".")[0] for key in fields}


def test_a_reopened_trade_is_the_same_trade():
    for trade in (pin(each, sample_market()) for each in every_product()):
        assert read_trade(kind_for(trade, CONVENTIONS), entry_of(trade)) == trade


def test_from_a_typed_line_to_a_term_sheet_and_a_row_in_the_blotter(window, settle, tmp_path):
    enter_line(window.ticket("irs"), "pago 10y uf/usd 500k german +5bp vs =A1 <b>&")
    settle(window)
    ccs = window.ticket("ccs")
    assert ccs.form.echoes["notional"].text() == "CLF 500,000"
    assert figure(ccs, "margin") == 5
    flows = ccs.tabs.show_view("Cash flows").grid.table
    repaid = flows["amount"].values[
        (flows["kind"].values == "principal") & (flows["currency"].values == "CLF")
    ]
    assert repaid == pytest.approx([500_000] + [-25_000] * 20)

    sheet = ccs.tabs.show_view("Term sheet")
    settle(window)
    sheet.save(tmp_path / "sheet.pdf")
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "sheet.pdf").pages)
    assert "=A1 <b>&" in " ".join(text.split())
    margin = figure(ccs, "npv")
    ccs.book_it()
    settle(window)
    row = window.desk.state.blotter.records()[-1]
    assert (row["counterparty"], row["instrument"], row["side"]) == ("=A1 <b>&", "CLF-SOFR", "pay")
    assert row["npv"] == pytest.approx(margin, abs=0.02)
    assert window.blotter.grid.table["id"].values[-1] == ccs.record.id


def test_bad_terms_are_explained_at_their_field_and_kept(window, settle):
    irs = window.ticket("irs")
    good = irs.entry
    for texts, key, said in [
        ({"amortisations": "9x10 5"}, "amortisations", "add up to 95%"),
        ({"amortisations": "4x25"}, "amortisations", "there are 10 periods"),
        ({"start": "2028-01-05", "end": "2027-01-05"}, "end", "not after the start"),
        ({"notional": "10 zillion"}, "notional", "not an amount"),
        ({"instrument": "EUR-ESTR", "other__cms": "5y"}, "vol", "volatilit"),
    ]:
        irs.show_entry(good)
        fill(irs, **texts)
        settle(window)
        assert irs.form.editors[key].property("wrong"), texts
        assert said in irs.form.error.text()
        assert irs.strip.figures["npv"].text() == "–"
        assert not irs.book.isEnabled()
        assert set(texts.values()) <= set(irs.entry.texts.values())


def test_the_unknown_follows_what_is_typed(window, settle):
    irs = window.ticket("irs")
    fill(irs, rate="4.96", end="5y")
    settle(window)
    assert (irs.unknown.value, figure(irs, "margin")) == ("", 10)
    value = figure(irs, "npv")
    irs.unknown.choose("upfront")
    settle(window)
    assert irs.quotation.trade.upfront == pytest.approx(-value, rel=1e-3)
    irs.unknown.choose("notional")
    type_in(irs.margin, "-1bn")
    settle(window)
    assert "margin of" in irs.form.error.text()
    irs.presets.choose("Forward start")
    irs.presets.activated.emit(0)
    fill(irs, end="1y2y")
    settle(window)
    assert [irs.form.echoes[key].text() for key in ("start", "end")] == [
        "Thu 2027-12-23",
        "Mon 2029-12-24",
    ]


def test_booking_at_once_books_what_was_typed_and_not_the_old_price(window, settle):
    irs = window.ticket("irs")
    fill(irs, end="10y")
    irs.book_it()
    settle(window)
    trade = window.desk.inputs.holdings.trades[-1]
    assert (str(trade.end), trade.rate) == ("2036-12-23", 5.17)


def test_a_double_click_books_once(window, settle):
    irs, before = window.ticket("irs"), len(window.desk.inputs.holdings.trades)
    for _ in range(2):
        irs.book.click()
    settle(window)
    assert len(window.desk.inputs.holdings.trades) == before + 1
    fill(irs, notional="3bn")
    irs.book_it()
    settle(window)
    assert [trade.notional for trade in window.desk.inputs.holdings.trades[before:]] == [1e10, 3e9]


def test_a_client_quote_is_repriced_later_and_booked(window, settle):
    irs = window.ticket("irs")
    type_in(irs.margin, "4bp")
    saved = irs.tabs.show_view("Saved quotes")
    settle(window)
    saved.save()
    enter_quote(window, "CLP-ICP", "5Y", "4.88")
    settle(window)
    (row,) = saved.grid.table.records()
    assert [row[key] for key in ("rate", "par_then", "par")] == pytest.approx([4.9, 4.86, 4.88])
    saved.grid.opened.emit(0)
    irs.book_it()
    settle(window)
    assert (figure(irs, "margin"), saved.grid.table["booked_as"].values[0]) == (2, irs.record.id)


def test_an_unsaved_ticket_is_there_after_a_crash(launch, qtbot):
    window = launch()
    fill(window.ticket("irs"), notional="7.5bn", counterparty="Half typ")
    qtbot.waitUntil(
        lambda: window.desk.book.rows("select 1 from documents where kind = 'draft'") != []
    )
    # The first window is never closed, so nothing is saved on the way out.
    assert launch(db=window.desk.book.path).ticket("irs").entry == window.ticket("irs").entry
