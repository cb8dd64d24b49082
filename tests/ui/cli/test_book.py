import pytest

from storage.samples import ILLUSTRATIVE

SWAP = {"product": "swap", "instrument": "CLP-ICP", "side": "pay", "notional": 1e9, "rate": 4.7}
SWAP |= {"end": "5Y", "counterparty": "Ñandú =1"}


@pytest.fixture
def db(tmp_path):
    return "--db", tmp_path / "book.db"


@pytest.fixture
def quotes(file):
    def of(day, level=4.9):
        rows = f"{day},CLP-ICP,1Y,4.5\n{day},CLP-ICP,5Y,{level}\n"
        return "--quotes", file(f"{day}.csv", f"date,instrument,tenor,quote\n{rows}")

    return of


def test_importing_twice_makes_no_duplicates_even_once_tenors_are_dates(as_json, file, db, quotes):
    trades = file("trades.json", [SWAP | {"id": "A"}, SWAP, SWAP])
    assert as_json("import", trades, *db)["new"] == 3
    as_json("snapshot", *quotes("2026-12-14"), *db)
    assert as_json("import", trades, *db) == {"new": 0, "amended": 0, "known": 3}
    assert as_json("import", file("more.json", [SWAP | {"id": "A"}, *[SWAP] * 3]), *db)["new"] == 1
    assert [row["counterparty"] for row in as_json("blotter", *db)] == ["Ñandú =1"] * 4


def test_stray_spaces_do_not_make_one_counterparty_two(as_json, file, db):
    names = ["Viña Ltda", "Viña\xa0Ltda", " Viña  Ltda\u200b", "Vin\u0303a Ltda"]
    as_json("import", file("t.json", [SWAP | {"counterparty": name} for name in names]), *db)
    stored = as_json("counterparties", "--import", file("c.json", [{"name": names[1]}]), *db)
    assert {row["counterparty"] for row in as_json("blotter", *db)} == {"Viña Ltda"}
    assert [party["name"] for party in stored["counterparties"]] == ["Viña Ltda"]


def test_a_stored_value_is_the_price_and_the_trade_does_not_drift(as_json, file, db, quotes):
    trades = file("trades.json", [SWAP | {"id": "A"}])
    as_json("import", trades, *db)
    for day in ("2026-12-14", "2026-12-15"):
        as_json("snapshot", *quotes(day), *db)
    first, second = (as_json("blotter", *db, "--date", d)[0] for d in ("2026-12-14", "2026-12-15"))
    assert first["npv"] == pytest.approx(as_json("price", trades, *quotes("2026-12-14"))[0]["npv"])
    assert first["start"] == second["start"] == "2026-12-16"


def test_every_bad_row_is_listed_and_nothing_is_stored(command, file, db):
    bad = [SWAP, SWAP | {"notional": "x"}, SWAP | {"instrument": "CLP-IPC"}]
    bad += [SWAP | {"id": "A"}] * 2
    said = command("import", file("trades.json", bad), *db, status=1).stderr
    assert all(each in said for each in ("notional", "Did you mean CLP-ICP", "more than once"))
    assert not db[1].exists()


def test_other_terms_under_a_known_id_need_a_reason(command, as_json, file, db):
    command("import", file("a.json", [SWAP | {"id": "A"}]), *db)
    other = file("b.json", [SWAP | {"id": "B"}, SWAP | {"id": "A", "rate": 4.8}])
    assert "other terms" in command("import", other, *db, status=1).stderr
    command("import", other, *db, "--amend", "Typo", "--dry-run")
    assert len(as_json("blotter", *db)) == 1
    command("import", other, *db, "--amend", "Typo")
    assert as_json("versions", "A", *db, "--compare", 1, 2) == [
        {"key": "rate", "old": "4.7", "new": "4.8"}
    ]


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
def test_exported_trades_are_known_when_imported_again(as_json, db, tmp_path, ending):
    as_json("import", ILLUSTRATIVE.path("trades.json"), *db)
    count = len(as_json("blotter", *db, "--trades-out", out := tmp_path / f"out.{ending}"))
    assert as_json("import", out, *db) == {"new": 0, "amended": 0, "known": count}


