"""The leveraged super senior note, by simulation of defaults and spreads month by month.

Defaults follow the Gaussian copula on a hazard rate that a lognormal factor scales. A triggered
note is closed at the tranche's value given the spread then and what the defaults so far say of
the common factor, so the unwind is neither dear nor cheap: only the floor at zero has a value."""

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri

from models.errors import InputError
from models.leveraged_notes import SuperSenior
from models.tenors import parse_tenor
from pricing.arrays import Floats, Ints, Mask
from pricing.credit.baskets import cover_of
from pricing.credit.note_analysis import YEAR
from pricing.credit.pool_analysis import inputs_of
from pricing.credit.pools import tranche_loss
from pricing.credit.sampling import Estimate, batches, days_back, estimate
from pricing.credit.schedule import PREMIUM_BASIS
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.days import Days
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.risk.scenarios import Progress, no_progress
from pricing.structuring.solving import priced, solve

LOSS_QUANTILES = (0.9, 0.99, 0.999)
_MONTH = parse_tenor("1M")
_TABLE_POINTS = 1_001
# Of the common factor, in standard deviations.
_REACH = 6
# Paths by nodes by months, in the closing out of triggered notes.
_MEMORY = 1 << 20


class TriggerYear(NamedTuple):
    """Shares are of the investor's capital, as means over the paths that trigger in the year."""

    trigger: float
    defaults: int
    chance: Estimate
    unwind: float
    # What restores the note's value to its capital, and the leverage that this leaves.
    top_up: float
    leverage: float


@dataclass(frozen=True)
class SuperSeniorRun:
    """Values are per unit of capital."""

    # The tranche's spread in bp; and a year's income, with the collateral's at its swap rate.
    rate: float
    coupon: float
    # Leverage times the tranche's value, which ignores the trigger.
    first_estimate: float
    value: Estimate
    triggered: Estimate
    unwind: Estimate
    # What the bank loses where the tranche is worth less than the capital covers.
    gap: Estimate
    years: list[TriggerYear]
    days: Days
    triggers: Floats
    # The pool's loss at each of `LOSS_QUANTILES`, by day.
    losses: Floats
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Terms:
    """One entry a month, but for `factor` and `weights`, and `tranche`, which is by defaults."""

    years: Floats
    hazard: Floats
    discount: Floats
    # The value today of each month's premium on the whole tranche.
    premium: Floats
    # The defaults that pass the trigger.
    limit: Ints
    correlation: float
    factor: Floats
    weights: Floats
    # The tranche's expected loss, by the defaults so far and the chance of each other name's.
    tranche: Floats

    def log_survival(self, hazard: Floats, factor: Floats) -> Floats:
        barrier = ndtri(np.clip(-np.expm1(-hazard), 1e-300, 1 - 1e-16))
        return log_ndtr((sqrt(self.correlation) * factor - barrier) / sqrt(1 - self.correlation))


