"""Greeks against bumps and closed forms, on the market's volatilities and on a trade's own."""

from functools import cache
from statistics import NormalDist

import numpy as np
import pytest

from models.tenors import parse_tenor
from pricing.options.greeks import greek_map, greeks_of, time_decay
from pricing.options.swaption_views import dates_of
from pricing.risk.hedging import hedge
from pricing.risk.ladder import risk_of
from pricing.risk.measures import measures_of
from pricing.valuation import value_book, value_trades
from tests.outside import agrees
from tests.pricing.markets import CHILE, market_from, valued
from tests.pricing.options.swaption_support import callable_swap, fx_option, swaption
from tests.support import swap

VOLS = """
CLP-ICP-SWAPTION 1Yx1Y=80 1Yx5Y=85 5Yx1Y=84 5Yx5Y=82 1Yx5Y@-100bp=83 1Yx5Y@+100bp=92
CLP-ICP-CAP 2Y@4=80 2Y@6=90 5Y@4=84 5Y@6=92
USDCLP-VOL 3M=11 3M@25RR=1.3 3M@25BF=0.3 1Y=12 1Y@25RR=1.5 1Y@25BF=0.4
"""
CAMARA = {"instrument": "CLP-ICP", "rate": 5.2, "vol": None}
CAP = swaption(product="cap", right=None, expiry=None, **CAMARA)
OPTIONS = {
    "swaption": swaption(**CAMARA),
    "cash": swaption(delivery="cash", right="receiver", **CAMARA),
    "bermudan": swaption(style="bermudan", **CAMARA),
    "extendable": callable_swap("extendable-swap", style="bermudan", vol=None),
    "cap": CAP,
    "fx": fx_option(vol=None),
}


@cache
def market():
    return market_from("2025-06-24", CHILE.strip() + VOLS)


def test_every_bucket_of_delta_and_vega_matches_a_bump():
    valuation = value_trades(list(OPTIONS.values()), market())
    risks = [risk_of(valuation, "CLP", np.arange(len(OPTIONS)) == at) for at in range(len(OPTIONS))]
    exact = np.array([risk.by_pillar for risk in risks])
    size = np.abs(exact).max(axis=1)
    rows = np.flatnonzero((np.abs(exact) > 1e-2 * size[:, None]).any(axis=0))
    rows = [row for row in rows if not market().plan.pillars[row].is_spot]
    assert sum(market().plan.pillars[row].is_mark for row in rows) > 12
    for row in rows:
        move = 0.001 * market().basis_points * (np.arange(len(market().levels)) == row)
        up, down = (
            value_book(valuation.book, market().at(market().levels + way * move)).npv
            for way in (1, -1)
        )
        assert (np.abs((up - down) / 0.002 - exact[:, row]) < 1e-5 * size).all()
    # Vega moves the level of a smile, and not its shape.
    vegas = [sum(v for p, v in r.marks if p.quote.tenor[-2:] not in ("RR", "BF")) for r in risks]
    assert greeks_of(valuation).vega == pytest.approx(vegas, rel=1e-5)
    assert greeks_of(valuation).vega_unit == ["bp vol"] * 5 + ["% vol"]


def test_gamma_is_the_change_in_delta():
    valuation = value_trades([swaption(), swaption(style="bermudan")], market())
    move = market().basis_points * market().plan.outrights
    up, down = (
        greeks_of(value_book(valuation.book, market().at(market().levels + way * move))).delta
        for way in (1, -1)
    )
    assert greeks_of(valuation).gamma == pytest.approx((up - down) / 2, rel=1e-3)


def test_vega_and_theta_are_bacheliers():
    valuation = valued(swaption(), market())
    (option,), greeks = dates_of(valuation), greeks_of(valuation)
    annuity, gap = 100 * option.annuity[0], (option.forward[0] - 3.9) / 100
    vega = annuity * NormalDist().pdf(gap / 0.009) * 1e-4
    agrees("Swaption vega, USD per bp", greeks.vega[0], vega, 1e-3, "Bachelier's formula")
    theta = -vega * 90 / 2 / 365
    agrees(
        "Swaption theta, USD a day", greeks.theta[0], theta, -1e-3 * theta, "Bachelier's formula"
    )


def test_fx_delta_and_gamma_are_blacks():
    valuation = valued(fx_option(), market())
    (option,), greeks = dates_of(valuation), greeks_of(valuation)
    deviation = 0.12 * np.sqrt((option.notice[0] - market().context.today) / 365)
    d1 = np.log(option.forward[0] / 960) / deviation + deviation / 2
    dollars = option.annuity[0] * option.forward[0] / market().spot("USD", "CLP")
    theirs = dollars * np.array([NormalDist().cdf(d1), NormalDist().pdf(d1) / deviation / 100])
    ours = [greeks.position[0], greeks.position_gamma[0]]
    agrees("FX option delta and gamma, USD", ours, theirs, 2, "Black's formula")


def test_time_takes_an_option_to_its_intrinsic_value_and_leaves_a_swap():
    trades = [*OPTIONS.values(), swap("CLP-ICP", "5Y", 5)]
    valuation = value_trades(trades, market())
    intrinsic = value_trades([trade.but(vol=0) for trade in trades], market()).npv
    assert valuation.npv + time_decay(valuation, 2_000) == pytest.approx(intrinsic, abs=1e-3)
    theta = greeks_of(valuation).theta
    assert (theta[:-1] < 0).all()
    assert theta[-1] == 0


@pytest.mark.parametrize("measure", ["value", "delta", "gamma", "vega", "theta"])
def test_a_map_starts_from_todays_figure(measure):
    valuation = valued(swaption(), market())
    found, greeks = greek_map(valuation, measure), greeks_of(valuation)
    today = valuation.npv if measure == "value" else getattr(greeks, measure)
    assert found.values[found.moves == 0, 0] == pytest.approx(today, rel=1e-4)
    assert found.days[[0, -1]].tolist() == [0, 365]
    if measure == "value":
        assert (np.diff(found.values[:, 0]) > 0).all()
        assert (np.diff(found.values, axis=1) <= 0).all()
        assert found.values[0, -1] == 0


def test_the_hedge_in_swaps_leaves_only_gamma():
    valuation = valued(swaption(style="bermudan"), market())
    hedged = value_trades([*valuation.book.trades, *hedge(risk_of(valuation)).trades], market())
    greeks = greeks_of(hedged)
    assert {trade.product for trade in hedged.book.trades[1:]} == {"swap"}
    assert abs(greeks.delta.sum()) < 1e-6 * greeks.delta[0]


def test_measures_count_time_decay_and_give_an_option_no_duration():
    for trade in (CAP.but(start="1Y"), OPTIONS["swaption"].but(premium=1e5)):
        valuation = valued(trade, market())
        measures = measures_of(risk_of(valuation), parse_tenor("1W"))
        assert np.isnan(measures.modified)
        assert measures.pv01 == 0
        assert measures.carry == pytest.approx(time_decay(valuation, 7)[0])
        # In a week the forwards roll down the curve by less than a basis point.
        assert 0 < abs(measures.roll_down) < abs(risk_of(valuation).dv01)
