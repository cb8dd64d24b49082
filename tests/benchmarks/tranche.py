"""A 100-name tranche as its ticket prices it. QuantLib's Python package has no copula engine."""

import numpy as np
from scipy.special import ndtri

from models.products import make_trade
from pricing.credit.pool_analysis import view_of
from pricing.curves.market import build_market
from pricing.risk.ladder import risk_of
from pricing.valuation import value_trades
from storage.samples import ILLUSTRATIVE
from tests.benchmarks.comparison import Comparison
from tests.benchmarks.timing import timed
from tests.support import CONVENTIONS

TERMS = {"product": "tranche", "side": "sell", "notional": 1e7, "rate": 500, "end": "5Y"}
TERMS |= {"attachment": 3, "detachment": 7}
SPREADS = np.linspace(30, 230, 100).tolist()
POOLS = {
    "tranche": ("100 names, each on its own spread", {"spreads": SPREADS}),
    "tranche_unequal": (
        "100 names of unequal spread, size and recovery",
        {
            "spreads": SPREADS,
            "weights": np.linspace(1, 3, 100).tolist(),
            "recoveries": [25, 40, 35, 30] * 25,
        },
    ),
}
# In seconds: a keystroke's worth.
TARGET = 0.1


def compare(quick):
    market = build_market(ILLUSTRATIVE.quotes(CONVENTIONS)[-1], CONVENTIONS)
    return [_one(key, *pool, market, 3 if quick else 15) for key, pool in POOLS.items()]


def _one(key, title, pool, market, repeats):
    def typed(run):
        """From the terms, with nothing remembered."""
        trade = make_trade(TERMS | pool | {"correlation": 30 + run})
        return risk_of(value_trades([trade], market))

    seconds, risk = timed(typed, repeats)
    gap = _gap_to_simulation(view_of(risk.valuation.book.trades[0], market))
    assert abs(gap) < 4
    note = f"Its expected loss is {abs(gap):.1f} standard errors from a simulation's"
    return Comparison(key, f"Value and risk of a tranche: {title}", None, seconds, TARGET, note)


def _gap_to_simulation(view, paths=50_000):
    (defaults, severities), share = view.outlook, view.trade.correlation / 100
    random = np.random.default_rng(1)
    assets = share**0.5 * random.standard_normal((paths, 1))
    assets = assets + (1 - share) ** 0.5 * random.standard_normal((paths, 100))
    pool_loss = (assets < ndtri(defaults[:, -1])) @ (view.sizes * severities)
    draws = np.clip((pool_loss - 0.03) / 0.04, 0, 1)
    return (view.expected[1, -1] - draws.mean()) / (draws.std() / paths**0.5)
