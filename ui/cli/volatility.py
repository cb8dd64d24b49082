"""Commands for volatilities: the market's grids, and one option's under each model."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from models.errors import InputError
from models.quotes import Quotes
from models.volatility import OptionQuote
from pricing.curves.market import build_market
from pricing.options.vol_views import fitted_grid, quoted_grids
from storage.book.markets import load_quotes, quote_dates
from storage.files import read_quotes, write_quotes
from storage.files.vol_tables import laid_over
from storage.samples import ILLUSTRATIVE
from ui.cli.inputs import (
    FILE,
    MARKET,
    Inputs,
    stated,
    takes,
    told,
)
from ui.cli.output import (
    export,
    fail_if,
    json_option,
    out_option,
    print_json,
    print_table,
    print_tables,
    warn,
)
from ui.reports.table import named_values
from ui.reports.volatility import (
    arbitrage_notes,
    converter_table,
    fit_table,
    history_dates,
    history_table,
    quotes_table,
)
from ui.reports.volatility_matrix import quoted_matrix


@click.command()
@click.option("--instrument", help="Only this grid, such as CLP-ICP-CAP.")
@click.option("--grid", type=FILE, help="A matrix or table to read in place of that grid's quotes.")
@click.option("--save", type=FILE, help="Write the day's quotes, with that grid among them.")
@click.option("--history", is_flag=True, help="Add historical volatility beside implied.")
@json_option
@out_option
@takes(*MARKET)
def vols(inputs: Inputs, history: bool, as_json: bool, **given: Any) -> None:
    """Fit the volatility grids: caplet volatilities, SABR smiles and arbitrage warnings."""
    quotes, conventions = inputs.quotes, inputs.conventions
    name, out = given["instrument"] and given["instrument"].upper(), given["out"]
    if given["grid"]:
        quotes = _with_grid(inputs, given["grid"], name)
    market = build_market(quotes, conventions, inputs.fixings, inputs.settings)
    names = [name] if name else quoted_grids(market)
    if not names:
        raise InputError("The market has no volatility quotes. Add some, or read them with --grid")
    if out and len(names) > 1:
        raise click.UsageError("--out writes one grid: name it with --instrument")
    past = _history(inputs) if history else []
    found, problems = [], []
    for each in names:
        try:
            fitted = fitted_grid(market, each)
        except InputError as error:
            problems += str(error).splitlines()
            found.append({"instrument": each, "error": str(error)})
            continue
        rule, notes = fitted.grid.rule, arbitrage_notes(fitted)
        title = f"{each} quotes, {rule.unit('')}"
        matrix = quoted_matrix(quotes, each, rule).table(title).noting(notes)
        tables = {"quotes": quotes_table(fitted), "fit": fit_table(fitted)}
        tables |= {"history": history_table(fitted, past)} if history else {}
        export(matrix, out)
        terms = {"instrument": each, "kind": rule.kind, "vol_type": rule.vol_type}
        records = {key: table.records() for key, table in tables.items()}
        found.append({**terms, "shift": rule.shift, **records, "warnings": notes})
        print_tables(() if as_json else (tables | {"quotes": matrix}).values())
    if given["save"] and not problems:
        write_quotes(given["save"], [quotes])
    if as_json:
        print_json(found)
    fail_if(problems)


def _with_grid(inputs: Inputs, path: Path, name: str | None) -> Quotes:
    day = inputs.quotes.date
    options = replace(inputs.reading, date=day, instrument=name)
    for grids in told(read_quotes(path, inputs.conventions, options)):
        if grids.date == day:
            return laid_over(inputs.quotes, grids)
    raise InputError(f"{path} has no quotes for {day}")


def _history(inputs: Inputs) -> list[Quotes]:
    today = inputs.quotes.date
    if inputs.quotes_file:
        days = read_quotes(inputs.quotes_file, inputs.conventions, inputs.reading).value
    elif book := inputs.book:
        stored = (load_quotes(book, day) for day in history_dates(quote_dates(book), today))
        return list(filter(None, stored))
    else:
        days = tuple(ILLUSTRATIVE.quotes(inputs.conventions))
    wanted = history_dates([quotes.date for quotes in days], today)
    return [quotes for quotes in days if quotes.date in wanted]


@click.command()
@click.option("--forward", type=float, default=5.0, show_default=True, help="In %.")
@click.option("--strike", type=float, help="In %; else at the money.")
@click.option("--expiry", default="1Y", show_default=True, help="A tenor, such as 6M or 400D.")
@click.option("--right", default="call", show_default=True, help="Call (payer, cap) or put.")
@click.option("--annuity", type=float, help="Accrual times discount factor, summed; else 1.")
@click.option("--price", type=float, help="In bp of notional, to find its volatilities.")
@click.option("--vol", type=float, help="A volatility to convert; else 100 bp, normal.")
@click.option("--vol-type", type=click.Choice(["normal", "lognormal"], case_sensitive=False))
@click.option("--shift", type=float, help="Of that lognormal volatility, in %.")
@click.option("--to-shift", type=float, help="Of the shifted Black volatility wanted; else 2%.")
@json_option
def implied(as_json: bool, **given: Any) -> None:
    """Find an option's volatility from its price, or convert one between models."""
    terms = stated(given)
    usual = {} if terms.keys() & {"price", "vol", "vol_type"} else {"vol": 100}
    table = converter_table(OptionQuote.of(usual | terms))
    if as_json:
        print_json(named_values(table))
        warn(table.notes)
    else:
        print_table(table)
