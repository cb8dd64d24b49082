"""A price shown to a client, kept with the market that it was made on."""

from dataclasses import dataclass

from models.quotes import Quotes
from models.settings import Settings
from models.trades import Trade


@dataclass(frozen=True)
class ClientQuote:
    trade: Trade
    quotes: Quotes
    settings: Settings
    # The value and the par rate on that market.
    npv: float
    par: float | None
    name: str = ""
    saved_at: str = ""
    # The id of the trade that it became.
    booked_as: str = ""
