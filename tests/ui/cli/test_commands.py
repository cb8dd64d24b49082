import os
import re
import subprocess
import sys

import pytest

from models.products import PRODUCTS
from storage.samples import ILLUSTRATIVE
from tests.support import ROOT, csv_rows, shared
from ui.cli.app import pizarra

COMDER = ROOT / "resources/samples/comder-quotes.csv"
QUOTES = "date,instrument,tenor,quote\n2026-03-10,CLP-ICP,1Y,5\n2026-03-10,CLP-ICP,5Y,5.2\n"
SWAP = {
    "product": "swap",
    "instrument": "CLP-ICP",
    "end": "5Y",
    "notional": 1e9,
    "side": "pay",
    "rate": 5.2,
}


def test_curves_gives_comders_factor_in_the_contracts_form(as_json):
    result = as_json(
        "curves", COMDER, "--interpolation", "linear-df", "--at", "2026-01-28", "--at", "2021-01-26"
    )
    assert result["date"] == "2021-01-26"
    assert set(result["curves"]) == {"USD-SOFR", "USD-LIBOR3M", "USD-LIBOR6M", "CLP@USD", "CLP-ICP"}
    five_years, today = result["curves"]["CLP-ICP"]
    # ComDer prints 0.92270800; 0.05 bp of zero rate is 2.3e-5 of this factor.
    assert (five_years["date"], five_years["df"]) == (
        "2026-01-28",
        pytest.approx(0.922708, abs=2.3e-5),
    )
    assert five_years["zero"] == pytest.approx(100 * (five_years["df"] ** (-360 / 1828) - 1))
    assert today["df"] == 1
    assert len(result["quotes"]) == len(csv_rows(COMDER))
    assert all(
        q["used"] and q["repriced"] == pytest.approx(q["quote"], abs=1e-8) for q in result["quotes"]
    )


def test_price_gives_bloombergs_swap_with_its_flows(as_json, file):
    terms = {"id": "bbg", "instrument": "USD-SOFR", "start": "2023-11-21", "end": "2025-02-21"}
    trades = file("t.json", [SWAP | terms | {"notional": 1e8, "side": "receive", "rate": 5.4}])
    (result,) = as_json(
        "price", trades, "--quotes", shared("markets/sofr-2023-08-17.csv"), "--cashflows"
    )
    # Bloomberg SWPM, to USD 2 and to the last digit but one.
    assert (result["id"], result["currency"]) == ("bbg", "USD")
    assert result["npv"] == pytest.approx(456_604.90, abs=2)
    assert result["par"] == pytest.approx(5.016153, abs=1e-5)
    flows = result["cashflows"]
    assert [f["amount"] for f in flows] == pytest.approx(
        [1_380_000, 5_490_000, -1_387_614.07, -4_988_751.07], abs=2
    )
    assert [f["pay"] for f in flows] == ["2024-02-23", "2025-02-25"] * 2
    assert sum(f["amount"] * f["df"] for f in flows) == pytest.approx(result["npv"])
    assert {"leg", "start", "end", "currency", "rate", "pv"} <= set(flows[0])


def test_one_bad_trade_fails_one_row(command, as_json, file):
    bad = [
        {"instrument": "CLP-IPC"},
        {"notional": "lots"},
        {"start": "2025-01-06"},
        {"end": "999Y"},
    ]
    trades = [
        SWAP | {"id": "good"},
        *(SWAP | {"id": str(n)} | each for n, each in enumerate(bad)),
        7,
        SWAP,
    ]
    arguments = "price", file("t.json", trades), "--quotes", file("q.csv", QUOTES)
    good, *failed, last = as_json(*arguments, status=1)
    assert good["npv"] == last["npv"] == pytest.approx(0, abs=1e-3)
    assert "own curve" in good["notes"][0]
    causes = ["Did you mean CLP-ICP", "notional", "ICP fixing of 2026-01-06", "limit of 70", ""]
    assert all(
        cause in row["error"] and "npv" not in row
        for cause, row in zip(causes, failed, strict=True)
    )
    assert "t.json, item 3" in command(*arguments, status=1).stderr


def test_missing_fixings_are_estimated_only_on_request_and_said(as_json, file):
    arguments = (
        "price",
        file("t.json", [SWAP | {"start": "2025-01-06"}]),
        "--quotes",
        file("q.csv", QUOTES),
    )
    (result,) = as_json(*arguments, "--estimate-fixings")
    assert "Uses estimated ICP fixings" in result["notes"]
    fixings = file("f.csv", "date,index,value\n2026-01-06,ICP,10000\n2026-03-10,ICP,10100\n")
    (result,) = as_json(*arguments, "--fixings", fixings)
    assert result["accrued"] == pytest.approx(1e9 * (0.01 - 0.052 * 63 / 360))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("CLP-ICP,2Y,five", ["q.csv, row 4", "five"]),
        ("CLP-IPC,2Y,5", ["row 4", "CLP-IPC"]),
        ("CLP-ICP,2Q,5", ["row 4", "2Q"]),
        ("CLP-ICP,60M,5.3", ["5Y (q.csv, row 3)", "60M (q.csv, row 4)"]),
        ("CLP-ICP,10Y,535", ["No curve can meet", "10Y (q.csv, row 4)"]),
        ("USDCLP,1M,0.4", ["row 4", "USD-SOFR"]),
    ],
)
def test_bad_quotes_are_named(command, file, row, said):
    result = command("curves", file("q.csv", f"{QUOTES}2026-03-10,{row}\n"), "--json", status=1)
    assert result.stdout == ""
    assert all(words in result.stderr for words in said)


