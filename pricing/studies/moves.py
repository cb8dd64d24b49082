"""Past moves of the quotes, restated as moves of today's."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.conventions import Conventions, FxRule
from models.credits import CreditRule
from models.errors import InputError
from models.marks import RECOVERY
from models.studies import VarTerms
from models.tenors import OVERNIGHTS, contract_month
from models.volatility import VolatilityRule
from pricing.arrays import Floats, Ints, Mask
from pricing.curves.market import Market
from pricing.curves.pillars import Pillar
from pricing.dates.days import Days
from pricing.studies.history import (
    QuoteHistory,
    across,
    carried,
    is_dated,
    is_term,
    logarithm,
    premia,
    spans_of,
    years_to,
)

# Holidays may stretch a move by this many weekdays, and by a tenth of the horizon.
_HOLIDAYS = 3
# The rate that a forward implies is mostly rounding when it is nearer than this.
_SHORTEST_DAYS = 5


@dataclass(frozen=True, eq=False)
class Moves:
    """A column for each scenario, oldest first, and a row for each of the market's pillars."""

    first: Days
    last: Days
    # In the quote's unit, with the spot rates held. For a spot rate, the change in its logarithm.
    sizes: Floats
    # Whether each move is the quote's own, or follows other tenors. With neither, it is held.
    own: Mask
    borrowed: Mask
    # The pillars that are meant to move.
    rows: Ints
    # The first and last days of the moves left out for spanning a gap in the history.
    gaps: Days


@dataclass(frozen=True)
class _Spans:
    """A history, and the rows that each scenario runs between."""

    history: QuoteHistory
    first: Ints
    last: Ints
    today: int

    def changes(self, states: Floats) -> Floats:
        states = carried(self.history.days, states)
        return states[self.last] - states[self.first]


def historical_moves(market: Market, rows: Ints, history: QuoteHistory, terms: VarTerms) -> Moves:
    """The latest moves up to the market's date: those of the window, and of the back-test."""
    pillars = market.plan.pillars
    families: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row in rows.tolist():
        families[pillars[row].quote.instrument, _family(pillars[row])].append(row)
    spans, gaps = _spans(market, {name for name, _ in families}, history, terms)
    sizes = np.zeros((len(pillars), len(spans.first)))
    own, borrowed = np.zeros((2, *sizes.shape), dtype=bool)
    for (name, family), its in families.items():
        if name not in history.instruments:
            continue
        exact, near = _family_moves(market.context.conventions, [pillars[r] for r in its], spans)
        own[its] = np.isfinite(exact.T)
        borrowed[its] = terms.borrow & ~own[its] & np.isfinite(near.T)
        moves = np.where(own[its], exact.T, np.where(borrowed[its], near.T, 0.0))
        for row, move in zip(its, moves, strict=True):
            sizes[row] = _in_its_unit(market, row, family, move)
    days = spans.history.days
    return Moves(days[spans.first], days[spans.last], sizes, own, borrowed, rows, gaps)


def _spans(
    market: Market, instruments: set[str], history: QuoteHistory, terms: VarTerms
) -> tuple[_Spans, Days]:
    columns = [at for at, (name, _) in enumerate(history.keys) if name in instruments]
    quoted = np.isfinite(history.levels[:, columns]).any(axis=1)
    history = history.on(quoted & (history.days <= market.context.today))
    last = np.arange(terms.horizon, len(history.days))
    ends = history.days[np.stack([last - terms.horizon, last])]
    weekdays = np.busday_count(*ends.astype("datetime64[D]"))
    whole = weekdays <= terms.horizon + terms.horizon // 10 + _HOLIDAYS
    # The first day that is tested needs a window that ended a horizon before it.
    last = last[whole][-(terms.window + (terms.backtest and terms.backtest + terms.horizon - 1)) :]
    if len(last) < 2:
        raise InputError(
            f"VaR needs at least two moves over {terms.horizon} business days up to {market.date}, "
            f"and the history of these trades' quotes has {len(last)}. Import a quote history, or "
            "store more days"
        )
    gaps = ends.T[~whole & (ends[1] > history.days[last[0]])]
    return _Spans(history, last - terms.horizon, last, market.context.today), gaps


def _family(pillar: Pillar) -> str:
    if pillar.is_spot or pillar.quote.tenor == RECOVERY:
        return "spot" if pillar.is_spot else "recovery"
    if pillar.is_mark:
        return "spread" if isinstance(pillar.rule, CreditRule) else "volatility"
    return "forward" if pillar.is_forward else "future" if pillar.is_future else "rate"


