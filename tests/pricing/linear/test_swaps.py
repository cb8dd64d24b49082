"""Swaps against QuantLib, and against closed forms on flat curves."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
import QuantLib as ql

from pricing.cashflows import cash_flows
from pricing.dates.days import to_date
from tests.outside import agrees
from tests.pricing.markets import (
    WORLD,
    business_days,
    column,
    flat_market,
    fx_rate,
    grown,
    market_from,
    npv,
    par,
    valued,
    world,
)
from tests.pricing.peer import FED_DAYS, SOFR_DAYS, copied_curve, evaluated_on, ql_date, ql_schedule
from tests.support import fixings_of, market_of, quotes_of, swap

NOTIONAL = 1e8
# An ended coupon is rounded to the cent on each leg, which QuantLib does not do.
CENT = 0.011
TENORS = ["1W", "1M", "3M", "6M", "1Y", "18M", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y"]


def random_sofr(seed):
    """A market date, its quotes, and the fixings before it."""
    random = np.random.default_rng(seed)
    today = random.choice(business_days("SOFR", "2021-01-01", "2030-12-31"))
    level = random.uniform(-0.5, 8)
    rates = level + np.cumsum(random.normal(0, 0.06, len(TENORS)))
    past = business_days("SOFR", today - timedelta(800), today - timedelta(int(seed % 2)))
    history = dict(zip(past, np.round(level + random.normal(0, 0.1, len(past)), 2), strict=True))
    rows = [("USD-SOFR", tenor, rate) for tenor, rate in zip(TENORS, rates, strict=True)]
    return random, today, rows, history


def peer_sofr(today, rows, history):
    """QuantLib's own bootstrap of the same quotes."""
    helpers = [
        ql.OISRateHelper(
            2,
            ql.Period(tenor),
            rate / 100,
            ql.Sofr(),
            paymentLag=2,
            endOfMonth=False,
            paymentCalendar=SOFR_DAYS,
            telescopicValueDates=True,
        )
        for _, tenor, rate in rows
    ]
    curve = ql.YieldTermStructureHandle(
        ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual360())
    )
    index = ql.Sofr(curve)
    index.addFixings([ql_date(day) for day in history], [rate / 100 for rate in history.values()])
    return curve, index


def peer_ois(schedule, rate, index, curve, lag=2, lookback=0, shift=0, lockout=0):
    peer = ql.OvernightIndexedSwap(
        ql.Swap.Receiver,
        NOTIONAL,
        schedule,
        rate / 100,
        index.dayCounter(),
        index,
        0.0,
        lag,
        ql.Following,
        index.fixingCalendar(),
        False,
        ql.RateAveraging.Compound,
        lookback or shift,
        lockout,
        bool(shift),
    )
    peer.setPricingEngine(ql.DiscountingSwapEngine(curve, False))
    return peer


def sofr_pairs(seed, count, **terms):
    """Random running and forward-starting swaps: our valuation, and QuantLib's swap."""
    random, today, rows, history = random_sofr(seed)
    market = market_of(quotes_of(today, rows), fixings_of(SOFR=history))
    with evaluated_on(today) as now:
        curve, index = peer_sofr(now, rows, history)
        for _ in range(count):
            start = today + timedelta(int(random.integers(-700, 700)))
            end = max(start, today) + timedelta(int(random.integers(30, 3_000)))
            rate, frequency = random.uniform(0, 7), str(random.choice(["3M", "6M", "1Y"]))
            trade = swap(
                "USD-SOFR", end, rate, NOTIONAL, start=start, frequency=frequency, other=terms
            )
            schedule = ql_schedule(ql_date(start), ql_date(end), frequency, SOFR_DAYS)
            peer = peer_ois(schedule, rate, index, curve, **terms)
            yield valued(trade, market), peer.NPV(), 100 * peer.fairRate()


