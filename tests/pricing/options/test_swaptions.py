"""Swaptions, Bermudans, callable swaps and FX options: against QuantLib, and by parity."""

from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from models.errors import InputError
from pricing.booking import pin
from pricing.dates.days import to_date
from pricing.options.swaption_views import dates_of, expiry_payoff, part_values
from pricing.options.underlyings import underlying
from pricing.structuring.solving import Margin, solve
from pricing.valuation import value_trades
from tests.outside import agrees
from tests.pricing.markets import RATES, flat_market, fx_rate, market_from, npv, valued, world
from tests.pricing.options.swaption_support import (
    TERM,
    TERM_DAY,
    callable_swap,
    fx_option,
    hull_white_marks,
    peer_engine,
    peer_swaption,
    swaption,
    term_market,
)
from tests.pricing.peer import SOFR_DAYS, copied_curve, evaluated_on, ql_date, ql_schedule
from tests.support import forward, swap


def random_swaptions(seed, instrument, count=40):
    random = np.random.default_rng(seed)
    vols = [
        {"vol": 85},
        {"vol": 28, "vol_type": "lognormal"},
        {"vol": 17, "vol_type": "lognormal", "shift": 2},
    ]
    return [
        swaption(
            instrument=instrument,
            right=random.choice(["payer", "receiver"]),
            expiry=f"{random.integers(1, 49)}M",
            end=f"{random.integers(1, 6)}Y",
            rate=random.uniform(2, 6),
            **vols[at % 3],
        )
        for at in range(count)
    ]


def test_term_rate_swaptions_agree_with_quantlib():
    trades, market = random_swaptions(1, TERM), term_market()
    with evaluated_on(TERM_DAY):
        curve = copied_curve(market, TERM)
        peers = [peer_swaption(trade, curve) for trade in trades]
        for trade, peer in zip(trades, peers, strict=True):
            peer.setPricingEngine(peer_engine(trade, curve))
        theirs = [peer.NPV() for peer in peers]
    ours = value_trades(trades, market).npv
    agrees("Random term-rate swaptions on 50 million, USD", ours, theirs, 0.01, "QuantLib")


def test_sofr_swaptions_agree_with_quantlib():
    trades, market, theirs = random_swaptions(2, "USD-SOFR"), world(), []
    with evaluated_on(market.date) as today:
        curve = copied_curve(market, "USD-SOFR")
        for trade in trades:
            expiry = SOFR_DAYS.advance(today, ql.Period(str(trade.expiry)), ql.ModifiedFollowing)
            start = SOFR_DAYS.advance(expiry, 2, ql.Days)
            dates = ql_schedule(start, start + ql.Period(str(trade.end)), "1Y", SOFR_DAYS)
            side = ql.Swap.Payer if trade.right == "payer" else ql.Swap.Receiver
            ois = ql.OvernightIndexedSwap(
                side, trade.notional, dates, trade.rate / 100, ql.Actual360(), ql.Sofr(curve),
                0.0, 2, ql.Following, SOFR_DAYS, True,
            )  # fmt: skip
            peer = ql.Swaption(ois, ql.EuropeanExercise(expiry))
            peer.setPricingEngine(peer_engine(trade, curve))
            theirs.append(peer.NPV())
    ours = value_trades(trades, market).npv
    agrees("Random SOFR swaptions on 50 million, USD", ours, theirs, 0.01, "QuantLib")


@pytest.mark.parametrize(
    "terms",
    [
        {"instrument": "CLP-ICP", "collateral": "none", "amortisation": "german"},
        {"instrument": "CLP-ICP", "end": "1Y", "collateral": "USD|CLP"},
        {"instrument": "CLP-ICP", "frequency": "once", "quoted.interest": "compounded"},
        {"instrument": "CLF-ICP", "rate": 2, "amortisation": "french"},
        {"instrument": "CLF-TRA", "rate": 2},
        {"instrument": "CLP-ICP-SOFR", "rate": -20},
        {"instrument": "MXN-TIIE28", "rate": 8, "end": "26x1", "other_rate": 15},
        {"instrument": "JPY-TONA", "rate": -0.1, "start": "2Y"},
    ],
    ids=lambda terms: "-".join(map(str, terms.values())),
)
def test_a_payer_less_a_receiver_is_the_forward_swap(terms):
    market, payer = world(), swaption(**terms)
    (entered,) = underlying(market.context, [payer]).swaps
    both = value_trades([payer, payer.but(right="receiver", side="sell"), entered], market)
    assert both.npv[0] > 0 > both.npv[1]
    assert both.npv[0] + both.npv[1] == pytest.approx(both.npv[2], abs=1e-5)
    assert np.isnan(both.par[:2]).all()
    assert npv(pin(payer, market), market) == pytest.approx(both.npv[0], rel=1e-12)
    if both.book.facts.linear[2]:
        assert dates_of(valued(payer, market))[0].forward[0] == pytest.approx(both.par[2])


