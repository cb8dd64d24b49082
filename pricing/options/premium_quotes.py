"""An option's price in each of the ways that it is quoted: money, % of notional and running bp."""

from dataclasses import dataclass

import numpy as np

from models.premium import PremiumTrade
from models.swaptions import FxOption
from pricing.dates.days import day_number
from pricing.linear.legs import PERCENT
from pricing.valuation import Valuation, value_trades

# Large enough that a coupon's rounding does not show in one bp of it.
_TRIAL_BP = 1_000.0


@dataclass(frozen=True)
class PremiumQuote:
    """Values are today's, and the buyer's."""

    # In the currency of the value.
    notional: float
    # Of the options alone, and of the premium that is agreed and still to pay.
    options: float
    agreed: float
    # Of one unit paid on the premium's date, and of 1 bp running. NaN if nothing can be paid so.
    discount: float
    annuity: float

    def upfront(self, value: float) -> float:
        return value / self.discount

    def percent(self, value: float) -> float:
        return value / self.notional / PERCENT

    def running(self, value: float) -> float:
        return value / self.annuity


def premium_quote(valuation: Valuation) -> PremiumQuote:
    """Of a valuation's one trade."""
    trade, market = valuation.book.trades[0], valuation.market
    assert isinstance(trade, PremiumTrade)
    day = trade.premium_date
    due = day if day and day_number(day) > market.context.today else None
    bare = trade.model_copy(update={"premium": 0.0, "running_premium": 0.0, "premium_date": due})
    trials = {"premium": trade.notional}, {"running_premium": _TRIAL_BP}
    trades = [bare, *(bare.model_copy(update=trial) for trial in trials)]
    options, once, running = (trade.sign * value_trades(trades, market).npv).tolist()
    size = trade.notional
    if isinstance(trade, FxOption):
        pair = market.context.conventions.pair(trade.instrument)
        size *= market.spot(pair.first, pair.second)
    return PremiumQuote(
        notional=size,
        options=options,
        agreed=options - trade.sign * float(valuation.npv[0]),
        discount=_unless_nothing((options - once) / trade.notional),
        annuity=_unless_nothing((options - running) / trade.notional) * trade.notional / _TRIAL_BP,
    )


def _unless_nothing(share: float) -> float:
    return share if share > 1e-12 else np.nan
