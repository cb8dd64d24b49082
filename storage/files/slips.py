"""Figures that are probably in the wrong unit."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import median_high

from models.marks import is_cell, parse_cell
from models.quotes import Quote
from models.volatility import VolatilityRule, misfit

_SMALL = 0.2
_HUGE = 150


def looks_like_fraction(rate: float) -> bool:
    """Rates did stand at 0.05%, but one so low seldom has more decimals, as 0.0532 has."""
    return abs(rate) < _SMALL and round(rate, 2) != round(rate, 9)


def as_fraction(rate: float) -> str:
    return f"{rate:g} is read as {rate:g}%. If {100 * rate:g}% is meant, write {100 * rate:g}"


def rate_slips(rates: Sequence[float]) -> dict[int, str]:
    """Warnings by position, for the rates in % of one curve or series."""
    if all(abs(rate) < _SMALL for rate in rates):
        first = [at for at, rate in enumerate(rates) if looks_like_fraction(rate)][:1]
        return {at: as_fraction(rates[at]) for at in first}
    found = {}
    for at, rate in enumerate(rates):
        if 0 < rate < _SMALL and (near := _near(rates, at)) > 1 and 0.6 < 100 * rate / near < 1.6:
            found[at] = as_fraction(rate)
        elif abs(rate) > _HUGE:
            found[at] = f"{rate:g} is read as {rate:g}%. Is it in basis points?"
    return found


def level_slips(levels: Sequence[float]) -> dict[int, str]:
    return {
        at: f"{level:g} is far from the values beside it, about {near:g}"
        for at, level in enumerate(levels)
        if not 0.2 < level / (near := _near(levels, at)) < 5
    }


def volatility_slips(quotes: Sequence[Quote], rules: Mapping[str, VolatilityRule]) -> Iterator[str]:
    """The first of each grid: a volatility of the wrong size, or strikes given as fractions."""
    grids: dict[str, list[Quote]] = {}
    for quote in quotes:
        if quote.use and quote.instrument in rules:
            grids.setdefault(quote.instrument, []).append(quote)
    for name, grid in grids.items():
        whole = (quote for quote in grid if not quote.tenor.endswith(("RR", "BF")))
        slips = [(quote, misfit(quote.mid, rules[name].vol_type)) for quote in whole]
        struck = [(q, k) for q in grid if is_cell(q.tenor) and (k := parse_cell(q.tenor).strike)]
        if all(abs(strike) < _SMALL for _, strike in struck):
            slips += [(quote, as_fraction(strike)) for quote, strike in struck]
        for quote, slip in [each for each in slips if each[1]][:1]:
            yield f"{quote.source}: {name} {quote.tenor}: {slip}"


def _near(values: Sequence[float], at: int) -> float:
    """The typical value around a position."""
    start = max(0, min(at - 2, len(values) - 5))
    return median_high(values[start : start + 5])
