"""From discounted exposure to what it costs: CVA, DVA and FVA, each a positive cost or gain."""

from dataclasses import dataclass, replace

import numpy as np

from models.counterparties import Assumptions, Credit
from models.credits import STANDARD_CREDIT
from models.errors import InputError
from models.percents import fraction_notes
from pricing.arrays import Floats
from pricing.counterparty.diffusion import YEAR
from pricing.credit.curves import spread_curve
from pricing.credit.survival import recovery, survival
from pricing.curves.market import Market
from pricing.dates.days import Days, to_date
from pricing.linear.legs import BASIS_POINT, PERCENT

# The exposures that costs are charged on, in order: what the counterparty would owe at default,
# what the desk would owe, and what the desk funds. Initial margin is held apart, and funds nothing.
OWED, OWING, FUNDED = range(3)
CVA, DVA, FVA = range(3)


@dataclass(frozen=True, eq=False)
class Survival:
    """The chance of lasting to each of some times, and the share that a default loses."""

    years: Floats
    chance: Floats
    loss: float
    notes: tuple[str, ...] = ()

    @classmethod
    def flat(cls, years: Floats, spread: float, recovery: float) -> "Survival":
        """At a hazard rate of the spread, in bp, over the loss."""
        loss = 1 - recovery * PERCENT
        return cls(years, np.exp(-spread * BASIS_POINT / loss * years), loss)

    @property
    def losses(self) -> Floats:
        """What is expected to be lost in each interval, per unit of exposure."""
        return -self.loss * np.diff(self.chance)

    def wider(self, spread: float) -> "Survival":
        chance = self.chance * np.exp(-spread * BASIS_POINT / self.loss * self.years)
        return Survival(self.years, chance, self.loss)


def survival_of(credit: Credit, market: Market, days: Days) -> Survival:
    """A credit that is not given, or whose curve the market lacks or cannot fit, is refused."""
    years = (days - market.context.today) / YEAR
    doubts = fraction_notes("The recovery", credit.recovery)
    if credit.spread is not None:
        stated = STANDARD_CREDIT.recovery if credit.recovery is None else credit.recovery
        return replace(Survival.flat(years, credit.spread, stated), notes=doubts)
    if not credit.curve:
        raise InputError("neither a credit curve nor a spread is given")
    chance, curve = survival(market, credit.curve, days), spread_curve(market.context, credit.curve)
    kept = recovery(market, credit.curve) if credit.recovery is None else credit.recovery * PERCENT
    beyond = f"{credit.curve} is extrapolated beyond its last node, {to_date(curve.days[-1])}"
    notes = doubts + curve.notes + (beyond,) * bool(days[-1] > curve.days[-1])
    return Survival(years, chance, 1 - kept, notes)


def cost_rates(
    years: Floats, theirs: Survival | None, ours: Survival | None, assumptions: Assumptions
) -> Floats:
    """Adjustments by exposures by intervals: the cost of one unit of discounted exposure.
    It is zero where the credit or the spread that it needs is not given."""
    rates, alive = np.zeros((3, 3, len(years) - 1)), np.ones(len(years))
    for party, place in ((theirs, (CVA, OWED)), (ours, (DVA, OWING))):
        if party:
            rates[place] = party.losses
            alive = alive * party.chance
    spread = (assumptions.funding_spread or 0) * BASIS_POINT
    rates[FVA, FUNDED] = spread * np.diff(years) * averaged(alive)
    if assumptions.benefit == "funding":
        rates[FVA, OWING] = -rates[FVA, FUNDED]
    return rates


def averaged(profile: Floats) -> Floats:
    """Over each interval of the last axis."""
    return (profile[..., 1:] + profile[..., :-1]) / 2


def on_points(rates: Floats) -> Floats:
    """The weights on a profile that give the sum of `rates` times its averages."""
    edge = np.zeros((*rates.shape[:-1], 1))
    return averaged(np.concatenate([edge, rates, edge], axis=-1))
