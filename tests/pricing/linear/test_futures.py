import numpy as np
import pytest
import QuantLib as ql

from models.products import make_trade
from models.quotes import Quote
from tests.pricing.markets import WORLD, business_days, market_from, npv, par, rows_of, world
from tests.pricing.peer import copied_curve, evaluated_on, ql_date
from tests.support import days, fixings_of, market_of, quotes_of


def future(instrument, contract, price=95):
    terms = {"product": "future", "side": "buy", "notional": 1e6}
    return make_trade({**terms, "instrument": instrument, "contract": contract, "rate": price})


@pytest.mark.parametrize(
    ("instrument", "contract", "start", "end", "averaging"),
    [
        ("USD-SOFR", "M25", "2025-06-18", "2025-09-17", ql.RateAveraging.Compound),
        ("USD-SOFR", "H26", "2026-03-18", "2026-06-17", ql.RateAveraging.Compound),
        ("USD-SOFR-1M", "M25", "2025-06-01", "2025-07-01", ql.RateAveraging.Simple),
        ("USD-SOFR-1M", "G26", "2026-02-01", "2026-03-01", ql.RateAveraging.Simple),
        ("USD-SOFR-1M", "V25", "2025-10-01", "2025-11-01", ql.RateAveraging.Simple),
    ],
)
def test_sofr_futures_match_quantlib(instrument, contract, start, end, averaging):
    history = {day: 4 + day.day / 50 for day in business_days("SOFR", "2025-05-20", "2025-06-23")}
    market = market_from("2025-06-24", WORLD, fixings_of(SOFR=history))
    with evaluated_on(market.date):
        index = ql.Sofr(copied_curve(market, "USD-SOFR"))
        index.addFixings([ql_date(day) for day in history], [r / 100 for r in history.values()])
        expected = ql.OvernightIndexFuture(
            index, ql_date(start), ql_date(end), ql.QuoteHandle(), averaging
        ).NPV()
    assert par(future(instrument, contract), market) == pytest.approx(expected, abs=1e-8)


def test_a_libor_future_is_the_forward_rate_from_the_third_wednesday():
    start, end = world().log_discount("USD-LIBOR3M", days("2026-03-18", "2026-06-18"))
    expected = 100 - np.expm1(start - end) * 36_000 / 92
    assert par(future("USD-LIBOR3M", "H26"), world()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("instrument", "notional", "tick"), [("USD-SOFR", 1e6, 25), ("USD-SOFR-1M", 5e6, 41.67)]
)
def test_a_basis_point_is_worth_the_exchanges_tick(instrument, notional, tick):
    trade = future(instrument, "H26").but(notional=notional)
    assert npv(trade.but(rate=par(trade, world()) - 0.01), world()) == pytest.approx(
        tick, abs=0.005
    )


def test_convexity_lowers_the_forward_below_the_futures_rate():
    quotes = quotes_of("2025-06-24", rows_of("USD-SOFR 1M=4"))
    adjusted = Quote(instrument="USD-SOFR", tenor="H26", quote=96, convexity=3)
    market = market_of(quotes.but(rows=[*quotes.rows, adjusted]))
    assert par(future("USD-SOFR", "H26"), market) == pytest.approx(96.03)


def test_a_strip_of_monthly_futures_fits_with_its_first_under_way():
    history = dict.fromkeys(business_days("Fed", "2025-05-20", "2025-06-24"), 4.33)
    market = market_from(
        "2025-06-24", "USD-FEDFUNDS M25=95.67 N25=95.7 Q25=95.8", fixings_of(FEDFUNDS=history)
    )
    assert [par(future("USD-FEDFUNDS", code), market) for code in ("N25", "Q25")] == pytest.approx(
        [95.7, 95.8], abs=2e-3
    )
