"""The user's language and number form. Whatever puts text before the user passes it through here;
JSON and files never do."""

import io
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from ui.reports.phrasebook import Phrasebook

LANGUAGE_NAMES = {"en": "English", "es": "Español"}
NUMBER_FORMS = {"point": "1,234,567.89", "comma": "1.234.567,89"}

_FIGURE = re.compile(r"(?<![\w.,@])(\d{1,3}(,\d{3})+(\.\d+)?|\d+\.\d+)(?![\d,.]\d|\d)")
_SWAPPED = str.maketrans(".,", ",.")


@dataclass(frozen=True)
class Display:
    language: str = "en"
    numbers: str = "point"


_chosen = [Display()]


def choose(display: Display) -> None:
    """For the whole process: the window's threads and a command's output all follow it."""
    _chosen[0] = display


def chosen() -> Display:
    return _chosen[0]


def shown(text: str) -> str:
    """English text and its figures, as the user reads them."""
    display = chosen()
    if text and display.language != "en":
        text = phrasebook(display.language).render(text).text
    return with_own_figures(text)


def with_own_figures(text: str) -> str:
    if chosen().numbers == "point":
        return text
    return _FIGURE.sub(lambda figure: figure[0].translate(_SWAPPED), text)


def own_form(figure: str) -> str:
    """A figure from the point form into the user's, or back again."""
    return figure.translate(_SWAPPED) if chosen().numbers == "comma" else figure


@cache
def phrasebook(language: str) -> Phrasebook:
    # Imported on use, so that English pays nothing for it at the start.
    from babel.messages.pofile import read_po  # noqa: PLC0415

    entries: dict[str, str] = {}
    for source in sorted(files("resources").joinpath("translations", language).iterdir(), key=str):
        messages = read_po(io.BytesIO(source.read_bytes()))
        entries |= {str(each.id): str(each.string) for each in messages if each.id and each.string}
    return Phrasebook(entries)
