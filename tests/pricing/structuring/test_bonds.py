"""Bonds against QuantLib, and asset swaps, funding and pre-hedges against their own flows."""

from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from models.bonds import Funding, PreHedge, QuotedBond
from models.errors import InputError
from models.products import make_trade
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.dates.days import to_date
from pricing.structuring.asset_swaps import asset_swaps
from pricing.structuring.bonds import price_bond
from pricing.structuring.funding import compare_funding
from pricing.structuring.prehedge import plan_hedge
from tests.outside import agrees
from tests.pricing.markets import CHILE, RATES, column, flat_market, iso, market_from, npv, world

MARKET = world()


def bond(**terms):
    usual = {"currency": "USD", "notional": 1e7, "coupon": 6.25, "end": "2032-03-15", "quote": 104}
    return QuotedBond.of(usual | terms)


@pytest.mark.parametrize("months", [3, 6, 12])
@pytest.mark.parametrize("issued", [None, date(2025, 5, 2)])
def test_price_yield_and_risk_agree_with_quantlib(months, issued):
    price = price_bond(bond(frequency=f"{months}M", issued=issued), MARKET)
    basis, settles = ql.Thirty360(ql.Thirty360.BondBasis), ql.Date(26, 6, 2025)
    dates = ql.MakeSchedule(
        ql.Date.from_date(issued or date(2020, 3, 15)),
        ql.Date(15, 3, 2032),
        ql.Period(months, ql.Months),
    )
    peer = ql.FixedRateBond(0, 100, dates, [0.0625], basis, ql.Unadjusted)
    rate = ql.InterestRate(price.own_yield / 100, basis, ql.Compounded, 12 // months)
    theirs = [
        ql.BondFunctions.cleanPrice(peer, rate, settles),
        peer.accruedAmount(settles),
        ql.BondFunctions.duration(peer, rate, ql.Duration.Macaulay, settles),
        ql.BondFunctions.duration(peer, rate, ql.Duration.Modified, settles),
        ql.BondFunctions.convexity(peer, rate, settles),
    ]
    ours = [104, price.flows.accrued, price.macaulay, price.modified, price.convexity]
    agrees("Bond prices, accrued, durations and convexity", ours, theirs, 1e-9, "QuantLib")


def test_every_measure_leads_back_to_the_price():
    price = price_bond(bond(currency="UF", amortisation="french"), MARKET)
    for measure, quote in price.quotes.items():
        again = price_bond(price.flows.bond.but(quoted_as=measure, quote=quote), MARKET)
        assert again.quotes == approx(price.quotes)


def test_the_dv01_is_the_slope_of_the_amount_settled():
    up, here, down = (
        price_bond(bond(quoted_as="yield", quote=quote), MARKET) for quote in (5.005, 5, 4.995)
    )
    assert here.dv01 == approx(up.proceeds - down.proceeds)


def test_a_uf_bond_compounds_and_a_mexican_one_yields_its_coupon_at_par():
    uf = price_bond(bond(currency="UF", coupon=3), MARKET).flows
    assert uf.coupon == approx([100 * (1.03**0.5 - 1)] * 14)
    assert uf.accrued == approx(100 * (1.03 ** (101 / 360) - 1))
    terms = {"currency": "MXN", "frequency": "182D", "day_count": "ACT/360", "end": "1820D"}
    assert price_bond(bond(**terms, quote=100), MARKET).own_yield == approx(6.25)


def test_on_a_flat_curve_the_z_spread_is_the_yield_less_the_curves_rate():
    price = price_bond(bond(currency="CLP"), flat_market("2025-06-24"))
    gap = np.log1p(price.annual_yield / 100) - RATES["CLP-ICP"] * 365 / 360
    assert price.z_spread == approx(1e4 * gap)


def test_a_coupon_that_falls_before_settlement_is_the_sellers():
    flows = price_bond(bond(end="2027-06-25"), MARKET).flows
    assert iso(flows.end) == ["2025-12-25", "2026-06-25", "2026-12-25", "2027-06-25"]
    assert flows.accrued == approx(6.25 / 360)


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"side": "pay", "quote": 91},
        {"end": "5Y", "into": "LIBOR3M"},
        {"end": "2030-06-27", "interest": "compounded", "frequency": "1Y"},
        {"coupon": 0, "frequency": "once", "quote": 70},
        {"into": "CLP", "amortisation": "german"},
        {"currency": "UF", "amortisation": "french", "into": "SOFR"},
        {"currency": "CLP", "amortisation": "german", "into": "TAB360", "collateral": "none"},
    ],
)
def test_an_asset_swap_takes_the_bonds_flows_and_books_at_no_value(terms):
    price = price_bond(bond(**terms), MARKET)
    swaps, flows = asset_swaps(price, MARKET), price.flows
    for fair in (swaps.par, swaps.market_value):
        booked = make_trade(pin(fair.swap, MARKET).terms())
        assert npv(booked, MARKET) == approx(0, abs=0.05)
        assert booked.sign * column(booked, MARKET, "amount", "quoted") == approx(
            1e5 * flows.coupon
        )
    assert swaps.par.swap.upfront == approx(booked.sign * (1e7 - price.proceeds))
    # The holder lends the amount settled, and the other leg repays just that.
    repaid = column(booked, MARKET, "amount", kind="principal").sum()
    currency = booked.other_currency(MARKET.context.conventions)
    (fx,) = MARKET.forwards(flows.bond.currency, currency, np.array([flows.settles]))
    assert -booked.sign * repaid == approx(price.proceeds * fx)


