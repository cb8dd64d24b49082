"""Credit default swaps as trades: risk, life, defaults and options."""

import pickle
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

from models.errors import InputError
from models.products import flat_terms, make_trade
from models.scenarios import one_shock
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.credit.analysis import analyse, at_upfront
from pricing.credit.option_analysis import analyse_option
from pricing.credit.stated_spreads import unmoved_spreads
from pricing.credit.survival import survival
from pricing.credit.term_structure import term_structure
from pricing.dates.days import to_date
from pricing.history.admission import is_loose, pin_loose
from pricing.history.diary import diary
from pricing.risk.ladder import risk_of
from pricing.risk.measures import measures_of
from pricing.risk.scenarios import run_scenarios
from pricing.structuring.solving import solve
from pricing.valuation import value_trades
from tests.outside import MANUAL, agrees
from tests.pricing.credit.cds_support import (
    CREDIT,
    cds,
    cds_option,
    credit_market,
    ql_date,
    ql_discount,
    ql_engine,
)
from tests.pricing.markets import iso, market_from, npv, par, valued
from tests.support import CONVENTIONS, INTERPOLATIONS, days

EVENT = {"date": "2026-11-02", "price": 30, "settles": "2026-12-02"}
SEASONED = {"trade_date": "2026-02-10", "end": "2030-12-20"}
KINDS = [
    cds(),
    cds(instrument="shaky", rate=500, side="sell", end="3Y", upfront=4e6),
    cds(spread=320, recovery=25, end="7Y"),
    cds(spread=320, instrument="CDS-ACME", start="1Y", end="2Y"),
    cds(recovery=10, frequency="6M", start="2024-02-29", end="2029-08-31", amortisation="german"),
    cds(
        factor=96, defaults="A, 4, 2026-11-02, 30, 2026-12-02", accrued_on_default=False, **SEASONED
    ),
    cds_option(knock_out=False, premium=5e4),
    cds_option(right="receiver", side="sell", expiry="1Y"),
]


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_the_ladder_is_what_a_refit_gives(interpolation):
    market = credit_market(interpolation=interpolation)
    valuation = value_trades(KINDS, market)
    assert not valuation.book.failed.any()
    risk, evaluator = risk_of(valuation), valuation.book.evaluator
    for move in np.eye(len(market.levels)):
        step = 0.01 * move * market.basis_points
        up, down = (evaluator.values(market.at(market.levels + s).nodes) for s in (step, -step))
        assert risk.by_trade(move) == pytest.approx((up - down) / 0.02, rel=1e-5, abs=1e-3)
        assert risk.by_pillar @ move == pytest.approx((up - down).sum() / 0.02, rel=1e-5, abs=1e-3)


def test_a_trade_is_the_same_alone_pinned_written_or_pickled():
    market = credit_market()
    together = value_trades(KINDS, market)
    assert together.npv == pytest.approx([npv(trade, market) for trade in KINDS], abs=1e-6)
    loose = pin_loose(KINDS, market)
    for pinned in ([pin(t, market) for t in KINDS], [loose.get(n, t) for n, t in enumerate(KINDS)]):
        assert not any(is_loose(trade, CONVENTIONS) for trade in pinned)
        assert [make_trade(flat_terms(trade)) for trade in pinned] == pinned
        assert value_trades(pinned, market).npv == pytest.approx(together.npv, abs=1e-6)
    kernel = pickle.loads(pickle.dumps(together.book.evaluator.kernel))
    assert kernel.on(market.grid).values(market.nodes) == pytest.approx(together.npv)
    flows = cash_flows(KINDS, market)
    assert np.bincount(flows.trade, flows.value) == pytest.approx(together.npv)
    assert np.isfinite(measures_of(risk_of(together)).roll_down)


