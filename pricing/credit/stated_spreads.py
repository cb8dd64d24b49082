"""Spreads that a trade states for its names, as flat hazard rates under the ISDA standard model."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from models import cds, structured_credit
from models.credits import CreditRule
from models.trades import Trade
from pricing.arrays import Floats, sum_by
from pricing.context import Context
from pricing.credit.isda import Legs, node_days
from pricing.credit.leg_models import OnSpread
from pricing.credit.schedule import credit_calendar, premium_schedule
from pricing.curves.recipes import discount_curve
from pricing.terms import Terms

CREDIT_PRODUCTS = {*cds.PRODUCTS, *structured_credit.PRODUCTS}
_MOST_NAMED = 5


class StatedSpreads(OnSpread):
    """Standard contracts to one maturity, of which a pool wants only the hazard rates."""

    @classmethod
    def of(
        cls, context: Context, rule: CreditRule, spreads: Floats, losses: Floats, maturity: int
    ) -> Self:
        today, count, calendar = context.today, len(spreads), credit_calendar(context, rule)
        discount = discount_curve(context, rule.currency)
        starts, ends = np.full(count, today + 1), np.full(count, max(maturity, today + 7))
        legs = Legs.of(
            premium_schedule(calendar, starts, ends),
            count,
            today,
            calendar.after(today, rule.settlement_lag),
            node_days(context, discount),
        )
        return cls(legs, discount, [Terms(np.arange(count), losses)], spreads, today)

    def hazards(self, inputs: Floats) -> Floats:
        """Daily rates; NaN where none gives the spread."""
        logs, days = self.legs.by_contract(np.array([self.log_survival(inputs), self._elapsed]))
        return np.asarray(-logs / days)

    def hazard_slopes(self, inputs: Floats) -> Floats:
        """By each discount factor. The losses are stated, and never move."""
        layout, legs = self.legs, self._at(inputs)
        signs = np.array([inputs[self._losses], -self.spreads])
        by_reading = (signs[:, layout.owner] * legs.by_discount).sum(axis=0)
        cells = layout.owner * self.size + layout.discounted
        found = sum_by(cells, by_reading, len(layout) * self.size).reshape(len(layout), -1) / inputs
        found[:, layout.settlement] += self.spreads * layout.accrued
        return np.asarray(-found / (signs * self._by_hazard(legs)).sum(axis=0)[:, None])


def unmoved_spreads(trades: Iterable[Trade]) -> list[str]:
    """The note that scenarios, VaR and P&L need if any of their trades states its spread."""
    credits = (trade for trade in trades if trade.product in CREDIT_PRODUCTS)
    names = [trade.id or trade.product for trade in credits if _states_spread(trade)]
    shown = ", ".join(names[:_MOST_NAMED] + ["…"] * (len(names) > _MOST_NAMED))
    return [f"On a stated spread, which does not move with the credit quotes: {shown}"] * bool(
        names
    )


def _states_spread(trade: Trade) -> bool:
    return getattr(trade, "spread", None) is not None or bool(getattr(trade, "spreads", None))
