"""The manual's examples of asset swaps, cross-currency swaps and recouponing. Each tolerance is
the one stated with the example; for an erratum, half of the recomputed figure's last digit."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, fsolve

from models.bonds import Funding, PreHedge, QuotedBond
from pricing.curves.views import curve_points
from pricing.risk.durations import bond_durations
from pricing.structuring.asset_swaps import asset_swaps
from pricing.structuring.bonds import price_bond
from pricing.structuring.funding import compare_funding
from pricing.structuring.legs import value_legs
from pricing.structuring.prehedge import plan_hedge
from pricing.structuring.recouponing import recoupon
from pricing.structuring.solving import Margin, solve
from tests.outside import MANUAL, agrees
from tests.pricing.markets import column, npv, par
from tests.pricing.structuring.textbook import deposits, pars, table, textbook, u09
from tests.support import days, swap

BOND = QuotedBond.of(
    {"currency": "USD", "notional": 10e6, "coupon": 7.5, "end": "2019-01-15", "quote": 119.0337}
)


def fixed(currency):
    return {"index": "FIXED", "currency": currency}


def test_sw32_yield():
    agrees(
        "SW-32 bond yield, %", price_bond(BOND, u09("2009-09-10")).own_yield, 4.93246, 2e-5, MANUAL
    )


def on_a_curve_that_fits(bond, gaps):
    """The manual's curve is missing, so two quotes are fitted to two of its printed figures."""

    def priced(rates):
        market = textbook("2009-09-10", [("USD", "3Y", rates[0]), ("USD", "10Y", rates[1])])
        return (price := price_bond(bond, market)), asset_swaps(price, market)

    return priced(fsolve(lambda rates: gaps(*priced(rates)), [2.0, 3.6], xtol=1e-7, epsfcn=1e-8))[1]


def test_sw33_the_parts_of_an_asset_swap():
    swaps = on_a_curve_that_fits(
        BOND, lambda price, swaps: [price.curve_price - 131.8589, swaps.par.pv01 / 1e3 - 8.264]
    )
    parts = [swaps.coupon_part, swaps.price_part, swaps.par.level]
    assert parts == approx([385.5, -230.3, 155.2], abs=0.1)


def test_sw34_the_upfront_as_a_spread():
    # The example has no accrued interest, so this bond settles on a coupon date.
    swaps = on_a_curve_that_fits(
        BOND.but(quote=119.15, end="114M"),
        lambda _, swaps: [swaps.coupon_part / 100 - 3.86, swaps.par.pv01 / 1e3 - 8.362],
    )
    assert swaps.par.swap.upfront == approx(-1_915_000)
    assert [swaps.price_part, swaps.par.level] == approx([-229, 157], abs=0.5)


@cache
def august_2023(uf=1.493, style="CLF-HALF"):
    curves = pars(4.41), pars(uf, style), pars(3.08 - 0.28, "EUR"), pars(1.00 - 0.70, "JPY")
    spots = {"USDCLP": 826.01, "CLFCLP": 36_056.03, "EURUSD": 1.10, "USDJPY": 142}
    return textbook("2023-08-04", *curves, [("CLP", "10Y", 5)], **spots)


def into_dollars(currency, notional, coupon, market, **terms):
    trade = swap(currency, "10Y", coupon, notional, other=fixed("USD"), **terms)
    return value_legs(solve(trade, market, "other_rate"), market)


def test_sw44_sw45_the_conversion_factor_and_the_quick_quote():
    _, factor = into_dollars("CLF", 1e6, 2.08, august_2023(2.08, "CLF")).factors
    assert factor == approx(0.8906, abs=5e-5)
    agrees("SW-45 converted basis, bp", 73 * factor, 65, 0.5, MANUAL, "Prints 81")
    offshore = into_dollars("CLF", 1e6, 2.10, august_2023(2.08 - 0.73 * factor, "CLF"))
    assert offshore.factors[1] == approx(0.86, abs=0.005)
    assert offshore.swap.other_rate == approx(5.19, abs=0.005)


