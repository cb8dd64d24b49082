"""A counterparty's exposure and its cost, and what a change of its trades does to both."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import look_up
from models.counterparties import Counterparty
from models.errors import InputError
from models.trades import Trade
from pricing.arrays import Floats, Mask, sum_by
from pricing.counterparty.add_ons import AddOns, add_ons_of
from pricing.counterparty.adjustments import CVA, DVA, FVA, OWED, OWING, averaged
from pricing.counterparty.diffusion import YEAR, Dynamics
from pricing.counterparty.planning import Plan, Study, View, names_of, plan_of
from pricing.counterparty.simulation import Tally
from pricing.dates.days import Days
from pricing.risk.ladder import reporting_currency, risk_of
from pricing.risk.measures import annuity_pv01
from pricing.valuation import Valuation, value_trades

# Exposure with no netting needs every trade on every path, so it is given only up to this many.
MOST_GROSS = 300


@dataclass(frozen=True, eq=False)
class Profile:
    """One view of the trades, at each point of a plan. Amounts are in the home currency."""

    plan: Plan
    tally: Tally
    view: int
    # Whether a price gives the client the DVA.
    with_dva: bool

    @property
    def expected(self) -> Floats:
        return self.tally.exposures[self.view, OWED] / self.tally.pairs

    @property
    def negative(self) -> Floats:
        """What the desk is expected to owe."""
        return self.tally.exposures[self.view, OWING] / self.tally.pairs

    @property
    def potential(self) -> Floats:
        return self.tally.quantiles[self.view] / self.tally.pairs

    @property
    def discounted(self) -> Floats:
        """Each kind of exposure, discounted along its path."""
        return self.tally.discounted[self.view] / self.tally.pairs

    @property
    def peak(self) -> float:
        return float(self.potential.max())

    @property
    def peak_day(self) -> int:
        return int(self.plan.points.day[self.potential.argmax()])

    @property
    def average(self) -> float:
        """Of the expected exposure, over the trades' life."""
        spans = np.diff(self.plan.points.day)
        return float(averaged(self.expected) @ spans / max(spans.sum(), 1))

    @cached_property
    def yearly(self) -> Floats:
        """CVA, DVA and FVA by year. NaN for one that cannot be given."""
        days = self.plan.points.day
        year = (np.maximum(days[1:] - days[0], 1) - 1) // YEAR
        costs = np.einsum("aei,ei->ai", self.plan.rates, averaged(self.discounted))
        found = np.array([sum_by(year, each, int(year.max(initial=0)) + 1) for each in costs])
        return np.where(self.plan.known[:, None], found, np.nan)

    @property
    def adjustments(self) -> Floats:
        return self.yearly.sum(axis=1)

    @property
    def signs(self) -> Floats:
        """What each adjustment counts for in the charge."""
        signs = np.zeros(3)
        signs[[CVA, DVA, FVA]] = 1, -float(self.with_dva), 1
        return signs * self.plan.known

    @property
    def charge(self) -> float:
        """CVA and FVA, less any DVA. With no CVA there is none."""
        whole = float(np.nan_to_num(self.adjustments) @ self.signs)
        return whole if self.plan.known[CVA] else np.nan

    @property
    def credit01(self) -> float:
        """The change in CVA if the counterparty's spread were 1 bp wider."""
        if (theirs := self.plan.theirs) is None:
            return np.nan
        return float((theirs.wider(1).losses - theirs.losses) @ averaged(self.discounted[OWED]))

    def errors(self, less: "Profile | None" = None) -> Floats:
        """The standard errors of CVA, DVA, FVA and the charge; or of their excess over `less`."""
        views = np.zeros(self.plan.simulation.views)
        views[self.view] = 1
        if less:
            views[less.view] -= 1
        found = [self.tally.error(np.kron(views, each)) for each in (*np.eye(3), self.signs)]
        return np.where([*self.plan.known, self.plan.known[CVA]], found, np.nan)