def test_a_trades_life(command, as_json, file, db, quotes):
    command("import", file("a.json", [SWAP | {"id": "A"}]), *db, *quotes("2026-12-14"))

    def change(*arguments, status=0):
        return command("change", *arguments, "A", "--reason", "Why", *db, status=status).stderr

    change("amend", "--set", "rate=4.6")
    assert "was changed by" in change("amend", "--set", "rate=4.5", "--version", 2, status=1)
    assert "unknown" in change("amend", "--set", "instrument=X", status=1)
    assert "pays until 2031-12-16" in change("mature", *quotes("2026-12-15"), status=1)
    assert "percent" in change("unwind", "--percent", 120, "--cash", 1, status=1)
    change("unwind", "--percent", 40, "--cash", -5000, "--date", "2026-12-15")
    assert as_json("blotter", *db)[0]["notional"] == 6e8
    assert as_json("diary", *db, *quotes("2026-12-15"))[0]["net"] == -5000
    assert "is before" in change("unwind", "--cash", 1, "--date", "2026-12-14", status=1)
    change("mature", *quotes("2031-12-16"))
    assert "is matured" in change("cancel", status=1)
    assert as_json("blotter", *db) == []
    history = as_json("versions", "A", *db)
    assert [row["changed"] for row in history[2:]] == ["rate", "notional", "status"]


def test_backup_and_restore(command, as_json, file, db, tmp_path):
    command("import", file("a.json", [SWAP | {"id": "A"}]), *db)
    command("backup", copy := tmp_path / "copy.db", *db)
    command("change", "cancel", "A", "--reason", "Slip", *db)
    assert "exists" in command("backup", copy, *db, status=1).stderr
    command("backup", copy, "--restore", *db)
    assert [row["status"] for row in as_json("blotter", *db)] == ["live"]


def test_a_stored_day_survives_amendments_and_holidays(command, as_json, file, db, quotes):
    command("import", file("a.json", [SWAP | {"id": "A"}]), *db)
    command("snapshot", *(named := quotes("2026-12-14")), *db)
    named[1].unlink()
    before = as_json("blotter", *db, "--date", "2026-12-14")

    def revalued():
        (row,) = as_json("history", "--revalue", "2026-12-14", *db)
        assert (row["npv"], row["difference"]) == (before[0]["npv"], 0)
        return row["change"]

    assert revalued() == 0
    command("holidays", "--add", "Santiago", "2027-06-16", *db)
    assert 0 < abs(revalued()) < 1e5
    command("change", "amend", "A", "--set", "rate=4.6", "--reason", "Typo", *db)
    assert revalued() > 4e6
    assert as_json("blotter", *db, "--date", "2026-12-14") == before
    assert "no snapshot" in command("blotter", *db, "--date", "2026-12-15", status=1).stderr


def test_an_unwind_at_value_makes_no_pnl_whichever_day_is_stored_first(
    command, as_json, file, db, quotes
):
    command("import", file("a.json", [SWAP | {"id": "A"}]), *db, *quotes("2026-12-14"))
    tuesday = quotes("2026-12-15", 5.0)
    value = as_json("price", *db, *tuesday)[0]["npv"]
    command("change", "unwind", "A", "--reason", "Client", *db, *tuesday)
    for day in (tuesday, quotes("2026-12-14")):
        command("snapshot", *day, *db)
    pnl = as_json("pnl", *db)
    parts = {part["kind"]: part["amount"] for part in pnl["parts"]}
    assert (pnl["closing"], pnl["cash"]) == (0, round(value))
    assert parts["changed"] == pytest.approx(0, abs=0.5)
    assert parts["curve"] > 4e6
    assert as_json("history", *db)[-1]["pnl"] == pnl["pnl"] == round(value) - pnl["opening"]


def test_a_trade_with_no_value_is_stored_as_such_and_fails_the_command(
    command, as_json, file, db, quotes
):
    trades = [SWAP | {"id": "A"}, SWAP | {"id": "B", "instrument": "USD-SOFR"}]
    command("import", file("a.json", trades), *db)
    for day in ("2026-12-14", "2026-12-15"):
        assert "trade B" in command("snapshot", *quotes(day), *db, status=1).stderr
    good, bad = as_json("blotter", *db, "--date", "2026-12-15")
    assert (bad["npv"], "USD-SOFR" in bad["remarks"]) == (None, True)
    pnl = as_json("pnl", *db, status=1)
    assert (pnl["closing"], pnl["notes"][0]) == (good["npv"], "1 with no P&L left out: B")


def test_with_no_book_the_sample_has_five_days(as_json):
    days = as_json("history")
    moved = days[-1]["value"] - days[0]["value"] + sum(day["cash"] for day in days[1:])
    assert (len(days), days[-1]["cumulative"]) == (5, pytest.approx(moved))
