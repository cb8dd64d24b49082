"""Scenarios by full revaluation: move the quotes, fit the curves again, value every trade."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from models.base import look_up
from models.conventions import QUOTED_COLLATERAL, FxRule, MarkRule, SwapRule
from models.errors import InputError
from models.marks import RECOVERY
from models.scenarios import Scenario, Shock, one_shock
from models.volatility import VolatilityRule
from pricing.arrays import Floats
from pricing.context import priced_by
from pricing.curves.market import Market
from pricing.curves.pillars import Pillar
from pricing.risk.ladder import Risk

_SHORT_YEARS, _LONG_YEARS = 2.0, 10.0

# Told the share done so far. It may raise to stop the work.
Progress = Callable[[float], None]


def no_progress(share: float) -> None:
    """For work that nobody watches."""


@dataclass(frozen=True)
class Outcome:
    scenario: Scenario
    # Each trade's change in value; NaN where it is not counted, or if the scenario failed.
    by_trade: Floats
    change: float
    error: str = ""


def run_scenarios(
    risk: Risk, scenarios: Sequence[Scenario], progress: Progress = no_progress
) -> list[Outcome]:
    base, outcomes = values_at(risk, risk.market.nodes), []
    for done, scenario in enumerate(scenarios):
        progress(done / len(scenarios))
        try:
            nodes = shocked_nodes(risk.market, scenario)
            changes = values_at(risk, nodes) - base
            _require_values(risk, nodes, changes)
        except InputError as error:
            outcomes.append(Outcome(scenario, np.full(len(base), np.nan), np.nan, str(error)))
        else:
            outcomes.append(Outcome(scenario, changes, float(changes[risk.rows].sum())))
    return outcomes


def _require_values(risk: Risk, nodes: Floats, values: Floats) -> None:
    if len(lost := np.flatnonzero(np.isnan(values) & risk.rows)):
        evaluator = risk.valuation.book.evaluator
        raise evaluator.problems(nodes, evaluator.terms(nodes))[int(lost[0])]


def gamma(risk: Risk) -> float:
    """The change in DV01 when all rates rise by 1 bp."""
    up, down = run_scenarios(risk, [one_shock("Gamma", "rates", size) for size in (1, -1)])
    return up.change + down.change


def values_at(risk: Risk, nodes: Floats, npv: Floats | None = None) -> Floats:
    """Each counted trade's value in the risk's currency, on other values of the nodes."""
    book = risk.valuation.book
    npv = book.evaluator.values(nodes) if npv is None else npv
    values = np.full(len(npv), np.nan)
    for code, rows in book.currencies.items():
        if (rows := rows & risk.rows).any():
            values[rows] = npv[rows] * np.exp(risk.market.conversion(code, risk.currency) @ nodes)
    return values


def shocked_nodes(market: Market, scenario: Scenario) -> Floats:
    moves = np.zeros(len(market.levels))
    spots = np.zeros(market.grid.size)
    for shock in scenario.shocks:
        _check(market, shock)
        if shock.move == "fx":
            spots += _spot_moves(market, shock) * np.log1p(shock.size / 100)
        else:
            shares = [_share(market, pillar, shock) for pillar in market.plan.pillars]
            of_level = market.levels / 100 if shock.move == "vol" else 1.0
            moves += _sizes(market, shock) * shares * of_level
    levels = market.levels + np.where(moves == 0, 0, moves * market.basis_points)
    return market.at(levels).nodes + spots


def _check(market: Market, shock: Shock) -> None:
    conventions = market.context.conventions
    if shock.on and shock.move == "fx":
        look_up(conventions.pairs, shock.on, "currency pair", "on")
    elif shock.on and shock.move in ("quotes", "vol", "credit"):
        quoted = dict.fromkeys(market.context.surfaces)
        look_up({**conventions.rules, **quoted}, shock.on, "instrument", "on")
    elif shock.on:
        look_up(conventions.currencies, shock.on, "currency", "on")


def _spot_moves(market: Market, shock: Shock) -> Floats:
    """One pair rises, or the dollar does against every currency. Interest rates are held."""
    moves = np.zeros(market.grid.size)
    for name in market.context.spots:
        pair = market.context.conventions.pairs[name]
        dollar = (pair.first == QUOTED_COLLATERAL) - (pair.second == QUOTED_COLLATERAL)
        moves[market.grid.slots[name]] = name == shock.on if shock.on else dollar
    return moves


def _sizes(market: Market, shock: Shock) -> Floats:
    years = np.array([pillar.end - market.context.today for pillar in market.plan.pillars]) / 365.25
    long = shock.size if shock.long is None else shock.long
    return np.interp(years, [_SHORT_YEARS, _LONG_YEARS], [shock.size, long])


def _share(market: Market, pillar: Pillar, shock: Shock) -> float:
    """How many bp a quote's rate moves for each bp of the shock."""
    conventions, rule = market.context.conventions, pillar.rule
    if pillar.unused or pillar.is_spot or pillar.is_published:
        return 0.0
    if shock.move == "quotes":
        return pillar.quote.instrument == shock.on and pillar.quote.tenor != RECOVERY
    if isinstance(rule, MarkRule):
        moved = "vol" if isinstance(rule, VolatilityRule) else "credit"
        chosen = shock.on in ("", pillar.quote.instrument) and pillar.quote.tenor != RECOVERY
        return chosen and shock.move == moved

    def rate(currency: str) -> float:
        chosen = shock.on in ("", currency)
        if shock.move == "inflation":
            # Nominal rates are held, so real ones fall.
            return -float(chosen and conventions.currencies[currency].paid_in is not None)
        return float(chosen and shock.move == "rates")

    def basis(currency: str) -> float:
        indexed = conventions.currencies[currency].paid_in is not None
        return float(shock.move == "basis" and shock.on in ("", currency) and not indexed)

    if isinstance(rule, FxRule):
        # Forwards follow both currencies' rates, so that no basis opens up at the short end.
        built = str(priced_by(rule))
        anchor = rule.first if built == rule.second else rule.second
        return (rate(built) + basis(built) - rate(anchor)) * _unpublished(market, pillar)
    if not isinstance(rule, SwapRule):
        return rate(rule.currency)
    quoted, other = (conventions.leg_currency(leg) for leg in (rule.quoted, rule.other))
    if pillar.unit != "bp":
        return rate(quoted)
    if quoted == other:
        return 0.0
    return -basis(other) if quoted == QUOTED_COLLATERAL else basis(quoted)


def _unpublished(market: Market, forward: Pillar) -> float:
    """The share of a forward's life over which its unit can still move."""
    anchors = market.plan.pillars[len(market.quotes.rows) :]
    fixed = max((p.end for p in anchors if p.curve == forward.curve), default=forward.start)
    return (forward.end - fixed) / (forward.end - forward.start)
