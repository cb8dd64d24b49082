"""Client quotes in the book."""

from dataclasses import replace

from models.base import look_up
from models.client_quotes import ClientQuote
from models.errors import InputError
from models.products import make_trade
from models.quotes import Quotes
from models.records import Record
from models.settings import Settings
from models.trades import Trade
from storage.book.database import BookFile
from storage.book.documents import documents, put
from storage.book.trades import add_trades, stamp

_KIND = "client-quote"
_PARTS = {"trade": make_trade, "quotes": Quotes.of, "settings": Settings.of}


def load_client_quotes(book: BookFile) -> list[ClientQuote]:
    """The newest first."""
    bodies = documents(book, _KIND).values()
    found = [
        ClientQuote(**body | {key: read(body[key]) for key, read in _PARTS.items()})
        for body in bodies
    ]
    return sorted(found, key=lambda quote: int(quote.name[1:]), reverse=True)


def save_client_quote(book: BookFile, quote: ClientQuote) -> ClientQuote:
    with book.writing():
        ((count,),) = book.rows("select count(*) from documents where kind = ?", _KIND)
        named = replace(quote, name=f"Q{count + 1:04d}", saved_at=stamp()[0])
        _put(book, named)
    return named


def book_client_quote(book: BookFile, name: str, trade: Trade) -> Record:
    """Book `trade` as the outcome of a quote, which can happen only once."""
    with book.writing():
        quote = look_up(
            {each.name: each for each in load_client_quotes(book)}, name, "client quote"
        )
        if quote.booked_as:
            raise InputError(f"{name} is already booked, as {quote.booked_as}")
        (record,) = add_trades(book, [trade], f"Booked from client quote {name}")
        _put(book, replace(quote, booked_as=record.id))
    return record


def _put(book: BookFile, quote: ClientQuote) -> None:
    put(book, _KIND, quote.name, vars(quote) | {key: getattr(quote, key).terms() for key in _PARTS})
