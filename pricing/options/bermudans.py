"""Bermudans as a model of the kernel: fitted to their co-terminal Europeans whenever valued."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from models.errors import InputError
from pricing.arrays import Floats, Ints
from pricing.curves.interpolation import Entries, matrix_of
from pricing.dates.days import Days, to_date
from pricing.linear.legs import PERCENT
from pricing.options.europeans import Europeans, time_value
from pricing.options.hull_white import SwapFlows, bermudan, first_misfit, fit, loading
from pricing.terms import Model, Payoff, Terms


class _Case(NamedTuple):
    dates: slice
    flows: slice
    way: float


@dataclass(frozen=True, eq=False)
class Bermudans(Model):
    """Its inputs are those of the Europeans, then the value of each flow of the payer swaps."""

    time_values: Payoff
    notice: Days
    flows: Sequence[Terms]
    loadings: Floats
    # For each flow, the last date that enters it.
    last: Ints
    cases: Sequence[_Case]

    @property
    def sums(self) -> Sequence[Terms]:
        after = self.time_values.size
        return [*self.time_values.sums, *(replace(t, row=t.row + after) for t in self.flows)]

    @property
    def size(self) -> int:
        return self.time_values.size + len(self.last)

    @property
    def reads(self) -> csr_array:
        ones = [(np.ones(_length(c.dates)), np.ones(_length(c.flows))) for c in self.cases]
        return self._through(self.time_values.reads, ones)

    def values(self, inputs: Floats) -> Floats:
        found = []
        for case, swap, targets in self._swaps(inputs):
            if len(targets) == 1:
                found.append(targets[0] + max(case.way * swap.values.sum(), 0))
            elif first_misfit(deviations := fit(swap, targets).deviations) is None:
                found.append(bermudan(swap, deviations, case.way).value)
            else:
                found.append(np.nan)
        return np.array(found)

    def derivatives(self, inputs: Floats) -> csr_array:
        slopes = [_slopes(swap, targets, case.way) for case, swap, targets in self._swaps(inputs)]
        return self._through(self.time_values.derivatives(inputs[: self.time_values.size]), slopes)

    def problem(self, inputs: Floats, case: int) -> InputError:
        with np.errstate(all="ignore"):
            its, swap, targets = list(self._swaps(inputs))[case]
            misfit = first_misfit(fit(swap, targets).deviations)
        if misfit is None or np.isnan(targets).any():
            return super().problem(inputs, case)
        day = to_date(self.notice[its.dates][misfit])
        return InputError(
            f"no Hull-White volatility gives the European that expires on {day} its price."
            " Check the volatilities near that date, or try another mean reversion",
            "mean_reversion",
        )

    def deviations(self, inputs: Floats) -> Floats:
        """The fitted state's, on each date of each case."""
        with np.errstate(all="ignore"):
            fitted = [fit(swap, targets).deviations for _, swap, targets in self._swaps(inputs)]
        return np.concatenate(fitted)

    def _swaps(self, inputs: Floats) -> Iterator[tuple[_Case, SwapFlows, Floats]]:
        given, flows = np.split(inputs, [self.time_values.size])
        targets = self.time_values.values(given)
        for case in self.cases:
            last = self.last[case.flows] - case.dates.start
            swap = SwapFlows(flows[case.flows], self.loadings[case.flows], last)
            yield case, swap, targets[case.dates]

    def _through(self, europeans: csr_array, slopes: list[tuple[Floats, Floats]]) -> csr_array:
        """Cases by inputs, from each case's slopes by its time values and by its flows."""

        def matrix(parts: Sequence[Floats]) -> csr_array:
            case = np.repeat(np.arange(len(parts)), list(map(len, parts)))
            entries: Entries = np.concatenate(parts), case, np.arange(len(case))
            return matrix_of([entries], (len(parts), len(case)))

        by_date, by_flow = map(matrix, zip(*slopes, strict=True))
        return csr_array(hstack([by_date @ europeans, by_flow], format="csr"))


def _length(part: slice) -> int:
    return int(part.stop - part.start)


def _slopes(swap: SwapFlows, targets: Floats, way: float) -> tuple[Floats, Floats]:
    if len(targets) == 1:
        return np.ones(1), np.full(len(swap.values), way * (way * swap.values.sum() > 0))
    fitted = fit(swap, targets)
    if first_misfit(fitted.deviations) is not None:
        return 0 * targets, 0 * swap.values
    _, by_flow, by_deviation = bermudan(swap, fitted.deviations, way, slopes=True)
    return by_deviation * fitted.by_target, by_flow + by_deviation @ fitted.by_flow


def bermudans(options: Europeans, way: Floats) -> Bermudans:
    """One case for each trade that has a date left. `way` is by trade, and +1 for a payer."""
    under, exercises, batches = options.under, options.swaps.exercises, options.swaps.value
    reversion = under.each("mean_reversion")[exercises.trade] * PERCENT
    loadings = np.concatenate([_loadings(options, terms, reversion) for terms in batches])
    last = np.concatenate([terms.row for terms in batches])
    # Terms that move alike make one flow.
    keys, first, flow = np.unique(
        last + 1j * loadings.round(11), return_index=True, return_inverse=True
    )
    rows = np.split(flow, np.cumsum([len(terms) for terms in batches])[:-1])
    edges = np.append(np.flatnonzero(exercises.is_first), len(exercises.trade))
    bounds = np.searchsorted(keys.real, edges)
    cases = [
        _Case(slice(*edges[at : at + 2]), slice(*bounds[at : at + 2]), way[trade])
        for at, trade in enumerate(exercises.trade[edges[:-1]])
    ]
    flows = [replace(terms, row=row) for terms, row in zip(batches, rows, strict=True)]
    targets = options.payoff(time_value)
    return Bermudans(targets, exercises.notice, flows, loadings[first], last[first], cases)


def _loadings(options: Europeans, terms: Terms, reversion: Floats) -> Floats:
    """Every curve moves with the one short rate, so their spreads stay as they are today."""
    today, found = options.under.context.today, np.zeros(len(terms))
    end = options.under.deal.end[options.swaps.exercises.trade]
    for level in np.unique(reversion).tolist():
        its = reversion[terms.row] == level
        found[its] = loading(level, (end[terms.row[its]] - today) / 365)
        for _, day, power in terms.factors:
            found[its] -= power * loading(level, (day[its] - today) / 365)
    return found