def test_trades_that_share_a_contract_keep_their_own_values():
    market, random = credit_market(), np.random.default_rng(1)
    trades = [
        cds(
            end=f"{random.integers(1, 4)}Y",
            rate=random.choice([100, 500]),
            trade_date=random.choice(["2026-01-07", "2026-10-01"]),
            spread=random.choice([50, 700]),
            recovery=random.choice([20, 40]),
        )
        for _ in range(30)
    ]
    assert value_trades(trades, market).npv == pytest.approx([npv(t, market) for t in trades])


def test_an_upfront_at_mid_is_worth_nothing_and_gives_its_spread_back():
    market, trade = credit_market(), cds(spread=420, recovery=25, side="sell")
    found = analyse(trade, market)
    dealt = solve(trade.but(upfront=0), market, "upfront")
    assert dealt.upfront == pytest.approx(found.upfront, abs=1e-3)
    assert par(dealt, market) == pytest.approx(100)
    assert valued(dealt, market).accrued[0] == pytest.approx(0, abs=1e-9)
    flows = cash_flows([dealt], market)
    assert flows.amount[flows.kind == "fee"] == pytest.approx([found.cash_amount], abs=1e-3)
    assert iso(flows.pay[flows.kind == "fee"]) == ["2026-11-10"]
    assert at_upfront(trade, market, found.upfront).spread == pytest.approx(420)
    settles = np.exp(market.log_discount("USD-SOFR", days("2026-11-10")))[0]
    assert found.upfront * settles == pytest.approx((420 - 100) * found.risky_pv01)
    with pytest.raises(InputError, match="upfront: no spread gives"):
        at_upfront(trade, market, 7.6e6)


def test_on_the_eve_of_a_coupon_it_is_the_old_holders():
    market = credit_market("2027-03-21")
    old, new = cds(**SEASONED), cds(end=SEASONED["end"])
    coupon = 1e7 * 0.01 * 91 / 360 * np.exp(market.log_discount("USD-SOFR", days("2027-03-22")))[0]
    assert npv(new, market) - npv(old, market) == pytest.approx(coupon)
    figures = value_trades([old, new], market).figures
    assert figures["accrued"].tolist() == [0, 0]
    assert figures["upfront"][0] == pytest.approx(figures["upfront"][1])


def test_value_and_cash_never_jump_through_coupons_and_a_weekend_maturity():
    trade = cds(spread=300, rate=500, trade_date="2026-03-17", end="2026-06-20", upfront=-5e4)
    for first in ("2026-03-17", "2026-06-16"):
        worth = []
        for ahead in range(8):
            market = market_from(date.fromisoformat(first) + timedelta(ahead), "USD-SOFR 1Y=4")
            flows = cash_flows([trade], market)
            worth.append(npv(trade, market) + flows.amount[flows.pay <= market.context.today].sum())
        # A day's protection costs 833.
        assert np.abs(np.diff(worth)).max() < 900
    assert npv(trade, market) == 0
    assert worth[-1] == pytest.approx(5e4 - 1e7 * 0.05 * 95 / 360, abs=0.02)


def test_forward_and_amortising_swaps_are_sums_of_plain_ones():
    market, quarters = credit_market(), ["2026-12-21", "2027-03-22", "2027-06-20"]
    whole, front = (analyse(cds(end=end), market) for end in ("2031-12-20", "2027-12-20"))
    forward = analyse(cds(start="2027-12-21", end="2031-12-20"), market)
    assert forward.protection_leg == pytest.approx(whole.protection_leg - front.protection_leg)
    assert forward.risky_pv01 == pytest.approx(whole.risky_pv01 - front.risky_pv01, rel=1e-5)
    assert (forward.accrued, forward.par_spread > whole.par_spread) == (0, True)
    amortising = analyse(cds(end=quarters[-1], amortisation="german"), market)
    ends = ["2026-12-20", "2027-03-21", quarters[-1]]
    thirds = [analyse(cds(end=end, notional=1e7 / 3), market).protection_leg for end in ends]
    assert amortising.protection_leg == pytest.approx(sum(thirds))


