"""Storing a day, and reading P&L from the stored ones."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from models.conventions import Conventions
from models.errors import InputError
from models.records import Record
from models.snapshots import Snapshot, Stamp
from pricing.curves.market import Market, build_market
from pricing.history.days import make_snapshot, revalued
from pricing.history.pnl import Changes, Pnl, pnl_between
from pricing.risk.ladder import risk_of
from pricing.risk.scenarios import Progress, no_progress
from pricing.valuation import value_trades
from storage.book.database import BookFile, StorageError
from storage.book.documents import documents, load_holidays, load_settings, put
from storage.book.markets import load_fixings
from storage.book.snapshots import load_snapshot, save_snapshot, stamps
from storage.book.trades import current_records, records_at, records_on
from storage.samples import sample_of
from ui.keeping.trades import pin_records
from ui.reports.days import revaluation_table
from ui.reports.pnl import DayResult, day_result
from ui.reports.table import Table
from ui.reports.trades import remarks


def snapshot_of(records: Sequence[Record], market: Market, currency: str | None) -> Snapshot:
    valuation = value_trades([r.trade for r in records if r.status == "live"], market)
    return make_snapshot(records, risk_of(valuation, currency), remarks(valuation.book))


def take_snapshot(
    book: BookFile,
    market: Market,
    currency: str | None = None,
    records: Sequence[Record] | None = None,
) -> Snapshot:
    """The totals stay in the currency of the last snapshot unless another is asked for."""
    fill_sample_days(book, market.context.conventions)
    held = records_on(book, current_records(book) if records is None else records, market.date)
    if currency is None:
        valued = [each.totals for each in stamps(book) if each.totals.trades]
        currency = valued[-1].currency if valued else None
    snapshot = snapshot_of(pin_records(book, held, market), market, currency)
    save_snapshot(book, snapshot)
    return snapshot


def fill_sample_days(book: BookFile, conventions: Conventions) -> None:
    """A sample's days are valued when its history is first wanted, so the start pays nothing."""
    sample = sample_of(book)
    if sample is None or stamps(book):
        return
    records = records_at(book, [(trade.id, 1) for trade in sample.trades()])
    fixings = sample.fixings(conventions)
    markets = (
        build_market(quotes, conventions, fixings, sample.settings)
        for quotes in sample.quotes(conventions)
    )
    days = [snapshot_of(records, market, None) for market in markets]
    with book.writing():
        if not stamps(book):
            for day in days:
                save_snapshot(book, day)


def changes_between(book: BookFile, first: Snapshot, second: Snapshot) -> Changes:
    before = {record.id: record.version for record in first.records}
    changes: dict[str, list[Record]] = {}
    keys = [
        (record.id, version)
        for record in second.records
        if (old := before.get(record.id)) != record.version
        for version in range(min(old or 1, record.version), record.version + 1)
    ]
    for record in records_at(book, keys):
        changes.setdefault(record.id, []).append(record)
    # A trade that the second day does not know, since it was stored first, reads as cancelled.
    after = {record.id for record in second.records}
    lost = (r for r in first.records if r.status == "live" and r.id not in after)
    return changes | {record.id: [replace(record, status="cancelled")] for record in lost}


def stored_pnl(
    book: BookFile,
    first: Stamp,
    second: Stamp,
    currency: str | None = None,
    known: Sequence[Record] = (),
) -> Pnl:
    old = load_snapshot(book, first, known)
    new = load_snapshot(book, second, [*known, *old.records])
    return pnl_between(old, new, changes_between(book, old, new), currency)


def daily_results(
    book: BookFile, known: Sequence[Record] = (), progress: Progress = no_progress
) -> list[tuple[Stamp, DayResult | None]]:
    """Each stored day with its P&L since the one before. Snapshots never change, so each pair's
    P&L is worked out once and kept."""
    days, kept = stamps(book), documents(book, "pnl")
    results: list[tuple[Stamp, DayResult | None]] = [(day, None) for day in days[:1]]
    for done, (first, second) in enumerate(pairwise(days)):
        progress(done / len(days))
        if (name := f"{first.number}-{second.number}") not in kept:
            kept[name] = day_result(stored_pnl(book, first, second, known=known))
            # A read-only book still has a history.
            with suppress(StorageError):
                put(book, "pnl", name, kept[name])
        results.append((second, DayResult(*kept[name])))
    return results


def last_two(days: Sequence[Stamp]) -> tuple[Stamp, Stamp]:
    if len(days) < 2:
        raise InputError("P&L needs snapshots of two days, the first before the second")
    return days[-2], days[-1]


def revaluation(
    book: BookFile, which: Stamp, conventions: Conventions, current: Sequence[Record] = ()
) -> Table:
    """`conventions` are the user's own, without the book's holidays."""
    current = current or current_records(book)
    day = load_snapshot(book, which, current)
    market = build_market(
        day.quotes,
        conventions.with_holidays(load_holidays(book)),
        day.fixings.plus(load_fixings(book)),
        load_settings(book),
    )
    live = [r.trade for r in records_on(book, current, day.date) if r.status == "live"]
    return revaluation_table(day, revalued(day), value_trades(live, market))
