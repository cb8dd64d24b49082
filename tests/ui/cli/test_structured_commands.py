from datetime import date

import pytest
from pypdf import PdfReader

from storage.files import read_trades, write_trades
from tests.pricing.credit.pools_support import CREDIT, NAMES
from tests.pricing.markets import CHILE, rows_of

POOL = {"names": ["chile", "CDS-RETAIL CO", "brazil"], "correlation": 37.25}
USUAL = {"side": "sell", "notional": 1e7, "rate": 300, "end": "2Y"}
SWAP = {"side": "pay", "rate": 4, "reference_name": "chile", "other": {"index": "FIXED"}}
TRADES = [
    {"product": "basket", "nth": 2, "upfront": 1e4, **POOL}
    | {"defaulted": [2], "final_prices": [35.5], "default_dates": ["2026-12-28"]},
    {"product": "tranche", "count": 30, "weights": [1, 2, 1.5], "detachment": 7, **POOL},
    {"product": "credit-note", "index": "SOFR", "spreads": [80, 123.75], "correlation": 37.25},
    {"product": "guaranteed-note", "index": "SOFR", **POOL},
    {"product": "vanishing-swap", "instrument": "CLP-SOFR", "devaluation": 37.25, **SWAP},
    {
        "product": "swapped-bond",
        "instrument": "CLF-SOFR",
        "other_rate": 5,
        "recovery": 37.25,
        **SWAP,
    },
]


@pytest.fixture
def market(file):
    """Far fewer quotes than the sample's, to keep each command quick."""
    text = CHILE + CREDIT.lstrip()
    for short, name in zip(NAMES, ("CHILE", "BRAZIL", "RETAIL_CO"), strict=True):
        text = text.replace(f"CDS-{short} ", f"CDS-{name} ")
    rows = (
        f"2026-12-21,{name.replace('_', ' ')},{tenor},{level}"
        for name, tenor, level in rows_of(text)
    )
    return "--quotes", file("quotes.csv", "\n".join(["date,instrument,tenor,quote", *rows]))


@pytest.fixture
def trades(file):
    return file("trades.json", [USUAL | each | {"id": each["product"]} for each in TRADES])


def test_the_samples_basket_and_notes(as_json):
    (basket,) = as_json("basket")
    assert basket["npv"] == pytest.approx(basket["protection"] + basket["premium"])
    assert sum(name["spread_dv01"] for name in basket["names"]) == pytest.approx(
        basket["spread_dv01"]
    )
    assert 100 - basket["losses"][0]["probability"] == pytest.approx(basket["default_chance"])
    spreads = [row["par"] for row in basket["by_correlation"]]
    assert spreads == sorted(spreads, reverse=True)
    note, swap = as_json("note", "--default-on", "2y")
    assert note["by_default"][-1]["irr"] == note["irr"] > 0 > note["irr_on_default"]
    assert swap["by_devaluation"][1]["npv"] == pytest.approx(swap["npv"])
    assert "2028-12-21" in swap["notes"][0]


def test_every_product_is_described_and_a_bad_one_fails_alone(
    as_json, trades, market, file, tmp_path
):
    report = tmp_path / "report.xlsx"
    found = as_json("basket", trades, *market) + as_json(
        "note", trades, *market, "--report", report
    )
    assert [each["id"] for each in found] == [each["product"] for each in TRADES]
    assert report.stat().st_size and found[-1]["on_default"][-1]["total"] < 0
    bad = file("bad.json", [USUAL | TRADES[1] | {"attachment": 9}, USUAL | TRADES[1]])
    wrong, right = as_json("basket", bad, *market, status=1)
    assert "attachment: 9% must be below" in wrong["error"] and right["npv"] == found[1]["npv"]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_lists_of_names_survive_a_table(trades, tmp_path, ending):
    given = [row.trade for row in read_trades(trades).value]
    write_trades(path := tmp_path / f"out.{ending}", given)
    assert [row.trade for row in read_trades(path).value] == given
    assert given[0].default_dates == (date(2026, 12, 28),)


def test_term_sheets_say_the_terms_and_hide_the_pricing(command, trades, market, tmp_path):
    command("termsheet", trades, *market, "--out", path := tmp_path / "sheets.pdf")
    pages = PdfReader(path).pages
    text = " ".join(" ".join(page.extract_text().split()) for page in pages)
    titles = "Nth-to-default swap", "Synthetic tranche", "Capital-guaranteed note", "Vanishing swap"
    for words in (*titles, "Credit-linked note", "Bond with a cross-currency", "RETAIL CO"):
        assert words in text
    assert "37.25" not in text and "123.75" not in text


def test_simulations_repeat_and_state_their_errors(as_json, command, market):
    senior = "simulate", "super-senior", "--paths", "1000", "--instrument", "chile", *market
    first = as_json(*senior)
    assert first == as_json(*senior) and "spread" not in first["terms"]
    assert first["errors"]["value"] > 0 and len(first["triggers"]) == 5
    note = as_json("simulate", "cppi", "--paths", "1k", "--coupon", "2.5", *market)
    assert sum(band["probability"] for band in note["returns"]) == pytest.approx(100)
    assert note["annual_return"] > 2.5
    assert (
        "paths: should be less"
        in command("simulate", "cppi", "--paths", "1mm", *market, status=1).stderr
    )
