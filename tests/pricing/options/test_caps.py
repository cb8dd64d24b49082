from datetime import date
from math import exp, sqrt
from statistics import NormalDist

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from models.errors import InputError, MissingFixingError
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.history.admission import is_loose
from pricing.options.cap_views import caplets_of
from pricing.risk.ladder import risk_of
from pricing.valuation import value_trades
from tests.outside import agrees
from tests.pricing.markets import (
    RATES,
    WORLD,
    business_days,
    column,
    flat_market,
    market_from,
    npv,
    valued,
    world,
)
from tests.pricing.options.caps import option
from tests.pricing.peer import FED_DAYS, copied_curve, evaluated_on, ql_date, ql_schedule
from tests.support import CONVENTIONS, fixings_of, swap

MARKET = world()
BELL = NormalDist()
LOGNORMAL = {"vol": 25, "vol_type": "lognormal"}


def bachelier(gain, deviation):
    return gain * BELL.cdf(gain / deviation) + deviation * BELL.pdf(gain / deviation)


def paid(trade, market, name="amount", leg="quoted"):
    return column(trade, market, name, leg)


def test_random_caps_floors_and_collars_agree_with_quantlib():
    random, trades, theirs = np.random.default_rng(7), [], []
    days = ql.JointCalendar(FED_DAYS, ql.UnitedKingdom(ql.UnitedKingdom.Exchange))
    with evaluated_on(MARKET.date) as today:
        london = ql.UnitedKingdom(ql.UnitedKingdom.Exchange)
        forward, discount = (copied_curve(MARKET, n) for n in ("USD-LIBOR3M", "USD-SOFR"))
        rules = ql.ModifiedFollowing, False, ql.Actual360(), forward
        index = ql.IborIndex("Libor", ql.Period("3M"), 2, ql.USDCurrency(), london, *rules)
        for _ in range(60):
            product = str(random.choice(["cap", "floor", "collar"]))
            years, wait = int(random.integers(1, 9)), int(random.choice([0, 0, 3, 14]))
            strike, shift = random.uniform(2.5, 6), float(random.choice([0, 2]))
            normal = bool(random.integers(2))
            vol = random.uniform(40, 150) if normal else random.uniform(10, 50)
            terms = {"vol": vol, "shift": shift, "vol_type": "normal" if normal else "lognormal"}
            terms |= {"floor_rate": strike - 1} if product == "collar" else {}
            start = f"{wait}M" if wait else None
            trades.append(option(product, "USD-LIBOR3M", f"{years}Y", strike, start=start, **terms))
            begin = days.advance(days.advance(today, 2, ql.Days), wait, ql.Months, rules[0])
            schedule = ql_schedule(begin, begin + ql.Period(years, ql.Years), "3M", days)
            leg = ql.IborLeg([1e9], schedule, index, withIndexedCoupons=False)[not wait :]
            strikes = [[strike / 100], [strike / 100 - 0.01]][: 1 + (product == "collar")]
            peer = getattr(ql, product.capitalize())(leg, *strikes)
            quote = ql.QuoteHandle(ql.SimpleQuote(vol / (1e4 if normal else 100)))
            peer.setPricingEngine(
                ql.BachelierCapFloorEngine(discount, quote)
                if normal
                else ql.BlackCapFloorEngine(discount, quote, ql.Actual365Fixed(), shift / 100)
            )
            theirs.append(peer.NPV())
    ours = value_trades(trades, MARKET).npv
    agrees("60 random caps, floors and collars on 1bn, USD", ours, theirs, 0.01, "QuantLib")


@pytest.mark.parametrize(
    ("instrument", "rate", "terms"),
    [
        ("USD-SOFR", 4, {}),
        ("USD-SOFR", 4, {"frequency": "3M", "collateral": "CLP"}),
        ("CLP-ICP", 5, {"amortisation": "german", "collateral": "none"}),
        ("CLP-ICP", 5, {"amortisation": "french", "start": "1Y"}),
        ("CLP-ICP", 5, {"step": 0.1, "steps": [0, 1, 0, 1, 0, 1], "settlement": "USD"}),
        ("CLP-ICP", 5, {"notionals": [1e9, 2e9, 3e9, 2e9, 0, 1e9]}),
        ("CLF-TRA", 2, {}),
        ("MXN-FTIIE", 8, {"collateral": "MXN"}),
        ("MXN-TIIE28", 8, {"start": "3x1"}),
        ("JPY-TONA", -0.1, {}),
    ],
)
def test_a_cap_less_a_floor_is_the_payer_swap(instrument, rate, terms):
    cap, floor = (npv(option(p, instrument, "3Y", rate, **terms), MARKET) for p in ("cap", "floor"))
    assert min(cap, floor) > 1e5
    payer = swap(instrument, "3Y", rate, side="pay", **terms)
    assert cap - floor == approx(npv(payer, MARKET), abs=1e-4)


