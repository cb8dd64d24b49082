"""Tables of a trade's life: its import, its versions, and what falls due."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from models.records import Record, differences
from pricing.history.diary import Entry
from pricing.valuation import Valuation
from storage.book.imports import Verdict
from ui.reports.table import Column, Table, dates, decimals_of, numbers, texts

_FATES = {"new": "new", "amended": "amended", "known": "already in the book", "refused": "refused"}


def import_summary(verdicts: Sequence[Verdict]) -> str:
    counts: Counter[str] = Counter(verdict.fate for verdict in verdicts)
    parts = [f"{counts[fate]:,} {words}" for fate, words in _FATES.items() if counts[fate]]
    return ", ".join(parts) or "no trades"


def import_table(verdicts: Sequence[Verdict]) -> Table:
    """Refused rows come first."""
    ordered = sorted(verdicts, key=lambda verdict: verdict.fate != "refused")

    def term(key: str, absent: object = "") -> list[Any]:
        return [getattr(verdict.row.trade, key, absent) for verdict in ordered]

    columns = [
        texts("where", "Where", [v.row.where.rpartition(", ")[2] for v in ordered]),
        texts("id", "Id", [v.row.id for v in ordered]),
        texts("fate", "Result", [_FATES[v.fate].capitalize() for v in ordered]),
        texts("counterparty", "Counterparty", term("counterparty")),
        texts("instrument", "Instrument", term("instrument")),
        texts("side", "Side", term("side")),
        numbers("notional", "Notional", term("notional", np.nan), 0),
        numbers("rate", "Rate", term("rate", np.nan), 4),
        texts("end", "End", [str(end) for end in term("end")]),
        texts("reason", "Remarks", [v.reason for v in ordered]),
    ]
    return Table("Trades read", columns)


def _term_text(value: object) -> str:
    if isinstance(value, list):
        return " | ".join(map(_term_text, value))
    return f"{value:,.15g}" if isinstance(value, float) else "" if value is None else str(value)


def versions_table(versions: Sequence[Record]) -> Table:
    changed = [", ".join(differences(*pair)) for pair in pairwise(versions)]
    payments = [record.payment for record in versions]
    columns = [
        Column("version", "Version", np.array([record.version for record in versions]), 0),
        texts("status", "Status", [record.status for record in versions]),
        texts("saved_at", "Saved, UTC", [record.saved_at for record in versions]),
        texts("user", "By", [record.user for record in versions]),
        texts("reason", "Reason", [record.reason for record in versions]),
        texts("changed", "Changed", ["", *changed]),
        texts("effective", "From", [record.effective for record in versions]),
        numbers("cash", "Cash received", [p.amount if p else np.nan for p in payments], 2),
        texts("currency", "Ccy", [p.currency if p else "" for p in payments]),
    ]
    return Table(f"Versions of {versions[0].id}", columns)


def differences_table(old: Record, new: Record) -> Table:
    found = differences(old, new)
    columns = [
        texts("key", "Term", list(found)),
        texts("old", f"Version {old.version}", [_term_text(was) for was, _ in found.values()]),
        texts("new", f"Version {new.version}", [_term_text(now) for _, now in found.values()]),
    ]
    return Table(f"{old.id}: version {old.version} against {new.version}", columns)


def diary_table(entries: Sequence[Entry], valuation: Valuation) -> Table:
    names = [entry.name for entry in entries]
    decimals = decimals_of(valuation.market.context.conventions, names)

    def state(entry: Entry) -> str:
        if entry.kind != "payment":
            return ""
        return (
            "Lacks a fixing" if np.isnan(entry.net) else "Projected" if entry.projected else "Fixed"
        )

    def listing(ids: Sequence[str]) -> str:
        return ", ".join(ids[:20]) + f" and {len(ids) - 20:,} more" * (len(ids) > 20)

    columns = [
        dates("date", "Date", [entry.day for entry in entries]),
        texts("kind", "Event", [entry.kind for entry in entries]),
        texts("counterparty", "Counterparty", [entry.counterparty for entry in entries]),
        texts("name", "Ccy or index", names),
        numbers("net", "Net", [entry.net for entry in entries], decimals, "Positive is received"),
        texts("state", "Amount is", [state(entry) for entry in entries]),
        numbers("received", "Receive", [entry.received for entry in entries], decimals),
        numbers("paid", "Pay", [entry.paid for entry in entries], decimals),
        texts("trades", "Trades", [listing(entry.trades) for entry in entries]),
    ]
    failed = [valuation.book.trades[row].id for row in np.flatnonzero(valuation.book.failed)]
    notes = [f"Left out, since they have no value: {listing(failed)}"] * bool(failed)
    return Table(f"Diary from {valuation.market.date}", columns, notes)
