"""Commands that store the book's trades, and list them."""

from collections import Counter
from datetime import date
from pathlib import Path

import click

from pricing.history.days import trade_figures
from pricing.history.diary import diary as diary_of
from pricing.risk.ladder import risk_of
from pricing.valuation import value_trades
from storage.book import trades as stored
from storage.book.database import BookFile
from storage.book.imports import import_trades, judge, refuse_bad
from storage.book.snapshots import load_snapshot, stamp_of
from storage.files import read_trades
from ui.cli.days import book_or_sample, currency_option, stored_days
from ui.cli.inputs import (
    DATE,
    FILE,
    READING,
    Inputs,
    takes,
    told,
)
from ui.cli.output import (
    export_trades,
    fail_if,
    json_option,
    out_option,
    print_json,
    say,
    show,
    trades_out_option,
    warn,
)
from ui.keeping.trades import loose_notes, pin_records, vetted
from ui.reports.blotter import GROUPS, Search, grouped, live_rows, terms_table, with_values
from ui.reports.days import stored_blotter
from ui.reports.life import diary_table, import_summary

_FOR_PEOPLE = ("id", "counterparty", "instrument", "side", "notional", "rate", "end", "currency")


@click.command("import")
@click.argument("source", metavar="TRADES", type=FILE)
@click.option("--amend", metavar="REASON", default="", help="Amend the ids that have other terms.")
@click.option("--dry-run", is_flag=True, help="Check the file, and store nothing.")
@json_option
@takes("needs_db", "quotes_file", "fixings_files", "day", *READING)
def import_(inputs: Inputs, source: Path, amend: str, dry_run: bool, as_json: bool) -> None:
    """Store the trades of a file: all of them or none, and none twice.

    Tenors become dates on the market of --quotes or --date, or else at the next snapshot."""
    read = told(read_trades(source, inputs.reading))
    rows = vetted(read, inputs.own_conventions, inputs.day or date.today())
    exists = bool(inputs.db and inputs.db.exists())
    # A refused file must not leave a new, empty book behind.
    trial = inputs.open_book() if exists else BookFile(":memory:", create=True)
    if dry_run or not exists:
        refuse_bad(verdicts := judge(trial, rows, bool(amend)))
    when = "at the next snapshot"
    if not dry_run:
        book = trial if exists else inputs.open_book(create=True)
        market = inputs.market if inputs.quotes_file or inputs.day else None
        with book.writing():
            verdicts = import_trades(book, rows, source.name, amend)
            if market:
                pin_records(book, stored.current_records(book), market)
                when = f"on the market of {market.date}"
    warn(loose_notes([v.row for v in verdicts if v.fate != "known"], inputs.own_conventions, when))
    if as_json:
        counts = Counter(verdict.fate for verdict in verdicts)
        print_json({fate: counts[fate] for fate in ("new", "amended", "known")})
    else:
        say(f"{'Would import' if dry_run else 'Imported'}: {import_summary(verdicts)}")


@click.command()
@click.option("--date", "stored_day", type=DATE, help="A snapshot's date, for its stored figures.")
@click.option("--all", "everything", is_flag=True, help="Closed trades too.")
@click.option("--search", default="", help="Such as 'book:chile currency:clp'.")
@click.option("--by", type=click.Choice(GROUPS), help="Total the trades by this column.")
@trades_out_option
@currency_option
@json_option
@out_option
@takes("db", "quotes_file", "fixings_files", "conventions_file")
def blotter(
    inputs: Inputs,
    stored_day: date | None,
    everything: bool,
    search: str,
    by: str | None,
    trades_out: Path | None,
    currency: str | None,
    as_json: bool,
    out: Path | None,
) -> None:
    """The book's trades. With --date, as that day's snapshot stored them; with --quotes or --by,
    valued on that market or the book's latest."""
    book, keys = book_or_sample(inputs), [*_FOR_PEOPLE, "npv", "value", "dv01"]
    if stored_day:
        if inputs.quotes_file or currency:
            raise click.UsageError("--date shows what was stored: drop --quotes and --currency")
        stored_days(inputs, book)
        day = load_snapshot(book, stamp_of(book, stored_day))
        records, table = list(day.records), stored_blotter(day)
    elif inputs.quotes_file or by or currency:
        records = stored.current_records(book)
        live = [record.trade for record in records if record.status == "live"]
        risk = risk_of(value_trades(live, inputs.market), currency)
        terms = terms_table(records, inputs.conventions, risk.valuation.book)
        figures = trade_figures(risk)
        table = with_values(terms, inputs.conventions, live_rows(records), risk.currency, figures)
    else:
        records, keys = stored.current_records(book), list(_FOR_PEOPLE)
        table = terms_table(records, inputs.conventions)
    shown = Search(table).rows(search, "" if everything else "live")
    chosen = zip(records, shown, strict=True)
    export_trades([r.trade for r, on in chosen if on and r.status == "live"], trades_out)
    table = table.where(shown)
    if by:
        table = grouped(table, by)
    elif not (as_json or out):
        table = table.only(*keys, *["status"] * everything, "remarks")
    show(table, as_json, out)


@click.command()
@click.option("--days", type=click.IntRange(0, 3660), default=30, show_default=True)
@json_option
@out_option
@takes("trades_file", "db", "quotes_file", "fixings_files", "day", "estimate", *READING)
def diary(inputs: Inputs, days: int, as_json: bool, out: Path | None) -> None:
    """Coming fixings and payments, netted by counterparty and currency."""
    valuation, book = inputs.valuation, None if inputs.trades_file else inputs.book
    unwinds = stored.unwinds_from(book, valuation.market.date) if book else []
    show(diary_table(diary_of(valuation, days, unwinds), valuation), as_json, out)
    fail_if(inputs.failures)
