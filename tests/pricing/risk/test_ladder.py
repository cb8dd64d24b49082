from dataclasses import replace

import numpy as np
import pytest

from models.errors import InputError
from pricing.book import compile_book
from pricing.curves.calibration import Fit
from pricing.curves.views import curve_points
from pricing.risk.ladder import parallel_move, quote_move, risk_of
from pricing.risk.measures import annuity_pv01
from pricing.valuation import value_book, value_trades
from tests.outside import agrees
from tests.pricing.markets import COMDER, market_from, real_market
from tests.pricing.risk.books import book_for, every_product, refitted, sample_market
from tests.support import INTERPOLATIONS, days, forward, market_of, swap


def central_differences(book, market, currency, bump=0.1):
    """Each trade's value change per bp of each used quote, by refitting twice."""
    ladders = {}
    for row in (r for r in market.plan.used if r < len(market.quotes.rows)):
        move = (np.arange(len(market.levels)) == row) * np.nan_to_num(market.basis_points) * bump
        up, down = (value_book(book, refitted(market, s * move)).npv_in(currency) for s in (1, -1))
        ladders[row] = (up - down) / (2 * bump)
    return list(ladders), np.array(list(ladders.values()))


def assert_matches_refits(trades, market, currency):
    valuation = value_trades(trades, market)
    assert not valuation.book.failed.any()
    rows, expected = central_differences(valuation.book, market, currency)
    rates = [not market.plan.pillars[row].is_spot for row in rows]
    for number, trade in enumerate(trades):
        ours = risk_of(valuation, currency, np.arange(len(trades)) == number).by_pillar[rows]
        # To 0.01% of the trade's own largest bucket.
        largest = np.abs(expected[rates, number]).max()
        assert np.abs(ours - expected[:, number]).max() < 1e-4 * largest, trade


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_every_products_ladder_matches_full_refits(interpolation):
    assert_matches_refits(book_for(interpolation), sample_market(interpolation), "MXN")


def test_the_libor_chain_matches_full_refits():
    trades = [
        swap("USD-LIBOR3M", "13M", 0.5, start="2M"),
        swap("USD-LIBOR3M-LIBOR6M", "11Y", 3),
        swap("CLP-ICP-LIBOR6M", "7Y", 10, fx=700),
        swap("CLP-ICP-SOFR", "12Y", 0),
    ]
    assert_matches_refits(trades, market_of(COMDER, interpolation="linear-df"), "CLP")


def test_a_funding_curves_zero_rates_match_full_refits():
    text = "CLP-ICP 1Y=5 5Y=5.2\nCLP-FUNDING 1Y=6 5Y=6.5"
    market = market_from("2026-03-10", text, funding_curve="CLP-FUNDING")
    assert_matches_refits([swap("CLP-ICP", "4Y", 9, collateral="none")], market, "CLP")


def test_bloombergs_dv01_and_pv01():
    # Bloomberg SWPM, 2023-08-17: DV01 11,879.44 when rates fall, and PV01 11,895.48; to 0.05.
    trade = swap("USD-SOFR", "2025-02-21", 5.4, 1e8, start="2023-11-21")
    risk = risk_of(value_trades([trade], real_market("sofr-2023-08-17")))
    agrees(
        "DV01 of a SOFR swap of 100 million, USD",
        -risk.dv01,
        11_879.44,
        0.05,
        "Bloomberg SWPM, 2023-08-17",
    )
    assert sum(dv01 for _, dv01 in risk.ladder) == pytest.approx(risk.dv01)
    agrees("Its PV01, USD", annuity_pv01(risk)[0], 11_895.48, 0.05, "Bloomberg SWPM, 2023-08-17")


@pytest.mark.parametrize(
    ("key", "curve"), [(("USDCLP", "9M"), "CLP@USD"), (("CLFCLP", "2027-08-09"), "CLF@USD")]
)
def test_a_forwards_basis_point_is_one_of_its_implied_rate(key, curve):
    market = sample_market()
    move = quote_move(market, key)
    pillar = market.plan.pillars[move.argmax()]

    def implied(on):
        start, end = on.log_discount(curve, np.array([pillar.start, pillar.end]))
        return np.expm1(start - end) * 360 / (pillar.end - pillar.start)

    moved = refitted(market, move * np.nan_to_num(market.basis_points))
    # The size is a derivative, so it misses by the curvature of one bp.
    assert implied(moved) - implied(market) == pytest.approx(1e-4, rel=2e-4)


