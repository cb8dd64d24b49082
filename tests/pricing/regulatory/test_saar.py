import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.errors import InputError
from models.repos import RepoList
from pricing.regulatory.saar import open_balance, with_trade
from storage.regulation import example, load_regulation
from tests.outside import agrees
from tests.pricing.regulatory.holdings import PAPER, RULES, day
from tests.support import csv_rows, shared

TODAY = day("2009-03-27")
TRADE = {"client": "A", "category": "equity", "value": 1e6, "settlement": "2009-06-15"}


def balance(*trades, rules=RULES, **terms):
    repos = RepoList.of({"rows": [TRADE | each for each in trades], **terms})
    return open_balance(repos, TODAY, {}, rules)


def test_the_papers_four_trades():
    found = open_balance(example(RepoList, "sugeval"), day("2026-12-21"), {}, RULES)
    agrees("SG-18 Open balance, CRC millions", found.balance / 1e6, 790.33, 0.005, PAPER)
    printed = {
        "SG-19 Renewal": [1.275979, 0.084914, 0.027039, 0.331769, 1.719700],
        "SG-20 Concentration": [2.551957, 0.021229, 0.009012, 0.995307, 3.577507],
        "SG-21 Underlying": [0.637989, 0.063686, 0.031544, 0.497653, 1.230873],
    }
    for at, (name, theirs) in enumerate(printed.items()):
        ours = [*found.contributions[:, at], found.averages[at]]
        agrees(f"{name} factor, by trade and in total", ours, theirs, 1e-6, PAPER)
    agrees("SG-22 SAAR, CRC", found.saar, 1_498_253_533.22, 0.005, PAPER, "1,498.45 million")
    assert found.parts / 1e6 == pytest.approx([543.65, 565.48, 389.12], abs=0.005)
    assert found.least_capital == pytest.approx(59_930_141.33, abs=0.005)
    assert found.complies is None


def test_the_bundled_categories_are_the_published_ones():
    rows = csv_rows(shared("methods/tables/sugeval_underlying_factors.csv"))
    assert RULES.underlying == {r["category"].replace("_", "-"): float(r["factor"]) for r in rows}


def test_each_band_includes_its_upper_end():
    ends = ["03-27", "04-12", "04-13", "04-27", "04-28", "05-27", "05-28"]
    found = balance(*({"settlement": f"2009-{end}"} for end in ends))
    assert list(found.days) == [0, 15, 16, 30, 31, 60, 61]
    assert list(found.factors[:, 0]) == [4, 4, 3, 3, 2, 2, 1]
    shares = {"A": 0.1, "B": 0.2, "C": 0.4, "D": 0.1001, "E": 0.1999}
    found = balance(*({"client": name, "value": 0.7 * share} for name, share in shares.items()))
    assert list(found.factors[:, 1]) == [1, 2, 3, 2, 2]


def test_a_group_is_one_client():
    trades = [{"client": "A", "group": "G"}, {"client": "a"}, {"client": "B", "group": "g"}]
    found = balance(*trades, {"client": "C", "value": 4e6})
    assert (found.clients, list(found.factors[:, 1])) == (["G", "C"], [4, 4, 4, 4])
    with pytest.raises(InputError, match="a is in two groups, G and H"):
        balance(trades[0], {"client": "a", "group": "H"})


def test_the_limit_is_met_at_equality_and_one_more_trade_moves_every_factor():
    found = balance({}, capital=96_000)
    assert (found.saar, found.headroom, found.complies) == (pytest.approx(2.4e6), 0, True)
    assert balance({}, capital=95_999.99).complies is False
    after = with_trade(found, found.repos.rows[0].but(client="B", value=9e6), {})
    assert list(after.factors[:, 1]) == [1, 4]
    assert after.headroom == pytest.approx(2.4e6 - 1e6 * 1.8 - 9e6 * 2.4)


def test_an_empty_list_has_no_balance_and_no_factors():
    found = balance(capital=1e6)
    assert (found.saar, found.headroom, str(found.averages[0])) == (0, 25e6, "nan")


def test_every_bad_trade_is_named():
    with pytest.raises(InputError, match=r"Trade R1: it settled .*\nTrade 2: .*mean equity"):
        balance({"id": "R1", "settlement": "2009-03-26"}, {"category": "equty"})
    with pytest.raises(InputError, match="no buying rate of USD for 2009-03-27"):
        balance({"currency": "USD"})


TRADES = st.fixed_dictionaries(
    {
        "client": st.sampled_from("ABCDEFGHIJKL"),
        "category": st.sampled_from(list(RULES.underlying)),
        "value": st.floats(1, 1e12),
        "settlement": st.dates(TODAY, day("2009-12-31")),
    }
)


@settings(max_examples=15)
@given(st.lists(TRADES, min_size=1, max_size=15))
def test_the_saar_is_one_to_four_times_the_balance_and_adds_up(trades):
    found = balance(*trades)
    assert 1 - 1e-12 <= found.saar / found.balance <= 4 + 1e-12
    assert found.by_client(found.adjusted).sum() == pytest.approx(found.saar)


def test_a_users_own_tables_replace_single_keys(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text("[saar]\nlimit = 20\nrenewal = [{factor = 2}]\n[underlying]\nEquity = 5")
    found = balance({}, {"category": "other"}, rules=load_regulation(path), capital=1e6)
    assert (found.limit, found.factors.tolist()) == (20e6, [[2, 4, 5], [2, 4, 4]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[saar]\nrenewal_weight = 0.5", "add up to 1.1"),
        ("[saar]\nrenewal = []", "except the last"),
        ("[saar]\nrenewal = [{up_to=9, factor=1}, {up_to=3, factor=1}, {factor=1}]", "must rise"),
        ("[sar]\nlimit = 1", "sar: is not a known key"),
        ("[saar", "line 1|end of document"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, message):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(InputError) as refused:
        load_regulation(tmp_path / "own.toml")
    assert re.match(f"own.toml: .*({message})", str(refused.value))
