"""Excel workbooks, old and new."""

import io
import re
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from models.errors import InputError
from storage.files.grid import FailedFormula, Grid, Row, check_size
from storage.files.numbers import Percent

MAX_UNPACKED = 500 * 2**20
_ZIP = b"PK\x03\x04"
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0")

_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)(\d+)")([^>]*)(?<!/)>')
_STYLE = re.compile(rb'\bs="(\d+)"')
_BUILT_IN_PERCENT = {"9", "10"}
_LITERAL = re.compile(r'"[^"]*"|\\.')
_FAILED = FailedFormula("#ERROR!")
_Marks = dict[tuple[int, int], str]


def read_workbook(name: str, data: bytes, wanted: str | None) -> list[Grid]:
    """The sheet named `wanted`, or else every visible one."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(_checked(name, data)))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [each.name for each in sheets if each.name.lower() == wanted.lower()]
            if not names:
                known = ", ".join(each.name for each in sheets)
                raise InputError(f"{name} has no sheet {wanted!r}. It has: {known}")
        return [
            Grid(name, _rows(name, data, book, each), "workbook", each if sheets[1:] else "")
            for each in names
        ]
    except PasswordError:
        raise InputError(f"{name} has a password. Save a copy without it") from None
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # Damage can surface as any error, even a panic of the Rust reader, which is no Exception.
    except BaseException as error:
        raise InputError(f"{name} is damaged, or is not a workbook") from error


def _checked(name: str, data: bytes) -> bytes:
    parts = ZipFile(io.BytesIO(data)).infolist() if data.startswith(_ZIP) else []
    if sum(part.file_size for part in parts) > MAX_UNPACKED:
        raise InputError(f"{name} unpacks past the limit of {MAX_UNPACKED >> 20} MB")
    return data


def _rows(name: str, data: bytes, book: CalamineWorkbook, title: str) -> list[Row]:
    marks = _marks(name, ZipFile(io.BytesIO(data)), title) if data.startswith(_ZIP) else {}
    sheet = book.get_sheet_by_name(title)
    cells: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), mark in marks.items():
        if row >= len(cells) or column >= len(cells[row]):
            continue
        if mark == _FAILED:
            cells[row][column] = _FAILED
        elif isinstance(value := cells[row][column], float):
            cells[row][column] = Percent(Decimal(f"{value:.15g}") * 100)
    # A date or an instrument merged down several rows belongs to each of them.
    for (top, column), (bottom, right) in sheet.merged_cell_ranges or ():
        for below in cells[top + 1 : bottom + 1] if column == right else ():
            if column < len(below) and any(below):
                below[column] = cells[top][column]
    return [Row(n, row) for n, row in enumerate(cells, 1) if any(str(c).strip() for c in row)]


def _marks(name: str, archive: ZipFile, title: str) -> _Marks:
    """What calamine does not tell: the cells shown as percentages, and the failed formulas.
    It also allocates the whole rectangle of a sheet, so the size is checked here first."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    sheets = _elements(archive, "xl/workbook.xml", ".//{*}sheet")
    sheet = next(each for each in sheets if each["name"] == title)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    part = next(each["Target"] for each in links if each["Id"] == link)
    percents = _percent_styles(archive)
    marks: _Marks = {}
    height, letters = 0, set()
    for cell in _CELL.finditer(archive.read(part[1:] if part[0] == "/" else f"xl/{part}")):
        height = max(height, int(cell[2]))
        letters.add(cell[1])
        if b't="e"' in cell[3]:
            marks[int(cell[2]) - 1, _column(cell[1])] = _FAILED
        elif percents and (style := _STYLE.search(cell[3])) and int(style[1]) in percents:
            marks[int(cell[2]) - 1, _column(cell[1])] = "%"
    check_size(name, height, max(map(_column, letters), default=0) + 1)
    return marks


def _percent_styles(archive: ZipFile) -> set[int]:
    formats = _BUILT_IN_PERCENT | {
        each["numFmtId"]
        for each in _elements(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt")
        if "%" in _LITERAL.sub("", each["formatCode"])
    }
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/{*}xf")
    return {at for at, style in enumerate(styles) if style.get("numFmtId") in formats}


def _elements(archive: ZipFile, part: str, path: str) -> list[dict[str, str]]:
    if part not in archive.namelist():
        return []
    return [each.attrib for each in ElementTree.fromstring(archive.read(part)).iterfind(path)]


def _column(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**at for at, code in enumerate(reversed(letters))) - 1
