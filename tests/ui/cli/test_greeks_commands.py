import pytest
from pypdf import PdfReader

from tests.pricing.markets import CHILE, rows_of

SWAPTION = {"product": "swaption", "instrument": "USD-SOFR", "side": "buy", "right": "payer"}
SWAPTION |= {"id": "A", "expiry": "1Y", "end": "4Y", "rate": 3, "notional": 5e7, "vol": 90}


def quotes(day):
    rows = (f"{day},USD-SOFR,{tenor},4\n" for tenor in ("1Y", "3Y", "6Y"))
    return "date,instrument,tenor,quote\n" + "".join(rows)


def test_the_contracts_keys_alone_price_a_swaption(as_json, file):
    trades, market = file("t.json", [SWAPTION]), file("q.csv", quotes("2025-06-24"))
    (priced,) = as_json("price", trades, "--quotes", market, "--cashflows")
    assert priced["par"] is None
    assert priced["npv"] == pytest.approx(sum(flow["pv"] for flow in priced["cashflows"]))
    (found,) = as_json("greeks", trades, "--quotes", market, "--detail", "--map", "value")
    option = found["option"]
    assert option["value"] == pytest.approx(priced["npv"])
    assert option["forward"] == pytest.approx(4, abs=1e-3)
    assert option["intrinsic"] == pytest.approx(5e5 * option["annuity"] * (option["forward"] - 3))
    assert sum(bucket["dv01"] for bucket in found["ladder"]) == pytest.approx(found["delta"])
    assert found["value_map"][4]["2025-06-24"] == pytest.approx(priced["npv"])
    assert max(found["hedge"], key=lambda each: abs(each["dv01"]))["side"] == "receive"


def test_the_samples_options_have_greeks_on_its_first_day(as_json):
    found = {each["id"]: each for each in as_json("greeks", "--date", "2026-12-15")}
    assert [found[f"W0{n}"]["vega"] > 0 for n in (1, 2, 3, 4)] == [False, True, False, False]
    assert "S01" not in found


def test_an_exercise_is_a_new_version_and_makes_no_pnl(as_json, command, file, tmp_path):
    book, days = tmp_path / "book.db", ("2025-06-24", "2025-06-25", "2025-06-26")
    first, second, third = (file(f"{day}.csv", quotes(day)) for day in days)
    command("import", file("t.json", [SWAPTION | {"expiry": "1D"}]), "--db", book)
    command("snapshot", "--quotes", first, "--db", book)
    assert as_json("diary", "--db", book)[0]["kind"] == "expiry"
    early = command("exercise", "A", "--db", book, status=1)
    assert "cannot be exercised until 2025-06-25" in early.stderr
    command("snapshot", "--quotes", second, "--db", book)
    (saved,) = as_json("exercise", "A", "--db", book)
    assert (saved["outcome"], saved["date"]) == ("exercised", "2025-06-25")
    assert as_json("versions", "A", "--db", book)[-1]["changed"] == "outcome"
    command("snapshot", "--quotes", third, "--db", book)
    before, after = (as_json("blotter", "--db", book, "--date", day)[0]["npv"] for day in days[1:])
    assert after == pytest.approx(before, rel=1e-3)
    (explained,) = as_json("pnl", "--db", book)["trades"]
    assert explained["pnl"] == pytest.approx(explained["carry"])
    assert as_json("price", "--db", book)[0]["par"] == pytest.approx(4, abs=1e-3)
    assert "already recorded" in command("exercise", "A", "--lapse", "--db", book, status=1).stderr


def test_term_sheets_word_each_product_and_hide_its_pricing(command, file, tmp_path):
    common = SWAPTION | {"instrument": "CLP-ICP", "mean_reversion": 7.25, "vol": 91.5}
    swap = common | {"right": None, "side": "receive"}
    fx = {"product": "fx-option", "instrument": "USDCLP", "right": "put", "end": None, "vol": 11.5}
    trades = {
        "Payer swaption CLP": common | {"style": "bermudan", "premium": 1e6},
        "Set on exercise": common | {"instrument": "CLF-ICP"},
        "Lower strike": common | {"product": "swaption-collar", "right": None, "floor_rate": 2},
        "Extendable swap CLP": swap | {"product": "extendable-swap"},
        "CLP call, USD put": SWAPTION | fx | {"rate": 900, "settlement": "CLP"},
    }
    rows = (f"2025-06-24,{name},{tenor},{level}\n" for name, tenor, level in rows_of(CHILE))
    market = file("q.csv", "date,instrument,tenor,quote\n" + "".join(rows))
    out = tmp_path / "sheets.pdf"
    command("termsheet", file("t.json", list(trades.values())), "--quotes", market, "--out", out)
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(out).pages).split())
    assert [words for words in trades if words not in text] == []
    assert not any(secret in text for secret in ("7.25", "91.5", "11.5", "Volatility"))
