"""The paths against closed forms and QuantLib."""

import numpy as np
import pytest
import QuantLib as ql

from models.words import in_words
from pricing.cashflows import cash_flows
from pricing.counterparty.adjustments import CVA, OWED, OWING
from tests.benchmarks import exposure as benchmark
from tests.outside import agrees
from tests.pricing.counterparty.studies import (
    client,
    correlations,
    discounted_paths,
    exposed,
    mean_and_error,
)
from tests.pricing.markets import flat_market, npv, par, world
from tests.pricing.peer import evaluated_on, numbers, ql_date, ql_schedule
from tests.support import forward, swap

TODAY = world().context.today
LINKED = correlations(
    "CLP USDCLP 0.5, CLF CLFCLP -0.4, CLF CLP 0.6, USD USDCLP -0.3, MXN USDMXN 0.6,"
    " EUR EURUSD -0.5, JPY USDJPY 0.4"
)
IN_EVERY_CURRENCY = {
    "USD": swap("USD-SOFR", "7Y", 2),
    "CLP": swap("CLP-ICP", "7Y", 8, collateral="none", amortisation="german"),
    "UF": swap("CLF-TRA", "7Y", 4),
    "UF against USD": swap("CLF-SOFR", "7Y", 2),
    "MXN at a term rate": swap("MXN-TIIE28", "39x1", 5),
    "MXN against USD": swap("MXN-FTIIE-SOFR", "39x1", 100),
    "EUR": forward("EURUSD", "8Y", 0.5),
    "JPY": forward("USDJPY", "8Y", 300),
    "a FRA": swap("USD-LIBOR3M", "3M", 2, side="buy", product="fra", start="2Y"),
}


def still_to_pay(trade, market, cuts, currency):
    flows = cash_flows([trade], market)
    values = flows.pv * [market.spot(code, currency) for code in flows.currency]
    return np.array([values[flows.pay > cut].sum() for cut in cuts])


@pytest.mark.parametrize("home", ["CLP", "USD"])
@pytest.mark.parametrize("name", IN_EVERY_CURRENCY)
def test_discounted_values_are_martingales(name, home):
    trade, market = IN_EVERY_CURRENCY[name], world()
    model = {"paths": 2, "rate_vol": 150, "mean_reversion": 4, "correlations": LINKED}
    days = TODAY + np.array([0, 200, 500, 700, 1_000, 1_700, 2_500])
    found = exposed([trade], client(currency=home), days, vols={"CLFCLP": 3}, **model)
    mean, error = mean_and_error(discounted_paths(found, 1_500))
    wanted = still_to_pay(trade, market, days, home)
    within = 4 * error + 1e-9 * abs(wanted[0])
    agrees(f"Discounted paths, {name}, in {home}", mean, wanted, within, "Today's cash flows")


def test_running_coupons_keep_their_value_with_no_volatility():
    market = flat_market("2025-06-24")
    trades = [
        swap("CLP-ICP", "2028-03-10", 7, start="2024-03-10"),
        swap("CLF-TRA", "2028-03-10", 3, start="2024-03-10"),
        swap("USD-SOFR", "2028-03-10", 5, start="2024-03-11", other={"lookback": 5}),
        swap("CLP-SOFR", "2028-03-10", 7, start="2024-03-11", fx=900, other={"resets": True}),
    ]
    for trade in trades:
        profile = exposed([trade], market=market, paths=2, rate_vol=0, fx_vol=0).agreed
        code = trade.currency(market.context.conventions)
        wanted = still_to_pay(trade, market, profile.plan.points.cut, code)
        ours = profile.discounted[OWED] - profile.discounted[OWING]
        assert ours == pytest.approx(wanted, abs=1e-9 * trade.notional)


def test_values_on_a_path_are_quantlibs_with_the_fixings_of_that_path():
    trades, study = benchmark.netting_set(25), benchmark.study_of(2)
    found = benchmark.simulated(trades, study, dates=8)
    ours, theirs, _ = benchmark.on_the_same_paths(trades, found, study.market, 2)
    within = benchmark.AGREEMENT * sum(trade.notional for trade in trades)
    agrees("25 SOFR swaps along Hull-White paths, USD", ours, theirs, within, "QuantLib")


