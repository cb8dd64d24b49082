"""The mechanism of marks, on a made-up surface whose answers are known in closed form."""

import numpy as np
import pytest

from models.errors import QuoteError
from models.marks import parse_cell
from models.quotes import Quote
from pricing.assembly import assemble
from pricing.curves import marks
from pricing.curves.checks import market_notes, repricing, surface_problems
from pricing.curves.recipes import fitted
from pricing.curves.surfaces import Surface
from pricing.terms import Payoff, Terms
from tests.pricing.markets import CHILE, market_from
from tests.pricing.risk.books import refitted, sample_market
from tests.support import INTERPOLATIONS


class Toy(Surface):
    """Survival to each year is exp(−level × D(1Y) / 1000); its one cell is the first level."""

    cells = count = 1

    def __init__(self, context, rule, quotes):
        self.name = quotes[0].instrument
        self.days = self.ends = context.today + 365 * np.arange(1, len(quotes) + 1)
        self.inputs = [Terms.ones(1).times(fitted(context, "USD-SOFR"), self.days[:1])]

    def fit(self, inputs, levels):
        if (levels <= 0).any():
            raise QuoteError("a level is too low", [])
        return np.append(-levels * inputs[0] / 1000, np.log(levels[0]))

    def slopes(self, inputs, levels, logs):
        by_level = np.vstack([-np.eye(2) * inputs[0] / 1000, [1 / levels[0], 0]])
        return np.append(-levels / 1000, 0)[:, None], by_level

    def repriced(self, inputs, levels, logs):
        return -logs[:-1] * 1000 / inputs[0]


@pytest.fixture
def _toy(monkeypatch):
    monkeypatch.setitem(marks.SURFACES, "credit", Toy)


def reading(market):
    """Two rows: survival to 18 months times the square of the cell, and one discount factor."""
    toy, one = market.context.surface("CDS-TOY"), Terms.ones(1)
    day = np.array([market.context.today + 547])
    square = Payoff(lambda cell, power: cell**power, ([toy.cell(one, one.row)],), (np.array([2]),))
    first = Terms(one.row, one.amount, payoff=square, case=one.row).times(toy.curve, day)
    second = one.times(fitted(market.context, "CLP-ICP"), day).on_rows(np.array([1]))
    return assemble([first, second], 2).on(market.grid)


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.usefixtures("_toy")
def test_values_and_risk_run_through_a_surface(interpolation):
    market = market_from("2025-06-24", f"{CHILE}CDS-TOY 1Y=800 2Y=900", interpolation=interpolation)
    evaluator, nodes = reading(market), market.nodes
    year = np.exp(market.log_discount("USD-SOFR", np.array([market.context.today + 365])))[0]
    level = 800 + 100 * 182 / 365
    assert evaluator.values(nodes)[0] == pytest.approx(800**2 * np.exp(-level * year / 1000))
    assert repricing(market, with_marks=True).repriced[-2:] == pytest.approx([800, 900])

    terms, amounts = evaluator.terms(nodes), evaluator.kernel.amounts
    ladder = market.by_pillar(evaluator.gradient(nodes, terms, amounts.toarray()[0]))
    assert ladder == pytest.approx(market.by_pillar(evaluator.jacobian(nodes, amounts))[0])
    for row in (3, len(ladder) - 2, len(ladder) - 1):
        move = np.eye(len(ladder))[row]
        step = 0.01 * move * np.nan_to_num(market.basis_points)
        up, down = (evaluator.values(market.at(market.levels + s).nodes)[0] for s in (step, -step))
        assert ladder[row] == pytest.approx((up - down) / 0.02, rel=1e-5)
        assert evaluator.along(nodes, terms, market.node_moves(move))[0] == pytest.approx(
            ladder[row]
        )


@pytest.mark.usefixtures("_toy")
def test_a_failed_fit_spoils_only_its_readers():
    market = market_from("2025-06-24", f"{CHILE}CDS-TOY 1Y=800 2Y=-1")
    evaluator = reading(market)
    assert np.isnan(evaluator.values(market.nodes)).tolist() == [True, False]
    (problem,) = surface_problems(market)
    assert evaluator.problems(market.nodes, evaluator.terms(market.nodes)) == {0: problem}


@pytest.mark.usefixtures("_toy")
def test_a_surface_without_its_curve_is_said_and_left_out():
    market = market_from("2025-06-24", "CLP-ICP 1Y=5\nCDS-TOY 1Y=800 2Y=900")
    assert "CDS-TOY cannot be built: The market has no USD-SOFR" in market_notes(market)[0]
    assert [bool(pillar.unused) for pillar in market.plan.pillars] == [False, True, True]


@pytest.mark.parametrize(
    ("typed", "standard"),
    [
        ("5y @ 4.50%", "5Y@4.5"),
        ("1y x 5y", "1Yx5Y"),
        ("1Yx5Y@50bp", "1Yx5Y@+50bp"),
        ("2y@atm", "2Y"),
        ("13x1@-0.5", "13x1@-0.5"),
        ("1Yx65x1", "1Yx65x1"),
        ("13x1", "13x1"),
        ("recovery", "RECOVERY"),
    ],
)
def test_a_marks_tenor_has_one_spelling(typed, standard):
    assert Quote(instrument="A", tenor=typed, quote=1).tenor == standard
    assert standard == "RECOVERY" or str(parse_cell(standard)) == standard


def test_scenarios_are_fitted_as_each_would_be_alone():
    market = sample_market()
    nodes = np.tile(market.nodes[:, None], 4)
    nodes[market.grid.slots["CLP-ICP"], 2:] *= 1.01
    nodes[len(market.fit.nodes) :, 3] *= -1
    for fitter in market.grid.fitters.values():
        alone = np.column_stack([fitter.read(column) for column in nodes.T])
        assert np.isnan(alone).all(axis=0).tolist() == [False, False, False, True]
        assert fitter.read(nodes) == pytest.approx(alone, rel=1e-9, nan_ok=True)


def test_a_new_recovery_lays_the_market_out_again():
    market = sample_market()
    rows = [quote.tenor == "RECOVERY" for quote in market.quotes.rows]
    spread, recovery = (
        refitted(market, np.arange(len(rows)) == rows.index(True) - back) for back in (1, 0)
    )
    assert spread.plan is market.plan
    assert recovery.context != market.context
