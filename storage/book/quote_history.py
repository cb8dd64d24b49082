"""The book's quotes through time. Years of them are read as plain figures, which is many times
quicker than as models."""

import json
import zlib
from collections.abc import Sequence
from datetime import date
from typing import Any

from models.quotes import QuoteKey, Quotes
from storage.book.database import BookFile, StorageError
from storage.book.markets import load_quotes, save_quotes

_Levels = dict[date, dict[QuoteKey, float]]


def _mids(quotes: dict[str, Any]) -> dict[QuoteKey, float]:
    return {
        (row["instrument"], row["tenor"]): (
            row["quote"] if "quote" in row else (row["bid"] + row["ask"]) / 2
        )
        for row in quotes["rows"]
        if row.get("use", True)
    }


def quote_levels(book: BookFile) -> _Levels:
    rows = book.rows("select date, body from quotes")
    return {date.fromisoformat(day): _mids(json.loads(body)) for day, body in rows}


def snapshot_levels(book: BookFile) -> _Levels:
    """From the snapshot in force for each date."""
    found = {}
    for number, day in book.rows("select max(number), date from snapshots group by date"):
        ((body,),) = book.rows("select body from snapshots where number = ?", number)
        try:
            found[date.fromisoformat(day)] = _mids(json.loads(zlib.decompress(body))["quotes"])
        except zlib.error:
            raise StorageError(
                f"{book.path}: the snapshot of {day} is damaged: restore a backup"
            ) from None
    return found


def add_history(book: BookFile, days: Sequence[Quotes]) -> None:
    """All or none. A stored day keeps the quotes that the history does not give."""

    def merged(new: Quotes) -> Quotes:
        if (old := load_quotes(book, new.date)) is None:
            return new
        rows = {quote.key: quote for quote in (*old.rows, *new.rows)}
        return old.but(rows=tuple(rows.values()))

    with book.writing():
        save_quotes(book, [merged(day) for day in days])


def history_mark(book: BookFile, before: date) -> tuple[int, ...]:
    """Numbers that change with the snapshots, and with the quotes of earlier days."""
    quotes = book.rows("select count(*), total(rowid) from quotes where date < ?", str(before))
    return *map(int, quotes[0]), book.rows("select count(*) from snapshots")[0][0]
