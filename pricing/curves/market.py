"""The one immutable market that goes into every calculation."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from operator import attrgetter

import numpy as np

from models.conventions import Conventions
from models.errors import InputError
from models.fixings import NO_FIXINGS, Fixings
from models.marks import RECOVERY
from models.quotes import Quote, Quotes
from models.settings import DEFAULT_SETTINGS, Settings
from pricing.arrays import Floats, sum_by
from pricing.assembly import assemble
from pricing.context import Context
from pricing.curves.calibration import Fit, calibrate
from pricing.curves.interpolation import Grid, curve_reader
from pricing.curves.plan import Forwards, Plan, make_plan
from pricing.curves.recipes import Curve, named_curve
from pricing.dates.days import Days
from pricing.linear.discounting import require_spots
from pricing.linear.fx import convert
from pricing.linear.legs import BASIS_POINT
from pricing.terms import Payoff, Terms

_LAYOUT = attrgetter("instrument", "tenor", "use", "convexity", "source")


@dataclass(frozen=True, eq=False)
class Market:
    quotes: Quotes
    plan: Plan
    # The level of each of the plan's pillars.
    levels: Floats
    fit: Fit

    @property
    def date(self) -> date:
        return self.quotes.date

    @property
    def context(self) -> Context:
        return self.plan.context

    @property
    def grid(self) -> Grid:
        return self.plan.whole_grid

    @cached_property
    def nodes(self) -> Floats:
        return np.concatenate([self.fit.nodes, self.levels[self.plan.marked]])

    def at(self, levels: Floats) -> "Market":
        """The curves fitted to other levels of the same pillars. `quotes` stays as it was."""
        return replace(self, levels=levels, fit=calibrate(self.plan, levels, self.fit))

    @property
    def curves(self) -> list[str]:
        """The names of the fitted curves."""
        return [name for name in self.grid.days if name not in self.grid.spots]

    def log_discount(self, curve: Curve | str, days: Days) -> Floats:
        if isinstance(curve, str):
            curve = named_curve(self.context, curve)
        return curve_reader(self.grid, curve, days).read(self.nodes)

    def evaluate(self, terms: list[Terms], rows: int) -> Floats:
        if len(terms) == 1 and not (terms[0].factors or terms[0].spots or terms[0].payoff):
            # Known amounts, as half of a cash-flow table is, read no curve.
            return sum_by(terms[0].row, terms[0].amount, rows)
        for each in terms:
            require_spots(self.context, each)
        return assemble(terms, rows).on(self.grid).values(self.nodes)

    def cases(self, model: Payoff) -> Floats:
        """Today's value of each."""
        cases = np.arange(len(model))
        terms = Terms(cases, np.ones(len(cases)), payoff=model, case=cases)
        return self.evaluate([terms], len(cases))

    def forwards(self, first: str, second: str, days: Days, lag: int | None = 0) -> Floats:
        """The price of `first` in `second` for value on `days`: the fixing, or else the forward."""
        path = self.context.path(first, second)
        terms, remarks = convert(self.context, [Terms.ones(len(days))], path, days, lag)
        for remark in remarks:
            if remark.kind == "missing" and len(remark.day):
                raise remark.error(remark.day[0])
        return self.evaluate(terms, len(days))

    def conversion(self, source: str, target: str) -> Floats:
        """The weights on the nodes that give the log of today's rate from `source` to `target`."""
        return self.plan.conversion(source, target)

    def spot(self, source: str, target: str) -> float:
        """Today's value of one unit of `source` in `target`."""
        return float(np.exp(self.conversion(source, target) @ self.nodes))

    @cached_property
    def basis_points(self) -> Floats:
        """The move in each pillar's quote that is +1 bp of its rate. For a forward that is the
        simple ACT/360 rate that it implies for the curve that it builds; for a spot rate, 0.01%."""
        sizes = self.plan.rough_basis_points(self.levels)
        for forwards in self.plan.forwards:
            try:
                sizes[forwards.rows] = self._implied_moves(forwards)
            except InputError:
                sizes[forwards.rows] = np.nan
        spots = self.plan.spot_rows
        sizes[spots] = self.levels[spots] * BASIS_POINT
        return sizes

    def _implied_moves(self, forwards: Forwards) -> Floats:
        pair, spans = forwards.pair, forwards.spans
        first, second = (reader.read(self.nodes).reshape(-1, 2) for reader in forwards.readers)
        outright = self.spot(pair.first, pair.second) * np.exp(first[:, 1] - second[:, 1])
        way, built = (1, second) if str(pair.builds).startswith(pair.second) else (-1, first)
        move = BASIS_POINT * np.diff(spans)[:, 0] / 360 * np.exp(np.diff(built)[:, 0])
        return np.asarray(way * outright * move / (pair.point or 1.0))

    @cached_property
    def responses(self) -> Floats:
        """How the curves' nodes move per +1 bp of the quote that sets each one: nodes by nodes."""
        plan, nodes = self.plan, self.fit.nodes
        weights, derivative = (each[plan.used] for each in plan.weights(self.levels))
        push = plan.parts(nodes)[1] * derivative * self.basis_points[plan.used]
        return np.asarray(np.linalg.inv(plan.jacobian(nodes, weights)) * -push)

    def by_pillar(self, by_node: Floats) -> Floats:
        """Derivatives by node, along the last axis, as changes per +1 bp of each pillar. For a
        mark it is +1 of its own unit."""
        plan, found = self.plan, np.zeros((*by_node.shape[:-1], len(self.levels)))
        found[..., plan.used] = by_node[..., : len(plan.used)] @ self.responses
        found[..., plan.marked] = by_node[..., len(plan.used) :]
        return found

    def node_moves(self, move: Floats) -> Floats:
        """How the nodes move, to first order, as the pillars do by `move`."""
        return np.concatenate([self.responses @ move[self.plan.used], move[self.plan.marked]])


def build_market(
    quotes: Quotes,
    conventions: Conventions,
    fixings: Fixings = NO_FIXINGS,
    settings: Settings = DEFAULT_SETTINGS,
    previous: Market | None = None,
) -> Market:
    """Fit the curves that `quotes` call for. Given the `previous` market, a change of levels
    alone compiles nothing and starts from its solution."""
    if previous is not None and _same_plan(previous, quotes, conventions, fixings, settings):
        plan, start = previous.plan, previous.fit
    else:
        plan, start = make_plan(quotes, conventions, fixings, settings), None
    levels = np.array([quote.level(settings.side) for quote in quotes.rows] + plan.anchors)
    return Market(quotes, plan, levels, calibrate(plan, levels, start))


def _same_plan(
    market: Market, quotes: Quotes, conventions: Conventions, fixings: Fixings, settings: Settings
) -> bool:
    context, old = market.context, market.quotes
    return (
        (old.date, len(old.rows)) == (quotes.date, len(quotes.rows))
        and (context.conventions, context.fixings, context.settings)
        == (conventions, fixings, settings)
        and all(a is b or _same_place(a, b) for a, b in zip(old.rows, quotes.rows, strict=True))
    )


def _same_place(old: Quote, new: Quote) -> bool:
    """Whether only the level differs. A recovery's is part of the context."""
    return _LAYOUT(old) == _LAYOUT(new) and (old.tenor != RECOVERY or old.mid == new.mid)
