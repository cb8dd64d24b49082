"""Lists of positions and of term trades: all rows, or none and every problem."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

from models.base import Value
from models.errors import InputError, listed
from models.regulation import Listing
from storage.files.dates import as_date
from storage.files.grid import FailedFormula, Grid, Row
from storage.files.keys import Key, keys_of
from storage.files.numbers import Percent, as_number
from storage.files.options import NO_OPTIONS, Loaded, ReadOptions, Source, loaded
from storage.files.slips import as_fraction, looks_like_fraction
from storage.files.table import Table, field, open_table, top_rows
from storage.files.words import as_name, as_text, compact, is_missing, meaning
from storage.files.writers import write_table

# Other headers for each key.
_SPELLINGS = {
    "positions": {
        "name": "nombre instrument instrumento security ticker symbol nemotecnico",
        "units": "unidades quantity cantidad shares face facevalue facial valorfacial nominal",
        "kind": "type tipo",
        "currency": "ccy moneda divisa",
        "maturity": "maturitydate vencimiento fechavencimiento fechadevencimiento",
        "coupon": "cupon",
        "frequency": "frecuencia periodicidad",
        "issued": "issuedate emision fechaemision fechadeemision",
        "curve": "curva",
        "spread": "diferencial",
        "index": "indice benchmark",
        "method": "metodo",
    },
    "repos": {
        "id": "tradeid folio",
        "kind": "type tipo",
        "client": "cliente counterparty contraparte",
        "group": "grupo",
        "issuer": "emisor",
        "instrument": "instrumento",
        "category": "categoria underlying subyacente",
        "currency": "ccy moneda divisa",
        "value": "tradedvalue amount valor valortransado monto",
        "settlement": "settlementdate maturity vencimiento liquidacion fechadeliquidacion",
    },
}


def read_listing(
    kind: type[Listing], source: Source, options: ReadOptions = NO_OPTIONS
) -> Loaded[tuple[Any, ...]]:
    """The rows of a `Portfolio` or a `RepoList`, in the file's order."""
    keys, spellings = keys_of(kind.ROW), _SPELLINGS[kind.KIND]
    names = {word: key for key in keys for word in (key, *spellings[key].split())}
    needed = [key for key, declared in kind.ROW.model_fields.items() if declared.is_required()]
    wanted = f"{kind.KIND}. It needs the columns {', '.join(needed)}"
    table = open_table(source, options, partial(_find, names), wanted)
    if len(table.rows) > kind.MOST:
        raise InputError(f"{table.grid} is past the limit of {kind.MOST:,} rows")
    columns = table.columns(names)
    others = [at for at in range(len(table.header.cells)) if at not in columns.values()]
    for at in others:
        # A misspelt currency would otherwise pass for colones.
        if near := get_close_matches(compact(table.name(at)), set(keys) - set(columns), 1, 0.8):
            raise InputError(f"{table.grid}: is the column {table.name(at)!r} meant as {near[0]}?")
    if lacking := [key for key in needed if key not in columns]:
        raise InputError(f"{table.grid} lacks the columns {', '.join(lacking)}")
    cells = {key: (at, table.cells(at)) for key, at in columns.items()}
    forms = table.decimals(dict(cells[key] for key in columns if keys[key].number), options)
    orders = table.orders(dict(cells[key] for key in columns if keys[key].date), options)
    forms |= orders

    def read(row: Row) -> Value:
        if row.problem:
            raise InputError(row.problem)
        given = {
            key: field(key, _value, key, keys[key], row.at(at), forms.get(at, ""))
            for key, at in columns.items()
        }
        return kind.ROW.of({key: value for key, value in given.items() if value is not None})

    rows, problems = [], []
    warnings = [*table.warnings, *table.left_out(others)]
    for row in table.rows:
        try:
            rows.append(read(row))
        except InputError as error:
            problems.append(f"{table.grid.where(row.number)}: {error}")
        else:
            if looks_like_fraction(coupon := getattr(rows[-1], "coupon", None) or 0):
                warnings.append(f"{table.grid.where(row.number)}: coupon: {as_fraction(coupon)}")
    if problems:
        raise InputError(listed(problems))
    return loaded(tuple(rows), warnings + [w for at in orders for w in table.swapped_dates(at)])


def write_listing(path: Path | str, listing: Listing) -> None:
    keys: Sequence[str] = list(listing.ROW.model_fields)
    write_table(path, keys, ([getattr(row, key) for key in keys] for row in listing.rows))


def _find(names: Mapping[str, str], grid: Grid) -> Table | None:
    for at, row in top_rows(grid):
        if grid.kind == "json" or len({meaning(cell, names) for cell in row.cells} - {None}) > 1:
            return Table.under(grid, at)
    return None


def _value(name: str, key: Key, cell: Any, form: str) -> Any:
    if isinstance(cell, FailedFormula):
        raise InputError("its formula has an error")
    if isinstance(cell, list | dict):
        raise InputError("must be a single value")
    # NA may be a ticker or a client.
    if cell == "" or (is_missing(cell) and name not in ("name", "client")):
        return None
    if key.date:
        return as_date(cell, form)
    if not key.number:
        return as_name(cell) if name in ("client", "group") else as_text(cell)
    number = as_number(cell, form)
    if isinstance(number, Percent) and name != "coupon":
        raise InputError(f"{number:g}% is a percentage, which this figure is not")
    return float(number)
