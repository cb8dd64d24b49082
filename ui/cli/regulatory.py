"""Costa Rica's VaR and open balance, and the series that histories are kept as."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from models.base import look_up
from models.errors import InputError
from models.positions import CalendarName, FillForm, Portfolio
from models.regulation import Listing
from models.repos import RepoList
from pricing.regulatory.histories import fill_histories
from pricing.regulatory.references import Series
from pricing.regulatory.saar import open_balance, with_trade
from pricing.regulatory.var import RegulatoryVar, regulatory_var
from storage.book.listings import OWN, save_listing
from storage.book.series import delete_series, list_series, load_series, save_series
from storage.files import read_history, read_listing, renamed, write_history
from storage.regulation import ILLUSTRATIVE, example_series, load_regulation
from ui.cli.inputs import DATE, FILE, Inputs, options, stated, takes, told
from ui.cli.output import (
    export_report,
    json_option,
    out_option,
    print_json,
    print_tables,
    report_option,
    show,
    warn,
)
from ui.keeping.listings import listing_named, origin, series_for
from ui.reports import saar as balances
from ui.reports import sugeval
from ui.reports.fills import fills_table, prices_table
from ui.reports.listings import typed_row
from ui.reports.series import series_table, summaries, values_table
from ui.reports.table import Table, named_values

_Kind = TypeVar("_Kind", bound=Listing)
_READING = ("db", "decimal", "dates", "sheet")


_listing_options = options(
    click.option("--example", help="A bundled example, in place of files."),
    click.option(
        "--fx", type=(str, float), multiple=True, metavar="CCY RATE", help="A buying rate."
    ),
    click.option("--rules", type=FILE, help="Your own calendar and factor tables."),
    click.option("--keep", is_flag=True, help="Store the list and its terms in the book."),
    json_option,
    report_option,
)


def _chosen(
    inputs: Inputs, kind: type[_Kind], file: Path | None, given: dict[str, Any]
) -> tuple[_Kind, str]:
    """A file's rows, or the book's, or an example's, on the terms given; and which it is."""
    example, keep, fx = given.pop("example"), given.pop("keep"), dict(given.pop("fx"))
    if example and (file or keep):
        raise click.UsageError("--example goes with no file, and cannot be kept")
    if keep and not inputs.db:
        raise click.UsageError("--keep needs a book: give --db")
    name = example or (OWN if file or inputs.db else ILLUSTRATIVE)
    rows = {"rows": told(read_listing(kind, file, inputs.reading))} if file else {}
    book = inputs.open_book(create=True) if keep and file else inputs.book
    listing = listing_named(book, kind, name).but(**stated(given), **rows)
    if not (file or listing.rows):
        raise InputError(f"{inputs.db} has no such list yet. Name a file, and --keep to store it")
    if keep and book:
        # A date and its rates are for this run alone.
        save_listing(book, listing)
        warn([f"Rows stored in {inputs.db}: {len(listing.rows):,}"])
    return listing.but(date=inputs.day or listing.date, fx=listing.fx | fx), name


def _read_series(inputs: Inputs, files: Iterable[tuple[str, Path]]) -> Series:
    joined: dict[str, dict[date, float]] = {}
    for prefix, path in files:
        if not (read := told(read_history(path, inputs.reading))):
            raise InputError(f"{path.name} has no values")
        for name, values in renamed(read, prefix).items():
            held = joined.setdefault(name, {})
            for day, value in values.items():
                if held.setdefault(day, value) != value:
                    raise InputError(
                        f"{path.name}: {name} on {day} is {value}, but {held[day]} in another file"
                    )
    return joined


def _noted(tables: Sequence[Table], name: str) -> list[Table]:
    return [tables[0].noting([*origin(name), *tables[0].notes]), *tables[1:]]


def _overridden(portfolio: Portfolio, methods: Mapping[str, str]) -> Portfolio:
    for name in methods:
        look_up({position.name: position for position in portfolio.rows}, name, "position")
    rows = [each.but(method=methods.get(each.name, each.method)) for each in portfolio.rows]
    return portfolio.but(rows=rows)


_OF_HISTORIES = {"prices": prices_table, "fills": fills_table}
_OF_FIGURE = {
    "returns": sugeval.returns_table,
    "pnl": sugeval.scenarios_table,
    "histogram": sugeval.histogram_table,
}