def test_the_swap_starts_at_the_spot_lag_after_an_adjusted_expiry():
    # Six months on is a Saturday, and the day after the next business day is Christmas.
    market = market_from("2025-06-20", "CLP-ICP 1Y=5 10Y=5")
    trade = swaption(instrument="CLP-ICP", expiry="6M2D")
    assert pin(trade, market).expiry == date(2025, 12, 22)
    assert pin(trade.but(expiry="6M"), market).expiry == date(2025, 12, 22)
    facts = valued(trade.but(expiry="2025-12-23"), market).book.facts
    assert (to_date(facts.start[0]), to_date(facts.end[0])) == (
        date(2025, 12, 26),
        date(2029, 12, 26),
    )


def test_cash_settlement_pays_the_annuity_at_the_swap_rate():
    market = world()
    physical = valued(swaption(instrument="CLP-ICP", rate=5, collateral="CLP"), market)
    (option,), trade = dates_of(physical), physical.book.trades[0]
    rate, discount = option.forward[0] / 100, np.exp(market.log_discount("CLP-ICP", option.start))
    per_annuity = physical.npv[0] / (100 * option.annuity[0])
    theirs = 5e7 * discount[0] * (1 - (1 + rate / 2) ** -8) / rate * per_annuity
    ours = npv(trade.but(delivery="cash"), market)
    agrees("Cash-settled swaption, CLP", ours, theirs, 1e-4, "The par-yield formula")
    assert npv(trade.but(delivery="cash-price"), market) == physical.npv[0]
    assert npv(trade.but(delivery="cash", amortisation="german"), market) < 0.7 * ours


def test_premiums_and_strikes_are_solved():
    market, payer = world(), swaption(side="sell")
    worth = -npv(payer, market)
    for unknown in ("premium", "running_premium"):
        paid = valued(solve(payer, market, unknown), market)
        assert sum(part_values(paid).values()) == pytest.approx(0, abs=1e-4)
        assert part_values(paid)["payer"] == pytest.approx(-worth)
        assert valued(paid.book.trades[0].but(rate=3), market).par[0] == pytest.approx(3.9)
    # A running premium is paid from spot to the swap's end.
    five_years = -valued(swap("USD-SOFR", "5Y", notional=5e7, side="pay"), market).slope[0] / 100
    assert paid.book.trades[0].running_premium == pytest.approx(worth / five_years, rel=1e-3)
    collar = swaption(product="swaption-collar", right=None, rate=4.5, floor_rate=2)
    solved = solve(collar, market, "floor_rate", Margin(10_000))
    parts = [swaption(rate=4.5), swaption(rate=solved.floor_rate, right="receiver", side="sell")]
    assert value_trades(parts, market).npv.sum() == pytest.approx(10_000)
    payoff = expiry_payoff(valued(solved.but(side="sell"), market))
    assert payoff.all_in == pytest.approx(np.clip(payoff.levels, solved.floor_rate, 4.5))


@pytest.mark.parametrize(("right", "rate"), [("payer", 3.8), ("receiver", 3.0)])
def test_a_bermudan_fitted_to_hull_white_europeans_agrees_with_quantlib(right, rate):
    terms = {"instrument": TERM, "end": "5Y", "style": "bermudan", "exercise_every": "1Y"}
    trade = swaption(right=right, rate=rate, vol=None, mean_reversion=5, **terms)
    with evaluated_on(TERM_DAY) as today:
        copied = copied_curve(term_market(), TERM)
        days = [today + 30 * step for step in range(90)]
        curve = ql.DiscountCurve(days, list(map(copied.discount, days)), ql.Actual365Fixed())
        curve = ql.YieldTermStructureHandle(curve)
        model = ql.HullWhite(curve, 0.05, 0.011)
        marks, peer = hull_white_marks(trade, curve, model), peer_swaption(trade, curve)
        peer.setPricingEngine(ql.FdHullWhiteSwaptionEngine(model, 200, 400))
        theirs = peer.NPV()
    valuation = valued(trade, term_market(marks))
    source = "QuantLib's finite differences"
    agrees(f"Bermudan {right}, 1Y into 5Y, USD", valuation.npv[0], theirs, 1e-3 * theirs, source)
    assert dates_of(valuation)[0].sigma == pytest.approx(110, rel=0.01)


