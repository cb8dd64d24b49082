"""Every position's price on every day of the window: observed, filled, or named as a gap."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from models.errors import InputError, listed
from models.positions import Portfolio, Position
from models.regulation import Regulation
from pricing.arrays import Floats
from pricing.regulatory.fills import (
    CurveFill,
    Fill,
    choose_method,
    curve_fill,
    index_fill,
    is_by_index,
)
from pricing.regulatory.references import Dated, Level, References, Series
from pricing.regulatory.trading_days import TradingDays, trading_days
from pricing.risk.scenarios import Progress, no_progress

_GAPS_NAMED = 5


@dataclass(frozen=True)
class History:
    position: Position
    # NaN in a gap.
    prices: Floats
    fills: Mapping[date, Fill]
    # Why each day that is left could not be filled.
    gaps: Mapping[date, str]
    # For each fill, its distance in % from the nearest observed price, or NaN.
    jumps: Mapping[date, float]


@dataclass(frozen=True)
class Histories:
    portfolio: Portfolio
    days: Sequence[date]
    is_exchange: bool
    each: Sequence[History]
    notes: Sequence[str]

    @property
    def problems(self) -> list[str]:
        """The first few gaps of each position."""
        found = []
        for history in self.each:
            name, gaps = history.position.name, sorted(history.gaps.items())
            found += [f"{name} has no price on {day}, and {why}" for day, why in gaps[:_GAPS_NAMED]]
            if more := gaps[_GAPS_NAMED:]:
                found.append(f"{name} has more gaps: {len(more):,}, the last on {more[-1][0]}")
        return found


def fill_histories(
    portfolio: Portfolio,
    series: Series,
    rules: Regulation,
    progress: Progress = no_progress,
) -> Histories:
    if not portfolio.rows:
        raise InputError("There are no positions")
    references = References(series, portfolio.carry)
    observed, problems = [], []
    for position in portfolio.rows:
        try:
            observed.append(references.named(position.name))
        except InputError as error:
            problems.append(f"{position.name} has no prices: {error}")
    if problems:
        raise InputError(listed(problems))
    calendar = trading_days(portfolio, set[date]().union(*observed), rules.calendar)
    each: list[History] = []
    for position, prices in zip(portfolio.rows, observed, strict=True):
        progress(len(each) / len(observed))
        each.append(_history(position, prices, calendar, references, portfolio, rules))
    notes = [*calendar.notes, *_doubts(each, calendar.window[-1])]
    return Histories(portfolio, calendar.window, calendar.is_exchange, each, notes)


def _history(
    position: Position,
    observed: Dated,
    calendar: TradingDays,
    references: References,
    portfolio: Portfolio,
    rules: Regulation,
) -> History:
    name, window = position.name, calendar.window
    first, last = window[0], window[-1]
    if position.held_as == "bond" and position.maturity and position.maturity <= last:
        raise InputError(f"{name} matured on {position.maturity}: remove it")
    method = choose_method(position, first, last, rules.fills.short_days)
    days = _reaching_back(calendar, observed) if is_by_index(method) else window
    prices = {day: observed[day] for day in days if day in observed}
    if bad := next((day for day, price in prices.items() if price <= 0), None):
        raise InputError(f"{name} on {bad}: a price must be above zero, not {prices[bad]:g}")
    index = position.index
    if not index and method == "local-share" and references.has(rules.fills.local_index):
        index = rules.fills.local_index

    def fill(day: date, neighbour: date | None) -> Fill:
        if method is None or not is_by_index(method):
            return curve_fill(method, position, day, last, references, portfolio.form)
        if neighbour is None:
            raise InputError("no observed price to fill it from")
        if index and neighbour in gaps:
            raise InputError(gaps[neighbour])
        known = Level(name, neighbour, prices.get(neighbour, np.nan))
        return index_fill(method, index, day, known, references, portfolio.form)

    seen, fills, gaps = list(prices), dict[date, Fill](), dict[date, str]()
    for day, neighbour in _chain(days, seen):
        try:
            fills[day] = fill(day, neighbour)
            prices[day] = fills[day].price
        except InputError as error:
            gaps[day] = str(error)
    fills = {day: fills[day] for day in window if day in fills}
    return History(
        position,
        np.array([prices.get(day, np.nan) for day in window]),
        fills,
        {day: gaps[day] for day in window if day in gaps},
        _jumps(list(fills), seen, prices),
    )


def _reaching_back(calendar: TradingDays, observed: Dated) -> Sequence[date]:
    """The window, from the last observed price where it opens in a gap."""
    days = calendar.days
    opens = len(days) - len(calendar.window)
    return days[next((at for at in range(opens, -1, -1) if days[at] in observed), opens) :]


def _chain(days: Sequence[date], seen: Sequence[date]) -> Iterator[tuple[date, date | None]]:
    """Each missing day with the one that it follows from: back from the first observed price, and
    forward from any other."""
    if not seen:
        yield from ((day, None) for day in days)
        return
    start, known = days.index(seen[0]), set(seen)
    yield from ((days[at], days[at + 1]) for at in reversed(range(start)))
    yield from ((days[at], days[at - 1]) for at in range(start, len(days)) if days[at] not in known)


def _jumps(filled: Sequence[date], seen: Sequence[date], prices: Dated) -> dict[date, float]:
    if not seen:
        return dict.fromkeys(filled, np.nan)
    numbers = np.array([day.toordinal() for day in seen])
    nearest = {day: seen[np.abs(numbers - day.toordinal()).argmin()] for day in filled}
    return {day: 100 * (prices[day] / prices[near] - 1) for day, near in nearest.items()}


def _doubts(each: Sequence[History], last: date) -> Iterator[str]:
    fills = [fill for history in each for fill in history.fills.values()]
    if carried := sum(fill.is_carried for fill in fills):
        yield f"Fills that use an earlier day's curve, spread or index: {carried:,}"
    for history in each:
        name = history.position.name
        read = [fill for fill in history.fills.values() if isinstance(fill, CurveFill)]
        if len(history.fills) == len(history.prices):
            yield f"{name} has no observed price in the window"
        elif last in history.fills:
            yield f"{name} is valued at a filled price"
        if negative := next((fill for fill in read if fill.total_yield < 0), None):
            yield f"{name} is filled at a negative yield on {negative.day}"
        jumps = [abs(history.jumps[fill.day]) for fill in read if fill.is_extrapolated]
        if jumps and np.isfinite(jumps[0]):
            yield f"{name} is extrapolated, up to {max(jumps):.2f}% from the nearest observed price"
