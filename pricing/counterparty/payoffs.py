"""From a payoff of the kernel to an option on the paths, and the claims that it reads."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, Mask, distinct, distinct_rows, sum_by
from pricing.counterparty.claims import Claims, claims_of
from pricing.counterparty.diffusion import YEAR
from pricing.counterparty.options import Option
from pricing.curves.interpolation import matrix_of
from pricing.curves.market import Market
from pricing.dates.days import Days
from pricing.options.caplet_formulas import Formula
from pricing.options.smiles import WithSmile
from pricing.terms import Model, Payoff, Terms

# Of the options on each day's fixing, one in this many days stands for the rest.
_SAMPLED_DAYS = 30
# The strike, the way, the root of the variance time and the quanto drift.
_CAPLET_PARAMETERS = 4


class Laid(NamedTuple):
    option: Option
    claims: list[Claims]
    # The first row that is still free, and whether daily fixings were sampled.
    size: int
    sampled: bool


def is_option(payoff: Payoff) -> bool:
    return isinstance(payoff.function, WithSmile)


def own_inputs(payoff: Payoff) -> tuple[Sequence[Terms], ...]:
    """Without those that give its volatility."""
    function = payoff.function
    return payoff.inputs[: function.inputs] if isinstance(function, WithSmile) else payoff.inputs


def worth_today(market: Market, payoff: Model) -> Floats:
    with np.errstate(all="ignore"):
        return payoff.values(market.evaluate(list(payoff.sums), payoff.size))


def lay_option(market: Market, terms: Terms, outer: Claims, first_row: int) -> Laid:
    """`outer` are the claims of `terms` without their payoff."""
    payoff, today = terms.payoff, market.context.today
    assert isinstance(payoff, Payoff) and terms.case is not None
    function, parameters, vol, excess = _held_smile(market, payoff)
    pay = np.zeros(len(payoff), dtype=np.int64)
    np.maximum.at(pay, terms.case, outer.pay)
    read = [
        (place, claims_of(market, each, pay[each.row], None))
        for place, sums in enumerate(own_inputs(payoff))
        for each in filter(len, sums)
    ]
    start, end = _fixing_days([each for _, each in read], pay)
    standing = _sampled(terms, payoff, start) if isinstance(function, Formula) else terms.case
    used, case = np.unique(standing, return_inverse=True)
    # A sampled case keeps the mean value today of those that it stands for.
    worth, size = worth_today(market, payoff), np.abs(outer.value)
    missed = sum_by(case, size * (worth[terms.case] - worth[standing]), len(used))
    excess = excess[used] + missed / sum_by(case, size, len(used))
    # Strikes on one rate read the same rows.
    levels = [market.evaluate(list(sums), len(payoff)) for sums in own_inputs(payoff)]
    rates, rate = _distinct(*(each[used] for each in (start, end, pay, *levels)))
    inputs = first_row + np.arange(len(levels) * len(rates)).reshape(len(levels), -1)
    claims, rows = [], np.full(len(payoff), -1)
    for place, whole in read:
        rows[used[rates]] = inputs[place]
        each = whole.where(np.flatnonzero(rows[whole.row] >= 0))
        claims.append(replace(each.until(end[each.row]), row=rows[each.row]))
    # And payments of one day are discounted by the same row.
    units, _ = distinct(outer.alike)
    whole_size = sum_by(outer.alike, size, len(units))
    weights = first_row + inputs.size + np.arange(len(units))
    claims.append(replace(outer.where(units), row=weights, value=whole_size))
    first, payment = distinct_rows([outer.alike, outer.row])
    option = Option(
        function,
        inputs[:, rate],
        tuple(each[used] for each in parameters),
        None if vol is None else vol[used],
        excess,
        today,
        (start[used] - today) / YEAR,
        (end[used] - today) / YEAR,
        pay[used],
        matrix_of(
            [(outer.value / whole_size[outer.alike], payment, case)], (len(first), len(used))
        ),
        outer.pay[first],
        weights[outer.alike[first]],
        outer.row[first],
    )
    return Laid(option, claims, int(weights[-1]) + 1, bool((standing != terms.case).any()))


def _distinct(*columns: Any) -> tuple[Ints, Ints]:
    """One place for each distinct row of `columns`, and the number of every row among them."""
    _, first, same = np.unique(np.stack(columns), axis=1, return_index=True, return_inverse=True)
    return first, same.ravel()


def without_parity(market: Market, terms: Terms, outer: Claims) -> Iterator[tuple[Terms, Claims]]:
    """A caplet less a floorlet of one strike is the rate less that strike, with no formula to work
    out on each path. Most of the options in a structured swap are such pairs."""
    payoff = terms.payoff
    assert isinstance(payoff, Payoff) and terms.case is not None
    if not _is_natural(payoff):
        yield terms, outer
        return
    (strike, way), (rates,) = payoff.parameters[1:3], own_inputs(payoff)
    forward = market.evaluate(list(rates), len(payoff))
    first, pair = _distinct(terms.row, strike[terms.case], forward[terms.case])
    calls: Mask = way[terms.case] > 0
    paired = (sum_by(pair, outer.value, len(first)) == 0)[pair]
    swap = replace(terms, payoff=Payoff(np.subtract, own_inputs(payoff), (strike,)))
    for whole, chosen in ((terms, ~paired), (swap, paired & calls)):
        if chosen.any():
            yield whole.where(chosen), outer.where(np.flatnonzero(chosen))


def _is_natural(payoff: Payoff) -> bool:
    """Whether its cases are caplets on a rate that no late payment or other currency adjusts."""
    joined = payoff.function
    if not (isinstance(joined, WithSmile) and isinstance(joined.function, Formula)):
        return False
    return joined.parameters == _CAPLET_PARAMETERS and not payoff.parameters[4].any()


def _fixing_days(inputs: list[Claims], pay: Days) -> tuple[Days, Days]:
    """A rate that is read off present values, as a swap's is, fixes as the first of them does."""
    start, end, at_once = pay.copy(), np.zeros_like(pay), False
    for claims in inputs:
        at_once |= sum(bond.power for bond in claims.bonds) == 1
        for bond in claims.bonds:
            np.minimum.at(start, claims.row, bond.frozen)
            np.maximum.at(end, claims.row, bond.frozen)
    return start, start if at_once else np.clip(end, start, pay)


