"""P&L between two stored days: the change in stored value, plus the cash in between."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import look_up
from models.errors import InputError
from models.records import Record
from models.snapshots import Snapshot
from models.trades import NO_COLLATERAL, Trade
from pricing.arrays import Floats, Ints, Mask
from pricing.collateral import margin_rate, price_alignment
from pricing.curves.market import Market
from pricing.dates.days import day_number
from pricing.history.cash import cash_received, converted, paying
from pricing.history.days import stored_market, stored_rate, stored_values

# For each trade that changed between two days: its versions from the first day's to the second's.
Changes = Mapping[str, Sequence[Record]]


@dataclass(frozen=True, eq=False)
class Pnl:
    """One entry for each trade that lived on or between the two days, in `currency`. Those that
    were live on the first day come first, in its order."""

    first: Snapshot
    second: Snapshot
    # The second day's.
    market: Market
    currency: str
    trades: tuple[Trade, ...]
    changes: Changes
    opening: Floats
    closing: Floats
    # Received, at the second day's exchange rates: the trades' own flows, and for unwinds.
    flows: Floats
    unwinds: Floats
    # The first day's trades that pay something in between.
    payers: Ints

    @cached_property
    def total(self) -> Floats:
        """NaN where a value or a payment is not known."""
        return self.closing - self.opening + self.flows + self.unwinds

    @cached_property
    def counted(self) -> Mask:
        return np.isfinite(self.total)

    def sum(self, values: Floats) -> float:
        return float(values[self.counted].sum())


@dataclass(frozen=True)
class Margin:
    """Received amounts are positive, and are settled in the currency of the P&L."""

    variation: Floats
    alignment: Floats
    # In %, from the first day's market; NaN if it has no curve for the currency.
    rate: float
    days: int


def pnl_between(
    first: Snapshot, second: Snapshot, changes: Changes, currency: str | None = None
) -> Pnl:
    if first.date >= second.date:
        raise InputError(f"P&L runs forward: {first.date} is not before {second.date}")
    currency = currency or second.totals.currency
    look_up(second.conventions.currencies, currency, "currency", "currency")
    market, after, until = stored_market(second), day_number(first.date), day_number(second.date)
    named = {trade.id: trade for trade in first.trades}
    named |= {name: its[-1].trade for name, its in changes.items() if name not in named}
    named |= {trade.id: trade for trade in second.trades}
    place = {name: row for row, name in enumerate(named)}
    opening, closing, flows, unwinds = np.zeros((4, len(place)))
    for values, day in ((opening, first), (closing, second)):
        values[[place[trade.id] for trade in day.trades]] = stored_values(day, currency)

    rates = np.array([stored_rate(second, c, currency) for c in second.conventions.currencies])
    payers = paying(market.context, first.trades, after, until)
    steady = payers[[first.trades[row].id not in changes for row in payers]]
    cash = cash_received(first.trades, steady, market, after, until)
    flows[: len(first.trades)] = converted(cash, rates)
    for (since, to), trades in _spells(changes, after, until).items():
        cash = cash_received(trades, paying(market.context, trades, since, to), market, since, to)
        np.add.at(flows, [place[trade.id] for trade in trades], converted(cash, rates))
    for name, versions in changes.items():
        for paid in (record.payment for record in _later(versions)):
            if paid and paid.amount:
                unwinds[place[name]] += paid.amount * stored_rate(second, paid.currency, currency)
    held = tuple(named.values())
    return Pnl(
        first, second, market, currency, held, changes, opening, closing, flows, unwinds, payers
    )


def _later(versions: Sequence[Record]) -> Sequence[Record]:
    """The first version is the one that the first day held, or the trade as it was booked."""
    return versions[1:]


def _spells(changes: Changes, after: int, until: int) -> dict[tuple[int, int], list[Trade]]:
    """The terms in force over each span of days. An amendment corrects the terms all along, an
    unwind changes them from its day, and a cancelled trade pays nothing."""
    spells: dict[tuple[int, int], list[Trade]] = {}
    for versions in changes.values():
        since, held = after, versions[0]
        for record in _later(versions):
            if record.effective and since < (day := min(day_number(record.effective), until)):
                spells.setdefault((since, day), []).append(held.trade)
                since = day
            held = record
        if held.status == "live" and since < until:
            spells.setdefault((since, until), []).append(held.trade)
    return spells


def margin_of(pnl: Pnl) -> Margin:
    """The margin call that follows the stored values, and the interest on the margin held."""
    covered = np.array(
        [0.0 if t.collateral == NO_COLLATERAL else t.collateral_share / 100 for t in pnl.trades]
    )
    try:
        rate = margin_rate(stored_market(pnl.first), pnl.currency)
    except InputError:
        rate = np.nan
    days = (pnl.second.date - pnl.first.date).days
    alignment = price_alignment(covered * pnl.opening, rate, days)
    return Margin(covered * (pnl.closing - pnl.opening), alignment, rate, days)
