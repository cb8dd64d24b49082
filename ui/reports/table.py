"""A result as columns. The window, the terminal, JSON and spreadsheets all show this one form."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.conventions import Conventions
from models.words import in_words
from pricing.arrays import Ints, round_half_away
from pricing.dates.days import Days
from ui.reports.display import own_form, shown

Cell = str | float | int | bool | date | None
# One figure: its key, name, value, decimals and unit.
Row = tuple[str, str, float, int, str]

_WORDS = {None: "", True: "yes", False: "no"}
# The keys that hold users' own names in every table.
_OWN = {"id", "counterparty", "book", "user", "instrument", "tenor", "series"}
_OWN |= {"client", "group", "issuer", "agreement", "filled"}


@dataclass(frozen=True)
class Column:
    # The name in JSON, and the one for people.
    key: str
    header: str
    values: NDArray[Any]
    # Given for numbers only: one figure, or one a row.
    decimals: int | Ints | None = None
    tip: str = ""
    # Its values are identifiers, which people see in words.
    is_coded: bool = False
    # Its values, or its header, are users' own names, which no language changes.
    is_own: bool = False
    has_own_header: bool = False

    @property
    def is_number(self) -> bool:
        return self.decimals is not None

    def cell(self, row: int) -> Cell:
        value = self.values[row]
        value = value.item() if isinstance(value, np.generic) else value
        return None if isinstance(value, float) and not isfinite(value) else value

    def text(self, row: int) -> str:
        value = self.cell(row)
        if self.is_coded:
            return in_words(str(value))
        if value is None or self.decimals is None:
            return _WORDS[value] if value is None or isinstance(value, bool) else str(value)
        assert isinstance(value, float | int)
        return number(
            value, self.decimals if isinstance(self.decimals, int) else self.decimals[row]
        )

    def displayed(self, row: int) -> str:
        """`text` in the user's language and number form."""
        text = self.text(row)
        if self.is_number:
            return own_form(text)
        return text if self.is_own else shown(text)

    @property
    def displayed_header(self) -> str:
        return self.header if self.has_own_header else shown(self.header)


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    # What must be said beside these figures.
    notes: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def __getitem__(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    def rows(self) -> Iterator[list[Cell]]:
        return ([column.cell(row) for column in self.columns] for row in range(len(self)))

    def records(self) -> list[dict[str, Any]]:
        keys = [column.key for column in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in self.rows()]

    def only(self, *keys: str) -> "Table":
        return replace(self, columns=[self[key] for key in keys])

    def without(self, *keys: str) -> "Table":
        return replace(self, columns=[c for c in self.columns if c.key not in keys])

    def noting(self, notes: Sequence[str]) -> "Table":
        return replace(self, notes=notes)

    def where(self, rows: NDArray[Any]) -> "Table":
        def chosen(column: Column) -> Column:
            decimals = column.decimals
            decimals = decimals[rows] if isinstance(decimals, np.ndarray) else decimals
            return replace(column, values=column.values[rows], decimals=decimals)

        return replace(self, columns=[chosen(column) for column in self.columns])


EMPTY = Table("", ())


def number(value: float, decimals: int) -> str:
    if not isfinite(value):
        return ""
    return f"{float(round_half_away(value, decimals)):,.{decimals}f}"


def trimmed(value: float, most: int = 10, least: int = 0) -> str:
    """A figure that was typed, with no more decimals than it needs."""
    # Past fourteen digits a float shows only noise.
    most = max(min(most, 14 - len(f"{abs(value):.0f}")), least)
    whole, _, decimals = number(value, most).partition(".")
    decimals = decimals.rstrip("0").ljust(least, "0")
    return f"{whole}.{decimals}" if decimals else whole


def texts(key: str, header: str, values: Sequence[object] | NDArray[Any], tip: str = "") -> Column:
    cells = np.empty(len(values), dtype=object)
    cells[:] = values
    return Column(key, header, cells, tip=tip, is_own=key in _OWN)


def own(column: Column) -> Column:
    return replace(column, is_own=True)


def codes(key: str, header: str, values: Sequence[str] | NDArray[Any]) -> Column:
    return replace(texts(key, header, values), is_coded=True)


def numbers(key: str, header: str, values: Any, decimals: int | Ints, tip: str = "") -> Column:
    return Column(key, header, np.asarray(values, dtype=float), decimals, tip)


def dates(key: str, header: str, days: Days | Sequence[int]) -> Column:
    """Day zero stands for no date."""
    values = np.asarray(days, dtype=np.int64)
    return Column(
        key, header, np.where(values > 0, values.astype("datetime64[D]"), np.datetime64("NaT"))
    )


def decimals_of(conventions: Conventions, currencies: Sequence[str] | NDArray[Any]) -> Ints:
    given, decimals = np.asarray(currencies, dtype=object), np.full(len(currencies), 2)
    for code, rule in conventions.currencies.items():
        if rule.decimals != 2:
            decimals[given == code] = rule.decimals
    return decimals


def figures(title: str, rows: Sequence[Row], notes: Sequence[str] = ()) -> Table:
    keys, names, values, decimals, units = zip(*rows, strict=True)
    columns = [
        texts("key", "", keys),
        texts("name", "Figure", names),
        numbers("value", "Value", values, np.array(decimals)),
        texts("unit", "Unit", units),
    ]
    return Table(title, columns, notes)


def named_values(table: Table) -> dict[str, Cell]:
    """A table of `figures` as one JSON object."""
    return {str(row["key"]): row["value"] for row in table.records()}


def by_key(table: Table) -> dict[str, dict[str, Any]]:
    """A table of named rows, with several figures in each, as one JSON object."""
    return {row.pop("key"): row for row in table.without("name").records()}
