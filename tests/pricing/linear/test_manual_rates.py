"""The manual's examples of curves, swaps and durations. Each tolerance is the one stated with the
example; for an erratum, the figure is the recomputed one, to half of its last digit."""

import numpy as np
import pytest
from pytest import approx

from models.bonds import QuotedBond
from pricing.cashflows import cash_flows
from pricing.curves.views import curve_points, forward_par_rates
from pricing.dates.day_counts import year_fraction
from pricing.risk.durations import bond_durations
from pricing.risk.ladder import risk_of
from pricing.structuring.bonds import price_bond
from pricing.structuring.legs import value_legs
from pricing.structuring.solving import solve
from pricing.valuation import value_trades
from tests.outside import MANUAL, agrees
from tests.pricing.markets import column, market_from, npv, par, valued
from tests.pricing.structuring.textbook import (
    U09,
    U17,
    after,
    deposits,
    interpolated,
    pars,
    table,
    textbook,
    u09,
    usd,
)
from tests.support import days, swap

DAY = "2017-08-21"


def factors(market, years):
    return curve_points(market, "USD-SOFR", days(*after(str(market.date), years))).df


def forwards(market, end, **terms):
    return column(usd(end, **terms), market, "rate")


def on_factors(years, dfs):
    return textbook(DAY, deposits(DAY, after(DAY, years), dfs))


def as_bond(trade, market, leg="quoted"):
    """A leg's value with its principal, as the manual prints it."""
    pv, df = (column(trade, market, name, leg) for name in ("pv", "df"))
    return abs(pv.sum()) + trade.notional * df[-1]


def test_sw01_thirty_360_days():
    for basis in ("30/360", "30E/360"):
        agrees(
            "SW-01 days on 30/360",
            year_fraction(days("2017-04-01"), days("2017-07-15"), basis) * 360,
            104,
            1e-9,
            MANUAL,
            "Prints 105",
        )


def test_sw02_bootstrap_on_half_years():
    market, printed = textbook(DAY, pars(U17, "USD-HALF")), table("usd_curve_2017")
    assert factors(market, [2, 5, 10]) == approx([0.89714, 0.75959, 0.56917], abs=1e-5)
    agrees(
        "SW-02 discount factors",
        factors(market, printed["years"]),
        printed["df_30360_printed"],
        1e-5,
        MANUAL,
    )


def test_sw03_sw07_bootstrap_and_forwards_on_actual_days():
    market = textbook(DAY, pars(U17))
    assert factors(market, [2, 5, 10]) == approx([0.895808, 0.756620, 0.564591], abs=5e-7)
    agrees(
        "SW-07 forward rates, %",
        forwards(market, "10Y")[[0, 9, 19]],
        [5.400, 5.675, 6.001],
        5e-4,
        MANUAL,
        "Prints semiannual zero rates",
    )


def test_sw04_one_step_of_the_bootstrap():
    earlier = deposits(DAY, after(DAY, [0.5, 1, 1.5]), [0.9731, 0.9470, 0.9208])
    market = textbook(DAY, earlier, [("USD-HALF", "2Y", 5.5)])
    agrees(
        "SW-04 one step of a bootstrap",
        factors(market, [2]),
        [0.89720],
        5e-6,
        MANUAL,
        "Prints 0.89581, which needs actual days",
    )


def test_sw05_zero_rates():
    printed = table("usd_curve_2017")
    market = on_factors(printed["years"], printed["df_act360_printed"])
    assert curve_points(market, "USD-SOFR").zero == approx(printed["zero_printed_pct"], abs=0.006)


def test_sw06_forward_rate_of_a_fra():
    fra = usd("6M", product="fra", side="buy", start="2Y", index="T6M")
    agrees(
        "SW-06 FRA rate, %", par(fra, on_factors([2, 2.5], [0.89581, 0.87125])), 5.515, 5e-4, MANUAL
    )


