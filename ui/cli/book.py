"""Commands that keep the book: its trades, fixings, holidays and backups."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import click

from models.base import look_up
from models.errors import InputError
from models.products import flat_terms, make_trade
from models.records import Payment, Record, differences
from pricing.booking import pin
from pricing.dates.days import day_number
from pricing.history.admission import is_loose
from pricing.history.days import trade_figures
from pricing.history.diary import diary as diary_of
from pricing.inflation import next_uf_block
from pricing.risk.ladder import risk_of
from pricing.valuation import value_trades
from storage.book import trades as stored
from storage.book.database import BookFile, restore_file
from storage.book.documents import load_holidays, save_holidays
from storage.book.imports import import_trades, judge, refuse_bad
from storage.book.markets import load_fixings, quote_dates, save_fixings
from storage.book.snapshots import load_snapshot, stamp_of
from storage.files import TradeRow, read_trades, write_trades
from ui.cli.days import book_or_sample, currency_option, stored_days
from ui.cli.inputs import DATE, FILE, READING, Inputs, takes, told
from ui.cli.output import fail_if, json_option, out_option, print_json, say, show, warn
from ui.keeping.trades import cancel, fair_payment, loose_notes, mature, pin_records, vetted
from ui.reports.blotter import GROUPS, Search, grouped, live_rows, terms_table, with_values
from ui.reports.days import stored_blotter
from ui.reports.life import diary_table, differences_table, import_summary, versions_table
from ui.reports.market import fixings_table
from ui.reports.table import Table, dates, texts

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
@click.option("--trades-out", type=FILE, help="Write their terms, in a form that imports again.")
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
    if trades_out:
        chosen = zip(records, shown, strict=True)
        write_trades(trades_out, [r.trade for r, on in chosen if on and r.status == "live"])
    table = table.where(shown)
    if by:
        table = grouped(table, by)
    elif not (as_json or out):
        table = table.only(*keys, *["status"] * everything, "remarks")
    show(table, as_json, out)


@click.command()
@click.argument("action", type=click.Choice(["amend", "cancel", "unwind", "mature"]))
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option("--reason", required=True, help="Kept with the new version.")
@click.option("--set", "terms", multiple=True, metavar="KEY=VALUE", help="To amend; may repeat.")
@click.option("--percent", type=float, help="To unwind, of what is left; else all.")
@click.option("--cash", type=float, help="Received for the unwind; else the market's value.")
@click.option("--version", type=int, help="Refuse unless this is still the latest version.")
@currency_option
@json_option
@takes("needs_db", "quotes_file", "fixings_files", "day", "conventions_file")
def change(
    inputs: Inputs,
    action: str,
    ids: Sequence[str],
    reason: str,
    terms: Sequence[str],
    percent: float | None,
    cash: float | None,
    version: int | None,
    currency: str | None,
    as_json: bool,
) -> None:
    """Amend, cancel, unwind or mature trades: all of them or none. Each gets a new version."""
    if bool(terms) != (action == "amend"):
        raise click.UsageError("--set goes with amend, which needs it")
    if action != "unwind" and (percent, cash, currency) != (None, None, None):
        raise click.UsageError("--percent, --cash and --currency go with unwind")
    if (cash is not None and len(ids) > 1) or (currency and cash is None):
        raise click.UsageError("--cash is for one trade, and --currency is that of --cash")
    book = inputs.open_book()
    seen = [_version(stored.versions(book, name), version) for name in dict.fromkeys(ids)]
    percent = 100.0 if percent is None else percent
    with book.writing():
        if action == "amend":
            saved = [_amend(inputs, book, record, reason, terms) for record in seen]
        elif action == "unwind":
            saved = [_unwind(inputs, book, r, reason, percent, cash, currency) for r in seen]
        elif action == "mature":
            saved = mature(book, seen, inputs.market, reason)
        else:
            saved = cancel(book, seen, reason)
    table = versions_table(saved).without("changed", "saved_at", "user")
    columns = [texts("id", "Id", [record.id for record in saved]), *table.columns]
    show(Table("Saved", columns), as_json)


def _version(history: Sequence[Record], version: int | None) -> Record:
    if version is not None and not 1 <= version <= len(history):
        raise InputError(f"{history[0].id} has no version {version}: its latest is {len(history)}")
    return history[(version or 0) - 1]


def _amend(
    inputs: Inputs, book: BookFile, seen: Record, reason: str, terms: Sequence[str]
) -> Record:
    if any("=" not in term or term.startswith("id=") for term in terms):
        raise click.UsageError("Write --set like rate=4.85. An id cannot be changed")
    trade = make_trade(flat_terms(seen.trade) | dict(term.split("=", 1) for term in terms))
    (row,) = vetted([TradeRow(seen.id, "", trade, None)], inputs.conventions, date.today())
    if row.error:
        raise row.error
    if is_loose(trade, inputs.conventions) and (inputs.quotes_file or inputs.day):
        trade = pin(trade, inputs.market)
    if not differences(seen, replace(seen, trade=trade)):
        raise InputError(f"{seen.id} already has these terms")
    return stored.change(book, seen, reason, trade)


def _unwind(
    inputs: Inputs,
    book: BookFile,
    seen: Record,
    reason: str,
    percent: float,
    cash: float | None,
    currency: str | None,
) -> Record:
    if cash is None:
        payment = fair_payment(seen, inputs.market, percent)
    else:
        code = currency or seen.trade.currency(inputs.conventions)
        rule = look_up(inputs.conventions.currencies, code, "currency", "currency")
        payment = Payment(currency or rule.paid_in or code, cash)
    if inputs.day or not (inputs.quotes_file or quote_dates(book)):
        day = inputs.day or date.today()
    else:
        day = inputs.quotes.date
    return stored.unwind(book, seen, reason, day, payment, percent)


@click.command()
@click.argument("trade_id", metavar="ID")
@click.option("--compare", type=(int, int), metavar="OLD NEW", help="The terms that differ.")
@json_option
@out_option
@takes("db", "conventions_file")
def versions(
    inputs: Inputs, trade_id: str, compare: tuple[int, int] | None, as_json: bool, out: Path | None
) -> None:
    """Every version of a trade, with when, by whom and why."""
    history = stored.versions(book_or_sample(inputs), trade_id)
    if compare:
        show(differences_table(*(_version(history, each) for each in compare)), as_json, out)
    else:
        show(versions_table(history), as_json, out)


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


@click.command()
@click.argument("file", type=FILE)
@click.option("--restore", is_flag=True, help="Replace the book by FILE, keeping a copy of it.")
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
@takes("needs_db")
def backup(inputs: Inputs, file: Path, restore: bool, overwrite: bool) -> None:
    """Copy the book to FILE, even while it is in use; or restore it from FILE."""
    assert inputs.db is not None
    if restore:
        kept = restore_file(inputs.db, file)
        warn([f"Restored {inputs.db}" + (f". What it held is kept in {kept}" if kept else "")])
    elif file.exists() and not overwrite:
        raise InputError(f"{file} exists. Give another name, or --overwrite")
    else:
        inputs.open_book().back_up(file)
        warn([f"Backed up to {file}"])


@click.command()
@click.argument("files", type=FILE, nargs=-1)
@click.option("--cpi", type=float, help="Store the UF's next month, from this CPI change in %.")
@json_option
@out_option
@takes("needs_db", *READING)
def fixings(
    inputs: Inputs, files: Sequence[Path], cpi: float | None, as_json: bool, out: Path | None
) -> None:
    """Store the fixings of FILES in the book, or with no files list the book's."""
    if files:
        read = replace(inputs, fixings_files=files).named_fixings
        save_fixings(inputs.open_book(create=True), read)
        warn([f"Stored {len(read):,} fixings of {', '.join(read.series)}"])
    if cpi is not None:
        book = inputs.open_book()
        block = next_uf_block(inputs.own_conventions, load_fixings(book), cpi)
        save_fixings(book, block)
        warn([f"Stored the UF to {block[-1].date}: {block[-1].value:,.2f}"])
    if files or cpi is not None:
        return
    held = load_fixings(inputs.open_book())
    chosen = [f for f in held if inputs.index is None or f.index == inputs.index.upper()]
    show(fixings_table(chosen).without("estimated"), as_json, out)


@click.command()
@click.option("--add", type=(str, DATE), multiple=True, metavar="CALENDAR DATE")
@click.option("--remove", type=(str, DATE), multiple=True, metavar="CALENDAR DATE")
@json_option
@takes("needs_db", "conventions_file")
def holidays(
    inputs: Inputs,
    add: Sequence[tuple[str, date]],
    remove: Sequence[tuple[str, date]],
    as_json: bool,
) -> None:
    """List or change the holidays that the book adds to the calendars."""
    book = inputs.open_book(create=bool(add))
    with book.writing():
        held = {(name, day) for name, days in load_holidays(book).items() for day in days}
        chosen = sorted((held | set(add)) - set(remove))
        added = {name: [day for each, day in chosen if each == name] for name, _ in chosen}
        inputs.own_conventions.with_holidays(added)
        save_holidays(book, added)
    columns = [
        texts("calendar", "Calendar", [name for name, _ in chosen]),
        dates("date", "Date", [day_number(d) for _, d in chosen]),
    ]
    show(Table("Added holidays", columns), as_json)
