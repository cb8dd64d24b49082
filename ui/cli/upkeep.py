"""Commands that keep the book's fixings, holidays and backups."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import click

from models.errors import InputError
from pricing.dates.days import day_number
from pricing.inflation import next_uf_block
from storage.book.database import restore_file
from storage.book.documents import load_holidays, save_holidays
from storage.book.markets import load_fixings, save_fixings
from ui.cli.inputs import (
    DATE,
    FILE,
    READING,
    Inputs,
    takes,
)
from ui.cli.output import json_option, out_option, show, warn
from ui.reports.market import fixings_table
from ui.reports.table import Table, dates, texts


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
