"""A layer of a pool as a model of the kernel, so that its risk comes out like any trade's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from models.errors import InputError
from models.pools import Member
from pricing.arrays import Floats, Ints
from pricing.context import Context
from pricing.credit.curves import credit_rule, spread_curve, survival_curve, times_loss
from pricing.credit.layers import Layer, TrancheLayer
from pricing.credit.stated_spreads import StatedSpreads
from pricing.dates.days import Days
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.terms import Model, Terms

# The quadrature may leave an expected loss this far outside what is possible.
_NOISE = 1e-6
_SHARED = "The names' losses have no common unit, so each is shared between two nearby levels"


class Outlook(NamedTuple):
    """The names on one market: default probabilities by date, and losses given default."""

    defaults: Floats
    severities: Floats


@dataclass(frozen=True, eq=False)
class PoolModel(Model):
    """Its cases are the share of the notional written down by each of `days`, then that lost.

    Its inputs are each quoted curve's survival on `days`, each one's loss given default, and
    what turns stated spreads into hazard rates."""

    layer: Layer
    days: Days
    today: int
    inputs: tuple[Terms, ...]
    quoted: int
    stated: StatedSpreads | None
    # For each name: its curve, the quoted ones first; its notional per unit of the layer's
    # measure; and its loss given default, or NaN where that is its curve's.
    curve: Ints
    sizes: Floats
    severities: Floats
    notes: tuple[str, ...]
    # Hazard rates are multiplied by this, as they are when counted in a currency that devalues.
    intensity: float = 1.0

    @classmethod
    def of(
        cls,
        context: Context,
        members: Sequence[Member],
        layer: Layer,
        days: Days,
        field: str | None,
    ) -> Self:
        """A member's weight is its size. `field` is the key to blame for a name with no quotes."""
        days = np.maximum(days, context.today)
        keys = [_curve_key(context, member) for member in members]
        names = list(dict.fromkeys(key for key in keys if isinstance(key, str)))
        flat = list(dict.fromkeys(key for key in keys if not isinstance(key, str)))
        parts = [
            Terms.ones(len(days)).times(survival_curve(context, n, field), days) for n in names
        ]
        parts += [times_loss(context, name, Terms.ones(1)) for name in names]
        firsts = np.cumsum([0, *map(len, parts)]).tolist()
        parts = [replace(t, row=t.row + at) for t, at in zip(parts, firsts, strict=False)]
        stated = None
        if flat:
            rule, (spreads, losses) = credit_rule(context, members[0].name), np.array(flat).T
            stated = StatedSpreads.of(context, rule, spreads, losses, int(days[-1]))
            parts += [replace(terms, row=terms.row + firsts[-1]) for terms in stated.sums]
        place = {key: number for number, key in enumerate([*names, *flat])}
        sizes = np.array([member.weight for member in members])
        severities, usual = np.array([_severity(context, member) for member in members]).T
        notes = [note for name in names for note in spread_curve(context, name).notes]
        if isinstance(layer, TrancheLayer) and not layer.is_exact(sizes * usual):
            notes.append(_SHARED)
        return cls(
            layer=layer,
            days=days,
            today=context.today,
            inputs=tuple(parts),
            quoted=len(names),
            stated=stated,
            curve=np.array([place[key] for key in keys]),
            sizes=sizes,
            severities=severities,
            notes=tuple(notes),
        )

    def written_down(self, terms: Terms, days: Days) -> Terms:
        """Each of `terms` times the share expected to be written down by its day, one of ours."""
        return replace(terms, payoff=self, case=np.searchsorted(self.days, days))

    def lost(self, terms: Terms, days: Days) -> Terms:
        return replace(terms, payoff=self, case=len(self.days) + np.searchsorted(self.days, days))

    @property
    def sums(self) -> Sequence[Terms]:
        return self.inputs

    @property
    def size(self) -> int:
        return sum(map(len, self.inputs))

    @property
    def reads(self) -> Floats:
        return np.ones((2 * len(self.days), self.size))

    def outlook(self, inputs: Floats) -> Outlook:
        logs, severities = self._curves(inputs)
        return Outlook(-np.expm1(logs)[self.curve], severities)

    def values(self, inputs: Floats) -> Floats:
        defaults, severities = self.outlook(inputs)
        if np.isfinite(defaults.sum() + severities.sum()):
            found = self.layer.expected(defaults, self.sizes * severities)
            if -_NOISE < found[0, -1] < 1 + _NOISE:
                return found.ravel()
        return np.full(2 * len(self.days), np.nan)

    def derivatives(self, inputs: Floats) -> Floats:
        (logs, severities), cases = self._curves(inputs), 2 * len(self.days)
        if not np.isfinite(logs.sum() + severities.sum()):
            return np.zeros((cases, self.size))
        marked, held = np.isnan(self.severities), self.curve == np.arange(len(logs))[:, None]
        by_default, by_loss = self.layer.slopes(
            -np.expm1(logs)[self.curve], self.sizes * severities, bool(marked.any())
        )
        by_log = held @ by_default.reshape(cases, len(self.curve), -1) * -np.exp(logs)
        by_log *= self.intensity
        survival, _, factors = self._split(inputs)
        parts = [
            (by_log[:, : self.quoted] / survival).reshape(cases, -1),
            (by_loss.reshape(cases, -1) * self.sizes * marked) @ held[: self.quoted].T,
        ]
        if self.stated:
            by_hazard = by_log[:, self.quoted :] @ (self.today - self.days)
            parts.append(by_hazard @ self.stated.hazard_slopes(factors))
        return np.hstack(parts)

    def problem(self, inputs: Floats, case: int) -> InputError:
        if np.isnan(self.outlook(inputs).defaults).any():
            reason = "is more than a certain default is worth: lower it, or the recovery"
            return InputError(reason, "spread")
        reason = "give the tranche an impossible expected loss: bring them closer together"
        return InputError(reason, "base_correlations")

    def _split(self, inputs: Floats) -> tuple[Floats, Floats, Floats]:
        points = self.quoted * len(self.days)
        survival, losses, factors = np.split(inputs, [points, points + self.quoted])
        return survival.reshape(self.quoted, len(self.days)), losses, factors

    def _curves(self, inputs: Floats) -> tuple[Floats, Floats]:
        """Log survival by curve and date, and each name's loss given default."""
        survival, losses, factors = self._split(inputs)
        with np.errstate(all="ignore"):
            hazards = self.stated.hazards(factors) if self.stated else np.zeros(0)
            logs = np.vstack([np.log(survival), np.outer(hazards, self.today - self.days)])
        severities, marked = self.severities.copy(), np.isnan(self.severities)
        severities[marked] = losses[self.curve[marked]]
        return np.maximum(logs * self.intensity, np.log(np.finfo(float).tiny)), severities


def _curve_key(context: Context, member: Member) -> str | tuple[float, float]:
    """A quoted name, or else a stated spread with its loss given default."""
    if member.spread is None:
        return member.name
    return member.spread * BASIS_POINT, _severity(context, member)[0]


def _severity(context: Context, member: Member) -> tuple[float, float]:
    """The loss given default, or NaN if it follows a curve; and what it comes to today."""
    if member.recovery is None and member.spread is None:
        return np.nan, 1 - spread_curve(context, member.name).usual_recovery * PERCENT
    usual = credit_rule(context, member.name).recovery
    loss = 1 - (usual if member.recovery is None else member.recovery) * PERCENT
    return loss, loss
