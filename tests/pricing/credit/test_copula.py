from itertools import pairwise, product

import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.special import ndtr, ndtri
from scipy.stats import binom, norm

from pricing.credit.copula import capped_slopes, expected_capped, lattice, loss_distribution
from pricing.credit.layers import NthLayer
from tests.outside import agrees

CORRELATIONS = [0, 0.01, 0.3, 0.9, 0.999, 0.999999, 1]
CHANCES = np.array([0.02, 0.0203, 0.07, 0.15, 0.4])
LOSSES = np.array([0.06, 0.12, 0.09, 0.15, 0.03])


def over_the_factor(given, chances, correlation):
    """By adaptive quadrature, told where each name turns."""
    barriers, loading, own = ndtri(chances), np.sqrt(correlation), np.sqrt(1 - correlation)
    turns = np.unique(barriers)[:, None] + own * np.array([-6, 0, 6])
    points = np.clip(turns.ravel() / max(loading, 1e-9), -7.9, 7.9)

    def integrand(factor):
        return given(ndtr((barriers - loading * factor) / own)) * np.exp(-(factor**2) / 2)

    found, _ = quad_vec(integrand, -8, 8, epsabs=1e-10, points=points)
    return found / np.sqrt(2 * np.pi)


@pytest.mark.parametrize("correlation", CORRELATIONS[:-1])
def test_unequal_names_agree_with_every_outcome_counted(correlation):
    outcomes, caps = np.array(list(product([0, 1], repeat=5))), [0.05, 0.15, 0.31]
    capped = np.minimum((outcomes @ LOSSES)[:, None], caps)
    exact = over_the_factor(
        lambda p: np.where(outcomes, p, 1 - p).prod(axis=1) @ capped, CHANCES, correlation
    )
    ours = [expected_capped(CHANCES[:, None], LOSSES, cap, correlation)[0] for cap in caps]
    name = f"Capped loss of five unequal names at correlation {correlation:g}, share of the pool"
    agrees(name, ours, exact, 1e-7, "Enumeration with SciPy's adaptive quadrature")


@pytest.mark.parametrize("correlation", [0.3, 0.99])
def test_equal_names_have_a_mixed_binomial_distribution(correlation):
    counts = np.arange(101)
    exact = over_the_factor(
        lambda p: binom.pmf(counts, 100, np.clip(p[0], 1e-200, 1)), np.array([0.05]), correlation
    )
    levels, chances = loss_distribution(np.full(100, 0.05), np.full(100, 0.006), correlation)
    assert levels == pytest.approx(0.006 * counts)
    name = f"Loss distribution of 100 equal names at correlation {correlation:g}"
    agrees(name, chances, exact, 1e-5, "SciPy's binomial with adaptive quadrature")


@pytest.mark.parametrize("correlation", CORRELATIONS)
def test_a_distribution_keeps_the_pools_mean_and_the_tranches(correlation):
    levels, chances = loss_distribution(CHANCES, LOSSES, correlation)
    assert chances.sum() == pytest.approx(1, abs=1e-7)
    assert chances @ levels == pytest.approx(CHANCES @ LOSSES, abs=1e-7)
    (capped,) = expected_capped(CHANCES[:, None], LOSSES, 0.2, correlation)
    assert chances @ np.minimum(levels, 0.2) == pytest.approx(capped, abs=1e-7)


def test_correlation_moves_loss_from_the_equity_up():
    equity = [expected_capped(CHANCES[:, None], LOSSES, 0.1, each)[0] for each in CORRELATIONS]
    assert all(later <= earlier + 1e-12 for earlier, later in pairwise(equity))
    assert equity[-2] == pytest.approx(equity[-1], abs=1e-6)


def test_losses_with_no_common_unit_stay_close_to_a_simulation():
    random = np.random.default_rng(5)
    chances, losses = random.uniform(0.02, 0.2, 40), random.uniform(0.005, 0.025, 40)
    assert not lattice(losses, 0.07).is_exact
    assets = 0.3**0.5 * random.standard_normal((100_000, 1))
    assets = assets + 0.7**0.5 * random.standard_normal((100_000, 40))
    draws = np.minimum((assets < norm.ppf(chances)) @ losses, 0.07)
    (ours,) = expected_capped(chances[:, None], losses, 0.07, 0.3)
    assert abs(ours - draws.mean()) < 3 * draws.std() / np.sqrt(len(draws))


def test_a_recovery_off_a_round_figure_makes_no_jump():
    chances, losses = np.full((100, 1), 0.08), np.full(100, 0.006)
    nudged = losses * np.repeat([1, 1 + 1e-6], 50)
    values = [expected_capped(chances, each, 0.07, 0.3)[0] for each in (losses, nudged)]
    assert 0 < values[1] - values[0] < 1e-7


@pytest.mark.parametrize("correlation", [0, 0.4, 0.99, 1])
def test_slopes_match_bumps(correlation):
    chances, one = CHANCES[:, None], np.eye(5)
    slopes = capped_slopes(chances, LOSSES, 0.2, correlation, with_losses=True)

    def slope(by_chance, by_loss):
        up, down = (
            expected_capped(
                chances + way * by_chance[:, None], LOSSES + way * by_loss, 0.2, correlation
            )
            for way in (1e-6, -1e-6)
        )
        return (up - down)[0] / 2e-6

    assert slopes.by_default[:, 0] == pytest.approx([slope(e, 0 * e) for e in one], abs=1e-6)
    assert slopes.by_loss[:, 0] == pytest.approx([slope(0 * e, e) for e in one], abs=1e-6)


@pytest.mark.parametrize(("nth", "correlation"), [(1, 0.0), (1, 0.9), (2, 0.5)])
def test_the_nth_default_costs_the_loss_of_the_name_that_it_is(nth, correlation):
    hazards, losses = np.array([0.02, 0.05, 0.06, 0.1]), np.array([0.9, 0.2, 0.6, 0.4])
    random = np.random.default_rng(7)
    assets = correlation**0.5 * random.standard_normal((300_000, 1))
    assets = assets + (1 - correlation) ** 0.5 * random.standard_normal((300_000, 4))
    times = -np.log(ndtr(-assets)) / hazards
    which = np.argsort(times, axis=1)[:, nth - 1]
    draws = losses[which] * (times[np.arange(len(times)), which] <= 5)
    chances = -np.expm1(-np.outer(hazards, np.arange(21) / 4))
    ours = NthLayer(nth, correlation).expected(chances, losses)[1, -1]
    assert abs(ours - draws.mean()) < 3 * draws.std() / np.sqrt(len(draws))
