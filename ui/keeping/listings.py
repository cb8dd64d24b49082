"""The lists behind Costa Rica's figures: the book's own, or an example.

Each has series of its own, so that made-up prices never meet a user's."""

from typing import TypeVar

from models.errors import InputError
from models.regulation import Listing
from pricing.regulatory.references import Series
from storage.book.database import BookFile
from storage.book.listings import OWN, load_listing, save_listing
from storage.book.series import HeldSeries
from storage.regulation import ILLUSTRATIVE, example, example_series

CHANGED_MEANWHILE = "Someone else has changed this list. Look at it again, then repeat"
_Kind = TypeVar("_Kind", bound=Listing)


def listing_named(book: BookFile | None, kind: type[_Kind], name: str) -> _Kind:
    """An example comes with any changes that the book keeps for it."""
    kept = load_listing(book, kind, name) if book else None
    return kept or (kind() if name == OWN else example(kind, name))


def series_for(book: BookFile | None, name: str, added: Series | None = None) -> Series:
    if name != OWN:
        return example_series(name)
    return HeldSeries(book, added) if book else added or {}


def change_listing(book: BookFile, name: str, seen: Listing, new: Listing) -> None:
    with book.writing():
        if listing_named(book, type(seen), name) != seen:
            raise InputError(CHANGED_MEANWHILE)
        save_listing(book, new, name)


def origin(name: str) -> list[str]:
    """What must be said beside an example's figures."""
    if name == OWN:
        return []
    if name == ILLUSTRATIVE:
        return ["Illustrative: these holdings and prices are made up"]
    return ["An example from SUGEVAL's methodology of July 2009"]
