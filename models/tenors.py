"""Tenors, futures codes and dates, as a desk writes them."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import lru_cache
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from models.errors import InputError

# The holiday tables end in 2099; a year is kept clear at each end for lags and rolls.
FIRST_DATE = date(1991, 1, 1)
LAST_DATE = date(2098, 12, 31)
MAX_YEARS = 70

_SPAN = re.compile(r"(-)?(?:([0-9]{1,4})Y)?(?:([0-9]{1,4})M)?(?:([0-9]{1,4})W)?(?:([0-9]{1,5})D)?")
_LUNAR = re.compile(r"([0-9]{1,4})[X×]1")
_ISO = re.compile(r"\d{4}-\d{2}-\d{2}")
_MONTH_CODES = "FGHJKMNQUVXZ"
_CONTRACT = re.compile(f"([{_MONTH_CODES}])([0-9]{{2}})")


@dataclass(frozen=True, slots=True)
class Tenor:
    """A span of months and calendar days. `12M` equals `1Y`; `13x1` is 364 days."""

    months: int = 0
    days: int = 0
    text: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.text

    @property
    def years(self) -> float:
        """The rough length, for ordering and limits."""
        return self.months / 12 + self.days / 365.25


# One period for the whole life of a leg.
ONCE = Tenor(text="once")
OVERNIGHTS = ("ON", "TN")


@lru_cache(maxsize=4096)
def parse_tenor(text: str) -> Tenor:
    code = text.replace(" ", "").upper()
    if code.replace("/", "") in OVERNIGHTS:
        return Tenor(days=1, text=code.replace("/", ""))
    if code == "SPOT":
        return Tenor(text=code)
    if lunar := _LUNAR.fullmatch(code):
        tenor = Tenor(days=28 * int(lunar[1]), text=f"{int(lunar[1])}x1")
    elif (span := _SPAN.fullmatch(code)) and any(span.groups()[1:]):
        years, months, weeks, days = (int(part or 0) for part in span.groups()[1:])
        sign = -1 if span[1] else 1
        tenor = Tenor(sign * (12 * years + months), sign * (7 * weeks + days), code)
    else:
        raise InputError(
            f"{text[:40]!r} is not a tenor or date. Write it like 1W, 18M, 1Y3M, 13x1 or 2031-06-20"
        )
    if abs(tenor.years) > MAX_YEARS:
        raise InputError(f"{tenor} is past the limit of {MAX_YEARS} years")
    return tenor


def parse_date(value: object) -> date:
    if isinstance(value, datetime):
        day = value.date()
    elif isinstance(value, date):
        day = value
    else:
        text = str(value).strip()
        try:
            day = date.fromisoformat(text if _ISO.fullmatch(text) else "")
        except ValueError:
            raise InputError(f"{text[:40]!r} is not a date. Write it like 2031-06-20") from None
    if not FIRST_DATE <= day <= LAST_DATE:
        raise InputError(f"{day} is outside the calendars, {FIRST_DATE} to {LAST_DATE}")
    return day


def parse_when(value: object) -> date | Tenor:
    if isinstance(value, Tenor):
        return value
    return parse_date(value) if isinstance(value, date) else _when(str(value))


# A book repeats the same few thousand dates and tenors, so each is read once.
@lru_cache(maxsize=1 << 16)
def _when(text: str) -> date | Tenor:
    return parse_date(text) if _ISO.fullmatch(text.strip()) else parse_tenor(text)


def parse_frequency(value: object) -> Tenor:
    return _frequency(str(value).strip())


@lru_cache(maxsize=256)
def _frequency(text: str) -> Tenor:
    if text.lower() == ONCE.text:
        return ONCE
    tenor = parse_tenor(text)
    if (tenor.months and tenor.days) or (tenor.months <= 0 and tenor.days < 7):
        raise InputError(f"{text!r} is not a frequency. Write it like 28D, 3M, 1Y or once")
    return tenor


def contract_month(code: str) -> tuple[int, int] | None:
    """The year and month of a futures code such as H25, or None for any other text."""
    found = _CONTRACT.fullmatch(code)
    return (2000 + int(found[2]), _MONTH_CODES.index(found[1]) + 1) if found else None


_AS_TEXT = PlainSerializer(str, return_type=str, when_used="json")
Day = Annotated[date, PlainValidator(parse_date), _AS_TEXT]
When = Annotated[date | Tenor, PlainValidator(parse_when), _AS_TEXT]
Span = Annotated[Tenor, PlainValidator(lambda value: parse_tenor(str(value))), _AS_TEXT]
Frequency = Annotated[Tenor, PlainValidator(parse_frequency), _AS_TEXT]
