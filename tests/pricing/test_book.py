"""Books of mixed trades: each trade's result must not depend on its company."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing import compiling
from pricing.book import compile_book
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.curves.market import build_market
from pricing.dates.days import to_date
from pricing.valuation import value_book, value_trades
from tests.pricing.markets import (
    CHILE,
    WORLD,
    column,
    flat_fixings,
    flat_market,
    fx_rate,
    grown,
    market_from,
    npv,
    world,
)
from tests.support import CONVENTIONS, fixings_of, forward, swap

START = "2024-09-12"
BOOK = [
    swap("CLP-ICP", "3Y", 6, start=START),
    swap("USD-SOFR", "2Y", 3, start=START, frequency="3M"),
    swap("MXN-FTIIE", "26x1", 8, start=START, side="pay"),
    swap("CLF-TRA", "2Y", 1, start=START),
    swap("CLF-ICP", "2Y", 3, start=START, amortisation="french"),
    swap("CLP-ICP-SOFR", "2Y", 40, start=START, fx=930, settlement="CLP"),
    swap("CLP-ICP-SOFR", "2Y", 40, start=START, fx=930, other={"resets": True}),
    swap("CLF-SOFR", "1Y", 3, start=START, fx=40, settlement="USD", amortisation="german"),
    swap("MXN-FTIIE-SOFR", "13x1", 10, start="2025-03-12", fx=21),
    forward("USDCLP", "2025-03-14", 940, settlement="USD"),
    forward("USDMXN", "2025-03-18", 22, settlement="USD"),
    forward("CLFCLP", "2025-04-09", 39_000),
]
BAD = [
    swap("CLP-IPC", "1Y"),
    swap("USDCLP", "1Y"),
    swap("CLP-ICP", "2020-01-01"),
    swap("CLP-ICP", "70Y", start="60Y"),
    swap("CLP-ICP", "3Y", start="2023-01-05", frequency="once"),
    swap("USD-SOFR", "5Y", start="2023-06-05", frequency="once"),
    swap("CLP-ICP", "2Y", fx=900),
    swap("CLP-ICP", "2Y", other={"lookback": 2}),
    swap("CLP-ICP", "2Y", -500, amortisation="french"),
    swap("CLP-ICP-TAB90", "2Y"),
    swap("CLP-ICP-SOFR", "2Y", amortisation="french"),
    forward("USDXYZ", "1Y", 1),
    forward("USDCLP", "1Y", 1, settlement="XYZ"),
]


@pytest.fixture(scope="module")
def market():
    return flat_market(date(2025, 3, 13))


def test_bad_trades_fail_alone(market):
    mixed = [trade for pair in zip(BAD, BOOK, strict=False) for trade in pair] + BAD[len(BOOK) :]
    valuation = value_trades(mixed, market)
    bad = np.array([trade in BAD for trade in mixed])
    assert valuation.book.failed.tolist() == bad.tolist()
    assert np.isnan([valuation.npv[bad], valuation.par[bad], valuation.accrued[bad]]).all()
    assert valuation.npv[~bad] == pytest.approx([npv(trade, market) for trade in BOOK], rel=1e-10)


def test_a_trade_that_needs_a_missing_curve_spoils_no_like_trade():
    fixings = fixings_of(TIIE28={"2025-06-10": 8})
    market = market_from("2025-06-24", "MXN-FTIIE 13x1=8", fixings)
    trades = [swap("MXN-TIIE28", end, 9, start="2025-06-11") for end in ("1x1", "13x1")]
    valuation = value_trades(trades, market)
    assert valuation.npv[0] == npv(trades[0], market) > 0
    assert "no MXN-TIIE28 curve" in str(valuation.book.error(1))
    assert set(cash_flows(trades, market).trade) == {0}


@pytest.mark.parametrize("collateral", ["USD", "none", "USD|MXN"])
def test_cash_flows_add_up_to_the_value(market, collateral):
    trades = [trade.but(collateral=collateral) for trade in BOOK]
    table, valuation = cash_flows(trades, market), value_trades(trades, market)
    assert np.bincount(table.trade, table.value) == pytest.approx(valuation.npv, rel=1e-10)
    spots = [
        market.spot(c, valuation.book.currency(t))
        for c, t in zip(table.currency, table.trade, strict=True)
    ]
    # A settled amount is rounded in the currency paid, by at most half a peso.
    assert table.pv * spots == pytest.approx(table.value, rel=1e-10, abs=0.5)
    assert (table.df[table.pay <= market.context.today] == 0).all()


def test_an_empty_book(market):
    assert len(value_trades([], market).par) == len(cash_flows([], market).pay) == 0


def test_a_book_compiled_in_batches_equals_one_compiled_whole(market, monkeypatch):
    trades = (BOOK + BAD) * 3
    whole = value_trades(trades, market).npv
    monkeypatch.setattr(compiling, "BATCH", 2)
    assert value_trades(trades, market).npv == pytest.approx(whole, rel=1e-10, nan_ok=True)


@settings(max_examples=6)
@given(st.lists(st.lists(st.sampled_from(BOOK + BAD[:5]), max_size=6), min_size=2, max_size=4))
def test_a_book_compiled_step_by_step_equals_a_fresh_one(market, steps):
    book = None
    for trades in steps:
        book = compile_book(trades, market, book)
        kept, fresh = value_book(book, market), value_trades(trades, market)
        for name in ("npv", "slope", "accrued"):
            assert getattr(kept, name) == pytest.approx(
                getattr(fresh, name), rel=1e-10, nan_ok=True
            )
        assert book.notes == fresh.book.notes
        assert list(map(str, book.facts.error)) == list(map(str, fresh.book.facts.error))


def test_a_compiled_book_follows_new_levels_nodes_dates_and_fixings():
    first, trades = (
        world(),
        [swap("CLP-ICP", "7Y", 5), swap("USD-SOFR", "1Y", 4, start="2025-06-23")],
    )
    book = compile_book(trades, first)
    moved = build_market(first.quotes.moved(13, 5.5), CONVENTIONS, previous=first)
    assert compile_book(trades, moved, book) is book
    fixed = market_from(first.date, WORLD, flat_fixings())
    for market in (
        moved,
        market_from(first.date, WORLD + "CLP-ICP 7Y=6"),
        world("2025-01-31"),
        fixed,
    ):
        fresh = value_trades(trades, market).npv
        assert value_book(book, market).npv == pytest.approx(fresh, nan_ok=True)
        assert not np.array_equal(fresh, value_book(book, first).npv, equal_nan=True)


def assert_each_day_earns_only_interest(trades, first, count, fixings=None):
    markets = [flat_market(first + timedelta(day), fixings) for day in range(count + 1)]
    # Every fixing is at its forward, so the last day knows what each earlier one paid.
    table = cash_flows(trades, markets[-1])
    for before, after in pairwise(value_trades(trades, market) for market in markets):
        market, cash = after.market, np.zeros(len(trades))
        for row in np.flatnonzero(table.pay == market.context.today):
            currency = after.book.currency(trade := table.trade[row])
            cash[trade] += table.paid[row] * market.spot(table.paid_in[row], currency)
        codes = map(before.book.currency, range(len(trades)))
        curves = ("USD-SOFR" if code == "USD" else f"{code}@USD" for code in codes)
        growth = [grown(curve, before.market.date, market.date) for curve in curves]
        # Settled amounts are rounded, by at most half a cent each: five pesos.
        assert after.npv + cash == pytest.approx(before.npv * growth, abs=15)


@settings(max_examples=3)
@given(st.dates(date(2024, 9, 9), date(2025, 12, 31)))
def test_value_with_cash_rolls_smoothly_on_any_day(day):
    assert_each_day_earns_only_interest(BOOK, day, 1)


@pytest.mark.parametrize("first", [date(2024, 9, 9), date(2025, 3, 7)])
def test_value_with_cash_rolls_smoothly_across_starts_fixings_and_payments(first):
    assert_each_day_earns_only_interest(BOOK, first, 12)


def test_a_term_rate_swap_rolls_smoothly_across_its_fixings():
    trade, first = swap("MXN-TIIE28", "3x1", 8, start="2025-03-20"), date(2025, 4, 14)
    starts, rates = (
        column(trade, flat_market(date(2025, 3, 13)), name) for name in ("start", "rate")
    )
    eves = flat_market(first).context.calendar(("Mexico",)).advance(starts, -1)
    fixings = fixings_of(TIIE28=dict(zip(map(to_date, eves), rates, strict=True)))
    assert_each_day_earns_only_interest([trade], first, 8, fixings)


@pytest.mark.parametrize(
    "trade",
    [
        swap("CLP-ICP", "18M", 5),
        swap("CLP-ICP", "ON", 5),
        swap("MXN-FTIIE", "13x1", 8, start="1M"),
        swap("CLP-ICP-SOFR", "5Y", 10, start="3M"),
        swap("CLF-SOFR", "5Y", 2, other={"resets": True}),
        forward("USDCLP", "6M", 940, start="1M"),
        forward("CLFCLP", "1Y", 39_000),
    ],
    ids=lambda trade: f"{trade.instrument} {trade.end}",
)
def test_a_pinned_trade_keeps_its_value_today_and_its_dates_tomorrow(market, trade):
    pinned, later = pin(trade, market), flat_market(date(2025, 3, 14))
    assert npv(pinned, market) == pytest.approx(npv(trade, market), rel=1e-10)
    assert cash_flows([pinned], later).pay.tolist() == cash_flows([trade], market).pay.tolist()


def test_pinning_sets_the_contract_rate_at_the_forward(market):
    pinned = pin(swap("CLP-ICP-SOFR", "5Y", start="2025-06-17"), market)
    assert pinned.fx == pytest.approx(fx_rate("USDCLP", date(2025, 6, 17)))
    assert pinned.trade_date == market.date


def test_values_in_another_currency_need_its_spot_rate():
    valuation = value_trades(
        [swap("USD-SOFR", "1Y", 5)], market := market_from("2025-06-24", CHILE)
    )
    assert valuation.npv_in("CLP") == pytest.approx(valuation.npv * market.spot("USD", "CLP"))
    assert np.isnan(valuation.npv_in("MXN")).all()


@pytest.mark.parametrize("quotes", ["CLP-ICP 1Y=5", "CLP-ICP 1Y=5\nUSD-SOFR 1Y=4"])
def test_an_expired_forward_needs_neither_curve_nor_spot_rate(quotes):
    market = market_from("2025-06-24", quotes)
    trades = [forward("USDCLP", end, 950) for end in ("2025-09-01", "2025-06-02", "1Y")]
    valuation = value_trades(trades, market)
    assert valuation.book.failed.tolist() == [True, False, True]
    assert valuation.npv[1] == 0
    assert cash_flows(trades, market).amount.tolist() == [1e6, -950e6]
