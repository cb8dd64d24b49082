"""Named, dated series in the book: prices, yields, indices and past quotes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from math import isfinite

from models.base import look_up
from models.errors import InputError
from storage.book.database import BookFile
from storage.book.trades import stamp

MAX_NAME = 200


@dataclass(frozen=True, slots=True)
class Stored:
    """What the book holds of one series."""

    name: str
    count: int
    first: date
    last: date
    latest: float
    # Of the latest import.
    source: str
    saved_at: str

    @classmethod
    def of(cls, name: str, values: Mapping[date, float], source: str = "") -> "Stored":
        """The same of a series that is not in the book."""
        return cls(name, len(values), min(values), max(values), values[max(values)], source, "")


class HeldSeries(Mapping[str, Mapping[date, float]]):
    """The book's series, each read when it is first wanted, with any `added` values over them."""

    def __init__(
        self, book: BookFile, added: Mapping[str, Mapping[date, float]] | None = None
    ) -> None:
        self._book, self._added = book, added or {}
        self._names = dict.fromkeys([*series_names(book), *self._added])
        self._read: dict[str, Mapping[date, float]] = {}

    def __getitem__(self, name: str) -> Mapping[date, float]:
        if name not in self._names:
            raise KeyError(name)
        if name not in self._read:
            self._read[name] = {**_values(self._book, name), **self._added.get(name, {})}
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def save_series(
    book: BookFile,
    series: Mapping[str, Mapping[date, float]],
    source: str = "",
    replace: bool = False,
) -> int:
    """All or none. New dates join those held, unless they `replace` the whole series.

    Returns the number of held values that were changed."""
    changed = 0
    with book.writing() as db:
        for name, values in series.items():
            _check(name, values)
            held = _values(book, name)
            changed += sum(values.get(day, value) != value for day, value in held.items())
            if replace:
                db.execute("delete from series_values where name = ?", [name])
            db.execute("insert or replace into series values (?, ?, ?)", [name, source, stamp()[0]])
            rows = ((name, str(day), float(value)) for day, value in values.items())
            db.executemany("insert or replace into series_values values (?, ?, ?)", rows)
    return changed


def list_series(book: BookFile) -> list[Stored]:
    """In order of name."""
    rows = book.rows(
        "select held.name, count, first, last, value, source, saved_at from (select name,"
        " count(*) as count, min(date) as first, max(date) as last from series_values"
        " group by name) as held join series using (name) join series_values as latest"
        " on latest.name = held.name and date = last order by held.name collate nocase"
    )
    return [
        Stored(name, count, date.fromisoformat(first), date.fromisoformat(last), *rest)
        for name, count, first, last, *rest in rows
    ]


def series_names(book: BookFile) -> list[str]:
    return [name for (name,) in book.rows("select name from series order by name collate nocase")]


def load_series(book: BookFile, names: Iterable[str] | None = None) -> dict[str, dict[date, float]]:
    """The named series, or all, as `read_history` gives them. An unknown name is refused."""
    return {name: _values(book, name) for name in _known(book, names)}


def delete_series(book: BookFile, names: Iterable[str]) -> None:
    """All or none. An unknown name is refused."""
    with book.writing() as db:
        for name in _known(book, names):
            db.execute("delete from series_values where name = ?", [name])
            db.execute("delete from series where name = ?", [name])


def _known(book: BookFile, names: Iterable[str] | None) -> list[str]:
    held = {name: name for name in series_names(book)}
    if names is None:
        return list(held)
    wanted = list(names)
    if wanted and not held:
        raise InputError(f"The book has no series {wanted[0][:40]!r}. It has none yet")
    return [look_up(held, name, "series") for name in wanted]


def _values(book: BookFile, name: str) -> dict[date, float]:
    rows = book.rows("select date, value from series_values where name = ? order by date", name)
    return {date.fromisoformat(day): value for day, value in rows}


def _check(name: str, values: Mapping[date, float]) -> None:
    if not name.strip() or len(name) > MAX_NAME:
        raise InputError(f"A series needs a name of 1 to {MAX_NAME} characters, not {name[:40]!r}")
    if not values:
        raise InputError(f"{name} has no values")
    if bad := next((day for day, value in values.items() if not isfinite(value)), None):
        raise InputError(f"{name} on {bad} is not a number")