@pytest.mark.parametrize("seed", range(4))
def test_random_sofr_markets_and_swaps_match_quantlib(seed):
    for ours, value, fair in list(sofr_pairs(seed, 6)):
        agrees("Seeded SOFR swaps of 100 million, USD", ours.npv[0], value, CENT, "QuantLib")
        assert ours.par[0] == pytest.approx(fair, abs=1e-7)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("terms", [{"shift": 2}, {"lockout": 2}, {"lockout": 5}], ids=str)
def test_observation_rules_match_quantlib(seed, terms):
    for ours, value, _ in list(sofr_pairs(seed, 4, **terms)):
        agrees("The same with a shift or a lockout, USD", ours.npv[0], value, CENT, "QuantLib")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("terms", [{"lookback": 2}, {"lookback": 5, "lockout": 2}], ids=str)
def test_a_projected_lookback_matches_quantlib(seed, terms):
    for ours, expected, _ in list(sofr_pairs(seed, 4, **terms)):
        agrees("The same with a lookback, USD", ours.npv[0], expected, CENT, "QuantLib")


@pytest.mark.parametrize("terms", [{"lookback": 5}, {"lookback": 2, "lockout": 3}], ids=str)
def test_a_coupon_that_has_fixed_ahead_of_its_end_matches_quantlib(terms):
    _, today, rows, history = random_sofr(0)
    start, end = today - timedelta(91), business_days("SOFR", today, today + timedelta(9))[2]
    trade = swap("USD-SOFR", end, 0, NOTIONAL, start=start, other=terms)
    with evaluated_on(today) as now:
        curve, index = peer_sofr(now, rows, history)
        schedule = ql_schedule(ql_date(start), ql_date(end), "1Y", SOFR_DAYS)
        expected = peer_ois(schedule, 0, index, curve, **terms).NPV()
    market = market_of(quotes_of(today, rows), fixings_of(SOFR=history))
    assert npv(trade, market) == pytest.approx(expected, abs=CENT)


@cache
def with_history(name, centre, level):
    past = business_days(centre, "2024-01-01", "2025-06-23")
    history = {day: round(level + np.sin(place / 9) / 4, 2) for place, day in enumerate(past)}
    return history, market_from("2025-06-24", WORLD, fixings_of(**{name: history}))


def add_history(index, history):
    index.addFixings([ql_date(day) for day in history], [rate / 100 for rate in history.values()])
    return index


@pytest.mark.parametrize("start", ["2024-11-07", "2025-06-26", "2026-03-31"])
@pytest.mark.parametrize(
    ("instrument", "name", "centre", "calendar", "discount", "period", "lag"),
    [
        ("MXN-FTIIE", "FTIIE", "Mexico", ql.Mexico(), "MXN@USD", "28D", 2),
        ("USD-FEDFUNDS", "FEDFUNDS", "Fed", FED_DAYS, "USD-SOFR", "1Y", 2),
        ("EUR-ESTR", "ESTR", "TARGET", ql.TARGET(), "EUR@USD", "1Y", 1),
        ("JPY-TONA", "TONA", "Tokyo", ql.Japan(), "JPY@USD", "1Y", 2),
    ],
)
def test_other_overnight_swaps_match_quantlib(
    start, instrument, name, centre, calendar, discount, period, lag
):
    history, market = with_history(name, centre, 3)
    with evaluated_on(market.date):
        basis = ql.Actual365Fixed() if name == "TONA" else ql.Actual360()
        projection = copied_curve(market, instrument)
        index = add_history(
            ql.OvernightIndex(name, 0, ql.USDCurrency(), calendar, basis, projection), history
        )
        roll = ql.Following if name == "FTIIE" else ql.ModifiedFollowing
        schedule = ql_schedule(ql_date(start), ql_date("2029-09-14"), period, calendar, roll)
        expected = peer_ois(schedule, 4, index, copied_curve(market, discount), lag).NPV()
    trade = swap(instrument, "2029-09-14", 4, NOTIONAL, start=start)
    assert npv(trade, market) == pytest.approx(expected, abs=CENT)


