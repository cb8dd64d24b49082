"""Where a study's quote history comes from."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Literal

from models.conventions import Conventions
from models.errors import InputError
from models.quotes import Quotes
from models.studies import VarTerms
from pricing.studies.history import QuoteHistory
from pricing.studies.illustrative import illustrative_history
from storage.book.database import BookFile
from storage.book.quote_history import add_history, quote_levels, snapshot_levels
from storage.samples import ILLUSTRATIVE, sample_of

Source = Literal["book", "snapshots", "illustrative"]
SOURCES: Mapping[Source, str] = {
    "book": "Book's quotes",
    "snapshots": "Stored days",
    "illustrative": "Illustrative",
}
# Each scenario refits the sample's many surfaces, so it starts with fewer.
SAMPLE_TERMS = VarTerms(window=200, backtest=50)


def load_history(book: BookFile | None, source: str, conventions: Conventions) -> QuoteHistory:
    """The book's quotes are its working ones, and its snapshots' for the days that have none."""
    if source == "illustrative":
        sample = (book and sample_of(book)) or ILLUSTRATIVE
        return illustrative_history(sample.quotes(conventions), conventions)
    if book is None:
        raise InputError("Name a book with --db, or a file of past quotes with --history")
    working = quote_levels(book) if source == "book" else {}
    return QuoteHistory.of({**snapshot_levels(book), **working})


def import_history(book: BookFile, days: Sequence[Quotes], today: date) -> str:
    """Keeps the days before the market's, which stays as it is. Returns what to tell the user."""
    past = [day for day in days if day.date < today]
    if not past:
        raise InputError(f"The file has no quotes from before the market's date, {today}")
    add_history(book, past)
    if later := len(days) - len(past):
        return f"Imported {len(past):,} days of quotes. Left out, from {today} on: {later:,}"
    return f"Imported {len(past):,} days of quotes, from {past[0].date} to {past[-1].date}"