@pytest.mark.parametrize("curve", ["flat_semi", "steep_semi"])
def test_sw08_teaching_par_curves(curve):
    printed = table("teaching_curves", curve=curve)
    years = printed["years"]
    market = textbook(DAY, pars(dict(zip(years, printed["par_pct"], strict=True)), "USD-HALF", 5))
    assert factors(market, years) == approx(printed["df"], abs=1e-5)
    zeros = 200 * (factors(market, years) ** (-0.5 / years) - 1)
    assert zeros == approx(printed["zero_pct"], abs=0.01)
    forward = par(usd("6M", instrument="USD-HALF", start="2Y"), market)
    assert forward == approx({"flat_semi": 5.00, "steep_semi": 6.13}[curve], abs=0.005)


def test_sw09_par_rates_and_forwards_of_four_zero_curves():
    names = {name for name in table("teaching_curves")["curve"] if name.startswith("zero")}
    assert len(names) == 4
    for name in names:
        printed = table("teaching_curves", curve=name)
        market = on_factors(printed["years"], (1 + printed["zero_pct"] / 100) ** -printed["years"])
        tenors = [f"{n}Y" for n in range(9)]
        spot, _ = forward_par_rates(market, "USD-YEAR", ["0Y"], tenors[1:])
        ahead, _ = forward_par_rates(market, "USD-YEAR", tenors[:-1], ["1Y"])
        assert spot[0] == approx(printed["par_pct"], abs=0.005)
        assert ahead[:, 0] == approx(printed["forward_pct"], abs=0.005)


def test_sw10_a_par_swap_and_its_periods():
    printed, trade = table("irs_5y_cashflows", case="2023"), usd(rate=5.70, notional=50e6)
    market = textbook("2023-08-03", pars({0.5: 5.623, 1: 5.70}, years=5))
    assert column(trade, market, "df") == approx(printed["df"], abs=2e-6)
    coupons = column(trade, market, "amount", "quoted")
    agrees("SW-10 fixed coupons, USD", coupons, printed["fixed_coupon_printed"], 2, MANUAL)
    assert [as_bond(trade, market, leg) for leg in ("quoted", "other")] == approx([50e6] * 2, abs=1)
    fixed = value_legs(trade, market).quoted
    assert fixed.macaulay == approx(4.4174, abs=5e-5)
    assert fixed.duration_dv01 == approx(-22_087, abs=0.5)


def test_sw11_a_swap_one_bp_off_the_market():
    printed, day = table("irs_5y_cashflows", case="2017"), "2017-08-18"
    market = textbook(day, deposits(day, printed["end"], printed["df"]))
    trade = usd(rate=5.71, notional=50e6)
    assert as_bond(trade, market) == approx(50_021_763, abs=15)
    values = value_legs(trade, market)
    agrees("SW-11 swap 1 bp off the market, USD", values.npv, 21_763, 15, MANUAL)
    assert values.quoted.macaulay == approx(4.414, abs=5e-4)
    # This sheet multiplies the duration by the notional, not by the leg's value.
    assert values.quoted.macaulay * 50e6 / 1e4 == approx(22_070, abs=0.5)


def test_sw12_duration_pv01_in_pesos():
    fixed = value_legs(usd(rate=5.57), u09("2009-08-13")).quoted
    # This sheet counts years of 360 days.
    assert fixed.macaulay * 365 / 360 == approx(4.4882, abs=5e-5)
    assert -fixed.duration_dv01 * 365 / 360 * 544 == approx(2_441_604, abs=1)


def test_sw13_the_first_settlement():
    flows = cash_flows(
        [usd(rate=5.57, other={"index": "T6M", "fixings": [5.4]})], u09("2009-08-13")
    )
    agrees(
        "SW-13 first settlement, USD",
        flows.amount[flows.pay == flows.pay[0]].sum(),
        8_688.89,
        0.005,
        MANUAL,
        "Prints 15,167, at another rate and days",
    )


def test_sw14_a_german_swap():
    market = textbook(DAY, pars(U17))
    trade = solve(usd(notional=50e6, amortisation="german"), market)
    agrees("SW-14 German swap rate, %", trade.rate, 5.533, 5e-4, MANUAL)
    assert value_legs(trade, market).quoted.macaulay == approx(2.54, abs=0.005)


