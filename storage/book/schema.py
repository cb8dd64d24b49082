"""The file's layout. Each step is recorded in the file by its function's name: never rename,
reorder or edit one. Add another."""

from sqlite_utils import Database, Migrations

# Marks the file as ours: "PZRA".
APPLICATION_ID = 0x505A5241

migrations = Migrations("pizarra")


def _append_only(db: Database, table: str) -> None:
    for action in ("update", "delete"):
        db.execute(
            f"create trigger {table}_no_{action} before {action} on {table} "
            f"begin select raise(abort, '{table} are never overwritten'); end"
        )


@migrations()
def trades_quotes_and_fixings(db: Database) -> None:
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


@migrations()
def unwinds_and_snapshots(db: Database) -> None:
    for column in ("effective text", "cash_currency text", "cash real"):
        db.execute(f"alter table trades add column {column}")
    db.execute("create index trades_effective on trades (effective) where effective is not null")
    db.execute(
        "create table snapshots (number integer primary key, date text not null,"
        " taken_at text not null, user text not null, totals text not null, body blob not null)"
    )
    _append_only(db, "snapshots")


@migrations()
def dated_series(db: Database) -> None:
    db.execute(
        "create table series (name text primary key, source text not null, saved_at text not null)"
    )
    db.execute(
        "create table series_values (name text not null, date text not null, value real not null,"
        " primary key (name, date)) without rowid"
    )
