"""What the series of a study of regimes are called, and how they are charted together."""

from collections.abc import Mapping, Sequence

import numpy as np

from pricing.studies.regimes import FIXING, IMPORTED, PART, Regimes
from pricing.studies.series import Series
from ui.reports.table import Table, dates, numbers, texts

GROUPS = {
    "discount": "Discount curve",
    "projection": "Projection curve",
    "plain": "Plain curve",
    "funding": "Funding curve",
    "first-part": "First-part curve",
    "less-basis": "Par less basis",
    "from-funding": "From funding",
    "basis": "Total basis",
    FIXING: "Fixings",
    IMPORTED: "Imported series",
}


def group_title(group: str) -> str:
    if group.startswith(PART):
        return f"Basis via {group.removeprefix(PART)}"
    return GROUPS.get(group, group)


def title_of(study: Regimes, series: Series) -> str:
    group, item, _ = study.entries[series.name]
    if group in (FIXING, IMPORTED):
        return item
    return f"{group_title(group)}: {item}" if study.is_of_curves(series) else series.name


def with_unit(text: str, unit: str) -> str:
    return f"{text}, {unit}" if unit else text


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def lines(caption: str, named: Mapping[str, Series], decimals: int = 3) -> Table:
    """The series side by side, on every day that any of them has."""
    days = np.unique(np.concatenate([series.days for series in named.values()]))
    columns = [dates("date", "Date", days)]
    for name, series in named.items():
        values = np.full(len(days), np.nan)
        values[np.searchsorted(days, series.days)] = series.values
        columns.append(numbers(name, name, values, decimals))
    return Table(caption, columns)


def by_era(rows: Sequence[tuple[str, str, Sequence[float], int]], title: str) -> Table:
    """Figures as (key, name, before and after, decimals)."""
    keys, names, values, decimals = zip(*rows, strict=True)
    (before, after), places = np.array(values, dtype=float).T, np.array(decimals)
    columns = [
        texts("key", "", keys),
        texts("name", "Figure", names),
        numbers("before", "Before", before, places),
        numbers("after", "After", after, places),
    ]
    return Table(title, columns)