def test_a_swaps_expected_exposure_is_the_models_swaption_prices():
    market, calendar = world(), ql.Sofr().fixingCalendar()
    legs = {"quoted": {"pay_lag": 0}, "other": {"pay_lag": 0}}
    trade = swap("USD-SOFR", "2033-06-27", 4, 1e8, "pay", start="2025-06-27", **legs)
    with evaluated_on(market.date):
        model, curve = benchmark.hull_white(market, "USD-SOFR", 0.05, 0.012)
        roll, basis = ql.ModifiedFollowing, ql.Actual360()
        index = ql.IborIndex(
            "x", ql.Period("1Y"), 0, ql.USDCurrency(), calendar, roll, False, basis, curve
        )
        dates = list(ql_schedule(ql_date("2025-06-27"), ql_date("2033-06-27"), "1Y", calendar))
        prices = []
        for at in range(1, 8):
            rest = ql.Schedule(dates[at:], calendar, roll)
            under = ql.VanillaSwap(ql.Swap.Payer, 1e8, rest, 0.04, basis, rest, index, 0, basis)
            option = ql.Swaption(under, ql.EuropeanExercise(dates[at]))
            option.setPricingEngine(ql.JamshidianSwaptionEngine(model, curve))
            prices.append(option.NPV())
    days = np.array([TODAY, *numbers(dates[1:8])])
    found = exposed([trade], days=days, paths=40_000, rate_vol=120, mean_reversion=5)
    _, error = mean_and_error(np.maximum(discounted_paths(found), 0), 20_000)
    ours = found.agreed.discounted[OWED][1:]
    agrees("A swap's discounted EE, USD", ours, prices, 4 * error[1:], "QuantLib, Jamshidian")


def black_prices(trade, days, variance):
    """The forward's discounted expected exposure, by QuantLib's Black formula."""
    market = world()
    level, discount = par(trade, market), np.exp(market.log_discount("CLP@USD", days[-1:]))[0]
    deviations = np.sqrt(variance((days - TODAY) / 365))
    calls = [ql.blackFormula(ql.Option.Call, trade.rate, level, each) for each in deviations]
    return trade.notional * discount * np.array(calls)


def test_an_fx_forwards_exposure_cva_and_peak_are_blacks():
    trade = forward("USDCLP", "2Y", 970)
    found = exposed([trade], paths=20_000, rate_vol=0, fx_vol=14)
    profile, days = found.agreed, found.run.plan.points.day[:-1]
    _, error = mean_and_error(np.maximum(discounted_paths(found), 0)[:-1], 10_000)
    prices = black_prices(trade, days, lambda years: 0.14**2 * years)
    # Early on almost no path is in the money, and the few that are give no usable error.
    ours, late = profile.discounted[OWED][:-1], days > TODAY + 10
    agrees("An FX forward's discounted EE, CLP", ours[late], prices[late], 4 * error[late], "Black")

    daily = np.arange(TODAY, days[-1] + 1)
    calls = black_prices(trade, daily, lambda years: 0.14**2 * years)
    cva = -0.6 * np.diff(np.exp(-0.02 / 0.6 * (daily - TODAY) / 365)) @ (calls[1:] + calls[:-1]) / 2
    agrees("Its CVA, CLP", profile.adjustments[CVA], cva, 4 * profile.errors()[CVA], "Black, daily")

    deviation = 0.14 * np.sqrt((days[-1] - TODAY) / 365)
    rate = par(trade, world()) * np.exp(1.6448536 * deviation - deviation**2 / 2)
    # A 95% quantile has a standard error of 2.11 deviations over the root of the paths.
    within = 4 * 2.11 * deviation * rate / np.sqrt(20_000) * trade.notional
    agrees("Its peak PFE, CLP", profile.peak, (rate - 970) * trade.notional, within, "Lognormal")
    assert profile.peak_day > days[-1] - 7


@pytest.mark.parametrize(("instrument", "vol"), [("CLP-SOFR", 0.12), ("CLF-SOFR", 0.13)])
def test_a_cross_currency_swaps_exposure_is_black_on_its_dollar_leg(instrument, vol):
    """With still rates, what is left is an exchange of the two legs' values. The UF is pesos to the
    dollar over pesos to the UF, here at 12% and 5% with no correlation."""
    trade, market = swap(instrument, "5Y", 3, side="pay"), world()
    flows, home = cash_flows([trade], market), trade.currency(market.context.conventions)
    days = np.array([TODAY, TODAY + 400, TODAY + 1_000, flows.pay.max() - 10])
    found = exposed([trade], days=days, paths=2, rate_vol=0, vols={"CLFCLP": 5})
    mean, error = mean_and_error(np.maximum(discounted_paths(found, 20_000), 0))
    prices = []
    for day in days[1:]:
        dollars, own = (
            flows.pv[(flows.pay > day) & (flows.currency == code)].sum() for code in ("USD", home)
        )
        received, deviation = dollars * market.spot("USD", home), vol * ((day - TODAY) / 365) ** 0.5
        prices.append(ql.blackFormula(ql.Option.Call, -own, received, deviation))
    agrees(f"A {instrument} swap's discounted EE, {home}", mean[1:], prices, 4 * error[1:], "Black")


