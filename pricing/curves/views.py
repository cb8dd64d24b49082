"""The market as a trader reads it: rates in %, by date."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from models.conventions import QUOTED_COLLATERAL
from models.errors import InputError
from models.swaps import Swap
from models.trades import NO_COLLATERAL
from pricing.arrays import Floats
from pricing.curves.market import Market
from pricing.curves.recipes import Curve, named_curve, names_in, own_curve
from pricing.dates.days import Days, to_date
from pricing.kernel import EXTRAPOLATION_GRACE
from pricing.linear.legs import PERCENT
from pricing.valuation import value_trades


@dataclass(frozen=True)
class CurvePoints:
    name: str
    days: Days
    df: Floats
    # Annually compounded, ACT/360.
    zero: Floats
    # Overnight, simple ACT/360, for the night that ends on each day.
    forward: Floats
    notes: tuple[str, ...]


def _sources(curve: Curve) -> list[str]:
    return [name for source, _ in curve.weights for name in names_in(source)]


def node_days(market: Market, name: str) -> Days:
    """A curve's nodes; for one under another collateral, those of its own currency's curve."""
    return market.grid.days[_sources(named_curve(market.context, name))[0]]


def curve_points(market: Market, name: str, days: Days | None = None) -> CurvePoints:
    """A curve on `days`, or on its nodes."""
    curve, today = named_curve(market.context, name), market.context.today
    days = node_days(market, name) if days is None else days
    if (days < today).any():
        raise InputError(f"{to_date(days.min())} is before the market's date, {market.date}")
    # Today has no night behind it, so it shows the rates of tonight.
    ends = np.maximum(days, today + 1)
    logs, before = np.split(market.log_discount(curve, np.concatenate([ends, ends - 1])), 2)
    last = {source: market.grid.days[source][-1] for source in _sources(curve)}
    beyond = [
        f"{n} is extrapolated beyond {to_date(d)}"
        for n, d in last.items()
        if days.max() > d + EXTRAPOLATION_GRACE
    ]
    return CurvePoints(
        name=name,
        days=days,
        df=np.where(days == today, 1.0, np.exp(logs)),
        zero=np.expm1(-logs * 360 / (ends - today)) / PERCENT,
        forward=np.expm1(before - logs) * 360 / PERCENT,
        notes=(*curve.notes, *beyond),
    )


def currencies(market: Market) -> list[str]:
    """The currencies that the market can discount."""
    found = []
    for code in market.context.conventions.currencies:
        with suppress(InputError):
            named_curve(market.context, f"{code}@{QUOTED_COLLATERAL}")
            found.append(code)
    return found


def collaterals(market: Market) -> list[str]:
    """The agreements that make a difference on this market."""
    context = market.context
    others = [
        code
        for code in context.conventions.currencies
        if f"{code}@{QUOTED_COLLATERAL}" in context.curves and own_curve(context, code)
    ]
    return [QUOTED_COLLATERAL, *reversed(others), NO_COLLATERAL]


def break_even_inflation(market: Market, days: Days, unit: str = "CLF") -> Floats:
    """The yearly growth of an indexed unit that its forwards imply, in %."""
    currency, today = str(market.context.conventions.currencies[unit].paid_in), market.context.today
    growth = market.forwards(unit, currency, days) / market.spot(unit, currency)
    return (growth ** (365 / np.maximum(days - today, 1)) - 1) / PERCENT


def forward_par_rates(
    market: Market, instrument: str, starts: Sequence[str], tenors: Sequence[str]
) -> tuple[Floats, list[str]]:
    """Par rates by start (rows) and tenor (columns), with what must be said of them."""
    terms = {"instrument": instrument, "side": "receive", "notional": 1, "rate": 0}
    swaps = [Swap.of({**terms, "start": start, "end": end}) for start in starts for end in tenors]
    valuation = value_trades(swaps, market)
    book = valuation.book
    if book.failed.all():
        raise book.facts.error[0]
    notes = dict.fromkeys(note for notes in book.notes for note in notes)
    return valuation.par.reshape(len(starts), len(tenors)), list(notes)
