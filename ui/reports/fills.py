"""Price histories as tables: every price, and the method and working of each that was filled."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from models.positions import FillForm, Method
from pricing.regulatory.fills import CurveFill, Fill, IndexFill
from pricing.regulatory.histories import Histories, History
from ui.reports.table import Column, Table, numbers, texts

METHOD_NAMES: Mapping[Method, str] = {
    "interpolation": "1 Interpolation",
    "country-spread": "2 Country spread",
    "extrapolation": "3 Extrapolation",
    "local-share": "4 Local share",
    "foreign-share": "5 Foreign share",
    "foreign-fund": "6 Foreign fund",
    "local-fund": "7 Local fund",
    "short-paper": "8 New short paper",
}


def by_position(histories: Histories, matrix: np.ndarray, decimals: int) -> list[Column]:
    """A column for each position. Two may share a name, so each key is a number."""
    return [
        Column(str(at + 1), history.position.name, matrix[:, at], decimals, has_own_header=True)
        for at, history in enumerate(histories.each)
    ]


def prices_table(histories: Histories) -> Table:
    matrix = np.column_stack([history.prices for history in histories.each])
    filled = [
        "; ".join(history.position.name for history in histories.each if day in history.fills)
        for day in histories.days
    ]
    columns = [
        texts("date", "Date", histories.days),
        *by_position(histories, matrix, 4),
        texts("filled", "Filled", filled),
    ]
    return Table("Prices", columns)


def missing_cells(histories: Histories) -> list[tuple[History, date]]:
    """The rows of `fills_table`: gaps first."""
    gaps = [(history, day) for history in histories.each for day in history.gaps]
    return gaps + [(history, day) for history in histories.each for day in history.fills]


def fills_table(histories: Histories) -> Table:
    cells, form = missing_cells(histories), histories.portfolio.form
    fills = [history.fills.get(day) for history, day in cells]
    columns = [
        texts("instrument", "Position", [history.position.name for history, _ in cells]),
        texts("date", "Date", [day for _, day in cells]),
        texts("method", "Method", [METHOD_NAMES[f.method] if f else "Not filled" for f in fills]),
        numbers("price", "Price", [fill and fill.price for fill in fills], 4),
        numbers(
            "jump",
            "Jump, %",
            [history.jumps.get(day) for history, day in cells],
            2,
            "How far the fill is from the nearest observed price",
        ),
        texts("working", "Working", [working(history, day, form) for history, day in cells]),
    ]
    return Table("Fills", columns)


def working(history: History, day: date, form: FillForm) -> str:
    """How a cell came by its price, or why it has none."""
    if day in history.gaps:
        return f"{history.position.name} has no price on {day}, and {history.gaps[day]}"
    fill: Fill | None = history.fills.get(day)
    if fill is None:
        return f"{history.position.name} was observed on {day}"
    if isinstance(fill, IndexFill):
        return _index_working(fill, form)
    steps = [_reading(fill)]
    if spread := fill.spread:
        steps.append(
            f"With {spread.name} at {spread.value:g} bp on {spread.day}, {fill.total_yield:.6f}%"
        )
    return ". ".join([*steps, _pricing(history, fill, form)])


def _index_working(fill: IndexFill, form: FillForm) -> str:
    earlier, later = fill.earlier, fill.later
    sign, growth = "×" if fill.day > fill.from_day else "÷", "exp(r)"
    if form == "published":
        growth = "(1 + r)"
    return (
        f"{later.name} went from {earlier.value:.10g} on {earlier.day} to {later.value:.10g} on "
        f"{later.day}, so r = {100 * fill.change:.6f}%. The price is {fill.from_price:.6f} of "
        f"{fill.from_day} {sign} {growth} = {fill.price:.6f}"
    )


def _reading(fill: CurveFill) -> str:
    curve, term, read = fill.curve, fill.term, fill.curve_yield
    if fill.is_extrapolated:
        a, b, c = curve.quadratic
        return (
            f"{curve.name} on {curve.day} fits z = {a:.6e} d² {b:+.6e} d {c:+.6f}, which at "
            f"{term} days is {read:.6f}%"
        )
    after = int(np.searchsorted(curve.terms, term))
    if curve.terms[after] == term:
        return f"{curve.name} on {curve.day} has a node at {term} days, {read:.6f}%"
    (d1, d2), (z1, z2) = curve.terms[after - 1 : after + 1], curve.yields[after - 1 : after + 1]
    return (
        f"{curve.name} on {curve.day} is {z1:g}% at {d1:g} days and {z2:g}% at {d2:g}, so "
        f"{read:.6f}% at {term}"
    )


def _pricing(history: History, fill: CurveFill, form: FillForm) -> str:
    bond, rate = history.position, fill.total_yield
    dates = f"{fill.settles}, {bond.maturity}"
    if bond.coupon:
        formula = f"PRICE({dates}, {bond.coupon:g}%, {rate:.6f}%, 100, {bond.frequency}, 0)"
    elif form == "published":
        formula = f"PRICEDISC({dates}, {rate:.6f}%, 100, 1)"
    else:
        formula = f"100 / (1 + {rate:.6f}% × {fill.term}/360)"
    return f"{formula} = {fill.price:.6f}"