def _in_its_unit(market: Market, row: int, family: str, move: Floats) -> Floats:
    pillar, level = market.plan.pillars[row], market.levels[row]
    if family in ("volatility", "spread"):
        return level * np.expm1(move)
    if family == "forward":
        assert isinstance(pillar.rule, FxRule)
        if point := pillar.rule.point:
            spots = (at for at in market.plan.spot_rows if not market.plan.pillars[at].unused)
            spot = next(a for a in spots if market.plan.pillars[a].curve == pillar.quote.instrument)
            level += market.levels[spot] / point
        return level * np.expm1(move * (pillar.end - pillar.start) / 360)
    return -move if family == "future" else move


def _family_moves(
    conventions: Conventions, pillars: Sequence[Pillar], spans: _Spans
) -> tuple[Floats, Floats]:
    """Scenarios by pillars: their own moves, and those read off the instrument's other quotes."""
    history, model = spans.history, pillars[0]
    name, family = model.quote.instrument, _family(model)
    if family == "spot":
        moves = spans.changes(logarithm(history.spot(name))[:, None])
        return moves, moves
    tenors, moves = _observed(conventions, model, spans)
    place = {history.instruments[name][tenor]: at for at, tenor in enumerate(tenors)}
    padded = np.column_stack([moves, np.full(len(moves), np.nan)])
    columns = (history.column(pillar.quote.key) for pillar in pillars)
    exact = padded[:, [-1 if column is None else place.get(column, -1) for column in columns]]
    if family == "recovery" or not tenors:
        return exact, exact
    if isinstance(model.rule, VolatilityRule):
        count = np.isfinite(moves).sum(axis=1, keepdims=True)
        mean = np.nansum(moves, axis=1, keepdims=True) / np.where(count, count, np.nan)
        return exact, np.broadcast_to(mean, exact.shape)

    times = np.column_stack([years_to(tenor, history.days[spans.last]) for tenor in tenors])
    today = np.array([spans.today])
    wanted = np.tile([years_to(p.quote.tenor, today)[0] for p in pillars], (len(moves), 1))

    def read(chosen: list[bool]) -> Floats:
        return across(times[:, chosen], moves[:, chosen], wanted)

    # A contract or a date was further off in the past, so it takes the move of whichever was
    # then as far off as it is now.
    alike = [bool(contract_month(tenor)) == model.is_future for tenor in tenors]
    rolls = [p.is_future or is_dated(p.quote.tenor) for p in pillars]
    if any(rolls):
        rolling = [
            a and (model.is_future or is_dated(t)) for a, t in zip(alike, tenors, strict=True)
        ]
        exact = np.where(rolls, read(rolling), exact)
    near = read(alike)
    return exact, np.where(np.isnan(near), read([not each for each in alike]), near)


def _observed(conventions: Conventions, model: Pillar, spans: _Spans) -> tuple[list[str], Floats]:
    """The history's quotes of one kind with `model`, and their moves: scenarios by tenors."""
    history, name, family = spans.history, model.quote.instrument, _family(model)
    quoted = history.instruments[name]
    if family == "recovery":
        tenors = [tenor for tenor in quoted if tenor == RECOVERY]
        return tenors, spans.changes(history.block(name, tenors))
    if family in ("volatility", "spread"):
        tenors = list(quoted) if family == "volatility" else history.terms(name)
        return tenors, spans.changes(logarithm(history.block(name, tenors)))
    if isinstance(model.rule, FxRule):
        tenors = history.terms(name)
        return tenors, _implied_moves(conventions, model.rule, name, tenors, spans)
    tenors = [t for t in quoted if is_term(t) or t in OVERNIGHTS or contract_month(t)]
    signs = [-1 if contract_month(tenor) else 1 for tenor in tenors]
    return tenors, spans.changes(history.block(name, tenors) * signs)


def _implied_moves(
    conventions: Conventions, pair: FxRule, name: str, tenors: list[str], spans: _Spans
) -> Floats:
    """Of the continuous rate by which each forward exceeds spot."""
    history = spans.history
    start, end = spans_of(conventions, history.pair(name, pair), tenors, history.days)
    length = end - start[:, None]
    years = np.where(length >= _SHORTEST_DAYS, length / 360, np.nan)
    quotes = history.block(name, tenors)
    moves = spans.changes(premia(pair, quotes, history.spot(name)) / years)
    if not pair.published_to:
        return moves
    # The UF's spot follows a published path, which is no news of its value on a fixed date.
    outright = spans.changes(logarithm(quotes)) / years[spans.last]
    return np.where([is_dated(tenor) for tenor in tenors], outright, moves)
