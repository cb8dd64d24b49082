import numpy as np
import pytest

from models.errors import InputError
from models.scenarios import Scenario, Shock, one_shock
from models.tenors import parse_tenor
from pricing.booking import pin, with_contract_fx
from pricing.history.admission import is_loose
from pricing.risk.ladder import risk_of
from pricing.risk.measures import measures_of
from pricing.risk.scenarios import gamma, run_scenarios
from pricing.valuation import value_trades
from tests.pricing.markets import market_from, overlaid
from tests.pricing.risk.books import every_product, refitted, sample_market
from tests.support import forward, swap


def change(trades, *shocks, currency="CLP"):
    risk = risk_of(value_trades(trades, sample_market()), currency)
    (outcome,) = run_scenarios(risk, [Scenario(name="Test", shocks=shocks)])
    assert not outcome.error
    return outcome.change, risk


def test_a_parallel_move_is_the_same_as_typing_the_quotes():
    market, trades = sample_market(), every_product()
    typed = refitted(market, np.array([1.0 * (p.unit == "%") for p in market.plan.pillars]))
    moved, risk = change(trades, Shock(move="rates", size=100))
    assert risk.npv + moved == pytest.approx(
        value_trades(trades, typed).npv_in("CLP").sum(), rel=1e-9
    )


@pytest.mark.parametrize(("tenor", "expected"), [("1Y", -25), ("15Y", 25)])
def test_a_steepener_turns_about_the_middle(tenor, expected):
    market = sample_market()
    trade = swap("CLP-ICP", tenor, value_trades([swap("CLP-ICP", tenor)], market).par[0])
    moved, risk = change([trade], Shock(move="rates", on="CLP", size=-0.025, long=0.025))
    assert moved / risk.dv01 * 1000 == pytest.approx(expected, rel=1e-3)


def test_one_currencys_rates_carry_its_forwards_and_open_no_basis():
    basis = swap("CLP-ICP-SOFR", "1Y", -6, 1e10)
    moved, risk = change([basis], Shock(move="rates", on="CLP", size=100))
    # 100 bp of rates moves a one-year basis by under 1 bp, which is worth about 1 million here.
    assert abs(moved) < 1e6
    widened, _ = change([basis], Shock(move="basis", on="CLP", size=10))
    assert widened == pytest.approx(-10 * risk.valuation.slope[0], rel=0.05)


def test_fx_scales_the_foreign_leg_and_the_dollar_rises_against_the_euro_too():
    moved, risk = change([forward("USDCLP", "1Y", 900)], Shock(move="fx", on="USDCLP", size=10))
    assert moved == pytest.approx(10 * risk.fx_deltas[0].per_percent)
    moved, risk = change([forward("EURUSD", "1Y", 1)], Shock(move="fx", size=25), currency="USD")
    assert moved == pytest.approx(-20 * risk.fx_deltas[0].per_percent)


def test_inflation_lifts_only_the_uf_that_is_not_yet_published():
    shock = Shock(move="inflation", size=100)
    assert change([forward("CLFCLP", "2027-01-08", 41_000)], shock)[0] == pytest.approx(0, abs=1e-3)
    moved, risk = change([forward("CLFCLP", "2028-01-07", 41_000, 1e5)], shock)
    # One point for the 363 days from the last published UF; simple against compound is under 3%.
    assert moved == pytest.approx(risk.fx_deltas[0].per_percent * 363 / 360, rel=0.03)


def test_a_scenario_that_cannot_be_run_fails_alone():
    market = market_from("2026-03-10", "CLP-ICP 1Y=4.6 2Y=4.7 5Y=4.9 10Y=5.2 20Y=5.4")
    risk = risk_of(value_trades([swap("CLP-ICP", "5Y")], market))
    unknown = Scenario(name="Typo", shocks=[Shock(move="quotes", on="CLP-IPC", size=1)])
    wild = one_shock("Wild", "rates", 0, 5000)
    first, second, third = run_scenarios(risk, [unknown, wild, one_shock("Fine", "rates", 1)])
    assert "CLP-ICP" in first.error
    assert "No curve can meet" in second.error
    assert np.isnan([first.change, second.change]).all()
    assert third.change == pytest.approx(risk.dv01, rel=1e-3)
    with pytest.raises(InputError, match="100%"):
        Shock.of({"move": "fx", "size": -100})


