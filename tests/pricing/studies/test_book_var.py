"""The book's VaR, against markets rebuilt one by one and against closed forms."""

from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import InputError
from models.studies import VarTerms
from pricing.credit.hazards import SpreadCurve
from pricing.curves.calibration import Fit, calibrate_many
from pricing.dates.days import to_date
from pricing.risk.ladder import risk_of
from pricing.studies.book_var import book_var
from pricing.studies.tails import BackTest, back_test, tail_weights
from pricing.valuation import value_book, value_trades
from storage.samples import ILLUSTRATIVE
from tests.outside import agrees
from tests.pricing.markets import market_from, real_market
from tests.pricing.studies.histories import (
    as_quotes,
    chilean,
    chilean_series,
    illustrative,
    sp500,
    treasuries,
    typed,
)
from tests.support import CONVENTIONS, INTERPOLATIONS, forward, market_of, swap
from ui.reports.studies.book_var import var_notes, var_pages

TODAY = "2025-06-24"


def var_of(trades, market, history, currency=None, **terms):
    return book_var(risk_of(value_trades(trades, market), currency), history, VarTerms.of(terms))


def moves_of(var, scenario=-1):
    pillars = var.risk.market.plan.pillars
    return {" ".join(pillars[r].quote.key): var.moves.sizes[r, scenario] for r in var.moves.rows}


def rebuilt(market, sizes):
    """The scenario's own quotes, with forward points scaled by their spot rate."""
    pillars, quotes = market.plan.pillars, market.quotes
    growth = {p.curve: np.exp(size) for p, size in zip(pillars, sizes, strict=True) if p.is_spot}
    rows = [
        quote.at((quote.mid + size * (not pillar.is_spot)) * growth.get(quote.instrument, 1))
        for quote, pillar, size in zip(quotes.rows, pillars, sizes, strict=False)
    ]
    context = market.context
    return market_of(quotes.but(rows=rows), context.fixings, **context.settings.terms())


@pytest.fixture(scope="module")
def sample():
    market = market_of(ILLUSTRATIVE.quotes(CONVENTIONS)[-1], ILLUSTRATIVE.fixings(CONVENTIONS))
    terms = {"window": 10, "backtest": 0, "horizon": 20, "confidence": 80}
    return var_of(ILLUSTRATIVE.trades(), market, illustrative(), "CLP", **terms)


def test_the_sample_with_options_and_credit_matches_markets_rebuilt_from_quotes(sample):
    market, trades = sample.risk.market, sample.risk.valuation.book.trades
    assert not sample.revaluation.errors and sample.moves.own[sample.moves.rows].all()
    assert sample.moves.sizes[market.plan.marked].any()
    for at in (sample.results.argmin(), sample.results.argmax()):
        values = value_trades(trades, rebuilt(market, sample.moves.sizes[:, at])).npv_in("CLP")
        changes = values - sample.risk.valuation.npv_in("CLP")
        # Pesos, on trades of tens of billions.
        assert sample.revaluation.by_trade(at) == pytest.approx(changes, abs=50)
        assert sample.results[at] == pytest.approx(changes.sum(), abs=100)


def test_contributions_add_up_and_first_order_explains_most(sample):
    whole = [sample.var, sample.shortfall]
    assert 0 < sample.var < sample.shortfall
    assert sample.by_trade.sum(axis=1) == pytest.approx(whole)
    assert sample.by_curve.sum(axis=1) == pytest.approx(whole)
    assert np.corrcoef(sum(sample.first_order.values()), sample.results)[0, 1] > 0.995
    assert sample.histogram[0].sum() == 10


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_var_on_the_real_chilean_history_matches_brute_force(interpolation):
    """Each scenario is worked out here from the publisher's figures alone."""
    series, names = chilean_series(), ("SPCCLP2", "SPCCLP5", "SPCCLP10")
    days = sorted(day for day in series["SPCCLP5"] if day <= date(2020, 4, 15))[-26:]
    trades = [swap("CLP-ICP", "7Y", 2.0), swap("CLP-ICP", "3Y", 1.0, 3e9, "pay")]

    base = market_from(days[-1], "CLP-ICP 2Y=2 5Y=2 10Y=2", interpolation=interpolation)
    today = value_trades(trades, base)

    def result(first, last):
        levels = np.array([2 + series[name][last] - series[name][first] for name in names])
        return (value_book(today.book, base.at(levels)).npv - today.npv).sum()

    results = np.sort([result(*pair) for pair in pairwise(days)])
    var = var_of(trades, base, chilean(), window=25, confidence=92, backtest=0)
    assert var.var == pytest.approx(-np.percentile(results, 8), abs=1)
    assert var.shortfall == pytest.approx(-results[:2].mean(), abs=1)


