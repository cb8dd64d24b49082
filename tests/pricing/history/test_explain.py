from dataclasses import replace
from datetime import date
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from models.records import Payment, Record
from pricing.cashflows import cash_flows
from pricing.collateral import margin_rate
from pricing.history.days import make_snapshot
from pricing.history.explain import CARRY, CHANGED, FIXINGS, NEW, REMAINDER, SETUP, Cause, explain
from pricing.history.pnl import margin_of, pnl_between
from pricing.risk.ladder import risk_of
from pricing.valuation import value_trades
from storage.samples import ILLUSTRATIVE
from tests.pricing.risk.books import sample_market
from tests.support import days, fixings_of, market_of, quotes_of, swap
from ui.reports.trades import remarks

MONDAY, TUESDAY, THURSDAY = date(2026, 12, 14), date(2026, 12, 15), date(2026, 12, 17)
LEVELS = {"6M": 4.5, "1Y": 4.6, "2Y": 4.7, "5Y": 4.9}
# Tuesday's level is what Monday's 6M quote implies.
ICP = {"2026-06-16": 26_500.0, "2026-12-14": 27_100.0, "2026-12-15": 27_103.35}
ICP |= {"2026-12-16": 27_106.74, "2026-12-17": 27_110.11}
# Its first coupon is paid on Wednesday 16 December.
SWAP = swap("CLP-ICP", "2031-06-16", 5.0, id="A", start="2026-06-16")
COUPON = round(1e9 * 0.05 * 183 / 360) - round(
    1e9 * round((27_106.74 / 26_500 - 1) * 360 / 183, 4) * 183 / 360
)


def market(day, levels=LEVELS, icp=ICP, **settings):
    quotes = quotes_of(day, [("CLP-ICP", *each) for each in levels.items()])
    return market_of(quotes, fixings_of(ICP=icp), **settings)


def stored(on, *held):
    records = [each if isinstance(each, Record) else Record(each) for each in held]
    valuation = value_trades([r.trade for r in records if r.status == "live"], on)
    return make_snapshot(records, risk_of(valuation, "CLP"), remarks(valuation.book))


def totals(first, second, changes=None):
    explanation = explain(pnl_between(first, second, changes or {}))
    assert explanation.notes == ()
    return explanation.pnl, {c: explanation.pnl.sum(v) for c, v in explanation.parts.items()}


@cache
def sample_days():
    trades = ILLUSTRATIVE.trades()
    return [stored(sample_market(day=day), *trades) for day in range(5)]


@pytest.mark.parametrize("pair", list(pairwise(range(5))))
def test_the_samples_remainder_is_real_and_under_one_percent_of_the_gross_moves(pair):
    explanation = explain(pnl_between(*(sample_days()[at] for at in pair), {}))
    pnl, remainder = explanation.pnl, explanation.parts[REMAINDER]
    assert pnl.counted.all()
    assert 100 < np.abs(remainder).sum() < 0.01 * explanation.gross
    assert {"carry", "curve", "basis", "fx", "fixings"} <= {c.kind for c in explanation.causes}


def test_a_moved_quote_is_its_curves_and_agrees_with_the_ladder():
    moved = market(TUESDAY, LEVELS | {"5Y": 4.91})
    _, parts = totals(stored(market(MONDAY), SWAP), stored(moved, SWAP))
    ladder = {p.quote.tenor: dv01 for p, dv01 in risk_of(value_trades([SWAP], moved)).ladder}
    assert parts[Cause("curve", "CLP-ICP curve")] == pytest.approx(ladder["5Y"], rel=1e-3)
    still = [value_trades([SWAP], market(day)).npv[0] for day in (MONDAY, TUESDAY)]
    assert parts[CARRY] + parts[FIXINGS] == pytest.approx(still[1] - still[0], abs=1e-3)


def test_a_surprise_in_a_fixing_is_neither_carry_nor_curve():
    first = stored(market(MONDAY), SWAP)
    _, usual = totals(first, stored(market(TUESDAY), SWAP))
    _, parts = totals(first, stored(market(TUESDAY, icp=ICP | {"2026-12-15": 27_106.00}), SWAP))
    assert parts[CARRY] == usual[CARRY]
    # The floating leg owes 2.65 more index points on each 26,500.
    assert parts[FIXINGS] - usual[FIXINGS] == pytest.approx(-1e9 * 2.65 / 26_500, rel=1e-4)
    assert abs(usual[FIXINGS]) < 1e9 * 0.01 / 26_500


