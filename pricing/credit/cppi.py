"""The CPPI note, by simulation of its strategy. Interest rates follow today's forwards."""

from dataclasses import dataclass

import numpy as np

from models.base import look_up
from models.conventions import QUOTED_COLLATERAL
from models.errors import InputError
from models.leveraged_notes import Cppi
from models.tenors import parse_tenor
from pricing.arrays import Floats, Mask
from pricing.credit.note_analysis import YEAR, annual_returns
from pricing.credit.pools import check_life
from pricing.credit.sampling import Estimate, batches, days_back, estimate
from pricing.credit.schedule import own_maturity
from pricing.curves.market import Market
from pricing.curves.views import curve_points
from pricing.dates.days import Days, add_months
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.risk.scenarios import Progress, no_progress

# Between the bands of yearly returns, in %.
RETURN_BOUNDS = (0, 3, 5, 7, 9, 11, 15)
VALUE_QUANTILES = (0.95, 0.5, 0.05)


@dataclass(frozen=True)
class CppiRun:
    """Values are per unit of notional."""

    exposure: float
    annual_return: Estimate
    redemption: Estimate
    cash_out: Estimate
    # The value today of what the bank adds when the note falls through its floor.
    gap: Estimate
    gap_chance: Estimate
    # The chance of a return from each of `RETURN_BOUNDS` to the next. The first takes in any lower.
    bands: list[Estimate]
    days: Days
    floor: Floats
    # The note's value at each of `VALUE_QUANTILES`, by day, over the first batch of paths.
    values: Floats
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Plan:
    """One entry a day. The floor is that of what is guaranteed after the day's coupon."""

    days: Days
    discount: Floats
    coupons: Floats
    floor: Floats
    rebalances: Mask


def simulate_cppi(note: Cppi, market: Market, progress: Progress = no_progress) -> CppiRun:
    context, today = market.context, market.context.today
    end = own_maturity(today, note.end)
    look_up(context.conventions.currencies, note.currency, "currency", "currency")
    check_life(context, today, end)
    paydays, reviews = (days_back(today, end, step) for step in (parse_tenor("1Y"), note.frequency))
    days = np.union1d(paydays, reviews)
    curve = curve_points(market, f"{note.currency}@{QUOTED_COLLATERAL}", days)
    discount, coupons = curve.df, np.zeros(len(days))
    whole = paydays[1:] - add_months(paydays[1:], -12)
    shares = np.minimum(np.diff(paydays) / whole, 1)
    coupons[np.searchsorted(days, paydays[1:])] = note.coupon * PERCENT * shares
    later = (coupons * discount).sum() - np.cumsum(coupons * discount)
    plan = _Plan(days, discount, coupons, (later + discount[-1]) / discount, np.isin(days, reviews))
    if plan.floor[0] >= 1:
        cost = plan.floor[0] / PERCENT
        raise InputError(f"the guarantee costs {cost:.2f}%, and leaves no reserve", "coupon")
    parts, values = [], np.zeros((len(VALUE_QUANTILES), len(days)))
    for done, size, random in batches(note, progress):
        parts.append(_paths(note, plan, size, random, None if done else values))
    final, gaps, out = np.concatenate(parts, axis=1)
    amounts = np.tile(note.coupon * PERCENT * shares, (note.paths, 1))
    amounts[:, -1] += final
    returns = annual_returns(amounts, (paydays[1:] - today) / YEAR)
    band = np.searchsorted(RETURN_BOUNDS[1:], returns / PERCENT, "right")
    return CppiRun(
        exposure=float(_target(note, np.ones(1), plan.floor[0])[0]),
        annual_return=estimate(returns),
        redemption=estimate(final),
        cash_out=estimate(out),
        gap=estimate(gaps),
        gap_chance=estimate(gaps > 0),
        bands=[estimate(band == number) for number in range(len(RETURN_BOUNDS))],
        days=days,
        floor=plan.floor,
        values=values,
        notes=tuple(curve.notes),
    )


def _target(note: Cppi, value: Floats, floor: float) -> Floats:
    return np.minimum(note.multiplier * (value - floor), note.max_leverage * value)


def _paths(
    note: Cppi, plan: _Plan, size: int, random: np.random.Generator, quantiles: Floats | None
) -> Floats:
    """Three rows: each path's redemption, its gap loss, and whether it cashed out."""
    value, gaps, out = np.ones(size), np.zeros(size), np.zeros(size, dtype=bool)
    held, vol = _target(note, value, plan.floor[0]), note.vol * PERCENT
    if quantiles is not None:
        quantiles[:, 0] = 1.0
    for at, years in enumerate(np.diff(plan.days) / YEAR, 1):
        growth, floor = plan.discount[at - 1] / plan.discount[at], plan.floor[at]
        drift = (note.excess_return * PERCENT - vol**2 / 2) * years
        gain = np.exp(drift + vol * np.sqrt(years) * random.standard_normal(size))
        if note.default_rate:
            gain *= (1 - note.default_loss * PERCENT) ** random.poisson(
                note.default_rate * years, size
            )
        borrowed = np.maximum(held - value, 0)
        costs = note.fee * PERCENT * value + note.funding_spread * BASIS_POINT * borrowed
        # Costs that the reserve cannot meet are waived, and are no part of the gap.
        value = (value + held * (gain - 1)) * growth - plan.coupons[at]
        gaps += np.where(out, 0, np.maximum(floor - value, 0)) * plan.discount[at]
        value -= costs * years
        out |= value <= floor
        value, held = np.where(out, floor, value), np.where(out, 0, held * gain * growth)
        if plan.rebalances[at]:
            target = _target(note, value, floor)
            held = np.where(np.abs(held - target) > note.band * PERCENT * target, target, held)
        if quantiles is not None:
            quantiles[:, at] = np.quantile(value, VALUE_QUANTILES)
    return np.array([value, gaps, out])