@pytest.mark.parametrize(
    ("terms", "leg"),
    [
        ({"index": "TAB180"}, {"index": "TAB180"}),
        ({"index": "TAB90", "frequency": "6M"}, {"index": "TAB90", "frequency": "6M"}),
        ({"index": "TAB180", "in_arrears": True}, {"index": "TAB180", "in_arrears": True}),
        ({"cms": "5Y"}, {"cms": "5Y", "convexity": "first-order"}),
    ],
)
def test_parity_holds_on_other_rates_with_their_convexity(terms, leg):
    cap, floor = (npv(option(p, start="1Y", **terms), MARKET) for p in ("cap", "floor"))
    payer = swap("CLP-ICP", "3Y", 5, side="pay", start="1Y", other=leg, vol=90)
    assert cap - floor == approx(npv(payer, MARKET), abs=1e-3)


def test_a_compounded_period_has_a_third_of_its_length_as_variance():
    market = flat_market("2025-03-03")
    cap = option("cap", "USD-SOFR", "2026-06-03", 4, start="2025-06-03", vol=100)
    forward = (exp(0.04 * 365 / 360) - 1) * 360 / 365
    worth = bachelier(forward - 0.04, 0.01 * sqrt((92 + 365 / 3) / 365))
    assert npv(cap, market) == approx(1e9 * 365 / 360 * worth * exp(-0.04 * 459 / 360), rel=1e-11)


def test_a_running_period_has_the_variance_of_the_days_still_to_fix():
    """Against the variance of the average of a random walk, summed day by day."""
    cap = option("cap", "CLP-ICP", "2025-07-15", 5.6, start="2025-01-15")
    (caplets,) = caplets_of(valued(cap, flat_market("2025-04-15")))
    times = (np.arange(91) + 0.5) / 365
    variance = np.minimum.outer(times, times).sum() / 181**2
    assert caplets.years[0] == approx(variance, rel=1e-4)
    forward = (exp(RATES["CLP-ICP"] * 181 / 360) - 1) * 360 / 181
    worth = bachelier(forward - 0.056, 0.009 * sqrt(caplets.years[0])) * exp(-0.05 * 91 / 360)
    assert caplets.value[0] == approx(1e9 * 181 / 360 * worth, rel=1e-9)


def test_several_fixings_in_a_period_share_its_variance():
    cap = option(start="1Y", end="6M", index="TAB90", frequency="6M")
    (caplets,) = caplets_of(valued(cap, MARKET))
    first = (date(2026, 6, 26) - MARKET.date).days
    assert caplets.years[0] == approx((first + 94 * (91 / 185) ** 2) / 365)


def test_a_fixed_period_pays_its_rounded_rate_in_whole_pesos():
    fixings = fixings_of(
        ICP={"2024-12-23": 25_000.0, "2025-06-23": 25_661.37, "2025-06-24": 25_665}
    )
    market = market_from("2025-06-24", WORLD, fixings)
    cap = option(start="2024-12-23", end="2026-12-23", notional=1_234_567_891)
    # The TNA is 5.2328…%, and settles as 5.23%.
    assert paid(cap, market)[0] == round(1_234_567_891 * 0.0023 * 182 / 360)
    assert paid(cap.but(rate=5.23), market)[0] == 0
    assert paid(option("floor", rate=6, **cap.loan(("start", "end"))), market)[0] == 3_892_778


def test_a_fixed_term_rate_is_worth_its_intrinsic_and_needs_no_volatility():
    market = market_from("2025-06-24", WORLD, fixings_of(TIIE28={"2025-06-09": 8.5}))
    terms = {"start": "2025-06-10", "first_period": True, "vol": None}
    cap = option("cap", "MXN-TIIE28", "1x1", 8, **terms)
    valuation, owed = valued(cap, market), 1e9 * 0.005 * 28 / 360
    assert valuation.npv[0] == approx(owed * paid(cap, market, "df")[0])
    assert valuation.accrued[0] == approx(owed / 2)


def test_a_missing_fixing_fails_its_trade_and_spoils_no_other_trades_risk():
    running, fresh = option(start="2025-03-03"), option()
    valuation = value_trades([running, fresh], MARKET)
    assert isinstance(valuation.book.error(0), MissingFixingError)
    assert risk_of(valuation).by_pillar == approx(risk_of(valued(fresh, MARKET)).by_pillar)


