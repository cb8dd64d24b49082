"""Forward rate agreements: one payment at the start, discounted at the rate that fixed."""

from collections.abc import Hashable, Sequence

import numpy as np

from models.base import look_up
from models.errors import InputError
from models.forwards import Fra
from pricing.context import Context
from pricing.curves.recipes import fitted
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import Days
from pricing.dates.schedules import Rolling
from pricing.linear.flows import Deal, Flows
from pricing.linear.legs import PERCENT
from pricing.linear.lives import resolve_lives
from pricing.linear.swaps import swap_rule
from pricing.linear.term_rates import single_fixing
from pricing.terms import Terms


def fra_shape(fra: Fra) -> Hashable:
    return fra.instrument, fra.index, fra.collateral, fra.collateral_share


def fra_days(context: Context, fras: Sequence[Fra]) -> tuple[Days, Days]:
    rule = swap_rule(context.conventions, fras[0].instrument)
    calendar = context.calendar(rule.calendar)
    spot = calendar.after(context.today, rule.spot_lag)
    starts, ends = [fra.start for fra in fras], [fra.end for fra in fras]
    lives = resolve_lives(starts, ends, spot, Rolling(calendar, rule.roll))
    return calendar.adjust(lives.start, rule.roll), calendar.adjust(lives.end, rule.roll)


def fra_index(context: Context, fra: Fra) -> str:
    conventions, rule = context.conventions, swap_rule(context.conventions, fra.instrument)
    name = fra.index or str(rule.other.index)
    index = look_up(conventions.indices, name, "index", "index")
    if index.kind != "term":
        reason = f"{name} is not a term rate. Name one, or deal a swap of one period"
        raise InputError(reason, "index")
    if index.currency != fra.currency(conventions):
        raise InputError(f"{name} is not a rate of {fra.instrument}'s currency", "index")
    return name


def fra_deal(context: Context, fras: Sequence[Fra], with_paid: bool) -> Deal:
    name = fra_index(context, fras[0])
    index = context.conventions.indices[name]
    start, end = fra_days(context, fras)
    growth = single_fixing(context, name, start, end)
    notional = np.array([fra.sign * fra.notional for fra in fras])
    fraction = year_fraction(start, end, index.day_count)
    # N (R − K) a / (1 + R a) is N less what is owed at the agreed rate, discounted at R.
    owed = Terms(
        np.arange(len(fras)),
        -notional * (1 + np.array([fra.rate for fra in fras]) * PERCENT * fraction) / growth.past,
        -notional * PERCENT * fraction / growth.past,
    )
    assert owed.slope is not None
    open_ = ~growth.fixed
    flows = Flows(
        leg="quoted",
        kind="interest",
        currency=index.currency,
        trade=owed.row,
        start=start,
        end=end,
        pay=start,
        known=notional + np.where(open_, 0, owed.amount),
        slope=np.where(open_, 0, owed.slope),
        projected=(owed.growing(fitted(context, index.curve), end, start).where(open_),)
        if open_.any()
        else (),
        settled=growth.fixed,
        remarks=tuple(growth.remarks),
    )
    return Deal(index.currency, "%", start, end, [flows])