def test_nineteen_years_of_chilean_swaps_gaps_and_all():
    trades = [swap("CLP-ICP", "7Y", 5.0, 1e10), swap("CLF-ICP", "10Y", 2.0, 2e5, "pay")]
    var = var_of(
        trades, real_market("chile-2024-06-21"), chilean(), "CLP", window=1000, backtest=3800
    )
    assert not var.revaluation.errors and to_date(var.moves.last[-1]) == date(2024, 6, 21)
    quotes = {(r["instrument"], r["tenor"]): r for r in var_pages(var)["quotes"].table.records()}
    assert quotes["CLP-ICP", "5Y"]["own"] == quotes["CLP-ICP", "7Y"]["borrowed"] == 1000
    assert quotes["USD-SOFR", "10Y"]["held"] == 1000 and quotes["USD-SOFR", "10Y"]["sensitivity"]
    assert any(note.startswith("No history") for note in var_notes(var))
    assert len(var.back_test.days) == 3800
    assert 0.005 < var.back_test.exceptions.mean() < 0.03


def test_treasury_yields_move_a_one_payment_swap_as_its_closed_form_does():
    history = as_quotes(treasuries(), {"1 Yr": ("USD-SOFR", "1Y")})
    market = market_from("2023-06-20", "USD-SOFR 1Y=5")
    var = var_of([swap("USD-SOFR", "1Y", 5.0, 1e8)], market, history, window=8000, backtest=0)
    moves = np.diff([v for day, v in treasuries()["1 Yr"].items() if day <= market.date][-8001:])
    # The swap accrues from day 2 to day 370, and pays on day 372.
    (pillar,) = market.plan.pillars
    days, pay = pillar.end - pillar.start, pillar.node - market.context.today
    results = -1e6 * moves * days / 360 * (1 + (5 + moves) * days / 36_000) ** (-pay / days)
    expected = [-np.percentile(results, 1), -np.sort(results)[:80].mean()]
    name = "VaR and shortfall of a 1Y swap on 8,000 Treasury moves, USD"
    agrees(name, [var.var, var.shortfall], expected, 0.05, "Closed form")


def test_the_sp500_as_an_exchange_rate_moves_a_position_in_proportion():
    closes = sp500()
    history = as_quotes({"Close": closes}, {"Close": ("USDCLP", "SPOT")})
    market = market_from("2022-12-30", "USD-SOFR 1Y=4\nUSDCLP SPOT=850 1Y=30")
    var = var_of([swap("USD-SOFR", "1Y", 9.0)], market, history, "CLP", window=5000, horizon=10)
    prices = np.array(list(closes.values()))
    expected = -np.percentile((prices[10:] / prices[:-10] - 1)[-5000:], 1)
    agrees("Ten-day VaR of the S&P 500", var.var / var.risk.npv, expected, 1e-12, "Closed form")
    assert (np.diff(var.back_test.days) >= 14).all() and len(var.back_test.days) == 25


def test_forwards_keep_their_implied_rate_and_the_uf_spot_stands_still():
    def day(spot, carry, uf, ahead):
        return (
            f"USDCLP SPOT={spot} 1Y={spot * carry}\nCLFCLP SPOT={uf} 2026-06-09={ahead}\n"
            "USD-SOFR 1Y=4\nCLP-ICP 1Y=5"
        )

    market = market_from(TODAY, day(950, 0.01, 39_000, 40_000))
    history = typed(
        d20250609=day(500, 0.02, 30_000, 31_000),
        d20250610=day(550, 0.02, 30_003, 31_000),
        d20250611=day(550, 0.03, 30_006, 31_031),
    )
    trades = [forward("USDCLP", "1Y", 950), forward("CLFCLP", "2026-06-09", 40_000, 1e3)]
    var = var_of(trades, market, history)
    first, second = moves_of(var, 0), moves_of(var, 1)
    assert "CLFCLP SPOT" not in first
    assert first["USDCLP SPOT"] == pytest.approx(np.log(1.1))
    assert [first["USDCLP 1Y"], first["CLFCLP 2026-06-09"]] == pytest.approx([0, 0], abs=1e-9)
    # A year from spot was 365 days and then 367, and today is 365.
    assert second["USDCLP 1Y"] == pytest.approx(959.5 * (1.03 ** (365 / 367) / 1.02 - 1))
    # The same yearly rate, over the 350 days that are left of 363.
    assert second["CLFCLP 2026-06-09"] == pytest.approx(40_000 * (1.001 ** (350 / 363) - 1))


