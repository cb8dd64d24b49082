"""Which curve discounts what. Every curve is a weighted sum of fitted ones, in logarithms."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from models.base import look_up
from models.conventions import QUOTED_COLLATERAL
from models.errors import InputError
from models.trades import NO_COLLATERAL, parse_collateral
from pricing.context import Context


class Cheapest(NamedTuple):
    """The curve that follows, month by month, the highest forward rate among its candidates."""

    candidates: tuple["Curve", ...]


class Cells(NamedTuple):
    """A surface's cells. Their numbers stand where a curve has days."""

    surface: str


# A fitted curve or a spot rate, by name; a choice among curves; or a surface's cells.
Source = str | Cheapest | Cells


@dataclass(frozen=True)
class Curve:
    weights: tuple[tuple[Source, float], ...]
    # Any fallback that was taken, to be said beside each figure that it touches.
    notes: tuple[str, ...] = field(default=(), compare=False)


def names_in(source: Source) -> list[str]:
    """The fitted curves and surfaces that a source reads."""
    if isinstance(source, Cells):
        return [source.surface]
    if not isinstance(source, Cheapest):
        return [source]
    return [
        name for curve in source.candidates for part, _ in curve.weights for name in names_in(part)
    ]


def blend(parts: Iterable[tuple[Curve, float]]) -> Curve:
    weights: dict[Source, float] = defaultdict(float)
    notes: dict[str, None] = {}
    for curve, share in parts:
        for source, weight in curve.weights:
            weights[source] += share * weight
        notes |= dict.fromkeys(curve.notes)
    return Curve(tuple(item for item in weights.items() if item[1]), tuple(notes))


def fitted(context: Context, name: str) -> Curve:
    if name not in context.curves:
        sources = [n for n, rule in context.conventions.instruments.items() if rule.builds == name]
        raise InputError(f"The market has no {name} curve: add {' or '.join(sources)} quotes")
    return Curve(((name, 1.0),))


def own_curve(context: Context, currency: str) -> str | None:
    """The curve of the rate that collateral in `currency` earns, if the market has it."""
    rule = look_up(context.conventions.currencies, currency, "currency")
    return next((name for name in rule.curves if name in context.curves), None)


def quoted_basis(context: Context, currency: str) -> Curve:
    """A currency under the collateral that quotes assume. FX forwards come from these."""
    name = f"{currency}@{QUOTED_COLLATERAL}"
    if name in context.curves:
        return fitted(context, name)
    own = own_curve(context, currency)
    usual = context.conventions.currencies[currency].curves
    if own is None:
        return fitted(context, usual[0] if usual else name)
    if currency != QUOTED_COLLATERAL:
        note = f"{currency} has no cross-currency quotes and is discounted on its own curve, {own}"
    elif own != usual[0]:
        note = f"With no {usual[0]} quotes, {currency} collateral earns {own}"
    else:
        return fitted(context, own)
    return Curve(((own, 1.0),), (note,))


def discount_curve(
    context: Context, currency: str, collateral: str = QUOTED_COLLATERAL, share: float = 100.0
) -> Curve:
    """`currency` under `collateral`, which covers `share` percent of the value."""
    if share < 100:
        covered = discount_curve(context, currency, collateral)
        funded = discount_curve(context, currency, NO_COLLATERAL)
        return blend([(covered, share / 100), (funded, 1 - share / 100)])
    base = quoted_basis(context, currency)
    if base.notes and currency != QUOTED_COLLATERAL and not _is_funded(context, collateral):
        for choice in collateral.split("|"):
            _collateral_ratio(context, choice)
        return base
    ratios = [_collateral_ratio(context, choice) for choice in collateral.split("|")]
    if len(ratios) == 1:
        return blend([(base, 1), (ratios[0], 1)])
    # The ratios do not depend on the currency paid, so neither does the choice among them.
    notes = tuple(note for ratio in ratios for note in ratio.notes)
    return blend([(base, 1), (Curve(((Cheapest(tuple(ratios)), 1.0),), notes), 1)])


def _is_funded(context: Context, collateral: str) -> bool:
    return collateral == NO_COLLATERAL and context.settings.funding_curve is not None


def _collateral_ratio(context: Context, collateral: str) -> Curve:
    """What a change of collateral multiplies every currency's discount factors by."""
    settings, conventions = context.settings, context.conventions
    if _is_funded(context, collateral):
        name = str(settings.funding_curve)
        currency = look_up(conventions.zeros, name, "funding curve").currency
        return blend([(fitted(context, name), 1), (quoted_basis(context, currency), -1)])
    if collateral == NO_COLLATERAL:
        collateral = settings.home_collateral
    if not look_up(conventions.currencies, collateral, "currency", "collateral").curves:
        raise InputError(f"{collateral} earns no overnight rate", "collateral")
    if collateral == QUOTED_COLLATERAL:
        return Curve(())
    own = own_curve(context, collateral)
    if own is None or f"{collateral}@{QUOTED_COLLATERAL}" not in context.curves:
        note = f"{collateral} has no cross-currency quotes, so {collateral} collateral"
        return Curve((), (f"{note} is valued as {QUOTED_COLLATERAL} collateral",))
    return blend([(fitted(context, own), 1), (quoted_basis(context, collateral), -1)])


def named_curve(context: Context, name: str) -> Curve:
    """A fitted curve, or `X@Y` for currency X under any collateral Y."""
    currency, at, collateral = name.partition("@")
    if at:
        return discount_curve(context, currency.upper(), parse_collateral(collateral))
    look_up(dict.fromkeys(sorted(context.curves)), name.upper(), "curve")
    return fitted(context, name.upper())
