"""A spread curve as a surface of a market: survival at the quoted maturities, and the loss given
default as one cell."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from models.credits import CreditRule, check_recovery
from models.errors import InputError, QuoteError
from models.marks import RECOVERY, is_cell
from models.percents import fraction_notes
from models.quotes import Quote
from models.tenors import parse_when
from pricing.arrays import Floats, sum_by
from pricing.context import Context
from pricing.credit.isda import Legs, LegValues, node_days
from pricing.credit.schedule import (
    PREMIUM_BASIS,
    QUARTER,
    credit_calendar,
    own_maturity,
    premium_schedule,
    standard_maturity,
)
from pricing.curves.recipes import Curve, discount_curve
from pricing.curves.surfaces import Surface
from pricing.dates.days import Days, to_date
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.terms import Terms

_NEWTON_STEPS = 20
_LAST_STEP = 1e-7
# Of a spread.
_TOLERANCE = 1e-14
# A daily hazard rate at which default is immediate, as far as floating point can tell.
_CERTAIN = 1e4


class SpreadCurve(Surface):
    """Hazard rates, constant between maturities, at which each quote is its contract's par
    spread. The unknowns are daily rates; the inputs are discount factors."""

    cells = 1

    def __init__(self, context: Context, rule: CreditRule, quotes: Sequence[Quote]) -> None:
        self.name, self.rule, self.quotes = quotes[0].instrument, rule, tuple(quotes)
        self._today, calendar = context.today, credit_calendar(context, rule)
        self.ends = np.array([self._maturity(quote) for quote in quotes])
        tenors = [quote.tenor for quote in quotes]
        # Places among the marks: the recovery's, and the spreads' in order of maturity.
        self.recovery_mark = tenors.index(RECOVERY) if RECOVERY in tenors else None
        self.spread_marks = np.argsort(self.ends, kind="stable")[int(RECOVERY in tenors) :]
        maturities = self.ends[self.spread_marks]
        if not len(maturities):
            raise InputError("it has a recovery and no spreads. Add one, such as 5Y")
        for one, other in pairwise(self.spread_marks):
            if self.ends[one] == self.ends[other]:
                raise InputError(
                    f"{quotes[one]} and {quotes[other]} both end on {to_date(self.ends[one])}: "
                    "remove one"
                )
        discount = discount_curve(context, rule.currency)
        premiums = premium_schedule(
            calendar,
            np.full(len(maturities), context.today + 1),
            maturities,
            full=rule.frequency is None,
            months=rule.frequency.months if rule.frequency else QUARTER,
        )
        self.days = self._nodes(maturities)
        self._legs = Legs.of(
            premiums,
            len(self.days),
            context.today,
            calendar.after(context.today, rule.settlement_lag),
            np.union1d(node_days(context, discount), self.days),
        )
        self.count = len(self._legs.days)
        self.inputs = [Terms.ones(self.count).times(discount, self._legs.days)]

    @staticmethod
    def _nodes(maturities: Days) -> Days:
        """As in the standard model, a hazard rate changes on its quote's maturity."""
        return maturities

    def _maturity(self, quote: Quote) -> int:
        if quote.tenor == RECOVERY:
            return self._today
        if is_cell(quote.tenor):
            raise InputError(f"{quote} has a volatility's tenor. Write a spread's like 5Y")
        try:
            end = parse_when(quote.tenor)
            older = self.rule.frequency is not None
            day = (
                own_maturity(self._today + 1, end) if older else standard_maturity(self._today, end)
            )
        except InputError as error:
            raise InputError(f"{quote}: {error.reason}") from None
        if day <= self._today:
            raise InputError(f"{quote} ended on {to_date(day)}: remove it")
        return day

    @property
    def curve(self) -> Curve:
        """Survival."""
        return replace(super().curve, notes=self.notes)

    @property
    def notes(self) -> tuple[str, ...]:
        if self.recovery_mark is not None:
            return fraction_notes(f"{self.name} RECOVERY", self.usual_recovery)
        return (f"{self.name} has no RECOVERY quote, so {self.rule.recovery:g}% is assumed",)

    @property
    def usual_recovery(self) -> float:
        """In %, as it stood when the market was laid out. Only notes rest on it."""
        return self.recovery(np.array([quote.mid for quote in self.quotes]))

    def recovery(self, levels: Floats) -> float:
        """In %."""
        mark = self.recovery_mark
        return self.rule.recovery if mark is None else float(levels[mark])

    def fit(self, inputs: Floats, levels: Floats) -> Floats:
        try:
            loss = 1 - check_recovery(self.recovery(levels)) * PERCENT
        except InputError as error:
            quote = self.quotes[self.recovery_mark or 0]
            raise QuoteError(f"{quote}: {error}", [quote.key]) from None
        return np.append(self.log_survival(inputs, levels, loss), np.log(loss))

    def scenarios(self, inputs: Floats, levels: Floats) -> Floats:
        """All at once; and then one at a time, those that this does not settle."""
        mark = self.recovery_mark
        percent = np.full(levels.shape[1], self.rule.recovery) if mark is None else levels[mark]
        loss = np.where((percent >= 0) & (percent < 100), 1 - percent * PERCENT, np.nan)[:, None]
        spreads = levels[self.spread_marks].T * BASIS_POINT
        hazards = self._newton(inputs.T, spreads, loss, self._guess(spreads, loss))
        found = np.hstack([-np.cumsum(hazards * self._spans, axis=1), np.log(loss)]).T
        for at in np.flatnonzero(np.isnan(found).any(axis=0)).tolist():
            found[:, at] = np.nan
            with suppress(InputError):
                found[:, at] = self.fit(inputs[:, at], levels[:, at])
        return found

    def log_survival(self, inputs: Floats, levels: Floats, loss: float) -> Floats:
        spreads = levels[self.spread_marks] * BASIS_POINT
        hazards = self._newton(inputs, spreads, loss, self._guess(spreads, loss))
        if np.isnan(hazards[0]):
            found = self._one_by_one(inputs, spreads, loss)
            hazards = self._newton(inputs, spreads, loss, found)
            hazards = found if np.isnan(hazards[0]) else hazards
        return -np.cumsum(hazards * self._spans)

    def slopes(self, inputs: Floats, levels: Floats, logs: Floats) -> tuple[Floats, Floats]:
        layout, count = self._legs, len(self.days)
        spreads, loss = levels[self.spread_marks] * BASIS_POINT, np.exp(logs[-1])
        legs, annuity = self._at(inputs, self._hazards(logs))
        by_reading = self._net(legs.by_discount, spreads, loss)
        cells = layout.owner * self.count + layout.discounted
        by_input = sum_by(cells, by_reading, count * self.count).reshape(count, -1) / inputs
        by_input[:, layout.settlement] += spreads * layout.accrued
        by_level, of_loss = np.zeros((count, len(levels))), np.zeros(self.count + len(levels))
        by_level[np.arange(count), self.spread_marks] = -annuity * BASIS_POINT
        if self.recovery_mark is not None:
            by_level[:, self.recovery_mark] = -legs.values[0] * PERCENT
            of_loss[self.count + self.recovery_mark] = -PERCENT / loss
        # Each quote's value stays zero, which gives the hazard rates' derivatives.
        moves = _solved(self._jacobian(legs, spreads, loss), np.hstack([by_input, by_level]))
        whole = np.vstack([np.cumsum(moves * self._spans[:, None], axis=0), of_loss])
        return whole[:, : self.count], whole[:, self.count :]

    def repriced(self, inputs: Floats, levels: Floats, logs: Floats) -> Floats:
        legs, annuity = self._at(inputs, self._hazards(logs))
        found = levels.copy()
        found[self.spread_marks] = np.exp(logs[-1]) * legs.values[0] / annuity / BASIS_POINT
        return found

    @cached_property
    def _spans(self) -> Floats:
        return np.diff(self.days, prepend=self._today).astype(float)

    @cached_property
    def _exposed(self) -> Floats:
        """Readings by hazard rates: the days of each that have gone by. The last has no end."""
        gone = self._legs.days[self._legs.survived, None] - (self.days - self._spans)
        return np.asarray(np.clip(gone, 0, np.append(self._spans[:-1], np.inf)))

    @cached_property
    def _owned(self) -> Floats:
        return np.asarray(self._legs.owner == np.arange(len(self.days))[:, None], dtype=float)

    def _hazards(self, logs: Floats) -> Floats:
        return -np.diff(logs[:-1], prepend=0) / self._spans

    # In the methods below, scenarios may come first, on an axis of their own.

    def _guess(self, spreads: Floats, loss: Floats | float) -> Floats:
        cost = spreads * (self.days - self._today)
        cost[..., 1:] -= cost[..., :-1].copy()
        return np.maximum(cost, 0) / (self._spans * loss * PREMIUM_BASIS)

    def _at(self, inputs: Floats, hazards: Floats) -> tuple[LegValues, Floats]:
        """The legs, and each annuity net of the accrual that is rebated."""
        layout = self._legs
        legs = layout.at(np.log(inputs).take(layout.discounted, -1), -(hazards @ self._exposed.T))
        return legs, legs.values[1] - layout.accrued * inputs[..., layout.settlement, None]

    def _net(self, readings: Floats, spreads: Floats, loss: Floats | float) -> Floats:
        return np.asarray(loss * readings[0] - spreads.take(self._legs.owner, -1) * readings[1])

    def _jacobian(self, legs: LegValues, spreads: Floats, loss: Floats | float) -> Floats:
        net = self._net(legs.by_survival, spreads, loss)
        return -(self._owned * net[..., None, :]) @ self._exposed

    def _newton(
        self, inputs: Floats, spreads: Floats, loss: Floats | float, hazards: Floats
    ) -> Floats:
        """All maturities at once. NaN where that finds no rates of zero or more."""
        for _ in range(_NEWTON_STEPS):
            legs, annuity = self._at(inputs, hazards)
            gaps = loss * legs.values[0] - spreads * annuity
            steps = _solved(self._jacobian(legs, spreads, loss), gaps[..., None])[..., 0]
            hazards = hazards - steps
            # What is left after a step is about its square.
            left = np.maximum(np.abs(steps) @ self._spans, np.abs(gaps).max(axis=-1))
            if not (left >= _LAST_STEP).any():
                break
        settled = (left < _LAST_STEP) & (hazards.min(axis=-1) >= 0)
        return np.where(settled[..., None], hazards, np.nan)

    def _one_by_one(self, inputs: Floats, spreads: Floats, loss: float) -> Floats:
        """Slower, but it meets every quote that can be met, and names the first that cannot."""
        from scipy.optimize import brentq  # noqa: PLC0415

        hazards = np.zeros(len(spreads))

        def par(hazard: float, place: int) -> float:
            hazards[place:] = hazard
            legs, annuity = self._at(inputs, hazards)
            return float(loss * legs.values[0, place] / annuity[place])

        def gap(hazard: float, place: int) -> float:
            return float(par(hazard, place) - spreads[place])

        for place, mark in enumerate(self.spread_marks):
            quote, least, most = self.quotes[mark], par(0, place), par(_CERTAIN, place)
            if spreads[place] < least - _TOLERANCE:
                raise QuoteError(
                    f"{quote} implies a negative hazard rate: it must be at least "
                    f"{least / BASIS_POINT:,.2f} bp",
                    [quote.key],
                )
            if not spreads[place] <= most + _TOLERANCE:
                raise QuoteError(
                    f"{quote} is more than a certain default is worth: it must be below "
                    f"{most / BASIS_POINT:,.2f} bp, or the recovery lower",
                    [quote.key],
                )
            if least < spreads[place] < most:
                hazards[place:] = brentq(gap, 0, _CERTAIN, (place,), xtol=1e-18, maxiter=500)
            else:
                hazards[place:] = 0 if spreads[place] <= least else _CERTAIN
        return hazards


def _solved(matrix: Floats, right: Floats) -> Floats:
    """A hazard rate has no effect, and so stays put, where default is certain before it."""
    try:
        return np.asarray(np.linalg.solve(matrix, right), dtype=float)
    except np.linalg.LinAlgError:
        return np.linalg.pinv(np.nan_to_num(matrix)) @ right