def test_a_future_takes_the_move_of_the_contract_that_was_as_far_off():
    market = market_from(TODAY, "USD-SOFR 1M=4.3 Z25=96 H26=96.2 5Y=4")
    history = typed(
        d20240621="USD-SOFR Z24=95 H25=95 Z25=95 5Y=4",
        d20240624="USD-SOFR Z24=94.9 H25=94.8 Z25=94 5Y=4.05",
        d20240625="USD-SOFR 5Y=4.12",
    )
    var = var_of([swap("USD-SOFR", "2Y", 4.0)], market, history)
    assert moves_of(var, 0) == pytest.approx(
        {"USD-SOFR 1M": 0.05, "USD-SOFR Z25": -0.1, "USD-SOFR H26": -0.2, "USD-SOFR 5Y": 0.05}
    )
    assert moves_of(var, 1)["USD-SOFR Z25"] == pytest.approx(-0.07)


def test_marks_move_in_proportion_or_are_named():
    market = market_from(
        TODAY, "USD-SOFR 1Y=4 10Y=4\nCDS-ACME 1Y=100 5Y=200\nUSD-SOFR-CAP 2Y=80 5Y=90"
    )
    history = typed(**{f"d2025060{n}": f"CDS-ACME 5Y={50 * 1.1**n}" for n in (2, 3, 4)})
    trades = [
        swap("CDS-ACME", "5Y", 100, side="sell", product="cds"),
        swap("USD-SOFR", "5Y", 4.0, side="buy", product="cap"),
    ]
    var = var_of(trades, market, history)
    moves = moves_of(var)
    assert [moves["CDS-ACME 1Y"], moves["CDS-ACME 5Y"]] == pytest.approx([10, 20])
    rows = var_pages(var)["quotes"].table.records()
    vega = next(r for r in rows if (r["instrument"], r["tenor"]) == ("USD-SOFR-CAP", "5Y"))
    assert vega["held"] == 2 and vega["sensitivity"] > 0 and var.var > 0
    assert moves_of(var_of(trades, market, history, borrow=False))["CDS-ACME 1Y"] == 0


def test_holidays_carry_gaps_are_left_out_and_the_future_is_unknown():
    market = market_from(TODAY, "USD-SOFR 1Y=4\nCLP-ICP 1Y=5 2Y=5 3Y=5\nUSDCLP SPOT=950 1Y=5")
    history = typed(
        d20250501="CLP-ICP 12M=3 3Y=3\nUSD-SOFR 1Y=1",
        d20250502="CLP-ICP 1Y=3.1 3Y=3.3",
        d20250505="CLP-ICP 1Y=3.1 3Y=3.3\nUSD-SOFR 1Y=1.2",
        d20250602="CLP-ICP 1Y=9 3Y=9",
        d20250625="CLP-ICP 1Y=1 3Y=1",
    )
    var = var_of([swap("CLP-ICP", "2Y", 4.0)], market, history)
    assert len(var.results) == 2
    assert [moves_of(var, at)["USD-SOFR 1Y"] for at in (0, 1)] == pytest.approx([0, 0.2])
    assert moves_of(var, 0)["CLP-ICP 2Y"] == pytest.approx(0.2)
    notes = "\n".join(var_notes(var))
    assert "2025-05-05/2025-06-02" in notes and "too few" in notes and "USDCLP SPOT" in notes