def test_sw46_sw47_a_uf_issue_into_dollars():
    terms = {"day_count": "30/360", "interest": "compounded"}
    legs = into_dollars("CLF", 10e6, 2.10, august_2023(), quoted=terms)
    agrees("SW-46 UF issue swapped into USD, %", legs.swap.other_rate, 5.09, 0.005, MANUAL)
    assert legs.other.balance == approx(436_508_396, abs=0.5)
    assert [legs.quoted.pv, -legs.other.pv] == approx([10_550_898, 460_555_574], rel=2e-4)
    assert [legs.quoted.macaulay, legs.other.macaulay] == approx([9.11, 8.00], abs=0.005)
    # The net exposure is 24.0m from the printed value, which carries that tolerance.
    assert -legs.other.pv - legs.other.balance == approx(24.047e6, abs=2e-4 * 460e6)


def test_sw48_sw49_a_euro_issue_into_dollars():
    legs = into_dollars("EUR", 400e6, 4.50, august_2023())
    agrees("SW-48 EUR issue swapped into USD, %", legs.swap.other_rate, 6.25, 0.005, MANUAL)
    assert [legs.quoted.pv, -1.10 * legs.quoted.duration_dv01] == approx(
        [459_700_844, 419_370], rel=1e-5
    )
    assert legs.quoted.macaulay / legs.other.macaulay == approx(1.070, abs=5e-4)
    ours, in_dollars, slip = legs.other.duration_dv01, 356_253 * 1.10, "356,253, on the euro amount"
    agrees("SW-49 DV01 of the dollar leg, USD", ours, in_dollars, 1e-5 * in_dollars, MANUAL, slip)


def test_sw50_a_yen_issue_into_dollars():
    legs = into_dollars("JPY", 56_800e6, 2.50, august_2023())
    agrees("SW-50 JPY issue swapped into USD, %", legs.swap.other_rate, 7.12, 0.005, MANUAL)
    assert [legs.quoted.pv, -legs.quoted.duration_dv01] == approx(
        [69_279_600_627, 62_558_976], rel=1e-6
    )
    assert legs.quoted.macaulay / legs.other.macaulay == approx(1.191, abs=5e-4)


def test_sw47_sw50_the_ranking_and_the_saving():
    coupons = {"JPY": 2.5, "USD": 5.7, "EUR": 4.5}
    issues = [{"currency": c, "coupon": k, "day_count": "ACT/360"} for c, k in coupons.items()]
    issues.append({"currency": "UF", "coupon": 2.1})
    need = {"currency": "USD", "notional": 436_508_396, "end": "10Y", "issues": issues}
    costs = compare_funding(Funding.of(need), august_2023()).costs
    assert [cost.issue.currency for cost in costs] == ["CLF", "USD", "EUR", "JPY"]
    assert [cost.rate for cost in costs] == approx([5.09, 5.70, 6.25, 7.12], abs=0.005)
    assert costs[0].notional == approx(10e6, abs=0.05)
    agrees(
        "SW-47 saving against a direct issue, USD",
        costs[0].saving,
        21.6e6,
        0.05e6,
        MANUAL,
        "Prints CLP 21bn, on the UF annuity",
    )


def test_sw54_the_prehedge_grid():
    terms = {"currency": "UF", "notional": 10e6, "coupon": 2.1, "end": "10Y", "into": "USDON"}
    plan = plan_hedge(
        PreHedge.of(terms | {"spread_reserve": 15, "basis_reserve": 15}), august_2023()
    )
    levels = [row.swap.other_rate for row in plan.grid]
    agrees("SW-54 pre-hedge grid, bp", levels, [64, 75, 87, 98, 109, 121, 132], 0.5, MANUAL)


SPOTS_2017 = {"USDCLP": 665, "USDJPY": 114}


@pytest.mark.parametrize(("code", "rate", "basis"), [("CLP", 5, 73), ("JPY", 1, 50)])
def test_sw51_offshore_curves_from_a_dollar_basis(code, rate, basis):
    printed, day, name = table("clp_jpy_2017"), "2017-08-25", f"{code}-HALF"
    market = textbook(day, pars(4.41, "USD-HALF"), pars(rate, name), **{f"USD{code}": 100})
    other = fixed("USD") | {"day_count": "30/360"}
    trades = [swap(name, end, rate, other=other) for end in printed["end"]]
    converted = basis * np.array([value_legs(trade, market).factors[1] for trade in trades])
    assert converted == approx(printed[f"{code.lower()}_basis_adj_bp"], abs=0.04)
    # The sheet bootstraps on half-years of 365/720.
    offshore = dict(zip(printed["years"], (rate - converted / 100) * 365 / 360, strict=True))
    curve = curve_points(textbook(day, pars(offshore, name)), f"{code}@USD")
    assert curve.df == approx(printed[f"df_{code.lower()}"], abs=3e-5)