def _sampled(terms: Terms, caplets: Payoff, start: Days) -> Ints:
    """For each term, the middle case of those of its flow, strike and month."""
    assert terms.case is not None
    day = start[terms.case]
    _, strike, way, *_ = caplets.parameters
    keys = [terms.row, day // _SAMPLED_DAYS, strike[terms.case], way[terms.case]]
    size = np.bincount(group := _distinct(*keys)[1])
    middle = np.lexsort((day, group))[np.cumsum(size) - size + size // 2]
    return terms.case[middle][group]


def _held_smile(
    market: Market, payoff: Payoff
) -> tuple[Any, tuple[Floats, ...], Floats | None, Floats]:
    """The payoff's own function and parameters, each case's volatility today, and what its value
    has beyond what that one volatility gives."""
    joined = payoff.function
    if not isinstance(joined, WithSmile):
        return joined, payoff.parameters, None, np.zeros(len(payoff))
    function, seen = joined.function, []
    if isinstance(function, Formula):
        function = replace(function, any_strike=False)

    def watched(*given: Any) -> Any:
        seen.append(joined.smile(*given))
        return seen[-1]

    flat = replace(payoff, function=replace(joined, function=function, smile=watched))
    excess = worth_today(market, payoff) - worth_today(market, flat)
    vol = np.broadcast_to(seen[0], len(payoff))
    return function, payoff.parameters[: 1 + joined.parameters], vol, excess
