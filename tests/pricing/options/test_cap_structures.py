from datetime import date
from functools import cache

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from models.errors import InputError
from models.products import make_trade
from models.records import Record
from pricing.history.days import make_snapshot
from pricing.history.diary import diary
from pricing.history.explain import REMAINDER, explain
from pricing.history.pnl import pnl_between
from pricing.options.cap_views import caplets_of, client_payoff, part_values
from pricing.options.premium_quotes import premium_quote
from pricing.risk.ladder import risk_of
from pricing.structuring.solving import Margin, margin_in_bp, solve
from pricing.valuation import value_book, value_trades
from tests.outside import agrees
from tests.pricing.markets import WORLD, business_days, column, market_from, npv, valued, world
from tests.pricing.options.caps import LEVELS, option
from tests.pricing.risk.books import sample_market
from tests.support import fixings_of, swap
from ui.reports.trades import remarks

MARKET = world()
# By fixing, what a borrower who buys it pays: each region, and each barrier itself.
PAYS = {
    "cap": {4: 4, 5: 5, 6: 5},
    "collar": {3: 4, 4.5: 4.5, 6: 5},
    "digital-cap": {4: 4, 5: 5, 5.01: 3.51},
    "knock-out-swap": {2: 5, 6: 5, 7: 5, 7.01: 7.26, 9: 9.25},
    "kiko-collar": {1: 5, 2.99: 5, 3: 3, 4: 4, 5: 5, 6: 5, 7: 5, 7.01: 8.01, 9: 10},
    "step-swap": {2: 5, 6: 5, 6.5: 5.5, 7: 6, 7.01: 7.01, 9: 9},
    "participating-swap": {2: 0.6 * 5 + 0.4 * 2, 5: 5, 8: 5},
}
# And what a lender who buys it earns.
EARNS = {
    "floor": {4: 5, 6: 6},
    "digital-floor": {4.99: 6.49, 5: 5, 6: 6},
    "range-accrual": {2.99: 1, 3: 5, 4: 5, 6: 5, 6.01: 1},
}


@cache
def tiie_at(rate):
    days = business_days("Mexico", "2025-01-02", "2025-06-24")
    return market_from(
        "2025-06-24", "MXN-TIIE28 1x1=8 13x1=8", fixings_of(TIIE28=dict.fromkeys(days, rate))
    )


@pytest.mark.parametrize("product", LEVELS)
def test_each_region_of_a_payoff_settles_and_is_drawn_as_agreed(product):
    regions = (PAYS | EARNS)[product]
    dates = {"start": "2025-05-06", "first_period": True}
    trade, way = option(product, "MXN-TIIE28", "1x1", **dates), -1 if product in PAYS else 1
    for fixing, rate in regions.items():
        (amount,) = column(trade, tiie_at(fixing), "amount", "quoted")
        assert amount == approx(way * (rate - fixing) / 100 * 1e9 * 28 / 360, abs=0.01)
    drawn = client_payoff(valued(option(product, side="sell"), MARKET), spread=150)
    assert drawn.borrows == (product in PAYS)
    all_in, _ = drawn.at(np.array(list(regions), dtype=float))
    assert all_in == approx(np.array(list(regions.values())) + 1.5)


@cache
def normal_grid():
    """Fine near the money, where a digital jumps, and coarse in the tails."""
    tail = np.linspace(3, 8, 2_001)[1:]
    z = np.concatenate([-tail[::-1], np.linspace(-3, 3, 600_001), tail])
    return z, np.gradient(z) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


@pytest.mark.parametrize("product", [name for name in LEVELS if name != "range-accrual"])
def test_a_value_is_the_expectation_of_its_payoff(product):
    digital = {"call_spread": 0.1} if "call_spread" in type(option(product)).model_fields else {}
    trade = option(product, end="6M", start="2Y", side="sell", vol=110, **digital)
    valuation = valued(trade, MARKET)
    caplets = caplets_of(valuation)[-1]
    z, weights = normal_grid()
    all_in, unhedged = client_payoff(valuation).at(caplets.forward + 1.1 * caplets.years**0.5 * z)
    gain = (unhedged - all_in) * (1 if product in PAYS else -1) / 100
    owed = 1e9 * caplets.layout.periods.fraction[0] * caplets.df[0]
    assert -valuation.npv[0] / owed == approx(gain @ weights, abs=1e-7)


def test_a_digital_at_one_volatility_agrees_with_quantlib():
    trade = option("digital-cap", "USD-LIBOR3M", rate=4.5, vol=30, vol_type="lognormal")
    (ours,) = caplets_of(valued(trade, MARKET))
    payoff = ql.CashOrNothingPayoff(ql.Option.Call, 0.045, 0.015)
    theirs = [
        ql.BlackCalculator(payoff, forward / 100, 0.3 * years**0.5, df).value() * 1e9 * fraction
        for forward, years, df, fraction in zip(
            ours.forward, ours.years, ours.df, ours.layout.periods.fraction, strict=True
        )
    ]
    agrees("Digital caplets by a 2 bp call spread on 1bn, USD", ours.value, theirs, 100, "QuantLib")


