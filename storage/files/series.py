"""Named, dated series: long, wide, or a grid of days by months."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from models.errors import InputError, listed
from storage.files.dates import as_date, is_date
from storage.files.grid import Grid, Row
from storage.files.numbers import as_number, is_number
from storage.files.options import NO_OPTIONS, AmbiguityError, Loaded, ReadOptions, Source, loaded
from storage.files.table import Table, field, open_table, top_rows
from storage.files.words import (
    MONTHS,
    SERIES_COLUMNS,
    as_flag,
    as_text,
    compact,
    is_missing,
    meaning,
)
from storage.files.writers import write_table

_WANTED = "dated values. It needs a date column, then a name and a value, or a column per series"
# The name of a series that has none.
_UNNAMED = "value"


class Point(NamedTuple):
    name: str
    day: date
    value: float
    row: int
    estimated: bool = False


@dataclass(frozen=True)
class Layout:
    """Where a table keeps its dates, names and values."""

    table: Table
    date: int
    # The columns that hold figures, by their names.
    values: dict[str, int]
    name: int | None = None
    estimated: int | None = None
    by_month: bool = False

    def choose(self, wanted: str | None) -> str:
        """The one column of values: the one asked for, or the only likely one."""
        if wanted is not None:
            likely = [name for name in self.values if compact(name) == compact(wanted)]
            likely = likely or [name for name in self.values if compact(wanted) in compact(name)]
        else:
            likely = [name for name in self.values if meaning(name, SERIES_COLUMNS) == "value"]
            likely = likely or list(self.values)
        if len(likely) == 1:
            return likely[0]
        choices = {name: self._example(at) for name, at in self.values.items()}
        fault = f"has no one column {wanted!r}" if wanted else "has several columns of values"
        message = f"{self.table.grid} {fault}. Choose from: {'; '.join(choices)}"
        raise AmbiguityError(message, "column", choices)

    def _example(self, column: int) -> str:
        cells = self.table.cells(column)
        return next((f"{cell} in row {n}" for n, cell in cells if is_number(cell)), "No values")


def read_history(
    source: Source, options: ReadOptions = NO_OPTIONS
) -> Loaded[dict[str, dict[date, float]]]:
    """Every series under the name that the file gives it, oldest value first."""
    layout = open_layout(source, options)
    one = layout.name is not None or options.column is not None
    columns = [layout.choose(options.column)] if one else list(layout.values)
    points, problems = read_points(layout, columns, options)
    series = by_name(layout.table.grid, points, problems)
    names = series if layout.name is not None else [name for name in columns if name in series]
    value = {name: {point.day: point.value for point in series[name]} for name in names}
    warnings = [*layout.table.warnings, *layout.table.swapped_dates(layout.date)]
    monthly = [name for name, each in series.items() if is_monthly(each)]
    return loaded(value, warnings + [f"{layout.table.grid}: {name} is monthly" for name in monthly])


def renamed(
    series: Mapping[str, Mapping[date, float]], name: str
) -> Mapping[str, Mapping[date, float]]:
    """A file's one series as `name`; or its several with `name` before each, as in CMT 5 Yr."""
    if not (name := name.strip()):
        return series
    return {f"{name} {own}" if len(series) > 1 else name: each for own, each in series.items()}


def write_history(path: Path | str, series: Mapping[str, Mapping[date, float]]) -> None:
    """Long, since a series' name might read as something else in a header."""
    rows = ((day, name, value) for name, each in series.items() for day, value in each.items())
    write_table(path, ["date", "name", "value"], rows)


def open_layout(source: Source, options: ReadOptions) -> Layout:
    table = open_table(source, options, _find, _WANTED)
    if _months(table.header):
        days = next((at for at, cell in enumerate(table.header.cells) if cell != ""), 0)
        return Layout(
            table, 0 if days in _months(table.header) else days, {_UNNAMED: -1}, by_month=True
        )
    keys = [meaning(cell, SERIES_COLUMNS) for cell in table.header.cells]
    figures = [at for at in range(len(keys)) if any(is_number(row.at(at)) for row in table.rows)]
    dated = [at for at, key in enumerate(keys) if key == "date"] or [0]
    day = next((at for at in dated if any(is_date(row.at(at)) for row in table.rows)), dated[0])
    names = [at for at, key in enumerate(keys) if key == "name"]
    # A column of figures headed "Index" holds a level, unless the values are in another.
    name = next((at for at in names if at not in figures or "value" in keys), None)
    estimated = keys.index("estimated") if "estimated" in keys else None
    values: dict[str, int] = {}
    for at, key in enumerate(keys):
        if at not in (*dated, name, estimated) and (at in figures or key == "value"):
            title = _title(table, at)
            if not title and at < day:
                continue  # Row numbers, as pandas writes them.
            title = title or _UNNAMED
            values[f"{title} ({at + 1})" if title in values else title] = at
    if not values:
        raise InputError(f"{table.grid} has no column of numbers")
    return Layout(table, day, values, name, estimated)


