"""The options that commands share, and the market and trades that they name."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from models.conventions import Conventions
from models.errors import InputError
from models.fixings import NO_FIXINGS, Fixings
from models.quotes import Quotes, Side
from models.settings import Interpolation, Settings
from models.tenors import parse_date
from models.trades import Trade
from pricing.curves.market import Market, build_market
from pricing.estimates import estimate_fixings
from pricing.valuation import Valuation, value_trades
from storage.book.database import BookFile
from storage.book.documents import load_holidays, load_settings
from storage.book.markets import load_fixings, load_quotes, quote_dates
from storage.book.trades import current_records
from storage.conventions import load_conventions
from storage.files import Loaded, ReadOptions, TradeRow, read_fixings, read_quotes, read_trades
from storage.home import own_file
from storage.samples import ILLUSTRATIVE
from ui.cli.output import warn

FILE = click.Path(path_type=Path)
_Read = TypeVar("_Read")
Command = Callable[..., None]
_Decorator = Callable[[Command], Command]


class _Date(click.ParamType[date]):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            return parse_date(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


DATE = _Date()

_OPTIONS = {
    "trades_file": click.argument("trades_file", metavar="[TRADES]", type=FILE, required=False),
    "quotes_argument": click.argument("quotes_file", metavar="[QUOTES]", type=FILE, required=False),
    "quotes_file": click.option("--quotes", "quotes_file", type=FILE, help="The quotes."),
    "fixings_files": click.option(
        "--fixings", "fixings_files", type=FILE, multiple=True, help="Past fixings; may repeat."
    ),
    "db": click.option("--db", type=FILE, help="A book, for whatever no file gives."),
    "needs_db": click.option("--db", type=FILE, required=True, help="The book."),
    "day": click.option("--date", "day", type=DATE, help="The market's date; else the latest."),
    "interpolation": click.option(
        "--interpolation", type=click.Choice(get_args(Interpolation), case_sensitive=False)
    ),
    "side": click.option(
        "--side", type=click.Choice(get_args(Side), case_sensitive=False), help="Of two-way quotes."
    ),
    "home_collateral": click.option(
        "--home-collateral", metavar="CCY", help="Stands in for no collateral."
    ),
    "funding_curve": click.option(
        "--funding", "funding_curve", metavar="CURVE", help="Discounts uncollateralised trades."
    ),
    "conventions_file": click.option(
        "--conventions", "conventions_file", type=FILE, help="Your own conventions."
    ),
    "holidays": click.option(
        "--holiday",
        "holidays",
        type=(str, DATE),
        multiple=True,
        metavar="CALENDAR DATE",
        help="One more holiday.",
    ),
    "estimate": click.option(
        "--estimate-fixings", "estimate", is_flag=True, help="Estimate missing fixings, and say so."
    ),
    "decimal": click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="For a file with two readings."
    ),
    "dates": click.option(
        "--dates", type=click.Choice(["day-first", "month-first"]), help="Likewise."
    ),
    "sheet": click.option("--sheet", help="The sheet of a workbook."),
    "index": click.option("--index", help="The series that a fixings file holds."),
    "column": click.option("--column", help="The column that holds its values."),
    "year": click.option("--year", type=int, help="The year of a day by month grid."),
}
READING = ("conventions_file", "decimal", "dates", "sheet", "index", "column", "year")
CURVES = (
    "fixings_files",
    "day",
    "interpolation",
    "side",
    "home_collateral",
    "funding_curve",
    "holidays",
    *READING,
)
MARKET = ("quotes_argument", "db", *CURVES)
# For a command whose arguments are not its quotes.
QUOTED = ("quotes_file", "db", *CURVES)
TRADES = ("trades_file", "quotes_file", "db", "estimate", *CURVES)
ids_option = click.option("--id", "ids", multiple=True, help="Only this trade; may repeat.")


@dataclass(frozen=True)
class Inputs:
    """What is named on the command line comes first, then the book, then the sample."""

    trades_file: Path | None = None
    quotes_file: Path | None = None
    fixings_files: Sequence[Path] = ()
    db: Path | None = None
    day: date | None = None
    interpolation: str | None = None
    side: str | None = None
    home_collateral: str | None = None
    funding_curve: str | None = None
    margin_tenor: str | None = None
    conventions_file: Path | None = None
    holidays: Sequence[tuple[str, date]] = ()
    estimate: bool = False
    decimal: Any = None
    dates: Any = None
    sheet: str | None = None
    index: str | None = None
    column: str | None = None
    year: int | None = None

    @cached_property
    def reading(self) -> ReadOptions:
        keys = ("decimal", "dates", "sheet", "index", "column", "year")
        return ReadOptions(**{key: getattr(self, key) for key in keys}, date=self.day)

    def open_book(self, create: bool = False) -> BookFile:
        assert self.db is not None
        return click.get_current_context().with_resource(BookFile(self.db, create))

    @cached_property
    def book(self) -> BookFile | None:
        return self.open_book() if self.db else None

    @cached_property
    def own_conventions(self) -> Conventions:
        return load_conventions(self.conventions_file or own_file("conventions.toml"))

    @cached_property
    def conventions(self) -> Conventions:
        added = load_holidays(self.book) if self.book else {}
        for calendar, day in self.holidays:
            added.setdefault(calendar, []).append(day)
        return self.own_conventions.with_holidays(added)

    @cached_property
    def settings(self) -> Settings:
        keys = ("interpolation", "side", "home_collateral", "funding_curve", "margin_tenor")
        given = {key: value for key in keys if (value := getattr(self, key))}
        return (load_settings(self.book) if self.book else Settings()).but(**given)

    @cached_property
    def quotes(self) -> Quotes:
        if self.quotes_file:
            days = list(told(read_quotes(self.quotes_file, self.conventions, self.reading)))
        elif self.book:
            stored = [self.day] if self.day else quote_dates(self.book)[-1:]
            days = [quotes for day in stored if (quotes := load_quotes(self.book, day))]
        else:
            days = ILLUSTRATIVE.quotes(self.conventions)
        chosen = [quotes for quotes in days if self.day in (None, quotes.date)]
        if not chosen:
            source = self.quotes_file or self.db or "The sample"
            raise InputError(f"{source} has no quotes" + (f" for {self.day}" if self.day else ""))
        if chosen[-1].label or len(chosen) > 1:
            warn([f"Market of {chosen[-1].date}: {chosen[-1].label or 'the latest in the file'}"])
        return chosen[-1]

    @cached_property
    def named_fixings(self) -> Fixings:
        read = (
            told(read_fixings(path, self.own_conventions, self.reading))
            for path in self.fixings_files
        )
        return Fixings.of(fixing for fixings in read for fixing in fixings)

    @cached_property
    def fixings(self) -> Fixings:
        if self.book:
            return load_fixings(self.book).plus(self.named_fixings)
        # Made-up fixings must never meet a user's own quotes.
        sample = (
            NO_FIXINGS
            if self.quotes_file or self.fixings_files
            else ILLUSTRATIVE.fixings(self.conventions)
        )
        return sample.plus(self.named_fixings)

    @cached_property
    def market(self) -> Market:
        return build_market(self.quotes, self.conventions, self.fixings, self.settings)

    @cached_property
    def rows(self) -> Sequence[TradeRow]:
        """The trades in input order, those that could not be read among them."""
        if self.trades_file:
            return told(read_trades(self.trades_file, self.reading))
        if self.book:
            trades = [
                record.trade for record in current_records(self.book) if record.status == "live"
            ]
        else:
            trades = ILLUSTRATIVE.trades()
        return [TradeRow(trade.id, "the book", trade, None) for trade in trades]

    @cached_property
    def trades(self) -> list[Trade]:
        return [row.trade for row in self.rows if row.trade]

    @cached_property
    def valuation(self) -> Valuation:
        trades, market = self.trades, self.market
        if self.estimate:
            fixings = self.fixings.plus(estimate_fixings(trades, market))
            market = build_market(self.quotes, self.conventions, fixings, self.settings)
        return value_trades(trades, market)

    @cached_property
    def errors(self) -> list[InputError | None]:
        """For each of `rows`, why it could not be read or priced."""
        priced = iter(self.valuation.book.facts.error)
        return [next(priced) if row.trade else row.error for row in self.rows]

    @property
    def failures(self) -> list[str]:
        return [
            describe(row, error) for row, error in zip(self.rows, self.errors, strict=True) if error
        ]


def check_ids(inputs: Inputs, ids: Iterable[str]) -> None:
    if unknown := set(ids) - {row.id for row in inputs.rows}:
        raise InputError(f"There is no trade {min(unknown)!r}")


def stated(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given."""
    return {key: value for key, value in given.items() if value not in (None, ())}


def describe(row: TradeRow, error: InputError) -> str:
    name = f"trade {row.id}: " if row.id else ""
    return f"{name}{error}" if row.where in str(error) else f"{row.where}: {name}{error}"


def told(loaded: Loaded[_Read]) -> _Read:
    warn(f"Warning: {warning}" for warning in loaded.warnings)
    return loaded.value


def options(*each: _Decorator) -> _Decorator:
    """Several options as one, listed in this order."""

    def decorate(command: Command) -> Command:
        for option in reversed(each):
            command = option(command)
        return command

    return decorate


def takes(*names: str) -> _Decorator:
    """Gives a command these shared options, gathered into an `Inputs` as its first argument."""
    keys = {field.name for field in fields(Inputs)}

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathered(**given: Any) -> None:
            command(Inputs(**{key: given.pop(key) for key in keys & set(given)}), **given)

        return options(*(_OPTIONS[name] for name in names))(gathered)

    return decorate
