import pytest
from pytest import approx

from tests.support import ROOT

COMDER = ROOT / "resources/samples/comder-quotes.csv"
SAMPLE = ROOT / "resources/samples/illustrative-caps-trades.json"
DEAL = {"instrument": "CLP-ICP", "end": "5Y", "notional": 1e10, "rate": 2}
OPTION = DEAL | {"side": "buy", "vol": 70, "vol_type": "normal"}


def test_a_cap_and_a_floor_from_the_usual_keys_alone(as_json, file):
    trades = [OPTION | {"product": product} for product in ("cap", "floor")]
    trades += [DEAL | {"product": "swap", "side": "pay"}, trades[0] | {"vol": None}]
    cap, floor, swap, bare = as_json(
        "price", file("t.json", trades), "--quotes", COMDER, "--cashflows", status=1
    )
    assert cap["npv"] - floor["npv"] == approx(swap["npv"])
    assert cap["par"] is None
    assert sum(flow["pv"] for flow in cap["cashflows"]) == approx(cap["npv"])
    assert "no cap volatilities" in bare["error"]


def test_the_samples_parts_and_caplets_add_up_to_its_value(as_json):
    (parts,), (caplets,) = (as_json(name, SAMPLE, "--id", "K04") for name in ("parts", "caplets"))
    *rows, total = parts["parts"]
    assert [row["part"] for row in rows] == ["Payer swap", "Cap", "Digital cap"]
    assert sum(row["value"] for row in rows) == approx(parts["npv"]) == total["value"]
    assert sum(row["value"] for row in caplets["caplets"]) == approx(parts["npv"])


def test_the_payoff_includes_the_loans_spread_and_the_premium(as_json):
    (found,) = as_json("payoff", SAMPLE, "--id", "K01", "--loan-spread", 100, "--at", 4, "--at", 9)
    assert [row["all_in"] for row in found["payoff"]] == approx([5.19, 6.69])
    assert (found["lowest"], found["highest"]) == (None, approx(6.69))


def test_a_swaption_has_parts_and_a_payoff_but_no_caplets(as_json, command, file):
    payer = OPTION | {"product": "swaption", "right": "payer", "expiry": "1Y", "side": "sell"}
    given = file("t.json", [payer]), "--quotes", COMDER
    (parts,), (payoff,) = as_json("parts", *given), as_json("payoff", *given)
    assert parts["parts"][0]["value"] == approx(parts["npv"])
    assert max(row["all_in"] for row in payoff["payoff"]) == approx(2)
    assert "no cap, floor or structure" in command("caplets", *given, status=1).stderr


def test_a_file_is_solved_for_a_lone_options_premium_and_a_structures_rate(as_json, file):
    sold = OPTION | {"side": "sell"}
    trades = [sold | {"product": "cap"}, sold | {"product": "step-swap", "upper": 3}]
    cap, step = as_json("solve", file("t.json", trades), "--quotes", COMDER, "--margin", "4bp")
    assert cap["agreed_bp"] == approx(cap["mid_bp"] + 4) == cap["offer_bp"]
    assert cap["trade"]["premium"] == round(cap["agreed_upfront"])
    assert step["margin_bp"] == approx(4)
    assert "premium" not in step["trade"]


def test_a_typed_collar_is_solved_for_zero_cost(as_json):
    (collar,) = as_json(
        "solve", "--line", "vendo 5a camara collar 10bn @ 4/6", "--for", "floor_rate"
    )
    assert collar["mid"] == approx(0, abs=1)
    assert 3 < collar["trade"]["floor_rate"] < 4.86 < collar["trade"]["rate"] == 6


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("buy 5y camara cap 10bn", "Give every strike"),
        ("buy 5y camara collar 10bn @ 5", "Give every strike"),
        ("pay 5y camara floor 10bn @ 5", "bought or sold"),
        ("buy 5y camara payer 10bn @ 5", "Give the expiry"),
        ("buy 5y camara cap floor 10bn @ 5", "a second time"),
    ],
)
def test_a_line_that_lacks_something_says_what(command, line, reason):
    assert reason in command("solve", "--line", line, status=1).stderr
