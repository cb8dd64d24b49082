"""Numbers with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from models.errors import InputError, listed
from storage.files.forms import Forms
from storage.files.options import DecimalMark
from storage.files.words import is_missing


class Percent(float):
    """A number shown with a % sign: 5.32 for 5.32%."""


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{group} '\u2019])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_MARKS = {"point": (".", _pattern(".", ",")), "comma": (",", _pattern(",", "."))}
_PLAIN = re.compile(r"-?\d{1,20}(\.(\d\d?|\d{4,20}))?")
_CURRENCY = re.compile(r"^([-+(]?) ?(?:US\$|[$€])| ?[$€]$")


@lru_cache(maxsize=2**16)
def _readings(cell: str) -> dict[str, float]:
    # Most cells are plain, and a book has millions.
    if _PLAIN.fullmatch(cell):
        return {"point": float(cell)} if "." in cell else dict.fromkeys(_MARKS, float(cell))
    text = " ".join(cell.replace("−", "-").replace("–", "-").split())
    text = _CURRENCY.sub(r"\1", text).strip()
    negative = text.startswith("-")
    if text.startswith("(") and text.endswith(")"):
        negative, text = True, text[1:-1]
    elif text.startswith(("+", "-")):
        text = text[1:]
    elif text.endswith("-"):
        negative, text = True, text[:-1]
    kind = Percent if text.endswith("%") else float
    text = text.removesuffix("%").strip()
    found: dict[str, float] = {}
    for form, (mark, pattern) in _MARKS.items():
        fit = pattern.fullmatch(text)
        # No rate runs to thousands of per cent, so 4.850% has one reading.
        if fit and not (fit["gap"] and kind is Percent):
            value = float(text.replace(fit["gap"] or " ", "").replace(mark, "."))
            if math.isfinite(value):
                found[form] = kind(-value if negative else value)
    return found


NUMBERS = Forms("decimal", {"point": "Decimal point", "comma": "Decimal comma"}, _readings)


def is_number(cell: object) -> bool:
    return bool(_readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


def as_number(cell: object, form: str) -> float:
    if isinstance(cell, str) and (found := _readings(cell)):
        if form not in found:
            raise InputError(f"{cell[:40]!r} is not a number with a decimal {form}")
        return found[form]
    # The comparison refuses NaN, and integers too large for a float.
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1.7e308:
        return cell if isinstance(cell, float) else float(cell)
    raise InputError(f"{str(cell)[:40]!r} is not a number")


def parse_numbers(texts: Sequence[str], decimal: DecimalMark | None = None) -> list[float | None]:
    """A column of pasted cells. An empty cell or `N/E` gives None."""
    form = decimal or NUMBERS.decide(enumerate(texts, 1), "Row {}".format)
    values, problems = [], []
    for row, text in enumerate(texts, 1):
        try:
            values.append(None if is_missing(text) else float(as_number(text, form)))
        except InputError as error:
            problems.append(f"Row {row}: {error}")
    if problems:
        raise InputError(listed(problems))
    return values
