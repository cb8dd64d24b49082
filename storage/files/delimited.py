"""CSV, TSV and pasted text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from models.errors import InputError
from storage.files.grid import MAX_TITLE_ROWS, Grid, Row, check_size
from storage.files.words import MONTHS, QUOTE_COLUMNS, SERIES_COLUMNS, TRADE_COLUMNS, compact

# In order of preference: a comma is often a decimal mark, and the others never are.
_SEPARATORS = "\t;,|"
_HEADERS = {*QUOTE_COLUMNS, *SERIES_COLUMNS, *TRADE_COLUMNS, *MONTHS}
_SAMPLE = 2**16
_END = "\0"


def guarded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula, and the reader from
    trimming it."""
    return f"'{text}" if _needs_guard(text) else text


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(("=", "+", "-", "@")) or bare != bare.strip()


def _cell(text: str) -> str:
    if text.startswith("'") and _needs_guard(text):
        return text[1:]
    text = text.strip()
    # Some exports write ="007" so that Excel keeps the zeros.
    return text[2:-1] if text.startswith('="') and re.fullmatch(r'="[^"]*"', text) else text


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How many known headers a separator uncovers, then how many rows it cuts alike."""
    rows = [row for row in islice(_records(sample, separator), 2 * MAX_TITLE_ROWS) if row[1:]]
    known = max((sum(compact(cell) in _HEADERS for cell in row) for row in rows), default=0)
    return known, max(Counter(map(len, rows)).values(), default=0)


def read_delimited(name: str, text: str, pasted: bool) -> Grid:
    if declared := re.match(r'"?sep=([^\r\n"])"?[,;\t]*(\r\n?|\n)', text):
        # Excel hides this line, so it takes no row number.
        separator, text = declared[1], text[declared.end() :]
    elif pasted and " " in text.strip() and not re.search(r"[\t;|]|\D,|,\D|,\S*,", text):
        # Columns from a chat or a mail are set apart by spaces.
        separator, text = "\t", re.sub(r"(?<=\S) +(?=[^\s%])", "\t", text)
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:_SAMPLE], each))
    lines = max(text.count("\n"), text.count("\r"), 1)
    check_size(name, lines, text.count(separator) // lines + 1)
    rows, number = [], 0
    try:
        # A quotation mark left open swallows the end marker with the rest of the file.
        for number, cells in enumerate(_records(f"{text}\n{_END}", separator), 1):
            if any(tidy := [_cell(cell) for cell in cells]):
                rows.append(Row(number, tidy))
    except csv.Error:
        number += 1
    else:
        if cells == [_END]:
            return Grid(name, rows[:-1], separator)
    raise InputError(f"{name}, row {number}: a quotation mark is not closed, or a cell is too long")
