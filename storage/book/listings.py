"""Positions and term trades in the book: its own lists, and the user's changes to the examples."""

from typing import TypeVar

from models.regulation import Listing
from storage.book.database import BookFile
from storage.book.documents import documents, drop, put

OWN = "book"
_Kind = TypeVar("_Kind", bound=Listing)


def load_listing(book: BookFile, kind: type[_Kind], name: str = OWN) -> _Kind | None:
    body = documents(book, kind.KIND).get(name)
    return None if body is None else kind.of(body)


def save_listing(book: BookFile, listing: Listing, name: str = OWN) -> None:
    put(book, listing.KIND, name, listing.terms())


def drop_listing(book: BookFile, kind: type[Listing], name: str) -> None:
    drop(book, kind.KIND, name)
