"""Printing: tables for people, or JSON alone on standard output."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import click

from models.errors import listed
from models.trades import Trade
from storage.files import write_table, write_trades
from ui.reports.display import shown
from ui.reports.table import Table
from ui.reports.workbook import write_report

json_option = click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
out_option = click.option(
    "--out", type=click.Path(path_type=Path), help="Also write the table, as .csv or .xlsx."
)
report_option = click.option(
    "--report", type=click.Path(path_type=Path), help="Also write every table, as one .xlsx."
)
trades_out_option = click.option(
    "--trades-out", type=click.Path(path_type=Path), help="Write the trades, ready to import."
)


def _printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(_printable(shown(message)), err=True)


def print_json(body: object) -> None:
    click.echo(json.dumps(body, default=str, allow_nan=False))


def print_table(table: Table) -> None:
    columns = []
    for column in table.columns:
        cells = [_printable(column.displayed(row)) for row in range(len(table))]
        if column.header and (any(cells) or not cells):
            header = _printable(column.displayed_header)
            width = max(map(len, [header, *cells]))
            lines = [header, "-" * width, *cells]
            columns.append([c.rjust(width) if column.is_number else c.ljust(width) for c in lines])
    click.secho(_printable(shown(table.title)), bold=True)
    rows = ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
    notes = (_printable(shown(f"Note: {note}")) for note in table.notes)
    click.echo("\n".join([*rows, *notes, ""]))


def print_tables(tables: Iterable[Table]) -> None:
    for table in tables:
        print_table(table)


def titled(name: str, tables: Iterable[Table]) -> list[Table]:
    """The tables of one trade or counterparty, under its name."""
    return [replace(table, title=f"{name}: {table.title}") if name else table for table in tables]


def say(message: str) -> None:
    click.echo(_printable(shown(message)))


def export(table: Table, out: Path | None) -> None:
    if out:
        write_table(out, table.headers, table.rows())


def export_report(tables: Sequence[Table], report: Path | None) -> None:
    if report and tables:
        write_report(report, tables)


def export_trades(trades: Sequence[Trade], trades_out: Path | None) -> None:
    if trades_out:
        write_trades(trades_out, trades)


def present(as_json: bool, body: object, tables: Iterable[Table]) -> None:
    """One result, as JSON or as its tables."""
    if as_json:
        print_json(body)
    else:
        print_tables(tables)


def show(table: Table, as_json: bool, out: Path | None = None) -> None:
    """For a command whose result is one table."""
    export(table, out)
    if as_json:
        print_json(table.records())
        warn(table.notes)
    else:
        print_table(table)


def fail_if(problems: list[str]) -> None:
    """End with status 1, after the results that could be given."""
    if problems:
        warn(listed([_printable(f"Error: {problem}") for problem in problems]).split("\n"))
        raise click.exceptions.Exit(1)
