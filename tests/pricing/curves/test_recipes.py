"""Discounting under each collateral, and the thesis's and MexDer's worked chains."""

import numpy as np
import pytest

from models.errors import InputError
from pricing.curves.constructions import constructions, total_basis
from pricing.curves.views import curve_points
from tests.outside import agrees
from tests.pricing.markets import (
    COMDER,
    RATES,
    column,
    flat_market,
    market_from,
    npv,
    overlaid,
    par,
    real_market,
    world,
)
from tests.support import csv_rows, days, forward, market_of, quotes_of, shared, swap

THESIS = "Valdovinos (2020)"

TODAY = "2025-06-24"
BASIS = RATES["CLP-ICP"] - RATES["CLP@USD"]


@pytest.mark.parametrize(
    ("curve", "settings", "rate"),
    [
        ("USD@USD", {}, RATES["USD-SOFR"]),
        ("CLP@CLP", {}, RATES["CLP-ICP"]),
        ("USD@CLP", {}, RATES["USD-SOFR"] + BASIS),
        ("CLF@CLP", {}, RATES["CLF@USD"] + BASIS),
        ("CLF@none", {}, RATES["CLF@USD"] + BASIS),
        ("CLP@MXN", {}, RATES["CLP@USD"] + RATES["MXN-FTIIE"] - RATES["MXN@USD"]),
        ("MXN@none", {"home_collateral": "MXN"}, RATES["MXN-FTIIE"]),
        ("CLP@USD|CLP|MXN", {}, RATES["CLP-ICP"]),
    ],
)
def test_the_double_bootstrap(curve, settings, rate):
    market = flat_market(TODAY, **settings)
    assert market.log_discount(curve, days(TODAY) + 3_600) == pytest.approx([-10 * rate], abs=1e-11)


def test_funding_and_partial_collateral_blend_their_rates():
    market = world(funding_curve="CLP-FUNDING")
    trade = swap("CLP-ICP", "2026-06-24", 6)
    covered, funded, partial = (
        column(trade.but(**terms), market, "df")[0]
        for terms in ({}, {"collateral": "none"}, {"collateral_share": 30})
    )
    assert funded == pytest.approx(1.059 ** (-365 / 360), abs=1e-12)
    assert partial == pytest.approx(covered**0.3 * funded**0.7, abs=1e-12)


def test_cheapest_to_deliver_follows_the_highest_forward_as_the_choice_changes():
    market, when = world(), days(TODAY) + np.arange(3_600)
    dollars, pesos, either = (
        market.log_discount(f"MXN@{c}", when) for c in ("USD", "MXN", "USD|MXN")
    )
    daily_choice = np.minimum(np.diff(dollars), np.diff(pesos)).sum()
    assert either[-1] < min(dollars[-1], pesos[-1]) - 1e-3
    # The choice is made monthly, which costs under 0.05 bp a year.
    assert daily_choice <= either[-1] < daily_choice + 10 * 0.05e-4


@pytest.mark.parametrize(
    ("collateral", "settings", "message"),
    [
        ("CLF", {}, "earns no overnight rate"),
        ("XYZ", {}, "unknown currency"),
        ("none", {"funding_curve": "MXN-FUNDING"}, "no MXN-FUNDING curve"),
    ],
)
def test_an_agreement_that_cannot_be_valued_is_refused(collateral, settings, message):
    with pytest.raises(InputError, match=message):
        npv(swap("CLP-ICP", "1Y", collateral=collateral), world(**settings))


# With no holidays, no lag and 180-day periods, every half-year is exactly 0.5.
_EXACT = {"calendar": [], "spot_lag": 0, "frequency": "180D", "single_period_to": "540D"}
HALF_YEARS = overlaid(
    swaps={
        "CLP-ICP": _EXACT,
        "CLP-ICP-SOFR": _EXACT | {"pay_lag": 0},
        "USD-SOFR": _EXACT | {"pay_lag": 0},
    },
    indices={"ICP": {"calendar": []}, "SOFR": {"calendar": []}},
)
# Valdovinos (2020): par ICP rates by years.
PAR = {0.5: 1.60, 1: 1.65, 1.5: 1.715, 2: 1.825, 3: 2.03, 4: 2.235}


def in_half_years(**curves):
    rows = [
        (name.replace("_", "-"), f"{round(360 * years)}D", quote)
        for name, quotes in curves.items()
        for years, quote in quotes.items()
    ]
    return market_of(quotes_of(TODAY, rows), conventions=HALF_YEARS)


