import pytest
from python_calamine import CalamineWorkbook

from tests.pricing.regulatory.test_var import by_pandas, walks
from tests.support import shared

PRICES = walks(2).round(4)
LONG = "date,name,price\n" + "".join(
    f"{day},{name},{price}\n" for (day, name), price in PRICES.stack().items()
)


def test_var_from_the_simplest_tables(as_json, file):
    found = as_json(
        "var", file("p.csv", "name,units\nA,1000\nB,-50"), "--prices", file("h.csv", LONG)
    )
    assert (found["var"], found["market_value"]) == pytest.approx(by_pandas(PRICES, [1000, -50]))
    assert (found["calendar"], found["scenarios"], found["fills"]) == ("prices", 231, [])


def test_a_gap_stops_the_figure_but_not_the_report(command, file, tmp_path):
    last = LONG.splitlines()[-3]
    files = file("p.csv", "name,units\nA,1\nB,1"), "--prices", file("h.csv", LONG.replace(last, ""))
    result = command("var", *files, "--json", "--report", tmp_path / "r.xlsx", status=1)
    assert (result.stdout, f"B has no price on {last[:10]}" in result.stderr) == ("", True)
    sheets = CalamineWorkbook.from_path(tmp_path / "r.xlsx").sheet_names
    assert sheets == ["Positions", "Prices", "Fills"]
    assert "Not filled" in command("var", *files, "--show", "fills", status=1).stdout
    command("var", files[0], status=2)


def test_the_examples_need_no_files(as_json, command):
    found = as_json("var", "--method", "Colon bond 2031", "3")
    assert sum(each["contribution"] for each in found["positions"]) == pytest.approx(found["var"])
    assert found["fills"][0]["method"] == "3 Extrapolation"
    (fill,) = as_json("var", "--example", "barbados", "--show", "fills")
    assert fill["working"].endswith("8.75%, 5.938667%, 100, 2, 0) = 104.153375")
    assert "× (1 + r) = 34.361543" in command("var", "--example=jp-morgan", "--show=fills").stdout
    assert "made up" in command("saar").stdout
    assert as_json("saar", "--tables")[0] == {
        "table": "Renewal, days",
        "case": "Up to 15",
        "factor": 4,
        "category": "",
    }
    assert len(as_json("series", "--show", "BNV")) == 290


def test_series_and_positions_are_kept_in_the_book(as_json, command, file, tmp_path):
    db, out = ("--db", tmp_path / "book.db"), tmp_path / "out.csv"
    older, newest = LONG.splitlines()[:-2], ["date,name,price", *LONG.splitlines()[-2:]]
    listed = as_json("series", file("h.csv", "\n".join(older)), *db)
    assert [(each["series"], each["count"]) for each in listed] == [("A", 299), ("B", 299)]
    command("var", *db, status=1)
    command("var", file("p.csv", "name,units\nA,7"), *db, "--keep", "--horizon", 10)
    found = as_json("var", *db, "--prices", file("today.csv", "\n".join(newest)))
    assert found["var"] == pytest.approx(by_pandas(PRICES, [7, 0], horizon=10)[0])
    assert len(as_json("series", *db, "--delete", "B", "--export", out)) == 1
    assert as_json("series", out, "--name", "Copy")[0]["series"] == "Copy"


def test_the_publishers_own_files(as_json, file):
    yields = "--named", "CMT", shared("data/us/daily-treasury-rates_2021_2025.csv")
    bond = file(
        "p.csv", "name,units,currency,maturity,coupon,curve\nT,1000000,USD,2032-08-15,3,CMT"
    )
    price = "--prices", file("h.csv", "date,T\n2024-12-06,92.5")
    found = as_json("var", bond, *price, *yields, "--fx", "USD", 500, "--carry", 3)
    assert (found["market_value"], found["filled"]) == (462.5e6, 251)
    assert 1 < found["relative_var"] < 4


def test_saar_with_a_limit_and_one_more_trade(as_json, command, tmp_path):
    trades, db = shared("methods/tables/sugeval_saar_example.csv"), ("--db", tmp_path / "book.db")
    terms = "--date", "2009-03-27", "--fx", "USD", 561.45
    found = as_json("saar", trades, *terms, "--capital", 6e7, *db, "--keep")
    assert (round(found["saar"], 2), found["complies"]) == (1_498_253_533.22, True)
    assert found["headroom"] == 1_746_466.78
    more = ["client=New", "value=1mm", "category=other", "settlement=2009-03-30"]
    after = as_json("saar", *db, *terms, *(f"--add={each}" for each in more))["after"]
    assert (after["saar"] - found["saar"], after["complies"]) == (pytest.approx(3.4e6), False)
    assert "it settled on 2009-04-28" in command("saar", *db, status=1).stderr


def test_a_positions_name_is_not_translated(command, file):
    positions = file("p.csv", "name,units\nLocal share,10\n")
    rows = "".join(f"2026-03-{day:02},{100 + day}\n" for day in (2, 3, 4, 5, 6))
    prices = "--prices", file("s.csv", f"date,Local share\n{rows}"), "--window", 5, "--horizon", 1
    said = command("--language", "es", "var", positions, *prices, "--show", "prices").stdout
    assert "Fecha" in said and "Local share" in said
