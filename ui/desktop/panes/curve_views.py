"""What the Curves pane can show, each made on the engine's thread. No Qt here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.conventions import FxRule, SwapRule
from pricing.curves.market import Market
from pricing.curves.views import collaterals, currencies, curve_points, node_days
from pricing.dates.days import Days
from ui.desktop.widgets.chart import Line
from ui.reports.market import (
    constructions_table,
    curve_table,
    forward_days,
    forwards_table,
    matrix_table,
)
from ui.reports.table import Table, texts

_POINTS = 120


@dataclass(frozen=True)
class Drawing:
    lines: list[Line]
    table: Table
    caption: str = ""
    decimals: int = 3


@dataclass(frozen=True)
class View:
    # What the view can be drawn for; one at a time unless `several`.
    subjects: Callable[[Market], list[str]]
    draw: Callable[[Market, str], Drawing]
    several: bool = False
    has_chart: bool = True


def _curve_names(market: Market) -> list[str]:
    derived = [f"{code}@{each}" for code in currencies(market) for each in collaterals(market)]
    return list(dict.fromkeys([*market.curves, *derived]))


def _with_between(market: Market, nodes: Days) -> tuple[Days, list[int]]:
    """Days to draw through, with the day after each node so that a step looks like one."""
    spread = np.geomspace(1, nodes[-1] - market.context.today, _POINTS).astype(np.int64)
    days = np.unique(np.concatenate([spread + market.context.today, nodes, nodes[:-1] + 1]))
    return days, np.searchsorted(days, nodes).tolist()


def _curve(key: str, caption: str, decimals: int) -> View:
    def draw(market: Market, name: str) -> Drawing:
        days, marked = _with_between(market, node_days(market, name))
        points = curve_points(market, name, days)
        line = Line(name, days.astype(float), getattr(points, key), marked)
        return Drawing([line], curve_table(points).where(np.array(marked)), caption, decimals)

    return View(_curve_names, draw, several=True)


def _pairs(market: Market) -> list[str]:
    conventions, spots = market.context.conventions, market.context.spots
    linked = [code for code in currencies(market) if any(code in name for name in spots)]
    crosses = [conventions.pair_of(a, b) for a in linked for b in linked if a < b]
    return list(dict.fromkeys([*spots, *(pair.first + pair.second for pair in crosses)]))


def _indexed(market: Market) -> list[str]:
    pairs: dict[str, FxRule] = market.context.conventions.pairs
    return [name for name in market.context.spots if pairs[name].published_to]


def _forwards(key: str, caption: str) -> Callable[[Market, str], Drawing]:
    def draw(market: Market, name: str) -> Drawing:
        table = forwards_table(market, name)
        line = Line(
            name, forward_days(market, name).astype(float), table[key].values, range(len(table))
        )
        return Drawing([line], table, caption, 4 if key == "outright" else 3)

    return draw


def _swaps(market: Market) -> list[str]:
    pillars = (p for p in market.plan.pillars if isinstance(p.rule, SwapRule) and not p.unused)
    return list(dict.fromkeys(pillar.quote.instrument for pillar in pillars))


def _shortcuts(market: Market, currency: str) -> Drawing:
    table = constructions_table(market, currency)
    days = table["date"].values.astype(np.int64).astype(float)
    named = {"less_basis_gap": "Par less basis", "from_funding_gap": "From funding"}
    drawn = {key: name for key, name in named.items() if np.isfinite(table[key].values).all()}
    lines = [Line(name, days, table[key].values, range(len(days))) for key, name in drawn.items()]
    return Drawing(lines, table, "Zero rate less the exact one, bp, by year", 2)


VIEWS = {
    "Zero rates": _curve("zero", "Zero rate, % annual ACT/360, by year", 3),
    "Forward rates": _curve("forward", "Overnight forward, %, by year", 3),
    "Discount factors": _curve("df", "Discount factor, by year", 6),
    "FX and UF forwards": View(_pairs, _forwards("outright", "Outright, by year")),
    "Break-even inflation": View(
        _indexed, _forwards("break_even", "Inflation from today, % a year, by year")
    ),
    "Forward par rates": View(
        _swaps, lambda market, name: Drawing([], matrix_table(market, name)), has_chart=False
    ),
    "Shortcuts to the curve": View(lambda market: collaterals(market)[1:-1], _shortcuts),
}


def draw_all(view: View, subjects: Sequence[str], markets: Sequence[Market]) -> Drawing:
    """Each subject on each market that has it. An earlier day is moved to start with the first,
    so that equal tenors line up."""
    drawn: list[tuple[str, Drawing]] = []
    for market in markets:
        suffix = "" if market is markets[0] else f" {market.date}"
        shift = markets[0].context.today - market.context.today
        for subject in (each for each in subjects if not suffix or each in view.subjects(market)):
            drawing = view.draw(market, subject)
            lines = [
                replace(line, name=line.name + suffix, days=line.days + shift)
                for line in drawing.lines
            ]
            drawn.append((subject + suffix, replace(drawing, lines=lines)))
    first = drawn[0][1]
    if len(drawn) == 1:
        return first
    tables = [drawing.table for _, drawing in drawn]
    names = texts(
        "curve", "Curve", [name for name, drawing in drawn for _ in range(len(drawing.table))]
    )
    columns = [
        replace(c, values=np.concatenate([t[c.key].values for t in tables]))
        for c in first.table.columns
    ]
    table = Table(
        "Curves", [names, *columns], list(dict.fromkeys(note for t in tables for note in t.notes))
    )
    return replace(
        first, lines=[line for _, drawing in drawn for line in drawing.lines], table=table
    )
