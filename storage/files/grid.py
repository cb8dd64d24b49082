"""Cells as any source gives them, and the limits on their number."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from models.errors import InputError

# As many as a worksheet has.
MAX_ROWS = 2**20
MAX_CELLS = 40_000_000
# Titles and notes may fill this many rows above the header.
MAX_TITLE_ROWS = 100


class FailedFormula(str):
    """A workbook's #N/A, #REF! and the like, which must not pass for an empty cell."""


class Row(NamedTuple):
    number: int
    # An empty cell is "".
    cells: Sequence[Any]
    problem: str = ""

    def at(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. JSON gives its keys as row 0."""

    name: str
    rows: Sequence[Row]
    # "json", "workbook", or the separator of a text file.
    kind: str
    # Only in a workbook with several.
    sheet: str = ""

    def __str__(self) -> str:
        return f"{self.name}, sheet {self.sheet}" if self.sheet else self.name

    def where(self, number: int) -> str:
        return f"{self}, {'item' if self.kind == 'json' else 'row'} {number}"


def check_size(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{name} is past the limit of {MAX_ROWS:,} rows")
    if rows * columns > MAX_CELLS:
        raise InputError(f"{name} is past the limit of {MAX_CELLS:,} cells")