def test_jump_to_default_is_what_a_default_today_changes():
    market, trade = credit_market(), cds(side="sell", **SEASONED)
    after = trade.but(event={"date": "2026-11-05", "price": 25, "settles": "2026-11-06"})
    overnight = np.exp(market.log_discount("USD-SOFR", days("2026-11-06")))[0]
    change = npv(after, market) / overnight - npv(trade, market)
    assert analyse(trade, market).jump_to_default == pytest.approx(change)


def test_the_manuals_default_and_unwind():
    """Its years are of equal length, and ours count 365 days over 360."""
    market = credit_market("2027-06-01")
    terms = {"rate": 160, "start": "2025-03-03", "end": "2030-03-03", "frequency": "3M"}
    event = {"date": "2027-03-02", "price": 40, "settles": "2027-04-01"}
    flows = cash_flows([cds(side="sell", event=event, **terms)], market)
    paid = [flows.amount[flows.leg == leg].sum() for leg in ("protection", "premium")]
    source = MANUAL
    agrees(
        "CR-01 Loss and two years' premium, USD",
        np.multiply(paid, [1, 360 / 365]),
        [-6e6, 320_000],
        0.05,
        source,
    )
    closed = cash_flows([cds(**terms), cds(side="sell", **terms | {"rate": 190})], market)
    locked = closed.amount[(closed.leg == "premium") & (closed.pay <= days("2026-03-03"))].sum()
    agrees(
        "CR-01 Locked in by closing at 190 bp, USD a year", locked * 360 / 365, 30_000, 0.05, source
    )


def test_a_credit_event_leaves_only_its_settlement():
    trade = cds(instrument="CDS-GONE", event=EVENT, **SEASONED)
    valuation = valued(trade, credit_market())
    owed = 7e6 - 1e7 * 0.01 * 43 / 360
    factor = np.exp(valuation.market.log_discount("USD-SOFR", days(EVENT["settles"])))[0]
    assert valuation.npv[0] == pytest.approx(owed * factor)
    assert valuation.book.notes[0] == ("A credit event awaits its settlement",)
    assert np.isnan(valuation.par[0])
    (entry,) = diary(valuation, 365)
    assert (iso([entry.day]), entry.net) == ([EVENT["settles"]], pytest.approx(owed))
    assert npv(trade, credit_market("2026-12-02")) == 0
    before = credit_market("2026-10-30")
    assert npv(cds(event=EVENT, **SEASONED), before) == npv(cds(**SEASONED), before)
    assert npv(cds(start="2026-11-04", frequency="3M", event=EVENT), credit_market()) == 0


def test_the_diary_has_the_agreed_premium_and_no_expected_loss():
    (entry,) = diary(valued(cds(end="2026-12-20"), credit_market()), 365)
    assert (entry.paid, entry.received, entry.projected) == (
        pytest.approx(1e5 * 91 / 360),
        0,
        False,
    )


def test_an_index_is_its_survivors_plus_its_defaults():
    market = credit_market()
    index = cds(factor=98, defaults="A, 4, 2026-11-02, 30, 2026-12-02", **SEASONED)
    parts = [cds(notional=9.4e6, **SEASONED), cds(notional=4e5, event=EVENT, **SEASONED)]
    assert npv(index, market) == pytest.approx(value_trades(parts, market).npv.sum())
    assert analyse(index, market).upfront == pytest.approx(analyse(parts[0], market).upfront)


def test_fallbacks_are_said():
    trades = [cds(instrument="plain", end="7Y"), cds(spread=80), cds(spread=80, instrument="acme")]
    notes = value_trades(trades, credit_market()).book.notes
    assert "40% is assumed" in notes[0][0]
    assert "CDS-PLAIN is extrapolated" in notes[0][1]
    assert notes[1] == ("No recovery is given, so 40% is assumed",)
    assert "its own spread" in notes[2][0]
    assert npv(trades[2], credit_market()) == pytest.approx(
        npv(cds(spread=80, recovery=25), credit_market())
    )