@dataclass(frozen=True, eq=False)
class Run:
    """Views of one counterparty's trades, on the same paths."""

    party: Counterparty
    currency: str
    # Of the trades that have a value.
    valuation: Valuation
    add_ons: AddOns
    views: list[View]
    profiles: list[Profile]
    notes: list[str]

    @property
    def plan(self) -> Plan:
        return self.profiles[0].plan

    @property
    def dynamics(self) -> Dynamics:
        return self.plan.simulation.diffusion.dynamics

    @property
    def paths(self) -> int:
        return 2 * self.plan.simulation.pairs

    def line_used(self, amount: float) -> float:
        """In %; NaN with no line."""
        return 100 * amount / (self.party.line or np.nan)

    def add_on_usage(self, view: int) -> float:
        return float(self.add_ons.usage[self.views[view].trades].sum())


@dataclass(frozen=True, eq=False)
class Exposure:
    run: Run
    # Under the agreements; with their collateral set aside; and with their netting too.
    agreed: Profile
    unmargined: Profile
    gross: Profile | None

    @cached_property
    def pv01(self) -> float:
        """What 1 bp a year on every swap is worth; NaN if there is none."""
        rates = annuity_pv01(risk_of(self.run.valuation, self.run.currency))
        linear = [trade.product in ("swap", "fra") for trade in self.run.valuation.book.trades]
        return float(np.abs(rates[linear]).sum()) or np.nan


def exposure_of(
    party: Counterparty,
    trades: Sequence[Trade],
    study: Study,
    gross: bool = True,
    days: Days | None = None,
) -> Exposure:
    """`days`, from today on, replace the simulation's own."""
    everything = np.ones(len(trades), dtype=bool)
    views = [View(everything)]
    if margined := any(each.collateral for each in party.agreements):
        views.append(View(everything, margined=False))
    if with_gross := gross and len(trades) <= MOST_GROSS:
        views.append(View(everything, netted=False, margined=False))
    run = _run(party, trades, views, study, days)
    if run.plan.left_out.all():
        raise InputError(f"No trade can be simulated: {names_of(run.valuation.book.trades)}")
    if gross and not with_gross:
        run.notes.append(f"Exposure with no netting is given for up to {MOST_GROSS} trades")
    profiles = run.profiles
    return Exposure(run, profiles[0], profiles[margined], profiles[-1] if with_gross else None)


def alternatives(
    party: Counterparty, kept: Sequence[Trade], choices: Sequence[Sequence[Trade]], study: Study
) -> Run:
    """One profile for each of `choices`: of its trades, on top of those that are `kept`."""
    offered = [trade for choice in choices for trade in choice]
    owner = np.repeat(np.arange(-1, len(choices)), [len(kept), *map(len, choices)])
    book = value_trades(offered, study.market).book
    if book.failed.any():
        raise book.facts.error[book.failed][0]
    views = [View(np.isin(owner, (-1, at))) for at in range(len(choices))]
    run = _run(party, [*kept, *offered], views, study)
    if run.plan.left_out[-len(offered) :].any():
        raise InputError(f"No trade can be simulated: {names_of(offered[:1])}")
    return run


def _run(
    party: Counterparty,
    trades: Sequence[Trade],
    views: Sequence[View],
    study: Study,
    days: Days | None = None,
) -> Run:
    market, valuation = study.market, value_trades(trades, study.market)
    good: Mask = ~valuation.book.failed
    failed = [trade for trade, ok in zip(trades, good, strict=True) if not ok]
    if not good.any():
        raise InputError(f"No trade has a value: {valuation.book.error(0)}")
    if failed:
        valuation = value_trades([t for t, ok in zip(trades, good, strict=True) if ok], market)
    book, home = valuation.book, party.currency or reporting_currency(valuation)
    look_up(market.context.conventions.currencies, home, "currency", "currency")
    views = [view._replace(trades=view.trades[good]) for view in views]
    last = int(book.facts.last_payment.max())
    plan = plan_of(party, book.trades, views, home, last, study, days)
    tally, with_dva = plan.simulation.run(study.runner), study.assumptions.benefit == "dva"
    if not np.isfinite(tally.discounted).all():
        raise InputError("The paths overflow. Lower the volatilities, or give a mean reversion")
    notes = [f"Left out, as they have no value: {names_of(failed)}"] * bool(failed) + plan.notes
    notes += dict.fromkeys(note for each in book.notes for note in each)
    profiles = [Profile(plan, tally, at, with_dva) for at in range(len(views))]
    add_ons = add_ons_of(valuation, study.add_ons, home)
    return Run(party, home, valuation, add_ons, views, profiles, notes)
