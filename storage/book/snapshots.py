"""Snapshots in the book. Storing a day again supersedes the earlier one, which stays on file."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date

from models.conventions import Conventions
from models.errors import InputError
from models.fixings import Fixing, Fixings
from models.quotes import Quotes
from models.records import Record
from models.settings import Settings
from models.snapshots import Bucket, Snapshot, Stamp, Totals
from storage.book.database import BookFile, StorageError, encode
from storage.book.trades import records_at, stamp


def save_snapshot(book: BookFile, snapshot: Snapshot) -> Stamp:
    body = {
        "quotes": snapshot.quotes.terms(),
        "fixings": [(f.index, str(f.date), f.value, f.estimated) for f in snapshot.fixings],
        # In full, so that a later release's defaults cannot change a stored day.
        "settings": snapshot.settings.model_dump(mode="json"),
        "conventions": snapshot.conventions.model_dump(mode="json"),
        # Versions are never overwritten, so their numbers are enough.
        "records": [(record.id, record.version) for record in snapshot.records],
        "figures": snapshot.figures,
        "remarks": snapshot.remarks,
        "ladder": snapshot.ladder,
        "rates": snapshot.rates,
    }
    packed = zlib.compress(json.dumps(body, separators=(",", ":")).encode(), 3)
    taken_at, user = stamp()
    row = [str(snapshot.date), taken_at, user, encode(asdict(snapshot.totals)), packed]
    with book.writing() as db:
        number = db.execute("insert into snapshots values (null, ?, ?, ?, ?, ?)", row).lastrowid
    return Stamp(int(number or 0), snapshot.date, taken_at, user, snapshot.totals)


def stamps(book: BookFile) -> list[Stamp]:
    """The snapshot in force for each date, oldest first."""
    rows = book.rows(
        "select max(number), date, taken_at, user, totals from snapshots group by date order by 2"
    )
    return [
        Stamp(number, date.fromisoformat(day), taken_at, user, Totals(**json.loads(totals)))
        for number, day, taken_at, user, totals in rows
    ]


def stamp_of(book: BookFile, day: date) -> Stamp:
    stored = stamps(book)
    if found := next((each for each in stored if each.date == day), None):
        return found
    span = f"Its snapshots run from {stored[0].date} to {stored[-1].date}" if stored else ""
    raise InputError(f"The book has no snapshot of {day}. {span or 'It has none yet'}")


def load_snapshot(book: BookFile, which: Stamp, known: Sequence[Record] = ()) -> Snapshot:
    """Versions that are `known` already are not read again."""
    rows = book.rows("select body from snapshots where number = ?", which.number)
    try:
        body = json.loads(zlib.decompress(rows[0][0]))
        held = {(record.id, record.version): record for record in known}
        keys = [(trade_id, version) for trade_id, version in body["records"]]
        read = records_at(book, [key for key in keys if key not in held])
        held |= {(record.id, record.version): record for record in read}
        records = tuple(held[key] for key in keys)
    except (zlib.error, LookupError):
        raise StorageError(
            f"{book.path}: the snapshot of {which.date} is damaged: restore a backup"
        ) from None
    return Snapshot(
        quotes=Quotes.of(body["quotes"]),
        fixings=Fixings.of(
            Fixing(name, date.fromisoformat(day), *rest) for name, day, *rest in body["fixings"]
        ),
        settings=Settings.of(body["settings"]),
        conventions=Conventions.of(body["conventions"]),
        records=records,
        totals=which.totals,
        figures=body["figures"],
        remarks=body["remarks"],
        ladder=[Bucket(*each) for each in body["ladder"]],
        rates=body["rates"],
    )
