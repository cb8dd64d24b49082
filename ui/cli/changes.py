"""Commands that give a trade a new version, and that show its versions."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import click
import numpy as np

from models.base import look_up
from models.credits import CreditEvent, Default, credit_name
from models.errors import InputError
from models.products import flat_terms, make_trade
from models.records import Payment, Record, differences
from pricing.booking import pin
from pricing.history.admission import is_loose
from pricing.options.decisions import decided, outcomes
from storage.book import trades as stored
from storage.book.database import BookFile
from storage.book.markets import quote_dates
from storage.files import TradeRow
from ui.cli.days import book_or_sample, currency_option
from ui.cli.inputs import (
    CURVES,
    DATE,
    Inputs,
    takes,
)
from ui.cli.output import json_option, out_option, show
from ui.keeping.credit_events import record_event
from ui.keeping.trades import cancel, fair_payment, mature, vetted
from ui.reports.life import differences_table, versions_table
from ui.reports.table import Column, Table, numbers, texts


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
@click.argument("name", metavar="ID")
@click.option("--lapse", is_flag=True, help="Record that it was not exercised.")
@click.option("--right", type=click.Choice(["payer", "receiver"]), help="Which of a collar's was.")
@click.option("--on", "day_of", type=DATE, help="A Bermudan's exercise date; else its latest.")
@click.option("--cash", type=float, help="Paid by the seller; else from the expiry day's market.")
@click.option("--reason", help="Else the outcome itself.")
@json_option
@takes("needs_db", "quotes_file", *CURVES)
def exercise(
    inputs: Inputs,
    name: str,
    lapse: bool,
    right: str | None,
    day_of: date | None,
    cash: float | None,
    reason: str | None,
    as_json: bool,
) -> None:
    """Record that an option was exercised, or that it lapsed, as a new version of the trade."""
    if lapse and right:
        raise click.UsageError("--right names the option that was exercised, so not with --lapse")
    assert inputs.book is not None
    seen = stored.versions(inputs.book, name)[-1]
    if not lapse and bool(right) != ("payer" in outcomes(seen.trade)):
        raise InputError("--right is for a swaption collar, which needs it or --lapse")
    outcome = "lapsed" if lapse else right or "exercised"
    trade: Any = decided(seen.trade, inputs.market, outcome, day_of, cash)
    saved = stored.change(inputs.book, seen, reason or ("Lapsed" if lapse else "Exercised"), trade)
    paid = getattr(trade, "cash_amount", None)
    columns = [
        texts("id", "Id", [saved.id]),
        Column("version", "Version", np.array([saved.version]), 0),
        texts("outcome", "Outcome", [outcome]),
        texts("date", "On", [getattr(trade, "outcome_date", None) or trade.expiry]),
        numbers("cash_amount", "Cash, from the seller", [np.nan if paid is None else paid], 2),
    ]
    show(Table("Saved", columns), as_json)


@click.command("credit-event")
@click.argument("name")
@click.option("--on", "when", type=DATE, required=True, help="The day of the credit event.")
@click.option("--price", type=float, required=True, help="The final price in %, or an estimate.")
@click.option("--settles", type=DATE, required=True, help="The day that protection is paid.")
@click.option(
    "--member",
    type=(str, float),
    metavar="NAME WEIGHT",
    help="Of an index: the name that defaulted, and its weight in %.",
)
@json_option
@takes("needs_db")
def credit_event(
    inputs: Inputs,
    name: str,
    when: date,
    price: float,
    settles: date,
    member: tuple[str, float] | None,
    as_json: bool,
) -> None:
    """Record a default on all of a name's live trades. Each gets a new version."""
    terms = {"date": when, "price": price, "settles": settles}
    event = (
        Default.of(terms | {"name": member[0], "weight": member[1]})
        if member
        else CreditEvent.of(terms)
    )
    saved = record_event(inputs.open_book(), credit_name(name), event)
    columns = [
        texts("id", "Id", [record.id for record in saved]),
        Column("version", "Version", np.array([record.version for record in saved]), 0),
        texts("reason", "Reason", [record.reason for record in saved]),
    ]
    show(Table("Saved", columns, event.doubts), as_json)
