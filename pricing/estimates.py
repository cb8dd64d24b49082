"""Stand-ins for missing fixings. They are made only on request, and marked wherever used."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.conventions import FxRule, Index
from models.errors import InputError, MissingFixingError
from models.fixings import Fixing
from models.trades import Trade
from pricing.arrays import Floats
from pricing.compiling import compile_trades
from pricing.curves.market import Market
from pricing.curves.recipes import quoted_basis
from pricing.dates.days import Days, day_number, to_date
from pricing.linear.indices import term_from_overnight
from pricing.linear.legs import PERCENT

# Only ratios of an index such as the ICP matter, so with no history any level will do.
_BASE_LEVEL = 10_000.0


def estimate_fixings(trades: Sequence[Trade], market: Market) -> list[Fixing]:
    """Estimates for every fixing that `trades` lack.

    A rate repeats the last one given. A level grows evenly between the ones given, and at the
    curve's first-month rate outside them. With no history, both come from today's market."""
    estimates: dict[tuple[str, object], Fixing] = {}
    context = market.context
    while trades:
        errors = compile_trades(context, trades)[1].error
        lacking = [
            (t, e) for t, e in zip(trades, errors, strict=True) if isinstance(e, MissingFixingError)
        ]
        count = len(estimates)
        for name in {error.index for _, error in lacking}:
            since = min(error.day for _, error in lacking if error.index == name)
            estimates |= {(f.index, f.date): f for f in _fill(market, name, day_number(since))}
        if len(estimates) == count:
            break
        trades = [trade for trade, _ in lacking]
        context = replace(context, fixings=market.context.fixings.plus(estimates.values()))
    return list(estimates.values())


def _fill(market: Market, name: str, since: int) -> list[Fixing]:
    context = market.context
    pairs = {pair.fixing: pair for pair in context.conventions.pairs.values()}
    rule = context.conventions.indices.get(name) or pairs.get(name)
    if rule is None:
        return []
    values = context.series(name).value
    calendar = context.calendar(rule.calendar if isinstance(rule, Index) else rule.fixing_calendar)
    # Today's level has been published, so it is estimated too. Today's rate is projected.
    is_level = rule.kind == "level" or (isinstance(rule, FxRule) and rule.published_to)
    days = np.arange(since, calendar.after(context.today - 1, 1) + 1 if is_level else context.today)
    days = days[calendar.is_open[days] & np.isnan(values[days])]
    try:
        is_rate = isinstance(rule, Index) and not is_level
        found = (
            _rates(market, rule, values, days)
            if is_rate and isinstance(rule, Index)
            else _levels(market, rule, values, days)
        )
    except InputError:
        # With no curve there is nothing to estimate from, and the trade keeps its error.
        return []
    return [
        Fixing(name, to_date(d), float(v), estimated=True) for d, v in zip(days, found, strict=True)
    ]


def _daily_growth(market: Market, rule: Index | FxRule) -> float:
    """The logarithm of a day's growth, over the coming month."""
    context, month = market.context, np.array([market.context.today + 30])
    if isinstance(rule, Index):
        return float(-market.log_discount(rule.curve, month)[0] / 30)
    first, second = (
        market.log_discount(quoted_basis(context, c), month)[0] for c in (rule.first, rule.second)
    )
    return float((first - second) / 30)


def _rates(market: Market, index: Index, values: Floats, days: Days) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    if len(known):
        rates = values[known[np.maximum(np.searchsorted(known, days) - 1, 0)]]
    else:
        rates = np.full(len(days), _daily_growth(market, index) * index.basis / PERCENT)
    if (formula := index.formula) and index.tenor:
        observed = market.context.calendar(index.calendar).advance(days, -formula.shift)
        overnight = market.context.series(formula.index).value[observed] * PERCENT
        derived = (
            term_from_overnight(overnight, index.tenor.days, formula.spread * PERCENT) / PERCENT
        )
        rates = np.where((days > day_number(formula.after)) & ~np.isnan(derived), derived, rates)
    return rates


def _levels(market: Market, rule: Index | FxRule, values: Floats, days: Days) -> Floats:
    known, today = np.flatnonzero(~np.isnan(values)), market.context.today
    levels = values[known]
    if isinstance(rule, FxRule) and not (known >= today).any():
        known, levels = (
            np.append(known, today),
            np.append(levels, market.spot(rule.first, rule.second)),
        )
    elif not len(known):
        known, levels = np.array([today]), np.array([_BASE_LEVEL])
    outside = days - np.clip(days, known[0], known[-1])
    drift = _daily_growth(market, rule) * outside if outside.any() else 0.0
    return np.exp(np.interp(days, known, np.log(levels)) + drift)
