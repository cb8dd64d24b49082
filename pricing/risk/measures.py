"""The measures that need each trade's flows or a refit, and so take longer than the ladder."""

from dataclasses import dataclass

import numpy as np

from models.errors import InputError
from models.exercisable import OnSwap
from models.forwards import Fra
from models.swaps import Swap
from models.tenors import Tenor, parse_tenor
from models.trades import Trade
from pricing.arrays import Floats, Mask
from pricing.book import Book, compile_book
from pricing.booking import with_contract_fx
from pricing.cashflows import CashFlows, cash_flows
from pricing.curves.interpolation import make_reader
from pricing.curves.recipes import Cells, quoted_basis
from pricing.dates.days import add_months
from pricing.linear.legs import BASIS_POINT_IN
from pricing.options.greeks import option_rows, time_decay
from pricing.risk.durations import leg_durations
from pricing.risk.ladder import Risk, risk_of
from pricing.risk.scenarios import Progress, gamma, no_progress, values_at
from pricing.valuation import value_book

ONE_MONTH = parse_tenor("1M")
_BATCH = 2_000


@dataclass(frozen=True)
class Measures:
    gamma: float
    pv01: float
    # Of the fixed quoted legs as bonds, weighted by their size. NaN if there is none.
    macaulay: float
    modified: float
    convexity: float
    horizon: Tenor
    # Carry includes what options lose as time passes.
    carry: float
    roll_down: float


def annuity_pv01(risk: Risk) -> Floats:
    """Each swap's change in value if its own rate were 1 bp higher."""
    valuation = risk.valuation
    # A future has no annuity, and nor has an exchange rate.
    units = valuation.book.facts.rate_unit
    size = np.array([max(BASIS_POINT_IN.get(unit, 0.0), 0.0) for unit in units])
    # An option has a slope in its strike only where that serves to find its par.
    counted = risk.rows & ~_holds_options(valuation.book)
    return np.where(counted, valuation.slope * size * valuation.rates_to(risk.currency), 0.0)


def _holds_options(book: Book) -> Mask:
    """A swap with a convexity adjustment is still a swap."""
    found = np.zeros(len(book.trades), dtype=bool)
    rows = option_rows(book)
    found[rows] = [not isinstance(book.trades[row], Swap) for row in rows]
    return found


def measures_of(
    risk: Risk, horizon: Tenor = ONE_MONTH, progress: Progress = no_progress
) -> Measures:
    market = risk.market
    book = compile_book(with_contract_fx(risk.valuation), market, risk.valuation.book)
    if book is not risk.valuation.book:
        risk = risk_of(value_book(book, market), risk.currency, risk.rows)
    today = market.context.today
    until = int(add_months(np.array([today]), horizon.months)[0]) + horizon.days
    if until <= today:
        raise InputError(f"{horizon} is not in the future", "horizon")
    rows, rates = np.flatnonzero(risk.rows), risk.valuation.rates_to(risk.currency)
    weighted, interest, optional = np.zeros(4), 0.0, _holds_options(book)
    for first in range(0, len(rows), _BATCH):
        progress(first / len(rows))
        some = rows[first : first + _BATCH]
        flows = cash_flows([book.trades[row] for row in some], market, with_paid=False)
        bonds = leg_durations(flows, today, len(some))
        fixed = (book.facts.rate_unit[some] == "%") & np.isfinite(bonds.modified)
        # A caplet is no coupon, and a leg that may be stopped or may default has no set life.
        fixed &= ~optional[some] & [_is_default_free_swap(book.trades[row]) for row in some]
        figures = np.array([np.ones(len(some)), bonds.macaulay, bonds.modified, bonds.convexity])
        weighted += figures[:, fixed] @ (bonds.pv * rates[some])[fixed]
        interest += _interest_until(risk, flows, until)
    macaulay, modified, convexity = weighted[1:] / (weighted[0] or np.nan)
    decay = float((time_decay(risk.valuation, until - today) * rates)[rows].sum())
    carry = interest + _indexation_until(risk, until) + decay
    total = _value_if_unchanged(risk, until) + decay - risk.npv
    pv01 = float(annuity_pv01(risk).sum())
    return Measures(gamma(risk), pv01, macaulay, modified, convexity, horizon, carry, total - carry)


