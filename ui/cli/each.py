"""For commands that work on one kind of trade, a trade at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import click

from models.errors import InputError
from models.swaps import Swap
from models.trades import Trade
from ui.cli.inputs import Inputs
from ui.cli.output import print_json, print_table
from ui.reports.table import Table

_Trade = TypeVar("_Trade", bound=Trade)

ids_option = click.option("--id", "ids", multiple=True, help="Only this trade; may repeat.")


def _chosen(
    inputs: Inputs, ids: Sequence[str], kind: type[_Trade] | tuple[type[_Trade], ...], wrong: str
) -> Iterator[tuple[str, _Trade | InputError]]:
    """The trades asked for, or why each cannot be had. Unasked, other products are passed over."""
    if unknown := set(ids) - {row.id for row in inputs.rows}:
        raise InputError(f"There is no trade {min(unknown)!r}")
    for row, error in zip(inputs.rows, inputs.errors, strict=True):
        if ids and row.id not in ids:
            continue
        # A swap that vanishes on default has a swap's terms, but is another product.
        if isinstance(row.trade, kind) and (kind is not Swap or type(row.trade) is Swap):
            yield row.id, error or row.trade
        elif row.error:
            yield row.id, row.error
        elif ids:
            yield row.id, InputError(wrong, "product")


def each_trade(
    inputs: Inputs,
    ids: Sequence[str],
    as_json: bool,
    work: Callable[[_Trade], tuple[dict[str, Any], list[Table]]],
    kind: type[_Trade] | tuple[type[_Trade], ...],
    wrong: str,
    none: str,
) -> list[str]:
    """Prints what `work` makes of each trade of `kind`, and returns the failures. `wrong` is said
    of another product that is asked for, and `none` where there is no such trade."""
    records, failures = [], []
    for name, trade in _chosen(inputs, ids, kind, wrong):
        try:
            if isinstance(trade, InputError):
                raise trade
            record, tables = work(trade)
        except InputError as error:
            record, tables = {"error": str(error)}, []
            failures.append(f"trade {name}: {error}")
        records.append({"id": name} | record)
        for table in tables * (not as_json):
            print_table(replace(table, title=f"{name}: {table.title}" if name else table.title))
    if not records:
        raise InputError(none)
    if as_json:
        print_json(records)
    return failures
