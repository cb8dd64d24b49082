"""Commands that store days and read them back."""

from dataclasses import asdict, replace
from datetime import date
from math import isnan
from pathlib import Path

import click

from models.snapshots import Stamp
from pricing.curves.market import build_market
from pricing.estimates import estimate_fixings
from pricing.history.explain import explain
from pricing.history.pnl import margin_of
from storage.book.database import BookFile
from storage.book.markets import save_fixings, save_quotes
from storage.book.snapshots import load_snapshot, stamp_of, stamps
from storage.book.trades import current_records
from storage.samples import ILLUSTRATIVE, fill_with_sample
from ui.cli.inputs import (
    CURVES,
    DATE,
    Inputs,
    takes,
)
from ui.cli.output import (
    export,
    fail_if,
    json_option,
    out_option,
    print_json,
    print_tables,
    say,
    show,
    warn,
)
from ui.keeping.days import (
    daily_results,
    fill_sample_days,
    last_two,
    revaluation,
    stored_pnl,
    take_snapshot,
)
from ui.reports.days import ladder_as_stored, ladders_compared, quotes_compared
from ui.reports.pnl import causes_table, history_table, margin_calls_table, trades_table
from ui.reports.table import number

currency_option = click.option(
    "--currency", metavar="CCY", callback=lambda _, __, code: code and code.upper()
)


def book_or_sample(inputs: Inputs) -> BookFile:
    """With no book named, the sample, in memory."""
    if inputs.book:
        return inputs.book
    book = click.get_current_context().with_resource(BookFile(":memory:", create=True))
    fill_with_sample(book, ILLUSTRATIVE, inputs.conventions)
    warn(["The illustrative sample book. Name your own with --db"])
    return book


def stored_days(inputs: Inputs, book: BookFile) -> list[Stamp]:
    fill_sample_days(book, inputs.conventions)
    return stamps(book)


@click.command()
@currency_option
@json_option
@takes("needs_db", "quotes_file", "estimate", *CURVES)
def snapshot(inputs: Inputs, currency: str | None, as_json: bool) -> None:
    """Store the day: its quotes, fixings, settings, conventions, trades, values and risk."""
    if inputs.db and inputs.quotes_file and not inputs.db.exists():
        # Quotes that are refused must not leave a new, empty book behind.
        _ = replace(inputs, db=None).market
        inputs.open_book(create=True)
    book, market = inputs.book, inputs.market
    assert book is not None
    records = current_records(book)
    if inputs.estimate:
        live = [record.trade for record in records if record.status == "live"]
        fixings = inputs.fixings.plus(estimate_fixings(live, market))
        market = build_market(inputs.quotes, inputs.conventions, fixings, inputs.settings)
    day = take_snapshot(book, market, currency, records)
    with book.writing():
        save_quotes(book, [inputs.quotes])
        save_fixings(book, inputs.named_fixings)
    totals, later = day.totals, len(records) - len(day.records)
    warn([f"{later:,} dealt after {day.date} left out"] * bool(later))
    warn(["Some fixings are estimated"] * day.fixings.has_estimates)
    if as_json:
        print_json({"date": day.date, **asdict(totals)})
    else:
        places = day.conventions.currencies[totals.currency].decimals
        say(
            f"Stored {day.date}: {totals.trades:,} trades, {totals.currency}"
            f" {number(totals.value, places)}, DV01 {number(totals.dv01, places)}"
            + f", {totals.left_out:,} left out"
            * bool(totals.left_out)
        )
    each = zip(day.trades, day.figures["npv"], day.remarks, strict=True)
    fail_if([f"trade {trade.id}: {remark}" for trade, npv, remark in each if isnan(npv)])


@click.command()
@click.option("--from", "first", type=DATE, help="Else the snapshot before the second.")
@click.option("--to", "second", type=DATE, help="Else the latest snapshot.")
@click.option("--trades", "by_trade", is_flag=True, help="Add each trade's parts.")
@click.option("--compare", is_flag=True, help="Add both days' quotes and stored risk.")
@currency_option
@json_option
@out_option
@takes("db", "conventions_file")
def pnl(
    inputs: Inputs,
    first: date | None,
    second: date | None,
    by_trade: bool,
    compare: bool,
    currency: str | None,
    as_json: bool,
    out: Path | None,
) -> None:
    """P&L between two snapshots, explained, with variation margin and price alignment."""
    book = book_or_sample(inputs)
    days = stored_days(inputs, book)
    if second:
        days = days[: days.index(stamp_of(book, second)) + 1]
    old, new = last_two([stamp_of(book, first), days[-1]] if first else days)
    result = stored_pnl(book, old, new, currency)
    explanation = explain(result)
    causes, trades = causes_table(explanation), trades_table(explanation)
    tables = {"margin": margin_calls_table(result, margin_of(result))}
    if by_trade or as_json:
        tables["trades"] = trades
    if compare:
        tables["quotes"] = quotes_compared(result.first, result.second)
        tables["risk"] = ladders_compared(result.first, result.second)
    export(trades if by_trade else causes, out)
    if as_json:
        sums = {"opening": result.opening, "closing": result.closing, "pnl": result.total}
        sums["cash"] = result.flows + result.unwinds
        parts = explanation.parts.items()
        print_json(
            {"from": old.date, "to": new.date, "currency": result.currency}
            | {key: result.sum(values) for key, values in sums.items()}
            | {"parts": [{**asdict(cause), "amount": result.sum(its)} for cause, its in parts]}
            | {key: table.records() for key, table in tables.items()}
            | {"notes": [*causes.notes, *tables["margin"].notes]}
        )
    else:
        print_tables([causes, *tables.values()])
    lacking = trades.where(~result.counted).only("id", "remarks").rows()
    fail_if([f"trade {name}: {remark}" for name, remark in lacking])


@click.command()
@click.option("--revalue", type=DATE, help="Value one stored day again, and show any difference.")
@click.option("--risk", type=DATE, help="One day's ladder, as it was stored.")
@json_option
@out_option
@takes("db", "conventions_file")
def history(
    inputs: Inputs, revalue: date | None, risk: date | None, as_json: bool, out: Path | None
) -> None:
    """The stored days, with the value and P&L of each."""
    if revalue and risk:
        raise click.UsageError("Give --revalue or --risk, not both")
    book = book_or_sample(inputs)
    stored_days(inputs, book)
    if revalue:
        table = revaluation(book, stamp_of(book, revalue), inputs.own_conventions)
    elif risk:
        table = ladder_as_stored(load_snapshot(book, stamp_of(book, risk)))
    else:
        table = history_table(daily_results(book), inputs.conventions)
    show(table, as_json, out)