def test_only_a_spot_start_on_a_term_rate_loses_its_first_period():
    def periods(product="cap", instrument="MXN-TIIE28", **terms):
        return len(paid(option(product, instrument, "13x1", **terms), MARKET))

    assert periods() == periods(start="2025-06-25") == periods("collar") == 12
    assert periods(start="1x1") == periods(first_period=True) == periods("step-swap") == 13
    assert periods(instrument="MXN-FTIIE") == periods(in_arrears=True) == 13


@pytest.mark.parametrize(("start", "periods"), [(None, 12), ("1x1", 13)])
def test_a_booked_cap_keeps_its_periods_on_later_days(start, periods):
    cap = option("cap", "MXN-TIIE28", "13x1", 8, start=start, premium=1e6)
    booked = pin(cap, MARKET)
    assert is_loose(cap, CONVENTIONS)
    assert not is_loose(booked, CONVENTIONS)
    assert npv(booked, MARKET) == npv(cap, MARKET)
    fixings = fixings_of(
        TIIE28=dict.fromkeys(business_days("Mexico", "2025-06-01", "2025-09-01"), 9)
    )
    later = market_from("2025-09-01", WORLD, fixings)
    for trade in (booked, booked.but(first_period=None)):
        assert len(paid(trade, later)) == periods


def test_a_running_first_period_that_is_left_out_on_a_guess_is_remarked():
    cap = option("cap", "MXN-TIIE28", "13x1", 8, start="2025-06-10")
    assert "first period is left out" in valued(cap, MARKET).book.notes[0][0]
    assert valued(cap.but(trade_date="2025-06-09"), MARKET).book.notes[0] == ()


def test_after_its_last_payment_a_cap_is_worth_nothing_and_lists_what_it_paid():
    cap = option(start="2024-03-01", end="2025-03-03", vol=None, running_premium=10)
    valuation = valued(cap, market := flat_market("2025-06-02"))
    assert valuation.npv[0] == 0
    assert np.isnan(valuation.par[0])
    assert paid(cap, market)[0] == round(1e9 * (exp(0.055 * 367 / 360) - 1 - 0.05 * 367 / 360))


def test_a_ceased_libor_falls_back_and_says_so():
    market = market_from("2025-06-24", WORLD.strip().splitlines()[0])
    cap, floor = (
        valued(option(p, "USD-LIBOR3M", rate=4, start="1Y"), market) for p in ("cap", "floor")
    )
    payer = swap(
        "USD-LIBOR3M",
        "3Y",
        4,
        side="pay",
        start="1Y",
        quoted={"frequency": "3M", "day_count": "ACT/360"},
    )
    assert cap.npv[0] - floor.npv[0] == approx(npv(payer, market), abs=1e-4)
    assert "falls back to SOFR" in cap.book.notes[0][0]


@pytest.mark.parametrize("product", ["cap", "floor"])
@pytest.mark.parametrize("vol", [{"vol": 120}, LOGNORMAL, LOGNORMAL | {"shift": 2}])
def test_a_caplet_in_arrears_against_the_integral_of_its_payoff(product, vol):
    trade = option(product, end="6M", rate=6, start="4Y", index="TAB180", in_arrears=True, **vol)
    (caplets,) = caplets_of(valued(trade, MARKET))
    forward, root = caplets.forward[0] / 100, sqrt(caplets.years[0])
    z = np.linspace(-9, 9, 400_001)
    if trade.vol_type == "normal":
        rate = forward + 0.012 * root * z
    else:
        lift = trade.shift / 100
        rate = (forward + lift) * np.exp(0.25 * root * z - (0.25 * root) ** 2 / 2) - lift
    # The rate of 26 December 2029 runs for 182 days.
    weight = (1 + rate * 182 / 360) / (1 + forward * 182 / 360) * np.exp(-z * z / 2)
    gain = np.maximum((rate - 0.06) * (1 if product == "cap" else -1), 0)
    expected = np.trapezoid(gain * weight, z) / sqrt(2 * np.pi)
    owed = 1e9 * caplets.layout.periods.fraction[0] * caplets.df[0]
    assert caplets.value[0] == approx(owed * expected, rel=1e-8)


@pytest.mark.parametrize("vol", [{"vol": 100}, LOGNORMAL])
def test_a_quanto_moves_the_forward_and_discounts_in_the_currency_paid(vol):
    plain = option("cap", "USD-LIBOR3M", "3M", 4, start="2Y", **vol)
    quanto = plain.but(quanto="CLP", fx_vol=12, correlation=0.5)
    (usual,), (moved,) = (caplets_of(valued(each, MARKET)) for each in (plain, quanto))
    forward, drift = usual.forward[0], 0.5 * 0.12 * usual.years[0]
    expected = forward - drift if plain.vol_type == "normal" else forward * exp(-0.25 * drift)
    assert moved.forward[0] == approx(expected)
    assert moved.df == approx(np.exp(MARKET.log_discount("CLP@USD", usual.layout.periods.pay)))
    assert valued(quanto, MARKET).book.currency(0) == "CLP"
    assert npv(quanto.but(correlation=0), MARKET) / moved.df == approx(usual.value / usual.df)


