"""Fixing a trade's terms as it is booked."""

from collections.abc import Callable
from typing import Any

from models.trades import Trade
from pricing.curves.market import Market
from pricing.linear.pinning import pin_forward, pin_fra, pin_swap
from pricing.valuation import value_trades

_PINS: dict[str, Callable[[Market, Any], Trade]] = {
    "swap": pin_swap,
    "fx-forward": pin_forward,
    "fra": pin_fra,
}


def pin(trade: Trade, market: Market) -> Trade:
    """The same trade with dates for its tenors and a contract exchange rate."""
    if error := value_trades([trade], market).book.error(0):
        raise error
    if trade.product in _PINS:
        trade = _PINS[trade.product](market, trade)
    return trade.but(trade_date=trade.trade_date or market.date)
