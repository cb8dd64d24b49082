import os
import resource
import signal
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path

import pytest

from models.records import Payment
from storage.book.database import BookFile, StorageError, restore_file
from storage.book.documents import load_settings
from storage.book.markets import load_fixings, load_quotes
from storage.book.snapshots import stamps
from storage.book.trades import (
    ConflictError,
    add_trades,
    caught_up,
    change,
    current_records,
    unwind,
    versions,
)
from tests.support import ROOT, swap

# Written out, so that an edit to the first step cannot pass unseen.
FIRST_SCHEMA = """
pragma application_id = 1348096577;
create table _sqlite_migrations (id integer primary key, migration_set text, name text,
    applied_at text);
insert into _sqlite_migrations values (1, 'pizarra', 'trades_quotes_and_fixings', '2026-12-01');
create table trades (id text not null, version integer not null, status text not null,
    terms text not null, saved_at text not null, user text not null, reason text not null,
    primary key (id, version));
create trigger trades_no_update before update on trades
    begin select raise(abort, 'trades are never overwritten'); end;
create table quotes (date text primary key, body text not null);
create table fixings (series text not null, date text not null, value real not null,
    primary key (series, date)) without rowid;
create table documents (kind text not null, name text not null, body text not null,
    primary key (kind, name));
insert into trades select 'A', column1, 'live', '{"product":"swap","id":"A","instrument":"CLP-ICP",
    "side":"pay","notional":1e9,"end":"2031-12-23","rate":' || column2 || '}',
    '2026-12-01T12:00:00Z', 'ana', column3 from (values (1, 4.5, 'Booked'), (2, 4.6, 'Typo'));
insert into quotes values ('2026-12-01',
    '{"date":"2026-12-01","rows":[{"instrument":"CLP-ICP","tenor":"5Y","quote":4.8}]}');
insert into fixings values ('ICP', '2026-12-01', 27166.3);
insert into documents values ('desk', 'settings', '{"side":"bid"}');
"""


def trades(count, prefix="A"):
    return [swap("CLP-ICP", "5Y", id=f"{prefix}{number}") for number in range(count)]


def ids(path):
    with BookFile(path) as book:
        return [record.id for record in current_records(book)]


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


@pytest.fixture
def path(tmp_path):
    with BookFile(tmp_path / "book.db", create=True) as book:
        add_trades(book, trades(300))
    return tmp_path / "book.db"