def loss(trade, *nodes):
    """To the receiver, when those par rates rise 1 bp and the curve is built again."""
    moved = {years: rate + 0.01 * (years in nodes) for years, rate in U09.items()}
    return npv(trade, u09(DAY)) - npv(trade, textbook(DAY, pars(moved)))


def test_sw15_a_par_bullet_loads_its_last_bucket():
    trade = usd(rate=5.57, notional=50e6)
    assert loss(trade, *U09) == approx(21_842.4, abs=0.05)
    assert loss(trade, 5) == approx(21_847, abs=0.5)
    ladder = {p.quote.tenor: dv01 for p, dv01 in risk_of(valued(trade, u09(DAY))).ladder}
    # The ladder is a derivative, so it lies half a bp of convexity from the repricing.
    assert ladder.pop("60M") == approx(-21_847, abs=5)
    assert list(ladder.values()) == approx([0] * 19, abs=1e-6)


def test_sw16_sw17_buckets_of_a_german_swap():
    trade = solve(usd(notional=50e6, amortisation="german"), u09(DAY))
    buckets = [loss(trade, years) for years in (0.5, 1, 2, 3, 4, 5)]
    agrees("SW-16 DV01 by bucket, USD", buckets, [249, 848, 1_893, 2_765, 3_589, 3_181], 1, MANUAL)
    agrees(
        "SW-17 their total, USD",
        loss(trade, *U09),
        12_523,
        0.5,
        MANUAL,
        "Prints 12,276, without the first bucket",
    )


def test_sw18_convexity_for_one_bp():
    trade = usd(rate=5.70, notional=50e6)
    up, down = (npv(trade, textbook("2017-08-18", pars(rate, years=5))) for rate in (5.71, 5.69))
    agrees(
        "SW-18 convexity for 1 bp, USD",
        (up + down) / 2,
        5.65,
        0.005,
        MANUAL,
        "Puts gaps of 400 and 608 down to convexity",
    )


@pytest.mark.parametrize(
    ("terms", "macaulay", "modified", "dv01", "pv"),
    [
        ({}, 7.825, 7.412, 39_124, 50e6),
        ({"amortisation": "german"}, 4.459, 4.224, 22_294, 50e6),
        ({"coupon": 0, "frequency": "once"}, 10, 9.472, 29_078, 29_078_017),
        ({"amortisation": "french"}, 4.802, 4.548, 24_008, 50e6),
    ],
)
def test_sw19_durations_of_four_bonds(terms, macaulay, modified, dv01, pv):
    bond = {"currency": "USD", "notional": 50e6, "coupon": 5.57, "end": "10Y"}
    bond |= {"interest": "compounded", "quote": 5.57, "quoted_as": "yield"}
    price = price_bond(QuotedBond.of(bond | terms), u09(DAY))
    assert [price.macaulay, price.modified] == approx([macaulay, modified], abs=5e-4)
    assert [price.proceeds, price.macaulay * price.proceeds / 1e4] == approx([pv, dv01], abs=0.5)


def matrix_on_printed_accruals(printed, dfs):
    """By (start, tenor) in years: the printed forward swap rate and ours. No day count gives
    accruals of 0.51 and 0.50, so steps weight the half-years of the annuity."""
    market, steps = on_factors(printed["years"][1:], dfs), printed["accrual"][1:] / 0.5
    cells = {
        (start, tenor): rate
        for start in range(11)
        for tenor, rate in zip(printed["years"], printed[f"start_{start}y_pct"], strict=True)
        if np.isfinite(rate)
    }
    bare = [usd(f"{round(12 * t)}M", 0, 1, "USD-HALF", start=f"{s}Y") for s, t in cells]
    stepped = [
        trade.but(steps=steps[2 * start : round(2 * (start + tenor))].tolist())
        for trade, (start, tenor) in zip(bare, cells, strict=True)
    ]
    floating, both = np.split(value_trades(bare + stepped, market).npv, 2)
    return cells, dict(zip(cells, -floating / (both - floating), strict=True))