def test_each_leg_of_a_digital_takes_its_own_volatility():
    digital = option("digital-cap", rate=6.2, vol=None, call_spread=10)
    low, high = (npv(option(rate=rate, vol=None), sample_market()) for rate in (6.15, 6.25))
    assert npv(digital, sample_market()) == approx(1.5 * (low - high) / 0.1)
    (caplets,) = caplets_of(valued(digital, sample_market()))
    no_smile = 1e9 * 0.015 * caplets.layout.periods.fraction @ (caplets.chance * caplets.df)
    assert abs(npv(digital, sample_market()) / no_smile - 1) > 0.01


def test_cms_options_on_the_smile_give_one_convexity_at_every_strike():
    terms = {"start": "2Y", "end": "5Y", "vol": None}
    for rate in (3, 5.3, 8):
        cap, floor = (
            npv(option(p, rate=rate, cms="10Y", **terms), sample_market()) for p in ("cap", "floor")
        )
        leg = swap("CLP-ICP", rate=rate, side="pay", other={"cms": "10Y"}, **terms)
        convexity = npv(leg, sample_market()) - npv(leg.but(vol=0), sample_market())
        # The leg replicates Hagan's whole annuity model, and the options its tangent.
        assert cap - floor == approx(npv(leg, sample_market()), abs=0.01 * convexity)


def test_a_knock_out_swap_is_the_parts_that_could_be_dealt_apart():
    valuation = valued(option("knock-out-swap", vol=None, premium=1e6), sample_market())
    apart = [
        swap("CLP-ICP", "3Y", 5, side="pay"),
        option(rate=7, side="sell", vol=None),
        option("digital-cap", rate=7, payout=2.25, side="sell", vol=None),
    ]
    values = [value for _, value in part_values(valuation)]
    assert values == approx(value_trades(apart, sample_market()).npv)
    assert sum(values) - premium_quote(valuation).agreed == approx(valuation.npv[0])


def test_steps_move_barriers_with_the_rate():
    stepped = option("kiko-collar", steps=[0.5] * 6)
    higher = option("kiko-collar", rate=5.5, lower=3.5, upper=7.5)
    assert npv(stepped, MARKET) == approx(npv(higher, MARKET))


def test_a_range_accrual_counts_calendar_days_as_they_fix():
    rates = dict.fromkeys(business_days("SOFR", "2025-05-01", "2025-06-23"), 4.3)
    # A Friday before a holiday counts for four days, and a Tuesday for one.
    rates |= {date(2025, 5, 23): 6.5, date(2025, 6, 3): 2.0}
    market = market_from("2025-06-24", WORLD, fixings_of(SOFR=rates))
    dates = {"start": "2025-05-12", "end": "2025-06-12"}
    accrual = option("range-accrual", "USD-SOFR", **dates)
    (coupon,) = column(accrual, market, "amount", "quoted")
    (floating,) = column(swap("USD-SOFR", side="receive", **dates), market, "amount")
    assert coupon - floating == approx(1e9 * (0.05 * 26 + 0.01 * 5) / 360, abs=0.011)


def test_a_range_accruals_days_to_come_each_have_their_own_chance():
    market = market_from("2025-06-24", "USD-SOFR 10Y=4")
    accrual = option("range-accrual", "USD-SOFR", "1Y", lower=None, upper=4.5, outside_rate=0)
    (_, (_, digitals)), days = part_values(valued(accrual, market)), np.arange(365)
    (caplets, _) = caplets_of(valued(accrual, market))
    nightly = np.log1p(caplets.forward[0] / 100 * 365 / 360) * 360 / 365
    chances = [
        ql.CumulativeNormalDistribution()(d)
        for d in (nightly - 0.045) / (0.009 * np.sqrt((days + 2) / 365))
    ]
    assert digitals == approx(-1e9 * 0.05 * 365 / 360 * caplets.df[0] * np.mean(chances), rel=2e-3)
    wide = accrual.but(upper=50)
    assert npv(wide, market) == approx(npv(swap("USD-SOFR", "1Y", 5), market))


UNKNOWNS = [
    (product, key)
    for product in LEVELS
    for key in option(product).UNKNOWNS
    if key != "running_premium" and (key != "premium" or product == "cap")
]


@pytest.mark.parametrize(("product", "key"), [*UNKNOWNS, ("collar", "running_premium")])
def test_every_term_is_solved_back_from_far_away(product, key):
    trade = option(product, end="2Y", side="sell", vol=130, premium=2e6, running_premium=5)
    start = trade.model_copy(update={key: 0.0 if key == "upper" else 40.0})
    solved = solve(start, MARKET, key, Margin(npv(trade, MARKET)))
    assert getattr(solved, key) == approx(getattr(trade, key), rel=1e-7)