def test_random_rates_and_their_correlations_widen_a_forward_as_they_should():
    trade, (fx, rate) = forward("USDCLP", "10Y", 1_100), (0.10, 0.015)
    linked = correlations("CLP USDCLP 0.5, USD USDCLP -0.3, CLP USD 0.2")
    end = exposed([trade], paths=2).run.plan.points.day[-1]
    days, last = TODAY + np.array([0, 700, 1_800, 3_500]), (end - TODAY) / 365

    def variance(years):
        spans = [(last**n - (last - years) ** n) / n for n in (2, 3)]
        return fx**2 * years + 2 * 0.8 * fx * rate * spans[0] + 2 * 0.8 * rate**2 * spans[1]

    found = exposed([trade], None, days, paths=2, rate_vol=150, fx_vol=10, correlations=linked)
    mean, error = mean_and_error(np.maximum(discounted_paths(found, 40_000), 0))
    prices = black_prices(trade, np.append(days, end), variance)[1:-1]
    agrees("A 10Y forward's EE with random rates, CLP", mean[1:], prices, 4 * error[1:], "Black")


def test_a_resetting_notional_is_fixed_on_each_path():
    """Exposure restarts at every reset, so it is that of the months since."""
    terms = {"other": {"resets": True, "pay_lag": 0}, "quoted": {"pay_lag": 0}}
    trade = swap("CLP-ICP-SOFR", "5Y", -25, **terms)
    resets = np.unique(cash_flows([trade], world()).start)
    days = np.array([TODAY, resets[6] + 90])
    found = exposed([trade], days=days, paths=2, rate_vol=0)
    spread = discounted_paths(found, 5_000)[1].std() / found.run.plan.simulation.discount[1]
    assert spread == pytest.approx(trade.notional * 0.12 * np.sqrt(90 / 365), rel=0.05)


@pytest.mark.parametrize(("instrument", "sure"), [("MXN-TIIE28", True), ("MXN-FTIIE", False)])
def test_a_term_rate_stops_moving_at_its_start_and_an_overnight_one_does_not(instrument, sure):
    """Two days' values differ only by discounting if the coupon was known on the first."""
    trade = swap(instrument, "1x1", 0, start="13x1")
    start = cash_flows([trade], world()).start[0]
    paths = discounted_paths(
        exposed([trade], days=np.array([TODAY, start + 1, start + 27]), paths=2)
    )
    assert (np.std(paths[2] / paths[1]) < 1e-3) == sure


def test_standard_errors_are_the_scatter_between_seeds():
    trade, days = forward("USDCLP", "1Y", 955), TODAY + np.array([0, 100, 200, 360])
    runs = [exposed([trade], days=days, paths=200, seed=seed).agreed for seed in range(30)]
    scatter = np.std([run.adjustments[CVA] for run in runs], ddof=1)
    assert np.mean([run.errors()[CVA] for run in runs]) == pytest.approx(scatter, rel=0.3)


def option(product, instrument, rate, side="buy", **terms):
    terms = {"vol": 100} | terms
    return swap(instrument, terms.pop("end", None), rate, 1e8, side, product=product, **terms)


OPTIONS = {
    "cap": option("cap", "CLP-ICP", 5, end="4Y"),
    "floor on a term rate": option("floor", "USD-LIBOR3M", 4, end="2Y"),
    "digital": option("digital-cap", "USD-SOFR", 4, end="3Y", payout=1),
    "FX option": option("fx-option", "USDCLP", 960, expiry="6M", right="call", vol=12),
    "cash swaption": option(
        "swaption", "USD-SOFR", 4, end="3Y", expiry="2Y", right="payer", delivery="cash-price"
    ),
    "par-yield swaption": option(
        "swaption", "CLP-ICP", 5, end="3Y", expiry="2Y", right="receiver", delivery="cash"
    ),
}


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_at_the_models_volatility_keeps_its_price(name):
    """A normal volatility on a simple rate is not quite Hull-White's, on a continuous one: they
    differ by about the rate times the period, which is allowed for."""
    trade = OPTIONS[name]
    found = exposed([trade], paths=2, rate_vol=0 if name == "FX option" else 100)
    mean, error = mean_and_error(discounted_paths(found, 500))
    code, cuts = found.run.currency, found.run.plan.points.cut
    wanted = still_to_pay(trade, world(), cuts, code)
    assert mean[0] == pytest.approx(npv(trade, world()), rel=1e-8)
    assert (np.abs(mean - wanted) <= 4 * error + 0.04 * wanted[0]).all()
    assert mean[-1] == 0
    assert in_words(trade.product) in found.run.notes[0]