@pytest.mark.parametrize(
    ("terms", "says"),
    [
        ({"recovery": 100}, "recovery: a recovery must be at least 0% and below 100%"),
        ({"spread": -1}, "spread: should be greater than or equal to 0"),
        ({"spread": 1e6, "recovery": 99}, "spread: no hazard rate gives this spread"),
        ({"instrument": None}, "instrument: give a name"),
        ({"instrument": "nobody"}, "no CDS-NOBODY spreads"),
        ({"end": "1M"}, "end: a standard CDS runs for whole quarters"),
        ({"end": "2026-11-05"}, "end: 2026-11-05 is not after the trade"),
        ({"start": "70Y", "end": "70Y"}, "end: is past the limit"),
        ({"start": "2026-01-05", "end": "2027-06-20", "trade_date": "2028-01-05"}, "end: .* trade"),
        ({"frequency": "28D"}, "frequency: a premium is paid every 1M to 12M"),
        ({"event": {**EVENT, "price": 120}}, "event.price"),
        ({"event": {**EVENT, "settles": "2026-11-01"}}, "event.settles: 2026-11-01 is not after"),
        ({"defaults": "A, 4"}, "defaults: write each default as"),
        ({"defaults": "A, 60, 2026-11-02, 30, 2026-12-02", "factor": 50}, "more than the 50% left"),
    ],
)
def test_bad_terms_are_refused(terms, says):
    with pytest.raises(InputError, match=says):
        valued(cds(**terms), credit_market())


@pytest.mark.parametrize("right", ["payer", "receiver"])
def test_an_option_is_blacks_formula_on_quantlibs_forward_legs(right):
    market = credit_market()
    option, discount = pin(cds_option(right=right), market), ql_discount(market)
    curve, today = term_structure(market, "CDS-ACME"), ql_date(market.date)
    start, weekdays = ql_date(option.expiry) + 1, ql.WeekendsOnly()
    hazards = ql.HazardRateCurve(
        [today, *map(ql_date, curve.days)], [0.0, *curve.hazards], ql.Actual365Fixed()
    )
    rule = ql.Following, ql.Unadjusted, ql.DateGeneration.Backward, False
    dates = ql.Schedule(start, ql_date(option.end), ql.Period("3M"), weekdays, *rule)
    swap = ql.CreditDefaultSwap(
        *(ql.Protection.Buyer, 1e7, 0.017, dates, ql.Following, ql.Actual360(), True, True),
        *(start, ql.FaceValueClaim(), ql.Actual360(True), False),
    )
    swap.setPricingEngine(ql_engine(hazards, 0.25, discount))
    annuity, deviation = -swap.couponLegNPV() / 0.017, 0.5 * np.sqrt((start - 1 - today) / 365)
    kind = ql.Option.Call if right == "payer" else ql.Option.Put
    theirs = annuity * ql.blackFormula(kind, 0.017, swap.defaultLegNPV() / annuity, deviation)
    agrees(
        f"CDS {right} option, USD on 10 million", npv(option, market), theirs, 0.01, "QuantLib 1.44"
    )


def test_parity_and_front_end_protection():
    market = credit_market()
    payer, receiver = (analyse_option(cds_option(right=r), market) for r in ("payer", "receiver"))
    assert payer.value - receiver.value == pytest.approx((payer.spread - 170) * payer.pv01)
    assert payer.delta - receiver.delta == pytest.approx(1, abs=0.01)
    expiry = days("2027-05-05")
    lost = 7.5e6 * (1 - survival(market, "CDS-ACME", expiry))
    front_end = analyse_option(cds_option(knock_out=False), market).front_end
    assert front_end == pytest.approx((lost * np.exp(market.log_discount("USD-SOFR", expiry)))[0])
    dealt = solve(cds_option(), market, "premium")
    assert solve(dealt.but(vol=20), market, "vol").vol == pytest.approx(50)
    assert solve(dealt.but(rate=100), market, "rate").rate == pytest.approx(170)


