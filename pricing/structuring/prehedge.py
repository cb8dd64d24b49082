"""Hedging a bond before it is issued: a firm level for each coupon, or a part each day."""

from dataclasses import dataclass

import numpy as np

from models.bonds import PreHedge
from models.swaps import Swap
from pricing.curves.market import Market
from pricing.linear.legs import PERCENT
from pricing.linear.swaps import swap_rolling
from pricing.structuring.asset_swaps import Fair, fair_swaps, matching_swap
from pricing.structuring.bonds import bond_flows


@dataclass(frozen=True)
class GridRow:
    fair: Fair
    # At the fair level plus the reserves, and what those are worth in the bond's currency.
    swap: Swap
    reserve: float


@dataclass(frozen=True)
class Stage:
    # Zero once it is dealt.
    day: int
    share: float
    # At the level dealt, or else today's fair one.
    swap: Swap
    # To the issuer, in the bond's currency.
    value: float


@dataclass(frozen=True)
class HedgePlan:
    hedge: PreHedge
    start: int
    end: int
    # The whole issue at the expected coupon.
    fair: Fair
    grid: list[GridRow]
    stages: list[Stage]

    @property
    def expected(self) -> Swap:
        """The grid's swap at the expected coupon."""
        return min((row.swap for row in self.grid), key=lambda s: abs(s.rate - self.hedge.coupon))

    @property
    def average(self) -> float:
        """The level that the stages come to if the market stays."""
        levels = [stage.swap.other_rate for stage in self.stages]
        return float(np.average(levels, weights=self.hedge.stages))

    @property
    def open_pv01(self) -> float:
        """What 1 bp more on the part not yet dealt costs the issuer."""
        return self.fair.pv01 * (1 - sum(self.hedge.stages[: len(self.hedge.dealt)]) * PERCENT)


def plan_hedge(hedge: PreHedge, market: Market) -> HedgePlan:
    """The desk pays the issuer its coupons, and receives the level."""
    flows = bond_flows(hedge, market, new=True)
    swap = matching_swap(flows, market, "pay")
    moves = np.arange(-hedge.each_side, hedge.each_side + 1) * hedge.step * PERCENT
    coupons = [coupon for coupon in np.round(hedge.coupon + moves, 10).tolist() if coupon >= 0]
    fair, *others = fair_swaps([swap, *(swap.but(rate=coupon) for coupon in coupons)], market)
    reserve = hedge.spread_reserve + hedge.basis_reserve
    grid = [GridRow(each, each.plus(reserve), reserve * each.pv01) for each in others]

    calendar, today = swap_rolling(market.context, swap).calendar, market.context.today
    stages = []
    for place, share in enumerate(hedge.stages):
        day = max(calendar.after(flows.settles, place - len(hedge.stages)), today)
        level = fair.level
        if place < len(hedge.dealt):
            day, level = 0, hedge.dealt[place]
        value = (fair.level - level) / fair.basis_point * fair.pv01 * share * PERCENT
        part = fair.swap.scaled(share * PERCENT).but(other_rate=level)
        stages.append(Stage(day, share, part, value))
    return HedgePlan(hedge, flows.settles, int(flows.end[-1]), fair, grid, stages)
