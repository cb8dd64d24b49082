"""Volatilities as brokers lay them out: matrices, and tables with a column for each axis."""

import re
from collections.abc import Mapping
from typing import Any

from models.errors import InputError
from models.marks import is_cell
from models.quotes import Quotes
from models.tenors import parse_tenor
from models.volatility import VolatilityRule
from storage.files.dates import is_date
from storage.files.grid import Grid, Row
from storage.files.numbers import Percent
from storage.files.table import Table, top_rows
from storage.files.words import GRID_COLUMNS, QUOTE_COLUMNS, as_text, meaning, short_tenor

_NUMBER = r"\d{1,6}(?:\.\d+)?"
_LEVEL = re.compile(rf"(?:ATMF?(?=[-+]))?(?P<level>[-+]?{_NUMBER})(?P<unit>%|BPS?|PB)?")
_PILLAR = re.compile(r"(\d\d?)[DΔ]?(RR|BF|FLY)|(RR|BF|FLY)(\d\d?)[DΔ]?")
_PRICES = {"quote", "bid", "ask"}


def key_of(header: object) -> str | None:
    return meaning(header, QUOTE_COLUMNS) or meaning(header, GRID_COLUMNS)


def find_matrix(grid: Grid) -> Table | None:
    """One whose corner is blank, or has words of its own such as `Expiry\\Tenor`."""
    for at, row in top_rows(grid):
        labels = [column for column, cell in enumerate(row.cells) if _is_label(cell)]
        if len(labels) < 2 or not labels[0] or at + 1 >= len(grid.rows):
            continue
        corner = labels[0] - 1
        below = grid.rows[at + 1].at(corner)
        if not any(map(key_of, row.cells)) and (_span(below) or is_cell(as_text(below))):
            header = row._replace(cells=[*row.cells[:corner], "expiry", *row.cells[corner + 1 :]])
            rows = [*grid.rows[:at], header, *grid.rows[at + 1 :]]
            return Table.under(Grid(grid.name, rows, grid.kind, grid.sheet), at)
    return None


def grid_columns(table: Table, columns: Mapping[str, int]) -> dict[str, int]:
    """`columns`, with those that only a volatility has. `expiry` and `vol` stand in for a tenor
    and a quote where the table has none."""
    found = {**table.columns(GRID_COLUMNS), **columns}
    if "tenor" not in found and "expiry" in found:
        found["tenor"] = found.pop("expiry")
    if (vol := found.pop("vol", None)) is not None and not found.keys() & _PRICES:
        found["quote"] = vol
    return found


def matrix_columns(header: Row, columns: Mapping[str, int]) -> dict[int, dict[str, Any]]:
    """The strike or swap tenor of each column of a matrix. Empty for any other table."""
    if "tenor" not in columns or columns.keys() & _PRICES:
        return {}
    return {at: {"across": cell} for at, cell in enumerate(header.cells) if _is_label(cell)}


def cell_tenor(rule: VolatilityRule, cells: Mapping[str, Any]) -> str:
    """A quote's tenor, such as `1Yx5Y@+50bp`, from the cells that place it on its grid."""
    expiry, swap = cells.get("expiry", cells.get("tenor", "")), cells.get("swap")
    if "expiry" in cells and rule.kind == "swaption":
        swap = swap or cells.get("tenor")
    text, across = _span(expiry) or as_text(expiry), cells.get("across")
    if across is not None and rule.kind == "swaption" and swap is None and not is_cell(text):
        swap, across = across, None
    if swap is not None and rule.kind == "swaption":
        if not (span := _span(swap)):
            raise InputError(f"{as_text(swap)[:40]!r} is not a swap's tenor. Write it like 5Y")
        text += f"x{span}"
    if "offset" in cells:
        return text + strike_suffix(rule, cells["offset"], in_bp=True)
    if across is not None:
        return text + strike_suffix(rule, across, in_bp=rule.kind == "swaption")
    return text + strike_suffix(rule, cells.get("strike", "ATM"), in_bp=False)


def strike_suffix(rule: VolatilityRule, cell: object, in_bp: bool) -> str:
    """With `in_bp`, a figure with no unit is an offset from the money; otherwise a strike in %."""
    text = _bare(cell)
    if text in ("ATM", "ATMF"):
        return ""
    if found := _PILLAR.fullmatch(text):
        return f"@{found[1] or found[4]}{(found[2] or found[3]).replace('FLY', 'BF')}"
    if not (found := _LEVEL.fullmatch(text)):
        raise InputError(
            f"{as_text(cell)[:40]!r} is not a strike. Write it like ATM, 4.5%, +50bp or 25RR"
        )
    level, unit = found["level"], found["unit"]
    if unit == "%" or not (unit or in_bp or text.startswith("ATM")):
        return f"@{level}"
    if unit and rule.kind == "cap" and level[0].isdigit() and not in_bp:
        return f"@{float(level) / 100:.10g}"
    return f"@{level}bp"


def laid_over(quotes: Quotes, grids: Quotes) -> Quotes:
    """`quotes`, with each instrument of `grids` replaced whole."""
    names = {quote.instrument for quote in grids.rows}
    return quotes.but(rows=(*(q for q in quotes.rows if q.instrument not in names), *grids.rows))


def _bare(cell: object) -> str:
    """A label without the words that only name its axis, as in `strike_300bp` or `tenor_1y_bp`."""
    text = f"{cell:g}%" if isinstance(cell, Percent) else as_text(cell)
    text = re.sub(r"[\s_]", "", text.upper()).replace("−", "-").replace(",", ".")
    return re.sub(r"^(STRIKE|TENOR|SWAP|K=?)|(?<=[YM])(BP|PCT)$", "", text)


def _span(cell: object) -> str:
    """A tenor in its short form, where a figure alone is years. Empty for anything else."""
    if is_date(cell):
        return ""
    text = _bare(cell)
    if re.fullmatch(_NUMBER, text):
        years, months = divmod(round(12 * float(text), 1), 12)
        text = f"{years:g}Y" if not months else f"{12 * years + months:g}M"
    try:
        return str(parse_tenor(short_tenor(text)))
    except InputError:
        return ""


def _is_label(cell: object) -> bool:
    text = _bare(cell)
    named = text in ("ATM", "ATMF") or _PILLAR.fullmatch(text) or _LEVEL.fullmatch(text)
    return not is_date(cell) and bool(named or _span(cell))
