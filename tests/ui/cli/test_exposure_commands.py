import pytest

from tests.pricing.markets import CHILE, rows_of

FORWARD = {"id": "F", "counterparty": "Acme", "product": "fx-forward", "instrument": "USDCLP"}
FORWARD |= {"side": "buy", "notional": 1e6, "rate": 900, "end": "1Y"}
SWAP = FORWARD | {"id": "S", "product": "swap", "instrument": "CLP-ICP", "side": "pay"}
SWAP |= {"notional": 1e9, "rate": 4, "end": "3Y"}
ACME = {"name": "Acme", "spread": 300, "currency": "CLP", "line": 1e8}
QUIET = ("--fx-vol", 0, "--rate-vol", 0, "--paths", 10)


@pytest.fixture
def given(file):
    rows = "".join(f"2025-06-24,{name},{tenor},{quote}\n" for name, tenor, quote in rows_of(CHILE))
    quotes = file("quotes.csv", f"date,instrument,tenor,quote\n{rows}")
    return lambda *trades: (file("trades.json", trades), "--quotes", quotes)


def test_the_contracts_keys_with_no_volatility(as_json, given):
    files = given(
        FORWARD,
        SWAP | {"counterparty": "Beta"},
        SWAP | {"counterparty": "Beta", "id": "T", "side": "receive"},
    )
    value = as_json("price", *files)[0]["npv"]
    acme, beta = as_json("exposure", *files, *QUIET, "--spread", 300, "--recovery", 25)
    assert (acme["counterparty"], acme["currency"]) == ("Acme", "CLP")
    assert acme["cva"] == pytest.approx(0.75 * value * (1 - 2.718281828 ** (-0.04 * 367 / 365)))
    assert acme["peak_pfe"] == pytest.approx(55e6)
    assert (acme["profile"][0]["ee"], acme["profile"][-1]["ee"]) == pytest.approx((value, 0))
    assert (acme["dva"], acme["fva"], acme["line"]) == (None, None, None)
    assert (beta["cva"], beta["peak_pfe"]) == (0, 0)
    assert {row["source"] for row in acme["model"]} == {"as given"}


def test_no_credit_is_an_error_that_keeps_the_exposure(command, as_json, given):
    (acme,) = as_json("exposure", *given(FORWARD), *QUIET, status=1)
    assert (acme["cva"], acme["peak_pfe"]) == (None, pytest.approx(55e6))
    told = command("exposure", *given(FORWARD), *QUIET, status=1).stderr
    assert "no CVA for Acme" in told
    assert "--spread" in told


def test_a_trade_that_fails_or_has_ended_spoils_no_other(command, as_json, given):
    ended = FORWARD | {"id": "E", "counterparty": "Past", "end": "2025-01-10"}
    files = given(FORWARD, SWAP | {"start": "2024-01-10"}, ended)
    acme, past = as_json("exposure", *files, *QUIET, "--spread", 100, status=1)
    assert "Left out, as they have no value: S (Swap)" in acme["notes"]
    assert (past["cva"], past["peak_pfe"]) == (0, 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--paths", 0), "paths"),
        (("--paths", 10**9), "paths"),
        (("--fx-vol", -1), "fx_vol"),
        (("--rate-vol", "nan"), "rate_vol"),
        (("--recovery", 100), "recovery"),
        (("--spread", -5), "spread"),
        (("--correlation", "CLP", "USD", 1), "not positive definite"),
        (("--counterparty", "Acne"), "Did you mean Acme"),
    ],
)
def test_bad_options_are_refused(command, given, options, words):
    assert words in command("exposure", *given(FORWARD), *options, status=1).stderr


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("[{", "not JSON"),
        ({"name": "Acme"}, "list of counterparties"),
        ([ACME, ACME], "counterparty 2: name: Acme is listed twice"),
        ([ACME | {"currency": "CPL"}], "Acme: currency"),
        ([ACME | {"agreements": [{"threshold": 5}]}], "agreements.0.threshold"),
        ([ACME | {"curve": "CDS-ACME"}], "not both"),
        ([3], "counterparty 1"),
    ],
)
def test_a_bad_file_of_counterparties_stores_none(command, file, tmp_path, content, words):
    book = tmp_path / "book.db"
    refused = command("counterparties", "--import", file("c.json", content), "--db", book, status=1)
    assert words in refused.stderr
    assert not book.exists()


def test_stored_terms_give_the_line_and_the_days_call(command, as_json, given, file, tmp_path):
    book, files = ("--db", tmp_path / "book.db"), given(FORWARD)
    margin = {"collateral": "CLP", "threshold": 3e7, "margin_period": 0}
    terms = ACME | {"line": 2e7, "agreements": [margin]}
    stored = as_json("counterparties", "--import", file("c.json", [terms]), *book)
    assert stored["counterparties"] == [terms]
    assert as_json("counterparties", "--import", file("again.json", stored), *book) == stored
    (acme,) = as_json("exposure", *files, *book, *QUIET)
    assert (acme["line_used"], acme["breach"]) == (pytest.approx(150), True)
    assert acme["usage"]["no_collateral"]["peak_pfe"] == pytest.approx(55e6)
    (call,) = as_json("collateral-call", *files, *book, "--record")
    assert call["call"] == round(acme["npv"] - 3e7)
    (call,) = as_json("collateral-call", *files, *book)
    assert (call["call"], call["held"]) == (0, round(acme["npv"] - 3e7))
    assert as_json("counterparties", "--remove", "Acme", *book)["counterparties"] == []


def test_a_new_trade_an_unwind_and_a_recouponing(as_json, given, file):
    terms = ("--counterparties", file("c.json", [ACME]), "--paths", 200)
    new = file("new.json", [SWAP | {"id": "N", "side": "receive"}, FORWARD | {"id": "G"}])
    hedge, more = as_json("exposure", *given(SWAP), *terms, "--new", new, "--margin", "2bp")
    (whole,) = as_json("exposure", *given(SWAP), *terms)
    assert hedge["added"]["cva"]["value"] == pytest.approx(-whole["cva"])
    price = more["price"]
    assert price["all_in"]["level"] == pytest.approx(
        sum(price[key]["level"] for key in ("mid", "xva", "margin"))
    )
    assert price["margin"]["bp"] == pytest.approx(2)
    assert (hedge["breach"], more["breach"]) == (False, True)
    unwound = as_json("exposure", *given(SWAP), *terms, "--unwind", "S", "--share", 40)
    assert unwound["released"]["cva"]["value"] == pytest.approx(0.4 * whole["cva"])
    (reset,) = as_json("recoupon", *given(SWAP), *terms, "--xva")
    assert 0 < reset["released"]["xva"]["value"] < whole["cva"]


def test_the_sample_needs_no_files(command):
    printed = command("exposure", "--counterparty", "Sample Retailer", "--paths", 20, "--profile")
    assert "USDCLP volatility" in printed.stdout
    assert "Sample Retailer: Add-ons" in printed.stdout
    assert "mutual-put" in command("counterparties").stdout
    assert "Sample Clearing House" in command("collateral-call").stdout
