"""The manual's caps and collars. Its spreadsheet expires each caplet at the end of its period and
keeps the first, so its figures are reached through the building blocks."""

from datetime import date

import numpy as np
import pytest

from pricing.options.cap_parts import Part
from pricing.options.cap_views import ClientPayoff, client_payoff
from pricing.options.caplet_formulas import Caplet, value
from pricing.roots import find_roots
from pricing.structuring.solving import solve
from tests.outside import MANUAL, agrees
from tests.pricing.markets import npv, overlaid, valued
from tests.pricing.options.caps import option
from tests.support import csv_rows, market_of, quotes_of, shared

NOTIONAL = 1e8
DATES = [date(2017 + (n + 1) // 2, 3 if n % 2 else 9, 13) for n in range(21)]
DAYS = np.array([(day - DATES[0]).days for day in DATES[1:]])
# The manual takes the first period as 185 days.
FRACTIONS = np.diff(DAYS, prepend=DAYS[0] - 185) / 360
YEARS = np.arange(1, 21) / 2
FLAT = 1.02205 ** -np.arange(1, 21)


def table(name):
    rows = csv_rows(shared(f"methods/tables/{name}.csv"))
    return {
        key: np.array([float(row[key]) for row in rows])
        for key in rows[0]
        if key not in ("start", "end")
    }


@pytest.fixture(scope="module")
def sloped():
    return table("cap_curves_2017")["df_sloped"]


@pytest.fixture(scope="module")
def printed():
    return table("caplet_premia_expected")


def forwards(factors):
    return 2 * (np.append(1, factors[:-1]) / factors - 1)


def smile(strike):
    _, *columns = table("caplet_vols_teaching").items()
    strikes = [int(key.removeprefix("strike_").removesuffix("bp")) / 100 for key, _ in columns]
    return np.array(
        [np.interp(strike, strikes, row) for row in zip(*dict(columns).values(), strict=True)]
    )


def strip(factors, strike, vols, way=1):
    caplet = Caplet(forwards(factors), strike / 100, None, vols / 100 * YEARS**0.5, 0, way, None)
    return NOTIONAL * FRACTIONS * factors * value(caplet)


def duration(factors):
    """Macaulay's, of the floating loan. The manual spreads a premium over it."""
    flows = factors * (forwards(factors) / 2 + (YEARS == 10))
    return flows @ DAYS / 360 / flows.sum()


def test_the_flat_cap_and_floor():
    cap, floor = (strip(FLAT, 4.41, 35, way) for way in (1, -1))
    agrees("OP-01 cap and floor, USD", [cap.sum(), floor.sum()], 10_180_673, 1, MANUAL)
    agrees("OP-01 first and last caplets, USD", cap[[0, -1]], [218_369, 612_026], 1, MANUAL)
    agrees("OP-03 first caplet, USD", cap[0], 218_369, 1, MANUAL, slip="214,237")
    agrees("OP-03 cap, USD", cap.sum(), 10_180_673, 1, MANUAL, slip="9.4 million")
    percent = 100 * cap.sum() / NOTIONAL
    agrees("OP-02 duration, years", duration(FLAT), 8.31, 0.005, MANUAL)
    agrees("OP-02 running premium, %", percent / duration(FLAT), 1.225, 0.0005, MANUAL)
    agrees("OP-02 on the annuity, %", percent / (FRACTIONS @ FLAT), 1.2503, 0.00005, MANUAL)


def test_every_caplet_of_the_printed_strips(sloped, printed):
    strips = {
        "OP-01 caplets at 4.41%": (strip(FLAT, 4.41, 35), "flat_cap_4_41"),
        "OP-05 caplets at 7%": (strip(sloped, 7, smile(7)), "cap_7"),
        "OP-05 floorlets at 0.5%": (strip(sloped, 0.5, smile(0.5), -1), "floor_0_5"),
        "OP-06 caplets at 8%": (strip(sloped, 8, smile(8)), "cap_8"),
    }
    for name, (ours, column) in strips.items():
        agrees(f"{name}, USD", ours, printed[f"{column}_printed"], 1, MANUAL)


@pytest.mark.parametrize(
    ("name", "strike", "premium", "running"),
    [
        ("OP-04", 6, 18_472_952, 2.329),
        ("OP-05", 7, 21_308_818, 2.687),
        ("OP-06", 8, 19_797_235, 2.496),
    ],
)
def test_the_sloped_caps(sloped, name, strike, premium, running):
    ours = strip(sloped, strike, smile(strike)).sum()
    agrees(f"{name} cap at {strike}%, USD", ours, premium, 1, MANUAL)
    spread = 100 * ours / NOTIONAL / duration(sloped)
    agrees(f"{name} running premium, %", spread, running, 0.0005, MANUAL)


def test_the_cost_range_of_a_capped_loan(sloped):
    running = 100 * strip(sloped, 8, smile(8)).sum() / NOTIONAL / duration(sloped)
    payoff = ClientPayoff([Part("cap", 1, np.array([0.08]))], 1, True, 1.0, running)
    ours = [payoff.at(np.zeros(1))[0][0], payoff.bounds[1]]
    agrees("OP-07 cost range, %", ours, [3.50, 11.50], 0.005, MANUAL, slip="3.49 to 11.49")


@pytest.mark.parametrize(
    ("name", "cap", "floor"), [("OP-10", 6, 6.00), ("OP-11", 7, 6.28), ("OP-12", 8, 6.15)]
)
def test_the_zero_cost_floors(sloped, printed, name, cap, floor):
    def gaps(_, strikes):
        vols = printed.get(f"floor_zc_{cap}_vol_printed_pct", smile(strikes[0]))
        sold = strip(sloped, strikes[0], vols, -1).sum()
        return np.array([strip(sloped, cap, smile(cap)).sum() - sold]) / NOTIONAL

    start, one = np.array([4.0]), np.ones(1)
    (ours,) = find_roots(gaps, start, gaps(0, start), one, 0 * one, 20 * one)
    agrees(f"{name} zero-cost floor for the {cap}% cap, %", ours, floor, 0.005, MANUAL)


@pytest.mark.parametrize("deviation", [0.05, 0.3, 1.2])
def test_the_mirror_strike_does_not_pay_for_the_cap(deviation):
    cap, floor = (
        value(Caplet(0.04, strike, None, deviation, 0, way, None))
        for strike, way in ((0.05, 1), (0.032, -1))
    )
    name = f"OP-13 floorlets at 3.2% in a caplet at 5%, deviation {deviation}"
    agrees(name, cap / floor, 1.25, 1e-9, MANUAL, slip="1")


def half_yearly(factors, day_count="ACT/360"):
    """A market on the manual's dates, with a six-month rate that has no lags or holidays."""
    index = {"kind": "term", "currency": "USD", "curve": "USD-SOFR", "calendar": [], "tenor": "6M"}
    legs = {"quoted": {"currency": "USD"}, "other": {"index": "TERM", "day_count": day_count}}
    conventions = overlaid(
        indices={"TERM": index},
        swaps={"USD-TERM": {"frequency": "6M", "spot_lag": 0, **legs}},
        zeros={"ZERO": {"builds": "USD-SOFR", "currency": "USD", "spot_lag": 0}},
    )
    zeros = 100 * (factors ** (-360 / DAYS) - 1)
    rows = [("ZERO", str(day), zero) for day, zero in zip(DATES[1:], zeros, strict=True)]
    return market_of(quotes_of(DATES[0], rows), None, conventions)


def test_the_cap_and_floor_under_market_conventions():
    terms = {"notional": NOTIONAL, "vol": 35, "vol_type": "lognormal"}
    for product, theirs in (("cap", 9_050_061), ("floor", 9_546_069)):
        ours = npv(option(product, "USD-TERM", "10Y", 4.41, **terms), half_yearly(FLAT))
        agrees(f"The 4.41% {product} under market conventions, USD", ours, theirs, 1, "QuantLib")


def test_the_participating_swap():
    """The volatility is the one at which the 6% cap costs the manual's 0.5% a year."""
    market = half_yearly(np.cumprod(1 / (1 + 0.055 * np.diff(DAYS, prepend=0) / 360)))
    cap = option(
        "cap", "USD-TERM", "5Y", 6, notional=NOTIONAL, first_period=True, running_premium=50
    )

    def gaps(_, vols):
        return np.array([npv(cap.but(vol=vols[0]), market)]) / NOTIONAL

    start, one = np.array([100.0]), np.ones(1)
    (vol,) = find_roots(gaps, start, gaps(0, start), one, one, 1_000 * one)
    terms = {"notional": NOTIONAL, "participation": 50, "vol": vol, "side": "sell"}
    solved = solve(option("participating-swap", "USD-TERM", "5Y", 5.5, **terms), market)
    agrees("OP-14 participating rate, %", solved.rate, 6, 1e-8, MANUAL)
    paid, _ = client_payoff(valued(solved, market)).at(np.array([7.0]))
    agrees("OP-14 rate paid on a fixing of 7%, %", paid[0], 6, 1e-8, MANUAL)
