"""The file's layout. Each step is recorded in the file by its function's name: never rename,
reorder or edit one. Add another to `_STEPS`."""

from collections.abc import Callable
from sqlite3 import Connection
from typing import Any

# Marks the file as ours: "PZRA".
APPLICATION_ID = 0x505A5241


def _append_only(db: Connection, table: str) -> None:
    for action in ("update", "delete"):
        db.execute(
            f"create trigger {table}_no_{action} before {action} on {table} "
            f"begin select raise(abort, '{table} are never overwritten'); end"
        )


def trades_quotes_and_fixings(db: Connection) -> None:
    db.execute(f"pragma application_id = {APPLICATION_ID}")
    db.execute(
        "create table trades (id text not null, version integer not null, status text not null,"
        " terms text not null, saved_at text not null, user text not null, reason text not null,"
        " primary key (id, version))"
    )
    _append_only(db, "trades")
    db.execute("create table quotes (date text primary key, body text not null)")
    db.execute(
        "create table fixings (series text not null, date text not null, value real not null,"
        " primary key (series, date)) without rowid"
    )
    db.execute(
        "create table documents (kind text not null, name text not null, body text not null,"
        " primary key (kind, name))"
    )


def unwinds_and_snapshots(db: Connection) -> None:
    for column in ("effective text", "cash_currency text", "cash real"):
        db.execute(f"alter table trades add column {column}")
    db.execute("create index trades_effective on trades (effective) where effective is not null")
    db.execute(
        "create table snapshots (number integer primary key, date text not null,"
        " taken_at text not null, user text not null, totals text not null, body blob not null)"
    )
    _append_only(db, "snapshots")


def dated_series(db: Connection) -> None:
    db.execute(
        "create table series (name text primary key, source text not null, saved_at text not null)"
    )
    db.execute(
        "create table series_values (name text not null, date text not null, value real not null,"
        " primary key (name, date)) without rowid"
    )


_STEPS = (trades_quotes_and_fixings, unwinds_and_snapshots, dated_series)
STEP_NAMES = [step.__name__ for step in _STEPS]


def migrate(connection: Connection) -> None:
    """Takes the steps that the file has not had."""
    # It brings in pandas, which a book that is up to date need not wait for.
    from sqlite_utils import Database, Migrations  # noqa: PLC0415

    def taking(step: Callable[[Connection], None]) -> Callable[[Any], None]:
        return lambda db: step(db.conn)

    migrations = Migrations("pizarra")
    for step in _STEPS:
        migrations(name=step.__name__)(taking(step))
    migrations.apply(Database(connection))
