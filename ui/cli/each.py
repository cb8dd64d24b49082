"""For commands that work a trade at a time, so that one that fails spoils no other."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from models.errors import InputError
from models.swaps import Swap
from models.trades import Trade
from storage.files import TradeRow
from ui.cli.inputs import Inputs, check_ids, describe
from ui.cli.output import export_report, print_json, print_tables, titled
from ui.reports.table import Table

_Trade = TypeVar("_Trade", bound=Trade)
# What is made of one trade: its JSON, and its tables.
Result = tuple[dict[str, Any], list[Table]]


def _chosen(
    inputs: Inputs, ids: Sequence[str], kind: type[_Trade] | tuple[type[_Trade], ...], wrong: str
) -> Iterator[tuple[str, _Trade | InputError]]:
    """The trades asked for, or why each cannot be had. Unasked, other products are passed over."""
    check_ids(inputs, ids)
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
    work: Callable[[_Trade], Result],
    kind: type[_Trade] | tuple[type[_Trade], ...],
    wrong: str,
    none: str,
    report: Path | None = None,
) -> list[str]:
    """Prints what `work` makes of each trade of `kind`, and returns the failures. `wrong` is said
    of another product that is asked for, and `none` where there is no such trade."""
    records, failures, printed = [], [], list[Table]()
    for name, trade in _chosen(inputs, ids, kind, wrong):
        try:
            if isinstance(trade, InputError):
                raise trade
            record, tables = work(trade)
        except InputError as error:
            record, tables = {"error": str(error)}, []
            failures.append(f"trade {name}: {error}")
        records.append({"id": name} | record)
        printed += (tables := titled(name, tables))
        print_tables(() if as_json else tables)
    if not records:
        raise InputError(none)
    export_report(printed, report)
    if as_json:
        print_json(records)
    return failures


def each_row(rows: Sequence[TradeRow], as_json: bool, work: Callable[[Trade], Result]) -> list[str]:
    """The same for trades that are still to be priced, of any product."""
    records, failures = [], []
    for row in rows:
        try:
            if row.trade is None:
                raise row.error or InputError("cannot be read")
            record, tables = work(row.trade)
        except InputError as error:
            record, tables = {"error": str(error)}, []
            failures.append(describe(row, error))
        records.append({"id": row.id} | record)
        print_tables(() if as_json else tables)
    if as_json:
        print_json(records)
    return failures
