from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import MissingFixingError
from pricing.cashflows import cash_flows
from tests.pricing.markets import (
    CHILE,
    column,
    flat_fixings,
    flat_market,
    fx_rate,
    grown,
    iso,
    market_from,
    npv,
    par,
    without,
    world,
)
from tests.support import fixings_of, forward, swap

TODAY, END = date(2025, 6, 24), date(2026, 3, 17)


@pytest.mark.parametrize(
    ("pair", "outright", "curve"),
    [
        ("USDCLP", fx_rate("USDCLP", END), "CLP@USD"),
        ("CLFCLP", fx_rate("CLFCLP", END), "CLP@USD"),
        ("EURUSD", fx_rate("EURUSD", END), "USD-SOFR"),
        ("CLFUSD", fx_rate("CLFCLP", END) / fx_rate("USDCLP", END), "USD-SOFR"),
        ("CLP/JPY", fx_rate("USDJPY", END) / fx_rate("USDCLP", END), "JPY@USD"),
        ("EURMXN", fx_rate("EURUSD", END) * fx_rate("USDMXN", END), "MXN@USD"),
    ],
)
def test_forwards_and_crosses_match_the_closed_form(pair, outright, curve):
    market, trade = flat_market(TODAY), forward(pair, END, 0.9 * outright)
    assert par(trade, market) == pytest.approx(outright, rel=1e-11)
    value = 1e6 * 0.1 * outright / grown(curve, TODAY, END)
    assert [npv(trade, market), -npv(trade.but(side="sell"), market)] == pytest.approx(
        [value] * 2, rel=1e-10
    )


@given(
    pair=st.sampled_from(["USDCLP", "USDMXN", "CLFCLP", "CLFUSD", "CLPJPY", "EURUSD"]),
    collateral=st.sampled_from(["CLP", "MXN", "EUR", "none", "USD|CLP|MXN"]),
    share=st.integers(0, 100),
    funding=st.sampled_from([None, "CLP-FUNDING"]),
    days=st.integers(1, 4_000),
)
def test_forward_rates_do_not_depend_on_collateral(pair, collateral, share, funding, days):
    market, trade = world(funding_curve=funding), forward(pair, f"{days}D", 1)
    other = trade.but(collateral=collateral, collateral_share=share)
    assert par(other, market) == pytest.approx(par(trade, market), rel=1e-12)


def test_points_before_spot_lead_up_to_it():
    today, tomorrow = (par(forward("USDMXN", end, 19), world()) for end in ("ON", "TN"))
    assert [world().spot("USD", "MXN"), today, tomorrow] == pytest.approx([18.996, 18.998, 19])


@pytest.mark.parametrize("settlement", ["CLP", "USD"])
def test_a_non_deliverable_forward_has_no_fx_risk_once_it_fixes(settlement):
    trade = forward("USDCLP", "2025-06-25", 940, settlement=settlement)
    fixings = fixings_of(USDCLP={TODAY: 960})
    for spot in (900, 1000):
        market = market_from(TODAY, CHILE.replace("=950", f"={spot}"), fixings)
        table = cash_flows([trade], market)
        owed = 20e6 if settlement == "CLP" else 20e6 / 960
        assert set(table.paid_in) == {settlement}
        assert table.paid.sum() == pytest.approx(owed)
        # One night's discount is a little over a basis point.
        assert npv(trade, market) / market.spot(settlement, "CLP") == pytest.approx(
            owed * (1 - 1.3e-4), rel=2e-5
        )


def test_until_it_fixes_a_non_deliverable_forward_is_worth_a_deliverable_one():
    trade = forward("USDCLP", "6M", 940)
    assert npv(trade.but(settlement="USD"), world()) == pytest.approx(npv(trade, world()))


def test_a_forward_that_has_fixed_needs_its_fixing():
    trade = forward("USDCLP", "2025-06-25", 940, settlement="USD", fx_fixing_lag=2)
    with pytest.raises(MissingFixingError, match="USDCLP fixing of 2025-06-23"):
        npv(trade, flat_market(TODAY, without(flat_fixings(), "USDCLP")))


def test_a_uf_forward_keeps_a_date_that_falls_on_a_weekend():
    assert iso(column(forward("CLFCLP", "2025-08-09", 1), world(), "pay", kind="principal")) == [
        "2025-08-09"
    ]


def test_dollar_coupons_settle_in_whole_pesos_at_the_observado_of_the_day_before():
    market = market_from(TODAY, CHILE, fixings_of(USDCLP={"2025-06-16": 937.77}))
    trade = swap("USD-SOFR", "2025-06-13", 4, 1e6, start="2025-03-13", settlement="CLP")
    assert column(trade, market, "paid", "quoted").tolist() == [
        round(1e6 * 0.04 * 92 / 360 * 937.77)
    ]
