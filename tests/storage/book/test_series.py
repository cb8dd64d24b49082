import sqlite3
import tempfile
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest

from models.errors import InputError
from storage.book.database import BookFile
from storage.book.series import delete_series, list_series, load_series, save_series
from storage.book.snapshots import stamps
from storage.book.trades import current_records
from tests.storage.book.test_safety import FIRST_SCHEMA, as_ordinary_user, run_sql

MON, TUE, WED = (date(2026, 12, day) for day in (14, 15, 16))
# Written out, so that an edit to the second step cannot pass unseen.
SECOND_STEP = """
insert into _sqlite_migrations values (2, 'pizarra', 'unwinds_and_snapshots', '2026-12-02');
alter table trades add column effective text;
alter table trades add column cash_currency text;
alter table trades add column cash real;
create index trades_effective on trades (effective) where effective is not null;
create table snapshots (number integer primary key, date text not null, taken_at text not null,
    user text not null, totals text not null, body blob not null);
insert into trades select id, 3, 'unwound', terms, saved_at, user, 'Client', '2026-12-02', 'CLP', 5
    from trades where version = 2;
"""


@pytest.fixture
def book(tmp_path):
    with BookFile(tmp_path / "book.db", create=True) as opened:
        yield opened


def test_series_come_back_exactly_and_oldest_first(book):
    odd = "'; drop table series; --"
    save_series(book, {odd: {WED: 0.1 + 0.2, MON: -1e-300}, "b": {TUE: 2}}, "prices.csv")
    assert list(load_series(book)[odd].items()) == [(MON, -1e-300), (WED, 0.1 + 0.2)]
    assert load_series(book, ["b"]) == {"b": {TUE: 2.0}}
    assert [(s.name, s.count, s.first, s.last, s.latest, s.source) for s in list_series(book)] == [
        (odd, 2, MON, WED, 0.1 + 0.2, "prices.csv"),
        ("b", 1, TUE, TUE, 2.0, "prices.csv"),
    ]


def test_a_later_import_joins_or_replaces_and_counts_what_it_changed(book):
    assert save_series(book, {"A": {MON: 1, TUE: 2}}) == 0
    assert save_series(book, {"A": {TUE: 2.5, WED: 3}}) == 1
    assert load_series(book) == {"A": {MON: 1, TUE: 2.5, WED: 3}}
    save_series(book, {"A": {WED: 3}}, replace=True)
    assert load_series(book) == {"A": {WED: 3}}


@pytest.mark.parametrize("bad", [{" ": {MON: 1}}, {"B": {}}, {"B": {MON: float("nan")}}])
def test_a_bad_series_stores_none(book, bad):
    with pytest.raises(InputError):
        save_series(book, {"A": {MON: 1}} | bad)
    assert list_series(book) == []


def test_deleting_is_all_or_none(book):
    save_series(book, {"SP500": {MON: 1}, "BNV": {MON: 2}})
    with pytest.raises(InputError, match="Did you mean SP500"):
        delete_series(book, ["BNV", "SP50"])
    delete_series(book, ["SP500"])
    assert load_series(book) == {"BNV": {MON: 2}}


def test_a_book_from_before_series_opens_whole_after_a_backup(tmp_path):
    run_sql(path := tmp_path / "old.db", FIRST_SCHEMA + SECOND_STEP)

    def held(file):
        with closing(sqlite3.connect(file)) as raw:
            tables = ("trades", "quotes", "fixings", "documents", "snapshots")
            return [raw.execute(f"select * from {table}").fetchall() for table in tables]

    before = held(path)
    with BookFile(path) as book:
        (record,) = current_records(book)
        assert (record.status, record.payment.amount, stamps(book)) == ("unwound", 5, [])
        save_series(book, {"A": {MON: 1}})
        assert load_series(book) == {"A": {MON: 1}}
    (kept,) = tmp_path.glob("old.before-upgrade-*.db")
    assert held(path) == held(kept) == before


@pytest.mark.parametrize("checked", [False, True])
def test_a_read_only_book_from_before_series_is_read_and_left_alone(checked):
    with tempfile.TemporaryDirectory() as folder:
        run_sql(path := Path(folder, "old.db"), FIRST_SCHEMA + SECOND_STEP)
        before = path.read_bytes()
        path.chmod(0o444)
        path.parent.chmod(0o555)
        with as_ordinary_user(), BookFile(path, checked=checked) as book:
            assert (len(current_records(book)), list_series(book)) == (1, [])
            with pytest.raises(InputError, match="is read-only"):
                save_series(book, {"A": {MON: 1}})
        assert path.read_bytes() == before