def test_a_bermudan_lies_between_its_largest_european_and_their_sum():
    random, market = np.random.default_rng(3), world()
    for instrument in ("CLP-ICP", "USD-SOFR", "CLF-TRA", "JPY-TONA") * 2:
        trade = swaption(
            instrument=instrument,
            style="bermudan",
            right=random.choice(["payer", "receiver"]),
            expiry=random.choice(["0D", "1D", "3M", "2Y"]),
            rate=random.uniform(0, 7),
            vol=random.uniform(20, 200),
            mean_reversion=random.choice([0, 3, 25]),
            amortisation=random.choice(["bullet", "german"]),
        )
        valuation = valued(trade, market)
        europeans, slack = dates_of(valuation)[0].value, 1e-9 * trade.notional
        assert europeans.max() - slack <= valuation.npv[0] <= europeans.sum() + slack
        assert npv(trade.but(vol=0), market) == pytest.approx(
            dates_of(valuation)[0].intrinsic.max()
        )


@pytest.mark.parametrize("terms", [{"mean_reversion": 50}, {"rate": -50}, {"rate": 80}, {"vol": 1}])
def test_a_long_bermudan_on_extreme_terms_is_still_fitted(terms):
    valuation = valued(swaption(style="bermudan", end="30Y", **terms), world())
    europeans = dates_of(valuation)[0].value
    assert europeans.max() * (1 - 1e-5) - 1e-6 <= valuation.npv[0] <= europeans.sum() + 1e-6


@pytest.mark.parametrize("amortisation", ["bullet", "german"])
def test_with_no_peso_basis_a_uf_bermudan_is_the_one_on_the_real_rate(amortisation):
    quotes = "CLP-ICP 1Y=4.8 5Y=5.3\nCLFCLP SPOT=39000 1Y=40250\nCLF-ICP 2Y=1.5 5Y=2.1"
    terms = {"rate": 2, "style": "bermudan", "amortisation": amortisation}
    trades = [swaption(instrument=name, **terms) for name in ("CLF-ICP", "CLF-TRA")]
    market = market_from("2025-06-24", quotes)
    cross, real = value_trades(trades, market).npv
    assert cross == pytest.approx(real, rel=1e-7)
    assert cross > 1.05 * npv(trades[0].but(style="european"), market)


def test_each_date_of_a_uf_bermudan_enters_a_swap_at_that_days_uf():
    market, terms = world(), {"instrument": "CLF-ICP", "rate": 2, "frequency": "6M"}
    trade = pin(swaption(style="bermudan", collateral="none", **terms), market)
    (dates,) = dates_of(valuation := valued(trade, market))
    alone = [trade.but(style="european", expiry=to_date(day)) for day in dates.notice]
    assert dates.value == pytest.approx(value_trades(alone, market).npv, rel=1e-9)
    assert dates.value.max() < valuation.npv[0] < dates.value.sum()


def test_more_dates_and_more_mean_reversion_are_worth_more():
    trade = swaption(instrument="CLP-ICP", rate=5, style="bermudan")
    fewer = [trade.but(exercise_dates=["2028-06-22"]), trade.but(exercise_every="1Y")]
    trades = [trade.but(style="european"), *fewer, trade, trade.but(mean_reversion=10)]
    assert (np.diff(value_trades(trades, world()).npv) > 1_000).all()


@pytest.mark.parametrize("style", ["european", "bermudan"])
def test_callable_swaps_are_their_parts(style):
    market = world()
    cancellable = pin(callable_swap(style=style), market)
    extendable = callable_swap("extendable-swap", style=style)
    terms = {"instrument": "CLP-ICP", "rate": 5.2, "expiry": cancellable.expiry}
    receiver = swaption(right="receiver", end=cancellable.end, style=style, **terms)
    whole, short = (swap("CLP-ICP", end, 5.2, 5e7, "pay", frequency="6M") for end in ("5Y", "1Y"))
    parts = {"underlying": npv(whole, market), "cancellation": npv(receiver, market)}
    assert part_values(valued(cancellable, market)) == pytest.approx(parts)
    extended = part_values(valued(extendable, market))
    assert extended["underlying"] == pytest.approx(npv(short, market))
    assert sum(extended.values()) == pytest.approx(sum(parts.values()))
    if style == "european":
        assert extended["extension"] == pytest.approx(npv(receiver.but(right="payer"), market))
    mirrored = cancellable.but(side="receive", holder="client")
    valuation = valued(mirrored, market)
    assert valuation.npv[0] == pytest.approx(-sum(parts.values()))
    assert valuation.par[0] > valued(whole, market).par[0]
    assert npv(mirrored.but(rate=valuation.par[0]), market) == pytest.approx(0, abs=1e-3)
    payoff = expiry_payoff(valuation)
    assert payoff.all_in == pytest.approx(np.minimum(payoff.levels, 5.2))