def test_a_future_is_worth_25_dollars_a_basis_point():
    # CME: USD 25 a bp on a three-month SOFR contract, whose notional is 1 million.
    market = market_from("2025-02-19", "USD-SOFR H25=95.7 M25=95.8 2Y=4.1")
    future = swap("USD-SOFR", None, 95.8, 1e6, "buy", product="future", contract="M25")
    ladder = [dv01 for _, dv01 in risk_of(value_trades([future], market)).ladder]
    assert ladder == pytest.approx([0, -25, 0], abs=1e-7)


def test_the_parts_add_up_and_the_base_is_the_valuations():
    valuation = value_trades(every_product(), sample_market())
    risk, move = risk_of(valuation, "USD"), quote_move(valuation.market, ("USDCLP", "3M"))
    assert risk.npv == pytest.approx(valuation.npv_in("USD").sum(), rel=1e-13)
    assert risk.by_trade(move).sum() == pytest.approx(risk.by_pillar @ move, rel=1e-9)
    assert risk.by_trade(parallel_move(risk.market)).sum() == pytest.approx(risk.dv01, rel=1e-9)
    assert sum(risk.by_curve.values()) == pytest.approx(sum(dv01 for _, dv01 in risk.ladder))


def test_zero_buckets_are_per_basis_point_of_the_zero_rate_shown():
    market = sample_market()
    book = compile_book([swap("CLP-ICP", "5Y", 6)], market)
    node = 10
    zero = curve_points(market, "CLP-ICP").zero[node] / 100
    years = (market.grid.days["CLP-ICP"][node] - market.context.today) / 360

    def value(move):
        nodes = market.fit.nodes.copy()
        nodes[market.grid.slots["CLP-ICP"]][node] = -years * np.log1p(zero + move)
        return value_book(book, replace(market, fit=Fit(nodes))).npv[0]

    ours = risk_of(value_book(book, market)).zero_buckets["CLP-ICP"][node]
    assert ours == pytest.approx((value(1e-4) - value(-1e-4)) / 2, rel=1e-6)


def test_fx_delta_is_the_discounted_foreign_amount_and_ends_once_the_uf_is_published():
    market = sample_market()
    (delta,) = risk_of(value_trades([forward("USDCLP", "2027-12-23", 900)], market)).fx_deltas
    discounted = 1e6 * np.exp(market.log_discount("USD-SOFR", days("2027-12-23"))[0])
    assert (delta.pair, delta.position) == ("USDCLP", pytest.approx(discounted))
    assert delta.per_percent == pytest.approx(discounted * market.spot("USD", "CLP") / 100)
    assert risk_of(value_trades([forward("CLFCLP", "2027-01-08", 41_000)], market)).fx_deltas == []


def test_trades_with_no_value_in_the_currency_are_left_out_and_named():
    market = market_from("2026-03-10", "CLP-ICP 1Y=5 5Y=5.2\nUSD-SOFR 1Y=4 5Y=4")
    trades = [swap("CLP-ICP", "3Y", 6), swap("USD-SOFR", "3Y", 6), swap("MXN-FTIIE", "1Y")]
    valuation = value_trades(trades, market)
    risk = risk_of(valuation, "CLP")
    assert risk.left_out.tolist() == [False, True, True]
    assert risk.npv == valuation.npv[0]
    with pytest.raises(InputError, match="unknown currency 'XXX'"):
        risk_of(valuation, "XXX")


def test_a_trade_whose_model_fails_spoils_no_other_and_returns_with_the_market():
    text = "EUR-ESTR 1Y=-0.5 10Y=-0.3"
    market = market_from("2026-03-10", text)
    cms = swap("EUR-ESTR", "3Y", other={"cms": "2Y"}, vol=30, vol_type="lognormal")
    plain = swap("EUR-ESTR", "5Y")
    valuation = value_trades([cms, plain], market)
    assert "shift" in str(valuation.book.error(0))
    alone = risk_of(value_trades([plain], market))
    assert risk_of(valuation).by_pillar == pytest.approx(alone.by_pillar)
    assert np.isfinite(value_book(valuation.book, refitted(market, np.full(2, 2.0))).npv).all()