def test_the_spread_is_the_bonds_cheapness_over_the_annuity():
    price = price_bond(bond(), MARKET)
    swaps = asset_swaps(price, MARKET)
    start, end, df = (column(swaps.par.swap, MARKET, key) for key in ("start", "end", "df"))
    annuity = (end - start) / 360 @ df / np.exp(MARKET.log_discount("USD-SOFR", start[:1]))[0]
    # Paying on the Monday after a weekend coupon date costs the floating leg under 0.1 bp.
    assert swaps.par.level == approx(100 * (price.curve_price - 104) / annuity, abs=0.1)
    assert swaps.price_part == approx(-400 / annuity)
    assert swaps.market_value.level == approx(swaps.par.level * 100 / price.dirty, abs=0.1)


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"quote": -3}, "quote"),
        ({"quote": -250, "quoted_as": "yield"}, "quote"),
        ({"start": "2025-06-02"}, "start"),
        ({"end": "2025-06-25"}, "end"),
        ({"issued": "2025-08-01"}, "issued"),
        ({"currency": "PEN"}, "currency"),
        ({"into": "SOFT"}, "into"),
        ({"start": "2025-07-30", "end": "2030-07-31"}, "start"),
    ],
)
def test_a_bad_bond_names_its_field(terms, field):
    with pytest.raises(InputError) as refused:
        asset_swaps(price_bond(bond(**terms), MARKET), MARKET)
    assert refused.value.field == field


def compared(*issues, market=MARKET, **terms):
    need = {"currency": "USD", "notional": 1e8, "end": "5Y", "issues": issues}
    return compare_funding(Funding.of(need | terms), market)


DIRECT, IN_UF = {"currency": "USD", "coupon": 5.5}, {"currency": "UF", "coupon": 2.6}


