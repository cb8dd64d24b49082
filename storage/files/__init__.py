"""Quotes, fixings, trades and histories, to and from files and the clipboard."""

from storage.files.fixings import read_fixings
from storage.files.listings import read_listing, write_listing
from storage.files.numbers import parse_numbers
from storage.files.options import AmbiguityError, Loaded, Pasted, ReadOptions, Source, TradeRow
from storage.files.quotes import read_quotes
from storage.files.series import read_history, renamed, write_history
from storage.files.trades import read_trades
from storage.files.writers import write_fixings, write_quotes, write_table, write_trades

__all__ = [
    "AmbiguityError",
    "Loaded",
    "Pasted",
    "ReadOptions",
    "Source",
    "TradeRow",
    "parse_numbers",
    "read_fixings",
    "read_history",
    "read_listing",
    "read_quotes",
    "read_trades",
    "renamed",
    "write_fixings",
    "write_history",
    "write_listing",
    "write_quotes",
    "write_table",
    "write_trades",
]
