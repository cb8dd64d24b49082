"""Many scenarios at once: refit the curves as a matrix, then value the book on each column."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from models.conventions import FxRule
from models.errors import InputError
from pricing.arrays import Floats, Ints
from pricing.curves.calibration import Fit, calibrate_many
from pricing.curves.recipes import names_in
from pricing.kernel import Evaluator, Kernel
from pricing.risk.ladder import Risk
from pricing.risk.scenarios import Progress, values_at

# Scenarios are valued in blocks of about this many numbers, which stay in the processor's cache.
_CELLS = 500_000
# Curves are fitted this many scenarios at a time; and surfaces, which are slow, read this many.
_FITTED, _WITH_SURFACES = 250, 50


def _names_read(kernel: Kernel) -> set[str]:
    """By the terms that its rows hold, and by their models. It may keep others that none does."""
    held = np.zeros(kernel.amounts.shape[1], dtype=bool)
    for amounts in (kernel.amounts, *(each.inputs for each in kernel.payoffs)):
        held[amounts.indices] = True
    sources = np.unique(kernel.source[kernel.exponents[np.flatnonzero(held)].indices])
    return {name for at in sources.tolist() for name in names_in(kernel.sources[at])}


def _in_scope(risk: Risk) -> Evaluator:
    """Of the trades that count, with no model or surface that only the others need."""
    whole = risk.valuation.book.evaluator
    names = _names_read(kernel := whole.kernel.take(np.flatnonzero(risk.rows)))
    surfaces = tuple(part for part in whole.reader.surfaces if part.fitter.surface.name in names)
    return Evaluator(kernel, whole.grid, replace(whole.reader, surfaces=surfaces))


def pillars_at_risk(risk: Risk) -> Ints:
    """The quotes of every curve, spot rate and surface that the values depend on. Published
    values, such as the UF's for today, cannot move."""
    market, book = risk.market, risk.valuation.book
    plan, slots = market.plan, market.plan.grid.slots
    names = _names_read(book.evaluator.kernel.take(np.flatnonzero(risk.rows)))
    for name in names & set(market.grid.fitters):
        names |= set(market.grid.fitters[name].evaluator.kernel.names)
    for code, rows in book.currencies.items():
        if (rows & risk.rows).any():
            names |= {link.name for link in market.context.path(code, risk.currency)}
    # A par swap has no first-order risk to its discount curve, so this goes by what is read.
    reads = abs(plan.evaluator.kernel.amounts) + abs(plan.evaluator.kernel.slopes)
    points = reads[plan.used] @ abs(plan.evaluator.kernel.exponents)
    links = (points @ abs(plan.evaluator.reader.jacobian(market.fit.nodes))).toarray()
    for _ in slots:
        read = sum((links[slots[name]].sum(axis=0) for name in names & set(slots)), links[0] * 0)
        names |= {name for name, slot in slots.items() if read[slot].any()}

    def moves(row: int) -> bool:
        pillar = plan.pillars[row]
        indexed = isinstance(pillar.rule, FxRule) and pillar.rule.published_to
        return pillar.curve in names and not (pillar.is_published or (indexed and pillar.is_spot))

    return np.array(sorted(filter(moves, [*plan.used, *plan.marked])), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Revaluation:
    risk: Risk
    # A column, a change in value and any failure for each scenario. One that failed has NaN.
    nodes: Floats
    changes: Floats
    errors: dict[int, InputError]

    @cached_property
    def _base(self) -> Floats:
        return values_at(self.risk, self.risk.market.nodes)

    def by_trade(self, scenario: int) -> Floats:
        return values_at(self.risk, self.nodes[:, scenario]) - self._base


def revalue(risk: Risk, sizes: Floats, progress: Progress) -> Revaluation:
    """`sizes` is as in `Moves`. Memory grows with the scenarios only by their nodes."""
    market, book = risk.market, risk.valuation.book
    evaluator = _in_scope(risk)
    held = {c: rows[risk.rows] for c, rows in book.currencies.items() if rows[risk.rows].any()}
    # Sparse, so that a term with no value spoils only the scenarios of a book that holds it.
    totals = csr_array(np.array(list(held.values()), dtype=float)) @ evaluator.kernel.amounts
    conversions = np.array([market.conversion(code, risk.currency) for code in held])

    def value(nodes: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return (totals @ evaluator.terms(nodes) * np.exp(conversions @ nodes)).sum(axis=0)

    nodes, errors = _refitted(risk, sizes, lambda share: progress(share / 5))
    count, base = sizes.shape[1], value(market.nodes)
    step = max(_CELLS // max(totals.shape[1], 1), 1)
    if evaluator.reader.surfaces:
        step = min(step, _WITH_SURFACES)
    changes = np.empty(count)
    for first in range(0, count, step):
        progress(0.2 + 0.8 * first / count)
        block = slice(first, first + step)
        changes[block] = value(np.ascontiguousarray(nodes[:, block])) - base
    for scenario in np.flatnonzero(~np.isfinite(changes)).tolist():
        progress(0.99)
        errors.setdefault(scenario, _problem(risk, nodes[:, scenario]))
    changes[list(errors)] = np.nan
    return Revaluation(risk, nodes, changes, dict(sorted(errors.items())))


def _refitted(
    risk: Risk, sizes: Floats, progress: Progress
) -> tuple[Floats, dict[int, InputError]]:
    market, plan = risk.market, risk.market.plan
    levels = market.levels[:, None] + sizes
    levels[plan.spot_rows] = market.levels[plan.spot_rows, None]
    weights = plan.weights(market.levels)[0][plan.used]
    inverse = np.linalg.inv(plan.jacobian(market.fit.nodes, weights))
    start = Fit(market.fit.nodes, np.asarray(inverse, dtype=np.float64))
    fitted, errors = [], dict[int, InputError]()
    for first in range(0, sizes.shape[1], _FITTED):
        progress(first / sizes.shape[1])
        nodes, failed = calibrate_many(plan, levels[:, first : first + _FITTED], start)
        fitted.append(nodes)
        errors |= {first + column: error for column, error in failed.items()}
    nodes = np.vstack([np.hstack(fitted), levels[plan.marked]])
    # Forwards keep their ratio to spot, so its move leaves every curve as it is.
    spots = np.flatnonzero(np.isin(plan.used, plan.spot_rows))
    nodes[spots] += sizes[plan.used[spots]]
    return nodes, errors


def _problem(risk: Risk, nodes: Floats) -> InputError:
    evaluator = risk.valuation.book.evaluator
    with np.errstate(all="ignore"):
        problems = evaluator.problems(nodes, evaluator.terms(nodes))
    found = (error for row, error in problems.items() if risk.rows[row])
    return next(found, InputError("The move is too large to value. Check that day's quotes"))
