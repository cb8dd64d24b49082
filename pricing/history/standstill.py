"""The second day's market as it would be had nothing moved since the first."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.conventions import FxRule
from models.errors import InputError
from models.fixings import Fixing, Fixings
from models.quotes import Quote, Quotes, Side
from pricing.curves.market import Market, build_market
from pricing.dates.days import day_number
from pricing.dates.schedules import Rolling, add_tenor
from pricing.linear.legs import PERCENT


def restated(old: Market, new: Market) -> Market:
    """The first day's levels under the second day's settings, conventions and choice of quotes.
    A quote that is new stands where the first day's curves put it, and a new mark at its level."""
    held = {q.key: q for q in old.quotes.rows if q.use}
    wanted = [q for q in new.quotes.rows if q.use]
    if added := [q.but(use=False) for q in wanted if q.key not in held]:
        rows = (*held.values(), *added)
        trial = _on_day(old, rows, new)
        implied = trial.plan.implied(trial.fit.nodes)[len(held) : len(rows)]
        pillars = trial.plan.pillars[len(held) :]
        for quote, level, pillar in zip(added, implied.tolist(), pillars, strict=False):
            if pillar.is_mark:
                held[quote.key] = quote.but(use=True)
            elif np.isfinite(level):
                held[quote.key] = _at(quote, level, new.context.settings.side).but(use=True)
    # A future or a dated quote that has run out was not dropped by choice.
    expired = {
        p.quote.key
        for p in old.plan.pillars
        if p.end <= new.context.today
        and not (p.is_spot or p.is_mark)
        and not p.quote.tenor[-1].isalpha()
    }
    keys = expired | {quote.key for quote in wanted}
    return _on_day(old, tuple(quote for key, quote in held.items() if key in keys), new)


def _on_day(old: Market, rows: tuple[Quote, ...], rules: Market) -> Market:
    quotes, context = old.quotes.model_copy(update={"rows": rows}), rules.context
    return build_market(quotes, context.conventions, old.context.fixings, context.settings, old)


def _at(quote: Quote, level: float, side: Side) -> Quote:
    return quote.at(level + quote.mid - quote.level(side))


def unchanged_quotes(old: Market, new: Market) -> Quotes:
    """Every quote at its old level. A unit such as the UF follows its forwards instead, since
    its indexation is known in advance."""
    side, rows = new.context.settings.side, []
    levels = {quote.key: quote.level(side) for quote in old.quotes.rows if quote.use}
    for quote, pillar in zip(new.quotes.rows, new.plan.pillars, strict=False):
        level, pair = levels.get(quote.key, quote.level(side)), pillar.rule
        if quote.use and isinstance(pair, FxRule) and pair.published_to and not pair.point:
            with suppress(InputError):
                level = float(old.forwards(pair.first, pair.second, np.array([pillar.end]))[0])
        rows.append(_at(quote, level, side))
    return new.quotes.model_copy(update={"rows": tuple(rows)})


def expected_fixings(old: Market, new: Market) -> Fixings:
    """The second day's fixings, each at the value that the first day had or foresaw."""
    expected: list[Fixing] = []
    for name, series in new.context.fixings.series.items():
        before = old.context.fixings.series.get(name, {})
        expected += [before.get(day, fixing) for day, fixing in series.items()]
        if fresh := [f for day, f in series.items() if day not in before and day >= old.date]:
            # With no curve nothing was foreseen, and no trade could depend on it.
            with suppress(InputError):
                days = np.array([day_number(fixing.date) for fixing in fresh])
                values = zip(fresh, _foreseen(old, name, days).tolist(), strict=True)
                expected += [replace(f, value=value) for f, value in values if np.isfinite(value)]
    return Fixings.of(expected)


def _foreseen(market: Market, name: str, days: np.ndarray) -> np.ndarray:
    context = market.context
    index = context.conventions.indices.get(name)
    if index is None:
        pair = next((p for p in context.conventions.pairs.values() if p.fixing == name), None)
        if pair is None:
            return np.full(len(days), np.nan)
        if pair.published_to:
            return market.forwards(pair.first, pair.second, days)
        return np.full(len(days), market.spot(pair.first, pair.second))

    def growth(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.exp(
            market.log_discount(index.curve, start) - market.log_discount(index.curve, end)
        )

    calendar = context.calendar(index.calendar)
    if index.kind == "level":
        levels = context.series(name).value
        known = np.flatnonzero(~np.isnan(levels))
        if not len(known):
            return np.full(len(days), np.nan)
        # A level older than the market grows to its date at the first days' rate.
        last, today = np.full(len(days), known[-1]), np.full(len(days), context.today)
        gap = growth(today, today + np.maximum(today - last, 0))
        return levels[last] * gap * growth(np.maximum(last, today), days)
    start = calendar.advance(days, index.fixing_lag if index.tenor else 0)
    end = calendar.advance(start, 1)
    if tenor := index.tenor:
        end = calendar.following(add_tenor(start, tenor.months, tenor.days, Rolling(calendar)))
    return (growth(start, end) - 1) * index.basis / (end - start) / PERCENT