def test_a_paid_coupon_is_cash_and_not_a_loss():
    pnl, parts = totals(stored(market(MONDAY), SWAP), stored(market(THURSDAY), SWAP))
    assert pnl.flows.tolist() == [COUPON]
    assert abs(pnl.total[0]) < 0.05 * COUPON
    assert parts[REMAINDER] == pytest.approx(0, abs=1e-3)


def test_a_stored_value_that_cannot_be_reproduced_shows_in_the_remainder():
    second = stored(market(TUESDAY), SWAP)
    second = replace(second, figures={"value": [second.figures["value"][0] + 5000]})
    _, parts = totals(stored(market(MONDAY), SWAP), second)
    assert parts[REMAINDER] == pytest.approx(5000, abs=1e-3)


@pytest.mark.parametrize(
    "second",
    [{"interpolation": "linear-df"}, {"levels": {k: v for k, v in LEVELS.items() if k != "2Y"}}],
)
def test_a_change_of_method_or_a_dropped_quote_is_not_carry(second):
    first = stored(market(MONDAY), SWAP)
    _, parts = totals(first, stored(market(TUESDAY, **second), SWAP))
    jump = value_trades([SWAP], market(MONDAY, **second)).npv[0] - first.totals.value
    assert abs(jump) > 1000
    assert parts[SETUP] == pytest.approx(jump)


def test_a_new_quote_moves_from_where_the_old_curve_had_it():
    second = stored(market(TUESDAY, LEVELS | {"4Y": 4.95}), SWAP)
    _, parts = totals(stored(market(MONDAY), SWAP), second)
    assert parts[Cause("curve", "CLP-ICP curve")] < -500_000
    assert abs(parts[CARRY]) < 100_000


@pytest.mark.parametrize(("day", "share_of_coupon"), [(TUESDAY, 0.75), (THURSDAY, 1.0)])
def test_a_partial_unwind_takes_only_the_coupons_that_follow_it(day, share_of_coupon):
    rest = Record(SWAP.scaled(0.75), 2, effective=day, payment=Payment("CLP", 3e6))
    first, second = stored(market(MONDAY), SWAP), stored(market(THURSDAY), rest)
    pnl, parts = totals(first, second, {"A": [Record(SWAP), rest]})
    assert pnl.flows[0] == pytest.approx(share_of_coupon * COUPON, abs=1)
    given_up = second.totals.value / 3 + (1 - share_of_coupon) * COUPON
    assert parts[CHANGED] == pytest.approx(3e6 - given_up, abs=2)
    assert parts[REMAINDER] == pytest.approx(0, abs=1e-3)


def test_a_cancelled_trade_gives_back_its_value_and_a_new_one_brings_its_own():
    gone, new = Record(SWAP, 2, "cancelled"), Record(SWAP.but(id="B", side="pay"))
    first, second = stored(market(MONDAY), SWAP), stored(market(THURSDAY), gone, new)
    pnl, parts = totals(first, second, {"A": [Record(SWAP), gone], "B": [new]})
    assert pnl.total[0] == -first.totals.value
    assert parts[NEW] == pytest.approx(second.totals.value - COUPON)
    assert parts[REMAINDER] == pytest.approx(0, abs=1e-3)


def test_a_payment_that_lacks_its_fixing_leaves_the_trade_out():
    icp = {day: level for day, level in ICP.items() if day != "2026-06-16"}
    pnl = pnl_between(stored(market(MONDAY), SWAP), stored(market(THURSDAY, icp=icp), SWAP), {})
    assert np.isfinite([pnl.opening, pnl.closing]).all()
    assert not pnl.counted.any()


def test_margin_follows_the_stored_values_of_collateralised_trades():
    trades = SWAP, SWAP.but(id="B", collateral="none")
    first, second = (stored(market(day), *trades) for day in (MONDAY, THURSDAY))
    margin = margin_of(pnl_between(first, second, {}))
    old, new = (day.figures["npv"][0] for day in (first, second))
    assert margin.variation.tolist() == [new - old, 0]
    interest = old * margin_rate(market(MONDAY)) / 100 * 3 / 360
    assert margin.alignment == pytest.approx([-interest, 0])


def test_the_samples_cash_is_that_of_its_cash_flow_table():
    first, second = sample_days()[0], sample_days()[-1]
    pnl = pnl_between(first, second, {})
    flows, (after, until) = cash_flows(first.trades, pnl.market), days(first.date, second.date)
    due = (flows.pay > after) & (flows.pay <= until)
    paid = zip(flows.paid[due], flows.paid_in[due], strict=True)
    assert due.any()
    assert pnl.flows.sum() == pytest.approx(sum(x * pnl.market.spot(c, "CLP") for x, c in paid))
