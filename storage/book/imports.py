"""Bringing a file's trades into the book: all or none, and none twice."""

import json
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from models.errors import InputError, listed
from storage.book.database import BookFile
from storage.book.trades import add_trades, change, versions
from storage.files import TradeRow

Fate = Literal["new", "known", "amended", "refused"]


@dataclass(frozen=True, slots=True)
class Verdict:
    row: TradeRow
    fate: Fate
    reason: str = ""


def judge(book: BookFile, rows: Sequence[TradeRow], amending: bool = False) -> list[Verdict]:
    """What an import would do with each row. Nothing is written.

    A row is known if its id has had these terms in any version. A row with no id is known by its
    terms alone, and each stored trade answers for one such row."""
    held: dict[str, list[str]] = defaultdict(list)
    status = {}
    for trade_id, state, terms in book.rows("select id, status, terms from trades order by rowid"):
        held[trade_id].append(_fingerprint(json.loads(terms)))
        status[trade_id] = state
    named = Counter(row.trade.id for row in rows if row.trade)
    spare = Counter(terms[0] for trade_id, terms in held.items() if trade_id not in named)

    def verdict(row: TradeRow) -> Verdict:
        if row.trade is None:
            return Verdict(row, "refused", str(row.error))
        name = row.trade.id
        if name and named[name] > 1:
            return Verdict(row, "refused", "the file uses this id more than once")
        if not held or (name and name not in held):
            return Verdict(row, "new")
        terms = _fingerprint(row.trade.terms())
        if not name:
            spare[terms] -= 1
            return Verdict(row, "known" if spare[terms] >= 0 else "new")
        if terms in held[name]:
            return Verdict(row, "known")
        if status[name] != "live":
            return Verdict(row, "refused", f"it is {status[name]}, and can no longer be changed")
        if amending:
            return Verdict(row, "amended")
        reason = "the book has this id with other terms. Give a reason to amend it"
        return Verdict(row, "refused", reason)

    return [verdict(row) for row in rows]


def refuse_bad(verdicts: Sequence[Verdict]) -> None:
    problems = [
        f"{v.row.where}: {f'trade {v.row.id}: ' * bool(v.row.id)}{v.reason}"
        for v in verdicts
        if v.fate == "refused"
    ]
    if problems:
        raise InputError(f"Nothing was imported.\n{listed(problems, len(problems))}")


def import_trades(
    book: BookFile, rows: Sequence[TradeRow], source: str, amend_reason: str = ""
) -> list[Verdict]:
    """With an `amend_reason`, other terms under a known id become its next version."""
    with book.writing():
        verdicts = judge(book, rows, bool(amend_reason.strip()))
        refuse_bad(verdicts)
        new = [v.row.trade for v in verdicts if v.fate == "new" and v.row.trade]
        add_trades(book, new, f"Imported from {source}")
        for trade in (v.row.trade for v in verdicts if v.fate == "amended" and v.row.trade):
            change(book, versions(book, trade.id)[-1], amend_reason, trade)
    return verdicts


def _fingerprint(terms: Mapping[str, Any]) -> str:
    return json.dumps({**terms, "id": ""}, sort_keys=True)
