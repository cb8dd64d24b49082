"""A trade on a pool: its legs and losses, and how it moves with spreads and correlation."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.credits import SPREAD_UNIT
from models.errors import InputError
from models.pools import MAX_SPREAD, Member
from models.structured_credit import LinkedSwap, Note, PoolSwap, PoolTrade
from models.trades import Trade
from pricing.arrays import Floats, sum_by
from pricing.credit.analysis import quoted_spread_dv01
from pricing.credit.baskets import cover_of
from pricing.credit.copula import loss_distribution
from pricing.credit.notes import issue_of
from pricing.credit.pool_model import Outlook, PoolModel
from pricing.credit.pools import Standing, correlation_at, tranche_loss
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.days import to_date
from pricing.linear.legs import PERCENT
from pricing.risk.ladder import Risk
from pricing.risk.scenarios import Progress, no_progress
from pricing.structuring.solving import priced
from pricing.valuation import Valuation, value_trades

CORRELATIONS = tuple(range(0, 101, 10))
NOTHING_AT_RISK = "No default to come can touch this trade"
_MOST_BANDS = 30
# The last band of a loss distribution takes in all that lies past this probability.
_SHOWN = 0.999


class PoolLegs(NamedTuple):
    """Today's values to the desk, the premium's with accrued."""

    protection: float
    premium: float
    # These three leave out what has accrued, and any upfront that was agreed.
    risky_pv01: float
    par_spread: float
    # As a share of the notional, at the usual settlement.
    upfront: float


class LossBands(NamedTuple):
    """The pool's loss by maturity as a share of it, or for a basket its number of defaults. Each
    band reaches up to its level, and the last has no end."""

    levels: Floats
    chances: Floats
    # The share of the trade that is written down at each level.
    written: Floats


class NameRisk(NamedTuple):
    """The names that share a curve or a stated spread. Shares and chances are fractions."""

    member: Member
    names: int
    share: float
    recovery: float
    default_chance: float
    spread_dv01: float
    # Of the heaviest of them, defaulting tomorrow.
    jump: float


@dataclass(frozen=True)
class PoolView:
    """A trade's pool on one market. With no model, no default to come can touch the trade."""

    trade: PoolTrade
    market: Market
    standing: Standing
    model: PoolModel | None

    @cached_property
    def outlook(self) -> Outlook:
        if self.model is None:
            raise InputError(NOTHING_AT_RISK)
        return self.model.outlook(inputs_of(self.model, self.market))

    @cached_property
    def expected(self) -> Floats:
        """The shares of the notional written down, then lost, by each of the model's days."""
        if self.model is None:
            return np.zeros((2, 1))
        return self.model.values(inputs_of(self.model, self.market)).reshape(2, -1)

    @property
    def pool_loss(self) -> float:
        """Expected by maturity, on top of what is lost already."""
        return float(self._losses @ self.outlook.defaults[:, -1]) if self.model else 0.0

    @property
    def pool_notional(self) -> float:
        return (
            self.trade.notional / ((self.trade.detachment or 100) - self.trade.attachment) / PERCENT
        )

    @property
    def subordination(self) -> float:
        return max(self.trade.attachment * PERCENT - self.standing.pool_loss, 0)

    @property
    def sizes(self) -> Floats:
        return np.array([member.weight for member in self.standing.alive.values()])

    @property
    def _losses(self) -> Floats:
        return self.sizes * self.outlook.severities

    def loss_bands(self) -> LossBands:
        """A tranche with base correlations is shown at that of its detachment."""
        trade, defaults = self.trade, self.outlook.defaults[:, -1]
        sizes = np.ones(len(defaults)) if trade.detachment is None else self._losses
        correlation = correlation_at(trade, trade.detachment or 0)
        levels, chances = loss_distribution(defaults, sizes, correlation)
        last = max(int(np.searchsorted(np.cumsum(chances), _SHOWN)), 1)
        if trade.detachment is None:
            last = max(last, trade.nth - len(trade.defaulted))
        width = -(-last // (_MOST_BANDS - 1))
        band = -(-np.minimum(np.arange(len(levels)), last) // width)
        chances = sum_by(band, chances, 0)
        levels = np.minimum(levels[1] * width * np.arange(len(chances)), levels[-1])
        if trade.detachment is None:
            levels += len(trade.defaulted)
            return LossBands(levels, chances, (levels >= trade.nth).astype(float))
        levels += self.standing.pool_loss
        return LossBands(levels, chances, tranche_loss(trade, levels))


def inputs_of(model: PoolModel, market: Market) -> Floats:
    return market.evaluate(list(model.sums), model.size)


def view_of(trade: PoolTrade, market: Market) -> PoolView:
    context = market.context
    if isinstance(trade, PoolSwap):
        cover = cover_of(context, trade)
        return PoolView(trade, market, cover.standing, cover.model)
    assert isinstance(trade, Note)
    issue = issue_of(context, trade)
    return PoolView(trade, market, issue.standing, issue.model(context))


def legs_of(trade: PoolSwap, market: Market) -> PoolLegs:
    running = priced(trade.but(upfront=0, upfront_date=None, rate=1), market)
    cover = cover_of(market.context, trade.but(upfront_date=None))
    annuity, accrued = float(running.slope[0]), float(running.accrued[0])
    protection, clean = float(running.npv[0]) - annuity, annuity - accrued
    curve = discount_curve(market.context, cover.currency, trade.collateral, trade.collateral_share)
    factor = float(np.exp(market.log_discount(curve, np.array([cover.settles]))[0]))
    upfront = (protection + annuity * trade.rate) / factor - accrued * trade.rate
    return PoolLegs(
        protection=protection,
        premium=annuity * trade.rate,
        risky_pv01=abs(clean),
        par_spread=-protection / (clean or np.nan),
        upfront=upfront / (trade.sign * trade.notional),
    )


def _change(valuation: Valuation, moved: Trade) -> float:
    return float(value_trades([moved], valuation.market).npv[0] - valuation.npv[0])


def spread_dv01(risk: Risk) -> float:
    """The change in one trade's value if every spread, quoted or stated, rises by 1 bp."""
    trade = risk.valuation.book.trades[0]
    assert isinstance(trade, PoolTrade | LinkedSwap)
    if trade.spread is not None:
        return _change(risk.valuation, trade.but(spread=_widened(trade.spread)))
    if isinstance(trade, PoolTrade) and trade.spreads:
        return _change(risk.valuation, trade.but(spreads=list(map(_widened, trade.spreads))))
    return quoted_spread_dv01(risk)


def _widened(spread: float) -> float:
    return min(spread + 1, MAX_SPREAD)


def correlation_01(valuation: Valuation) -> float:
    """The change in value per point of every correlation: up one, or from above 99% down one."""
    trade = valuation.book.trades[0]
    assert isinstance(trade, PoolTrade)
    if trade.size == 1:
        return 0.0
    levels = np.array(trade.base_correlations or [trade.correlation], dtype=float)
    way = 1 if levels.max() <= 99 else -1
    moved = np.maximum(levels + way, 0).tolist()
    changes = {"base_correlations": moved} if trade.base_points else {"correlation": moved[0]}
    return way * _change(valuation, trade.but(**changes))


def by_correlation(trade: PoolTrade, market: Market) -> Valuation:
    """The trade at each of `CORRELATIONS`, with one for the whole pool."""
    flat = {"base_points": (), "base_correlations": ()} if trade.base_points else {}
    return value_trades([trade.but(correlation=level, **flat) for level in CORRELATIONS], market)


def by_name(risk: Risk, progress: Progress = no_progress) -> list[NameRisk]:
    valuation, trade = risk.valuation, risk.valuation.book.trades[0]
    assert isinstance(trade, PoolTrade)
    view = view_of(trade, risk.market)
    alive, (defaults, severities) = view.standing.alive, view.outlook
    places, sizes, tomorrow = list(alive), view.sizes, to_date(risk.market.context.today + 1)
    groups: dict[tuple[str, float | None], list[int]] = defaultdict(list)
    for row, member in enumerate(alive.values()):
        groups[member.name, member.spread].append(row)
    settles, found = max(tomorrow, to_date(valuation.book.facts.start[0])), list[NameRisk]()
    for (name, spread), rows in groups.items():
        progress(len(found) / len(groups))
        heaviest = max(rows, key=lambda row: sizes[row])
        after = trade.with_default(places[heaviest], (1 - severities[heaviest]) / PERCENT, settles)
        dv01 = risk.by_surface.get((name, SPREAD_UNIT), 0.0)
        if spread is not None:
            dv01 = _change(valuation, _one_widened(trade, name, spread))
        found.append(
            NameRisk(
                member=alive[places[heaviest]],
                names=len(rows),
                share=float(sizes[rows].sum()),
                recovery=1 - float(np.average(severities[rows], weights=sizes[rows])),
                default_chance=float(np.average(defaults[rows, -1], weights=sizes[rows])),
                spread_dv01=dv01,
                jump=float(priced(after, risk.market).npv[0] - valuation.npv[0]),
            )
        )
    return found


def _one_widened(trade: PoolTrade, name: str, spread: float) -> PoolTrade:
    members = trade.members
    listed = members[:: len(members) // trade.listed]
    chosen = ((each.name, each.spread) == (name, spread) for each in listed)
    spreads = [_widened(spread) if its else m.spread for m, its in zip(listed, chosen, strict=True)]
    return trade.but(spread=None, spreads=spreads)