def flat(rate=5.0, slope=0.0):
    """Years of 365 days with no holidays, so that bond formulas hold exactly."""
    plain = {"calendar": [], "spot_lag": 0, "pay_lag": 0, "frequency": "365D"}
    leg = {"currency": "USD", "day_count": "ACT/365F"}
    conventions = overlaid(swaps={"USD-SOFR": plain | {"quoted": leg}})
    quotes = " ".join(f"{365 * n}D={rate + slope * n}" for n in range(1, 11))
    return market_from("2026-03-10", f"USD-SOFR {quotes}", conventions=conventions)


def test_gamma_duration_and_convexity_are_a_par_bonds():
    # Closed forms for a ten-year annual par bond at 5%.
    risk = risk_of(value_trades([swap("USD-SOFR", "3650D", 5, 1e8)], flat()))
    years = np.arange(1, 11)
    values = (0.05 + (years == 10)) / 1.05**years
    convexity = (years * (years + 1) * values).sum() / 1.05**2
    measures = measures_of(risk)
    assert measures.macaulay == pytest.approx(1.05 / 0.05 * (1 - 1.05**-10), rel=1e-10)
    assert measures.modified == pytest.approx(measures.macaulay / 1.05, rel=1e-10)
    assert measures.convexity == pytest.approx(convexity, rel=1e-10)
    assert measures.pv01 == pytest.approx(1e4 * (1 - 1.05**-10) / 0.05, rel=1e-10)
    assert gamma(risk) == pytest.approx(convexity, rel=1e-4)


def test_carry_and_roll_down_over_a_year():
    # After a year on the same curve, a five-year receiver has netted its rate less the one-year
    # rate, and is a four-year swap 20 bp in the money.
    market = flat(4, 0.2)
    risk = risk_of(value_trades([swap("USD-SOFR", "1825D", 5, 1e8)], market))
    measures = measures_of(risk, parse_tenor("365D"))
    assert measures.carry == pytest.approx(1e8 * (0.05 - 0.042), rel=1e-9)
    remaining = value_trades([swap("USD-SOFR", "1460D", 5, 1e8)], market).npv[0]
    assert measures.roll_down == pytest.approx(remaining, rel=1e-9)


def test_a_currency_swap_on_flat_curves_carries_the_rate_gap_and_does_not_roll():
    text = "USD-SOFR 1Y=3 10Y=3\nCLP-ICP 2Y=9 10Y=9\nUSDCLP SPOT=900\nCLP-ICP-SOFR 10Y=0"
    market = market_from("2026-03-10", text)
    measures = measures_of(
        risk_of(value_trades([swap("CLP-ICP-SOFR", "5Y")], market)), parse_tenor("6M")
    )
    assert measures.carry == pytest.approx(1e9 * 0.06 * 182 / 360, rel=0.02)
    assert abs(measures.roll_down) < 0.02 * measures.carry


def test_a_swap_tied_to_a_name_is_fixed_as_a_swap_is_but_has_no_duration():
    market, plain = sample_market(), swap("CLP-SOFR", "5Y", 5, start="1M")
    linked = swap("CLP-SOFR", "5Y", 5, start="1M", product="vanishing-swap", spread=200)
    valuation = value_trades([linked], market)
    (fixed,) = with_contract_fx(valuation)
    assert value_trades([fixed], market).npv == pytest.approx(valuation.npv)
    dated = pin(linked, market)
    assert dated.fx == pytest.approx(fixed.fx)
    assert not is_loose(dated, market.context.conventions)
    assert is_loose(dated.but(fx=None), market.context.conventions)
    assert np.isnan(measures_of(risk_of(valuation)).macaulay)
    assert 4 < measures_of(risk_of(value_trades([plain], market))).macaulay < 5
