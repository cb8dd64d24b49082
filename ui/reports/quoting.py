"""Tables for quoting a client."""

from collections.abc import Sequence

from models.client_quotes import ClientQuote
from pricing.curves.market import Market
from pricing.dates.days import day_number
from pricing.structuring.client_prices import client_prices
from pricing.structuring.solving import Margin
from pricing.valuation import Valuation, value_trades
from ui.reports.table import Table, dates, decimals_of, figures, numbers, texts
from ui.reports.trades import remarks


def client_table(valuation: Valuation, margin: Margin) -> Table:
    prices, book = client_prices(valuation, margin), valuation.book
    unit, currency = book.facts.rate_unit[0], book.currency(0)
    money = book.context.conventions.currencies[currency].decimals
    low, high = (
        ("pays", "receives") if book.trades[0].side in ("pay", "receive") else ("buys", "sells")
    )
    rows = [
        ("mid", "Mid", prices.mid, 4, unit),
        ("margin_bp", "Margin", prices.margin_bp, 2, "bp"),
        ("margin", "Margin, today's value", prices.margin, money, currency),
        ("rate", "Client price", prices.rate, 4, unit),
        ("bid", f"Two-way: the desk {low}", prices.bid, 4, unit),
        ("offer", f"Two-way: the desk {high}", prices.offer, 4, unit),
        (
            "unwind",
            "Unwind, with the margin",
            prices.unwind,
            money,
            f"{currency}, paid by the client",
        ),
    ]
    notes = ["Type a margin above for a two-way price."] * (not margin.size)
    return figures("Client price", rows, [*notes, *book.notes[0]])


def client_quotes_table(quotes: Sequence[ClientQuote], market: Market) -> Table:
    """Each saved quote as it was made, and as it stands on `market`."""
    trades = [quote.trade for quote in quotes]
    now = value_trades(trades, market)
    currencies = [trade.currency(market.context.conventions) for trade in trades]
    decimals = decimals_of(market.context.conventions, currencies)
    columns = [
        texts("name", "Quote", [quote.name for quote in quotes]),
        dates("date", "Made on", [day_number(quote.quotes.date) for quote in quotes]),
        texts("counterparty", "Client", [trade.counterparty for trade in trades]),
        texts("deal", "Deal", [f"{t.side} {t.instrument} {t.notional:,.0f}" for t in trades]),
        numbers("rate", "Rate", [trade.rate for trade in trades], 4),
        numbers("par_then", "Mid then", [quote.par for quote in quotes], 4),
        numbers("par", "Mid now", now.par, 4),
        texts("currency", "Ccy", currencies),
        numbers("npv_then", "Margin then", [quote.npv for quote in quotes], decimals),
        numbers("npv", "Margin now", now.npv, decimals),
        texts("booked_as", "Booked as", [quote.booked_as for quote in quotes]),
        texts("remarks", "Remarks", remarks(now.book)),
    ]
    return Table("Client quotes", columns)
