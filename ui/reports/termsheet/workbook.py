"""Sheets as an Excel workbook: for each trade, a worksheet of terms and one of cash flows."""

import io
import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from math import ceil
from typing import Any

from xlsxwriter import Workbook

from storage.files.writers import write_text
from storage.letterhead import logo_size
from ui.reports.table import Cell
from ui.reports.termsheet.sheet import Figure, Sheet, logo_scale

_NAVY = "#1f3a5f"
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 14, "font_color": _NAVY},
    "heading": {"bold": True, "font_color": _NAVY},
    "band": {"bold": True, "font_color": "white", "bg_color": _NAVY},
    "warning": {"bold": True, "font_color": "#8a4b00"},
    "note": {"italic": True, "font_color": "#555f6b"},
    "term": {"text_wrap": True, "valign": "top", "bottom": 4, "bottom_color": "#b8c0ca"},
    "plain": {},
}
# Excel takes month names from the locale in brackets, but separators from the reader's machine.
_DATES = {"en": "[$-809]dd mmm yyyy", "es": r"dd\-mm\-yyyy"}
_TERM_WIDTH, _FLOW_WIDTH, _LINE_HEIGHT, _A4 = 44, 18, 15, 9


def workbook(sheets: Sequence[Sheet]) -> bytes:
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        for number, sheet in enumerate(sheets, 1):
            _ = sheet.edition.language
            # Excel bars some characters from a worksheet's name, and two names that are alike.
            reference = re.sub(r"[^\w-]", "", sheet.reference)[:12]
            prefix = f"{number} {reference}".strip() + " " if len(sheets) > 1 else ""
            _terms(_Page(book, prefix + _("Terms"), sheet), sheet)
            _flows(_Page(book, prefix + _("Cash flows"), sheet), sheet)
    return data.getvalue()


class _Page:
    """A worksheet that is written from the top down, and starts with the sheet's heading."""

    def __init__(self, book: Any, name: str, sheet: Sheet) -> None:
        self.sheet, self.row = book.add_worksheet(name), 0
        self._dates = _DATES[sheet.edition.language.code]
        self._format = cache(lambda style, **more: book.add_format(_STYLES[style] | more))
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(_A4)
        self.sheet.fit_to_pages(1, 0)
        letterhead = sheet.edition.letterhead
        if letterhead.logo:
            scale = logo_scale(*logo_size(letterhead.logo))
            picture = {"x_scale": scale, "y_scale": scale, "object_position": 3}
            self.sheet.insert_image(
                0, 0, "logo", {"image_data": io.BytesIO(letterhead.logo), **picture}
            )
            self.row = 3
        self.say([letterhead.name], "heading")
        self.say([sheet.title], "title")
        self.say([f"{sheet.status}, {sheet.edition.language.long_date(sheet.date)}"], "plain")
        self.say(sheet.warnings, "warning")

    def say(self, texts: Sequence[str], style: str) -> None:
        for text in filter(None, texts):
            self.put([text], style)

    def put(self, cells: Sequence[Cell | Figure], style: str, align: str = "left") -> None:
        for column, cell in enumerate(cells):
            if isinstance(cell, Figure):
                form = self._format(style, align=align, num_format=_number_format(cell))
                self.sheet.write_number(self.row, column, cell.value, form)
            elif isinstance(cell, date):
                form = self._format(style, align=align, num_format=self._dates)
                self.sheet.write_datetime(self.row, column, cell, form)
            elif cell:
                write_text(
                    self.sheet, self.row, column, str(cell), self._format(style, align=align)
                )
            else:
                self.sheet.write_blank(self.row, column, None, self._format(style))
        self.row += 1


def _number_format(figure: Figure) -> str:
    digits = "#,##0" + ("." + "0" * figure.decimals) * bool(figure.decimals)
    before, after = (unit.replace('"', "") for unit in (figure.before, figure.after))
    return f'"{before} "' * bool(before) + digits + f'" {after}"' * bool(after)


def _terms(page: _Page, sheet: Sheet) -> None:
    columns = max(len(line.values) for section in sheet.sections for line in section.lines)
    page.sheet.set_column(0, 0, 34)
    page.sheet.set_column(1, columns, _TERM_WIDTH)

    def filled(cells: Sequence[Cell | Figure]) -> list[Cell | Figure]:
        return [*cells, *[None] * (columns + 1 - len(cells))]

    for section in sheet.sections:
        page.row += 1
        page.put(filled([section.title, *section.headers]), "band")
        for label, values in section.lines:
            # Not every spreadsheet program makes room for wrapped text by itself.
            longest = max(len(value) if isinstance(value, str) else 1 for value in values)
            page.sheet.set_row(page.row, _LINE_HEIGHT * ceil(longest / _TERM_WIDTH))
            page.put(filled([label, *values]), "term")
    page.row += 1
    page.say(sheet.notes, "note")


def _flows(page: _Page, sheet: Sheet) -> None:
    page.sheet.set_landscape()
    page.sheet.set_column(0, max((len(t.columns) for t in sheet.tables), default=0), _FLOW_WIDTH)
    for table in sheet.tables:
        page.row += 1
        page.say([table.title], "heading")
        page.put(table.headers, "band", "right")
        for row in table.rows():
            cells = [
                Figure(cell, column.decimals)
                if isinstance(cell, int | float) and isinstance(column.decimals, int)
                else cell
                for cell, column in zip(row, table.columns, strict=True)
            ]
            page.put(cells, "plain", "right")
        page.say(table.notes, "note")
