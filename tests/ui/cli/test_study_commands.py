"""`book-var` and `regimes`, on the sample, on files and on a book."""

from datetime import date, timedelta

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from storage.book.database import BookFile
from storage.book.markets import load_quotes

DAYS = [day for n in range(170) if (day := date(2025, 1, 6) + timedelta(n)).weekday() < 5]
TRADE = {"id": "=A1", "product": "swap", "instrument": "CLP-ICP", "end": "3Y", "side": "pay"}


@pytest.fixture
def history(file):
    rates = 5 + np.random.default_rng(1).normal(0, 0.03, len(DAYS)).cumsum()
    rows = (f"{day},{rate:.3f},{rate + 0.2:.3f}" for day, rate in zip(DAYS, rates, strict=True))
    return file("past.csv", "\n".join(["date,CLP-ICP 2Y,CLP-ICP 5Y", *rows]))


@pytest.fixture
def own(file):
    quotes = f"date,CLP-ICP 2Y,CLP-ICP 3Y,CLP-ICP 5Y\n{DAYS[-1]},5,5.1,5.2"
    trades = file("trades.json", [{**TRADE, "notional": 1e10, "rate": 5}])
    return trades, "--quotes", file("today.csv", quotes)


def test_var_of_the_sample_says_that_its_history_is_made_up(as_json):
    found = as_json("book-var", "--window", 8, "--backtest", 2, "--confidence", 75, "--id", "S01")
    assert found["var"] < found["expected_shortfall"] and found["kupiec"]["days"] == 2
    assert [row["id"] for row in found["trades"]] == ["S01"] and len(found["scenarios"]) == 8
    assert found["worst"] == found["scenarios"][0]["result"]
    assert any("illustrative" in note for note in found["notes"])


def test_own_quotes_never_meet_the_made_up_history_unasked(command, own):
    assert "at least two moves" in command("book-var", *own, status=1).stderr


def test_var_from_a_file_from_the_book_and_from_snapshots(command, as_json, own, history, tmp_path):
    db, report = tmp_path / "book.db", tmp_path / "var.xlsx"
    terms = "--window", 100, "--report", report
    found = as_json("book-var", *own, "--history", history, *terms)
    assert found["var"] == pytest.approx(found["trades"][0]["var"]) and found["count"] == 100
    assert not any("illustrative" in note for note in found["notes"])
    sheet = CalamineWorkbook.from_path(report).get_sheet_by_name("Contributions by trade")
    assert sheet.to_python()[-1][0] == "=A1"

    command("import", own[0], "--db", db)
    for day in DAYS[-4:-1]:
        command("snapshot", "--quotes", history, "--date", day, "--db", db)
    assert as_json("book-var", *own, "--db", db, "--source", "snapshots")["count"] == 2
    assert (
        "Left out" in command("book-var", *own, "--db", db, "--history", history, "--save").stderr
    )
    assert as_json("book-var", *own, "--db", db)["count"] == len(DAYS) - 2
    with BookFile(db) as book:
        assert load_quotes(book, DAYS[-1]) is None


@pytest.mark.parametrize(
    ("option", "value"), [("--confidence", 0.99), ("--window", 10**6), ("--horizon", 0)]
)
def test_terms_out_of_range_are_refused(command, option, value):
    assert option[2:] in command("book-var", option, value, status=1).stderr


def test_a_failed_scenario_is_named_with_status_one(command, own, file):
    rows = (f"{day},5,{rate}" for day, rate in zip(DAYS, (5, 5.1, 5, 900), strict=False))
    past = file("bad.csv", "\n".join(["date,CLP-ICP 2Y,CLP-ICP 5Y", *rows]))
    result = command("book-var", *own, "--history", past, status=1)
    assert f"The scenario of {DAYS[3]} is left out" in result.stderr and "VaR" in result.stdout


def test_regimes_of_the_sample(as_json, tmp_path):
    parts = "levels", "volatility", "correlations", "constructions", "variance", "impact", "thesis"
    shown = [word for part in parts for word in ("--show", part)]
    found = as_json("regimes", *shown, "--construction", "switch", "--report", tmp_path / "r.xlsx")
    assert (found["series"][0], found["split"]) == ("discount 5Y", "2023-07-03")
    assert found["volatility"]["findings"][0].startswith("Volatility fell")
    assert "level changed" in found["levels"]["findings"][1]
    assert 0 < found["constructions"]["rows"][0]["mean"] < 1
    assert len(CalamineWorkbook.from_path(tmp_path / "r.xlsx").sheet_names) > len(parts)


def test_regimes_of_own_files(command, as_json, history, file):
    prices = file("ipsa.csv", "\n".join(["date,IPSA", *(f"{d},{7000 + d.day}" for d in DAYS)]))
    asked = "regimes", history, "--with", prices
    assert [row["group"] for row in as_json(*asked, "--list")] == ["plain", "CLP-ICP", "series"]
    found = as_json(*asked, "--series", "ipsa", "--series", "plain 2Y", "--show", "summary")
    assert [row["name"] for row in found["summary"]["rows"]] == ["IPSA", "Plain curve: 2Y"]
    assert "no currency basis" in command(*asked, "--show", "impact", status=1).stderr
    assert "series IPSA" in command(*asked, "--series", "IPSO", status=1).stderr
    assert (
        "0 values before"
        in command(*asked, "--split", "2020-01-01", "--show", "levels", status=1).stderr
    )
