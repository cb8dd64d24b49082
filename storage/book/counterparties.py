"""Counterparties, the assumptions behind their exposure, and the history that those draw on."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date

from models.counterparties import Assumptions, Counterparty
from models.errors import InputError
from models.quotes import Quote, QuoteKey
from storage.book.database import BookFile
from storage.book.documents import documents, drop, put

_KIND = "counterparty"


def load_counterparties(book: BookFile) -> dict[str, Counterparty]:
    """In order of name."""
    stored = documents(book, _KIND)
    return {name: Counterparty.of(stored[name]) for name in sorted(stored, key=str.casefold)}


def save_counterparties(book: BookFile, parties: Iterable[Counterparty]) -> None:
    """All or none. Each replaces any of its name."""
    with book.writing():
        for party in parties:
            put(book, _KIND, party.name, party.terms())


def replace_counterparty(
    book: BookFile, old: Counterparty | None, new: Counterparty | None
) -> None:
    """Adds, changes or removes one, unless another writer has changed it since `old` was read."""
    with book.writing():
        stored = load_counterparties(book)
        if old and stored.get(old.name) != old:
            raise InputError(f"{old.name} was changed by someone else. Open it again")
        if new and new.name in stored and (old is None or old.name != new.name):
            raise InputError(f"{new.name} is in the book already", "name")
        if old:
            drop(book, _KIND, old.name)
        save_counterparties(book, [new] if new else [])


def load_assumptions(book: BookFile) -> Assumptions:
    return Assumptions.of(documents(book, "desk").get("exposure", {}))


def save_assumptions(book: BookFile, assumptions: Assumptions) -> None:
    put(book, "desk", "exposure", assumptions.terms())


def quote_history(
    book: BookFile, tenors: Collection[str], first: date, last: date
) -> dict[QuoteKey, dict[date, float]]:
    """The stored mids of every quote that has one of `tenors`."""
    found: dict[QuoteKey, dict[date, float]] = defaultdict(dict)
    query = "select date, body from quotes where date between ? and ? order by date"
    for day, body in book.rows(query, str(first), str(last)):
        # Only the few rows that are wanted are built: a day may hold thousands.
        for quote in (Quote.of(r) for r in json.loads(body)["rows"] if r["tenor"] in tenors):
            if quote.use:
                found[quote.key][date.fromisoformat(day)] = quote.mid
    return found
