"""Reading a file's bytes as text, whoever saved it."""

import codecs
from pathlib import Path

from models.errors import InputError

MAX_BYTES = 200 * 2**20


def check_bytes(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is past the limit of {MAX_BYTES >> 20} MB")


def read_bytes(path: Path) -> bytes:
    try:
        check_bytes(path.stat().st_size, path.name)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}") from None
    # A pipe has no size until it is read.
    check_bytes(len(data), path.name)
    return data


def decode(data: bytes, name: str) -> str:
    """UTF-8 or UTF-16, or else Windows-1252, which is what Excel writes in the Americas."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8-sig" and _mostly_utf8(data):
                line = error.object.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{name}, line {line}: a character is not UTF-8 like the rest. Type it again"
                ) from None
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{name} is not a text file")


def _mostly_utf8(data: bytes) -> bool:
    """Read as Windows-1252 for one stray byte, such a file would have every accent garbled."""
    text = data.decode(errors="replace")
    accents = len(text) - len(text.encode("ascii", "ignore"))
    return data.startswith(codecs.BOM_UTF8) or accents >= 2 * text.count("\ufffd")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path.name)
