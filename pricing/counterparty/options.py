"""Options on a path. Each is valued by its own pricer's formula, on the path's forwards, at
today's volatility for its strike over the time that is left."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pricing.arrays import Floats, Ints
from pricing.counterparty.diffusion import YEAR
from pricing.counterparty.revaluation import Points
from pricing.dates.days import Days
from pricing.options.cap_rates import compounded_times


@dataclass(frozen=True, eq=False)
class Option:
    """The cases of one payoff, with the rows of a block that they read."""

    function: Callable[..., Any]
    # Inputs by cases, and one entry a case.
    inputs: Ints
    parameters: tuple[Floats, ...]
    # Today's volatility; None if the payoff is no option, and keeps today's adjustment.
    vol: Floats | None
    # What today's value has beyond the formula's, as a Bermudan's does. It fades with the variance.
    excess: Floats
    # When each case starts to fix and when it has, in years from `today`; and its last payment.
    today: int
    start: Floats
    end: Floats
    pay: Days
    # The rows that hold what a case multiplies, that case, and the trades' rows by these.
    weights: Ints
    case: Ints
    owners: csr_array

    def add_to(self, values: Floats, points: Points) -> None:
        live = np.flatnonzero(self.pay > points.cut.min())
        if not len(live):
            return
        paid = np.isin(self.case, live)
        worth = self._worth(values, (points.day[:, None] - self.today) / YEAR, live)
        weights = values[:, self.weights[paid]]
        # A case that is paid has no inputs left, and counts for nothing.
        with np.errstate(invalid="ignore"):
            parts = np.where(weights, weights * worth[:, np.searchsorted(live, self.case[paid])], 0)
        owners = self.owners[:, paid]
        for point, part in enumerate(parts):
            values[point, : owners.shape[0]] += owners @ part

    def _worth(self, values: Floats, years: Floats, live: Ints) -> Floats:
        """Points by cases by paths."""
        given = [values[:, rows[live]] for rows in self.inputs]
        parameters = [each[live, None] for each in self.parameters]
        with np.errstate(all="ignore"):
            if self.vol is None:
                return self.function(*given, *parameters)
            start, end = self.start[live], self.end[live]
            whole, _ = compounded_times(start, end)
            left, _ = compounded_times(start - years, end - years)
            share = np.where(whole > 0, left / whole, years == 0)
            vol = (self.vol[live] * np.sqrt(share))[..., None]
            worth = self.function(lambda _: vol, parameters[0], *given, *parameters[1:])
            if np.isnan(worth).any():
                # A Gaussian rate can fall below where a lognormal volatility has a value.
                sure = self.function(lambda _: 0 * vol, parameters[0], *given, *parameters[1:])
                worth = np.where(np.isnan(worth), sure, worth)
            return worth + (self.excess[live] * share)[..., None]


@dataclass(frozen=True)
class Exercise:
    """From its expiry a physical option is its underlying, on the paths where that was a gain."""

    expiry: int
    # +1 if the desk holds the option.
    sign: int
    # Rows: the trade's; the underlying's, to the holder; and that one's value at expiry.
    row: int
    underlying: int
    at_expiry: int

    def add_to(self, values: Floats, points: Points) -> None:
        after = points.cut >= self.expiry
        taken = values[after, self.at_expiry] > 0
        values[after, self.row] += self.sign * taken * values[after, self.underlying]