@pytest.mark.parametrize("start", ["2024-11-07", "2025-06-25", "2026-03-12"])
@pytest.mark.parametrize("instrument", ["MXN-TIIE28", "USD-LIBOR3M"])
def test_term_rate_swaps_match_quantlib(instrument, start):
    mexican = instrument == "MXN-TIIE28"
    name = instrument[4:]
    history, market = with_history(name, "Mexico" if mexican else "London", 5)
    fixing_days = ql.Mexico() if mexican else ql.UnitedKingdom()
    calendar = fixing_days if mexican else ql.JointCalendar(fixing_days, FED_DAYS)
    roll = ql.Following if mexican else ql.ModifiedFollowing
    fixed, floating, lag, life = ("28D", "28D", 1, "1092D") if mexican else ("6M", "3M", 2, "3Y")
    basis = ql.Actual360() if mexican else ql.Thirty360(ql.Thirty360.BondBasis)
    with evaluated_on(market.date):
        index = ql.IborIndex(
            name,
            ql.Period(floating),
            lag,
            ql.USDCurrency(),
            fixing_days,
            roll,
            False,
            ql.Actual360(),
            copied_curve(market, instrument),
        )
        first = ql_date(start)
        legs = [
            ql_schedule(first, first + ql.Period(life), p, calendar, roll)
            for p in (fixed, floating)
        ]
        peer = ql.VanillaSwap(
            ql.Swap.Receiver,
            NOTIONAL,
            legs[0],
            0.06,
            basis,
            legs[1],
            add_history(index, history),
            0,
            ql.Actual360(),
        )
        peer.setPricingEngine(
            ql.DiscountingSwapEngine(copied_curve(market, "MXN@USD" if mexican else "USD-SOFR"))
        )
        expected = peer.NPV()
    assert npv(swap(instrument, life, 6, NOTIONAL, start=start), market) == pytest.approx(
        expected, abs=CENT
    )


TODAY = date(2025, 6, 24)


def leg_value(flows, leg, projection, discount, rate, basis=360):
    """A unit of notional lent on one leg, with its coupons, in the flat world."""
    coupons = (flows.leg == leg) & (flows.kind == "interest")
    start, end, pay = (
        list(map(to_date, each[coupons])) for each in (flows.start, flows.end, flows.pay)
    )
    value = 1 / grown(discount, TODAY, end[-1]) - 1 / grown(discount, TODAY, start[0])
    for a, b, paid in zip(start, end, pay, strict=True):
        floating = grown(projection, a, b) - 1 if projection else 0
        value += (floating + rate * (b - a).days / basis) / grown(discount, TODAY, paid)
    return value, start[0]


@pytest.mark.parametrize("fx_move", [None, 1.1])
@pytest.mark.parametrize(
    ("instrument", "pair", "quoted", "other", "rate"),
    [
        (
            "CLP-ICP-SOFR",
            "USDCLP",
            ("CLP-ICP", "CLP@USD", -0.003),
            ("USD-SOFR", "USD-SOFR", 0),
            -30,
        ),
        ("CLP-SOFR", "USDCLP", (None, "CLP@USD", 0.06), ("USD-SOFR", "USD-SOFR", 0), 6),
        ("CLF-ICP", "CLFCLP", (None, "CLF@USD", 0.03), ("CLP-ICP", "CLP@USD", 0), 3),
        (
            "MXN-FTIIE-SOFR",
            "USDMXN",
            ("MXN-FTIIE", "MXN@USD", 0.002),
            ("USD-SOFR", "USD-SOFR", 0),
            20,
        ),
        (
            "EUR-ESTR-SOFR",
            "EURUSD",
            ("EUR-ESTR", "EUR@USD", 0.001),
            ("USD-SOFR", "USD-SOFR", 0),
            10,
        ),
        (
            "JPY-TONA-SOFR",
            "USDJPY",
            ("JPY-TONA", "JPY@USD", 0.001, 365),
            ("USD-SOFR", "USD-SOFR", 0),
            10,
        ),
    ],
)
def test_cross_currency_swaps_match_the_closed_form(instrument, pair, quoted, other, rate, fx_move):
    market, fx = flat_market(TODAY), fx_move and fx_move * fx_rate(pair, TODAY)
    trade = swap(instrument, "4Y", rate, NOTIONAL, start="3M", fx=fx)
    flows = cash_flows([trade], market)
    received, start = leg_value(flows, "quoted", *quoted)
    paid, _ = leg_value(flows, "other", *other)
    ratio = (fx or fx_rate(pair, start)) / fx_rate(pair, TODAY)
    ratio = ratio if instrument[:3] == pair[:3] else 1 / ratio
    assert npv(trade, market) == pytest.approx(NOTIONAL * (received - ratio * paid), abs=1e-3)


