"""The periods of caps and their structures: those of the swap that each is written on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from models.base import look_up
from models.errors import InputError
from models.strips import Strip
from models.swaps import Swap
from pricing.arrays import Floats, Mask, take
from pricing.context import Context
from pricing.dates.days import Days, day_number
from pricing.linear.amortisation import balances, quoted_rates
from pricing.linear.flows import RefusedError, Remark
from pricing.linear.legs import PERCENT, Leg, Periods
from pricing.linear.lives import Lives
from pricing.linear.swaps import (
    leg_periods,
    swap_legs,
    swap_lives,
    swap_rule,
    swap_schedules,
    swap_spot,
)

_RENAMED = {"shift": "observation_shift", "currency": "index"}
_DOUBT = "The running first period is left out, as on a spot start. Give first_period or trade_date"


@dataclass(frozen=True)
class Layout:
    """A batch of like trades. A period's notional is positive if the desk buys, and its `rate` is
    the trade's."""

    trades: Sequence[Strip]
    leg: Leg
    periods: Periods
    currency: str
    spot: int
    # One entry a trade.
    lives: Lives
    start: Days
    end: Days
    keeps_first: Mask
    # Where a first period that is still running was left out on a guess.
    doubtful: Mask

    @property
    def remarks(self) -> list[Remark]:
        rows = np.flatnonzero(self.doubtful[self.periods.trade])
        return [Remark.note(_DOUBT, rows)] if len(rows) else []

    def each(self, key: str) -> Floats:
        """A key that is given in %, as a fraction for every period."""
        values = np.array([getattr(trade, key) for trade in self.trades], dtype=float)
        return values[self.periods.trade] * PERCENT

    def where(self, chosen: Mask) -> "Layout":
        return replace(self, periods=take(self.periods, chosen))


def lay_out(context: Context, trades: Sequence[Strip]) -> Layout:
    model = trades[0]
    swap = model.swap()
    fixed, leg = _legs(context, model, swap)
    swaps = [swap.model_copy(update=trade.loan()) for trade in trades]
    lives = swap_lives(context, swaps, leg.rolling)
    schedule = swap_schedules(context, swaps, [leg], lives)[0]
    notional = np.array([trade.sign * trade.notional for trade in trades])[schedule.trade]
    if (shares := balances(swaps, fixed, schedule)) is not None:
        notional = notional * shares
    periods = leg_periods(leg, schedule, notional, quoted_rates(swaps, schedule) * PERCENT)
    first, spot = schedule.place == 0, swap_spot(context, swap, leg.rolling)
    start, end = schedule.start[first], schedule.end[schedule.is_last]
    keeps = _keeps_first(context, trades, leg, start)
    if len(empty := np.flatnonzero(~keeps & schedule.is_last[first])):
        reason = "the only period is left out, as it fixes at once. Keep it, or give a later end"
        raise RefusedError(dict.fromkeys(empty.tolist(), InputError(reason, "first_period")))
    undecided = np.array([t.first_period is None and t.trade_date is None for t in trades])
    doubtful = undecided & ~keeps & (start < context.today) & (periods.pay[first] > context.today)
    periods = take(periods, ~first | keeps[schedule.trade])
    currency = model.quanto or leg.currency
    return Layout(trades, leg, periods, currency, spot, lives, start, end, keeps, doubtful)


def _legs(context: Context, trade: Strip, swap: Swap) -> tuple[Leg, Leg]:
    conventions = context.conventions
    rule = swap_rule(conventions, trade.instrument)
    if conventions.leg_currency(rule.quoted) != conventions.leg_currency(rule.other):
        reason = f"{trade.instrument} has legs in two currencies. Choose a swap in one"
        raise InputError(reason, "instrument")
    if trade.index:
        look_up(conventions.indices, trade.index, "index", "index")
    for key in ("quanto", "settlement"):
        if code := getattr(trade, key):
            look_up(conventions.currencies, code, "currency", key)
    try:
        fixed, floating = swap_legs(context, swap)
    except InputError as error:
        key = str(error.field).removeprefix("other.")
        raise InputError(error.reason, error.field and _RENAMED.get(key, key)) from None
    if floating.index is None:
        raise InputError(f"{trade.instrument} has no floating rate. Name one", "index")
    if trade.quanto == floating.currency:
        raise InputError(f"the rate is already in {trade.quanto}. Leave it out", "quanto")
    return fixed, replace(floating, name="quoted")


def _keeps_first(context: Context, trades: Sequence[Strip], leg: Leg, start: Days) -> Mask:
    """A rate that is set as the trade is dealt leaves nothing to insure against."""
    assert leg.index is not None
    model = trades[0]
    in_advance = leg.terms.cms or (leg.index.kind == "term" and not leg.terms.in_arrears)
    usual = np.ones(len(trades), dtype=bool)
    if in_advance and not model.IS_SWAP:
        dealt = [
            day_number(t.trade_date)
            if t.trade_date and isinstance(t.start, date)
            else context.today
            for t in trades
        ]
        lag = context.conventions.swaps[model.instrument].spot_lag
        usual = start > leg.rolling.calendar.advance(np.array(dealt), lag)
    given = [trade.first_period for trade in trades]
    return np.array([u if g is None else g for g, u in zip(given, usual.tolist(), strict=True)])
