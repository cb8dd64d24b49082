"""Netting, collateral, the adjustments, and what one trade adds to them."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.counterparties import Agreement, Assumptions
from models.errors import InputError
from pricing.counterparty.adjustments import CVA, DVA, FVA, OWED, Survival
from pricing.counterparty.charges import charge_of, credit_quote, left_after
from pricing.counterparty.margining import balances, collateral_calls
from pricing.counterparty.volatilities import dynamics_of
from pricing.credit.survival import survival
from pricing.structuring.solving import Margin
from tests.outside import MANUAL, agrees
from tests.pricing.counterparty.studies import client, correlations, exposed, study
from tests.pricing.markets import CHILE, business_days, market_from, npv, par, world
from tests.support import csv_rows, fixings_of, forward, shared, swap

TODAY = world().context.today
PAYER = swap("CLP-ICP", "5Y", 5, side="pay", counterparty="Client", id="P")
NDF = forward("USDCLP", "1Y", 955, counterparty="Client", id="F")


@pytest.mark.parametrize(
    ("name", "spread", "printed", "corrected"),
    [("CVA", 200, 2_326_094, 4_683_202), ("DVA", 180, 6_423_815, 12_924_716)],
)
def test_the_manuals_tables_from_their_exposures(name, spread, printed, corrected):
    rows = csv_rows(shared("methods/tables/xva_uf_usd_2023.csv"))[:10]
    column = "addon_usd" if name == "CVA" else "client_exposure_usd"
    discounted = np.array([float(row[column]) * float(row["df"]) for row in rows])
    # The manual compounds its hazard rate twice a year.
    years = np.arange(21) / 2
    chance = (1 + spread / 1e4 / 0.75 / 2) ** (-2 * years)
    whole = Survival(years[::2], chance[::2], 0.75).losses @ discounted
    agrees(f"SW-63 {name}, USD", whole, corrected, 2, MANUAL, f"{printed:,}")
    assert Survival(years, chance, 0.75).losses[1::2] @ discounted == pytest.approx(printed, abs=2)


def test_the_rule_of_thumb_for_average_exposure():
    trade = forward("USDCLP", "1Y", par(forward("USDCLP", "1Y", 1), world()))
    profile = exposed([trade], paths=10_000, rate_vol=0, fx_vol=10).agreed
    # Undiscounted, it lies between the share of the forward and that share discounted for a year.
    share = profile.average / (trade.notional * trade.rate * 0.10)
    agrees("SW-60 average exposure over vol·√T", share, 0.266, 0.266 * 0.05, MANUAL)


SWAPS = st.builds(
    swap,
    st.sampled_from(["CLP-ICP", "CLF-ICP", "CLP-SOFR"]),
    st.sampled_from(["1Y", "3Y"]),
    st.floats(1, 7),
    st.floats(1e3, 1e7),
    st.sampled_from(["pay", "receive"]),
)


@settings(max_examples=5)
@given(st.lists(SWAPS, min_size=2, max_size=4))
def test_netting_never_raises_exposure(trades):
    found = exposed(trades, gross=True, paths=100)
    slack = 1e-9 * found.gross.peak
    assert (found.agreed.expected <= found.gross.expected + slack).all()
    assert (found.agreed.potential <= found.gross.potential + slack).all()


@pytest.mark.parametrize("gross", [False, True])
def test_offsetting_trades_give_no_exposure(gross):
    basis = swap("CLP-ICP-SOFR", "5Y", 10)
    halves = [PAYER.but(side="receive", notional=PAYER.notional * share) for share in (0.3, 0.7)]
    trades = [PAYER, *halves, NDF, NDF.but(side="sell"), basis, basis.but(side="pay")]
    found = exposed(trades, gross=gross, paths=100)
    assert found.agreed.peak < 1e-3
    assert found.agreed.adjustments[CVA] < 1e-3
    assert not gross or found.gross.peak > 1e7


def test_trades_net_only_within_their_agreement():
    trades = [PAYER.but(book="A"), PAYER.but(side="receive", book="B", id="R")]
    apart = [{"name": name, "books": [name]} for name in "AB"]
    for agreements in (apart, apart[:1], [{"netting": False}]):
        found = exposed(trades, client(agreements=agreements), gross=True, paths=100)
        assert found.agreed.expected == pytest.approx(found.gross.expected)
        assert found.agreed.peak > 1e7
    notes = exposed(trades, client(agreements=apart[:1]), paths=2).run.notes
    assert "Under no agreement, so not netted: R (Swap)" in notes


def margined(trade=NDF, paths=500, **terms):
    party = client(agreements=[{"collateral": "CLP", "margin_period": 0} | terms])
    return exposed([trade], party, paths=paths, rate_vol=0)


def test_exposure_stops_at_the_threshold_and_initial_margin_comes_off_it():
    assert margined().agreed.peak == pytest.approx(0, abs=1e-3)
    capped = margined(threshold=2e7)
    assert capped.agreed.peak == pytest.approx(2e7)
    assert capped.unmargined.peak > 1e8
    assert margined(threshold=2e7, initial_margin=5e6).agreed.peak == pytest.approx(1.5e7)
    assert 1e6 < margined(minimum_transfer=1e7).agreed.peak < 1e7
    one_way = margined(one_way=True)
    assert one_way.agreed.negative == pytest.approx(one_way.unmargined.negative)
    # A threshold in dollars is worth most pesos on the very paths where it is reached.
    in_dollars = margined(collateral="USD", threshold=2e4).agreed.peak
    assert in_dollars == pytest.approx(2e4 * (955 + capped.unmargined.peak / 1e6), rel=0.01)


def test_full_collateral_leaves_the_move_of_the_margin_period():
    profile = margined(paths=10_000, margin_period=14).agreed
    middle = np.searchsorted(profile.plan.points.day, TODAY + 180)
    deviation = NDF.notional * 950 * 0.12 * np.sqrt(14 / 365)
    assert profile.expected[middle] == pytest.approx(deviation / np.sqrt(2 * np.pi), rel=0.06)


def test_what_is_held_today_stands_until_a_new_call_could_be_met():
    rich = NDF.but(rate=800)
    profile = margined(rich, margin_period=14, held=1e8).agreed
    assert profile.expected[0] == pytest.approx(npv(rich, world()) - 1e8)
    assert profile.expected[profile.plan.points.cut >= TODAY + 14].max() < 2e7


def test_a_balance_moves_only_by_the_minimum_transfer():
    terms = Agreement(collateral="USD", threshold=10, own_threshold=20, minimum_transfer=5, held=3)
    values = np.array([[99.0], [16], [18], [14], [-26], [-29]])
    assert balances(terms, values, np.arange(1, 6)).ravel().tolist() == [3, 3, 8, 8, -6, -6]


def test_the_days_call():
    rich = NDF.but(rate=900)
    value = npv(rich, world()) / world().spot("USD", "CLP")
    terms = {"collateral": "USD", "threshold": 2e4, "held": 1e4, "initial_margin": 5e3}

    def call(trades, **more):
        return collateral_calls([client(agreements=[terms | more])], trades, world())[0]

    found = call([rich, PAYER.but(counterparty="Another")])
    assert (found.amount, found.residual) == pytest.approx((value - 3e4, 1.5e4), abs=0.01)
    assert call([rich], minimum_transfer=value).amount == 0
    assert call([rich.but(side="sell")]).amount == pytest.approx(-value - 1e4, abs=0.01)
    assert call([rich.but(side="sell")], one_way=True).amount == -1e4
    assert "P has no value" in call([rich, PAYER.but(start="2024-01-10")]).error


def test_a_break_date_ends_exposure():
    dates = ["2024-06-24", "2027-06-24", "2028-06-24"]
    found = exposed([PAYER], client(agreements=[{"break_dates": dates}]), paths=200)
    cuts, expected = found.run.plan.points.cut, found.agreed.expected
    assert expected[cuts < TODAY + 730][-1] > 0
    assert not expected[cuts >= TODAY + 730].any()
    assert "break date, 2027-06-24" in found.run.notes[0]


def test_each_adjustment_on_a_sure_exposure():
    """With no volatility a forward's discounted value stands still, so each has a closed form."""
    rich, quiet = NDF.but(rate=800), {"paths": 2, "rate_vol": 0, "fx_vol": 0}
    quiet |= {"own": {"spread": 90, "recovery": 10}, "funding_spread": 50}
    value, profile = npv(rich, world()), exposed([rich], **quiet).agreed
    years, theirs, ours = (profile.plan.points.day[-1] - TODAY) / 365, 0.02 / 0.6, 0.01
    cva, dva = (-loss * value * np.expm1(-h * years) for loss, h in ((0.6, theirs), (0.9, ours)))
    fva = -0.005 * value * np.expm1(-(theirs + ours) * years) / (theirs + ours)
    assert profile.adjustments == pytest.approx([cva, 0, fva], rel=1e-6)
    assert profile.charge == pytest.approx(cva + fva, rel=1e-6)
    wider = exposed([rich], client(spread=201), **quiet).agreed
    assert profile.credit01 == pytest.approx(wider.adjustments[CVA] - cva)
    # What the desk owes earns a DVA or a funding benefit, and never both.
    for benefit, charge in (("dva", -dva), ("funding", -fva), ("none", 0)):
        owing = exposed([rich.but(side="sell")], benefit=benefit, **quiet).agreed
        assert (owing.adjustments[DVA], owing.charge) == pytest.approx((dva, charge), rel=1e-6)
    funded = exposed(
        [rich.but(collateral="none")], market=world(funding_curve="CLP-FUNDING"), **quiet
    )
    assert np.isnan(funded.agreed.adjustments[FVA])


