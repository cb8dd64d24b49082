"""Options on a path. Each is valued by its own pricer's formula, on the path's forwards, at
today's volatility for its strike over the time that is left."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pricing.arrays import Floats, Ints, distinct_rows
from pricing.counterparty.claims import Claims, claims_of
from pricing.counterparty.diffusion import YEAR
from pricing.counterparty.revaluation import Points
from pricing.curves.interpolation import matrix_of
from pricing.curves.market import Market
from pricing.dates.days import Days
from pricing.options.cap_rates import compounded_times
from pricing.options.smiles import _WithSmile as WithSmile
from pricing.terms import Payoff, Terms


@dataclass(frozen=True, eq=False)
class Option:
    """The cases of one payoff, with the rows of a block that they read."""

    function: Callable[..., Any]
    # Inputs by cases, and one entry a case.
    inputs: Ints
    parameters: tuple[Floats, ...]
    # Today's volatility; None if the payoff is no option, and keeps today's adjustment.
    vol: Floats | None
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
            worth = self.function(lambda *_: vol, parameters[0], *given, *parameters[1:])
            if np.isnan(worth).any():
                # A Gaussian rate can fall below where a lognormal volatility has a value.
                sure = self.function(lambda *_: 0 * vol, parameters[0], *given, *parameters[1:])
                return np.where(np.isnan(worth), sure, worth)
            return worth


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


def is_option(payoff: Payoff) -> bool:
    return isinstance(payoff.function, WithSmile)


def own_inputs(payoff: Payoff) -> tuple[Sequence[Terms], ...]:
    """Without those that give its volatility."""
    function = payoff.function
    return payoff.inputs[: function.inputs] if isinstance(function, WithSmile) else payoff.inputs


def option_of(
    market: Market, terms: Terms, outer: Claims, first_row: int
) -> tuple[Option, list[Claims], int]:
    """`outer` are the claims of `terms` without their payoff. Also returns the claims that the
    option reads, on rows from `first_row`, and the first row that is still free."""
    payoff, today = terms.payoff, market.context.today
    assert isinstance(payoff, Payoff) and terms.case is not None
    size, function, count = len(payoff), payoff.function, len(own_inputs(payoff))
    parameters, vol = payoff.parameters, None
    if isinstance(function, WithSmile):
        vol = _volatility(market, payoff, function)
        parameters, function = parameters[: 1 + function.parameters], function.function
    pay = np.zeros(size, dtype=np.int64)
    np.maximum.at(pay, terms.case, outer.pay)
    inputs = first_row + np.arange(count * size).reshape(count, size)
    read = [
        (rows, claims_of(market, each, pay[each.row], None))
        for rows, sums in zip(inputs, own_inputs(payoff), strict=True)
        for each in filter(len, sums)
    ]
    start, end = _fixing_days([each for _, each in read], pay)
    claims = [
        replace(each.until(end[each.row]), row=rows[each.row]).where(np.flatnonzero(each.pay))
        for rows, each in read
    ]
    first, weight = distinct_rows([terms.case, outer.row])
    weights = first_row + inputs.size + np.arange(len(first))
    owners = outer.row[first]
    option = Option(
        function,
        inputs,
        parameters,
        vol,
        today,
        (start - today) / YEAR,
        (end - today) / YEAR,
        pay,
        weights,
        terms.case[first],
        matrix_of([(np.ones(len(first)), owners, weight[first])], (owners.max() + 1, len(first))),
    )
    return option, [*claims, replace(outer, row=weights[weight])], int(weights[-1]) + 1


def _fixing_days(inputs: list[Claims], pay: Days) -> tuple[Days, Days]:
    """A rate that is read off present values, as a swap's is, fixes as the first of them does."""
    start, end, at_once = pay.copy(), np.zeros_like(pay), False
    for claims in inputs:
        at_once |= sum(bond.power for bond in claims.bonds) == 1
        for bond in claims.bonds:
            np.minimum.at(start, claims.row, bond.frozen)
            np.maximum.at(end, claims.row, bond.frozen)
    return start, start if at_once else np.clip(end, start, pay)


def _volatility(market: Market, payoff: Payoff, function: WithSmile) -> Floats:
    """What the payoff's smile gives each case today."""
    seen = []

    def watched(*given: Any) -> Any:
        seen.append(function.smile(*given))
        return seen[-1]

    inputs = market.evaluate(list(payoff.sums), payoff.size)
    with np.errstate(all="ignore"):
        replace(payoff, function=replace(function, smile=watched)).values(inputs)
    return np.broadcast_to(seen[0], len(payoff))
