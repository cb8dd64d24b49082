"""A grid with its header found, and the form of each column decided."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import Any, Self, TypeVar

from models.errors import InputError
from storage.files.dates import DATES, dates_in, is_date
from storage.files.forms import Cells
from storage.files.grid import MAX_TITLE_ROWS, Grid, Row
from storage.files.numbers import NUMBERS, is_number
from storage.files.options import AmbiguityError, ReadOptions, Source
from storage.files.sources import read_grids
from storage.files.words import as_text, compact, meaning

_T = TypeVar("_T")


@dataclass(frozen=True)
class Table:
    grid: Grid
    titles: Sequence[Row]
    header: Row
    rows: Sequence[Row]
    warnings: tuple[str, ...]

    @classmethod
    def under(cls, grid: Grid, at: int) -> Self:
        """The table whose header is the grid's row `at`."""
        return cls._of(grid, grid.rows[:at], grid.rows[at], grid.rows[at + 1 :])

    @classmethod
    def headed(cls, grid: Grid, at: int, headers: Sequence[str]) -> Self:
        """A table with no header of its own, which starts at the grid's row `at`."""
        return cls._of(grid, grid.rows[:at], Row(0, headers), grid.rows[at:])

    @classmethod
    def _of(cls, grid: Grid, titles: Sequence[Row], header: Row, body: Sequence[Row]) -> Self:
        if grid.kind == "json":
            return cls(grid, titles, header, body, ())
        rows, warnings, width = [], [], len(header.cells)
        for row in body:
            if note := _note(row):
                warnings.append(f"{grid.where(row.number)}: skipped the note {note[:40]!r}")
            elif any(cell != "" for cell in row.cells[width:]):
                advice = ". Put quotation marks around a value that has a comma"
                problem = f"has more cells than the header{advice if grid.kind == ',' else ''}"
                rows.append(row._replace(problem=problem))
            elif row.cells != header.cells:
                rows.append(row)
        return cls(grid, titles, header, rows, tuple(warnings))

    def name(self, column: int) -> str:
        return " ".join(as_text(self.header.at(column)).split())

    def columns(self, names: Mapping[str, str]) -> dict[str, int]:
        """The column of each key. A key's own name comes before any other word for it."""
        found: dict[str, list[int]] = {}
        for column, header in enumerate(self.header.cells):
            if key := meaning(header, names):
                found.setdefault(key, []).append(column)
        for key, columns in found.items():
            found[key] = [at for at in columns if compact(self.name(at)) == compact(key)] or columns
            if found[key][1:]:
                both = " and ".join(repr(self.name(at)) for at in found[key])
                raise InputError(f"{self.grid}: the columns {both} each give the {key}. Keep one")
        return {key: columns[0] for key, columns in found.items()}

    def cells(self, column: int | None) -> list[tuple[int, Any]]:
        return [(row.number, row.at(column)) for row in self.rows if not row.problem]

    def decimals(self, columns: Mapping[int, Cells], options: ReadOptions) -> dict[int, str]:
        """The decimal mark of each column."""
        if options.decimal:
            return dict.fromkeys(columns, options.decimal)

        def usual(cell: str) -> str | None:
            return "point" if self.grid.kind in (",", "json") and "." in cell else None

        return {
            column: NUMBERS.decide(cells, self._place(column), _all(columns.values()), usual)
            for column, cells in columns.items()
        }

    def orders(self, columns: Mapping[int, Cells], options: ReadOptions) -> dict[int, str]:
        """The order of day and month in each column. A date in a title is evidence too."""
        if options.dates:
            return dict.fromkeys(columns, options.dates)
        titled = dates_in(self.title)
        return {
            column: DATES.decide(cells, self._place(column), chain(titled, _all(columns.values())))
            for column, cells in columns.items()
        }

    def left_out(self, columns: Iterable[int]) -> list[str]:
        names = [self.name(at) for at in columns if self.name(at)]
        return [f"{self.grid}: left out the columns {'; '.join(names)}"] if names else []

    def swapped_dates(self, column: int | None) -> list[str]:
        """Excel, set for another country, swaps day and month where it can and leaves the other
        dates as text."""
        cells = [cell for _, cell in self.cells(column)] if self.grid.kind == "workbook" else []
        days = [cell.day for cell in cells if isinstance(cell, date)]
        if column is None or not days or max(days) > 12 or not DATES.proven(cells):
            return []
        return [
            f"{self.grid}: {self.name(column)} mixes dates and text, so Excel may have swapped "
            "day and month in the dates"
        ]

    @property
    def title(self) -> str:
        return " ".join(str(cell) for row in self.titles for cell in row.cells)

    def _place(self, column: int) -> Callable[[int], str]:
        return lambda number: f"{self.grid.where(number)}: {self.name(column)}"


def _all(columns: Iterable[Cells]) -> Iterator[object]:
    return (cell for cells in columns for _, cell in cells)


def _note(row: Row) -> str:
    """The text of a comment, a footnote or a line of totals."""
    filled = [cell for cell in row.cells if cell != ""]
    first = filled[0]
    if not isinstance(first, str):
        return ""
    if len(filled) == 1:
        # A row with another separator than the rest is data, and must be refused as such.
        prose = re.match(r"#|//|[^;\t|]*[^\W\d]{2}[:.,]? [^;\t|]*$", first) and first.count(",") < 3
        return first if prose and not is_date(first) else ""
    totals = first.lower() in ("total", "totales") and all(map(is_number, filled[1:]))
    return first if totals else ""


def top_rows(grid: Grid) -> Iterator[tuple[int, Row]]:
    """The rows that may be the header."""
    return enumerate(grid.rows[: 1 if grid.kind == "json" else MAX_TITLE_ROWS + 1])


def open_table(
    source: Source, options: ReadOptions, find: Callable[[Grid], Table | None], wanted: str
) -> Table:
    """The one table that `find` recognises among the source's sheets."""
    for form, forms in ((options.decimal, NUMBERS), (options.dates, DATES)):
        if form is not None and form not in forms.described:
            raise InputError(f"is {' or '.join(forms.described)}, not {form!r}", forms.option)
    grids = read_grids(source, options.sheet)
    tables = [table for table in map(find, grids) if table]
    tables = [table for table in tables if table.rows] or tables[:1]
    if not tables:
        raise InputError(f"{grids[0].name if grids else source} has no table of {wanted}")
    if tables[1:]:
        choices = {
            table.grid.sheet: f"{len(table.rows):,} rows of "
            + ", ".join(table.name(at) for at in range(min(4, len(table.header.cells))))
            for table in tables
        }
        message = f"{grids[0].name} has several sheets to choose from: {', '.join(choices)}"
        raise AmbiguityError(message, "sheet", choices)
    return tables[0]


def field(key: str, read: Callable[..., _T], *given: Any) -> _T:
    """`read(*given)`, with `key` named in any refusal."""
    try:
        return read(*given)
    except InputError as error:
        raise InputError(error.reason, key) from None
