"""The book's VaR and expected shortfall, by full revaluation under past moves of the quotes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.errors import InputError
from models.studies import VarTerms
from pricing.arrays import Floats, Ints
from pricing.dates.days import to_date
from pricing.risk.ladder import Risk
from pricing.risk.scenarios import Progress, no_progress
from pricing.studies.history import QuoteHistory
from pricing.studies.moves import Moves, historical_moves
from pricing.studies.revaluation import Revaluation, pillars_at_risk, revalue
from pricing.studies.tails import BackTest, back_test, tail_weights


@dataclass(frozen=True, eq=False)
class BookVar:
    """Losses are positive in VaR, shortfall and their contributions, and negative in results."""

    risk: Risk
    terms: VarTerms
    # The history's label, if it is made up.
    label: str
    moves: Moves
    revaluation: Revaluation

    @property
    def tail(self) -> float:
        return round(1 - self.terms.confidence / 100, 12)

    @cached_property
    def window(self) -> Ints:
        """The scenarios behind the figures. Earlier ones serve only the back-test."""
        return np.arange(len(self.moves.last))[-self.terms.window :]

    @property
    def results(self) -> Floats:
        return self.revaluation.changes[self.window]

    @cached_property
    def _weights(self) -> Floats:
        return tail_weights(self.results, self.tail)

    def _losses(self, results: Floats) -> Floats:
        """VaR and shortfall, from results by scenario of the window along the first axis."""
        return -self._weights @ np.nan_to_num(results) + 0.0

    @property
    def var(self) -> float:
        return float(self._losses(self.results)[0])

    @property
    def shortfall(self) -> float:
        return float(self._losses(self.results)[1])

    @cached_property
    def by_trade(self) -> Floats:
        """Each trade's part of the VaR, and in a second row of the shortfall."""
        parts = np.zeros((2, len(self.risk.rows)))
        for at in np.flatnonzero(self._weights.any(axis=0)).tolist():
            parts -= self._weights[:, [at]] * self.revaluation.by_trade(self.window[at])
        return parts

    @cached_property
    def sensitivities(self) -> Floats:
        """The change in value per +1 bp of each pillar; for a mark, per +1 of its unit, and for a
        spot rate, per +1% with interest rates held."""
        risk, plan = self.risk, self.risk.market.plan
        found, spots = risk.by_pillar.copy(), np.flatnonzero(np.isin(plan.used, plan.spot_rows))
        found[plan.used[spots]] = risk.by_node[spots] / 100
        return found

    @cached_property
    def first_order(self) -> dict[str, Floats]:
        """By curve, spot rate or surface: each scenario's result, to first order."""
        market, found = self.risk.market, dict[str, Floats]()
        for row in self.moves.rows.tolist():
            pillar = market.plan.pillars[row]
            unit = 0.01 if pillar.is_spot else market.basis_points[row]
            part = self.sensitivities[row] * self.moves.sizes[row] / unit
            found[pillar.curve] = found.get(pillar.curve, 0.0) + part
        return found

    @property
    def by_curve(self) -> Floats:
        """As `by_trade`, for each of `first_order` and last for what they leave unexplained."""
        parts = np.array(list(self.first_order.values()))[:, self.window]
        return self._losses(np.vstack([parts, self.results - parts.sum(axis=0)]).T)

    @property
    def alone(self) -> Floats:
        """The VaR of each of `first_order` by itself."""
        parts = np.array(list(self.first_order.values()))[:, self.window]
        return -np.quantile(parts, self.tail, axis=1) + 0.0

    @cached_property
    def back_test(self) -> BackTest:
        moves, changes = self.moves, self.revaluation.changes
        return back_test(moves.first, moves.last, changes, self.terms.window, self.tail)

    @property
    def histogram(self) -> tuple[Ints, Floats]:
        """The count of results in each bin, and the bins' edges."""
        results = self.results[np.isfinite(self.results)]
        return np.histogram(results, int(np.clip(np.sqrt(len(results)), 3, 25)))


def book_var(
    risk: Risk, history: QuoteHistory, terms: VarTerms, progress: Progress = no_progress
) -> BookVar:
    if not risk.rows.any() or not len(rows := pillars_at_risk(risk)):
        raise InputError("No trade has a value that depends on the market")
    moves = historical_moves(risk.market, rows, history, terms)
    if not moves.own[:, -terms.window :].any() and not moves.borrowed[:, -terms.window :].any():
        raise InputError("None of the quotes that these trades depend on has a history")
    found = BookVar(risk, terms, history.label, moves, revalue(risk, moves.sizes, progress))
    if np.isfinite(found.results).sum() < 2:
        scenario, error = list(found.revaluation.errors.items())[-1]
        raise InputError(
            f"Too few scenarios can be valued. That of {to_date(moves.last[scenario])}: {error}"
        )
    return found