def test_a_writer_killed_at_100_random_moments_leaves_the_book_whole(tmp_path):
    command = [sys.executable, "-m", "tests.storage.book.writer", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    confirmed = list(map(int, done.stdout.split()))
    assert len(confirmed) == 100
    assert max(confirmed) >= 6


def test_a_book_of_the_first_schema_opens_whole_after_a_backup(tmp_path):
    run_sql(path := tmp_path / "old.db", FIRST_SCHEMA)
    with BookFile(path) as book:
        history = versions(book, "A")
        assert [(r.trade.rate, r.user, r.reason, r.payment) for r in history] == [
            (4.5, "ana", "Booked", None),
            (4.6, "ana", "Typo", None),
        ]
        assert load_quotes(book, date(2026, 12, 1)).rows[0].quote == 4.8
        assert [fixing.value for fixing in load_fixings(book)] == [27166.3]
        assert (load_settings(book).side, stamps(book)) == ("bid", [])
        unwind(book, history[-1], "Client", date(2026, 12, 2), Payment("CLP", 5.0))
        with pytest.raises(StorageError, match="never overwritten"):
            book.rows("update trades set reason = ''")
    (kept,) = tmp_path.glob("old.before-upgrade-*.db")
    with closing(sqlite3.connect(kept)) as copy:
        assert [len(row) for row in copy.execute("select * from trades")] == [7, 7]


@contextmanager
def disk_of(size):
    """No file of this process may grow past `size`."""
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.getsignal(signal.SIGXFSZ)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_full_disk_is_said_and_changes_nothing(path):
    before, many = path.read_bytes(), trades(3000, "B")
    with BookFile(path) as book:
        with disk_of(50_000):
            with pytest.raises(StorageError, match=r"disk .*full.*Nothing was changed"):
                add_trades(book, many)
            with pytest.raises(StorageError, match=r"copy.db .*disk"):
                book.back_up(path.with_name("copy.db"))
        book.rows("pragma max_page_count = 1")
        with pytest.raises(StorageError, match="the disk is full"):
            add_trades(book, many)
    assert path.read_bytes() == before
    assert [each.name for each in path.parent.iterdir()] == ["book.db"]


@contextmanager
def as_ordinary_user():
    """Permissions do not bind the superuser."""
    if os.getuid():
        yield
        return
    os.setresuid(65534, 65534, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)


@pytest.mark.parametrize("folder_mode", [0o555, 0o777])
def test_a_read_only_book_can_be_read_and_refuses_writes(path, folder_mode):
    with tempfile.TemporaryDirectory() as folder:
        locked = Path(folder, "book.db")
        locked.write_bytes(path.read_bytes())
        locked.chmod(0o444)
        locked.parent.chmod(folder_mode)
        with as_ordinary_user(), BookFile(locked) as book:
            assert len(current_records(book)) == 300
            with pytest.raises(StorageError, match="is read-only"):
                add_trades(book, trades(1, "B"))
        assert locked.read_bytes() == path.read_bytes()


def damage(path):
    data = bytearray(path.read_bytes())
    data[-9000:-1000] = b"\xff" * 8000
    path.write_bytes(data)


def foreign(path):
    path.unlink()
    run_sql(path, "create table trades (id); insert into trades values (1)")


def newer(path):
    run_sql(path, "insert into _sqlite_migrations (migration_set, name) values ('pizarra', 'next')")


SPOILERS = [
    (damage, "is damaged"),
    (lambda path: path.write_bytes(path.read_bytes()[:30_000]), "is damaged"),
    (foreign, "is not a Pizarra book"),
    (lambda path: path.write_text("id,rate\nA,4.5\n" * 50), "is not a Pizarra book"),
    (newer, "newer Pizarra"),
]


@pytest.mark.parametrize(("spoil", "message"), SPOILERS)
def test_an_unsound_file_is_neither_opened_nor_restored_nor_touched(path, spoil, message):
    good = path.with_name("good.db")
    good.write_bytes(path.read_bytes())
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(StorageError, match=message):
        BookFile(path, create=True)
    with pytest.raises(StorageError, match=f"book.db .*{message.removeprefix('is ')}"):
        restore_file(good, path)
    assert path.read_bytes() == before
    assert len(ids(good)) == 300


def test_restoring_keeps_what_it_replaces_and_other_readers_notice(path):
    backup = path.with_name("backup.db")
    with BookFile(path) as book, BookFile(path) as reader:
        book.back_up(backup)
        add_trades(book, trades(1, "Lost"))
        known, mark = caught_up(reader)
        kept = book.restore(backup)
        add_trades(book, trades(1, "Later"))
        assert [r.id for r in caught_up(reader, known, mark)[0][-2:]] == ["A299", "Later0"]
        with BookFile(backup) as other, pytest.raises(StorageError, match="in use"):
            other.back_up(path)
    assert ids(kept)[-1] == "Lost0"


def test_a_damaged_book_is_restored_and_a_foreign_file_is_not_replaced(path):
    backup = path.with_name("backup.db")
    backup.write_bytes(path.read_bytes())
    damage(path)
    damaged = path.read_bytes()
    assert restore_file(path, backup).read_bytes() == damaged
    assert len(ids(path)) == 300
    foreign(path)
    with pytest.raises(StorageError, match="not a Pizarra book"):
        restore_file(path, backup)


def test_the_second_of_two_amendments_is_refused(path):
    with BookFile(path) as one, BookFile(path) as other:
        mine, theirs = (current_records(book)[0] for book in (one, other))
        change(other, theirs, "First", theirs.trade.but(rate=1))
        with pytest.raises(ConflictError, match="First"):
            change(one, mine, "Second", mine.trade.but(rate=2))
        assert [record.trade.rate for record in versions(one, mine.id)] == [0, 1]


def test_writers_that_start_together_on_a_new_book_lose_nothing(tmp_path):
    def write(name):
        with BookFile(tmp_path / "new.db", create=True) as book:
            for _ in range(15):
                add_trades(book, [swap("CLP-ICP", "5Y", counterparty=name)])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, "ABCD"))
    assert len(set(ids(tmp_path / "new.db"))) == 60
