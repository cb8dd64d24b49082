"""Which book the window opens."""

from pathlib import Path

from models.conventions import Conventions
from models.errors import InputError
from storage.book.database import BookFile
from storage.home import home
from storage.samples import Sample, fill_with_sample


def open_sample(sample: Sample, conventions: Conventions) -> BookFile:
    """Each sample has a book of its own, so that it never mixes with a real one."""
    try:
        home().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {home()}: {error.strerror}. Set PIZARRA_HOME") from None
    book = BookFile(Path(home(), f"sample-{sample.name}.db"), create=True)
    fill_with_sample(book, sample, conventions)
    return book