@click.command()
@click.argument("positions", type=FILE, required=False)
@click.option("--prices", type=FILE, multiple=True, help="Series, long or wide; may repeat.")
@click.option(
    "--named",
    type=(str, FILE),
    multiple=True,
    metavar="NAME FILE",
    help="A series to call NAME, or a curve whose columns are tenors.",
)
@click.option("--window", type=int, help="The number of prices; 252 unless given.")
@click.option("--horizon", type=int, help="In trading days; 21 unless given.")
@click.option("--confidence", type=float, help="In %; 95 unless given.")
@click.option("--calendar", type=click.Choice(get_args(CalendarName)), help="Whose days count.")
@click.option("--closed", type=DATE, multiple=True, help="A day without trading.")
@click.option("--open", type=DATE, multiple=True, help="A holiday with trading.")
@click.option("--form", type=click.Choice(get_args(FillForm)), help="Of index and discount fills.")
@click.option("--carry", type=int, metavar="DAYS", help="How old a fill's curve or index may be.")
@click.option(
    "--method", type=(str, str), multiple=True, metavar="NAME METHOD", help="Override a fill."
)
@click.option("--show", "detail", type=click.Choice([*_OF_HISTORIES, *_OF_FIGURE]))
@_listing_options
@takes("day", *_READING)
def var(inputs: Inputs, positions: Path | None, as_json: bool, **given: Any) -> None:
    """Costa Rica's regulatory VaR, in colones, with missing prices filled."""
    files = [*(("", path) for path in given.pop("prices")), *given.pop("named")]
    rules, methods = load_regulation(given.pop("rules")), dict(given.pop("method"))
    detail, report = given.pop("detail"), given.pop("report")
    if (files and given["example"]) or (not inputs.db and bool(files) != bool(positions)):
        raise click.UsageError("Give both POSITIONS and --prices, or a book with --db")
    added = _read_series(inputs, files)
    portfolio, name = _chosen(inputs, Portfolio, positions, given)
    held = series_for(inputs.book, name, added)
    histories = fill_histories(_overridden(portfolio, methods), held, rules)
    found = None
    try:
        found = regulatory_var(histories, held)
    finally:
        # The prices and their gaps are of most use when they stop the figure.
        if report:
            export_report(_noted(sugeval.var_tables(histories, found).report, name), report)
        if detail in _OF_HISTORIES:
            show(_OF_HISTORIES[detail](histories).noting(histories.notes), as_json)
    if detail in _OF_FIGURE:
        show(_OF_FIGURE[detail](found).noting(found.notes), as_json)
    elif not detail:
        _print_var(found, name, as_json)


def _print_var(found: RegulatoryVar, name: str, as_json: bool) -> None:
    total, parts = _noted([sugeval.var_table(found), sugeval.contributions_table(found)], name)
    if not as_json:
        print_tables([total, parts])
        return
    histories = found.histories
    about = {
        "date": histories.days[-1],
        "currency": "CRC",
        "calendar": "exchange" if histories.is_exchange else "prices",
        "positions": parts.records(),
        "fills": fills_table(histories).records(),
    }
    print_json(named_values(total) | about)
    warn(total.notes)


@click.command()
@click.argument("trades", type=FILE, required=False)
@click.option("--date", "day", type=DATE, help="The day of the calculation; else today.")
@click.option("--capital", type=float, help="Last month's base capital, in colones.")
@click.option("--add", multiple=True, metavar="KEY=VALUE", help="A key of one more trade to try.")
@click.option("--tables", is_flag=True, help="Print the factor tables instead.")
@_listing_options
@takes(*_READING)
def saar(inputs: Inputs, trades: Path | None, as_json: bool, **given: Any) -> None:
    """Costa Rica's risk-adjusted open balance of repos and term trades, against its limit."""
    rules, report = load_regulation(given.pop("rules")), given.pop("report")
    if given.pop("tables"):
        show(balances.rules_table(rules), as_json)
        return
    extra = dict(pair.partition("=")[::2] for pair in given.pop("add"))
    repos, name = _chosen(inputs, RepoList, trades, given)
    held = series_for(inputs.book, name)
    found = open_balance(repos, date.today(), held, rules)
    after = with_trade(found, typed_row(RepoList, extra), held) if extra else None
    tables = _noted(balances.saar_report(found, after), name)
    export_report(tables, report)
    if not as_json:
        print_tables(tables[:-2])
        return
    about: dict[str, object] = {
        "date": found.day,
        "complies": found.complies,
        "trades": balances.factors_table(found).records(),
        "clients": balances.clients_table(found).records(),
    }
    if after:
        about["after"] = named_values(balances.saar_table(after)) | {"complies": after.complies}
    print_json(named_values(tables[0]) | about)
    warn(tables[0].notes)


@click.command()
@click.argument("files", type=FILE, nargs=-1)
@click.option("--name", default="", help="For a file's one series, or to go before each of many.")
@click.option("--replace", is_flag=True, help="Drop what the book holds of these series.")
@click.option("--show", "shown", multiple=True, metavar="SERIES", help="Print its values.")
@click.option("--delete", multiple=True, metavar="SERIES", help="Remove it from the book.")
@click.option("--export", type=FILE, help="Write every series, or those shown, to import again.")
@json_option
@out_option
@takes(*_READING, "column", "year")
def series(inputs: Inputs, files: Sequence[Path], as_json: bool, **given: Any) -> None:
    """Store the dated series of FILES in the book, or list, show, export or delete the book's.

    With no book, FILES are only read and listed."""
    shown, export = given["shown"], given["export"]
    if given["delete"] and (files or not inputs.db):
        raise click.UsageError("--delete needs a book with --db, and goes with no file")
    read = _read_series(inputs, ((given["name"], path) for path in files))
    source = ", ".join(path.name for path in files)
    if inputs.db:
        book = inputs.open_book(create=bool(files))
        if files:
            changed = save_series(book, read, source, given["replace"])
            warn([f"Series stored: {len(read):,}. Earlier values changed: {changed:,}"])
        if given["delete"]:
            delete_series(book, given["delete"])
        listed = list_series(book)
        read = load_series(book, shown or None) if shown or export else {}
    else:
        warn(["Nothing is stored: name a book with --db"] if files else origin(ILLUSTRATIVE))
        read = read or example_series(ILLUSTRATIVE)
        listed = summaries(read, source or "Illustrative")
        read = {name: look_up(read, name, "series") for name in shown or read}
    if export:
        write_history(export, read)
    show(values_table(read) if shown else series_table(listed), as_json, given["out"])
