"""Opening a sample, and backing up and restoring the open book."""

from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QWidget

from models.conventions import Conventions
from models.errors import InputError
from storage.book.database import BookFile
from storage.home import home
from storage.samples import Sample, fill_with_sample
from ui.desktop.desk import Desk
from ui.desktop.widgets.dialogs import BOOK_FILES, Form, file_to_open, file_to_save, telling

OWN_BOOK = "my-book.db"


def _at_home(name: str) -> BookFile:
    try:
        home().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {home()}: {error.strerror}. Set PIZARRA_HOME") from None
    return BookFile(home() / name, create=True)


def open_sample(sample: Sample, conventions: Conventions) -> BookFile:
    """Each sample has a book of its own, so that it never mixes with a real one."""
    book = _at_home(f"sample-{sample.name}.db")
    fill_with_sample(book, sample, conventions)
    return book


def open_own_book() -> BookFile:
    return _at_home(OWN_BOOK)


def back_up(parent: QWidget, desk: Desk, path: Path | None = None) -> None:
    name = f"{desk.book.path.stem}-{date.today()}"
    if path := path or file_to_save(parent, "Back up the book", name, BOOK_FILES):
        with telling(parent):
            desk.book.back_up(path)
            desk.told.emit(f"Backed up to {path.name}")


def restore(parent: QWidget, desk: Desk, path: Path | None = None) -> None:
    if not (backup := path or file_to_open(parent, "Restore a backup", BOOK_FILES)):
        return

    def replace_book() -> None:
        kept = desk.book.restore(backup)
        desk.open(desk.book)
        desk.told.emit(f"Restored. What the book held is kept in {kept.name}")

    about = (
        f"Replace everything in {desk.book.path.name} by {backup.name}?"
        " A copy of the book as it is now is kept beside it."
    )
    Form(parent, "Restore a backup", {}, replace_book, about, "Restore").ask()