def test_sw52_yen_against_pesos():
    printed, day = table("clp_jpy_2017"), "2017-08-25"
    curves = [deposits(day, printed["end"], printed[f"df_{c.lower()}"], c) for c in ("CLP", "JPY")]
    market = textbook(day, [("USD", "10Y", 4.41)], *curves, **SPOTS_2017)
    yen, pesos = (par(swap(code, "10Y"), market) for code in ("JPY", "CLP"))
    agrees("SW-52 offshore JPY and CLP rates, %", [yen, pesos], [0.5772, 4.2465], 5e-5, MANUAL)
    trade = swap("JPY", "10Y", 1.58, 11_400e6, other=fixed("CLP"), other_rate=pesos)
    legs = value_legs(trade, market)
    assert legs.other.balance == approx(66_500e6)
    assert legs.quoted.pv == approx(12_526_118_605, abs=200)
    assert legs.npv / 114 == approx(9_878_233, abs=5)
    assert solve(trade, market, "other_rate").other_rate == approx(5.46, abs=0.005)
    # The sheet's durations are of the par legs: in years of 360 days, and in half-years for yen.
    assert legs.other.macaulay * 365 / 360 == approx(8.348, abs=5e-4)
    amount = column(trade.but(rate=yen), market, "amount", "quoted")
    amount[-1] += trade.notional
    bond = bond_durations(
        np.zeros(20, int), printed["years"], amount, amount * printed["df_jpy"], 1
    )
    assert bond.macaulay[0] == approx(9.727, abs=5e-4)


UF, CLP_LEG, MTM = 36_116.36, 26_719_382_989, 7_362_189_425
CLIENT = swap(
    "CLF",
    "2039-07-22",
    1.80,
    1e6,
    start="2023-07-22",
    fx=28_825.226677,
    other_rate=4.84,
    quoted={"day_count": "30/360", "interest": "compounded"},
    other=fixed("CLP"),
)
DESK = CLIENT.but(side="pay")


def flat_curves(real, nominal):
    rows = [("CLF-ONCE", "16Y", real), ("CLP-ONCE", "16Y", nominal), ("USD", "1Y", 5)]
    return textbook("2023-09-04", rows, CLFCLP=UF, USDCLP=850)


@cache
def flat_rate(leg, value):
    def gap(rate):
        return getattr(value_legs(CLIENT, flat_curves(rate, rate)), leg).pv - value

    return brentq(gap, 1, 15, xtol=1e-13)


@cache
def september_2023(uf_leg):
    """The manual's curves are missing, so flat ones are fitted to its printed leg values."""
    return flat_curves(flat_rate("quoted", uf_leg), flat_rate("other", -CLP_LEG))


def at_the_printed_value():
    return september_2023((MTM + CLP_LEG) / UF)


def test_sw55_the_clients_value():
    assert npv(CLIENT, september_2023(943_660)) * UF == approx(MTM, abs=18_100)


def test_sw56_sw58_the_ifrs_split_and_the_peso_leg():
    legs = value_legs(CLIENT, at_the_printed_value())
    split = legs.split()
    assert split.currency == "CLP"
    agrees(
        "SW-56 IFRS split, CLP",
        [split.currency_part, split.rates_part],
        [7_291_133_323, 71_056_102],
        1,
        MANUAL,
        "Reverses the sign of the currency part",
    )
    assert legs.other.macaulay == approx(10.9, abs=0.05)
    agrees(
        "SW-58 DV01 of the peso leg, CLP",
        legs.other.duration_dv01,
        29.2e6,
        0.05e6,
        MANUAL,
        "Prints 42,751,013, with the maturity as duration",
    )


def test_sw57_sw59_recouponing_by_the_peso_notional():
    market = at_the_printed_value()
    # The manual pays today. Here the cash is paid tomorrow, so both amounts earn a day.
    df = curve_points(market, "CLF@USD", days("2023-09-05")).df[0]
    found = recoupon(DESK, market, "other_notional", Margin(1_459_614_190 / UF / df))
    assert found.new_level == approx(36_767_654_805, abs=1)
    # The cash is rounded to 0.0001 UF, which is 3.6 pesos.
    assert found.cash * df * UF == approx(5_902_575_235, abs=2)
    agrees(
        "SW-59 funding rate of a recouponing, %",
        [found.funding_rate, found.rate_before_charge],
        [7.98, 5.75],
        0.005,
        MANUAL,
        "Prints 7",
    )
