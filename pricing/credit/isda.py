"""The two legs of the ISDA standard model, for many contracts at once.

Between the nodes of the two curves the forward and hazard rates are constant, so each piece of
a period integrates exactly. A survival probability is that of the end of its day."""

from dataclasses import dataclass
from math import factorial
from typing import NamedTuple, Self

import numpy as np

from pricing.arrays import Floats, Ints, ragged, sum_by, take
from pricing.context import Context
from pricing.credit.schedule import PREMIUM_BASIS, Premiums
from pricing.curves.recipes import Curve, names_in
from pricing.dates.days import Days

# The standard model credits a default with half a day more of premium.
_HALF_DAY = 0.5
_SERIES_BELOW = 0.1
_SERIES = [(-1) ** n / (factorial(n) * (n + 3)) for n in reversed(range(9))]


def node_days(context: Context, curve: Curve) -> Days:
    """Where a discount curve's forward rate changes."""
    names = (name for source, _ in curve.weights for name in names_in(source))
    return np.array(
        sorted({day for name in names for day in context.node_days.get(name, ())}), np.int64
    )


def _moments(x: Floats) -> tuple[Floats, Floats, Floats]:
    """The integrals of exp(−x u) times 1, u and u² over the unit interval."""
    decay, third = np.exp(-x), x * _SERIES[0]
    for coefficient in _SERIES[1:-1]:
        third += coefficient
        third *= x
    third += _SERIES[-1]
    second = (x * third + decay) / 2
    first = x * second + decay
    # The recursion is stable downward near zero, and upward elsewhere.
    if (far := np.abs(x) > _SERIES_BELOW).any():
        x, decay = x[far], decay[far]
        first[far] = -np.expm1(-x) / x
        second[far] = (first[far] - decay) / x
        third[far] = (2 * second[far] - decay) / x
    return first, second, third


class LegValues(NamedTuple):
    """Two rows: the protection per unit of loss, and the premium per unit of rate, with the
    running period whole. `values` has a column a contract; the derivatives, one a reading."""

    values: Floats
    by_discount: Floats
    by_survival: Floats


@dataclass(frozen=True, eq=False)
class Legs:
    """What is left of some contracts. A reading is one discount factor with one survival
    probability: there is one where each piece opens, one where it closes, and one a coupon."""

    days: Days
    # For each reading: its contract, and its two places in `days`.
    owner: Ints
    discounted: Ints
    survived: Ints
    # For each leg and piece: what a default pays as the piece opens, and how much that grows.
    opening: Floats
    growth: Floats
    coupons: Floats
    # For each contract, the year fraction accrued at step-in; and the place of its settlement.
    accrued: Floats
    settlement: int

    @classmethod
    def of(
        cls,
        premiums: Premiums,
        count: int,
        today: int,
        settlement: int,
        knots: Days,
        accrued_on_default: bool = True,
    ) -> Self:
        live = take(premiums, premiums.until > today + 1)
        seen, maturity = np.maximum(live.pay - 1, today), live.until - 1
        # The last coupon is earned on the eve of its payment, a day or two from the maturity.
        ends = np.flatnonzero(live.last)
        period = np.concatenate([np.arange(len(seen)), ends])
        earlier, later = np.minimum(seen, maturity), np.maximum(seen, maturity)
        span, opens, closes = _cut(
            np.concatenate([np.maximum(live.start - 1, today), earlier[ends]]),
            np.concatenate([earlier, later[ends]]),
            knots,
        )
        period = period[span]
        covered = live.share[period] * (closes <= maturity[period])
        earning = live.share[period] * (closes <= seen[period]) * accrued_on_default / PREMIUM_BASIS
        elapsed = opens - (live.start[period] - 1) + _HALF_DAY
        days, place = np.unique(
            np.concatenate([opens, closes, live.pay, opens, closes, seen, [settlement]]),
            return_inverse=True,
        )
        discounted, survived = np.split(place[:-1], 2)
        return cls(
            days=days,
            owner=np.concatenate([live.owner[period], live.owner[period], live.owner]),
            discounted=discounted,
            survived=survived,
            opening=np.array([covered, earning * elapsed]),
            growth=np.array([0 * covered, earning * (closes - opens)]),
            coupons=live.share * live.fraction,
            accrued=sum_by(live.owner, live.share * live.accrued(today + 1), count),
            settlement=int(place[-1]),
        )

    def __len__(self) -> int:
        return len(self.accrued)

    def at(self, log_discount: Floats, log_survival: Floats) -> LegValues:
        """From the logarithms at each reading. Scenarios may come before them, on another axis."""
        pieces = self.opening.shape[1]
        opens, closes, paid = (
            np.s_[..., :pieces],
            np.s_[..., pieces : 2 * pieces],
            np.s_[..., 2 * pieces :],
        )
        risky = log_discount + log_survival
        hazard, weight = log_survival[opens] - log_survival[closes], np.exp(risky[opens])
        first, second, third = _moments(risky[opens] - risky[closes])
        opening, growth = (
            each[:, None] if risky.ndim > 1 else each for each in (self.opening, self.growth)
        )
        by_hazard = weight * (opening * first + growth * second)
        late = hazard * weight * (opening * second + growth * third)
        by_discount = np.zeros((2, *risky.shape))
        by_discount[opens], by_discount[closes] = hazard * by_hazard - late, late
        by_discount[1][paid] = self.coupons * np.exp(risky[paid])
        by_survival = by_discount.copy()
        by_survival[opens] += by_hazard
        by_survival[closes] -= by_hazard
        # A leg scales with the discount factors, so it is the sum of its derivatives by them.
        return LegValues(self.by_contract(by_discount), by_discount, by_survival)

    def by_contract(self, readings: Floats) -> Floats:
        """Sums along the last axis."""
        sums = [sum_by(self.owner, row, len(self)) for row in readings.reshape(-1, len(self.owner))]
        return np.array(sums).reshape(*readings.shape[:-1], len(self))


def _cut(opens: Days, closes: Days, knots: Days) -> tuple[Ints, Days, Days]:
    """Spans in pieces that no knot divides: the span of each, and its two ends."""
    first = np.searchsorted(knots, opens, "right")
    counts = np.where(closes > opens, np.searchsorted(knots, closes) - first + 1, 0)
    span, place = ragged(counts)
    edges, at = np.concatenate([[0], knots, [closes.max(initial=0)]]), first[span] + place
    return span, np.maximum(edges[at], opens[span]), np.minimum(edges[at + 1], closes[span])
