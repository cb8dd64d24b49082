"""Commands that keep the book's fixings and holidays."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import click

from pricing.dates.days import day_number
from storage.book.documents import load_holidays, save_holidays
from storage.book.markets import load_fixings, save_fixings
from ui.cli.inputs import DATE, FILE, READING, Inputs, takes
from ui.cli.output import json_option, out_option, show, warn
from ui.reports.market import fixings_table
from ui.reports.table import Table, dates, texts


@click.command()
@click.argument("files", type=FILE, nargs=-1)
@json_option
@out_option
@takes("needs_db", *READING)
def fixings(inputs: Inputs, files: Sequence[Path], as_json: bool, out: Path | None) -> None:
    """Store the fixings of FILES in the book, or with no files list the book's."""
    if files:
        read = replace(inputs, fixings_files=files).named_fixings
        save_fixings(inputs.open_book(create=True), read)
        warn([f"Stored {len(read):,} fixings of {', '.join(read.series)}"])
        return
    stored = load_fixings(inputs.open_book())
    chosen = [f for f in stored if inputs.index is None or f.index == inputs.index.upper()]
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
        stored = {(name, day) for name, days in load_holidays(book).items() for day in days}
        chosen = sorted((stored | set(add)) - set(remove))
        added = {name: [day for each, day in chosen if each == name] for name, _ in chosen}
        inputs.own_conventions.with_holidays(added)
        save_holidays(book, added)
    columns = [
        texts("calendar", "Calendar", [name for name, _ in chosen]),
        dates("date", "Date", [day_number(d) for _, d in chosen]),
    ]
    show(Table("Added holidays", columns), as_json)
