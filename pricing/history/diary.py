"""What falls due: payments, netted by counterparty and currency, and the fixings and expiries
to watch."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.errors import InputError
from models.exercisable import Exercisable
from models.records import Record
from models.trades import Trade
from pricing.compiling import batches
from pricing.curves.market import Market
from pricing.dates.days import day_number
from pricing.history.cash import flows_between, paying
from pricing.history.days import known_fixings
from pricing.linear.discounting import settle
from pricing.options.decisions import undecided_days
from pricing.valuation import Valuation

# Past the diary's end by more than any run of holidays.
_CLEAR_DAYS = 10


class Due(NamedTuple):
    """One flow; or with no amount, a fixing of the series `name` or an expiry on `name`."""

    day: int
    counterparty: str
    name: str
    trade: str
    amount: float = np.nan
    projected: bool = False


@dataclass(frozen=True)
class Entry:
    day: int
    kind: str
    counterparty: str
    # The currency paid, the series that fixes, or the instrument of an option.
    name: str
    trades: tuple[str, ...]
    received: float
    paid: float
    # Whether the amount still depends on a fixing to come.
    projected: bool

    @property
    def net(self) -> float:
        return self.received - self.paid


def diary(valuation: Valuation, days: int, unwinds: Sequence[Record] = ()) -> list[Entry]:
    """From the market's date, for `days` more. A trade with no value has no entries."""
    market, book = valuation.market, valuation.book
    trades = [trade for trade, failed in zip(book.trades, book.failed, strict=True) if not failed]
    today, until = market.context.today, market.context.today + days
    payments = [*_payments(trades, market, until)]
    for record in unwinds:
        if record.effective and (paid := record.payment):
            day, party = day_number(record.effective), record.trade.counterparty
            payments.append(Due(day, party, paid.currency, record.id, paid.amount))
    entries = [
        *_netted("expiry", [*_expiries(trades, market, until)]),
        *_netted("fixing", [*_fixings(trades, market, until)]),
        *_netted("payment", payments),
    ]
    chosen = (entry for entry in entries if today <= entry.day <= until)
    return sorted(chosen, key=lambda entry: (entry.day, entry.kind, entry.counterparty, entry.name))


def _netted(kind: str, dues: list[Due]) -> Iterator[Entry]:
    groups: dict[tuple[int, str, str], list[Due]] = {}
    for due in dues:
        groups.setdefault((due.day, due.counterparty, due.name), []).append(due)
    for (day, counterparty, name), its in groups.items():
        amounts = np.array([due.amount for due in its])
        received, paid = (float(np.maximum(way * amounts, 0).sum()) for way in (1, -1))
        trades = tuple(sorted({due.trade for due in its}))
        projected = any(due.projected for due in its)
        yield Entry(day, kind, counterparty, name, trades, received, paid, projected)


def _payments(trades: Sequence[Trade], market: Market, until: int) -> Iterator[Due]:
    """An amount is projected if it moves when the curves and spot rates do."""
    after = market.context.today - 1
    rows = paying(market.context, trades, after, until)
    nudge = np.random.default_rng(0).uniform(1e-3, 2e-3, len(market.fit.nodes))
    moved = replace(market, fit=market.fit._replace(nodes=market.fit.nodes + nudge))
    both = (flows_between(trades, rows, each, after, until) for each in (market, moved))
    for flows, others in zip(*both, strict=True):
        projected = np.abs(flows.paid - others.paid) > 1e-10 * np.abs(flows.paid)
        # A future has been settled day by day.
        due = ~np.isin(flows.kind, ("future", "option", "contingent"))
        for at in np.flatnonzero(due & (flows.paid != 0)).tolist():
            trade, day, amount = trades[flows.trade[at]], int(flows.pay[at]), float(flows.paid[at])
            yield Due(day, trade.counterparty, flows.paid_in[at], trade.id, amount, projected[at])


def _expiries(trades: Sequence[Trade], market: Market, until: int) -> Iterator[Due]:
    """The days on which an option awaits its holder's decision."""
    options = [trade for trade in trades if isinstance(trade, Exercisable)]
    soon: set[int] = set()
    for batch in batches(market.context, options, {}):
        for flows in (flows for flows in batch.deal.flows if flows.kind == "option"):
            soon.update(batch.rows[flows.trade[flows.start <= until]].tolist())
    for option in (options[row] for row in sorted(soon)):
        for day in undecided_days(market.context, option).tolist():
            yield Due(day, option.counterparty, option.instrument, option.id)


def _fixings(trades: Sequence[Trade], market: Market, until: int) -> Iterator[Due]:
    """Those to come are the ones that a valuation after the diary's end would find missing.
    Overnight rates, which fix every day, are left out."""
    today, indices = market.context.today, market.context.conventions.indices
    later = replace(
        market.context, today=until + _CLEAR_DAYS, fixings=known_fixings(market.context)
    )
    for batch in batches(later, trades, {}, with_paid=True):
        for flows in batch.deal.flows:
            remarks = list(flows.remarks)
            with suppress(InputError):
                remarks += settle(later, flows).remarks
            for remark in remarks:
                index = indices.get(remark.series)
                if remark.kind == "missing" and not (index and index.kind == "overnight"):
                    coming = (remark.day >= today) & (remark.day <= until)
                    owners = batch.rows[flows.trade[remark.row[coming]]]
                    for row, day in zip(owners.tolist(), remark.day[coming].tolist(), strict=True):
                        yield Due(day, trades[row].counterparty, remark.series, trades[row].id)
