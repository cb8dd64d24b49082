"""What a caller gives the reader, and what it gets back."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, Literal, TypeVar

from models.errors import InputError, listed
from models.trades import Trade

_T = TypeVar("_T")

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first"]


@dataclass(frozen=True)
class Pasted:
    """Text that is in no file."""

    text: str
    name: str = "clipboard"


Source = Path | str | Pasted


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file may leave open."""

    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    sheet: str | None = None
    # The fixing series that a one-series file holds, and the column of its values.
    index: str | None = None
    column: str | None = None
    # For quotes with no such column.
    date: dt.date | None = None
    instrument: str | None = None
    # For a day × month grid.
    year: int | None = None


NO_OPTIONS = ReadOptions()


class AmbiguityError(InputError):
    """The file can be read in more than one way. Setting `option` to a key of `choices` settles
    it. `choices` is empty for `date` and `year`, whose answer is typed."""

    def __init__(self, message: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = dict(choices)


@dataclass(frozen=True)
class Loaded(Generic[_T]):
    value: _T
    warnings: tuple[str, ...] = ()


def loaded(value: _T, warnings: list[str]) -> Loaded[_T]:
    """Warnings past the first few are counted, not shown."""
    return Loaded(value, tuple(listed(warnings, 20).splitlines()))


@dataclass(frozen=True, slots=True)
class TradeRow:
    """One row of a trades file: a trade, or the reason that it is not one."""

    id: str
    where: str
    trade: Trade | None
    error: InputError | None