def test_sw20_forward_swap_matrix_in_dollars():
    printed = table("forward_matrix_usd")
    cells, ours = matrix_on_printed_accruals(printed, printed["df"][1:] / printed["df"][0])
    assert len(cells) == 319
    assert ours == approx(cells, abs=0.006)
    assert ours[4, 4] == approx(4.668, abs=5e-4)


def test_sw21_forward_swap_matrix_in_uf():
    printed = table("forward_matrix_uf")
    cells, ours = matrix_on_printed_accruals(printed, printed["df"][1:])
    assert ours == approx(cells, abs=0.016)
    assert ours[4, 4] == approx(2.726, abs=5e-4)


def annual(rates):
    return textbook(DAY, [("USD-YEAR", f"{n}Y", rate) for n, rate in enumerate(rates, 1)])


@pytest.mark.parametrize("curve", ["slope_20bp", "flat"])
def test_sw22_annual_forward_swaps(curve):
    printed = table("forward_matrix_annual", curve=curve)
    market = annual(printed["par_pct"])
    assert factors(market, printed["end_year"]) == approx(printed["df"], abs=1e-6)
    for start in range(1, 7):
        tenors = [f"{n}Y" for n in range(1, 11 - start)]
        rates, _ = forward_par_rates(market, "USD-YEAR", [f"{start}Y"], tenors)
        assert rates[0] == approx(printed[f"start_{start}y_pct"][start:], abs=5e-4)


def test_sw23_the_annuity_is_not_the_duration():
    market, trade = annual(4 + 0.2 * np.arange(10)), usd("10Y", 5.8, 1e4, "USD-YEAR")
    assert value_legs(trade, market).quoted.pv01 == approx(7.63665, abs=5e-6)
    years, amount = np.arange(1.0, 11), column(trade, market, "amount", "quoted")
    amount[-1] += trade.notional
    bond = bond_durations(
        np.zeros(10, dtype=int), years, amount, amount * factors(market, years), 1
    )
    agrees(
        "SW-23 Macaulay duration",
        bond.macaulay[0],
        7.790,
        5e-4,
        MANUAL,
        "Prints the annuity, 7.63665",
    )


def test_sw24_sw25_french_rate_instalment_and_schedule():
    market = u09("2009-08-13")
    trade = solve(usd(rate=1, amortisation="french"), market)
    agrees("SW-24 French swap rate, %", trade.rate, 5.5342, 5e-5, MANUAL)
    repaid = -np.diff(column(trade, market, "notional", "quoted"), append=0)
    assert repaid + column(trade, market, "amount", "quoted") == approx([1_160_913] * 10, abs=1)
    assert value_legs(trade, market).quoted.macaulay * 365 / 360 == approx(2.68, abs=0.01)
    shares = [8.781, 9.071, 9.285, 9.582, 9.819, 10.113, 10.383, 10.692, 10.979, 11.295]
    agrees(
        "SW-25 its repayments, %",
        repaid / 1e5,
        shares,
        5e-4,
        MANUAL,
        "Prints a schedule without level instalments",
    )


def test_sw26_sw27_forward_and_back_starts():
    """Approximate: the manual has no quotes under 6 months."""
    market = u09("2009-08-24")
    assert par(usd(start="2009-11-22"), market) == approx(5.590, abs=0.005)
    back = usd(start="2009-05-26", other={"index": "T6M", "fixings": [4.5]})
    assert par(back, market) == approx(5.459, abs=0.01)
    assert as_bond(back, market, "other") == approx(10_090_251, abs=2_000)


def test_sw28_a_step_up_at_the_forwards():
    market = u09("2009-08-27")
    strip = forwards(market, "5Y")
    assert strip == approx([5.40, 5.50, 5.53, 5.58, 5.56, 5.59, 5.63, 5.65, 5.65, 5.67], abs=0.01)
    assert par(usd(rate=1, steps=strip.tolist()), market) == approx(0, abs=1e-9)


