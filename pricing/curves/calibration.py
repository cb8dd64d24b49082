"""One Newton solve for every curve together, and the search for the culprit when it fails."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from models.errors import InputError, QuoteError
from pricing.arrays import Floats, Ints
from pricing.curves.pillars import refuse
from pricing.curves.plan import Plan

# In bp. A fit stops at the first figure, and is refused if it cannot reach the second.
_TARGET = 5e-9
TOLERANCE = 5e-7
_ITERATIONS = 80
# No log discount factor moves by more than this in one step.
_LONGEST_STEP = 1.5
# An old Jacobian is kept while each step is at least this many times shorter than the last.
_CONTRACTION = 20
# Markets that are fitted together take this many steps before the slow ones are fitted alone.
_SHARED_STEPS = 25
# Once a fit has failed, a rate this many points from its curve's others is the likely cause.
_FAR = 25.0
_MOST_BLAMED = 4


class Fit(NamedTuple):
    nodes: Floats
    # The inverse of a recent Jacobian, good enough to start the next solve.
    inverse: Floats | None = None


def calibrate(plan: Plan, levels: Floats, start: Fit | None = None) -> Fit:
    """The nodes at which every used quote reprices. Raises `QuoteError` if there are none."""
    with np.errstate(all="ignore"):
        weights, derivative = (each[plan.used] for each in plan.weights(levels))
        per_bp = np.abs(derivative * plan.rough_basis_points(levels)[plan.used])

        def gaps(nodes: Floats) -> tuple[Floats, Floats]:
            values, slopes = plan.parts(nodes)
            residual = values + weights * slopes
            gap = np.abs(residual / (slopes * per_bp))
            # A curve that already fits keeps every digit, so models that read it need no new run.
            return np.where(gap < _TARGET, 0.0, residual), gap

        def jacobian(nodes: Floats) -> Floats:
            return plan.jacobian(nodes, weights)

        if start is not None and (fit := _newton(gaps, jacobian, start)):
            return fit
        guess = _guess(plan, levels)
        return _newton(gaps, jacobian, Fit(guess)) or _bootstrap(
            plan, levels, gaps, jacobian, guess
        )


def calibrate_many(plan: Plan, levels: Floats, start: Fit) -> tuple[Floats, dict[int, InputError]]:
    """The nodes for each column of `levels`, and why any column has none.

    They all step together on the one Jacobian of `start`, which must have its inverse."""
    assert start.inverse is not None
    nodes = np.repeat(start.nodes[:, None], levels.shape[1], axis=1)
    errors, going = dict[int, InputError](), np.arange(levels.shape[1])
    with np.errstate(all="ignore"):
        both = np.array([plan.weights(column) for column in levels.T]).T[plan.used]
        rough = plan.rough_basis_points(levels[:, 0])[plan.used, None]
        weights, per_bp = both[:, 0], np.abs(both[:, 1] * rough)
        for _ in range(_SHARED_STEPS):
            values, slopes = plan.parts(nodes[:, going])
            residual = values + weights[:, going] * slopes
            gap = np.abs(residual / (slopes * per_bp[:, going])).max(axis=0)
            unmet = ~(gap < TOLERANCE)
            if not len(going := going[unmet]):
                break
            nodes[:, going] -= start.inverse @ residual[:, unmet]
    for column in going.tolist():
        try:
            nodes[:, column] = calibrate(plan, levels[:, column], start).nodes
        except InputError as error:
            nodes[:, column], errors[column] = start.nodes, error.with_traceback(None)
    return nodes, errors


_Gaps = Callable[[Floats], tuple[Floats, Floats]]
_Jacobian = Callable[[Floats], Floats]


def _newton(gaps: _Gaps, jacobian: _Jacobian, start: Fit) -> Fit | None:
    nodes, inverse = start
    residual, gap = gaps(nodes)
    fresh = False
    for _ in range(_ITERATIONS):
        if gap.max() < _TARGET:
            break
        if inverse is None:
            try:
                inverse, fresh = np.asarray(np.linalg.inv(jacobian(nodes)), dtype=np.float64), True
            except np.linalg.LinAlgError:
                return None
        step = inverse @ residual
        length = np.abs(step).max()
        share = min(1.0, _LONGEST_STEP / length)
        while True:
            trial = nodes - share * step
            trial_residual, trial_gap = gaps(trial)
            # Progress is judged in node space, where every equation has the same scale.
            remaining = np.abs(inverse @ trial_residual).max()
            share /= 2
            if remaining < length or not fresh or not share > 1e-4:
                break
        if remaining < length:
            nodes, residual, gap = trial, trial_residual, trial_gap
        elif fresh or gap.max() < TOLERANCE:
            break
        if not remaining * _CONTRACTION < length and not gap.max() < TOLERANCE:
            inverse = None
        fresh = False
    return Fit(nodes, inverse) if gap.max() < TOLERANCE else None


def _guess(plan: Plan, levels: Floats) -> Floats:
    """Spot rates as quoted, and each curve flat at a typical rate of its currency."""
    rates: dict[str, list[float]] = {}
    for pillar, level in zip(plan.pillars, levels, strict=True):
        if pillar.unit == "%" and not pillar.unused:
            rates.setdefault(pillar.curve[:3], []).append(level)
    typical = {
        code: np.log1p(np.clip(np.median(each), -5, 200) / 100) for code, each in rates.items()
    }
    pillars = [plan.pillars[row] for row in plan.used]
    refuse(
        [
            (pillar.quote, InputError("an exchange rate must be above zero"))
            for pillar, level in zip(pillars, levels[plan.used], strict=True)
            if pillar.unit == "level" and not level > 0
        ]
    )
    return np.array(
        [
            np.log(level)
            if p.is_spot
            else -typical.get(p.curve[:3], 0.0) * (p.node - plan.grid.today) / 360
            for p, level in zip(pillars, levels[plan.used], strict=True)
        ]
    )


def _bootstrap(plan: Plan, levels: Floats, gaps: _Gaps, jacobian: _Jacobian, guess: Floats) -> Fit:
    """Fit ever more of the nodes in date order. It rescues a steep market that one solve cannot
    reach, and otherwise finds the first quote that no curve can meet."""
    pillars = [plan.pillars[row] for row in plan.used]
    day = np.array([0 if pillar.is_spot else pillar.end for pillar in pillars])
    # Quotes of one tenor depend on each other across curves, so they join together.
    stages = [int(each) for each in np.unique(day) if not ((day > each) & (day <= each + 4)).any()]
    nodes, reached, stride = guess, -1, len(stages) // 4 + 1
    while reached < len(stages) - 1:
        trying = min(reached + stride, len(stages) - 1)
        active = np.flatnonzero(day <= stages[trying])
        if (fitted := _fit_some(plan, gaps, jacobian, nodes, active)) is not None:
            nodes, reached = fitted, trying
        elif stride > 1:
            stride //= 2
        else:
            newest = active[day[active] > (stages[reached] if reached >= 0 else -1)]
            fit = partial(_fit_some, plan, gaps, jacobian, nodes)
            raise _blame(plan, levels, active, newest, fit)
    return Fit(nodes)


def _fit_some(
    plan: Plan, gaps: _Gaps, jacobian: _Jacobian, nodes: Floats, active: Ints
) -> Floats | None:
    """Solve for the `active` nodes. The later ones of each curve keep its last zero rate."""
    spread = np.zeros((len(nodes), len(active)))
    spread[active, np.arange(len(active))] = 1
    for name, slot in plan.grid.slots.items():
        inside = np.flatnonzero((active >= slot.start) & (active < slot.stop))
        if len(inside):
            times, last = plan.grid.days[name] - plan.grid.today, active[inside[-1]]
            later = slice(last + 1, slot.stop)
            spread[later, inside[-1]] = times[last + 1 - slot.start :] / max(
                times[last - slot.start], 1
            )
    fixed = np.where(spread.any(axis=1), 0.0, nodes)

    def some_gaps(some: Floats) -> tuple[Floats, Floats]:
        residual, gap = gaps(fixed + spread @ some)
        return residual[active], gap[active]

    fit = _newton(
        some_gaps, lambda some: jacobian(fixed + spread @ some)[active] @ spread, Fit(nodes[active])
    )
    return None if fit is None else fixed + spread @ fit.nodes


def _outsized(plan: Plan, levels: Floats, active: Ints) -> list[int]:
    """The `active` rates that lie far from their curve's median. One short rate can be met at any
    level, and the fit then fails at a later quote that is sound."""
    pillars, given = [plan.pillars[row] for row in plan.used], levels[plan.used]
    curve = np.array([pillar.curve if pillar.unit == "%" else "" for pillar in pillars])
    rates = {
        node: np.median(given[curve == curve[node]]) for node in active.tolist() if curve[node]
    }
    return [n for n, usual in rates.items() if abs(given[n] - usual) > max(_FAR, 3 * abs(usual))]


def _blame(
    plan: Plan, levels: Floats, active: Ints, newest: Ints, fit: Callable[[Ints], Floats | None]
) -> QuoteError:
    """Any rate of the wrong size. Or else the quotes whose removal lets the rest fit: among the
    newest, and the last before each."""
    curve = np.array([plan.pillars[row].curve for row in plan.used])
    guilty, before = _outsized(plan, levels, active)[:_MOST_BLAMED], []
    if not guilty:
        guilty = [n for n in newest if len(active) > 1 and fit(active[active != n]) is not None]
        guilty = (guilty or list(newest))[:_MOST_BLAMED]
        before = [node - 1 for node in guilty if node and curve[node - 1] == curve[node]]
    quotes = [plan.pillars[plan.used[node]].quote for node in guilty]
    earlier = [plan.pillars[plan.used[node]].quote for node in before if node not in guilty]

    def named(nodes: list[int]) -> str:
        rows = [plan.used[node] for node in nodes]
        return " and ".join(f"{plan.pillars[row].quote} at {levels[row]:g}" for row in rows)

    after = f" after {named([n for n in before if n not in guilty])}" if earlier else ""
    message = f"No curve can meet {named(guilty)}{after}. Check these quotes and their units"
    return QuoteError(message, [quote.key for quote in quotes + earlier])
