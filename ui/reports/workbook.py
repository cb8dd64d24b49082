"""A report of several tables as one workbook: a worksheet each, under its title and notes."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from xlsxwriter import Workbook

from models.errors import InputError
from storage.files.grid import check_size
from storage.files.writers import save_file, write_text
from ui.reports.table import Table

_LONGEST_NAME, _WIDEST = 31, 70


def write_report(path: Path | str, tables: Sequence[Table]) -> None:
    """Figures keep their full precision, and text is never taken for a formula or a link."""
    path = Path(path)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"Cannot write {path.name}: a report is a workbook, so end it in .xlsx")
    for table in tables:
        check_size(path.name, len(table) + len(table.notes) + 3, len(table.columns))
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        style = cache(lambda **look: book.add_format(look))
        for name, table in zip(_sheet_names(tables), tables, strict=True):
            _fill(book.add_worksheet(name), table, style)
    save_file(path, data.getvalue())


def _sheet_names(tables: Sequence[Table]) -> Iterator[str]:
    """Excel bars some characters from a worksheet's name, and two names that are alike."""
    taken = {"", "history"}
    for number, table in enumerate(tables, 1):
        words = " ".join(re.sub(r"[^\w&%(),.+-]", " ", table.title).split())
        name = words[:_LONGEST_NAME].strip()
        while name.lower() in taken:
            name = f"{number} {name}"[:_LONGEST_NAME].strip()
        taken.add(name.lower())
        yield name


def _fill(sheet: Any, table: Table, style: Any) -> None:
    write_text(sheet, 0, 0, table.title, style(bold=True, font_size=13))
    for line, note in enumerate(table.notes, 1):
        write_text(sheet, line, 0, note, style(italic=True))
    top, rows = len(table.notes) + 2, range(len(table))
    if top < 10:
        sheet.freeze_panes(top + 1, 0)
    for at, column in enumerate(each for each in table.columns if each.header):
        side = "right" if column.is_number else "left"
        write_text(sheet, top, at, column.header, style(bold=True, bottom=1, align=side))
        widest = max(map(len, [column.header, *map(column.text, rows[:200])]))
        sheet.set_column(at, at, min(widest, _WIDEST) + 2)
        decimals = np.broadcast_to(0 if column.decimals is None else column.decimals, len(table))
        for row in rows:
            cell, line = column.cell(row), top + 1 + row
            if isinstance(cell, date):
                sheet.write_datetime(line, at, cell, style(num_format="yyyy-mm-dd", align=side))
            elif column.is_number and cell is not None:
                digits = f"#,##0.{'0' * int(decimals[row])}".rstrip(".")
                sheet.write_number(line, at, cell, style(num_format=digits))
            elif text := column.text(row):
                write_text(sheet, line, at, text, None)
