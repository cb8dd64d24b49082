"""Trades in the book. Nothing is overwritten: every change is a new version."""

import getpass
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from models.errors import InputError, listed
from models.products import make_trade
from models.records import Record, Status
from models.trades import Trade
from storage.book.database import BookFile, StorageError, encode

_COLUMNS = "id, version, status, terms, saved_at, user, reason"


class ConflictError(InputError):
    """Someone else changed the trade first."""


def current_records(book: BookFile, known: Iterable[Record] = ()) -> list[Record]:
    """The latest version of each trade, in booking order. Those already `known` are reused."""
    held = {(record.id, record.version): record for record in known}
    rows = book.rows(
        f"select {_COLUMNS} from trades join (select id, max(version) as version,"
        " min(rowid) as booked from trades group by id) using (id, version) order by booked"
    )
    return [held.get((row[0], row[1])) or record_of(book, row) for row in rows]


def versions(book: BookFile, trade_id: str) -> list[Record]:
    rows = book.rows(f"select {_COLUMNS} from trades where id = ? order by version", trade_id)
    if not rows:
        raise InputError(f"The book has no trade {trade_id!r}")
    return [record_of(book, row) for row in rows]


def record_of(book: BookFile, row: Sequence[Any]) -> Record:
    trade_id, version, status, terms, *audit = row
    try:
        return Record(make_trade(json.loads(terms)), version, status, *audit)
    except (InputError, json.JSONDecodeError) as error:
        raise StorageError(f"{book.path}: trade {trade_id} cannot be read: {error}") from None


def add_trades(book: BookFile, trades: Sequence[Trade], reason: str = "Booked") -> list[Record]:
    """All or none. A trade with no id gets the next free one; an id in use is refused."""
    with book.writing():
        taken = {trade_id for (trade_id,) in book.rows("select id from trades where version = 1")}
        clashes = []
        for trade in trades:
            if trade.id and trade.id in taken:
                clashes.append(f"The id {trade.id!r} is already in use")
            taken.add(trade.id)
        if clashes:
            raise InputError(listed(clashes))
        free = (name for n in range(len(taken), 10**9) if (name := f"T{n:05d}") not in taken)
        named = [t if t.id else t.model_copy(update={"id": next(free)}) for t in trades]
        return _append(book, [Record(trade) for trade in named], reason)


def change(
    book: BookFile, seen: Record, reason: str, trade: Trade | None = None, status: Status = "live"
) -> Record:
    """A new version of the one that the user has `seen`, unless a later one exists."""
    if not reason.strip():
        raise InputError("say why the trade is changed", "reason")
    with book.writing():
        latest = versions(book, seen.id)[-1]
        if latest.version != seen.version:
            raise ConflictError(
                f"{seen.id} was changed by {latest.user} at {latest.saved_at} ({latest.reason})."
                " Open it again and repeat your change"
            )
        if latest.status != "live":
            raise InputError(f"{seen.id} is {latest.status}, and can no longer be changed")
        trade = (trade or latest.trade).model_copy(update={"id": seen.id})
        return _append(book, [Record(trade, seen.version + 1, status)], reason.strip())[0]


def stamp() -> tuple[str, str]:
    """The time and the user."""
    try:
        user = getpass.getuser()
    except (OSError, KeyError):
        user = "unknown"
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"), user


def _append(book: BookFile, records: list[Record], reason: str) -> list[Record]:
    saved_at, user = stamp()
    book.db.conn.executemany(
        f"insert into trades ({_COLUMNS}) values (?, ?, ?, ?, ?, ?, ?)",
        (
            (r.id, r.version, r.status, encode(r.trade.terms()), saved_at, user, reason)
            for r in records
        ),
    )
    return [replace(record, saved_at=saved_at, user=user, reason=reason) for record in records]
