"""Greeks of any trades that hold options, by valuing them again through the kernel.

Time passes for the options alone: forwards, discounting and volatilities stay as they are. So a
plain swap has no theta, and its carry is among the risk measures."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from models.errors import InputError
from models.marks import parse_cell
from models.scenarios import one_shock
from models.swaptions import FxOption
from models.trades import Trade
from models.volatility import VolatilityRule
from pricing.arrays import Floats, Ints
from pricing.book import Book
from pricing.compiling import batches, compile_trades
from pricing.curves.market import Market
from pricing.curves.recipes import names_in
from pricing.kernel import Evaluator
from pricing.risk.ladder import parallel_move
from pricing.risk.scenarios import Progress, no_progress, shocked_nodes
from pricing.valuation import Valuation

Measure = Literal["value", "delta", "gamma", "vega", "theta"]
# A volatility is moved by this much of its unit, and a spot rate by this many %.
_VOL_STEP, _SPOT_STEP = 0.01, 0.05
_RATE_MOVES, _SPOT_MOVES = np.linspace(-200, 200, 9), np.linspace(-10, 10, 9)
_TIMES = 6


def _vega_units(book: Book) -> NDArray[Any]:
    """For each trade, the unit of the volatility that it still depends on; empty if on none."""
    kernel, rules = book.evaluator.kernel, book.context.conventions.vols
    units, curved = np.full(len(book.trades), "", dtype=object), np.zeros(kernel.amounts.shape[1])
    for place, source in enumerate(kernel.sources):
        for name in set(names_in(source)) & set(rules):
            units[kernel.readers(kernel.source == place)] = rules[name].unit("")
    for payoffs in kernel.payoffs:
        curved[payoffs.columns] = 1
    for row in np.flatnonzero(abs(kernel.amounts) @ curved).tolist():
        if getattr(trade := book.trades[row], "vol", None) is not None:
            units[row] = "bp vol" if getattr(trade, "vol_type", "") == "normal" else "% vol"
    return np.where(book.failed, "", units)


def option_rows(book: Book) -> Ints:
    """The trades that still depend on a volatility."""
    return np.flatnonzero(_vega_units(book) != "")


@dataclass(frozen=True)
class _Revalued:
    """Trades compiled again, older or with their own volatilities moved."""

    trades: Sequence[Trade]
    market: Market
    _compiled: dict[tuple[int, float], Evaluator] = field(default_factory=dict)

    def values(self, nodes: Floats, aged: int = 0, vol: float = 0.0) -> Floats:
        if (aged, vol) not in self._compiled:
            trades = [_with_vol(trade, vol) for trade in self.trades] if vol else self.trades
            kernel, _ = compile_trades(replace(self.market.context, aged=aged), trades)
            self._compiled[aged, vol] = kernel.on(self.market.grid)
        return self._compiled[aged, vol].values(nodes)

    def vega(self, nodes: Floats, aged: int = 0) -> Floats:
        """By each trade's own volatility, or else by all of the market's together."""
        stated = np.array([getattr(trade, "vol", None) for trade in self.trades], dtype=float)
        move = self.market.node_moves(_volatility_move(self.market)) * _VOL_STEP
        own = 0.0 if np.isnan(stated).all() else _VOL_STEP
        up, down = (self.values(nodes + way * move, aged, way * own) for way in (1, -1))
        # A volatility of nothing can only rise.
        return (up - down) / np.where(stated == 0, _VOL_STEP, 2 * _VOL_STEP)

    def theta(self, nodes: Floats, aged: int = 0, days: int = 1) -> Floats:
        return self.values(nodes, aged + days) - self.values(nodes, aged)


def _with_vol(trade: Trade, move: float) -> Trade:
    vol = getattr(trade, "vol", None)
    return trade if vol is None else trade.model_copy(update={"vol": max(vol + move, 0.0)})


def _volatility_move(market: Market) -> Floats:
    """+1 of every quoted volatility, in its own unit. Risk reversals and butterflies stay."""
    move = np.zeros(len(market.levels))
    for row in market.plan.marked.tolist():
        pillar = market.plan.pillars[row]
        if isinstance(pillar.rule, VolatilityRule):
            move[row] = not parse_cell(pillar.quote.tenor).pillar
    return move


def time_decay(valuation: Valuation, days: int) -> Floats:
    """Each trade's change in value as `days` are taken off the life of its options."""
    decay, rows = np.zeros(len(valuation.npv)), option_rows(valuation.book)
    if len(rows):
        options = _Revalued([valuation.book.trades[row] for row in rows], valuation.market)
        decay[rows] = options.values(valuation.market.nodes, days) - valuation.npv[rows]
    return decay