def test_a_wrong_call_is_status_2_and_a_missing_file_is_1(command):
    command("curves", "--interpolation", "wavy", status=2)
    command("curves", "--at", "soon", status=2)
    command("nonsense", status=2)
    assert "nowhere.csv" in command("curves", "nowhere.csv", status=1).stderr


def test_risk_has_the_prices_value_and_the_contracts_ladder(as_json, file):
    arguments = file("t.json", [SWAP | {"rate": 5}]), "--quotes", file("q.csv", QUOTES)
    risk, (price,) = as_json("risk", *arguments), as_json("price", *arguments)
    assert (risk["currency"], risk["npv"]) == ("CLP", price["npv"])
    assert [(row["instrument"], row["tenor"]) for row in risk["ladder"]] == [
        ("CLP-ICP", "1Y"),
        ("CLP-ICP", "5Y"),
    ]
    up, down = (
        as_json("price", arguments[0], "--quotes", file("m.csv", QUOTES.replace("5.2", q)))[0][
            "npv"
        ]
        for q in ("5.21", "5.19")
    )
    assert risk["ladder"][1]["dv01"] == pytest.approx((up - down) / 2, rel=1e-6)


def test_counterparties_add_up_to_the_book_and_buckets_to_their_trades(as_json):
    book = as_json(
        "risk", "--currency", "usd", "--zeros", "--measures", "--bucket", "clp-icp", "5y"
    )
    one = as_json("risk", "--currency", "USD", "--counterparty", "Sample Utility")
    ids = [f"--id={t.id}" for t in ILLUSTRATIVE.trades() if t.counterparty == "Sample Utility"]
    same = as_json("risk", "--currency", "USD", *ids)
    assert one["ladder"] == same["ladder"] != book["ladder"]
    bucket = next(
        r["dv01"] for r in book["ladder"] if (r["instrument"], r["tenor"]) == ("CLP-ICP", "5Y")
    )
    assert sum(row["change"] for row in book["trades"]) == pytest.approx(bucket, abs=0.05)
    assert {"gamma", "carry", "delta USDCLP"} <= set(book["figures"])


def test_risk_names_the_spot_rate_that_leaves_a_trade_out(command, file):
    rates = "2026-03-10,MXN-FTIIE,13x1,7\n2026-03-10,USD-SOFR,5Y,4\n"
    pesos = SWAP | {"instrument": "MXN-FTIIE", "end": "13x1"}
    cds = SWAP | {"id": "C", "product": "cds", "instrument": "", "side": "buy", "spread": 90}
    trades, quotes = file("t.json", [pesos, pesos, cds]), file("q.csv", QUOTES + rates)
    said = command("risk", trades, "--quotes", quotes, status=1).stderr
    assert "no value in MXN: C" in said and "add a USDMXN SPOT quote" in said
    said = command("scenarios", trades, "--quotes", quotes, "--id=C", "--currency=USD").stdout
    assert "does not move with the credit quotes: C" in said


def test_the_hedges_file_has_the_opposite_ladder(command, as_json, tmp_path):
    command("hedge", "--id", "S10", "--currency", "CLP", "--trades-out", tmp_path / "h.json")
    trade, hedges = (
        as_json("risk", "--id", "S10", "--currency", "CLP"),
        as_json("risk", tmp_path / "h.json", "--currency", "CLP"),
    )
    assert [-r["dv01"] for r in hedges["ladder"]] == pytest.approx(
        [r["dv01"] for r in trade["ladder"]], abs=0.1
    )


def test_a_scenario_is_saved_in_the_book(command, as_json, tmp_path, file):
    db = tmp_path / "b.db"
    command("holidays", "--db", db, "--add", "Santiago", "2031-03-12")
    arguments = file("t.json", [SWAP]), "--quotes", file("q.csv", QUOTES), "--db", db
    command("scenarios", *arguments, "--shock", "Mine", "rates CLP +100", "--save")
    changes = {row["name"]: row["change"] for row in as_json("scenarios", *arguments)}
    assert changes["Mine"] == changes["Rates +100 bp"] > 0
    assert as_json("price", *arguments, "--cashflows")[0]["cashflows"][-1]["pay"] == "2031-03-13"


