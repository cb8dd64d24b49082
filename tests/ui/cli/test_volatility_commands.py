import pytest

RATES = "date,instrument,tenor,quote\n2025-06-24,USD-SOFR,1Y,4\n2025-06-24,USD-SOFR,10Y,4\n"


def test_the_samples_grids(as_json, command):
    grids = {grid["instrument"]: grid for grid in as_json("vols", "--history")}
    caps, swaptions = grids["CLP-ICP-CAP"], grids["USD-SOFR-SWAPTION"]
    assert max(abs(row["gap"]) for row in caps["quotes"]) < 1e-9
    assert all(-1 < row["rho"] < 1 for row in swaptions["fit"])
    assert {row["days"] for row in swaptions["history"] if row["source"] == "Quotes"} == {5}
    assert "SABR smiles, beta 1" in command("vols", "--instrument", "usdclp-vol").stdout


def test_a_matrix_joins_the_days_quotes_and_is_kept_in_a_snapshot(as_json, command, file, tmp_path):
    grid, saved, book = (
        file("grid.csv", "Tenor,3%,5%\n1Y,80,85\n2Y,84,88"),
        tmp_path / "q.csv",
        tmp_path / "b.db",
    )
    given = "--grid", grid, "--instrument", "USD-SOFR-CAP", "--save", saved
    first = as_json("vols", file("rates.csv", RATES), *given)
    command("snapshot", "--quotes", saved, "--db", book)
    assert as_json("vols", "--db", book) == first
    assert first[0]["fit"][0]["@3"] == pytest.approx(80)


def test_a_grid_that_fails_spoils_no_other(as_json, command, file):
    rows = "2025-06-24,USD-SOFR-CAP,1Y,0.008\n2025-06-24,USD-SOFR-SWAPTION,1Yx5Y,80\n"
    bad, good = as_json("vols", file("q.csv", RATES + rows), status=1)
    assert "a normal volatility is in bp" in bad["error"]
    assert good["quotes"][0]["repriced"] == pytest.approx(80)
    assert "no volatility quotes" in command("vols", file("r.csv", RATES), status=1).stderr


def test_implied(as_json, command):
    option = "implied", "--forward", -0.2, "--strike", 0.1, "--expiry", "2Y", "--right", "receiver"
    priced = as_json(*option, "--vol", 20, "--vol-type", "lognormal", "--shift", 2)
    back = as_json(*option, "--price", priced["price"])
    assert (back["shifted"], back["lognormal"]) == (pytest.approx(20), None)
    assert "below the intrinsic value, 30 bp" in command(*option, "--price", 20, status=1).stderr
