"""Curves for every day of a history, against one day's market and the thesis."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from models.errors import InputError
from models.studies import RegimeTerms
from pricing.curves.constructions import constructions
from pricing.curves.views import curve_points
from pricing.dates.days import to_date
from pricing.studies.attribution import (
    VarianceSplit,
    flow_impact,
    impact,
    sensitivities,
    split_variance,
)
from pricing.studies.daily_curves import daily_curves
from pricing.studies.history import QuoteHistory, levels_of
from pricing.studies.regimes import Regimes
from storage.thesis import thesis_examples
from tests.outside import agrees
from tests.pricing.markets import COMDER, overlaid, real_market
from tests.pricing.studies.histories import chilean, illustrative, quotes_on, typed
from tests.support import CONVENTIONS, csv_rows, market_of, shared
from ui.reports.studies.regimes import regime_page

THESIS = "Valdovinos (2020)"
_EXACT = {"calendar": [], "spot_lag": 0, "frequency": "180D", "single_period_to": "540D"}
HALF_YEARS = overlaid(swaps={"CLP-ICP": _EXACT, "CLP-ICP-SOFR": _EXACT})
PESO = (
    *("CLP-ICP", "USDCLP", "USD-SOFR", "CLP-FUNDING", "CLP-ICP-SOFR"),
    *("CLP-ICP-LIBOR6M", "USD-LIBOR3M", "USD-LIBOR3M-LIBOR6M"),
)


@pytest.fixture(scope="module")
def curves():
    return daily_curves(illustrative(), CONVENTIONS, "CLP")


def test_both_constructions_run_through_the_illustrative_history(curves):
    basis, funding = curves.zeros(curves.less_basis), curves.zeros(curves.from_funding)
    assert len(curves.days) > 1400 and np.isfinite(basis + funding).all() and not curves.failures
    # Days of the three-part basis, of the direct one, and the sample's own market.
    for day in ("2021-03-10", "2023-02-15", "2025-08-20", "2026-12-21"):
        row = [str(to_date(each)) for each in curves.days].index(day)
        exact = constructions(market_of(quotes_on(curves.quoted.history, row, PESO)))
        assert curves.basis[row] == pytest.approx(exact.basis, abs=0.02)
        assert basis[row] == pytest.approx(exact.less_basis, abs=2e-4)
        assert funding[row] == pytest.approx(exact.from_funding, abs=2e-4)


def test_a_switch_takes_each_era_from_its_own_construction():
    history = illustrative()
    curves = daily_curves(history.on(abs(history.days - history.split) < 60), CONVENTIONS, "CLP")
    switched = replace(curves, switch=history.split)
    early, zeros = switched.recreated, switched.zeros(switched.discount)
    assert zeros[early] == pytest.approx(curves.zeros(curves.from_funding)[early])
    assert zeros[~early] == pytest.approx(curves.zeros(curves.less_basis)[~early])
    # The quoted swaps are par on the projection curve, under each era's discounting.
    for days, discount in ((early, switched.funding), (~early, switched.discount)):
        swaps = switched.swaps
        par = 100 * swaps.floating(switched.projection, discount) / swaps.annuity(discount)
        assert par[days] == pytest.approx(switched.par[days], abs=1e-9)


@pytest.mark.parametrize("name", ["comder", "chile-2024-06-21", "mexico-2025-02-19"])
def test_a_history_of_one_real_market_gives_that_market_s_shortcut(name):
    market = market_of(COMDER) if name == "comder" else real_market(name)
    currency = "MXN" if "mexico" in name else "CLP"
    found = daily_curves(QuoteHistory.of(levels_of([market.quotes])), CONVENTIONS, currency)
    exact = constructions(market, currency)
    # Within a year, it tells that swaps and forwards start on different calendars.
    later = exact.days > market.context.today + 360
    assert found.zeros(found.discount)[0, later] == pytest.approx(
        exact.less_basis[later], abs=0.003
    )


def test_twenty_years_of_real_chilean_swaps_gaps_and_all():
    found = daily_curves(chilean(), CONVENTIONS, "CLP")
    zeros = found.zeros(found.plain)
    assert len(found.days) > 5000 and not found.has_basis and not found.failures
    gappy = np.flatnonzero(np.isnan(found.par).any(axis=1))
    for row in (gappy[0], gappy[-1], 4000):
        market = market_of(quotes_on(found.quoted.history, row, ["CLP-ICP"]))
        exact = curve_points(market, "CLP-ICP", found.swaps.end[row]).zero
        assert zeros[row] == pytest.approx(exact, abs=1e-8)


def test_days_that_fail_are_named():
    history = typed(
        d20250602="CLP-ICP 1Y=5 2Y=5 5Y=5\nCLP-ICP-SOFR 2Y=-10",
        d20250603="CLP-ICP 1Y=5 2Y=5 5Y=500\nCLP-ICP-SOFR 2Y=-10",
        d20250604="CLP-ICP 1Y=5 2Y=5",
        d20250605="CLP-ICP 1Y=5 2Y=5 5Y=5\nCLP-ICP-SOFR 2Y=-10 5Y=50000",
        d20250616="CLP-ICP 1Y=5 2Y=5 5Y=5",
    )
    found = daily_curves(history, CONVENTIONS, "CLP")
    assert found.failures == {
        1: "No curve can meet CLP-ICP 5Y at 500",
        3: "No curve can meet CLP-ICP 5Y at 5 less a basis of -50000.0 bp",
        4: "A part of the currency basis is not quoted",
    }
    # A day whose quotes stop short has a curve, which is not extrapolated.
    assert np.isfinite(found.zeros(found.discount)).sum(axis=1).tolist() == [3, 0, 2, 0, 0]
    with pytest.raises(InputError, match="CLP-FUNDING"):
        _ = found.from_funding


def test_forwards_alone_give_a_basis_that_is_flat_beyond_them():
    history = typed(d20250602="CLP-ICP 1Y=5 5Y=5\nUSD-SOFR 1Y=4\nUSDCLP SPOT=950 1Y=5")
    study = Regimes(history, CONVENTIONS, RegimeTerms())
    years = 365 / 360
    onshore = (950 / 955 * (1 + 0.05 * years) - 1) / years
    assert study.curves.basis[0] == pytest.approx([1e4 * (onshore - 0.04)] * 2, abs=0.01)
    assert "flat past the last forward" in regime_page(study, "curves").table.notes[0]


def test_real_yields_extend_the_funding_curve_with_inflation_that_moves_to_its_target():
    history = typed(
        d20250602="CLP-ICP 1Y=5\nCLP-FUNDING 360D=5 1800D=6\n"
        "CLF-FUNDING 1800D=1.5 3600D=2 7200D=2.5 9000D=2.6"
    )
    found = daily_curves(history, CONVENTIONS, "CLP")
    zeros = found.funding.zeros(found.days[:, None] + [[1800, 3600, 7200, 9000]])
    assert zeros[0] == pytest.approx([6, 2 + 4, 2.5 + 3, 2.6 + 3])


def in_half_years(par, basis):
    rows = (
        ("CLP-ICP", par),
        ("CLP-ICP-SOFR", {years: -level for years, level in basis.items()}),
    )
    levels = {(n, f"{round(360 * years)}D"): v for n, its in rows for years, v in its.items()}
    return daily_curves(QuoteHistory.of({date(2019, 10, 10): levels}), HALF_YEARS, "CLP")


def test_the_dual_curve_reference():
    rows = csv_rows(shared("methods/tables/collateral_dual_reference.csv"))
    column = lambda key: {float(row["years"]): float(row[key]) for row in rows}  # noqa: E731
    found = in_half_years(column("par_pct"), column("basis_bp"))
    for strip, key in ((found.discount, "discount_df"), (found.projection, "projection_df")):
        assert np.exp(strip.on(found.swaps.end))[0] == pytest.approx(
            [*column(key).values()], abs=1e-9
        )


@pytest.mark.parametrize(
    ("era", "printed", "slope"),
    [("before", [3.634, 3.854], 1.008), ("after", [2.435, 2.872], 1.005)],
)
def test_the_thesis_s_mean_curves_and_their_sensitivities(era, printed, slope):
    rows = csv_rows(shared("methods/tables/collateral_regime_means.csv"))
    rows = {float(row["years"]): row for row in rows if row["regime"] == era}
    rows = dict.fromkeys((0.5, 1, 1.5), rows[2]) | rows
    keys = "par_icp_pct", "corrected_total_bp"
    found = in_half_years(*({y: float(row[key]) for y, row in rows.items()} for key in keys))
    zeros = found.zeros(found.discount)[0, [3, 6]]
    agrees(f"CO-09 2Y and 5Y discount rates {era}, %", zeros, printed, 0.03, THESIS)
    basis, par = sensitivities(found, 6)[:, 0]
    agrees(f"CO-27 sensitivity of the 5Y rate to par, {era}", par, slope, 0.02, THESIS)
    assert basis == pytest.approx(-par)


def test_the_thesis_s_variance_split():
    examples, rows = thesis_examples(), csv_rows(shared("methods/tables/collateral_covariance.csv"))
    pairs = zip(examples.sensitivities, examples.covariances, strict=True)
    before, after = (VarianceSplit(examples.factors, np.array(g), np.array(c)) for g, c in pairs)
    table = np.array([[float(v) for v in list(row.values())[2:]] for row in rows])
    assert (
        np.vstack([np.c_[s.sensitivities, s.covariance] for s in (before, after)]) == table
    ).all()
    agrees("CO-25 variance of the 5Y rate before, bp²", before.variance, 21.1, 0.05, THESIS)
    agrees("CO-26 variance of the 5Y rate after, bp²", after.variance, 15.048, 5e-4, THESIS, "14.3")
    assert before.shares == pytest.approx([31.45, 0.67, 1.72, 66.15], abs=0.005)
    assert after.shares == pytest.approx([32.40, 0.39, 2.42, 64.79], abs=0.005)
    assert before.standardised.deviations == pytest.approx(1)


def test_the_thesis_s_costs_of_the_wrong_curve():
    costs = flow_impact(np.array([gap for *_, gap in thesis_examples().gaps]), 5)
    name = "CO-11 cost of three wrong curves at 5Y, %"
    agrees(name, costs[:3], [5.52, -1.93, -1.22], [0.2, 0.02, 0.02], THESIS)
    name = "CO-12 cost of plain ICP at a gap of 63.5 bp, %"
    agrees(name, costs[3], -3.125, 5e-4, THESIS, "a gap of 316 bp")


def test_the_factors_track_the_discount_rate():
    history = illustrative()
    curves = daily_curves(history.on(abs(history.days - history.split) < 300), CONVENTIONS, "CLP")
    column, split = curves.tenors.index("5Y"), history.split
    before, after = split_variance(curves, column, split)
    assert (len(before.split.factors), after.split.factors) == (4, ["CLP-ICP-SOFR", "par"])
    for era in (before, after):
        assert era.explained > 99.9 and era.split.shares.sum() == pytest.approx(100)
        assert era.split.variance == pytest.approx(era.actual.var(ddof=1), rel=0.02)
    given = split_variance(curves, column, split, [-1, 2])[0].split
    assert given.sensitivities.tolist() == [-1, -1, -1, 2]
    assert split_variance(curves, 0, split)[0].split.factors == ["basis", "par"]


def test_the_wrong_curve_costs_what_one_day_s_market_says(curves):
    column = curves.tenors.index("5Y")
    found = impact(curves, column, curves.funding, curves.discount)
    market, end = market_of(quotes_on(illustrative(), -1, PESO)), curves.swaps.end[-1:, column]
    wrong, right = (curve_points(market, name, end) for name in ("CLP-FUNDING", "CLP@USD"))
    # The shortcut is within a few hundredths of a bp of the exact curve here.
    assert found.gap[-1] == pytest.approx(100 * (wrong.zero - right.zero)[0], abs=0.1)
    assert found.flow[-1] == pytest.approx(100 * (wrong.df / right.df - 1)[0], abs=0.005)
    assert found.fixed[-1] < 0 and found.floating[-1] == pytest.approx(found.fixed[-1], rel=0.1)


def test_a_study_keeps_its_curves_until_their_terms_change():
    study = Regimes(illustrative(), CONVENTIONS, RegimeTerms())
    built = study.curves
    assert study.asking(RegimeTerms(series=["basis 2Y"])).curves is built
    assert study.asking(RegimeTerms(construction="funding")).curves.recreated.all()
    assert study.asking(RegimeTerms(currency="MXN")).curves.instrument == "MXN-FTIIE"
