"""A sheet as HTML, through a template that the user may have edited."""

import traceback
from base64 import b64encode
from functools import lru_cache, partial

from jinja2 import StrictUndefined, Template, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment

from models.errors import InputError
from storage.letterhead import logo_size, template_path
from storage.text import read_text
from ui.reports.language import Language
from ui.reports.table import Column
from ui.reports.termsheet.sheet import Sheet, logo_scale, written


def sheet_html(sheet: Sheet) -> str:
    path, language, letterhead = template_path(), sheet.edition.language, sheet.edition.letterhead
    source = read_text(path)
    names = {
        "sheet": sheet,
        "desk": letterhead.name,
        "logo": _logo(letterhead.logo) if letterhead.logo else None,
        "final": sheet.edition.final,
        "language": language.code,
        "_": language,
        "written": partial(written, language=language),
        "cell": partial(_cell, language),
    }
    try:
        return _compiled(source).render(names)
    except TemplateSyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.message}") from None
    except Exception as error:
        # A template is the user's own program, and may fail in any way.
        frames = traceback.extract_tb(error.__traceback__)
        found = [frame.lineno for frame in frames if frame.filename == "<template>"]
        raise InputError(f"{path}, line {found[-1] if found else 1}: {error}") from None


@lru_cache(maxsize=2)
def _compiled(source: str) -> Template:
    environment = ImmutableSandboxedEnvironment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(source)


def _logo(logo: bytes) -> dict[str, object]:
    width, height = logo_size(logo)
    scale, kind = logo_scale(width, height), "png" if logo.startswith(b"\x89PNG") else "jpeg"
    source = f"data:image/{kind};base64,{b64encode(logo).decode()}"
    return {"source": source, "width": round(width * scale), "height": round(height * scale)}


def _cell(language: Language, column: Column, row: int) -> str:
    match value := column.cell(row):
        case int() | float():
            assert isinstance(column.decimals, int)
            return language.number(value, column.decimals)
        case str() | None:
            return value or ""
        case _:
            return language.short_date(value)