def test_a_resetting_notional_follows_the_forward():
    market = flat_market(TODAY)
    trade = swap("CLP-ICP-SOFR", "3Y", other={"resets": True, "pay_lag": 0})
    rates = [fx_rate("USDCLP", to_date(day)) for day in column(trade, market, "start")]
    assert column(trade, market, "notional") == pytest.approx(1e9 / np.array(rates), rel=1e-12)
    # Each period is a loan at the discount rate, which is worth nothing.
    received, _ = leg_value(cash_flows([trade], market), "quoted", "CLP-ICP", "CLP@USD", 0)
    assert npv(trade, market) == pytest.approx(1e9 * received, abs=1e-3)


def test_a_tra_leg_with_its_principal_is_worth_an_icp_leg():
    market = flat_market(TODAY)
    trade = swap("CLF-TRA", "1Y", start="1Y")
    start, end = (to_date(column(trade, market, name)[0]) for name in ("start", "end"))
    real = grown("CLP-ICP", start, end) * fx_rate("CLFCLP", start) / fx_rate("CLFCLP", end) - 1
    assert npv(trade, market) == pytest.approx(-1e9 * real / grown("CLF@USD", TODAY, end))


def test_three_month_libor_compounds_flat_within_six_months():
    market = market_from(
        "2025-06-24", WORLD, fixings_of(LIBOR3M={"2025-01-13": 4, "2025-04-11": 5})
    )
    trade = swap("USD-LIBOR3M-LIBOR6M", "6M", 50, NOTIONAL, start="2025-01-15")
    first, second = 0.045 * 90 / 360, 0.055 * 91 / 360
    expected = NOTIONAL * (first * (1 + 0.05 * 91 / 360) + second)
    assert column(trade, market, "amount", "quoted") == pytest.approx([expected], abs=1e-6)


@pytest.mark.parametrize(
    "terms",
    [
        {"amortisation": "german"},
        {"amortisation": "french"},
        {"quoted": {"interest": "compounded", "day_count": "30/360"}},
        {"adjusted": False, "stub": "long-last", "other_rate": 25},
        {"exchange": "final", "settlement": "USD"},
    ],
    ids=str,
)
def test_par_makes_the_value_zero(terms):
    trade = swap("CLF-ICP", "62M", 1, 1e5, **terms)
    assert abs(npv(trade, world())) > 100
    assert npv(trade.but(rate=par(trade, world())), world()) == pytest.approx(0, abs=1e-6)


def test_german_principal_and_french_instalments_are_level():
    german, french = (swap("CLP-SOFR", "2Y", 6, amortisation=kind) for kind in ("german", "french"))
    assert column(german, world(), "amount", "quoted", "principal") == pytest.approx(
        [-1e9] + [2.5e8] * 4
    )
    repaid = column(french, world(), "amount", "quoted", "principal")[1:]
    instalments = repaid + column(french, world(), "amount", "quoted")
    assert repaid.sum() == pytest.approx(1e9)
    assert instalments == pytest.approx([instalments[0]] * 4)
