"""One grid's quotes as a broker lays them out: a row an expiry, a column a strike or swap tenor."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from models.errors import InputError
from models.marks import Cell, parse_cell
from models.quotes import Quotes
from models.volatility import VolatilityRule
from pricing.arrays import Floats
from pricing.dates.days import day_number
from ui.reports.table import Table, numbers, texts

ROW_KEY = "tenor"


@dataclass(frozen=True)
class Matrix:
    """A row's name and a column's key, joined, are a quote's tenor: `5Y` and `@4.5`, or `1Y` and
    `x5Y`. The key at the money is empty."""

    rows: list[str]
    columns: list[str]
    values: Floats

    @property
    def headers(self) -> list[str]:
        return [_header(key) for key in self.columns]

    def table(self, title: str = "", new_row: bool = False) -> Table:
        values = np.vstack([self.values, np.full((int(new_row), len(self.columns)), np.nan)])
        columns = [
            numbers(column_key(key), header, its, 2)
            for key, header, its in zip(self.columns, self.headers, values.T, strict=True)
        ]
        return Table(title, [texts(ROW_KEY, "Expiry", self.rows + [""] * new_row), *columns])


def column_key(key: str) -> str:
    return key or "@ATM"


def _header(key: str) -> str:
    if not key:
        return "ATM"
    return f"{key[1:]}%" if key.startswith("@") and key[-1].isdigit() else key[1:]


def matrix_of(
    rule: VolatilityRule,
    tenors: Sequence[str],
    values: Floats,
    today: int,
    smiles: bool = False,
    spare: Sequence[str] = (),
) -> Matrix:
    """Swaptions make two: expiry by swap tenor at the money, and with `smiles` the rest by strike.
    The places `spare` get a row and a column though they have no figure."""
    cells = {}
    for tenor, value in (*((tenor, np.nan) for tenor in spare), *zip(tenors, values, strict=True)):
        try:
            cells[parse_cell(tenor)] = value
        except InputError:
            continue
    by_tenor = rule.kind == "swaption" and not smiles
    if by_tenor:
        cells = {cell: value for cell, value in cells.items() if cell.is_at_the_money}
    elif rule.kind == "swaption":
        nodes = {cell[:2] for cell in cells if not cell.is_at_the_money}
        cells = {cell: value for cell, value in cells.items() if cell[:2] in nodes}
    rows: dict[str, tuple[float, float]] = {}
    columns: dict[str, tuple[float, ...]] = {}
    placed = []
    for cell, value in cells.items():
        span, expiry = cell.tenor.years if cell.tenor else 0.0, cell.expiry
        years = (day_number(expiry) - today) / 365 if isinstance(expiry, date) else expiry.years
        row = str(Cell(expiry, None if by_tenor else cell.tenor))
        column = str(cell).removeprefix(row)
        rows[row], columns[column] = (years, span), (span,) if by_tenor else _across(cell)
        placed.append((row, column, value))
    names, keys = sorted(rows, key=rows.__getitem__), sorted(columns, key=columns.__getitem__)
    matrix = Matrix(names, keys, np.full((len(names), len(keys)), np.nan))
    for row, column, value in placed:
        matrix.values[names.index(row), keys.index(column)] = value
    return matrix


def _across(cell: Cell) -> tuple[float, ...]:
    """Offsets lie around the money; then come strikes, and a pair's deltas."""
    if cell.pillar:
        return 2, -int(cell.pillar[:-2]), cell.pillar.endswith("BF")
    return (0, cell.offset or 0.0) if cell.strike is None else (1, cell.strike)


def quoted_matrix(
    quotes: Quotes, name: str, rule: VolatilityRule, smiles: bool = False, spare: Sequence[str] = ()
) -> Matrix:
    """Of the quotes that are switched on."""
    its = [quote for quote in quotes.rows if quote.instrument == name and quote.use]
    mids = np.array([quote.mid for quote in its])
    return matrix_of(rule, [q.tenor for q in its], mids, day_number(quotes.date), smiles, spare)
