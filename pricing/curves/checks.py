"""What a fitted market should tell its user: how well each quote is met, and what looks wrong."""

from dataclasses import dataclass

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats
from pricing.curves.market import Market
from pricing.curves.pillars import Pillar
from pricing.curves.recipes import quoted_basis
from pricing.curves.views import currencies
from pricing.linear.legs import PERCENT

# A forward rate this many points from its curve's median most likely comes from a mistyped quote.
_STRAY_POINTS = 8.0
# An indexed unit can move this much faster in one month without anything being wrong.
_STRAY_POINTS_INDEXED = 25.0


@dataclass(frozen=True)
class Repricing:
    """One entry for each of the market's quotes."""

    pillars: tuple[Pillar, ...]
    quote: Floats
    repriced: Floats
    # Repriced less quoted, in bp of rate.
    gap: Floats


def repricing(market: Market, with_marks: bool = False) -> Repricing:
    """Repricing the marks fits every surface, which nothing else may need."""
    count = len(market.quotes.rows)
    implied = market.plan.implied(market.fit.nodes)
    if with_marks and (fitters := market.grid.fitters.values()):
        implied[market.plan.marked] = np.concatenate([f.repriced(market.nodes) for f in fitters])
    with np.errstate(all="ignore"):
        gap = (implied - market.levels) / np.abs(market.basis_points)
    return Repricing(
        market.plan.pillars[:count], market.levels[:count], implied[:count], gap[:count]
    )


def surface_problems(market: Market) -> list[InputError]:
    found = (fitter.problem(market.nodes) for fitter in market.grid.fitters.values())
    return [error for error in found if error]


def market_notes(market: Market) -> list[str]:
    context, plan = market.context, market.plan
    notes = [str(each) for each in context.surfaces.values() if isinstance(each, InputError)]
    notes += _stray_forwards(market) + _unit_mismatches(market)
    notes += [note for code in currencies(market) for note in quoted_basis(context, code).notes]
    for note, rows in plan.evaluator.extrapolations.items():
        if len(used := np.intersect1d(rows, plan.used)):
            quote = plan.pillars[used[0]].quote
            notes.append(f"{note}, for {quote.instrument} from {quote.tenor}")
    return notes


def _stray_forwards(market: Market) -> list[str]:
    notes, grid = [], market.grid
    for name in market.curves:
        slot = grid.slots[name]
        spans = np.diff(grid.days[name], prepend=grid.today)
        forward = -np.diff(market.nodes[slot], prepend=0) * 360 / spans / PERCENT
        unit = market.context.conventions.currencies.get(name[:3])
        limit = _STRAY_POINTS_INDEXED if unit and unit.paid_in else _STRAY_POINTS
        stray = np.flatnonzero(np.abs(forward - np.median(forward)) > limit)
        if len(stray):
            quote = market.plan.pillars[market.plan.used[slot][stray[0]]].quote
            notes.append(
                f"Check {quote}: it implies a forward rate of {forward[stray[0]]:.1f}% on {name}"
            )
    return notes


def _unit_mismatches(market: Market) -> list[str]:
    """Today's UF is both a quote and a fixing, and the two should agree."""
    notes, context = [], market.context
    for row in market.plan.spot_rows:
        pillar = market.plan.pillars[row]
        pair = context.conventions.pairs[pillar.quote.instrument]
        if pair.published_to and pair.fixing and not pillar.unused:
            published = context.series(pair.fixing).value[context.today]
            if abs(published - market.levels[row]) > 0.5 * 10.0**-pair.decimals:
                shown = f"{published:.{pair.decimals}f}"
                notes.append(f"{pillar.quote} differs from today's {pair.fixing} fixing, {shown}")
    return notes