def test_a_quoted_curve_gives_the_chance_of_default_and_the_recovery():
    market = market_from("2025-06-24", CHILE + "CDS-ACME 1Y=100 5Y=300 RECOVERY=25")
    rich, party = forward("USDCLP", "3Y", 700), client(spread=None, curve="acme")
    profile = exposed([rich], party, market=market, paths=2, rate_vol=0, fx_vol=0).agreed
    alive = survival(market, "CDS-ACME", profile.plan.points.day[-1:])[0]
    assert profile.adjustments[CVA] == pytest.approx(0.75 * (1 - alive) * npv(rich, market))


@pytest.mark.parametrize(
    ("terms", "words"), [({}, "neither a credit curve nor"), ({"curve": "CDS-ACME"}, "CDS-ACME")]
)
def test_a_counterparty_with_no_credit_is_named_and_has_no_cva(terms, words):
    found = exposed([NDF], client(spread=None, **terms), paths=100)
    assert "Client" in found.run.plan.problem
    assert words in found.run.plan.problem
    assert np.isnan([found.agreed.adjustments[CVA], found.agreed.charge]).all()
    assert found.agreed.peak > 0


def test_an_impossible_correlation_matrix_is_named():
    wrong = correlations("MXN USD 0.1, CLP USD 0.9, CLP USDCLP 0.9, USD USDCLP -0.9")
    with pytest.raises(InputError, match=r"not positive definite.*CLP USDCLP 0\.90") as refused:
        exposed([PAYER], correlations=wrong)
    assert "MXN" not in str(refused.value)
    with pytest.raises(InputError, match="Did you mean USDCLP"):
        exposed([PAYER], vols={"USDCPL": 10})


