"""What collateral costs: a trade under each agreement, and interest on variation margin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.conventions import QUOTED_COLLATERAL
from models.trades import NO_COLLATERAL, Trade
from pricing.arrays import Floats
from pricing.curves.market import Market
from pricing.curves.recipes import quoted_basis
from pricing.curves.views import collaterals
from pricing.linear.forwards import value_days
from pricing.linear.legs import PERCENT
from pricing.valuation import Valuation, value_trades


@dataclass(frozen=True)
class CollateralValues:
    """One trade under several agreements, its own first."""

    valuation: Valuation

    @property
    def agreements(self) -> list[tuple[str, float]]:
        return [(trade.collateral, trade.collateral_share) for trade in self.valuation.book.trades]

    @property
    def cost(self) -> Floats:
        """What each curve would misstate the trade's value by."""
        return self.valuation.npv - self.valuation.npv[0]


def under_each_collateral(
    trade: Trade, market: Market, choices: Sequence[str] | None = None
) -> CollateralValues:
    if choices is None:
        choices = collaterals(market)
        if len(cash := [choice for choice in choices if choice != NO_COLLATERAL]) > 1:
            choices = [*choices, "|".join(cash)]
    others = [trade.but(collateral=choice, collateral_share=100) for choice in choices]
    return CollateralValues(
        value_trades([trade, *(each for each in others if each != trade)], market)
    )


def margin_rate(market: Market, currency: str = "CLP") -> float:
    """The rate in % that the forward points make equal to the one on dollar collateral. It is
    what a clearing house pays on variation margin settled in `currency`."""
    context = market.context
    if currency == QUOTED_COLLATERAL:
        days = np.array([context.today, context.today + 1])
    else:
        pair = context.conventions.pair_of(QUOTED_COLLATERAL, currency)
        (end,) = value_days(context, pair, [None], [context.settings.margin_tenor])
        days = np.array([min(context.spot_day(pair), end - 1), end])
    start, end = market.log_discount(quoted_basis(context, currency), days)
    return float(np.expm1(start - end) * 360 / (days[1] - days[0]) / PERCENT)


def price_alignment(npv: ArrayLike, rate: float, days: int) -> Floats:
    """The interest owed on margin: whoever holds a positive value pays it."""
    return -np.asarray(npv, dtype=float) * rate * PERCENT * days / 360


def days_to_next_margin(market: Market, currency: str = "CLP") -> int:
    context = market.context
    calendar = context.calendar(context.conventions.currencies[currency].calendar)
    return calendar.after(context.today, 1) - context.today
