"""An option's price in each of the ways that it is quoted: money, % of notional and running bp."""

from dataclasses import dataclass

import numpy as np

from models.premium import PremiumTrade
from models.swaptions import FxOption
from pricing.curves.market import Market
from pricing.dates.days import day_number
from pricing.linear.legs import PERCENT
from pricing.valuation import Valuation, once, value_trades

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


@once
def premium_quote(valuation: Valuation) -> PremiumQuote:
    """Of a valuation's one trade."""
    trade = valuation.book.trades[0]
    assert isinstance(trade, PremiumTrade)
    return quote_of(trade, valuation.market, float(valuation.npv[0]))


def quote_of(trade: PremiumTrade, market: Market, npv: float | None = None) -> PremiumQuote:
    """Unless its value is given, the trade is valued beside the trials, in one compilation."""
    day = trade.premium_date
    due = day if day and day_number(day) > market.context.today else None
    bare = trade.model_copy(update={"premium": 0.0, "running_premium": 0.0, "premium_date": due})
    trials = {"premium": trade.notional}, {"running_premium": _TRIAL_BP}
    trades = [bare, *(bare.model_copy(update=trial) for trial in trials)]
    found = trade.sign * value_trades([*trades, trade] if npv is None else trades, market).npv
    options, upfront, running = found[:3].tolist()
    size = trade.notional
    if isinstance(trade, FxOption) and not np.isnan(options):
        pair = market.context.conventions.pair(trade.instrument)
        size *= market.spot(pair.first, pair.second)
    return PremiumQuote(
        notional=size,
        options=options,
        agreed=options - (float(found[3]) if npv is None else trade.sign * npv),
        discount=_unless_nothing((options - upfront) / trade.notional),
        annuity=_unless_nothing((options - running) / trade.notional) * trade.notional / _TRIAL_BP,
    )


def _unless_nothing(share: float) -> float:
    return share if share > 1e-12 else np.nan