def test_what_is_left_out_is_named():
    future = swap("USD-SOFR", None, 96, side="buy", product="future", contract="H26", id="X")
    cds = swap("", "5Y", 100, side="buy", product="cds", spread=150, recovery=40, id="C")
    found = exposed([PAYER, future, cds, PAYER.but(id="Old", start="2024-01-10")], paths=2)
    named = {note.rpartition(": ")[2] for note in found.run.notes if note.startswith("Left out")}
    assert named == {"X (Future)", "C (CDS)", "Old (Swap)"}
    with pytest.raises(InputError, match=r"No trade can be simulated: C \(CDS\)"):
        exposed([cds], paths=2)
    with pytest.raises(InputError, match=r"CDS is not simulated.*add-on it uses USD"):
        charge_of(client(), [PAYER], cds, study(paths=2))


def drivers(market, history=None, **assumed):
    found = dynamics_of(["CLP", "USD", "CLF"], 6, market, Assumptions.of(assumed), history or {})
    return {each.name: each for each in found.drivers}, found


def test_volatilities_come_from_the_user_then_options_then_history_then_a_default():
    days, random = business_days("Santiago", "2023-06-24", "2025-06-24"), np.random.default_rng(1)
    shocks = random.standard_normal((2, len(days))) / np.sqrt(len(days) / 2)
    rates = 5 + np.cumsum(0.7 * shocks[0])
    spots = 950 * np.exp(np.cumsum(0.09 * (0.6 * shocks[0] + 0.8 * shocks[1])))
    history = {
        ("CLP-ICP", "5Y"): dict(zip(days, rates, strict=True)),
        ("USDCLP", "SPOT"): dict(zip(days, spots, strict=True)),
    }
    history["CLP-ICP", "5Y"][days[-1] + timedelta(1)] = 99
    named, found = drivers(world(), history)
    assert (named["CLP"].vol, named["USDCLP"].vol) == pytest.approx((0.007, 0.09), rel=0.1)
    assert found.correlation[0, list(named).index("USDCLP")] == pytest.approx(0.6, abs=0.1)
    assert "history" in named["CLP"].source
    assert "default" in named["USD"].source

    fixed = market_from("2025-06-24", CHILE, fixings_of(USDCLP=history["USDCLP", "SPOT"]))
    assert drivers(fixed)[0]["USDCLP"].vol == pytest.approx(named["USDCLP"].vol)

    quoted = market_from("2025-06-24", CHILE + "CLP-ICP-SWAPTION 2Yx4Y=90\nUSDCLP-VOL 1Y=13")
    named, _ = drivers(quoted, history, mean_reversion=0)
    assert (named["CLP"].vol, named["USDCLP"].vol) == pytest.approx((0.009, 0.13))
    named, _ = drivers(quoted, history, rate_vol=50, fx_vol=20, vols={"uf": 30})
    assert [each.vol for each in named.values()] == pytest.approx([0.005, 0.005, 0.003, 0.2, 0.015])
    assert drivers(quoted, fx_vol=0)[0]["CLFCLP"].vol == 0


