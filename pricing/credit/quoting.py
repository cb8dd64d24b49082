"""A CDS as its market quotes it: clean, for the buyer, and as if it were dealt today."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from models.cds import Cds
from pricing.arrays import Floats
from pricing.context import Context
from pricing.credit.cds import Slices, cds_shape
from pricing.credit.contracts import Contracts
from pricing.credit.schedule import QUARTERLY
from pricing.dates.days import to_date

if TYPE_CHECKING:
    from pricing.valuation import Valuation


def dealt_today(context: Context, trades: Sequence[Cds]) -> dict[int, Cds]:
    """By place, what is left of like trades, bought today for no upfront. The accrued premium is
    then rebated, so that its value is the clean one. Those that have ended are left out."""
    contracts = Contracts(context, trades)
    standing = Slices.of(trades).standing(context.today, len(trades))
    afresh = {"side": "buy", "trade_date": to_date(context.today), "upfront": 0.0}
    afresh |= {"upfront_date": None, "factor": 100.0, "event": None, "defaults": ()}
    return {
        row: trades[row].model_copy(
            update={
                **afresh,
                "notional": abs(float(standing[row])),
                "start": to_date(contracts.start[row]),
                "end": to_date(contracts.maturity[row]),
                "frequency": trades[row].frequency or QUARTERLY,
            }
        )
        for row in np.flatnonzero((standing != 0) & (contracts.maturity > context.today)).tolist()
    }


def cds_figures(valuation: "Valuation", trades: Sequence[Cds]) -> dict[str, Floats]:
    """The clean upfront at cash settlement, the premium accrued at step-in, and the par spread.
    While a trade's own upfront is unpaid, its value is clean already and gives the usual par."""
    market, context = valuation.market, valuation.market.context
    shapes: dict[Hashable, list[int]] = defaultdict(list)
    for row, trade in enumerate(trades):
        shapes[cds_shape(trade)].append(row)
    upfront, accrued, par = np.full((3, len(trades)), np.nan)
    for its in shapes.values():
        like = [trades[row] for row in its]
        if not (fresh := dealt_today(context, like)):
            continue
        rows, contracts = np.array(its)[list(fresh)], Contracts(context, list(fresh.values()))
        clean = valuation.beside(contracts.trades)
        settles = market.log_discount(contracts.discount, contracts.upfront_days[:1])
        upfront[rows] = clean.npv / np.exp(settles)
        accrued[rows] = contracts.rebates * [t.notional * t.rate for t in contracts.trades]
        unpaid = Contracts(context, like).upfront_days > context.today
        unpaid = (unpaid & [trade.upfront is not None for trade in like])[list(fresh)]
        spreads = [trade.rate for trade in contracts.trades] - clean.npv / clean.slope
        par[rows] = np.where(unpaid, np.nan, spreads)
    return {"upfront": upfront, "accrued": accrued, "par": par}