def after(*years):
    return days(TODAY) + np.round(360 * np.array(years)).astype(int)


def test_the_thesis_bootstrap():
    # Its short quotes compound annually.
    simple = {t: ((1 + k / 100) ** t - 1) / t * 100 if t < 2 else k for t, k in PAR.items()}
    points = curve_points(
        in_half_years(CLP_ICP=simple), "CLP-ICP", after(0.5, 1, 1.5, 2, 2.5, 3, 4)
    )
    agrees("CO-03 three coupons, % of par", 1.825 / 2 * points.df[:3].sum(), 2.6924, 1e-4, THESIS)
    agrees(
        "CO-04 par less four coupons", 100 - 2.03 / 2 * points.df[:4].sum(), 96.0263, 5e-5, THESIS
    )
    zeros = [1.835526, 1.961882, 2.046207, 2.259521]
    agrees("CO-05 zero rates, %", points.zero[3:], zeros, 5e-7, THESIS, "1.9659 and 2.0562")


def test_dual_curve_stripping_matches_the_reference_table():
    rows = csv_rows(shared("methods/tables/collateral_dual_reference.csv"))
    basis = {float(row["years"]): -float(row["basis_bp"]) for row in rows}
    market = in_half_years(USD_SOFR={4: 2}, CLP_ICP=PAR, CLP_ICP_SOFR=basis)
    for curve, name in (("CLP@USD", "discount_df"), ("CLP-ICP", "projection_df")):
        factors = curve_points(market, curve, after(*PAR)).df
        assert factors == pytest.approx([float(row[name]) for row in rows], abs=1e-9)
    # With the spread on the peso leg, par less the basis is the exact curve.
    found = constructions(market)
    assert found.less_basis == pytest.approx(found.exact, abs=1e-8)


def test_the_gain_from_discounting_at_the_wrong_rate():
    conventions = overlaid(swaps={"CLP-ICP": _EXACT | {"frequency": "once"}})
    ois, *libor = (
        100
        * curve_points(
            market_from(TODAY, f"CLP-ICP 3600D={rate}", None, conventions), "CLP-ICP", after(10)
        ).df[0]
        for rate in (1.9, 2, 5)
    )
    agrees(
        "CO-01 100 due in ten years", [ois, *libor], [84.033613, 83.333333, 66.666667], 5e-7, THESIS
    )
    gains = ois - np.array(libor)
    agrees("CO-02 gains from the wrong rate", gains, [0.70, 17.37], 0.005, THESIS, "0.67 and 17.3")


def test_the_cost_of_plain_icp_for_the_full_basis():
    # The thesis's rate gaps of 0.391 and 0.244 points add to 63.5 bp, which costs 3.13%.
    gap = 0.00391 + 0.00244
    plain, adjusted = 100 * np.expm1([0.03, 0.03 - gap])
    market = in_half_years(
        USD_SOFR={1: 2}, CLP_ICP={1: plain}, CLP_ICP_SOFR={1: 100 * (adjusted - plain)}
    )
    wrong, right = (curve_points(market, name, after(5)).df[0] for name in ("CLP@CLP", "CLP@USD"))
    assert 100 * (wrong / right - 1) == pytest.approx(-3.125, abs=5e-4)


@pytest.mark.parametrize(
    ("regime", "expected"),
    [("before", [28.46, 36.67, 45.30, 53.97]), ("after", [51.98, 55.64, 65.04, 64.45])],
)
def test_the_three_parts_of_the_basis_add_up(regime, expected):
    rows = csv_rows(shared("methods/tables/collateral_regime_means.csv"))
    rows, years = [row for row in rows if row["regime"] == regime], [2, 3, 4, 5]
    parts = [
        (years, [float(r[name]) for r in rows])
        for name in ("camara_l6_bp", "l6_l3_bp", "l3_ois_bp")
    ]
    slip = "54.96 before, and 60.04 after"
    agrees(
        "CO-06 to CO-08 total basis, bp", total_basis(parts, years), expected, 0.02, THESIS, slip
    )
    assert total_basis(parts, [1, 2.5]) == pytest.approx(
        [expected[0], np.mean(expected[:2])], abs=0.02
    )