def simulate_super_senior(
    note: SuperSenior, market: Market, progress: Progress = no_progress
) -> SuperSeniorRun:
    context, tranche = market.context, note.tranche
    tranche = solve(tranche, market) if note.rate is None else tranche
    valuation, cover = priced(tranche, market), cover_of(context, tranche)
    days = days_back(context.today, cover.end, _MONTH)
    if (model := cover.standing.model(context, days)) is None:
        raise InputError("is too soon to simulate", "end")
    defaults, (severity, *_) = model.outlook(inputs_of(model, market))
    curve, loss = discount_curve(context, cover.currency), severity / note.count
    paid = cover.premiums.pay[np.searchsorted(cover.premiums.until, days[1:], "right")]
    discount, deferred = (np.exp(market.log_discount(curve, each)) for each in (days[1:], paid))
    year = ((days[1:] - context.today - 1) // 365.25).astype(np.int64)
    triggers = np.array(note.triggers)[np.minimum(year, len(note.triggers) - 1)] * PERCENT
    correlation = note.correlation * PERCENT
    # The factor is drawn from the nodes that the unwind sums over, so the two cannot disagree.
    step = 0.3 * sqrt((1 - correlation) / max(correlation, 0.4))
    nodes = int(_REACH / step)
    factor = np.linspace(-nodes * step, nodes * step, 2 * nodes + 1)
    terms = _Terms(
        years=np.diff(days) / YEAR,
        hazard=np.diff(-np.log1p(-np.minimum(defaults[0], 1 - 1e-16))),
        discount=discount,
        premium=tranche.rate * BASIS_POINT * np.diff(days) / PREMIUM_BASIS * deferred,
        limit=np.floor(triggers / loss + 1e-9).astype(np.int64) + 1,
        correlation=correlation,
        factor=factor,
        weights=np.exp(-(factor**2) / 2) / np.exp(-(factor**2) / 2).sum(),
        tranche=_expected_losses(tranche_loss(tranche, loss * np.arange(note.count + 1))),
    )
    month, closing, counts = _paths(note, terms, progress)
    hit, closing = month < len(year), note.leverage * closing
    factors, earned = np.append(discount, 1)[month], np.cumsum(np.append(0, terms.premium))[month]
    gaps, unwinds = np.maximum(-closing - factors, 0), np.maximum(1 + closing / factors, 0)
    when, top_ups = np.append(year, -1)[month], np.maximum(-closing / factors, 0)

    def in_year(number: int) -> TriggerYear:
        first, its = int(np.argmax(year == number)), when == number
        top_up, level = estimate(top_ups[its]).mean, (triggers[first], int(terms.limit[first]))
        unwind = estimate(unwinds[its]).mean
        return TriggerYear(*level, estimate(its), unwind, top_up, note.leverage / (1 + top_up))

    collateral = float((1 - discount[-1]) / (np.diff(days) / PREMIUM_BASIS @ deferred))
    shares = np.cumsum(counts, axis=1) / note.paths
    return SuperSeniorRun(
        rate=tranche.rate,
        coupon=collateral + note.leverage * tranche.rate * BASIS_POINT,
        first_estimate=1 + float(valuation.npv[0]) / note.notional,
        value=estimate(1 + note.leverage * earned + closing + gaps),
        triggered=estimate(hit),
        unwind=estimate(unwinds[hit]),
        gap=estimate(gaps),
        years=[in_year(number) for number in np.unique(year).tolist()],
        days=days[1:],
        triggers=triggers,
        losses=loss * np.array([(shares < level).sum(axis=1) for level in LOSS_QUANTILES]),
        notes=valuation.book.notes[0],
    )


def _expected_losses(by_defaults: Floats) -> Floats:
    chance, found = np.linspace(0, 1, _TABLE_POINTS), []
    later = np.tile(by_defaults[:, None], _TABLE_POINTS)
    while len(later):
        found.append(later[-1].copy())
        later = later[:-1] + chance * np.diff(later, axis=0)
    return np.array(found[::-1])


def _paths(note: SuperSenior, terms: _Terms, progress: Progress) -> tuple[Ints, Floats, Ints]:
    """For each path, the month of its trigger, or one past the last; and the value today of the
    tranche from that month on. Then the paths with each number of defaults, by month."""
    months, vol = len(terms.years), note.spread_vol * PERCENT
    month, closing = np.zeros(note.paths, dtype=np.int64), np.zeros(note.paths)
    counts = np.zeros((months, note.count + 1), dtype=np.int64)
    for done, size, random in batches(note, progress):
        factor = random.choice(terms.factor, (size, 1), p=terms.weights)
        moves = vol * np.sqrt(terms.years) * random.standard_normal((size, months))
        level = np.exp(np.cumsum(moves - vol**2 * terms.years / 2, axis=1))
        hazard = np.column_stack([np.ones(size), level[:, :-1]]) * terms.hazard
        survival = terms.log_survival(np.cumsum(hazard, axis=1), factor)
        chances = -np.expm1(np.minimum(np.diff(survival, prepend=0), 0))
        defaults = np.zeros((size, months + 1), dtype=np.int64)
        for at in range(months):
            fresh = random.binomial(note.count - defaults[:, at], chances[:, at])
            defaults[:, at + 1] = defaults[:, at] + fresh
            counts[at] += np.bincount(defaults[:, at + 1], minlength=note.count + 1)
        passed = np.column_stack([defaults[:, 1:] >= terms.limit, np.ones(size, dtype=bool)])
        month[done : done + size] = first = passed.argmax(axis=1)
        hit, most = np.flatnonzero(first < months), max(_MEMORY // (months * len(terms.factor)), 1)
        for at in range(0, len(hit), most):
            progress((done + size * at / len(hit)) / note.paths)
            rows = hit[at : at + most]
            ahead = np.arange(months) > first[rows, None]
            seen = np.where(ahead, level[rows, first[rows], None] * terms.hazard, hazard[rows])
            closing[done + rows] = _close_out(terms, np.cumsum(seen, axis=1), defaults[rows], ahead)
    return month, closing, counts


def _close_out(terms: _Terms, hazard: Floats, defaults: Ints, ahead: Mask) -> Floats:
    """The seller's value today of the tranche, from the month of each path's trigger on."""
    survival = terms.log_survival(hazard, terms.factor[:, None, None])
    steps = np.minimum(np.diff(survival, prepend=0), -1e-300)
    alive, fresh = len(terms.tranche) - 1 - defaults[:, 1:], np.diff(defaults)
    evidence = ((fresh * np.log(-np.expm1(steps)) + alive * steps) * ~ahead).sum(axis=2)
    belief = terms.weights[:, None] * np.exp(evidence - evidence.max(axis=0))
    gone = (fresh * ~ahead).sum(axis=1)[:, None]
    place = -np.expm1(np.cumsum(steps * ahead, axis=2)) * (_TABLE_POINTS - 1)
    below = np.minimum(place.astype(np.int64), _TABLE_POINTS - 2)
    low, high = terms.tranche[gone, below], terms.tranche[gone, below + 1]
    given = low + (place - below) * (high - low)
    running = np.column_stack([ahead[:, 1:], np.ones(len(ahead), dtype=bool)])
    lost = np.einsum("np,npm->pm", belief / belief.sum(axis=0), given) * running
    losses = np.diff(lost, prepend=0)
    return ((1 - lost + losses / 2) * running) @ terms.premium - losses @ terms.discount