def test_a_scenario_that_cannot_be_fitted_is_named_and_spoils_no_other():
    market, trades = market_from(TODAY, "CLP-ICP 1Y=5 2Y=5 10Y=5"), [swap("CLP-ICP", "7Y", 5.0)]
    levels = {2: 5, 3: 5.1, 4: 505, 5: 505.2, 6: 512}
    history = typed(**{f"d2025060{n}": f"CLP-ICP 2Y=5 10Y={v}" for n, v in levels.items()})
    var = var_of(trades, market, history)
    assert list(var.revaluation.errors) == [1] and np.isfinite(var.results).sum() == 3
    assert "2025-06-04" in var_notes(var)[0] and "CLP-ICP 10Y" in var_notes(var)[0]
    assert var_pages(var)["scenarios"].table.records()[0]["error"].startswith("No curve")
    # A move of 680 bp, far from where the shared steps start.
    large = value_trades(trades, market_from(TODAY, "CLP-ICP 1Y=5 2Y=5 10Y=11.8")).npv[0]
    assert var.results[3] == pytest.approx(large - var.risk.npv, abs=1)


def test_what_cannot_give_a_var_is_refused():
    market, trades = market_from(TODAY, "CLP-ICP 1Y=5"), [swap("CLP-ICP", "1Y", 5.0)]
    others = typed(**{f"d2025060{n}": "USD-SOFR 1Y=4" for n in (2, 3, 4)})
    for history in (typed(), others):
        with pytest.raises(InputError, match="at least two moves"):
            var_of(trades, market, history)
    with pytest.raises(InputError, match="No trade"):
        var_of([], market, others)


def test_a_poor_shared_jacobian_falls_back_on_fitting_alone():
    market = market_from(TODAY, "CLP-ICP 1Y=5 5Y=5")
    levels = market.levels[:, None] + [[0.1, -1], [0.3, 2]]
    nodes, errors = calibrate_many(market.plan, levels, Fit(market.nodes, np.eye(2) / 1e3))
    assert not errors
    assert pytest.approx(np.array([market.at(each).nodes for each in levels.T])) == nodes.T


@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=300), st.floats(1e-4, 0.5))
def test_the_tail_weights_are_the_inclusive_percentile_and_no_better_a_mean(results, tail):
    quantile, mean = tail_weights(np.array([np.nan, *results]), tail) @ [0, *results]
    assert quantile == pytest.approx(np.quantile(results, tail), abs=1e-6)
    assert min(results) - 1e-6 <= mean <= quantile + 1e-6


def with_exceptions(missed, count, tail):
    return BackTest(np.arange(count), -2.0 * (np.arange(count) < missed), np.ones(count), tail)


def test_kupiec_and_the_traffic_light():
    ratios = [with_exceptions(missed, 250, 0.01).kupiec[0] for missed in (0, 10)]
    expected = [-500 * np.log(0.99), 2 * (10 * np.log(4) + 240 * np.log(0.96 / 0.99))]
    agrees("Kupiec's ratio, 0 and 10 exceptions in 250 days", ratios, expected, 1e-9, "Closed form")
    assert [n for n in range(20) if with_exceptions(n, 250, 0.01).kupiec[1] > 0.05] == [
        *range(1, 7)
    ]
    zones = [with_exceptions(missed, 250, 0.01).zone for missed in (4, 5, 9, 10)]
    assert zones == ["green", "yellow", "yellow", "red"]


def test_a_back_test_never_sees_the_move_that_it_tests():
    results, days = -np.arange(1.0, 11), np.arange(10)
    test = back_test(days, days + 2, results, 3, 0.01)
    assert test.days.tolist() == [7, 9, 11] and test.exceptions.all()
    assert test.var == pytest.approx([3.98, 5.98, 7.98])


def test_trades_outside_the_scope_are_neither_valued_nor_their_quotes_listed(monkeypatch):
    market = market_from(TODAY, "USD-SOFR 1Y=4 10Y=4\nCDS-ACME 1Y=100 5Y=200")
    history = typed(
        **{f"d2025060{n}": f"USD-SOFR 1Y={n**2 / 10}\nCDS-ACME 5Y={50 * n}" for n in (2, 3, 4)}
    )
    trades = [swap("CDS-ACME", "5Y", 100, side="sell", product="cds"), swap("USD-SOFR", "5Y", 4.0)]
    risk = risk_of(value_trades(trades, market), rows=np.array([False, True]))
    monkeypatch.setattr(SpreadCurve, "_newton", lambda *_: pytest.fail("A curve was fitted"))
    var = book_var(risk, history, VarTerms())
    assert list(moves_of(var)) == ["USD-SOFR 1Y", "USD-SOFR 10Y"]
    assert var.results == pytest.approx(var_of(trades[1:], market, history).results)
