"""An index against its members: the same contract on each name's own curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.cds import Cds
from models.errors import InputError
from pricing.arrays import Floats
from pricing.curves.market import Market
from pricing.linear.legs import PERCENT
from pricing.valuation import value_trades

MAX_MEMBERS = 250


@dataclass(frozen=True)
class Intrinsic:
    """One entry a member, then one for their equally weighted sum, then one for the index."""

    members: Sequence[str]
    index: str
    # In % of the notional, and in bp.
    points: Floats
    spreads: Floats
    notes: tuple[str, ...]


def intrinsic(market: Market, index: Cds, members: Sequence[str]) -> Intrinsic:
    if not 0 < len(members) <= MAX_MEMBERS:
        raise InputError(f"give from 1 to {MAX_MEMBERS} names", "members")
    bought = index.but(side="buy", upfront=0)
    trades = [*(bought.but(instrument=name) for name in members), bought]
    valuation = value_trades(trades, market)
    if error := next(filter(None, valuation.book.facts.error), None):
        raise error
    # The sum's spread weighs each name by its risky annuity, so the wide ones count for less.
    upfront, npv, slope = (
        np.insert(each, -1, each[:-1].mean())
        for each in (valuation.figures["upfront"], valuation.npv, valuation.slope)
    )
    notes = dict.fromkeys(note for its in valuation.book.notes for note in its)
    names = [trade.instrument for trade in trades[:-1]]
    points = upfront / index.notional / PERCENT
    return Intrinsic(names, index.instrument, points, index.rate - npv / slope, tuple(notes))