def test_an_option_at_its_expiry_and_after():
    option = cds_option(expiry="2026-11-05", end="2031-12-20", rate=120)
    swap = cds(start="2026-11-06", end="2031-12-20", rate=120, frequency="3M")
    today, later = credit_market(), credit_market("2027-01-07")
    assert npv(option, today) == pytest.approx(npv(swap, today))
    assert npv(option.but(exercised=True), later) == pytest.approx(npv(swap, later))
    unsaid, lapsed = (valued(option.but(exercised=each), later) for each in (None, False))
    assert (unsaid.npv[0], lapsed.npv[0], lapsed.book.notes[0]) == (0, 0, ())
    assert "taken as lapsed" in unsaid.book.notes[0][0]


def test_a_default_knocks_an_option_out_or_pays_its_front_end():
    market, option = credit_market(), cds_option(expiry="2027-01-20", event=EVENT)
    assert npv(option, market) == npv(option.but(right="receiver", knock_out=False), market) == 0
    factor = np.exp(market.log_discount("USD-SOFR", days("2027-01-20")))[0]
    assert npv(option.but(knock_out=False), market) == pytest.approx(7e6 * factor)


def test_a_fraction_typed_for_a_percentage_is_used_and_queried():
    event = {"date": "2026-11-02", "price": 0.325, "settles": "2026-12-01"}
    trades = [cds(spread=90, recovery=each) for each in (0.4, 40, 0)]
    trades += [cds(trade_date="2026-10-01", event=event), cds(instrument="CDS-LOW")]
    market = market_from("2026-11-05", f"{CREDIT}CDS-LOW 10Y=90 RECOVERY=0.4")
    valuation = value_trades(trades, market)
    low, whole, nothing, struck, quoted = valuation.book.notes
    assert np.isfinite(valuation.npv).all() and whole == nothing == ()
    assert low == ("The recovery is read as 0.4%. For 40%, write 40",)
    assert struck[1] == "The final price is read as 0.325%. For 32.5%, write 32.5"
    assert quoted == ("CDS-LOW RECOVERY is read as 0.4%. For 40%, write 40",)


def test_a_maturity_off_the_20ths_sets_the_premium_dates_and_says_so():
    market, odd = credit_market(), cds(end="2030-05-15")
    notes = value_trades([odd, cds(), odd.but(frequency="3M")], market).book.notes
    assert "not standard" in notes[0][0] and notes[1] == notes[2] == ()
    flows = cash_flows([odd], market)
    paid = map(to_date, flows.pay[flows.kind == "interest"])
    assert [str(day) for day in paid][:3] == ["2026-11-16", "2027-02-15", "2027-05-17"]
    assert pin(cds(start="2027-04-01"), market).end == date(2032, 6, 20)


def test_a_stated_spread_stands_still_in_a_credit_scenario_and_is_named():
    trades = [cds(id="own", spread=160, instrument="CDS-ACME"), cds(id="curve")]
    trades += [cds(id="pool", product="basket", spreads=[50, 90], correlation=30, instrument="")]
    risk = risk_of(value_trades(trades, credit_market()))
    (outcome,) = run_scenarios(risk, [one_shock("Wider", "credit", 50)])
    assert (np.abs(outcome.by_trade) > 1e-3).tolist() == [False, True, False]
    assert unmoved_spreads(trades)[0].endswith("credit quotes: own, pool")
    assert unmoved_spreads(trades[1:2]) == []
    # Its premiums are agreed amounts, whatever the spread.
    (due,) = diary(value_trades(trades[:1], credit_market()), 60)
    assert (due.net, due.projected) == (pytest.approx(-1e5 * 91 / 360, abs=0.01), False)
