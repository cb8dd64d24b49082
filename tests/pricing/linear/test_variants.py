"""Swap variants, each against a closed form or the plain swaps that replicate it."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from models.errors import InputError, MissingFixingError
from models.products import make_trade
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.risk.ladder import quote_move, risk_of
from pricing.valuation import value_trades
from tests.outside import agrees
from tests.pricing.markets import WORLD, column, iso, market_from, npv, par, valued, world
from tests.pricing.structuring.textbook import textbook, usd
from tests.support import fixings_of, market_of, swap

MARKET = world()
ARREARS = {"index": "TAB180", "in_arrears": True}
DATES = ["2025-10-15", "2026-02-16", "2026-12-15"]


def clp(end="2Y", rate=5.0, **terms):
    return swap("CLP-ICP", end, rate, **terms)


def fra(side="buy", start="6M", end="6M", rate=5.0, **terms):
    terms = {"index": "TAB180"} | terms
    return swap("CLP-ICP", end, rate, side=side, start=start, product="fra", **terms)


@pytest.mark.parametrize("instrument", ["CLP-ICP", "CLF-ICP", "CLP-ICP-SOFR"])
def test_balances_are_a_sum_of_bullets(instrument):
    def one(end, **terms):
        return swap(instrument, end, 3.0, frequency="6M", **terms)

    sizes = {"6M": -1e9, "1Y": 0.5e9, "18M": 1.25e9, "2Y": 0.25e9}
    bullets = sum(npv(one(end), MARKET) * size / 1e9 for end, size in sizes.items())
    assert npv(one("2Y", notionals=[1e9, 2e9, 1.5e9, 0.25e9]), MARKET) == approx(bullets)
    assert npv(one("2Y", amortisations=[-100, 50, 125, 25]), MARKET) == approx(bullets)


def test_principal_follows_the_balances_and_nets_to_nothing():
    trade = swap("CLF-ICP", "2Y", notional=100, notionals=[100, 150, 150, 40], fx=39_000)
    assert column(trade, MARKET, "amount", "quoted", "principal") == approx([-100, -50, 110, 40])
    assert column(trade, MARKET, "amount", kind="principal") / 39_000 == approx(
        [100, 50, -110, -40]
    )


def test_the_leg_that_pays_more_often_follows_the_balances_of_the_other():
    trade = clp("1Y", notionals=[1e9, 4e8], frequency="6M", other={"frequency": "3M"})
    assert column(trade, MARKET, "notional") == approx([1e9, 1e9, 4e8, 4e8])


def test_dates_set_the_periods_of_both_legs():
    trade = clp(DATES[-1], dates=DATES)
    for leg in ("quoted", "other"):
        assert iso(column(trade, MARKET, "end", leg)) == DATES
    starts = [None, *DATES[:-1]]
    parts = [clp(end, start=start) for start, end in zip(starts, DATES, strict=True)]
    assert npv(trade, MARKET) == approx(sum(npv(part, MARKET) for part in parts))


def test_step_and_steps_add_to_the_rate():
    trade = clp(rate=4, step=0.25, steps=[0, 0, 1, -1])
    assert column(trade, MARKET, "rate", "quoted") == approx([4, 4.25, 5.5, 3.75])
    assert npv(trade.but(rate=par(trade, MARKET)), MARKET) == approx(0, abs=1e-3)


def test_an_upfront_is_received_at_spot_or_on_its_day_whichever_the_side():
    df = column(clp(), MARKET, "df")[0]
    for side in ("pay", "receive"):
        trade = clp(side=side, upfront=7e6, upfront_date="2025-12-26")
        assert npv(trade, MARKET) - npv(clp(side=side), MARKET) == approx(7e6 * df)
    assert pin(clp(upfront=7e6), MARKET).upfront_date == date(2025, 6, 26)
    assert npv(clp(upfront=7e6, upfront_date="2025-06-24"), MARKET) == npv(clp(), MARKET)


def test_other_share_scales_the_other_leg_and_exchanges_the_difference():
    plain, larger = clp(), clp(other_share=120, exchange="final")
    assert column(larger, MARKET, "amount") == approx(1.2 * column(plain, MARKET, "amount"))
    extra = 0.2 * (column(plain, MARKET, "pv").sum() - 1e9 * column(plain, MARKET, "df")[-1])
    assert npv(larger, MARKET) - npv(plain, MARKET) == approx(extra)


def test_withholding_grosses_up_one_legs_interest_and_no_principal():
    plain = swap("CLF-SOFR", "2Y", 2.0, 1e6, other_rate=50)
    taxed = plain.but(other={"withholding": 4})
    assert column(taxed, MARKET, "amount") == approx(column(plain, MARKET, "amount") / 0.96)
    for leg, kind in (("quoted", "interest"), ("other", "principal")):
        amounts = [column(each, MARKET, "amount", leg, kind) for each in (plain, taxed)]
        assert amounts[1] == approx(amounts[0])
    own = plain.but(quoted={"withholding": 35})
    assert npv(own.but(rate=par(own, MARKET)), MARKET) == approx(0, abs=1e-6)
    assert par(own, MARKET) == approx(0.65 * par(plain, MARKET))


def test_compounded_interest_and_a_zero_coupon_swap():
    terms = {"interest": "compounded", "day_count": "30/360"}
    trade = clp("5Y", 6.0, frequency="once", adjusted=False, quoted=terms)
    assert column(trade, MARKET, "amount", "quoted") == approx([1e9 * (1.06**5 - 1)])
    growth = 1 - column(trade, MARKET, "amount")[0] / 1e9
    assert par(trade, MARKET) == approx(100 * (growth**0.2 - 1))


@pytest.mark.parametrize("interest", ["linear", "compounded"])
def test_french_instalments_are_level_at_the_par_rate(interest):
    trade = swap("CLF-ICP", "7Y", 9.0, 1e6, amortisation="french", quoted={"interest": interest})
    trade = trade.but(rate=par(trade, MARKET))
    assert npv(trade, MARKET) == approx(0, abs=1e-4)
    repaid = column(trade, MARKET, "amount", "quoted", "principal")[1:]
    instalments = repaid + column(trade, MARKET, "amount", "quoted")
    assert instalments == approx([instalments[0]] * 14)
    assert repaid.sum() == approx(1e6)


@pytest.mark.parametrize("leg", [{"index": "TAB180"}, ARREARS, {"cms": "2Y"}])
def test_stated_fixings_replace_missing_ones(leg):
    terms = {"start": "2024-09-10", "vol": 80}
    stated = [6.0] if leg == ARREARS else [6.0, 6.5]
    if leg != ARREARS:
        with pytest.raises(MissingFixingError):
            npv(clp(other=leg | {"fixings": stated[:1]}, **terms), MARKET)
    rates = column(clp(other=leg | {"fixings": stated}, **terms), MARKET, "rate")
    assert rates[: len(stated)] == approx(stated)
    assert (np.abs(rates[len(stated) :] - 5.1) < 0.5).all()


def five_percent():
    """Flat and annually compounded, on years of 365 days."""
    return textbook("2025-01-02", [("USD-365", "7300D", 5)])


def test_hulls_swap_in_arrears():
    """QuantLib's test-suite/swap.cpp, after Hull: −144,813, and −144,812.72 by hand."""
    terms = {"other": {"in_arrears": True}, "vol": 22, "vol_type": "lognormal"}
    trade = usd("1825D", 5, 100e6, "USD-365", **terms)
    agrees(
        "Hull's swap in arrears, USD",
        npv(trade, five_percent()),
        -144_812.72,
        0.005,
        "QuantLib's tests",
    )


