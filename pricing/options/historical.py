"""How much a grid's underlying has moved, beside how much its options say it will."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.quotes import SPOTS, Quotes
from models.tenors import Tenor, contract_month, parse_when
from pricing.arrays import Floats
from pricing.dates.days import Days, day_number
from pricing.linear.legs import PERCENT
from pricing.options.vol_views import Fitted

TRADING_DAYS = 252
_LEAST_LEVELS = 3
# In years, so that 130x1 is 10Y.
_SAME_TENOR = 0.05
# Windows of fixings, in business days.
_WINDOWS = (21, 63, 252)


class Realised(NamedTuple):
    """Volatilities are in the unit of the grid's quotes."""

    series: str
    first: int
    last: int
    days: int
    historical: float
    implied: float
    # Whether it is from published fixings, or else from the quotes of each day.
    from_fixings: bool


def historical_volatility(levels: Floats, years: Floats | float, shift: float) -> float:
    """The deviation of changes over `years` each, with divisor n, scaled to one year. They are
    changes of the level if `shift` is infinite, and otherwise of the shifted level's logarithm."""
    with np.errstate(all="ignore"):
        changes = np.diff(levels if np.isinf(shift) else np.log(levels + shift))
        return float(np.std(changes / np.sqrt(years)))


def realised(fitted: Fitted, history: Sequence[Quotes]) -> list[Realised]:
    """From the underlying's quotes on each day of `history` up to the market's, and its fixings."""
    earlier = [quotes for quotes in history if quotes.date < fitted.market.date]
    found = _from_quotes(fitted, [*earlier, fitted.market.quotes]) + _from_fixings(fitted)
    return [each for each in found if each.days >= _LEAST_LEVELS]


def _measured(fitted: Fitted, days: Days, levels: Floats) -> tuple[int, int, int, float]:
    conventions, rule = fitted.market.context.conventions, fitted.grid.rule
    underlying = conventions.pair(rule.on) if rule.kind == "fx" else conventions.swaps[rule.on]
    gaps = np.maximum(np.diff(fitted.market.context.calendar(underlying.calendar).rank[days]), 1)
    levels = levels if rule.kind == "fx" else levels * PERCENT
    enough = len(days) >= _LEAST_LEVELS
    vol = historical_volatility(levels, gaps / TRADING_DAYS, fitted.grid.shift) if enough else 0.0
    return int(days[0]), int(days[-1]), len(days), vol / fitted.grid.unit


def _from_quotes(fitted: Fitted, history: Sequence[Quotes]) -> list[Realised]:
    """A swap rate stands beside the shortest swaption on it, or the caplets at its maturity."""
    grid, rule = fitted.grid, fitted.grid.rule
    swap = fitted.market.context.conventions.swaps.get(rule.on)
    if swap and swap.quoted.index:
        # Its quotes are spreads, which no option of the grid is on.
        return []
    series: dict[str, dict[int, float]] = defaultdict(dict)
    for quotes in history:
        for quote in quotes.rows:
            if quote.instrument == rule.on and quote.use and not contract_month(quote.tenor):
                tenor = "SPOT" if quote.tenor in SPOTS else quote.tenor
                series[tenor][day_number(quotes.date)] = quote.mid
    spans = [place.expiry if rule.kind == "cap" else place.tenor for place in grid.places]
    wanted = np.array([span.years for span in spans if isinstance(span, Tenor)] or [0.0])
    found = []
    for tenor, levels in series.items():
        span = parse_when(tenor)
        is_underlying = (tenor == "SPOT") == (rule.kind == "fx")
        if (
            is_underlying
            and isinstance(span, Tenor)
            and abs(wanted - span.years).min() < _SAME_TENOR
        ):
            ahead = round(365 * span.years) if rule.kind == "cap" else 0
            figures = _measured(fitted, np.array([*levels]), np.array([*levels.values()]))
            implied = _implied(fitted, ahead, span.years)
            found.append(Realised(f"{rule.on} {tenor}", *figures, implied, False))
    return found


def _from_fixings(fitted: Fitted) -> list[Realised]:
    """Each window stands beside the option that is as long."""
    context, rule = fitted.market.context, fitted.grid.rule
    conventions = context.conventions
    if rule.kind == "fx":
        name = conventions.pair(rule.on).fixing
    else:
        name = conventions.swaps[rule.on].other.index
        index = conventions.indices.get(str(name))
        # The rounding of a level such as the ICP would pass for moves of its rate.
        name = name if index and index.kind in ("overnight", "term") else None
    if name is None:
        return []
    series = context.series(name)
    published = np.flatnonzero(~np.isnan(series.value) & ~series.estimated)
    found = []
    for size in sorted({min(window + 1, len(published)) for window in _WINDOWS} - {0}):
        days = published[-size:]
        implied = _implied(fitted, int(days[-1] - days[0]), np.nan)
        found.append(Realised(name, *_measured(fitted, days, series.value[days]), implied, True))
    return found


def _implied(fitted: Fitted, days_ahead: int, tenor: float) -> float:
    expiry = np.array([fitted.grid.today + days_ahead])
    return float(fitted.at_the_money(expiry, np.array([tenor]))[0])
