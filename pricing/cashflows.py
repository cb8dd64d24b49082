"""The table that a trader reconciles, from the same flows as the value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from models.errors import InputError
from models.trades import Trade
from pricing.arrays import Floats, Ints, round_half_away, take
from pricing.compiling import Batch, each_batch
from pricing.curves.market import Market
from pricing.dates.days import Days
from pricing.linear.discounting import Settlement, settle, settled_amounts
from pricing.linear.flows import Flows
from pricing.linear.fx import convert
from pricing.linear.legs import PERCENT
from pricing.terms import Terms


@dataclass(frozen=True)
class CashFlows:
    """One row a flow. Received amounts are positive, and NaN stands for what is not known."""

    trade: Ints
    leg: Any
    kind: Any
    start: Days
    end: Days
    pay: Days
    currency: Any
    notional: Floats
    # In %, spread included.
    rate: Floats
    amount: Floats
    accrued: Floats
    # Zero once the flow is paid.
    df: Floats
    # In the flow's currency, and in the trade's.
    pv: Floats
    value: Floats
    paid_in: Any
    fx: Floats
    paid: Floats
    note: Any


def cash_flows(trades: Sequence[Trade], market: Market, with_paid: bool = True) -> CashFlows:
    """The flows of every trade that can be priced, by trade, leg and date."""
    parts = list(flow_batches(trades, market, with_paid))
    columns = (
        np.concatenate([getattr(part, f.name) for part in parts] or [np.zeros(0, dtype=np.int64)])
        for f in fields(CashFlows)
    )
    table = CashFlows(*columns)
    repaid = table.kind == "principal"
    return take(table, np.lexsort([repaid, table.pay, table.leg != "quoted", table.trade]))


def flow_batches(trades: Sequence[Trade], market: Market, with_paid: bool) -> Iterator[CashFlows]:
    """The same flows in no order, a part at a time, so that a large book fits in memory."""

    def tables(batch: Batch) -> list[CashFlows]:
        return [_table(market, batch, flows) for flows in batch.deal.flows if len(flows.pay)]

    # The valuation reports why a trade is left out.
    for parts in each_batch(tables, market.context, trades, {}, with_paid):
        yield from parts


def _table(market: Market, batch: Batch, flows: Flows) -> CashFlows:
    context, size = market.context, len(flows.pay)
    settlement, unit = settle(context, flows), Terms.ones(size)
    nothing = np.full(size, np.nan)

    def evaluate(terms: list[Terms]) -> Floats:
        # With no spot rate a basis swap has a value, though its other notional has none.
        try:
            return market.evaluate(terms, size)
        except InputError:
            return nothing

    scale = np.ones(size) if flows.link is None else evaluate([unit.linked(flows.link)])
    amounts = settled_amounts(context, flows, settlement)
    amount = evaluate(flows.undiscounted())
    notional = nothing if flows.notional is None else flows.notional * scale
    value = market.evaluate(batch.discounting.present(flows, settlement, amounts), size)
    own = replace(batch.discounting, currency=flows.currency)
    try:
        df = evaluate(own.present(flows, settlement, [unit.scaled(settlement.fx)]))
    except InputError:
        df = nothing
    fx = _payment_rates(market, flows, settlement)
    rate = _rate(flows, amount, notional)
    paid = amount * fx
    if flows.settled is not None:
        final = flows.settled & settlement.complete
        paid[final] = round_half_away(
            paid[final], context.conventions.currencies[settlement.currencies[-1]].decimals
        )
    if len(settlement.currencies) == 1:
        amount = paid

    def each(text: str) -> Any:
        return np.full(size, text, dtype=object)

    note = each("")
    for remark in reversed((*flows.remarks, *settlement.remarks)):
        for row, day in zip(remark.row[::-1].tolist(), remark.day[::-1].tolist(), strict=True):
            note[row] = remark.text(day)
    live = flows.pay > context.today
    return CashFlows(
        trade=batch.rows[flows.trade],
        leg=each(flows.leg),
        kind=each(flows.kind),
        start=flows.start,
        end=flows.end,
        pay=flows.pay,
        currency=each(flows.currency),
        notional=np.abs(notional),
        rate=rate,
        amount=amount,
        accrued=np.zeros(size) if flows.accrued is None else np.where(live, flows.accrued, 0.0),
        df=np.where(live, df, 0.0),
        pv=np.where(live, amount * df, 0.0),
        value=value,
        paid_in=each(settlement.currencies[-1]),
        fx=fx,
        paid=paid,
        note=note,
    )


def _payment_rates(market: Market, flows: Flows, settlement: Settlement) -> Floats:
    size, path = len(flows.pay), market.context.path(flows.currency, settlement.currencies[-1])
    if not path:
        return np.ones(size)
    try:
        terms, _ = convert(market.context, [Terms.ones(size)], path, flows.pay, flows.fx_fixing_lag)
        return market.evaluate(terms, size)
    except InputError:
        return np.where(settlement.complete, settlement.fx, np.nan)


def _rate(flows: Flows, amount: Floats, notional: Floats) -> Floats:
    if flows.fraction is None:
        return np.full(len(amount), np.nan)
    with np.errstate(all="ignore"):
        earned = amount / notional
        rate = (
            np.expm1(np.log1p(earned) / flows.fraction)
            if flows.compounded
            else earned / flows.fraction
        )
    # Dividing the amount back leaves noise in the last digits of a rate that was given.
    return np.asarray(np.round(rate / PERCENT, 11))