@pytest.mark.parametrize(("regime", "printed"), [("before", 0.66), ("after", 0.73)])
def test_the_curve_recreated_from_funding_differs_as_the_thesis_finds(regime, printed):
    rows = csv_rows(shared("methods/tables/collateral_regime_means.csv"))
    rows = {float(row["years"]): row for row in rows if row["regime"] == regime}
    rows = dict.fromkeys((0.5, 1, 1.5), rows[2]) | rows
    rates = {years: float(row["par_icp_pct"]) for years, row in rows.items()}
    basis = {years: -float(row["corrected_total_bp"]) for years, row in rows.items()}
    funding = curve_points(in_half_years(CLP_ICP=rates), "CLP-ICP").zero + 1.046
    funding = dict(zip(rates, funding, strict=True))
    found = constructions(
        in_half_years(USD_SOFR={5: 2}, CLP_ICP=rates, CLP_ICP_SOFR=basis, CLP_FUNDING=funding)
    )
    # The gap at five years in bp, recomputed from the thesis's means to two decimals.
    gap = 100 * (found.from_funding - found.less_basis)[-1]
    agrees(f"CO-10 gap between the two shortcuts, {regime}, bp", gap, printed, 0.005, THESIS)


def test_the_shortcut_on_comders_three_part_basis_is_close_but_not_exact():
    found = constructions(market_of(COMDER))
    # At ten years: the two quoted spreads, and Libor swaps 24 bp over SOFR's, less their day count.
    assert found.basis[found.tenors.index("10Y")] == pytest.approx(37.33 + 11.69 + 22.5, abs=0.5)
    gap = 100 * np.abs(found.less_basis - found.exact)
    assert gap[:5].max() < 0.5 and 1 < gap.max() < 10
    assert np.isnan(found.from_funding).all()


def test_the_shortcut_on_a_spread_over_the_local_rate():
    for market, currency in (
        (real_market("chile-2024-06-21"), "CLP"),
        (real_market("mexico-2025-02-19"), "MXN"),
    ):
        found = constructions(market, currency)
        # The shortcut has no rate for the days before spot, which weigh on the first months.
        later = found.days > market.context.today + 360
        assert 100 * np.abs(found.less_basis - found.exact)[later].max() < 1


MEXDER = """
USD-FEDFUNDS 1M=0.09 1Y=0.2 2Y=0.55 5Y=1.6 10Y=2.4 30Y=3
USD-LIBOR1M 1M=0.15 1Y=0.27 2Y=0.63 5Y=1.7 10Y=2.52 30Y=3.15
MXN-TIIE28 1x1=3.3 13x1=3.5 26x1=4.05 65x1=5.3 130x1=6.3 390x1=7.2
USDMXN SPOT=13.1 1M=270 6M=1600 1Y=3300
MXN-TIIE28-LIBOR1M 26x1=60 65x1=75 130x1=90 390x1=100
"""


def test_mexders_chain_gives_back_its_forwards_and_swaps():
    market = market_from("2014-08-20", MEXDER)
    span = days("2014-08-22", "2015-02-23")
    pesos, dollars = (
        np.exp(-np.diff(market.log_discount(c, span))[0]) for c in ("MXN@USD", "USD-FEDFUNDS")
    )
    assert pesos == pytest.approx(13.26 / 13.1 * dollars, abs=1e-12)
    assert par(forward("USDMXN", "6M", 13), market) == pytest.approx(13.26)
    assert par(swap("MXN-TIIE28", "130x1"), market) == pytest.approx(6.3, abs=1e-8)
    assert par(swap("MXN-TIIE28-LIBOR1M", "390x1"), market) == pytest.approx(100, abs=1e-6)


def test_a_wider_mexder_basis_raises_the_discount_factor():
    markets = (market_from("2014-08-20", MEXDER.replace("=90", f"={basis}")) for basis in (90, 95))
    narrow, wide = (market.log_discount("MXN@USD", days("2024-08-09")) for market in markets)
    assert 40e-4 < wide - narrow < 80e-4


def test_with_no_basis_mexders_discount_curve_is_its_projection_curve():
    same_dates = {"calendar": ["Mexico"], "spot_lag": 1, "quoted": {"index": "FEDFUNDS"}}
    conventions = overlaid(swaps={"MXN-TIIE28-LIBOR1M": same_dates})
    funds, _, tiie, *_ = MEXDER.strip().splitlines()
    basis = "MXN-TIIE28-LIBOR1M 1x1=0 13x1=0 26x1=0 65x1=0 130x1=0 390x1=0"
    market = market_from("2014-08-20", f"{funds}\n{tiie}\n{basis}", None, conventions)
    discount, projection = (curve_points(market, name).df for name in ("MXN@USD", "MXN-TIIE28"))
    assert discount == pytest.approx(projection, abs=1e-10)