def test_sw29_one_rate_in_arrears():
    terms = {"index": "T6M", "in_arrears": True}
    trade = usd("6M", other=terms, vol=22, vol_type="lognormal")
    # Both half-years have 184 and 181 days, which moves the adjustment by under 0.005 bp.
    agrees(
        "SW-29 rate in arrears, %",
        column(trade, textbook(DAY, pars(5.5)), "rate"),
        [5.5036],
        5e-5,
        MANUAL,
        "Prints 5.51",
    )


def long_first_period():
    """U09 on the dates of SW-30, whose first period no quoted swap has."""
    day, ends = "2009-08-31", after("2009-09-03", np.arange(1, 12) / 2)
    fractions, dfs = np.diff(days(day, *ends)) / 360, []
    for n, rate in enumerate(interpolated(U09, np.arange(1, 12) / 2) / 100):
        dfs.append((1 - rate * (fractions[:n] @ dfs)) / (1 + rate * fractions[n]))
    return textbook(day, deposits(day, ends, dfs)), {"end": ends[9], "dates": ends[:10]}


def test_sw30_a_swap_in_arrears():
    market, dates = long_first_period()
    terms = dates | {"other": {"index": "T6M", "in_arrears": True}, "vol_type": "lognormal"}
    vanilla, slope, whole = (
        par(each, market) for each in (usd(**dates), usd(**terms, vol=0), usd(**terms, vol=22))
    )
    agrees("SW-30 swap rate in arrears, %", whole, 5.623, 5e-4, MANUAL, "Prints 5.65")
    assert [100 * (slope - vanilla), 100 * (whole - slope)] == approx([3.3, 2.0], abs=0.05)


def test_sw31_a_roller_coaster_has_its_duration_on_the_peak():
    market, dates = long_first_period()
    balances = [1e6 * each for each in (10, 20, 30, 40, 50, 60, 70, 60, 35, 10)]
    trade = solve(usd(**dates, notionals=balances), market)
    fixed = value_legs(trade, market).quoted
    assert trade.rate == approx(5.591, abs=5e-4)
    assert fixed.pv01 == approx(16_591, abs=0.5)
    assert fixed.macaulay * 365 / 360 == approx(2.436, abs=5e-4)
    assert -fixed.duration_dv01 * 365 / 360 == approx(17_062, rel=1e-3)


def test_sw35_tenor_basis_adds_where_the_legs_pay_alike():
    market = textbook(DAY, [("USD", "5Y", 2.7990), ("3M-6M", "5Y", 12.25), ("1M-3M", "5Y", 4)])
    rates = [par(usd(other={"index": index}), market) for index in ("L6", "L1")]
    assert rates == approx([2.9215, 2.759], abs=1e-8)


@pytest.mark.parametrize(("spread", "rate"), [(90, 5.9), (130, 6.3)])
def test_sw36_tab_is_camara_plus_its_spread(spread, rate):
    market = market_from("2009-09-23", f"CLP-ICP 5Y=5\nCLP-ICP-TAB180 5Y={spread}")
    assert par(swap("CLP-ICP", "5Y", other={"index": "TAB180"}), market) == approx(rate, abs=1e-8)


def test_sw37_cms_against_cms():
    printed = table("cms_2017")
    market = textbook(DAY, deposits(DAY, printed["end"], printed["df"]))
    legs = {"quoted": {"index": "USDON", "cms": "3Y"}, "other": {"cms": "5Y"}}
    # Only the first 15 of the 3-year swaps end within the printed curve.
    projected = column(usd("10Y", vol=0, **legs), market, "rate", "quoted")
    spreads = (printed["cms3y_plus_spread_pct"] - projected)[:15]
    assert spreads == approx([0.1025] * 15, abs=0.0075 + 5e-4)
    legs["quoted"]["fixings"] = printed["cms3y_plus_spread_pct"].tolist()
    legs["other"]["fixings"] = printed["cms5y_pct"].tolist()
    values = [as_bond(usd("10Y", notional=50e6, **legs), market, leg) for leg in legs]
    agrees("SW-37 two CMS legs, USD", values, [51_197_429, 51_199_305], 0.5, MANUAL)
