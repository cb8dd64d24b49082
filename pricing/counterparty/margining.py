"""Netting sets, and the collateral that their agreements call for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.base import look_up
from models.counterparties import Agreement, Counterparty
from models.errors import InputError
from models.trades import Trade
from pricing.arrays import Floats, Ints, round_half_away
from pricing.curves.market import Market
from pricing.valuation import value_trades

# What stands for the agreement of a counterparty that has none stored.
PLAIN_NETTING = Agreement.model_construct()


def agreements_of(party: Counterparty) -> tuple[Agreement, ...]:
    return party.agreements or (PLAIN_NETTING,)


def covering(party: Counterparty, trades: Sequence[Trade]) -> Ints:
    """The number of the agreement that each trade falls under; −1 if under none."""
    agreements = list(enumerate(agreements_of(party)))
    found = [next((at for at, each in agreements if each.covers(trade)), -1) for trade in trades]
    return np.array(found, dtype=np.int64)


def balance_due(agreement: Agreement, value: Any) -> Any:
    """The variation margin that the desk should hold against `value`."""
    posted = 0.0 if agreement.one_way else np.maximum(-value - agreement.own_threshold, 0)
    return np.maximum(value - agreement.threshold, 0) - posted


def after_call(agreement: Agreement, held: Any, due: Any) -> Any:
    return np.where(np.abs(due - held) >= agreement.minimum_transfer, due, held)


def balances(agreement: Agreement, values: Floats, called: Ints) -> Floats:
    """The margin held at each point of each path, from the `values` that were last called on.
    Before the `called` points, it is what is held today."""
    due, held = balance_due(agreement, values), np.full_like(values, agreement.held)
    if not agreement.minimum_transfer:
        held[called] = due[called]
        return held
    balance = held[0].copy()
    for point in called.tolist():
        held[point] = balance = after_call(agreement, balance, due[point])
    return held


@dataclass(frozen=True)
class Call:
    """One agreement's call for the day, in its collateral's currency."""

    counterparty: str
    agreement: Agreement
    value: float = np.nan
    due: float = np.nan
    # Positive if the counterparty delivers.
    amount: float = np.nan
    # What neither margin covers, once the call is met.
    residual: float = np.nan
    error: str = ""
    notes: tuple[str, ...] = ()


def collateral_calls(
    parties: Sequence[Counterparty], trades: Sequence[Trade], market: Market
) -> list[Call]:
    calls = []
    for party in parties:
        own = [trade for trade in trades if trade.counterparty == party.name]
        under = covering(party, own)
        for at, agreement in enumerate(party.agreements):
            if agreement.collateral:
                covered = [own[row] for row in np.flatnonzero(under == at)]
                try:
                    calls.append(_call(party.name, agreement, covered, market))
                except InputError as error:
                    calls.append(Call(party.name, agreement, error=str(error)))
    return calls


def _call(name: str, agreement: Agreement, trades: Sequence[Trade], market: Market) -> Call:
    """A call on some of the trades would be a wrong one, so one that fails stops it."""
    code, valuation, value = str(agreement.collateral), value_trades(trades, market), 0.0
    rule = look_up(market.context.conventions.currencies, code, "currency", "collateral")
    for row, trade in enumerate(trades):
        if error := valuation.book.error(row):
            raise InputError(f"Trade {trade.id} has no value: {error}")
    for currency, rows in valuation.book.currencies.items():
        value += float(valuation.npv[rows].sum()) * market.spot(currency, code)
    due = float(round_half_away(balance_due(agreement, value), rule.decimals))
    held = float(after_call(agreement, agreement.held, due))
    residual = max(value - held - agreement.initial_margin, 0.0)
    notes = tuple(dict.fromkeys(note for each in valuation.book.notes for note in each))
    return Call(name, agreement, value, due, held - agreement.held, residual, "", notes)
