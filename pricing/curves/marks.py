"""From a market's marks to its surfaces."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from models.errors import InputError, QuoteError
from models.marks import RECOVERY
from models.quotes import Quote
from pricing.assembly import assemble
from pricing.context import Context
from pricing.credit.curves import credit_curve
from pricing.curves.interpolation import Grid
from pricing.curves.pillars import Pillar
from pricing.curves.surfaces import Fitter, Surface
from pricing.options.surfaces import volatility_surface

# For each kind of rule, what lays out one instrument's marks.
SURFACES: dict[str, Callable[[Context, Any, Sequence[Quote]], Surface]] = {
    "cap": volatility_surface,
    "swaption": volatility_surface,
    "fx": volatility_surface,
    "credit": credit_curve,
}


class Marked(NamedTuple):
    context: Context
    pillars: list[Pillar]
    # The pillars whose levels follow the curves' nodes, and the grid that has both.
    rows: list[int]
    grid: Grid


def with_surfaces(context: Context, pillars: Sequence[Pillar], curves: Grid) -> Marked:
    """A surface that cannot be laid out leaves its marks unused, and the curves as they are."""
    groups: dict[str, list[int]] = defaultdict(list)
    for row, pillar in enumerate(pillars):
        if pillar.is_mark and not pillar.unused:
            groups[pillar.curve].append(row)
    node_days = {name: tuple(days.tolist()) for name, days in curves.days.items()}
    context = replace(context, node_days=node_days)
    dated, rows = list(pillars), list[int]()
    surfaces: dict[str, Surface | InputError] = {}
    fitters: dict[str, Fitter] = {}
    for name, its in groups.items():
        rule, quotes = pillars[its[0]].rule, [pillars[row].quote for row in its]
        try:
            _refuse_repeats(quotes)
            surfaces[name] = surface = SURFACES[rule.kind](context, rule, quotes)
            evaluator = assemble(surface.inputs, surface.count).on(curves)
        except InputError as error:
            surfaces[name] = InputError(f"{name} cannot be built: {error}")
            for row in its:
                dated[row] = replace(pillars[row], unused=str(error))
            continue
        first = curves.size + len(rows)
        fitters[name] = Fitter(surface, evaluator, slice(first, first + len(its)))
        rows += its
        for row, end in zip(its, surface.ends.tolist(), strict=True):
            dated[row] = replace(pillars[row], start=context.today, end=end, node=end)
    marks = tuple(pillars[row].quote.key for its in groups.values() for row in its)
    recoveries = tuple(pillars[r].quote.mid for r in rows if pillars[r].quote.tenor == RECOVERY)
    context = replace(context, marks=marks, recoveries=recoveries, surfaces=surfaces)
    return Marked(context, dated, rows, replace(curves, fitters=fitters))


def _refuse_repeats(quotes: Sequence[Quote]) -> None:
    seen: dict[str, Quote] = {}
    for quote in quotes:
        if (first := seen.setdefault(quote.tenor, quote)) is not quote:
            raise QuoteError(f"{first} and {quote} are one quote: remove one", [quote.key])
