"""Quotes and fixings in the book."""

import json
from collections.abc import Iterable
from datetime import date

from models.fixings import Fixing, Fixings
from models.quotes import Quotes
from storage.book.database import BookFile, encode


def save_quotes(book: BookFile, days: Iterable[Quotes]) -> None:
    """Each day replaces the working quotes of its date."""
    with book.writing() as db:
        rows = ((str(quotes.date), encode(quotes.terms())) for quotes in days)
        db.executemany("insert or replace into quotes values (?, ?)", rows)


def quote_dates(book: BookFile) -> list[date]:
    return [date.fromisoformat(day) for (day,) in book.rows("select date from quotes order by 1")]


def load_quotes(book: BookFile, day: date) -> Quotes | None:
    rows = book.rows("select body from quotes where date = ?", str(day))
    return Quotes.of(json.loads(rows[0][0])) if rows else None


def save_fixings(book: BookFile, fixings: Iterable[Fixing]) -> None:
    """Estimates are never stored: they would pass for published values later."""
    with book.writing() as db:
        rows = ((f.index, str(f.date), f.value) for f in fixings if not f.estimated)
        db.executemany("insert or replace into fixings values (?, ?, ?)", rows)


def remove_fixings(book: BookFile, fixings: Iterable[Fixing]) -> None:
    with book.writing() as db:
        rows = ((fixing.index, str(fixing.date)) for fixing in fixings)
        db.executemany("delete from fixings where series = ? and date = ?", rows)


def load_fixings(book: BookFile) -> Fixings:
    rows = book.rows("select series, date, value from fixings")
    return Fixings.of(Fixing(name, date.fromisoformat(day), value) for name, day, value in rows)
