"""The pricers of structured credit. Each trade has a model of its own, so each is dealt alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from models.trades import Trade
from pricing.context import Context
from pricing.credit.baskets import pin_pool_swap, pool_swap_deal
from pricing.credit.linked_swaps import swapped_bond_deal, vanishing_deal
from pricing.credit.notes import note_deal, note_figures, pin_note
from pricing.linear.flows import Deal
from pricing.linear.pinning import pin_swap
from pricing.linear.swaps import spell_out
from pricing.pricer import Pricer

_Dealer = Callable[[Context, Any, bool], Deal]


def _itself(trade: Trade) -> Trade:
    return trade


def _copies(deal_one: _Dealer, context: Context, trades: Sequence[Trade], with_paid: bool) -> Deal:
    """A batch holds one trade, unless a file gives the same one twice."""
    deal, count = deal_one(context, trades[0], with_paid), len(trades)
    flows = [
        replace(each, trade=each.trade + row)
        for row in range(count)
        for each in deal.flows
        if len(each.pay)
    ]
    return replace(
        deal, start=np.tile(deal.start, count), end=np.tile(deal.end, count), flows=flows
    )


_POOL_SWAP = Pricer(_itself, partial(_copies, pool_swap_deal), pin=pin_pool_swap)
_NOTE = Pricer(_itself, partial(_copies, note_deal), pin=pin_note, figures=note_figures)

PRICERS: dict[str, Pricer] = {
    "basket": _POOL_SWAP,
    "tranche": _POOL_SWAP,
    "credit-note": _NOTE,
    "guaranteed-note": _NOTE,
    "vanishing-swap": Pricer(_itself, partial(_copies, vanishing_deal), spell_out, pin_swap),
    "swapped-bond": Pricer(_itself, partial(_copies, swapped_bond_deal), spell_out, pin_swap),
}