def test_a_premium_is_paid_by_the_buyer_at_spot_later_or_each_period():
    cap = option(amortisation="german")
    bare, table = npv(cap, MARKET), cash_flows([cap], MARKET)
    annuity = (table.notional * (table.end - table.start) / 360) @ table.df
    for day in (None, "2027-06-24"):
        (fee,) = column(cap.but(premium=1e6, premium_date=day), MARKET, "pv", "premium", "fee")
        pay = np.array([ql_date(day or "2025-06-26").serialNumber() - 25_569])
        assert fee == approx(-1e6 * exp(MARKET.log_discount("CLP@USD", pay)[0]))
    both = cap.but(premium=1e6, premium_date="2027-06-24", running_premium=30)
    assert npv(both, MARKET) == approx(bare + fee - 0.003 * annuity)
    assert npv(both.but(side="sell"), MARKET) == approx(-npv(both, MARKET))


def test_par_is_null_unless_a_strike_gives_no_value(monkeypatch):
    free = [option(), option("floor"), option("digital-cap"), option(premium=-1e6)]
    free.append(option(premium=1e6, premium_date="2025-06-02"))
    paying = [option(premium=1e7), option("floor", running_premium=20), option("collar")]
    unmet = [option("collar", floor_rate=8, rate=9), option("digital-cap", premium=1e9)]
    par = value_trades([*free, *unmet, *paying], MARKET).par
    assert np.isnan(par[:7]).all()
    at_par = [trade.but(rate=rate) for trade, rate in zip(paying, par[7:], strict=True)]
    assert value_trades(at_par, MARKET).npv == approx(0, abs=1e-2)
    valuation = value_trades(free, MARKET)
    monkeypatch.setattr("pricing.valuation.value_trades", None)
    assert np.isnan(valuation.par).all()


def test_like_caps_share_their_caplets_and_keep_their_own_values():
    trades = [
        option(end=f"{2 + n % 4}Y", rate=4 + n % 3, vol=80 + 10 * (n % 5)) for n in range(300)
    ]
    valuation = value_trades(trades, MARKET)
    (shared,) = valuation.book.evaluator.kernel.payoffs
    assert len(shared.solved.model) <= 10 * 3 * 5
    assert valuation.npv[:7] == approx([npv(trade, MARKET) for trade in trades[:7]], rel=1e-12)


@pytest.mark.parametrize(
    ("terms", "field", "reason"),
    [
        ({"vol": None}, "vol", "no cap volatilities on ICP"),
        ({"vol": 0.25, "vol_type": "lognormal"}, "vol", "lognormal volatility is in %"),
        ({"instrument": "JPY-TONA", "frequency": "3M", **LOGNORMAL}, "vol", "Give a shift"),
        ({"instrument": "CLF-ICP"}, "instrument", "two currencies"),
        ({"instrument": "USDCLP"}, "instrument", "currency pair"),
        ({"instrument": "MXN-TIIE28", "end": "1x1"}, "first_period", "only period"),
        ({"index": "TAB18"}, "index", "Did you mean TAB180"),
        ({"in_arrears": True}, "in_arrears", "only to a term rate"),
        ({"observation_shift": 2}, "observation_shift", "only to overnight"),
        ({"index": "TAB180", "cms": "5Y"}, "cms", "no swap of a fixed rate"),
        ({"steps": [0, 1]}, "steps", "6 periods"),
        ({"notionals": [5, 4]}, "notionals", "must be the notional"),
        ({"quanto": "USD"}, "fx_vol", "is needed"),
        ({"quanto": "CLP", "fx_vol": 9, "correlation": 0}, "quanto", "already in CLP"),
        ({"correlation": 0.3}, "correlation", "only to a quanto"),
        ({"product": "collar", "floor_rate": 6}, "rate", "must not be below"),
        ({"product": "range-accrual", "lower": None, "upper": None}, "upper", "needs a lower"),
        ({"product": "range-accrual", "instrument": "CLF-TRA"}, "index", "no daily fixing"),
    ],
)
def test_bad_input_names_its_key(terms, field, reason):
    with pytest.raises(InputError, match=reason) as refused:
        npv(option(**terms), MARKET)
    assert refused.value.field == field
