"""The thesis's statistics, models fitted to simulated series, and real histories."""

from datetime import date

import numpy as np
import pytest
from scipy import optimize, signal, stats

from models.errors import InputError
from models.studies import RegimeTerms
from pricing.studies import arima
from pricing.studies.arima import Arima, Coefficient, fit_arima, kpss, lowest, select_arima
from pricing.studies.eras import (
    compare_levels,
    correlations,
    levene,
    paired_test,
    variance_interval,
    variance_ratio,
)
from pricing.studies.history import QuoteHistory
from pricing.studies.regimes import Regimes
from pricing.studies.series import Series
from pricing.studies.volatility import compare_volatility, ewma, garch, rolling
from tests.outside import agrees
from tests.pricing.studies.histories import chilean, sp500, treasuries
from tests.support import CONVENTIONS, csv_rows, shared
from ui.reports.studies.regimes import PARTS, regime_page, regime_pages
from ui.reports.table import named_values

THESIS = "Valdovinos (2020)"
# The sizes of its two samples, which it does not print, as they best fit its tables.
BEFORE, AFTER = 1326, 525


def series(values, unit="", relative=False):
    return Series("x", np.arange(len(values)), np.asarray(values, dtype=float), unit, relative)


def table(name):
    return csv_rows(shared(f"methods/tables/collateral_{name}.csv"))


def noise(seed, count):
    return np.random.default_rng(seed).standard_normal(count)


def test_changes_in_the_mean():
    def change(before, after):
        return compare_levels(series(before + np.array([-1, 1])), series([after] * 2)).change

    total, first, second = np.array([[53.840, 63.151], [14.656, 24.783], [12.046, 9.662]])
    found = [change(*means) for means in (total, first, second)]
    agrees(
        "CO-13 change in the mean basis and two parts, %",
        found,
        [17.29, 69.09, -19.79],
        0.01,
        THESIS,
    )
    third = change(*(total - first - second))
    agrees("CO-14 change in the third part, %", third, 5.78, 0.005, THESIS, "6.36")


def test_mann_whitney_from_the_thesis_s_counts():
    def z(u):
        # Each later value lies above just so many of the earlier ones.
        above = u // AFTER + (np.arange(AFTER) < u % AFTER)
        found = compare_levels(
            series(np.arange(BEFORE)), series(above - np.linspace(0.1, 0.9, AFTER))
        )
        assert found.u == u
        return found.mann_whitney.statistic

    rows = table("mann_whitney")
    found, printed = [z(int(r["u"])) for r in rows], [float(r["printed_z"]) for r in rows]
    agrees("CO-15 Mann-Whitney Z of seven series", found[:7], printed[:7], 0.05, THESIS)
    slip = "-5.226, -5.534, -5.724"
    agrees(
        "CO-16 Mann-Whitney Z of the basis", found[7:], [-9.04, -7.88, -6.73], 0.005, THESIS, slip
    )


def test_the_tests_agree_with_scipy_on_samples_with_ties():
    first, second = noise(1, 80).round(1), (0.3 + 2 * noise(2, 50)).round(1)
    found, gaps = compare_levels(series(first), series(second)), first[:50] - second
    ranks = stats.mannwhitneyu(first, second, use_continuity=False, method="asymptotic")
    matched, whole = stats.ttest_rel(first[:50], second), paired_test(series(gaps))
    ours = [found.mann_whitney.p, found.welch.p, whole.test.p, whole.low, whole.high]
    welch = stats.ttest_ind(first, second, equal_var=False)
    theirs = [ranks.pvalue, welch.pvalue, matched.pvalue, *matched.confidence_interval()]
    agrees("Mann-Whitney, Welch and paired t", ours, theirs, 1e-12, "scipy")


def test_the_lowest_aic():
    def chosen(era, tenor):
        rows = [row for row in table("aic") if row["regime"] == era]
        orders = [tuple(int(row[key]) for key in "pdq") for row in rows]
        scores = [float(row[f"aic_{tenor}y"]) for row in rows]
        models = [
            Arima(order, BEFORE, order[0] + order[2] + 1 - score / 2)
            for order, score in zip(orders, scores, strict=True)
        ]
        assert [model.score("aic") for model in models] == scores
        return lowest([Arima((3, 1, 3), BEFORE, np.nan), *models], "aic").order

    found = [chosen("before", t) for t in (2, 5, 10, 15)] + [chosen("after", t) for t in (2, 5, 15)]
    agrees("CO-17 ARIMA orders by AIC", found, [(1, 1, 0)] * 4 + [(0, 1, 1)] * 3, 0, THESIS)
    agrees("CO-18 ARIMA order at 10Y after", chosen("after", 10), (1, 1, 0), 0, THESIS, "(0,1,1)")