def test_the_ufs_next_month_comes_from_the_cpi(command, as_json, tmp_path, file):
    db = "--db", tmp_path / "b.db"
    command("fixings", file("f.csv", "date,index,value\n2026-01-09,UF,39762.52\n"), *db)
    assert "one decimal" in command("fixings", *db, "--cpi", "0.004", status=1).stderr
    command("fixings", *db, "--cpi", "-0.2")
    values = {row["date"]: row["value"] for row in as_json("fixings", *db)}
    # The Banco Central de Chile's, to the cent.
    days = "2026-01-10", "2026-01-31", "2026-02-09"
    assert [values[day] for day in days] == [39_759.95, 39_706.07, 39_682.99]
    assert len(values) == 32


def test_the_views_of_the_market(as_json):
    assert as_json("matrix", "--start", "0M", "--tenor", "5Y") == [
        {"start": "Spot", "5Y": pytest.approx(4.86)}
    ]
    assert as_json("forwards", "--at", "2027-03-23")[0]["points"] == pytest.approx(1.88)
    (uf,) = as_json("forwards", "--pair", "CLFCLP", "--at", "2027-07-09")
    assert uf["break_even"] == pytest.approx(
        100 * ((42_048 / 41_315.96) ** (365 / 200) - 1), abs=1e-4
    )
    assert max(abs(row["less_basis_gap"]) for row in as_json("constructions")) < 1
    comder = as_json("margin", ROOT / "resources/samples/comder-trades.json", "--quotes", COMDER)
    # ComDer prints -0.11%.
    assert comder[0]["rate"] == pytest.approx(-0.11, abs=0.005)
    usd, clp = as_json("collateral", "--under", "CLP")[0]["values"]
    assert clp["cost"] == pytest.approx(clp["npv"] - usd["npv"]) != 0


def test_a_line_is_solved_saved_repriced_and_booked_once(command, as_json, tmp_path, file):
    db = tmp_path / "b.db"
    command("holidays", "--db", db, "--add", "Tokyo", "2031-03-12")
    market = "--quotes", file("q.csv", QUOTES), "--db", db
    (quote,) = as_json("solve", "--line", "rec 5y camara 10bn +5bp vs =A1 <b>&", *market, "--save")
    assert [quote[key] for key in ("mid", "rate", "bid", "offer")] == pytest.approx(
        [5.2, 5.25, 5.15, 5.25]
    )
    later = "--quotes", file("m.csv", QUOTES.replace("5.2", "5.25")), "--db", db
    (saved,) = as_json(
        "client-quotes", *later, "--book", "Q0001", "--market-of", "Q0001", tmp_path / "then.csv"
    )
    assert (saved["counterparty"], saved["npv_then"]) == (
        "=A1 <b>&",
        pytest.approx(quote["margin"]),
    )
    assert saved["npv"] == pytest.approx(0, abs=0.01)
    assert [row["id"] for row in as_json("price", *later)] == [saved["booked_as"]]
    assert [float(row["quote"]) for row in csv_rows(tmp_path / "then.csv")] == [5, 5.2]
    assert "already booked" in command("client-quotes", *later, "--book", "Q0001", status=1).stderr


def test_a_cds_line_is_solved_for_its_upfront(as_json):
    (quote,) = as_json("solve", "--line", "buy 5y cds brazil 10mm 500bp @ 150")
    calculator = as_json("cds", "brazil", "--coupon", 500, "--spread", 150)
    assert quote["trade"]["upfront"] == pytest.approx(calculator["upfront"], abs=0.01)


def test_help_lists_every_command_by_task_and_every_key_to_solve_for(command):
    listed = re.findall(r"^  ([a-z-]+) +[A-Z]", said := command("--help").stdout, re.MULTILINE)
    assert [name for name in listed if name[0] != "-"] == pizarra.list_commands(None)
    assert "\nCounterparties:\n" in said
    offered = re.search(r"--for \[(.*?)\]", command("solve", "--help").stdout)[1].split("|")
    assert {key for model in PRODUCTS.values() for key in model.UNKNOWNS} <= set(offered)


def test_neither_files_nor_a_book_that_is_up_to_date_wait_for_pandas(command, file, tmp_path):
    command("import", trades := file("t.json", [SWAP]), "--db", db := tmp_path / "b.db")
    calls = [
        ["price", str(trades), "--quotes", str(file("q.csv", QUOTES))],
        ["blotter", f"--db={db}"],
    ]
    script = (
        f"import sys; from ui.cli.app import pizarra\nfor call in {calls}: "
        "pizarra(call, standalone_mode=False)\nassert not {'pandas', 'PySide6'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, capture_output=True)


def test_tables_for_people_say_that_the_sample_is_illustrative(command, tmp_path):
    result = command("price", "--out", tmp_path / "p.csv")
    assert "Illustrative" in result.stderr
    first = csv_rows(tmp_path / "p.csv")[0]
    assert f"{float(first['Value']):,.0f}" in result.stdout.splitlines()[3]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("display", [{}, {"DISPLAY": ":9876"}])
def test_with_no_display_the_program_points_to_the_commands(display):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {key: value for key, value in os.environ.items() if key not in hidden} | display
    result = subprocess.run(
        [sys.executable, ROOT / "main.py"],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 1
    assert "no display" in result.stderr
    assert "./run curves" in result.stderr
