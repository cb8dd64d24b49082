"""Short ways to run a simulation, and to look at its paths."""

import numpy as np

from models.counterparties import Assumptions, Counterparty
from pricing.counterparty.exposures import exposure_of
from pricing.counterparty.planning import Study
from storage.counterparties import load_add_ons
from tests.pricing.markets import world


def study(market=None, history=None, runner=map, **assumed):
    assumed = {"paths": 1_000, "rate_vol": 100, "fx_vol": 12} | assumed
    return Study(market or world(), Assumptions.of(assumed), load_add_ons(), history or {}, runner)


def client(**terms):
    return Counterparty.of({"name": "Client", "spread": 200} | terms)


def exposed(trades, party=None, days=None, gross=False, **assumed):
    return exposure_of(party or client(), trades, study(**assumed), gross, days)


def correlations(text):
    """Such as `CLP USD 0.3, CLP USDCLP 0.2`."""
    keys = ("first", "second", "value")
    return [dict(zip(keys, each.split(), strict=True)) for each in text.split(",")]


def discounted_paths(found, pairs=1_000):
    """The netted value at each point, discounted along the path: points by two by pairs."""
    simulation = found.run.plan.simulation
    states = simulation.diffusion.draw(np.random.default_rng(3), pairs)
    parts = [block.values(states)[:, : simulation.rows].sum(axis=1) for block in simulation.blocks]
    return (np.concatenate(parts) * simulation.discount[:, None]).reshape(-1, 2, pairs)


def mean_and_error(paths, pairs=None):
    """At each point; the error is for that many pairs, if they are not those given."""
    means = paths.mean(axis=1)
    return means.mean(axis=1), means.std(axis=1, ddof=1) / np.sqrt(pairs or means.shape[1])
