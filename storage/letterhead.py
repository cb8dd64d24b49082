"""The desk's letterhead and term sheet template. They live in the home folder, not in a book."""

import io
import json
import struct
from importlib.resources import files
from pathlib import Path

from xlsxwriter.exceptions import XlsxWriterException
from xlsxwriter.image import Image

from models.errors import InputError
from models.letterhead import Letterhead
from storage.files.writers import save_file
from storage.home import home, own_file
from storage.text import read_bytes, read_text

LETTERHEAD = "letterhead.json"
TEMPLATE = "term-sheet.html"
_MAX_LOGO_BYTES = 2 * 2**20


def load_letterhead() -> Letterhead:
    if (path := own_file(LETTERHEAD)) is None:
        return Letterhead()
    try:
        letterhead = Letterhead.of(json.loads(read_text(path)))
        if letterhead.logo:
            logo_size(letterhead.logo)
    except ValueError as error:
        raise InputError(f"{path} is damaged. Mend it or delete it: {error}") from None
    return letterhead


def save_letterhead(letterhead: Letterhead) -> None:
    _save_own(LETTERHEAD, json.dumps(letterhead.terms(), ensure_ascii=False, indent=2))


def read_logo(path: Path) -> bytes:
    logo = read_bytes(path)
    if len(logo) > _MAX_LOGO_BYTES:
        raise InputError(f"{path.name} is past the limit of {_MAX_LOGO_BYTES >> 20} MB", "logo")
    logo_size(logo)
    return logo


def logo_size(logo: bytes) -> tuple[float, float]:
    """The width and height that the picture asks for, in 96ths of an inch."""
    try:
        image = Image(io.BytesIO(logo))
        if image.image_type in ("PNG", "JPEG") and image.width and image.height:
            return image.width * 96 / image.x_dpi, image.height * 96 / image.y_dpi
    except (XlsxWriterException, struct.error):
        pass
    raise InputError("is not a PNG or JPEG picture", "logo")


def template_path() -> Path:
    """The user's own template, or else the bundled one."""
    return own_file(TEMPLATE) or Path(str(files("resources").joinpath("templates", TEMPLATE)))


def own_template() -> Path:
    """The template to edit: a copy of the bundled one, unless the user already has one."""
    return own_file(TEMPLATE) or _save_own(TEMPLATE, read_text(template_path()))


def _save_own(name: str, text: str) -> Path:
    try:
        home().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write in {home()}: {error.strerror}") from None
    save_file(home() / name, text)
    return home() / name