def test_a_physical_swaption_becomes_its_swap_where_it_was_exercised():
    terms = {"end": "5Y", "expiry": "1Y", "right": "payer"}
    bought = option("swaption", "USD-SOFR", 3.8, **terms)
    paths = discounted_paths(found := exposed([bought], paths=2), 500)
    cuts = found.run.plan.points.cut
    start = cash_flows([bought], world()).pay[0]
    at_expiry, later = paths[cuts < start][-1], paths[cuts > start + 300][0]
    assert paths[cuts >= start][0] == pytest.approx(at_expiry, abs=1)
    assert ((later == 0) == (at_expiry == 0)).all()
    assert later.min() < 0 < (later == 0).mean() < 1
    # Bought payer less sold receiver is the swap, before expiry and after it.
    sold = option("swaption", "USD-SOFR", 3.8, "sell", **terms | {"right": "receiver"})
    hedge = swap("USD-SOFR", "5Y", 3.8, 1e8, start=str(np.datetime64(int(start), "D")))
    assert exposed([bought, sold, hedge], paths=200).agreed.peak < 1


def test_a_cancelled_swap_leaves_nothing_and_a_bermudan_is_named():
    terms = {"end": "5Y", "expiry": "2Y", "holder": "client"}
    trade = option("cancellable-swap", "CLP-ICP", 5.3, "receive", **terms)
    paths = discounted_paths(found := exposed([trade], paths=2), 200)
    assert paths[0].mean() == pytest.approx(npv(trade, world()), rel=1e-7)
    assert 0.2 < (np.abs(paths[found.run.plan.points.day > TODAY + 900][0]) < 1).mean() < 0.8
    longer = exposed([bermudan := trade.but(style="bermudan", id="B")], paths=2)
    assert discounted_paths(longer, 1)[0, 0] == pytest.approx(npv(bermudan, world()))
    assert "most valuable European: B (Cancellable swap)" in longer.run.notes[0]
    extendable = option("extendable-swap", "CLP-ICP", 5.3, "receive", **terms)
    assert discounted_paths(exposed([extendable], paths=2), 200) == pytest.approx(paths, abs=1)


def test_daily_fixings_are_sampled_and_said_to_be():
    trade = option("range-accrual", "CLP-ICP", 5, end="1Y", lower=4, upper=6)
    found = exposed([trade], paths=2)
    today = discounted_paths(found, 1)[0, 0]
    assert today == pytest.approx(npv(trade, world()), abs=1e-8 * trade.notional)
    assert "Daily fixings approximated by one a month: Range accrual" in found.run.notes


def test_a_cms_leg_moves_with_its_swap_rate():
    trade = swap("CLP-ICP", "3Y", 5, vol=100, other={"cms": "5Y"})
    found, plain = exposed([trade], paths=500), exposed([swap("CLP-ICP", "3Y", 5)], paths=500)
    assert discounted_paths(found, 1)[0, 0] == pytest.approx(npv(trade, world()))
    assert found.agreed.peak == pytest.approx(plain.agreed.peak, rel=0.35)
    assert "convexity" in found.run.notes[0]


def test_a_structure_is_its_parts_on_every_path():
    """A swap inside it is valued with no option formula, and so must match the real one."""
    whole = option("participating-swap", "USD-SOFR", 4, end="3Y", participation=40)
    cap, floor = (option(kind, "USD-SOFR", 4, end="3Y") for kind in ("cap", "floor"))
    sold = [cap.but(side="sell"), floor.scaled(0.6)]
    assert exposed([whole], paths=100).agreed.peak > 1e6
    offset = exposed([whole, *sold], paths=100).agreed
    assert max(offset.peak, offset.negative.max()) < 1e-3