def test_intervals_and_implied_deviations():
    printed = {
        Coefficient(0.1551, 0.0266): (0.103, 0.207),
        Coefficient(0.1755, 0.0437): (0.089, 0.261),
        Coefficient(0.1697, 0.023): (0.125, 0.215),
        Coefficient(0.1694, 0.023): (0.1243, 0.214),
    }
    found = [each.interval for each in printed]
    agrees("CO-19 coefficient intervals", found, list(printed.values()), 0.001, THESIS)
    first, second = (
        Arima((1, 1, 0), BEFORE, 0.0, variance, {"ar1": each})
        for variance, each in zip((1.896e-7, 1.9e-7), list(printed)[2:], strict=True)
    )
    deviations = [100 * first.deviation, 100 * second.deviation]
    agrees("CO-24 AR(1) deviations, %", deviations, [0.0442, 0.0442], 5e-5, THESIS)
    assert first.matches(second)
    assert not first.matches(Arima((1, 1, 0), BEFORE, 0.0, 1.0, {"ar1": Coefficient(0.3, 0.2)}))


def test_levene_s_p_from_the_thesis_s_statistics():
    first, second = noise(3, BEFORE), noise(4, AFTER)

    def p(statistic):
        level = np.abs(first - first.mean()).mean() / np.abs(second - second.mean()).mean()
        gap = lambda scale: levene(first, scale * second).statistic - statistic  # noqa: E731
        return levene(first, optimize.brentq(gap, level, 2) * second).p

    found = [p(w) for w in (0.132, 3.476, 1.297, 19.151, 24.646, 23.978)]
    agrees("CO-20 Levene p-values", found, [0.72, 0.06, 0.26, 0, 0, 0], 0.01, THESIS)
    agrees("CO-21 Levene p-values", [p(1.627), p(7.204)], [0.202, 0.007], 5e-4, THESIS, "0.22, 0")
    # Ranks do not notice how far out the extremes lie.
    assert levene(first, second, True) == pytest.approx(levene(first**3, second**3, True), rel=0.01)


def test_variance_intervals_and_ratios():
    rows = table("variance_intervals")
    variances = [float(row["variance_e7"]) for row in rows]
    found = list(map(variance_interval, variances, [BEFORE] * 4 + [AFTER] * 4))
    printed = [[float(row[f"printed_{end}_e7"]) for end in ("low", "high")] for row in rows]
    agrees("CO-22 variance intervals, 1e-7", found, printed, 0.015, THESIS)
    tests = [variance_ratio(variances[n], BEFORE, variances[n + 4], AFTER) for n in range(4)]
    name, expected = "CO-23 F tests of the eras' variances, p", [0.22, 0.019, 0.16, 0.20]
    agrees(name, [test.p for test in tests], expected, 0.005, THESIS, "all four differ")
    assert [test.rejects for test in tests] == [False, True, False, False]


def test_kpss_follows_its_formula():
    values = noise(5, 400).cumsum()
    centred, lags = values - values.mean(), 4
    weights = [(1 + (j > 0)) * (1 - j / (lags + 1)) for j in range(lags + 1)]
    variance = sum(w * centred[j:] @ centred[: 400 - j] for j, w in enumerate(weights)) / 400
    assert kpss(values) == pytest.approx((centred.cumsum() ** 2).sum() / 400**2 / variance)


def test_arima_recovers_simulated_models():
    levels = signal.lfilter([1], [1, -0.5], 4 * noise(6, 500)).cumsum()
    found = select_arima(levels, "bic")
    assert found.best.order == (1, 1, 0) and len(found.tried) == 16
    assert found.best.coefficients["ar1"].holds(Coefficient(0.5, 0))
    assert found.best.coefficients["ar1"].error == pytest.approx((0.75 / 500) ** 0.5, rel=0.15)
    # White noise, which has a closed form, is on the same scale as the fitted models.
    gain = found.best.likelihood - found.tried[0].likelihood
    assert gain == pytest.approx(
        -499 / 2 * np.log(found.best.variance / found.tried[0].variance), abs=0.5
    )
    model = fit_arima(300 + signal.lfilter([1, 0.4], [1, -0.6], 2 * noise(7, 3000)), (1, 0, 1))
    fitted = [*(model.coefficients[key].value for key in ("ar1", "ma1", "mean")), model.variance]
    agrees("ARMA(1,1) recovered", fitted, [0.6, 0.4, 300, 4], [0.05, 0.05, 0.4, 0.3], "Simulation")


def simulated(omega, alpha, beta, count):
    variance, changes = 25.0, []
    for draw in noise(8, count).tolist():
        changes.append(draw * variance**0.5)
        variance = omega + alpha * changes[-1] ** 2 + beta * variance
    return np.array(changes)


