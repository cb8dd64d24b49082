"""Opening a source by what it holds, whatever its name ends in."""

import gzip
import io
import re
import zlib
from pathlib import Path

from models.errors import InputError
from storage.files.delimited import read_delimited
from storage.files.grid import Grid
from storage.files.objects import is_json, read_objects
from storage.files.options import Pasted, Source
from storage.files.workbooks import SIGNATURES, read_workbook
from storage.text import MAX_BYTES, check_bytes, decode, read_bytes


def read_grids(source: Source, sheet: str | None) -> list[Grid]:
    if isinstance(source, Pasted):
        name, text = source.name, source.text
        check_bytes(len(text), name)
    else:
        name = Path(source).name
        data = _unpacked(name, read_bytes(Path(source)))
        if data.startswith(SIGNATURES):
            return read_workbook(name, data, sheet)
        text = decode(data, name)
    # Old Windows programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError(f"{name} is empty")
    if re.match(r"\s*<(!doctype|\?xml|html|table)", text, re.I):
        raise InputError(f"{name} is a web page or XML. Open it in Excel and save it as .xlsx")
    if is_json(name, text):
        return [read_objects(name, text)]
    return [read_delimited(name, text, isinstance(source, Pasted))]


def _unpacked(name: str, data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is damaged and cannot be unpacked") from None
    check_bytes(len(data), f"{name}, unpacked,")
    return data