@dataclass(frozen=True)
class Greeks:
    """One entry a trade, in its own currency. NaN where it has no value, or a figure has none."""

    valuation: Valuation
    # Per +1 bp of all rates: the change in value, and in that change.
    delta: Floats
    gamma: Floats
    # Per +1 of `vega_unit`, and per calendar day.
    vega: Floats
    vega_unit: list[str]
    theta: Floats
    # Of an FX option: the amount of the first currency that it behaves like, and the change in
    # that per +1% of the pair.
    position: Floats
    position_gamma: Floats


def greeks_of(valuation: Valuation) -> Greeks:
    book, market = valuation.book, valuation.market
    blank = np.where(book.failed, np.nan, 0.0)
    direction = market.node_moves(parallel_move(market))
    delta = blank + book.evaluator.along(market.nodes, valuation.terms, direction)
    up, down = (book.evaluator.values(_rates_moved(market, size)) for size in (1, -1))
    vega, units = blank.copy(), list(_vega_units(book))
    if len(rows := option_rows(book)):
        vega[rows] = _Revalued([book.trades[row] for row in rows], market).vega(market.nodes)
    theta = blank + time_decay(valuation, 1)
    gamma = up + down - 2 * valuation.npv
    return Greeks(valuation, delta, gamma, vega, units, theta, *fx_positions(valuation))


def fx_positions(valuation: Valuation) -> tuple[Floats, Floats]:
    """`Greeks.position` and its gamma."""
    book, market = valuation.book, valuation.market
    position, gamma = np.full((2, len(book.trades)), np.nan)
    pairs = np.array([t.instrument if isinstance(t, FxOption) else "" for t in book.trades])
    for name in set(pairs[~book.failed].tolist()) - {""}:
        rows, pair = (pairs == name) & ~book.failed, book.context.conventions.pair(name)
        # With only a premium left to pay, the market may lack the pair.
        with suppress(InputError):
            moves = (_spot_moved(market, name, way * _SPOT_STEP) for way in (1, -1))
            up, down = (book.evaluator.values(nodes)[rows] for nodes in moves)
            step = market.spot(pair.first, pair.second) * _SPOT_STEP / 100
            position[rows] = (up - down) / (2 * step)
            gamma[rows] = (up + down - 2 * valuation.npv[rows]) / (step * _SPOT_STEP)
    return position, gamma


def _rates_moved(market: Market, size: float) -> Floats:
    """NaN if the curves do not fit."""
    try:
        return shocked_nodes(market, one_shock("Rates", "rates", size)) if size else market.nodes
    except InputError:
        return market.nodes * np.nan


def _spot_moved(market: Market, name: str, percent: float) -> Floats:
    pair = market.context.conventions.pair(name)
    weights = market.conversion(pair.first, pair.second)
    return np.asarray(market.nodes + weights * np.log1p(percent / 100) / (weights @ weights))


@dataclass(frozen=True)
class GreekMap:
    measure: Measure
    # Of all rates in bp, or of an FX option's pair in %.
    moves: Floats
    by_spot: bool
    # The days that have passed.
    days: Ints
    # Moves by days. NaN where there is no value.
    values: Floats


def greek_map(valuation: Valuation, measure: Measure, progress: Progress = no_progress) -> GreekMap:
    """Of a valuation's one trade, from today to its last expiry. Delta and gamma are per bp, or
    per 1% of a pair."""
    trade, market = valuation.book.trades[0], valuation.market
    if not len(option_rows(valuation.book)):
        raise InputError("This trade has no option left")
    by_spot, options = isinstance(trade, FxOption), _Revalued([trade], market)
    moves, step = (_SPOT_MOVES, _SPOT_STEP) if by_spot else (_RATE_MOVES, 1.0)
    days = np.unique(np.linspace(0, _days_left(trade, market), _TIMES).round().astype(np.int64))

    def over_time(move: float, figure: Callable[[Floats, int], Floats] = options.values) -> Floats:
        nodes = (
            _spot_moved(market, trade.instrument, move) if by_spot else _rates_moved(market, move)
        )
        return np.array([figure(nodes, aged)[0] for aged in days.tolist()])

    def row(move: float) -> Floats:
        if measure in ("value", "vega", "theta"):
            figures = {"vega": options.vega, "theta": options.theta}
            return over_time(move, figures.get(measure, options.values))
        up, down = over_time(move + step), over_time(move - step)
        if measure == "delta":
            return (up - down) / (2 * step)
        return (up + down - 2 * over_time(move)) / step**2

    rows = []
    for done, move in enumerate(moves.tolist()):
        progress(done / len(moves))
        rows.append(row(move))
    return GreekMap(measure, moves, by_spot, days, np.array(rows))


def _days_left(trade: Trade, market: Market) -> int:
    (batch,) = batches(market.context, [trade], {})
    ends = [
        flows.end[terms.row].max(initial=0)
        for flows in batch.deal.flows
        for terms in flows.projected
        if terms.payoff is not None
    ]
    return max(int(max(ends)) - market.context.today, 0)
