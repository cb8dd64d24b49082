"""The cash that trades pay between two days."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from models.trades import Trade
from pricing.arrays import Floats, Ints, take
from pricing.cashflows import CashFlows, flow_batches
from pricing.compiling import batches
from pricing.context import Context
from pricing.curves.market import Market


def paying(context: Context, trades: Sequence[Trade], after: int, until: int) -> Ints:
    """The trades with a flow after one day and up to another. They are few, and only their
    flows need working out."""
    found = np.zeros(len(trades), dtype=bool)
    for batch in batches(replace(context, today=after), trades, {}):
        for flows in batch.deal.flows:
            found[batch.rows[flows.trade[(flows.pay > after) & (flows.pay <= until)]]] = True
    return np.flatnonzero(found)


def flows_between(
    trades: Sequence[Trade], rows: Ints, market: Market, after: int, until: int
) -> Iterator[CashFlows]:
    """The flows of some `rows` of `trades`, numbered as in `trades`."""
    for flows in flow_batches([trades[row] for row in rows], market, with_paid=True):
        due = take(flows, (flows.pay > after) & (flows.pay <= until))
        yield replace(due, trade=rows[due.trade])


def cash_received(
    trades: Sequence[Trade], rows: Ints, market: Market, after: int, until: int
) -> Floats:
    """Trades by the conventions' currencies. NaN marks a payment that lacks a fixing."""
    codes = list(market.context.conventions.currencies)
    cash = np.zeros((len(trades), len(codes)))
    for flows in flows_between(trades, rows, market, after, until):
        if len(flows.trade):
            np.add.at(cash[:, codes.index(flows.paid_in[0])], flows.trade, flows.paid)
    return cash


def converted(cash: Floats, rates: Floats) -> Floats:
    """Each row's total. A currency with no rate spoils only the rows that hold it."""
    return np.where(cash == 0, 0.0, cash * rates).sum(axis=1)
