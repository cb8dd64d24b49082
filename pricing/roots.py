"""Finding the levels at which many functions are zero, each within its own limits."""

from collections.abc import Callable

import numpy as np

from pricing.arrays import Floats, Ints

_STEPS = 50
# Gaps are shares of a notional. One under the first is noise; a root leaves less than the second.
_NOISE, _TOLERANCE = 1e-14, 1e-11
# Until a root is bracketed, a step is at most this many times the one before.
_REACH = 1e4


def find_roots(
    gaps: Callable[[Ints, Floats], Floats],
    start: Floats,
    gap: Floats,
    step: Floats,
    low: Floats,
    high: Floats,
) -> Floats:
    """Secant steps from `start`, where each function is `gap`, halved while they land where
    `gaps(rows, levels)` is NaN, and kept inside a bracket once there is one. NaN if they fail."""
    level, gap, step = start.copy(), gap.copy(), step.copy()
    # The nearest level known to lie past the root.
    past = np.full(len(level), np.nan)
    roots = np.where(np.abs(gap) < _NOISE, level, np.nan)
    rows = np.flatnonzero(np.isnan(roots) & np.isfinite(gap + step))
    for _ in range(_STEPS):
        tried = np.clip(level[rows] + step[rows], low[rows], high[rows])
        outside = (tried - level[rows]) * (tried - past[rows]) >= 0
        tried = np.where(outside, (level[rows] + past[rows]) / 2, tried)
        moves = tried != level[rows]
        rows, tried = rows[moves], tried[moves]
        if not len(rows):
            break
        found = gaps(rows, tried)
        failed = np.isnan(found)
        step[rows[failed]] = (tried - level[rows])[failed] / 2
        at, tried, found = rows[~failed], tried[~failed], found[~failed]
        taken, change = tried - level[at], found - gap[at]
        past[at] = np.where(found * gap[at] < 0, level[at], past[at])
        bracketed, flat = ~np.isnan(past[at]), np.abs(change) < _NOISE / 10
        secant = -found * taken / np.where(flat, np.inf, change)
        # A value that only fades away, as an option's does with its strike, has no root.
        closing = bracketed | (np.abs(found) < np.abs(gap[at]) / 100)
        settled = np.abs(secant) <= _TOLERANCE * np.maximum(np.abs(tried), 1)
        done = closing & (np.abs(found) < np.where(settled, _TOLERANCE, _NOISE))
        slow = bracketed & (np.abs(found) > np.abs(gap[at]) / 2)
        reach = _REACH * np.abs(taken)
        step[at] = np.where(slow, (past[at] - tried) / 2, np.clip(secant, -reach, reach))
        level[at], gap[at], roots[at[done]] = tried, found, tried[done]
        rows = np.concatenate([rows[failed], at[~done & (bracketed | ~flat)]])
    return roots
