"""Line usage with no simulation: each notional times a factor by product and tenor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.conventions import Conventions
from models.counterparties import AddOn
from models.swaps import Swap
from models.trades import Trade
from pricing.arrays import Floats
from pricing.linear.legs import PERCENT
from pricing.valuation import Valuation

# A tenor of so many years may run a few days over, for its spot lag and holidays.
_GRACE = 14


@dataclass(frozen=True)
class AddOns:
    """One entry a trade, in one currency. NaN where the table has no row for it."""

    trades: Sequence[Trade]
    rows: list[str]
    years: Floats
    notional: Floats
    # In %.
    factor: Floats
    value: Floats

    @property
    def amount(self) -> Floats:
        return self.notional * self.factor * PERCENT

    @property
    def usage(self) -> Floats:
        """The add-on, on top of what is owed today. Nothing is netted."""
        return np.maximum(self.value, 0) + self.amount


def add_ons_of(valuation: Valuation, table: Sequence[AddOn], currency: str) -> AddOns:
    """A trade takes the first row that suits it, and that row's last factor past its last year."""
    book, conventions = valuation.book, valuation.market.context.conventions
    days = np.maximum(book.facts.last_payment - book.context.today, 0)
    names, factors, notionals = [], np.full(len(days), np.nan), np.zeros(len(days))
    for at, trade in enumerate(book.trades):
        codes = _currencies(trade, conventions) or [book.currency(at)]
        notionals[at] = trade.notional * valuation.market.spot(codes[0], currency)
        row = next((row for row in table if _suits(row, trade, set(codes))), None)
        names.append(row.name if row else "")
        if row:
            bucket = min(
                np.searchsorted(row.years, (days[at] - _GRACE) / 365.25), len(row.years) - 1
            )
            factors[at] = row.factors[bucket] if days[at] else 0
    value = valuation.npv_in(currency)
    return AddOns(book.trades, names, days / 365.25, notionals, factors, value)


def _currencies(trade: Trade, conventions: Conventions) -> list[str]:
    """That of the notional comes first."""
    if isinstance(trade, Swap):
        return [trade.currency(conventions), trade.other_currency(conventions)]
    name = trade.instrument.replace("/", "")
    return [name[:3], name[3:]] if {name[:3], name[3:]} <= set(conventions.currencies) else []


def _suits(row: AddOn, trade: Trade, currencies: set[str]) -> bool:
    return (
        (not row.products or trade.product in row.products)
        and (not row.currencies or set(row.currencies) == currencies)
        and row.crosses in (None, len(currencies) > 1)
    )
