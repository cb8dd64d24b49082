"""Trades, each read by itself so that a bad one spoils no other."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import Any

from models.base import look_up
from models.errors import InputError
from models.forwards import FxForward
from models.products import PRODUCTS, make_trade
from models.trades import MAX_TRADES, Trade
from storage.files.dates import as_date, is_date
from storage.files.grid import FailedFormula, Grid, Row
from storage.files.keys import LIST_MARK, Key, keys_of
from storage.files.numbers import Percent, as_number, is_number
from storage.files.options import NO_OPTIONS, Loaded, ReadOptions, Source, TradeRow, loaded
from storage.files.slips import as_fraction, looks_like_fraction
from storage.files.table import Table, field, open_table, top_rows
from storage.files.words import (
    SIDES,
    TRADE_COLUMNS,
    as_flag,
    as_name,
    as_text,
    compact,
    is_missing,
    meaning,
    short_tenor,
)

_WANTED = "trades. It needs columns such as product, instrument, end, notional, side and rate"
_BETWEEN = re.compile(f"[{LIST_MARK};]")
_NEVER_PERCENT = ("notional", "fx", "spread", "convexity")
# Remarks and results. Any other unknown column may be a misspelt term, and is refused.
_IGNORED = re.compile(
    r"notes?|notas?|comments?|comentarios?|remarks?|observacion(es)?|description|descripcion"
    r"|trader|operador|status|estado|version|npv|par|dv01|error|(unnamed\d+)?"
)


def read_trades(source: Source, options: ReadOptions = NO_OPTIONS) -> Loaded[tuple[TradeRow, ...]]:
    """One row for each trade, in the file's order. A row's error leaves its place to `where`."""
    products = {name: keys_of(model) for name, model in PRODUCTS.items()}
    declared, names = _declared(tuple(PRODUCTS.values()))
    table = open_table(source, options, partial(_find, names), _WANTED)
    if len(table.rows) > MAX_TRADES:
        raise InputError(f"{table.grid} is past the limit of {MAX_TRADES:,} trades")
    columns = table.columns(names)
    used = [(at, key) for column, at in columns.items() for key in declared.get(column, ())]
    marks = table.decimals({at: _items(table, at) for at, key in used if key.number}, options)
    orders = table.orders({at: _items(table, at) for at, key in used if key.date}, options)
    others = [at for at in range(len(table.header.cells)) if at not in columns.values()]
    ignored = [at for at in others if _IGNORED.fullmatch(compact(table.name(at)))]
    unknown = [at for at in others if at not in ignored]

    def read(product: str, name: str, cell: Any) -> Any:
        at = columns[name]
        return field(
            name, _value, name, products[product].get(name), cell, marks.get(at), orders.get(at)
        )

    # A book repeats most of its words, tenors and dates.
    recall = lru_cache(maxsize=2**16)(read)

    def terms(row: Row) -> dict[str, Any]:
        if row.problem:
            raise InputError(row.problem)
        product = "-".join(
            as_text(row.at(columns.get("product"))).lower().replace("_", " ").split()
        )
        found: dict[str, Any] = {"product": product}
        if product not in products:
            return found
        for at in unknown:
            if row.at(at) != "":
                look_up(products[product], table.name(at), "key")
        for name, at in columns.items():
            if (cell := row.at(at)) != "" and name != "product":
                found[name] = (recall if type(cell) is str else read)(product, name, cell)
        return found

    rows = []
    for row in table.rows:
        known_as, where = as_text(row.at(columns.get("id"))), table.grid.where(row.number)
        try:
            rows.append(TradeRow(known_as, where, make_trade(terms(row)), None))
        except InputError as error:
            rows.append(TradeRow(known_as, where, None, error.with_traceback(None)))
    warnings = [*table.warnings, *(each for at in orders for each in table.swapped_dates(at))]
    return loaded(tuple(rows), [*warnings, *table.left_out(ignored), *_doubts(rows)])


@cache
def _declared(models: tuple[type[Trade], ...]) -> tuple[dict[str, set[Key]], dict[str, str]]:
    """What each key holds in one product or another, and the key that each header means."""
    declared: dict[str, set[Key]] = {}
    for model in models:
        for name, key in keys_of(model).items():
            declared.setdefault(name, set()).add(key)
    return declared, TRADE_COLUMNS | {compact(name): name for name in declared}


def _find(names: Mapping[str, str], grid: Grid) -> Table | None:
    for at, row in top_rows(grid):
        if grid.kind == "json" or len({meaning(cell, names) for cell in row.cells} - {None}) > 2:
            return Table.under(grid, at)
    return None


def _split(cell: Any) -> Sequence[Any]:
    if isinstance(cell, str):
        return _json(cell) if cell.startswith("[") else _BETWEEN.split(cell)
    return cell if isinstance(cell, list) else [cell]


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{text[:40]!r} is not valid JSON") from None


def _items(table: Table, column: int) -> list[tuple[int, Any]]:
    """The texts that bear on a column's form, with lists taken apart."""
    texts = [(n, cell) for n, cell in table.cells(column) if cell and isinstance(cell, str)]
    return [(n, item) for n, cell in texts if cell[0] != "[" for item in _BETWEEN.split(cell)]


def _value(name: str, key: Key | None, cell: Any, mark: str | None, order: str | None) -> Any:
    if isinstance(cell, FailedFormula):
        raise InputError("its formula has an error")
    if key and key.exact:
        read = as_name if name == "counterparty" else as_text
        return cell if isinstance(cell, bool | list | dict) else read(cell)
    if is_missing(cell):
        return None
    if key is None:
        # Another product's key: the model names it.
        return cell
    cell = cell.replace("\xa0", " ") if type(cell) is str else cell
    if key.nested and isinstance(cell, str) and cell.startswith(("[", "{")):
        return _json(cell)
    if key.many:
        return [_item(name, key, item, mark, order) for item in _split(cell)]
    return _item(name, key, cell, mark, order)


def _item(name: str, key: Key, cell: Any, mark: str | None, order: str | None) -> Any:
    if isinstance(cell, list | dict):
        return cell
    if key.date and (is_date(cell) or not (key.tenor or key.text or key.number)):
        return as_date(cell, order or "day-first")
    if key.number and (is_number(cell) or not (key.tenor or key.text)):
        number = as_number(cell, mark or "point")
        if isinstance(number, Percent) and name in _NEVER_PERCENT:
            raise InputError(f"{number:g}% is a percentage, which this figure is not")
        return number
    if key.flag and not key.text:
        return as_flag(cell)
    text = as_text(cell).strip()
    if name == "side":
        return SIDES.get(compact(text), text)
    return short_tenor(text) if key.tenor else text


def _doubts(rows: Sequence[TradeRow]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for row in rows:
        seen[row.id] += 1
        if row.id and seen[row.id] == 2:
            yield f"{row.where}: the id {row.id!r} is used more than once"
        rate = getattr(row.trade, "rate", None)
        if rate and looks_like_fraction(rate) and not isinstance(row.trade, FxForward):
            yield f"{row.where}: rate: {as_fraction(rate)}"