def test_a_zero_cost_collar_looks_its_volatility_up_at_each_strike():
    collar = solve(option("collar", rate=6, vol=None), sample_market(), "floor_rate")
    cap, floor = option(rate=6, vol=None), option("floor", rate=collar.floor_rate, vol=None)
    assert npv(cap, sample_market()) == approx(npv(floor, sample_market()))


def test_a_currency_options_premium_is_a_share_of_its_notional_at_spot():
    terms = {"product": "fx-option", "instrument": "USDCLP", "side": "buy", "right": "call"}
    call = make_trade(terms | {"expiry": "6M", "notional": 1e6, "rate": 950, "vol": 12})
    quote = premium_quote(valued(call, MARKET))
    assert quote.percent(quote.options) == approx(quote.options / 950e4, rel=1e-3)


def test_a_margin_in_bp_is_a_running_premium():
    cap = option(side="sell", amortisation="german")
    fair = solve(cap, MARKET, "running_premium").running_premium
    quote = premium_quote(valued(cap, MARKET))
    assert quote.running(quote.options) == approx(fair)
    assert solve(cap, MARKET, "running_premium", Margin(5, True)).running_premium == approx(
        fair + 5
    )
    upfront = solve(cap, MARKET, "premium", Margin(5, True))
    assert margin_in_bp(valued(upfront, MARKET)) == approx(5)
    assert upfront.premium == approx(quote.upfront(quote.options) * (fair + 5) / fair)


@pytest.mark.parametrize(
    ("trade", "key"),
    [
        (option(), "rate"),
        (option("floor"), "rate"),
        (option("collar", floor_rate=8, rate=9), "rate"),
        (option("knock-out-swap", rate=6), "upper"),
        (option("participating-swap", rate=3), "participation"),
    ],
)
def test_where_no_level_works_the_error_says_what_can_be_earned(trade, key):
    with pytest.raises(InputError, match=r"no level gives a margin of 0: from .* it stays") as no:
        solve(trade, MARKET, key)
    assert no.value.field == key


def test_the_ladder_and_vega_agree_with_bumps():
    market = sample_market()
    trades = [option(product, end="2Y", vol=None) for product in LEVELS]
    trades += [
        option(vol=None, cms="5Y"),
        option(vol=None, index="TAB180", in_arrears=True, start="2026-09-01"),
        option("floor", "USD-SOFR", rate=4, vol=None, quanto="CLP", fx_vol=12, correlation=0.4),
    ]
    valuation = value_trades(trades, market)
    assert not valuation.book.failed.any()
    risk = risk_of(valuation, "CLP")
    marks = np.array([pillar.is_mark for pillar in market.plan.pillars])
    for chosen in (marks, ~marks):
        sizes = np.where(chosen, np.abs(risk.by_pillar), 0)
        for row in np.argsort(sizes)[-4:]:
            move = 1e-3 * np.eye(len(sizes))[row] * (1 if marks[row] else market.basis_points[row])
            up, down = (
                value_book(valuation.book, market.at(market.levels + way * move)).npv.sum()
                for way in (1, -1)
            )
            assert risk.by_pillar[row] == approx((up - down) / 2e-3, rel=1e-5)


def test_pnl_is_explained_across_a_fixing_and_a_payment():
    """A period ends on Wednesday 16 December, and the next one fixes."""
    dates = {"start": "2026-06-16", "end": "2029-06-16", "vol": None, "first_period": True}
    trades = [
        option(id="ICP", rate=4, **dates),
        option("collar", id="TAB", rate=4.2, index="TAB180", running_premium=10, **dates),
        option("range-accrual", id="RANGE", **dates),
    ]
    first, second = (value_trades(trades, sample_market(day=day)) for day in (0, -1))
    assert first.market.date < date(2026, 12, 16) < second.market.date
    stored = (
        make_snapshot(list(map(Record, trades)), risk_of(each, "CLP"), remarks(each.book))
        for each in (first, second)
    )
    explanation = explain(pnl_between(*stored, {}))
    pnl, due = explanation.pnl, diary(first, 7)
    assert explanation.notes == ()
    assert (pnl.flows > 1e6).all()
    assert pnl.total == approx(second.npv - first.npv + pnl.flows)
    assert np.abs(explanation.parts[REMAINDER]).sum() < 0.05 * explanation.gross
    assert "volatility" in {cause.kind for cause in explanation.causes}
    assert sum(each.net for each in due if each.kind == "payment") == approx(
        pnl.flows.sum(), rel=0.02
    )
    assert "TAB180" in {each.name for each in due if each.kind == "fixing"}
