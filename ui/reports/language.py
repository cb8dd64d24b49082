"""Words, numbers and dates in the reader's language. The source text is English."""

import io
from dataclasses import dataclass
from datetime import date
from functools import cache
from gettext import GNUTranslations, NullTranslations
from importlib.resources import files

from babel.dates import format_date
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from ui.reports.table import number


def N_(message: str) -> str:
    """Marks a constant for the catalogue. It is translated where it is used."""
    return message


@dataclass(frozen=True)
class Language:
    """Call it `_`, the name that Babel looks for when it gathers messages."""

    code: str
    name: str
    locale: str
    # For a date in a table, and in a sentence.
    short_pattern: str
    long_pattern: str

    def __call__(self, message: str, **values: object) -> str:
        text = _catalogue(self.code).gettext(message) if message else ""
        return text % values if values else text

    def ngettext(self, one: str, many: str, count: int) -> str:
        return _catalogue(self.code).ngettext(one, many, count) % {"count": count}

    def number(self, value: float, decimals: int) -> str:
        # Babel would round a half to even, and a sheet must agree with the screen.
        return number(value, decimals).translate(_separators(self.locale))

    def short_date(self, day: date) -> str:
        return format_date(day, self.short_pattern, self.locale)

    def long_date(self, day: date) -> str:
        return format_date(day, self.long_pattern, self.locale)


LANGUAGES = {
    "en": Language("en", "English", "en", "dd MMM y", "d MMMM y"),
    "es": Language("es", "Español", "es_CL", "dd-MM-y", "long"),
}


@cache
def _separators(locale: str) -> dict[int, str]:
    return {ord(","): get_group_symbol(locale), ord("."): get_decimal_symbol(locale)}


@cache
def _catalogue(code: str) -> NullTranslations:
    """Compiled as it is read, so that no binary copy can fall behind its source."""
    source, compiled = files("resources").joinpath("translations", f"{code}.po"), io.BytesIO()
    if not source.is_file():
        return NullTranslations()
    write_mo(compiled, read_po(io.BytesIO(source.read_bytes())))
    return GNUTranslations(io.BytesIO(compiled.getvalue()))
