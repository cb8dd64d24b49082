"""Laying out one counterparty's simulation, for several views of its trades on the same paths."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from models.base import look_up
from models.counterparties import AddOn, Agreement, Assumptions, Counterparty
from models.errors import InputError
from models.trades import NO_COLLATERAL, Trade
from models.words import in_words
from pricing.arrays import Floats, Ints, Mask
from pricing.counterparty.adjustments import Survival, cost_rates, on_points, survival_of
from pricing.counterparty.claims import Basis, Claims, merged
from pricing.counterparty.diffusion import YEAR, Dynamics, diffusion_on
from pricing.counterparty.margining import agreements_of, covering
from pricing.counterparty.positions import Positions
from pricing.counterparty.revaluation import blocks_of
from pricing.counterparty.simulation import Margined, Netting, Runner, Simulation
from pricing.counterparty.timeline import Points, timeline
from pricing.counterparty.volatilities import History, dynamics_of
from pricing.curves.interpolation import matrix_of
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.days import Days, day_number, to_date
from pricing.linear.legs import PERCENT

_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class Study:
    """All that exposure depends on besides a counterparty and its trades."""

    market: Market
    assumptions: Assumptions
    add_ons: Sequence[AddOn] = ()
    history: History = field(default_factory=dict)
    runner: Runner = map


class View(NamedTuple):
    trades: Mask
    # False sets the agreements' netting, or their collateral, aside.
    netted: bool = True
    margined: bool = True


@dataclass(frozen=True, eq=False)
class Plan:
    simulation: Simulation
    # Those that are measured.
    points: Points
    theirs: Survival | None
    # Adjustments by exposures by intervals, and which of the adjustments can be given.
    rates: Floats
    known: Mask
    left_out: Mask
    # Why there is no CVA.
    problem: str
    notes: list[str]


def plan_of(
    party: Counterparty,
    trades: Sequence[Trade],
    views: Sequence[View],
    home: str,
    last: int,
    study: Study,
    days: Days | None = None,
) -> Plan:
    """Every trade must have a value, and `last` is their last payment. `days` replace the
    timeline's own."""
    market, assumptions, today = study.market, study.assumptions, study.market.context.today
    agreements, under = agreements_of(party), covering(party, trades)
    rows = _rows(agreements, under, views)
    positions = Positions(trades, rows, market, home)
    claims = merged(positions.claims, today)
    used = [agreements[at] for at in np.unique(under[under >= 0])]
    events = [*filter(None, (_break_day(each, today) for each in used))]
    events += [today + each.margin_period for each in used if each.collateral]
    paid = [each for each in claims if each.basis]
    measured = timeline(today, last, paid, events) if days is None else Points(days, days)
    periods = sorted({each.margin_period for each in used if each.collateral} - {0})
    # Margin is called on the flows still to come, so that one paid meanwhile makes no spike.
    lagged = [np.maximum(measured.day - period, today) for period in (0, *periods)]
    points = Points(np.concatenate(lagged), np.tile(measured.cut, len(lagged)))

    codes = [bond.currency for each in claims for bond in each.bonds]
    codes += [each.collateral for each in used if each.collateral]
    for code in set(codes):
        look_up(market.context.conventions.currencies, code, "currency", "collateral")
    currencies = (home, *sorted(set(codes) - {home}))
    years = (measured.day - today) / YEAR
    dynamics = dynamics_of(currencies, float(years[-1]), market, assumptions, study.history)
    diffusion = diffusion_on(dynamics, _days_needed(points, claims))
    basis = Counter((t.collateral, t.collateral_share) for t in trades).most_common(1)[0][0]
    discounts = {
        each: _discount(market, home, each, points.day)
        for each in {basis, *(each.basis for each in paid if each.basis)}
    }

    theirs, ours, problem, notes = _credits(party, study, measured.day)
    rates = cost_rates(years, theirs, ours, assumptions)
    funded = basis[0] == NO_COLLATERAL and market.context.settings.funding_curve is not None
    if funded:
        rates[-1] = 0
        notes.append("There is no FVA: the trades are discounted on the funding curve already")
    elif assumptions.funding_spread is None:
        notes.append("There is no FVA: no funding spread is given")
    known = [theirs, ours, theirs and not funded and assumptions.funding_spread is not None]
    margins = {
        at: _margined(each, market, dynamics, points, len(years), [0, *periods])
        for at, each in enumerate(agreements)
        if each.collateral and each in used
    }
    simulation = Simulation(
        diffusion,
        points,
        tuple(blocks_of(claims, positions.options, positions.size, points, diffusion, discounts)),
        int(rows.max()) + 1,
        tuple(_nettings(agreements, under, rows, views, measured, margins)),
        len(views),
        discounts[basis][: len(years)],
        on_points(rates),
        assumptions.confidence * PERCENT,
        assumptions.seed,
        -(-assumptions.paths // 2),
    )
    loose = set(np.flatnonzero(under < 0).tolist())
    remarks = {**positions.remarks, "Under no agreement, so not netted": loose}
    named = [
        f"{remark}: {names_of([trades[at] for at in sorted(its)])}"
        for remark, its in remarks.items()
        if its
    ]
    named += [
        f"Exposure under {each.name} ends on its break date, {to_date(day)}"
        for each in used
        if (day := _break_day(each, today)) and day < measured.day[-1]
    ]
    chosen, notes = np.array([bool(each) for each in known]), [*named, *dynamics.notes, *notes]
    return Plan(simulation, measured, theirs, rates, chosen, positions.left_out, problem, notes)


def names_of(trades: Sequence[Trade]) -> str:
    names = [
        f"{t.id} ({in_words(t.product)})" if t.id else in_words(t.product)
        for t in trades[:_MOST_NAMED]
    ]
    return ", ".join(names + ["…"] * (len(trades) > _MOST_NAMED))


def _rows(agreements: Sequence[Agreement], under: Ints, views: Sequence[View]) -> Ints:
    """Trades that every view nets together share a row."""
    # The last entry serves the trades under no agreement.
    nets = np.array([each.netting for each in agreements] + [False])[under]
    alone = np.where(nets & all(view.netted for view in views), -1, np.arange(len(under)))
    keys = np.stack([under, alone, *(view.trades for view in views)], axis=1)
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def _break_day(agreement: Agreement, today: int) -> int | None:
    return min((day for day in map(day_number, agreement.break_dates) if day > today), default=None)


def _days_needed(points: Points, claims: Sequence[Claims]) -> Days:
    """The points, and every day before the last on which something fixes."""
    fixings = [bond.frozen[bond.frozen < each.pay] for each in claims for bond in each.bonds]
    days = np.unique(np.concatenate([points.day, *fixings]))
    return days[days <= points.day.max()]


def _discount(market: Market, currency: str, basis: Basis, days: Days) -> Floats:
    return np.exp(market.log_discount(discount_curve(market.context, currency, *basis), days))


def _credits(
    party: Counterparty, study: Study, days: Days
) -> tuple[Survival | None, Survival | None, str, list[str]]:
    """The counterparty's and the desk's; why the first is missing; and what else to say."""
    theirs, ours, problem, notes = None, None, "", list[str]()
    try:
        theirs = survival_of(party, study.market, days)
        notes += theirs.notes
    except InputError as error:
        problem = f"There is no CVA for {party.name or '(no name)'}: {error.reason}"
    try:
        ours = survival_of(study.assumptions.own, study.market, days)
        notes += ours.notes
    except InputError as error:
        notes.append(f"There is no DVA. For the desk's own credit, {error.reason}")
    return theirs, ours, problem, notes


def _margined(
    agreement: Agreement,
    market: Market,
    dynamics: Dynamics,
    points: Points,
    count: int,
    periods: list[int],
) -> Margined:
    code, home, basis = str(agreement.collateral), dynamics.currencies[0], ("USD", 100.0)
    carry = _discount(market, code, basis, points.day) / _discount(market, home, basis, points.day)
    lagged = periods.index(agreement.margin_period) * count + np.arange(count)
    reached = points.cut[:count] - agreement.margin_period >= market.context.today
    forwards = market.spot(code, home) * carry
    return Margined(
        agreement, dynamics.currencies.index(code), forwards, lagged, np.flatnonzero(reached)
    )


def _nettings(
    agreements: Sequence[Agreement],
    under: Ints,
    rows: Ints,
    views: Sequence[View],
    points: Points,
    margins: dict[int, Margined],
) -> Iterator[Netting]:
    for at in np.unique(under).tolist():
        ends = _break_day(agreements[at], int(points.day[0])) if at >= 0 else None
        alive = points.cut < (ends or np.inf)
        for number, view in enumerate(views):
            if not len(held := np.unique(rows[view.trades & (under == at)])):
                continue
            nets = view.netted and at >= 0 and agreements[at].netting
            sets = np.zeros_like(held) if nets else np.arange(len(held))
            members = matrix_of([(np.ones(len(held)), sets, held)], (sets[-1] + 1, rows.max() + 1))
            yield Netting(number, members, alive, margins.get(at) if view.margined else None)
