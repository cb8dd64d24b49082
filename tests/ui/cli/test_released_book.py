"""A book that an earlier release saved, against what that release's commands said of it."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from storage.book.counterparties import load_counterparties
from storage.book.database import BookFile
from storage.book.documents import put
from storage.book.markets import load_quotes, quote_dates, save_quotes
from storage.book.trades import add_trades, change, current_records
from storage.files import read_quotes, read_trades
from storage.samples import ILLUSTRATIVE, fill_with_sample
from tests.support import CONVENTIONS
from ui.keeping.trades import cancel

RELEASED = Path(__file__).with_name("released")
ANSWERS = json.loads((RELEASED / "answers.json").read_text("utf-8"))


@pytest.fixture
def path(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((RELEASED / "book.sql").read_text("utf-8"))
    return tmp_path / "old.db"


def holds(new, old, where=""):
    """Keys may have been added. Nothing else may differ."""
    if isinstance(old, dict):
        for key in old:
            holds(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        for at, pair in enumerate(zip(new, old, strict=True)):
            holds(*pair, f"{where}[{at}]")
    else:
        # The P&L's parts come from refits, which stop anywhere within the fit's tolerance.
        near = 0.01 if where.startswith(("pnl.parts", "pnl.trades")) else 1e-4
        assert new == (pytest.approx(old, rel=1e-9, abs=near) if type(old) is float else old), where


def test_it_opens_whole_and_every_command_answers_as_it_did(as_json, path):
    for call, answer in ANSWERS.items():
        found = as_json(*call.split(), "--db", path)
        if call == "scenarios":
            # The standard ones have grown in number.
            found = [row for row in found if row["name"] in {old["name"] for old in answer}]
        holds(found, answer, call)
    assert len(list(path.parent.glob("old.before-upgrade-*.db"))) == 1


def test_an_old_sample_book_gains_what_is_new_and_keeps_the_users_edits(path):
    day = read_quotes(ILLUSTRATIVE.path("quotes.csv"), CONVENTIONS).value[-1]
    edited = day.but(rows=[day.rows[0].at(4.75), *day.rows[2:]])
    with BookFile(path) as book:
        # As that release filled it: the main files alone, and no edition.
        put(book, "desk", "sample", ILLUSTRATIVE.name)
        trades = [row.trade for row in read_trades(ILLUSTRATIVE.path("trades.json")).value]
        first, second, *_ = add_trades(book, trades, "Sample")
        change(book, first, "Typo", first.trade.but(rate=4.75))
        cancel(book, [second], "Slip")
        save_quotes(book, [edited])
        before = {record.id: record for record in current_records(book)}

        fill_with_sample(book, ILLUSTRATIVE, CONVENTIONS)

        after = {record.id: record for record in current_records(book)}
        assert before.items() <= after.items()
        assert (
            after.keys() == {*before, *(trade.id for trade in ILLUSTRATIVE.trades())} != set(before)
        )
        rows = load_quotes(book, day.date).rows
        assert [quote.terms() for quote in rows[: len(edited.rows)]] == edited.terms()["rows"]
        assert day.rows[1].key not in {quote.key for quote in rows}
        assert {"CDS-CHILE", "CLP-ICP-CAP"} <= {quote.instrument for quote in rows}
        assert len(quote_dates(book)) == 5 and load_counterparties(book)
