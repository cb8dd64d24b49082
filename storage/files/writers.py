"""Tables to CSV, TSV, Excel and JSON, in forms that the reader takes back unchanged."""

import csv
import io
import json
import math
import os
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from numbers import Integral, Real
from pathlib import Path
from typing import Any
from uuid import uuid4

from xlsxwriter import Workbook

from models.errors import InputError
from models.fixings import Fixings
from models.products import flat_terms
from models.quotes import Quote, Quotes
from models.trades import Trade
from storage.files.delimited import guarded
from storage.files.grid import check_size
from storage.files.keys import LIST_MARK, keys_of
from storage.files.numbers import NUMBERS

_Cell = str | float | int | date | bool | None
_FIRST_KEYS = ["id", "counterparty", "book", "product", "instrument", "side", "notional", "rate"]


def write_table(path: Path | str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The path's ending chooses the format. None and NaN are left empty."""
    path = Path(path)
    table: list[Sequence[_Cell]] = [headers, *([_plain(cell) for cell in row] for row in rows)]
    check_size(path.name, len(table), len(headers))
    match path.suffix.lower():
        case ".csv":
            save_file(path, _delimited(path.name, table, ","))
        case ".tsv":
            save_file(path, _delimited(path.name, table, "\t"))
        case ".xlsx":
            save_file(path, _workbook(path.name, table))
        case ".json":
            save_file(path, _objects(dict(zip(headers, row, strict=False)) for row in table[1:]))
        case _:
            raise InputError(
                f"Cannot write {path.name}: end its name in .csv, .tsv, .xlsx or .json"
            )


def write_trades(path: Path | str, trades: Iterable[Trade]) -> None:
    if Path(path).suffix.lower() == ".json":
        save_file(Path(path), _objects(trade.terms() for trade in trades))
        return
    rows = [_trade_cells(trade) for trade in trades]
    keys = list(dict.fromkeys([*_FIRST_KEYS, *(key for row in rows for key in row)]))
    write_table(path, keys, ([row.get(key) for key in keys] for row in rows))


def write_quotes(path: Path | str, days: Sequence[Quotes]) -> None:
    """Optional columns are written only where some quote needs them."""
    quotes = [(day, quote) for day in days for quote in day.rows]
    needed = {key for _, quote in quotes for key in quote.terms()}
    keys = [key for key in Quote.model_fields if key in {"instrument", "tenor", "quote", *needed}]
    label = ["label"] if any(day.label for day in days) else []
    rows = (
        [day.date, *(getattr(quote, key) for key in keys), *[day.label] * len(label)]
        for day, quote in quotes
    )
    write_table(path, ["date", *keys, *label], rows)


def write_fixings(path: Path | str, fixings: Fixings) -> None:
    keys = ["date", "index", "value", *(["estimated"] if any(f.estimated for f in fixings) else [])]
    write_table(path, keys, ([getattr(fixing, key) for key in keys] for fixing in fixings))


def _trade_cells(trade: Trade) -> dict[str, object]:
    keys = keys_of(type(trade))
    cells = flat_terms(trade)
    for name, value in cells.items():
        key = keys.get(name)
        if isinstance(value, list | dict):
            simple = value and key and not (key.nested or key.text)
            cells[name] = LIST_MARK.join(map(_text, value)) if simple else json.dumps(value)
        elif key and key.date and isinstance(own := getattr(trade, name, None), date):
            cells[name] = own
    # A leg with no terms has no dotted key to carry it.
    legs = [name for name, key in keys.items() if key.nested and getattr(trade, name, None)]
    return cells | {name: "{}" for name in legs if trade.terms().get(name) == {}}


def _plain(cell: object) -> _Cell:
    if cell is None or isinstance(cell, str | bool | date):
        return cell
    if isinstance(cell, Integral):
        return int(cell)
    if isinstance(cell, Real):
        return float(cell) if math.isfinite(cell) else None
    return str(cell)


def _text(cell: _Cell, comma_separated: bool = False) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # Only in a comma-separated file is 4.125 sure not to be thousands; 4.1250 is anywhere.
        return f"{text}0" if not comma_separated and NUMBERS.is_open(text) else text
    return "" if cell is None else str(cell)


def _delimited(name: str, table: Sequence[Sequence[_Cell]], separator: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [guarded(cell) if isinstance(cell, str) else _text(cell, separator == ",") for cell in row]
        for row in table
    )
    if "\0" in text.getvalue():
        raise InputError(f"Cannot write {name}: a text file cannot hold the character NUL")
    # Excel takes a file for UTF-8 only if it has the byte-order mark.
    return f"\ufeff{text.getvalue()}"


def _objects(items: Iterable[dict[str, Any]]) -> str:
    lines = (json.dumps(item, ensure_ascii=False, default=str) for item in items)
    return "[\n" + ",\n".join(lines) + "\n]\n"


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some doubles need 17."""

    def __format__(self, spec: str) -> str:
        return repr(self).upper()


def _workbook(name: str, table: Sequence[Sequence[_Cell]]) -> bytes:
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True, "remove_timezone": True}) as book:
        sheet = book.add_worksheet()
        bold = book.add_format({"bold": True})
        days = book.add_format({"num_format": "yyyy-mm-dd"})
        times = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        sheet.freeze_panes(1, 0)
        for at in range(len(table[0])):
            widest = max(len(_text(cell)) for row in table[:200] for cell in row[at : at + 1])
            sheet.set_column(at, at, min(widest, 40) + 2)
        for n, row in enumerate(table):
            for at, cell in enumerate(row):
                if cell is None or cell == "":
                    continue
                if isinstance(cell, str):
                    failed = write_text(sheet, n, at, cell, None if n else bold)
                elif isinstance(cell, bool):
                    failed = sheet.write_boolean(n, at, cell)
                elif isinstance(cell, date):
                    failed = sheet.write_datetime(
                        n, at, cell, times if isinstance(cell, datetime) else days
                    )
                else:
                    failed = sheet.write_number(n, at, _Exact(cell))
                if failed:
                    raise InputError(f"Cannot write {name}: row {n + 1} is too long for Excel")
    return data.getvalue()


def write_text(sheet: Any, row: int, column: int, text: str, style: object) -> int:
    # XlsxWriter takes text of this shape for its own markup, and would not escape it.
    if text.startswith("<r>") and text.endswith("</r>"):
        return sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    return sheet.write_string(row, column, text, style)


def save_file(path: Path, content: str | bytes) -> None:
    """The old file stays whole until the new one is safely on disk."""
    target = path.resolve()
    draft = target.with_name(f".{uuid4().hex}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only")
        with draft.open("xb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