def test_garch_and_ewma_recover_simulated_parameters():
    changes = simulated(1.25, 0.1, 0.85, 8000)
    fit = garch(changes)
    omega, alpha, beta = fit.parameters.values()
    within = [0.45, 0.02, 0.03]
    agrees("GARCH(1,1) recovered", [omega, alpha, beta], [1.25, 0.1, 0.85], within, "Simulation")
    assert fit.path[1:] ** 2 == pytest.approx(
        omega + alpha * changes[:-1] ** 2 + beta * fit.path[:-1] ** 2
    )
    changes = simulated(0, 0.04, 0.96, 1500)
    agrees("EWMA decay recovered", ewma(changes).parameters["lambda"], 0.96, 0.015, "Simulation")
    assert np.isnan(rolling(changes)[:29]).all()
    assert rolling(changes)[29] == pytest.approx(changes[:30].std(ddof=1))


def imported(values, **terms):
    return Regimes(QuoteHistory.of({}), CONVENTIONS, RegimeTerms.of(terms), imported=values)


def daily(values):
    return {date.fromordinal(738_000 + n): float(value) for n, value in enumerate(values)}


def test_fits_that_do_not_converge_say_so(monkeypatch):
    monkeypatch.setattr(arima, "_ITERATIONS", 1)
    monkeypatch.setattr(arima, "MAX_ORDER", 1)
    study = imported({"x": daily(signal.lfilter([1, 0.8], [1, -0.7], noise(9, 200)))})
    page = regime_page(study, "arima")
    assert "Did not converge" in page.table.notes[0]
    assert all(row["aic"] for row in page.table.records() if row["chosen"])
    pegged = imported({"x": daily(np.r_[np.ones(100), noise(9, 100).cumsum()])})
    notes = regime_page(pegged, "volatility").table.notes
    assert "Before: the GARCH fit did not converge, and is left out" in notes


@pytest.mark.parametrize("values", [np.ones(90), np.arange(90), [1, 2] * 45, [1, 2, 3], [5]])
def test_a_degenerate_series_gives_a_page_or_a_reason(values, monkeypatch):
    monkeypatch.setattr(arima, "MAX_ORDER", 1)
    pages, refused = regime_pages(imported({"x": daily(values), "y": daily(values)}), list(PARTS))
    assert "curves" in refused and ("levels" in pages) == (len(values) > 20)
    assert not any("nan" in text for page in pages.values() for text in page.findings)


def test_changes_skip_gaps_and_the_step_between_eras():
    days = np.r_[np.arange(40), np.arange(60, 140)]
    values = 0.01 * noise(10, 120).cumsum() + 5 * (days >= 60) + 9 * (days >= 100)
    found = compare_volatility(Series("x", days, values, "%"), 100)
    assert (len(found.before.changes), len(found.after.changes)) == (78, 39)
    assert max(found.before.measures + found.after.measures) < 1.5
    assert found.verdict == "inconclusive"
    with pytest.raises(InputError, match="not above zero"):
        _ = series([1, -1], relative=True).changes


def test_the_real_chilean_history_either_side_of_the_collateral_agreement():
    history = chilean()
    sample = (history.days >= 15_344) & (history.days <= 18_179)
    terms = RegimeTerms.of({"split": "2017-08-01", "series": ["CLP-ICP 5Y", "plain 5Y"]})
    study = Regimes(history.on(sample), CONVENTIONS, terms)
    level = named_values(regime_page(study, "levels").table)
    # The central bank's series is not the thesis's, and has more days.
    means = [level["mean_before"], level["mean_after"]]
    agrees("Mean 5Y peso swap rate, 2012-17 and 2017-19, %", means, [4.354, 3.465], 0.1, THESIS)
    assert level["mann_whitney_p"] < 1e-9
    assert min(correlations(study.main, study.others[0], study.split)) > 0.99
    pages, refused = regime_pages(study, ["volatility", "curves", "variance"])
    assert set(pages) == {"volatility", "curves"} and "no currency basis" in refused["variance"]


def test_treasury_yields_and_the_sp500():
    closes = sp500()
    # The 30-year bond was not quoted from February 2002 to February 2006.
    study = imported(
        {**treasuries(), "Close": closes}, split="2008-09-15", series=["30 yr", "Close"]
    )
    bond, index = study.main, study.others[0]
    assert (bond.relative, index.relative) == (False, True)
    assert len(bond.changes) == len(bond) - 2
    assert correlations(bond, index, study.split)[3] > 0.2
    found = compare_volatility(index, study.split)
    assert 0.95 < found.after.garch.persistence < 1 and 0.88 < found.after.ewma.persistence < 0.96
    assert found.after.measures[0] > found.before.measures[0]
    assert kpss(index.scaled) > arima.KPSS_LIMIT > kpss(np.diff(index.scaled))
    assert fit_arima(index.scaled, (1, 1, 0)).coefficients["ar1"].interval[1] < 0