def test_a_volatility_fitted_to_a_swaption_gives_its_price_back():
    market = market_from("2025-06-24", CHILE + "CLP-ICP-SWAPTION 2Yx4Y=90")
    terms = {"side": "buy", "product": "swaption", "expiry": "2Y", "right": "payer"}
    option, trade = (
        swap("CLP-ICP", "4Y", 5.2, **terms),
        swap("CLP-ICP", "4Y", 5.2, side="pay", start="2Y"),
    )
    days = TODAY + np.array([0, 730, 6 * 365])
    profile = exposed([trade], days=days, market=market, paths=40_000, rate_vol=None).agreed
    assert profile.discounted[OWED][1] == pytest.approx(npv(option, market), rel=0.025)


def test_a_hedge_releases_what_the_trade_costs():
    alone = charge_of(client(), [], PAYER, study(paths=200))
    hedge = charge_of(client(), [PAYER], PAYER.but(side="receive"), study(paths=200))
    half = charge_of(client(), [], PAYER, study(paths=200), left_after(PAYER, 50))
    assert alone.charge > 0
    assert (hedge.charge, half.charge) == pytest.approx((-alone.charge, alone.charge / 2))
    assert hedge.after.peak == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("trade", [PAYER, NDF.but(side="sell")])
def test_the_all_in_price_pays_for_its_own_charge_and_the_margin(trade):
    kept, setting = [swap("CLF-ICP", "3Y", 2, 1e4)], study(funding_spread=50)
    quote = credit_quote(client(spread=500), kept, trade, "rate", Margin(5, True), setting)
    dealt = trade.but(rate=quote.levels.all_in)
    charge = charge_of(client(spread=500), kept, dealt, setting).charge
    assert quote.levels.mid == pytest.approx(par(trade, world()))
    assert quote.amounts[-1] == pytest.approx(charge, rel=0.005)
    assert npv(dealt, world()) == pytest.approx(quote.amounts[-1] + 5 * quote.per_bp)


def test_add_ons_come_from_the_table_by_product_and_tenor():
    trades = [swap("CLF-SOFR", "10Y", 2.1, 1e5), swap("CLP-SOFR", "3Y", 9), PAYER, NDF]
    found = exposed(trades, client(currency="CLP"), paths=2).run.add_ons
    assert found.factor.tolist() == [62.14, 34.3, 6.5, 19.8]
    assert found.notional == pytest.approx([1e5 * 39_000, 1e9, 1e9, 950e6], rel=1e-3)
    assert found.usage[1] == pytest.approx(0.343e9 + npv(trades[1], world()))


def test_the_fx_volatility_covers_the_uf_alone_and_beside_another_pair_says_that_it_does_not():
    unit = forward("CLFCLP", "2Y", 41_000, 1e4)
    runs = [exposed([unit], paths=200, rate_vol=0, fx_vol=vol) for vol in (4, 6, 12)]
    assert [each.run.dynamics.drivers[-1].vol for each in runs] == pytest.approx([0.04, 0.06, 0.12])
    assert (np.diff([each.agreed.adjustments[CVA] for each in runs]) > 0).all()
    assert not runs[-1].run.dynamics.notes
    notes = "\n".join(exposed([unit, NDF], paths=2).run.notes)
    assert "12% is not applied to CLFCLP" in notes and "--vol CLFCLP 12" in notes
    assert not exposed([unit, NDF], paths=2, vols={"CLFCLP": 12}).run.dynamics.notes


def test_fractions_typed_for_percentages_are_queried():
    notes = exposed([NDF], client(recovery=0.4), paths=2, fx_vol=0.12, rate_vol=0.01).run.notes
    assert [note for note in notes if "is read as" in note] == [
        "The FX volatility is read as 0.12%. For 12%, write 12",
        "The rate volatility is read as 0.01 bp. For 1%, write 100",
        "The recovery is read as 0.4%. For 40%, write 40",
    ]