@pytest.mark.parametrize(("method", "bp"), [("first-order", 21.608303), ("replication", 21.876665)])
def test_hagans_cms_adjustment(method, bp):
    """A 10-year rate set in 5 years and paid a year later, by QuantLib 1.44, to its last digit."""
    terms = {"other": {"cms": "3650D", "convexity": method}, "vol": 20, "vol_type": "lognormal"}
    trade = usd("365D", instrument="USD-365", start="1825D", **terms)
    ours = 100 * (column(trade, five_percent(), "rate")[0] - 5)
    agrees(f"Hagan's CMS adjustment, {method}, bp", ours, bp, 5e-7, "QuantLib")


def test_a_normal_volatility_in_arrears():
    trade = usd("365D", instrument="USD-365", start="1095D", other={"in_arrears": True}, vol=110)
    assert column(trade, five_percent(), "rate") == approx([5 + 100 * 0.011**2 * 4 / 1.05])


def test_with_no_volatility_a_cms_pays_the_forward_swap_rates():
    trade = clp(other={"cms": "5Y"}, vol=0)
    swaps = [clp("5Y", start=start) for start in iso(column(trade, MARKET, "start"))]
    assert column(trade, MARKET, "rate") == approx([par(each, MARKET) for each in swaps])


@pytest.mark.parametrize(
    "trade", [clp(other=ARREARS, vol=300), clp(other={"cms": "5Y"}, vol=300), fra()]
)
def test_the_ladder_agrees_with_moving_a_quote(trade):
    risk, rows = risk_of(valued(trade, MARKET)), [quote.key for quote in MARKET.quotes.rows]
    key = "CLP-ICP", "1Y"
    at = rows.index(key)
    up, down = (
        npv(trade, market_of(MARKET.quotes.moved(at, MARKET.quotes.rows[at].mid + move)))
        for move in (0.005, -0.005)
    )
    assert risk.by_pillar @ quote_move(MARKET, key) == approx(up - down, rel=1e-6)


