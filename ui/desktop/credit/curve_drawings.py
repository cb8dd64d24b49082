"""What the Credit curves view can draw, made on the engine's thread. No Qt here."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats
from pricing.credit.curves import credit_names
from pricing.credit.term_structure import TermStructure, survival_by_recovery, term_structure
from pricing.curves.market import Market
from pricing.linear.legs import PERCENT
from ui.desktop.panes.curve_views import Drawing
from ui.desktop.widgets.chart import Line
from ui.reports.cds import curve_table, recoveries_table

_POINTS = 60


def _smooth(name: str, curve: TermStructure, survival: Floats, as_default: bool) -> Line:
    between = np.linspace(curve.today, curve.days[-1], _POINTS).astype(np.int64)
    days = np.union1d(between, curve.days)
    values = curve.between(days, survival)
    marked = np.searchsorted(days, curve.days).tolist()
    return Line(name, days.astype(float), (1 - values if as_default else values) / PERCENT, marked)


def _spreads(curve: TermStructure) -> Line:
    return Line(curve.name, curve.days.astype(float), curve.spreads, range(len(curve.days)))


def _hazards(curve: TermStructure) -> Line:
    edges = np.column_stack([np.append(curve.today, curve.days[:-1]), curve.days]).ravel()
    steps = np.repeat(curve.hazards / PERCENT, 2)
    return Line(curve.name, edges.astype(float), steps, range(1, len(edges), 2))


def _by_name(line: Callable[[TermStructure], Line], caption: str) -> "Chart":
    def draw(market: Market, name: str, with_others: bool) -> Drawing:
        curve = term_structure(market, name)
        lines = [line(curve)]
        for other in credit_names(market.context) if with_others else ():
            if other != name:
                # One that does not fit says why when it is picked.
                with suppress(InputError):
                    lines.append(line(term_structure(market, other)))
        return Drawing(lines, curve_table(curve), caption, 2)

    return draw


def _by_recovery(as_default: bool, caption: str) -> "Chart":
    def draw(market: Market, name: str, with_others: bool) -> Drawing:
        curve, survivals = term_structure(market, name), survival_by_recovery(market, name)
        lines = [
            _smooth(f"Recovery {percent:g}%", curve, survival, as_default)
            for percent, survival in survivals.items()
            if not np.isnan(survival).any()
        ]
        return Drawing(lines, recoveries_table(curve, survivals), caption, 2)

    return draw


Chart = Callable[[Market, str, bool], Drawing]
_SURVIVAL, _DEFAULT = "Survival, %, by year", "Default since today, %, by year"
BY_NAME: dict[str, Chart] = {
    "Survival": _by_name(lambda c: _smooth(c.name, c, c.survival, False), _SURVIVAL),
    "Default probability": _by_name(lambda c: _smooth(c.name, c, c.survival, True), _DEFAULT),
    "Hazard rates": _by_name(_hazards, "Hazard rate, % a year, by year"),
    "Spreads": _by_name(_spreads, "Par spread, bp, by year"),
}
CHARTS = BY_NAME | {
    "Survival by recovery": _by_recovery(False, _SURVIVAL),
    "Default by recovery": _by_recovery(True, _DEFAULT),
}