def _is_default_free_swap(trade: Trade) -> bool:
    """A swap that is tied to a name is a `Swap` too, and has a product of its own."""
    return trade.product == "swap" or isinstance(trade, Fra | OnSwap)


def _interest_until(risk: Risk, flows: CashFlows, until: int) -> float:
    """Interest received less interest paid that accrues from today to the horizon."""
    since = np.maximum(flows.start, risk.market.context.today)
    share = np.clip((until - since) / np.maximum(flows.end - since, 1), 0, 1)
    accruing = (flows.kind == "interest") & (flows.end > since) & (share > 0)
    earned = (flows.amount - flows.accrued) * share
    total = 0.0
    for code in set(flows.currency[accruing]):
        try:
            total += earned[accruing & (flows.currency == code)].sum() * risk.market.spot(
                code, risk.currency
            )
        except InputError:
            return np.nan
    return total


def _drift(risk: Risk, name: str, until: int) -> float:
    """The logarithm of a pair's forward to the horizon over its rate today."""
    market, day = risk.market, np.array([until])
    pair = market.context.conventions.pairs[name]
    try:
        curves = [quoted_basis(market.context, code) for code in (pair.first, pair.second)]
    except InputError:
        return 0.0
    first, second = (market.log_discount(curve, day)[0] for curve in curves)
    return float(first - second)


def _indexation_until(risk: Risk, until: int) -> float:
    pairs = risk.market.context.conventions.pairs
    indexed = [delta for delta in risk.fx_deltas if pairs[delta.pair].published_to]
    return sum(100 * d.per_percent * float(np.expm1(_drift(risk, d.pair, until))) for d in indexed)


def _value_if_unchanged(risk: Risk, until: int) -> float:
    """The value at the horizon, cash included, if curves keep their shape by tenor and spot rates
    stay. Until then rates fix at their forwards, the UF follows its own, and nobody defaults."""
    market, kernel = risk.market, risk.valuation.book.evaluator.kernel
    if not risk.rows.any():
        return 0.0
    nodes, today = market.nodes.copy(), market.context.today
    for name in market.context.spots:
        if not market.context.conventions.pairs[name].published_to:
            nodes[market.grid.slots[name]] -= _drift(risk, name, until)
    # Spot rates and volatilities have no day to roll.
    still = [isinstance(s, Cells) or s in market.grid.spots for s in kernel.sources]
    timed = ~np.array(still, dtype=bool)[kernel.source]
    survival = np.array([s in market.grid.fitters for s in kernel.sources], bool)[kernel.source]
    before, after = (
        make_reader(market.grid, kernel.sources, kernel.source, np.where(timed, days, kernel.day))
        for days in (np.clip(kernel.day, today, until), np.maximum(kernel.day - until, 0) + today)
    )
    rolled = np.where(survival, 0, before.read(nodes)) + np.where(timed, after.read(nodes), 0)
    # What is paid before the horizon keeps today's value, unless a default could have stopped it.
    later = abs(kernel.exponents) @ (timed & (kernel.day > until) | survival).astype(float)
    for payoffs in kernel.payoffs:
        later[payoffs.columns] += payoffs.reach(later)
    npv = kernel.amounts @ np.where(
        later > 0, np.nan_to_num(kernel.terms(rolled)), risk.valuation.terms
    )
    try:
        growth = market.log_discount(quoted_basis(market.context, risk.currency), np.array([until]))
    except InputError:
        return np.nan
    return float(values_at(risk, nodes, npv)[risk.rows].sum() * np.exp(-growth[0]))
