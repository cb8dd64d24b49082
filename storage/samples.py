"""The bundled markets and books."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar, cast

from models.conventions import Conventions
from models.fixings import NO_FIXINGS, Fixings
from models.quotes import Quote, Quotes
from models.settings import Settings
from models.trades import Trade
from storage.book.database import BookFile
from storage.book.documents import documents, put, save_settings
from storage.book.markets import load_quotes, save_fixings, save_quotes
from storage.book.trades import add_trades, caught_up
from storage.counterparties import sample_directory, store_directory
from storage.files import Loaded, read_fixings, read_quotes, read_trades

# Raise it when a sample gains instruments or trades.
_EDITION = 2
_Read = TypeVar("_Read")
# Bundled files never change. Conventions cannot be hashed, so each is kept beside what it read.
_READ: dict[Path, tuple[Conventions, Any]] = {}


def _read_once(
    read: Callable[[Path, Conventions], Loaded[_Read]], path: Path, conventions: Conventions
) -> _Read:
    if path not in _READ or _READ[path][0] != conventions:
        _READ[path] = conventions, read(path, conventions).value
    return cast(_Read, _READ[path][1])


@cache
def _trades_in(path: Path) -> tuple[Trade, ...]:
    return tuple(row.trade for row in read_trades(path).value if row.trade)


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    label: str
    settings: Settings

    def path(self, part: str) -> Path:
        return Path(str(files("resources").joinpath("samples", f"{self.name}-{part}")))

    def _parts(self, ending: str) -> list[Path]:
        """The sample's main file of a kind, then those of options and credit."""
        main = self.path(ending)
        return [main, *sorted(main.parent.glob(f"{self.name}-*-{ending}"))]

    def quotes(self, conventions: Conventions) -> list[Quotes]:
        rows: dict[date, list[Quote]] = defaultdict(list)
        for path in self._parts("quotes.csv"):
            for day in _read_once(read_quotes, path, conventions):
                rows[day.date] += day.rows
        return [Quotes(date=day, rows=tuple(its), label=self.label) for day, its in rows.items()]

    def fixings(self, conventions: Conventions) -> Fixings:
        path = self.path("fixings.csv")
        return _read_once(read_fixings, path, conventions) if path.exists() else NO_FIXINGS

    def trades(self) -> list[Trade]:
        return [trade for path in self._parts("trades.json") for trade in _trades_in(path)]


ILLUSTRATIVE = Sample(
    "illustrative", "Illustrative market, December 2026", "Illustrative", Settings()
)
COMDER = Sample("comder", "ComDer, 26 January 2021", "ComDer", Settings(interpolation="linear-df"))
SAMPLES = {sample.name: sample for sample in (ILLUSTRATIVE, COMDER)}


def sample_of(book: BookFile) -> Sample | None:
    return SAMPLES.get(documents(book, "desk").get("sample", ""))


def is_sample(book: BookFile) -> bool:
    return "sample" in documents(book, "desk")


def fill_with_sample(book: BookFile, sample: Sample, conventions: Conventions) -> None:
    """Once only, so that what the user tries in a sample book is kept. One made by an earlier
    release gains the instruments and trades that it lacks."""
    if _is_filled(book):
        return
    with book.writing():
        # Another window may have filled it while this one waited for the lock.
        if _is_filled(book):
            return
        if not is_sample(book):
            put(book, "desk", "sample", sample.name)
            save_settings(book, sample.settings)
            save_fixings(book, sample.fixings(conventions))
        put(book, "desk", "sample edition", _EDITION)
        save_quotes(book, [_beside_stored(book, day) for day in sample.quotes(conventions)])
        held = {record.id for record in caught_up(book)[0]}
        add_trades(book, [trade for trade in sample.trades() if trade.id not in held], "Sample")
        store_directory(book, sample_directory(sample.name))


def _is_filled(book: BookFile) -> bool:
    return bool(documents(book, "desk").get("sample edition", 0) >= _EDITION)


def _beside_stored(book: BookFile, day: Quotes) -> Quotes:
    stored = load_quotes(book, day.date)
    if stored is None:
        return day
    quoted = {quote.instrument for quote in stored.rows}
    added = (quote for quote in day.rows if quote.instrument not in quoted)
    return stored.model_copy(update={"rows": (*stored.rows, *added)})
