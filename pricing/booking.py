"""Fixing a trade's terms as it is booked."""

from collections import defaultdict
from contextlib import suppress

from models.errors import InputError
from models.swaps import Swap
from models.trades import Trade
from pricing.curves.market import Market
from pricing.pricers import PRICERS
from pricing.valuation import Valuation, value_trades


def pin(trade: Trade, market: Market) -> Trade:
    """The same trade with dates for its tenors and a contract exchange rate."""
    if error := value_trades([trade], market).book.error(0):
        raise error
    if fix := PRICERS[trade.product].pin:
        trade = fix(market, trade)
    return trade.but(trade_date=trade.trade_date or market.date)


def with_contract_fx(valuation: Valuation) -> list[Trade]:
    """The trades, with today's forward as the `fx` of each swap that has yet to start and gives
    none. Their values are unchanged, but they then move with the market as booked ones do."""
    market, trades = valuation.market, list(valuation.book.trades)
    conventions, starts = market.context.conventions, valuation.book.facts.start
    by_pair: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row, trade in enumerate(trades):
        if isinstance(trade, Swap) and trade.fx is None and starts[row] >= market.context.today:
            by_pair[trade.currency(conventions), trade.other_currency(conventions)].append(row)
    for (own, other), rows in by_pair.items():
        # With no spot rate there is no exchange rate to fix.
        with suppress(InputError):
            if own != other:
                pair = conventions.pair_of(own, other)
                rates = market.forwards(pair.first, pair.second, starts[rows]).tolist()
                for row, fx in zip(rows, rates, strict=True):
                    trades[row] = trades[row].model_copy(update={"fx": fx})
    return trades
