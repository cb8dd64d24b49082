"""What a batch of credit default swaps agreed, as arrays: their dates, periods and legs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from models.cds import Cds
from models.credits import CreditRule
from models.errors import InputError
from models.tenors import LAST_DATE, MAX_YEARS, Tenor
from pricing.arrays import Floats, Ints, Mask, sum_by, take
from pricing.context import Context
from pricing.credit.curves import credit_rule, spread_curve, times_loss
from pricing.credit.isda import Legs, node_days
from pricing.credit.leg_models import LegModel, OnCurve, OnSpread
from pricing.credit.schedule import (
    QUARTER,
    Premiums,
    credit_calendar,
    is_roll_date,
    own_maturity,
    premium_schedule,
    standard_maturity,
)
from pricing.curves.recipes import Curve, discount_curve
from pricing.dates.days import Days, day_number, to_date
from pricing.linear.flows import RefusedError
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.terms import Terms

_LAST_DAY = day_number(LAST_DATE)


class _Life(NamedTuple):
    # The day that the schedule is drawn from, and whether its period is paid whole.
    first: int
    whole: bool
    maturity: int


@lru_cache(maxsize=4096)
def _life(traded: int, start: date | Tenor | None, end: date | Tenor, older: bool) -> _Life:
    step_in = traded + 1
    first = step_in if start is None else own_maturity(step_in, start)
    if first > _LAST_DAY:
        raise InputError(f"is past the calendars, which end on {LAST_DATE}", "start")
    dealt = traded if first == step_in else first
    maturity = own_maturity(first, end) if older else standard_maturity(dealt, end)
    if maturity < first and start is not None:
        raise InputError(f"{to_date(maturity)} is not after the start, {to_date(first)}", "end")
    if maturity < first:
        raise InputError(f"{to_date(maturity)} is not after the trade, {to_date(traded)}", "end")
    if maturity > min(_LAST_DAY, first + 366 * MAX_YEARS):
        raise InputError(f"is past the limit of {MAX_YEARS} years, or of {LAST_DATE}", "end")
    standard = start is None or bool(is_roll_date(np.array([maturity]))[0])
    whole = standard and not older and first <= step_in
    return _Life(step_in if whole and first == traded else first, whole, maturity)


@dataclass(frozen=True, eq=False)
class Contracts:
    """Swaps of one shape."""

    context: Context
    trades: Sequence[Cds]

    @cached_property
    def rule(self) -> CreditRule:
        return credit_rule(self.context, self.trades[0].instrument)

    @cached_property
    def discount(self) -> Curve:
        like = self.trades[0]
        return discount_curve(
            self.context, self.rule.currency, like.collateral, like.collateral_share
        )

    @cached_property
    def _dated(self) -> Days:
        """The trade dates, and those of the upfronts; zero where there is none."""
        given = [(trade.trade_date, trade.upfront_date) for trade in self.trades]
        return np.array([[day_number(day) if day else 0 for day in both] for both in given]).T

    @cached_property
    def traded(self) -> Days:
        """With no date, a trade was dealt the usual days before its upfront, or else today."""
        (traded, paid), calendar = self._dated, credit_calendar(self.context, self.rule)
        implied = calendar.advance(
            np.where(paid, paid, self.context.today), -self.rule.settlement_lag
        )
        return np.where(traded, traded, np.where(paid, implied, self.context.today))

    @cached_property
    def _lives(self) -> Days:
        lives, errors = [], {}
        for row, (trade, traded) in enumerate(zip(self.trades, self.traded.tolist(), strict=True)):
            try:
                lives.append(_life(traded, trade.start, trade.end, trade.frequency is not None))
            except InputError as error:
                errors[row] = error
        if errors:
            raise RefusedError(errors)
        return np.array(lives).T

    @property
    def whole(self) -> Mask:
        """Whether the first coupon is a whole one, as a standard contract's is."""
        return np.asarray(self._lives[1], dtype=bool)

    @property
    def maturity(self) -> Days:
        return np.asarray(self._lives[2])

    @cached_property
    def schedule(self) -> Premiums:
        """Every period from the start."""
        like, calendar = self.trades[0], credit_calendar(self.context, self.rule)
        months = like.frequency.months if like.frequency else QUARTER
        periods = premium_schedule(calendar, self._lives[0], self.maturity, self.whole, months)
        if like.amortisation == "bullet":
            return periods
        ends = np.flatnonzero(periods.last)[periods.owner]
        left = ends + 1 - np.arange(len(ends))
        return replace(periods, share=left / np.bincount(periods.owner)[periods.owner])

    @cached_property
    def start(self) -> Days:
        """The day that each one's premium first accrues."""
        return self.schedule.start[
            np.searchsorted(self.schedule.owner, np.arange(len(self.trades)))
        ]

    @cached_property
    def premiums(self) -> Premiums:
        """Without those that had ended by the step-in date, which were an earlier holder's."""
        step_in = np.where(self._dated.any(axis=0), self.traded + 1, 0)
        return take(self.schedule, self.schedule.until > step_in[self.schedule.owner])

    @cached_property
    def rebates(self) -> Floats:
        """The premium accrued at each one's step-in date, per unit of notional and bp of coupon."""
        periods = self.premiums
        fraction = periods.share * periods.accrued(self.traded[periods.owner] + 1)
        return sum_by(periods.owner, fraction, len(self.trades)) * BASIS_POINT

    def settlement(self, traded: Days) -> Days:
        return credit_calendar(self.context, self.rule).advance(traded, self.rule.settlement_lag)

    @cached_property
    def upfront_days(self) -> Days:
        return np.where(self._dated[1], self._dated[1], self.settlement(self.traded))

    def legs(self, chosen: Mask) -> tuple[LegModel, Ints]:
        """The model of the `chosen`, which must have time to run, and each one's contract in it.
        Trades that differ only in size or coupon share one."""
        context, like = self.context, self.trades[0]
        live = take(
            self.premiums, chosen[self.premiums.owner] & (self.premiums.until > context.today + 1)
        )
        rows, running = np.unique(live.owner, return_index=True)
        stated = np.array([(t.spread or 0, t.recovery or 0) for t in self.trades])[rows]
        keys = np.column_stack(
            [live.start[running], self.maturity[rows], live.share[running], stated]
        )
        _, first, contract = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        place = np.full(len(self.trades), -1)
        place[rows[first]] = np.arange(len(first))
        live = take(replace(live, owner=place[live.owner]), place[live.owner] >= 0)
        knots, (spreads, recoveries) = node_days(context, self.discount), stated[first].T
        curve = None if like.spread is not None else spread_curve(context, like.instrument)
        legs = Legs.of(
            live,
            len(first),
            context.today,
            int(self.settlement(np.array([context.today]))[0]),
            np.union1d(knots, curve.days) if curve else knots,
            like.accrued_on_default,
        )
        parts = legs, self.discount, [self._loss(recoveries)]
        if curve:
            return OnCurve(*parts, curve.curve), contract
        return OnSpread(*parts, spreads * BASIS_POINT, context.today), contract

    @property
    def quoted_recovery(self) -> bool:
        """Whether the recovery is that of the name's curve."""
        like = self.trades[0]
        return like.recovery is None and like.instrument in self.context.surfaces

    def _loss(self, recoveries: Floats) -> Terms:
        like, ones = self.trades[0], Terms.ones(len(recoveries))
        if self.quoted_recovery:
            return times_loss(self.context, like.instrument, ones)
        return ones.scaled(
            1 - PERCENT * (self.rule.recovery if like.recovery is None else recoveries)
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What the legs rest on."""
        like, notes = self.trades[0], list[str]()
        if like.spread is None or self.quoted_recovery:
            notes += spread_curve(self.context, like.instrument).notes
        elif like.recovery is None:
            notes.append(f"No recovery is given, so {self.rule.recovery:g}% is assumed")
        if like.spread is None and like.recovery is not None:
            notes.append("Its own recovery sets the payout; survival still follows the curve's")
        if like.spread is not None and like.instrument in self.context.surfaces:
            notes.append("Priced on its own spread: clear it to follow the name's curve")
        elif like.spread is not None and like.instrument:
            notes.append(f"Priced on its own spread: the market has no {like.instrument} quotes")
        return tuple(notes)
