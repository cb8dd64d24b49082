"""The quoted instruments that offset a ladder."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from models.conventions import FxRule, SwapRule
from models.errors import InputError
from models.quotes import QuoteKey
from models.trades import Trade
from pricing.arrays import Floats
from pricing.booking import with_contract_fx
from pricing.curves.market import Market
from pricing.curves.pillars import Pillar, quoted_trade
from pricing.risk.ladder import Risk
from pricing.valuation import value_trades

# Quotes of one curve are taken to have the correlation (shorter / longer) ** this.
_DECAY = 0.05
# A hedge that carries less than this share of the largest risk is rounding error.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Hedge:
    pillars: list[Pillar]
    trades: list[Trade]
    # What each hedge adds to its own bucket, and what is left by pillar after all of them.
    offsets: Floats
    residual: Floats


def can_hedge(market: Market, pillar: Pillar) -> bool:
    settles_today = pillar.is_spot and pillar.end <= market.context.today
    dealt = isinstance(pillar.rule, SwapRule | FxRule)
    return dealt and not (pillar.unused or pillar.is_published or settles_today)


def hedge(risk: Risk, chosen: Collection[QuoteKey] | None = None) -> Hedge:
    """With every instrument, the hedge flattens the ladder and the FX delta. With a few chosen
    ones it leaves the least variance, given that nearby tenors move together."""
    market, pillars = risk.market, risk.market.plan.pillars
    usable = [row for row, pillar in enumerate(pillars) if can_hedge(market, pillar)]
    for key in set(chosen or ()) - {pillars[row].quote.key for row in usable}:
        raise InputError(f"{' '.join(key)} is not a quote that can be dealt as a hedge")
    rows = [row for row in usable if chosen is None or pillars[row].quote.key in chosen]
    at_market = [quoted_trade(pillars[row], _dealing_rate(market, row)) for row in rows]
    units = value_trades(with_contract_fx(value_trades(at_market, market)), market)
    evaluator, rates = units.book.evaluator, units.rates_to(risk.currency)
    by_node = evaluator.jacobian(market.nodes, evaluator.kernel.amounts)
    ladders = market.by_pillar(by_node).T * np.nan_to_num(rates)

    targets = [row for row in usable if row in rows or not pillars[row].is_spot]
    weigh = np.eye(len(targets)) if chosen is None else _root_correlation(market, targets)
    system = weigh @ ladders[targets]
    size = np.linalg.norm(system, axis=0)
    size[size < _NEGLIGIBLE**2] = np.inf
    carried = np.linalg.lstsq(system / size, -weigh @ risk.by_pillar[targets], rcond=1e-12)[0]
    notionals = carried / size
    notionals[np.abs(carried) <= _NEGLIGIBLE * np.abs(risk.by_pillar).max()] = 0
    dealt = np.flatnonzero(notionals)
    return Hedge(
        pillars=[pillars[rows[i]] for i in dealt],
        trades=[_sized(units.book.trades[i], notionals[i]) for i in dealt.tolist()],
        offsets=(ladders[rows, np.arange(len(rows))] * notionals)[dealt],
        residual=risk.by_pillar + ladders @ notionals,
    )


def _dealing_rate(market: Market, row: int) -> float:
    pillar, level = market.plan.pillars[row], float(market.levels[row])
    if isinstance(pillar.rule, FxRule) and pillar.unit == "points":
        return float(
            market.forwards(pillar.rule.first, pillar.rule.second, np.array([pillar.end]))[0]
        )
    return level


def _sized(unit: Trade, notional: float) -> Trade:
    other_side = {"receive": "pay", "buy": "sell"}[unit.side]
    return unit.but(notional=abs(notional), side=unit.side if notional > 0 else other_side)


def _root_correlation(market: Market, rows: list[int]) -> Floats:
    pillars = [market.plan.pillars[row] for row in rows]
    times = np.log([max(pillar.node - market.context.today, 1) for pillar in pillars])
    curves = np.array([pillar.curve for pillar in pillars])
    correlation = np.exp(-_DECAY * np.abs(times[:, None] - times)) * (curves[:, None] == curves)
    return np.linalg.cholesky(correlation).T