@pytest.mark.parametrize("terms", [{}, {"amortisation": "german", "start": "3M"}])
def test_a_swapped_issue_leaves_only_the_currency_wanted(terms):
    cost, direct = compared(DIRECT, IN_UF | {"price": 99, "fee": 0.5}, **terms).costs
    flows = cash_flows([cost.fixed], MARKET)
    assert npv(cost.fixed, MARKET) == approx(0, abs=0.01)
    assert npv(cost.floating, MARKET) == approx(0, abs=0.01)
    at_start = flows.pay == flows.pay.min()
    assert flows.amount[at_start & (flows.currency == "CLF")].sum() == approx(0.985 * cost.notional)
    assert flows.amount[at_start & (flows.currency == "USD")] == approx([-1e8])
    # The saving is what the desk would earn by charging the direct rate.
    earned = npv(cost.fixed.but(other_rate=direct.rate), MARKET) * MARKET.spot("CLF", "USD")
    assert cost.saving == approx(earned)
    assert direct.fixed is None


def test_a_charge_is_the_desks_and_the_same_in_fixed_and_floating():
    (plain,), (charged,) = (
        compared(IN_UF | {"charge": bp}, day_count="30/360").costs for bp in (0, 12)
    )
    assert charged.rate - plain.rate == approx(0.12)
    assert npv(charged.fixed, MARKET) == approx(npv(charged.floating, MARKET), abs=0.01)
    assert npv(charged.fixed, MARKET) > 0
    assert np.isnan(charged.saving)


def test_a_candidate_with_no_market_comes_last_and_spoils_no_other():
    yen, market = {"currency": "JPY", "coupon": 1}, market_from("2025-06-24", CHILE)
    *good, bad = compared(yen, DIRECT, IN_UF, market=market).costs
    assert [cost.error for cost in good] == [None, None]
    assert "JPY" in str(bad.error)


def test_amortising_candidates_must_repay_alike():
    (cost,) = compared(IN_UF | {"frequency": "1Y"}, amortisation="german").costs
    assert cost.error.field == "frequency"
    with pytest.raises(InputError, match="amortisation: level instalments"):
        compared(IN_UF, amortisation="french")


def planned(**terms):
    usual = {"currency": "UF", "notional": 4e6, "coupon": 3, "start": "2025-07-22", "end": "5Y"}
    return plan_hedge(PreHedge.of(usual | {"into": "SOFR"} | terms), MARKET)


@pytest.mark.parametrize("into", ["SOFR", "CLP"])
def test_each_level_of_the_grid_earns_the_desk_its_reserves(into):
    plan = planned(into=into, spread_reserve=10, basis_reserve=5, step=25, each_side=1)
    assert [row.swap.rate for row in plan.grid] == [2.75, 3, 3.25]
    assert plan.expected.rate == 3
    for row in plan.grid:
        assert npv(row.fair.swap, MARKET) == approx(0, abs=0.01)
        assert npv(row.swap, MARKET) == approx(row.reserve, abs=0.01)
        assert row.reserve == approx(15 * 4e6 * 4.6e-4, rel=0.1)


def test_stages_fall_on_the_business_days_before_the_issue():
    # 16 July is a holiday in Santiago.
    days = [str(to_date(stage.day)) for stage in planned().stages]
    assert days == ["2025-07-15", "2025-07-17", "2025-07-18", "2025-07-21"]


def test_dealt_stages_are_averaged_and_valued():
    plan = planned(stages=[50, 30, 20], dealt=[100, 120])
    assert plan.average == approx(0.5 * 100 + 0.3 * 120 + 0.2 * plan.fair.level)
    assert [stage.swap.notional for stage in plan.stages] == approx([2e6, 1.2e6, 0.8e6])
    values = [-npv(stage.swap, MARKET) for stage in plan.stages]
    assert [stage.value for stage in plan.stages] == approx(values, abs=0.01)
    last = plan.stages[-1].swap
    assert plan.open_pv01 == approx(npv(last.but(other_rate=last.other_rate + 1), MARKET), abs=0.01)


@pytest.mark.parametrize("terms", [{"stages": [60, 60]}, {"stages": []}, {"dealt": [1] * 5}])
def test_bad_stages_name_their_field(terms):
    with pytest.raises(InputError) as refused:
        planned(**terms)
    assert refused.value.field in terms
