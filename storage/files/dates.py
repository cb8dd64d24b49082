"""Dates in figures, with month names, or as Excel's day numbers."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

from models.errors import InputError
from storage.files.forms import Forms
from storage.files.words import MONTHS, as_text, fold

_ORDERS = {"day-first": "Day first", "month-first": "Month first"}
_TIME = re.compile(
    r"[T ]\s*\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.? ?m\.?|Z|[-+]\d\d:?\d\d)?$", re.I
)
_FIGURES = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})")
_PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_SERIAL = re.compile(r"([2-7]\d{4})([.,]\d+)?")
_NAMED = re.compile(r"(?:[a-z]+ )??(?:(\d\d?) ?([a-z]+) ?|([a-z]+) (\d\d?) )(\d{4}|\d\d)")
_FILLER = re.compile(r"\bdel? |(?<=\d)(st|nd|rd|th)\b")
_EXCEL_ZERO = date(1899, 12, 30)
# Two-digit years from here on are of the 1900s.
_PIVOT = 80


def _parts(text: str) -> list[tuple[str, str | int, str]]:
    """Year, month and day: under each order if the order matters, or else once."""
    if found := _FIGURES.fullmatch(text):
        first, _, second, last = found.groups()
        if len(first) == 4:
            return [(first, second, last)]
        return [(last, second, first), (last, first, second)] if len(last) in (2, 4) else []
    if found := _PACKED.fullmatch(text):
        return [(found[1], found[2], found[3])]
    found = _NAMED.fullmatch(_FILLER.sub("", fold(text)))
    if found and (month := MONTHS.get(found[2] or found[3])):
        return [(found[5], month, found[1] or found[4])]
    return []


@lru_cache(maxsize=2**16)
def _readings(cell: str) -> dict[str, date]:
    text = _TIME.sub("", cell.strip()).strip(" ,")
    if serial := _SERIAL.fullmatch(text):
        return dict.fromkeys(_ORDERS, _EXCEL_ZERO + timedelta(int(serial[1])))
    found = {}
    for order, (year, month, day) in zip(_ORDERS, _parts(text) * 2, strict=False):
        century = 0 if len(year) == 4 else 1900 if int(year) >= _PIVOT else 2000
        with suppress(ValueError):
            found[order] = date(century + int(year), int(month), int(day))
    return found


DATES = Forms("dates", _ORDERS, _readings)


def dates_in(text: str) -> list[str]:
    """The dates in figures that a title mentions."""
    return [found[0] for found in _FIGURES.finditer(text)]


def is_date(cell: object) -> bool:
    return isinstance(cell, date) or bool(_readings(as_text(cell)))


def as_date(cell: object, order: str) -> date:
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = as_text(cell)
    found = _readings(text)
    if order in found:
        return found[order]
    if not text:
        raise InputError("is required")
    kind = f"{order} date" if found else "date"
    raise InputError(f"{text[:40]!r} is not a {kind}. Write it like 2031-06-20")
