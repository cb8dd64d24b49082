"""Spreads that a trade states for its names, as flat hazard rates under the ISDA standard model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.credits import CreditRule
from pricing.arrays import Floats, sum_by
from pricing.context import Context
from pricing.credit.isda import Legs, node_days
from pricing.credit.schedule import PREMIUM_BASIS, credit_calendar, premium_schedule
from pricing.curves.recipes import discount_curve
from pricing.terms import Terms

_NEWTON_STEPS = 50
_TOLERANCE = 1e-14


@dataclass(frozen=True, eq=False)
class StatedSpreads:
    """Each is the par spread of a standard contract to one maturity. Both are fractions."""

    spreads: Floats
    losses: Floats
    legs: Legs
    today: int
    # The discount factors that the rates depend on.
    inputs: Terms

    @classmethod
    def of(
        cls, context: Context, rule: CreditRule, spreads: Floats, losses: Floats, maturity: int
    ) -> Self:
        today, count, calendar = context.today, len(spreads), credit_calendar(context, rule)
        discount = discount_curve(context, rule.currency)
        starts, ends = np.full(count, today + 1), np.full(count, max(maturity, today + 2))
        legs = Legs.of(
            premium_schedule(calendar, starts, ends),
            count,
            today,
            calendar.after(today, rule.settlement_lag),
            node_days(context, discount),
        )
        inputs = Terms.ones(len(legs.days)).times(discount, legs.days)
        return cls(spreads, losses, legs, today, inputs)

    def hazards(self, factors: Floats) -> Floats:
        """Daily rates; NaN where none gives the spread."""
        hazards = self.spreads / self.losses / PREMIUM_BASIS
        for _ in range(_NEWTON_STEPS):
            gaps, slopes, _readings = self._gaps(factors, hazards)
            if np.abs(gaps).max() < _TOLERANCE:
                break
            hazards = hazards - gaps / slopes
        return np.where(np.abs(gaps) < _TOLERANCE, hazards, np.nan)

    def slopes(self, factors: Floats, hazards: Floats) -> Floats:
        """Of each rate, by each discount factor."""
        legs, (_, by_hazard, by_reading) = self.legs, self._gaps(factors, hazards)
        cells = legs.owner * len(factors) + legs.discounted
        found = sum_by(cells, by_reading, len(legs) * len(factors)).reshape(len(legs), -1) / factors
        found[:, legs.settlement] += self.spreads * legs.accrued
        return -found / by_hazard[:, None]

    def _gaps(self, factors: Floats, hazards: Floats) -> tuple[Floats, Floats, Floats]:
        """Each contract's value, its slope by hazard rate, and that by each reading's discount."""
        legs, weights = self.legs, np.array([self.losses, -self.spreads])
        gone, by_reading = legs.days[legs.survived] - self.today, weights[:, legs.owner]
        at = legs.at(np.log(factors)[legs.discounted], -hazards[legs.owner] * gone)
        rebates = self.spreads * legs.accrued * factors[legs.settlement]
        return (
            (weights * at.values).sum(axis=0) + rebates,
            sum_by(legs.owner, -(by_reading * at.by_survival).sum(axis=0) * gone, len(legs)),
            (by_reading * at.by_discount).sum(axis=0),
        )