def _months(header: Row) -> dict[int, int]:
    """The month of each column, in a grid of days by months."""
    found = {at: MONTHS.get(compact(cell), 0) for at, cell in enumerate(header.cells)}
    months = {at: month for at, month in found.items() if month}
    return months if len(months) >= max(2, sum(cell != "" for cell in header.cells) - 1) else {}


def _find(grid: Grid) -> Table | None:
    if grid.kind == "json" and len(grid.rows) == 1:
        return Table.headed(grid, 1, ["date", "name", "value"])
    headed = []
    for at, row in top_rows(grid):
        if _months(row):
            return Table.under(grid, at)
        for column, cell in enumerate(row.cells):
            if meaning(cell, SERIES_COLUMNS) == "date" and row.cells[1:]:
                if any(is_date(below.at(column)) for below in grid.rows[at + 1 : at + 2]):
                    return Table.under(grid, at)
                headed.append(at)
    if headed:
        return Table.under(grid, headed[-1])
    for at, row in top_rows(grid):
        if is_date(row.at(0)) and any(map(is_number, row.cells[1:])):
            above = grid.rows[at - 1].cells[1:] if at else ()
            if any(above) and not is_number(above[-1]):
                return Table.under(grid, at - 1)
            kinds = [_UNNAMED if is_number(cell) or not cell else "name" for cell in row.cells[1:]]
            return Table.headed(grid, at - 1 if any(above) else at, ["date", *kinds])
    return None


def _title(table: Table, column: int) -> str:
    """Banxico heads a column with a code and Yahoo with nothing; both name it further up."""
    above = [row for row in table.titles if compact(row.at(0)) in ("titulo", "title", "price")]
    named = " ".join(as_text(above[0].at(column)).split()) if above else ""
    return named or table.name(column)


def read_points(
    layout: Layout, columns: Sequence[str], options: ReadOptions
) -> tuple[list[Point], list[str]]:
    """The values in some columns, and what is wrong with the rest."""
    table = layout.table
    months = _months(table.header) if layout.by_month else {}
    places = dict.fromkeys(months, _UNNAMED) or {layout.values[name]: name for name in columns}
    marks = table.decimals({at: table.cells(at) for at in places}, options)
    order = table.orders({layout.date: table.cells(layout.date)}, options)[layout.date]
    year = _year(table, options) if months else 0

    def point(row: Row, at: int) -> Point:
        if months:
            day = field("day", _day_of, year, months[at], row.at(layout.date))
        else:
            day = field("date", as_date, row.at(layout.date), order)
        name = places[at] if layout.name is None else as_text(row.at(layout.name)).strip()
        if not name:
            raise InputError("is required", table.name(layout.name or 0))
        value = field(table.name(at) or places[at], as_number, row.at(at), marks[at])
        estimated = field("estimated", as_flag, row.at(layout.estimated) or False)
        return Point(name, day, float(value), row.number, estimated)

    points: list[Point] = []
    problems = []
    for row in table.rows:
        try:
            if row.problem:
                raise InputError(row.problem)
            points += [point(row, at) for at in places if not is_missing(row.at(at))]
        except InputError as error:
            problems.append(f"{table.grid.where(row.number)}: {error}")
    return points, problems


def _year(table: Table, options: ReadOptions) -> int:
    if options.year is not None:
        return int(options.year)
    said = f"{table.title} {table.grid}"
    years = sorted(set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", said)))
    if len(years) != 1:
        choices = {year: f"The first row is 1 January {year}" for year in years}
        raise AmbiguityError(f"{table.grid} does not say which year it holds", "year", choices)
    return int(years[0])


def _day_of(year: int, month: int, cell: object) -> date:
    try:
        return date(year, month, int(as_text(cell)))
    except (ValueError, OverflowError):
        raise InputError(f"{year}-{month:02} has no day {as_text(cell)[:40]!r}") from None


def by_name(grid: Grid, points: Sequence[Point], problems: list[str]) -> dict[str, list[Point]]:
    """Each series in date order. Refuses with `problems`, and any day that has two values."""
    series: dict[str, dict[date, Point]] = {}
    clashes = []
    for point in points:
        first = series.setdefault(point.name, {}).setdefault(point.day, point)
        if first.value != point.value:
            clashes.append(
                f"{grid.where(point.row)}: {point.name} on {point.day} is {point.value}, "
                f"but {first.value} in {grid.where(first.row)}"
            )
    if problems or clashes:
        raise InputError(listed(problems + clashes))
    return {name: sorted(days.values()) for name, days in series.items()}


def is_monthly(points: Sequence[Point], least: int = 3) -> bool:
    """Publishers date a month's average on its first day."""
    return len(points) >= least and all(point.day.day == 1 for point in points)
