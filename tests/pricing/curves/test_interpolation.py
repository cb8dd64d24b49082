import numpy as np
import pytest
import QuantLib as ql

from pricing.curves.views import break_even_inflation, curve_points, forward_par_rates
from tests.pricing.markets import RATES, flat_market, par, world
from tests.pricing.peer import ql_date
from tests.support import INTERPOLATIONS, days, swap


@pytest.mark.parametrize("method", INTERPOLATIONS)
def test_factors_between_nodes(method):
    market = world(interpolation=method)
    nodes = np.append(market.context.today, market.grid.days["CLP-ICP"])
    factors, between = np.exp(market.log_discount("CLP-ICP", nodes)), np.arange(*nodes[[0, -1]], 37)
    if method == "linear-df":
        expected = np.interp(between, nodes, factors)
    else:
        kind = ql.DiscountCurve if method == "log-linear" else ql.NaturalLogCubicDiscountCurve
        curve = kind([ql_date(day) for day in nodes], factors.tolist(), ql.Actual360())
        expected = [curve.discount(ql_date(day)) for day in between]
    assert np.exp(market.log_discount("CLP-ICP", between)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("method", INTERPOLATIONS)
def test_the_last_forward_is_held_and_the_curve_says_so(method):
    market = world(interpolation=method)
    points = curve_points(market, "CLP-ICP", market.grid.days["CLP-ICP"][-1] + np.array([1, 9_000]))
    assert points.forward[0] == pytest.approx(points.forward[1], abs=1e-8)
    assert 5.3 < points.forward[0] < 6
    assert "extrapolated" in points.notes[0]


def test_zero_forward_and_break_even_rates_of_flat_curves():
    market, when = flat_market("2025-06-24"), days("2025-06-24", "2026-06-24", "2035-01-01")
    points = curve_points(market, "CLP-ICP", when)
    assert points.df[0] == 1
    assert points.zero == pytest.approx(100 * np.expm1(RATES["CLP-ICP"]))
    assert points.forward == pytest.approx(36_000 * np.expm1(RATES["CLP-ICP"] / 360))
    inflation = 100 * np.expm1((RATES["CLP@USD"] - RATES["CLF@USD"]) * 365 / 360)
    assert break_even_inflation(market, when[1:]) == pytest.approx(inflation)


def test_the_matrix_of_forward_par_rates_is_by_start_then_tenor():
    rates, notes = forward_par_rates(world(), "CLP-ICP", ["0D", "1Y", "8Y"], ["2Y", "5Y"])
    assert rates[0] == pytest.approx([4.8, 5])
    assert rates[1, 1] == pytest.approx(par(swap("CLP-ICP", "5Y", start="1Y"), world()))
    assert any("extrapolated" in note for note in notes)
