"""Trades in the book. Nothing is overwritten: every change is a new version."""

import getpass
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from math import isfinite
from typing import Any

from models.errors import InputError, listed
from models.products import make_trade
from models.records import Payment, Record, Status
from models.trades import MAX_TRADES, Trade
from storage.book.database import BookFile, StorageError, encode

_COLUMNS = "id, version, status, terms, saved_at, user, reason, effective, cash_currency, cash"


class ConflictError(InputError):
    """Someone else changed the trade first."""


# The last row that a reader has seen, whole, so that a restored book does not pass for the same.
Mark = tuple[Any, ...]


def current_records(book: BookFile) -> list[Record]:
    """The latest version of each trade, in booking order."""
    return caught_up(book)[0]


def caught_up(
    book: BookFile, known: Sequence[Record] = (), mark: Mark = ()
) -> tuple[list[Record], Mark]:
    """The current records, reading only what was written after the `known` ones."""
    query = f"select rowid, {_COLUMNS} from trades where rowid >= ? order by rowid"
    rows = book.rows(query, mark[0] if mark else 0)
    if mark and rows[:1] != [mark]:
        return caught_up(book)
    latest = {row[1]: row[1:] for row in rows[bool(mark) :]}
    records = {record.id: record for record in known}
    records |= {trade_id: record_of(book, row) for trade_id, row in latest.items()}
    return list(records.values()), rows[-1] if rows else ()


def records_at(book: BookFile, keys: Iterable[tuple[str, int]]) -> list[Record]:
    """Given versions of given trades, in the same order."""
    rows = book.rows(
        f"select {_COLUMNS} from (select key, json_extract(value, '$[0]') as name,"
        " json_extract(value, '$[1]') as number from json_each(?))"
        " cross join trades on id = name and version = number order by key",
        encode(list(keys)),
    )
    return [record_of(book, row) for row in rows]


def records_on(book: BookFile, records: Sequence[Record], day: date) -> list[Record]:
    """The current `records` as they stood on `day`: without what was dealt or unwound later."""
    later = book.rows(
        "select id, min(version) - 1 from trades where effective > ? group by id", str(day)
    )
    earlier = {record.id: record for record in records_at(book, later)}
    return [earlier.get(r.id, r) for r in records if (r.trade.trade_date or day) <= day]


def unwinds_from(book: BookFile, day: date) -> list[Record]:
    query = f"select {_COLUMNS} from trades where effective >= ? and cash != 0"
    return [record_of(book, row) for row in book.rows(query, str(day))]


def versions(book: BookFile, trade_id: str) -> list[Record]:
    rows = book.rows(f"select {_COLUMNS} from trades where id = ? order by version", trade_id)
    if not rows:
        raise InputError(f"The book has no trade {trade_id!r}")
    return [record_of(book, row) for row in rows]


def record_of(book: BookFile, row: Sequence[Any]) -> Record:
    trade_id, version, status, terms, saved_at, user, reason, effective, currency, cash = row
    day, payment = effective and date.fromisoformat(effective), currency and Payment(currency, cash)
    try:
        trade = make_trade(json.loads(terms))
        return Record(trade, version, status, saved_at, user, reason, day, payment)
    except (InputError, json.JSONDecodeError) as error:
        raise StorageError(f"{book.path}: trade {trade_id} cannot be read: {error}") from None


def add_trades(book: BookFile, trades: Sequence[Trade], reason: str = "Booked") -> list[Record]:
    """All or none. A trade with no id gets the next free one; an id in use is refused."""
    with book.writing():
        taken = {trade_id for (trade_id,) in book.rows("select id from trades where version = 1")}
        if len(taken) + len(trades) > MAX_TRADES:
            raise InputError(f"A book holds at most {MAX_TRADES:,} trades")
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
    book: BookFile,
    seen: Record,
    reason: str,
    trade: Trade | None = None,
    status: Status = "live",
    effective: date | None = None,
    payment: Payment | None = None,
) -> Record:
    """A new version of the one that the user has `seen`, unless a later one exists."""
    if not reason.strip():
        raise InputError("say why the trade is changed", "reason")
    with book.writing():
        history = versions(book, seen.id)
        latest = history[-1]
        if latest.version != seen.version:
            raise ConflictError(
                f"{seen.id} was changed by {latest.user} at {latest.saved_at} ({latest.reason})."
                " Open it again and repeat your change"
            )
        if latest.status != "live":
            raise InputError(f"{seen.id} is {latest.status}, and can no longer be changed")
        trade = (trade or latest.trade).model_copy(update={"id": seen.id})
        past = [day for day in (trade.trade_date, *(r.effective for r in history)) if day]
        if effective and past and effective < max(past):
            raise InputError(f"{effective} is before {seen.id} was dealt or unwound, {max(past)}")
        record = Record(trade, seen.version + 1, status, effective=effective, payment=payment)
        return _append(book, [record], reason.strip())[0]


def unwind(
    book: BookFile, seen: Record, reason: str, day: date, payment: Payment, percent: float = 100.0
) -> Record:
    """End `percent` of what is left of a trade, once the flows of `day` are paid."""
    if not 0 < percent <= 100:
        raise InputError("must be above 0 and at most 100", "percent")
    if not isfinite(payment.amount):
        raise InputError("is not a number", "cash")
    if percent == 100:
        return change(book, seen, reason, None, "unwound", day, payment)
    return change(
        book, seen, reason, seen.trade.scaled((100 - percent) / 100), "live", day, payment
    )


def stamp() -> tuple[str, str]:
    """The time and the user."""
    try:
        user = getpass.getuser()
    except (OSError, KeyError):
        user = "unknown"
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"), user


def _append(book: BookFile, records: list[Record], reason: str) -> list[Record]:
    saved_at, user = stamp()

    def row(r: Record) -> tuple[object, ...]:
        cash = (r.payment.currency, r.payment.amount) if r.payment else (None, None)
        terms, day = encode(r.trade.terms()), r.effective and str(r.effective)
        return r.id, r.version, r.status, terms, saved_at, user, reason, day, *cash

    query = f"insert into trades ({_COLUMNS}) values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
    book.db.executemany(query, map(row, records))
    return [replace(record, saved_at=saved_at, user=user, reason=reason) for record in records]
