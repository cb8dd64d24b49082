"""Implied and historical volatility, and the converter."""

import numpy as np
import pytest
import QuantLib as ql

from models.errors import InputError
from models.volatility import OptionQuote, StatedVolatility
from pricing.options.converting import convert
from pricing.options.formulas import NORMAL, option_value
from pricing.options.historical import historical_volatility, realised
from pricing.options.implied import converted_deviation, implied_deviation
from pricing.options.vol_views import fitted_grid
from tests.outside import MANUAL, RECOMPUTED, agrees
from tests.pricing.markets import business_days, rows_of
from tests.support import fixings_of, market_of, quotes_of


@pytest.mark.parametrize("shift", [NORMAL, 0.0, 0.03])
def test_a_price_gives_back_its_volatility_far_into_the_wings(shift):
    random = np.random.default_rng(1)
    forward, away = random.uniform(0.002, 0.1, 5000), random.uniform(-25, 25, 5000)
    if np.isinf(shift):
        deviation = 10 ** random.uniform(-5, -1, 5000)
        strike = forward + away * deviation
    else:
        deviation = 10 ** random.uniform(-2, 0.5, 5000)
        strike = (forward + shift) * np.exp(away * np.minimum(deviation, 0.2)) - shift
    sign = np.where(strike > forward, 1.0, -1.0)
    price = option_value(forward, strike, deviation, shift, sign)
    found = implied_deviation(price, forward, strike, shift, sign)
    assert found == pytest.approx(deviation, rel=2e-12)


def test_implied_volatilities_are_quantlibs():
    random = np.random.default_rng(2)
    forward, strike = random.uniform(0.02, 0.06, (2, 50))
    price = np.maximum(forward - strike, 0) + random.uniform(0.0005, 0.01, 50)
    options = list(zip(strike, forward, price, strict=True))
    call = ql.Option.Call
    normal = [ql.bachelierBlackFormulaImpliedVol(call, k, f, 1.0, p) for k, f, p in options]
    black = [ql.blackFormulaImpliedStdDev(call, *o, 1.0, 0.01, 0.2, 1e-14) for o in options]
    ours = implied_deviation(price, forward, strike, np.array([[NORMAL], [0.01]]), 1.0)
    agrees("Implied normal volatility, bp", 1e4 * ours[0], 1e4 * np.array(normal), 1e-8, "QuantLib")
    agrees("Implied shifted Black volatility", ours[1], black, 1e-12, "QuantLib")


def test_prices_that_no_volatility_gives():
    # Below intrinsic, at it, above the forward, and on a negative forward.
    found = implied_deviation([0.009, 0.01, 0.051, 0.001], [0.05] * 3 + [-0.01], 0.04, 0.0, 1.0)
    assert np.array_equal(found, [np.nan, 0, np.nan, np.nan], equal_nan=True)
    assert np.isnan(converted_deviation(1e-5, 0.05, 0.09, NORMAL, 0.0))


def converted(**terms):
    return convert(OptionQuote.of({"expiry": "1Y", **terms}))


def test_op19_and_op30():
    swaption = converted(forward=4.6403396, vol=66.04, annuity=3.491608)
    agrees("OP-19 66.04 bp as lognormal, %", swaption.black, 14.24, 0.005, RECOMPUTED, 66)
    back = converted(forward=4.6403396, strike=5, price=212_577 / 5_000, annuity=3.491608)
    agrees("OP-19 volatility of the 5% payer, bp", back.normal, 66.04, 5e-4, RECOMPUTED)
    rate = converted(forward=5.5, vol=10, vol_type="lognormal")
    agrees("OP-30 volatility, bp a year", rate.normal, 55, 0.05, MANUAL)
    agrees("OP-30 volatility, bp a day", rate.daily, 3.46, 0.005, RECOMPUTED)


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ({"strike": 4, "price": 99}, "price: 99 bp is below the intrinsic value, 100 bp"),
        ({"forward": -0.2, "vol": 30, "vol_type": "lognormal"}, "Give a shift above 0.2%"),
        ({"vol": 0.0085}, "Write 0.85% a year as 85"),
        ({"vol": 85, "price": 30}, "either a volatility or a price"),
        ({"vol": 85, "expiry": "-1M"}, "expiry: must be after today"),
    ],
)
def test_bad_input_says_what_to_change(terms, said):
    with pytest.raises(InputError, match=said):
        converted(**{"forward": 5} | terms)


def test_a_trades_volatility_must_fit_its_type():
    with pytest.raises(InputError, match=r"Write 0\.25 as 25"):
        StatedVolatility.of({"vol": 0.25, "vol_type": "lognormal"})


def test_historical_volatility_divides_by_n():
    levels = np.array([0.05, 0.051, 0.05, 0.051, 0.05])
    assert historical_volatility(levels, 1 / 252, NORMAL) == pytest.approx(0.001 * 252**0.5)
    assert historical_volatility(levels, 1 / 12, 0.0) == pytest.approx(np.log(1.02) * 12**0.5)


def test_history_stands_beside_the_implied_volatility():
    days = business_days("SOFR", "2025-06-02", "2025-06-13")
    text = "USD-SOFR 1Y=4 5Y={}\nUSD-SOFR-SWAPTION 1Mx5Y=90 1Yx5Y=80"
    history = [quotes_of(d, rows_of(text.format(4 + n % 2 / 20))) for n, d in enumerate(days)]
    fixings = fixings_of(SOFR={day: 4.3 + n % 2 / 100 for n, day in enumerate(days)})
    # The last day lies after the market's, and must not count.
    swap, fixing = realised(
        fitted_grid(market_of(history[-2], fixings), "USD-SOFR-SWAPTION"), history
    )
    assert (swap.series, swap.days, fixing.series, fixing.days) == ("USD-SOFR 5Y", 9, "SOFR", 9)
    assert [swap.historical, fixing.historical] == pytest.approx([5 * 252**0.5, 252**0.5])
    assert swap.implied == pytest.approx(90)
