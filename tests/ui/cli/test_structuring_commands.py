import pytest
from pytest import approx

OWN = ["--currency", "uf", "--notional", "200k", "--coupon", "3,5", "--end", "2033-03-01"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bond", "Asset swap, market value"),
        ("funding", "Saves, USD"),
        ("prehedge", "Not yet dealt"),
        ("recoupon", "Implied funding rate"),
        ("split", "IFRS split"),
    ],
)
def test_each_command_works_on_the_sample(command, name, words):
    assert words in command(name).stdout


def test_a_bond_from_its_yield_and_its_asset_swap_as_a_trades_file(as_json, tmp_path):
    out = tmp_path / "swap.csv"
    bond = as_json("bond", *OWN, "--yield", "3.1%", "--cashflows", "--trades-out", out)
    assert as_json("bond", *OWN, "--price", bond["clean"])["yield"] == approx(3.1)
    assert sum(flow["principal"] for flow in bond["cashflows"]) == approx(100)
    assert bond["swaps"]["par"]["other_rate"] == bond["par_swap"]
    assert as_json("price", out)[0]["npv"] == approx(0, abs=0.01)


def test_the_example_never_completes_a_users_own_terms(command):
    assert "notional: is required" in command("bond", *OWN[:2], "--price", 99, status=1).stderr
    assert "--price" in command("bond", *OWN, status=2).stderr
    assert "one of" in command("bond", "--price", 99, "--yield", 4, status=2).stderr
    need = ["--currency", "USD", "--notional", "1mm", "--end", "5y"]
    assert "at least one candidate" in command("funding", *need, status=1).stderr


def test_funding_ranks_what_it_can_and_fails_for_the_rest(command, as_json):
    issues = ["PEN 6", "USD 5.5", "UF 2 fee=0.5 'name=Serie A'"]
    found = as_json("funding", *(f"--issue={each}" for each in issues), status=1)["issues"]
    assert [each["name"] for each in found] == ["Serie A", "USD 5.50%", "PEN 6.00%"]
    assert found[0]["saving"] > 0
    assert found[0]["swap"]["other_rate"] == found[0]["rate"]
    assert "unknown currency" in found[2]["error"]
    assert "is not an issue" in command("funding", "--issue", "UF", status=1).stderr
    assert "issues.1.fee" in command("funding", "--issue", "UF 2 fee=x", status=1).stderr


def test_a_prehedge_in_stages(as_json):
    plan = as_json("prehedge", "--stages", "60% 40%", "--dealt", "120,5", "--each-side", 1)
    assert [row["level"] - row["fair"] for row in plan["grid"]] == approx([30] * 3)
    assert plan["average"] == approx(0.6 * 120.5 + 0.4 * plan["grid"][1]["fair"])


def test_a_recouponed_swap_keeps_its_value_plus_the_charge(as_json, tmp_path):
    out, asked = tmp_path / "new.json", ["--id", "S10", "--id", "S01", "--id", "S12"]
    how = ["--by", "other-notional", "--charge", "1k", "--trades-out", out]
    irs, cross, forward = as_json("recoupon", *asked, *how, status=1)
    assert "share one notional" in irs["error"]
    assert "must be a swap" in forward["error"]
    assert as_json("price", out)[0]["npv"] == approx(1_000 - cross["value"], abs=1)


def test_the_split_adds_up_to_the_value(as_json):
    irs, cross = as_json("split", "--id", "S01", "--id", "S10", "--currency", "uf")
    assert "split" not in irs
    assert irs["quoted"]["pv"] + irs["other"]["pv"] == approx(irs["npv"])
    assert cross["split"]["currency_part"] + cross["split"]["rates_part"] == approx(cross["npv"])
