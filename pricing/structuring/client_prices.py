"""What a client is shown: the price with its margin, a two-way price, and the unwind."""

from dataclasses import dataclass
from math import isfinite

from models.client_quotes import ClientQuote
from models.swaps import Swap
from models.trades import Trade
from pricing.booking import pin
from pricing.curves.market import Market
from pricing.structuring.solving import Margin, basis_point, margin_in_bp, priced
from pricing.valuation import Valuation

# A solved level is dealt, and printed, to this many decimals.
DEALT_DECIMALS = 6
_PAID = ("premium", "upfront")


@dataclass(frozen=True)
class ClientPrices:
    mid: float
    rate: float
    margin: float
    margin_bp: float
    # The mid less and plus the margin that was asked for.
    bid: float
    offer: float
    # What the client pays to tear the trade up, margin included. Negative if the desk pays.
    unwind: float


def client_prices(valuation: Valuation, margin: Margin) -> ClientPrices:
    mid, npv, one_bp = float(valuation.par[0]), float(valuation.npv[0]), basis_point(valuation)
    per_bp = float(valuation.slope[0]) * one_bp
    money = margin.size * per_bp if margin.in_bp else margin.size
    width = abs(money / per_bp * one_bp) if per_bp else float("nan")
    rate = valuation.book.trades[0].rate
    return ClientPrices(
        mid, rate, npv, margin_in_bp(valuation), mid - width, mid + width, npv + money
    )


def dealt_level(trade: Trade, market: Market, key: str) -> float:
    """A solved term as it is dealt. An amount to be paid is in whole cents or pesos."""
    conventions = market.context.conventions
    paid_in = conventions.currencies.get(trade.currency(conventions)) if key in _PAID else None
    return float(round(getattr(trade, key), paid_in.decimals if paid_in else DEALT_DECIMALS))


def dealt(trade: Trade, market: Market, solved: str = "") -> Trade:
    """The trade as it would be booked. What was `solved` for, and a market `fx`, are rounded."""
    if solved == "notional":
        trade = trade.scaled(round(trade.notional, DEALT_DECIMALS) / trade.notional)
    elif solved:
        trade = trade.but(**{solved: dealt_level(trade, market, solved)})
    pinned = pin(trade, market)
    if isinstance(pinned, Swap) and pinned.fx and pinned.fx != getattr(trade, "fx", None):
        return pinned.but(fx=round(pinned.fx, DEALT_DECIMALS))
    return pinned


def client_quote(trade: Trade, market: Market) -> ClientQuote:
    valuation = priced(trade, market)
    par = float(valuation.par[0])
    settings = market.context.settings
    return ClientQuote(
        trade, market.quotes, settings, float(valuation.npv[0]), par if isfinite(par) else None
    )
