"""What the simulations of leveraged notes share."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.leveraged_notes import Simulated
from models.tenors import Tenor
from pricing.arrays import Floats, Mask
from pricing.dates.days import Days, add_months
from pricing.risk.scenarios import Progress

BATCH = 5_000


class Estimate(NamedTuple):
    mean: float
    error: float


def estimate(draws: Floats | Mask) -> Estimate:
    """With its standard error; NaN where there are too few draws."""
    count = len(draws)
    error = draws.std(ddof=1) / np.sqrt(count) if count > 1 else np.nan
    return Estimate(float(draws.mean()) if count else np.nan, float(error))


def batches(note: Simulated, progress: Progress) -> Iterator[tuple[int, int, np.random.Generator]]:
    """The paths done so far, the next batch's size, and its own stream of the note's seed."""
    for done in range(0, note.paths, BATCH):
        progress(done / note.paths)
        yield done, min(BATCH, note.paths - done), np.random.default_rng([note.seed, done])


def days_back(today: int, end: int, step: Tenor) -> Days:
    """Today, then the days a whole number of steps before `end`."""
    back = np.arange(int((end - today) / (28 * step.months + step.days)) + 1)[::-1]
    days = add_months(np.full(len(back), end), -step.months * back) - step.days * back
    return np.append(today, days[days > today])
