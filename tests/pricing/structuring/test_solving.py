import pytest
from pytest import approx

from models.errors import InputError
from pricing.structuring.solving import Margin, margin_in_bp, solve
from tests.pricing.markets import npv, par, valued, world
from tests.support import forward, swap

MARKET = world()
CROSS = swap("CLF-SOFR", "5Y", 2.5, 1e6)
SWAPS = {
    "vanilla": swap("CLP-ICP", "5Y", 5.5),
    "paying": swap("CLP-ICP", "5Y", 4.5, side="pay"),
    "french": swap("CLP-ICP", "5Y", 5.5, amortisation="french"),
    "balances": swap("CLP-ICP", "2Y", 5.5, notionals=[1e9, 2e9, 1e9, 5e8]),
    "steps": swap("CLP-ICP", "2Y", 5.5, step=0.1, upfront=1e6),
    "compounded": swap("CLP-ICP", "5Y", 6, frequency="once", quoted={"interest": "compounded"}),
    "cms": swap("CLP-ICP", "2Y", 6.0, other={"cms": "5Y"}, vol=90),
    "basis": swap("CLP-ICP-SOFR", "5Y", 10.0),
    "cross": CROSS,
}


@pytest.mark.parametrize("unknown", ["rate", "other_rate", "upfront"])
@pytest.mark.parametrize("name", SWAPS)
def test_a_solved_swap_reprices_to_its_margin(name, unknown):
    trade = SWAPS[name]
    for amount in (0, trade.notional / 500):
        solved = solve(trade, MARKET, unknown, Margin(amount))
        assert npv(solved, MARKET) == approx(amount, abs=trade.notional * 1e-11)
        assert solved.but(**{unknown: getattr(trade, unknown)}) == trade


@pytest.mark.parametrize("unknown", ["rate", "other_rate", "upfront"])
@pytest.mark.parametrize(("name", "move"), [("vanilla", 0.05), ("paying", -0.05), ("basis", 5)])
def test_a_margin_in_bp_leaves_the_rate_that_far_from_par_in_the_desks_favour(name, move, unknown):
    solved = solve(SWAPS[name], MARKET, unknown, Margin(5, in_bp=True))
    assert solved.rate - par(solved, MARKET) == approx(move)
    assert margin_in_bp(valued(solved, MARKET)) == approx(5)


@pytest.mark.parametrize("name", ["vanilla", "balances", "steps", "cross"])
def test_the_notional_that_earns_an_amount(name):
    trade = SWAPS[name]
    solved = solve(trade, MARKET, "notional", Margin(trade.notional / 10))
    assert npv(solved, MARKET) == approx(trade.notional / 10)
    shape = [[balance / each.notional for balance in each.notionals] for each in (trade, solved)]
    assert shape[1] == approx(shape[0])


@pytest.mark.parametrize("amount", [0, 5_000])
def test_the_contract_fx(amount):
    solved = solve(CROSS.but(exchange="final"), MARKET, "fx", Margin(amount))
    assert npv(solved, MARKET) == approx(amount, abs=1e-5)


def test_a_forward_and_a_fra():
    fra = swap("USD-LIBOR3M", "3M", 5, 1e7, "buy", start="6M", product="fra")
    for trade in (forward("USDCLP", "6M", 900), fra):
        assert npv(solve(trade, MARKET, "rate", Margin(2_000)), MARKET) == approx(2_000)


@pytest.mark.parametrize(
    ("trade", "unknown", "margin", "reason"),
    [
        (SWAPS["vanilla"], "notional", Margin(-1e6), "no level gives a margin of -1,000,000"),
        (SWAPS["vanilla"], "notional", Margin(), "no level gives a margin of 0"),
        (SWAPS["vanilla"], "notional", Margin(5, True), "no level gives a margin of 5 bp"),
        (SWAPS["compounded"], "rate", Margin(-5e9), "no level gives"),
        (CROSS.but(exchange="final"), "fx", Margin(5e6), "no level gives"),
        # A leg at par that is lent and repaid is worth nothing at any size.
        (CROSS.but(other={"pay_lag": 0}), "fx", Margin(), "no level gives"),
        (SWAPS["vanilla"], "fx", Margin(), "both legs are in one currency"),
        (forward("USDCLP", "6M", 900), "upfront", Margin(), "cannot be solved for this"),
    ],
)
def test_a_target_with_no_solution_is_explained(trade, unknown, margin, reason):
    with pytest.raises(InputError, match=reason) as refused:
        solve(trade, MARKET, unknown, margin)
    assert refused.value.field == unknown