def test_a_fra_is_worth_its_gap_to_the_forward():
    one_period = clp("6M", start="6M", other={"index": "TAB180"})
    (forward,), (start,), (end,) = (column(one_period, MARKET, k) for k in ("rate", "start", "end"))
    assert par(fra(), MARKET) == approx(forward)
    fraction, df = (end - start) / 360, cash_flows([fra()], MARKET).df[0]
    settles = 1e9 * (forward - 5) / 100 * fraction / (1 + forward / 100 * fraction)
    assert npv(fra(), MARKET) == approx(settles * df)
    assert npv(fra("sell"), MARKET) == approx(-settles * df)


def test_a_fra_that_has_fixed_settles_at_its_start_discounted_at_the_fixing():
    market = market_from("2025-06-24", WORLD, fixings_of(LIBOR3M={"2025-06-24": 6.0}))
    trade = swap("USD-LIBOR3M", "3M", 5, 1e7, "buy", start="0D", product="fra")
    flows = cash_flows([trade], market)
    assert iso(flows.pay) == ["2025-06-26"]
    assert flows.amount == approx([1e7 * 0.01 * 92 / 360 / (1 + 0.06 * 92 / 360)], abs=0.005)


VARIANTS = [
    clp(notionals=[1e9, 3e8, 2e8, 1e8]),
    clp("1Y", frequency="6M", notionals=[1e9, 7e8]),
    clp(amortisations=[10, 20, 30, 40]),
    clp(DATES[-1], dates=DATES),
    clp(DATES[1], dates=DATES[:2]),
    clp(step=0.1),
    clp(steps=[0, 1, 2, 3]),
    clp(upfront=5e6),
    clp(),
    clp(amortisation="french"),
    clp("5Y", 7.0, amortisation="french"),
    clp(other=ARREARS, vol=90),
    clp("3Y", other=ARREARS, vol=90),
    clp(other={"cms": "5Y"}, vol=90),
    clp("3Y", other={"cms": "5Y"}, vol=90, side="pay"),
    swap("CLF-SOFR", "2Y", 2.0, 1e6, other={"withholding": 4}),
    fra(),
    fra(start="1Y"),
]


def test_variants_are_worth_the_same_together_alone_and_once_booked():
    alone = [npv(trade, MARKET) for trade in VARIANTS]
    assert value_trades(VARIANTS, MARKET).npv == approx(alone)
    booked = [make_trade(pin(trade, MARKET).terms()) for trade in VARIANTS]
    assert value_trades(booked, MARKET).npv == approx(alone)


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"notionals": [1e9, 5e8]}, "notionals"),
        ({"notionals": [5e8] * 4}, "notionals"),
        ({"amortisations": [25, 25, 25, 20]}, "amortisations"),
        ({"amortisations": [60, 60, -45, 25]}, "amortisations"),
        ({"steps": [1, 2, 3]}, "steps"),
        ({"end": DATES[1], "dates": DATES[1::-1]}, "dates"),
        ({"dates": DATES}, "end"),
        ({"other": ARREARS}, "vol"),
        ({"other": {"in_arrears": True}, "vol": 90}, "other.in_arrears"),
        ({"other": {"fixings": [5]}}, "other.fixings"),
        ({"other": {"index": "SOFR"}, "other_share": 90}, "other_share"),
        ({"quoted": {"index": "ICP"}, "amortisation": "french"}, "amortisation"),
    ],
)
def test_bad_terms_name_their_field(terms, field):
    with pytest.raises(InputError) as refused:
        npv(clp(**terms), MARKET)
    assert refused.value.field == field


def test_a_wrong_count_of_balances_spoils_no_like_trade():
    good, bad = clp(notionals=[1e9] * 4), clp(notionals=[1e9] * 3)
    values = value_trades([bad, good], MARKET).npv
    assert np.isnan(values[0])
    assert values[1] == approx(npv(clp(), MARKET))


def test_a_fra_needs_a_term_rate():
    with pytest.raises(InputError, match="index: ICP is not a term rate"):
        npv(fra(index=None), MARKET)


def test_a_swaps_shift_alone_leaves_its_volatility_normal_and_says_so():
    terms = {"other": {"in_arrears": True}, "vol": 90}
    trades = [usd("1825D", 5, 100e6, "USD-365", shift=shift, **terms) for shift in (0, 2)]
    both = value_trades(trades, five_percent())
    assert both.npv[0] == both.npv[1]
    assert [any("shift is ignored" in n for n in notes) for notes in both.book.notes] == [
        False,
        True,
    ]