def test_fx_options_agree_with_garman_kohlhagen():
    random, market, ours, theirs = np.random.default_rng(4), flat_market("2024-03-05"), [], []
    with evaluated_on(market.date) as today:
        for _ in range(20):
            option = fx_option(
                right=random.choice(["call", "put"]),
                expiry=f"{random.integers(1, 25)}M",
                rate=random.uniform(800, 1_100),
                vol=random.uniform(5, 25),
                settlement=random.choice(["", "CLP", "USD"]),
            )
            valuation = valued(option, market)
            expiry, pay = (
                ql_date(day[0]) for day in (valuation.book.facts.start, valuation.book.facts.end)
            )
            kind = ql.Option.Call if option.right == "call" else ql.Option.Put
            deviation = option.vol / 100 * np.sqrt((expiry - today) / 365)
            discount = np.exp(-RATES["CLP@USD"] * (pay - today) / 360)
            outright = fx_rate("USDCLP", pay.to_date())
            ours.append(valuation.npv[0])
            theirs.append(1e6 * ql.blackFormula(kind, option.rate, outright, deviation, discount))
    agrees("Random USD/CLP options on 1 million, CLP", ours, theirs, 0.01, "QuantLib")


@pytest.mark.parametrize(("pair", "strike"), [("USDCLP", 940), ("CLFCLP", 39_500), ("EURMXN", 23)])
def test_a_call_less_a_put_is_the_forward(pair, strike):
    market, call = world(), fx_option(instrument=pair, rate=strike, collateral="CLP")
    both = value_trades([call, call.but(right="put", side="sell")], market)
    outright = forward(pair, to_date(both.book.facts.end[0]), strike, collateral="CLP")
    assert both.npv.sum() == pytest.approx(npv(outright, market))


@pytest.mark.parametrize(
    ("make", "terms", "message"),
    [
        (swaption, {"vol": None}, "vol: The market has no swaption volatilities"),
        (
            swaption,
            {"instrument": "JPY-TONA", "expiry": "1M", "end": "6M", "vol_type": "lognormal"},
            "Give a shift",
        ),
        (swaption, {"start": "6M"}, "start: is before the expiry"),
        (swaption, {"mean_reversion": 0.03}, "write 3"),
        (swaption, {"exercise_every": "1Y"}, "only if the style is bermudan"),
        (swaption, {"style": "bermudan", "delivery": "cash"}, "delivery"),
        (swaption, {"style": "bermudan", "instrument": "CLF-SOFR"}, "two currencies"),
        (callable_swap, {"instrument": "CLF-ICP"}, "two currencies"),
        (swaption, {"style": "bermudan", "exercise_dates": ["2040-01-05"]}, "no period"),
        (swaption, {"style": "bermudan", "frequency": "7D", "end": "9Y"}, "limit of 260"),
        (swaption, {"instrument": "CLP-ICP-TAB180", "vol": None}, "vol: is needed"),
        (swaption, {"instrument": "CLP-ICP-TAB180", "style": "bermudan"}, "needs a fixed rate"),
        (swaption, {"other.cms": "5Y"}, "other.cms"),
        (swaption, {"amortisations": [50, 20]}, "not 100%"),
        (swaption, {"product": "swaption-collar", "right": None, "floor_rate": 5}, "floor_rate"),
        (callable_swap, {"expiry": "5Y"}, "expiry: no period"),
        (fx_option, {"vol": 0.12}, "vol: a lognormal volatility is in %"),
        (fx_option, {"end": "1M"}, "end: is before the expiry"),
    ],
)
def test_bad_terms_are_refused(make, terms, message):
    with pytest.raises(InputError, match=message):
        valued(make(**terms), world())


def test_europeans_that_no_sigma_fits_fail_the_bermudan_alone():
    vols = {"1Y": 150, "2Y": 60, "5Y": 60}
    marks = [("TERM-SWAPTION", f"{e}x{t}", vol) for e, vol in vols.items() for t in ("1Y", "9Y")]
    trade = swaption(instrument=TERM, vol=None, style="bermudan", exercise_every="1Y")
    both = value_trades([trade, trade.but(expiry="2Y")], term_market(tuple(marks)))
    assert "expires on 2023-03-10 its price. Check the volatilities" in str(both.book.error(0))
    assert both.npv[1] > 0
