"""FX and UF forwards as flows: one amount in each currency."""

from collections.abc import Hashable, Sequence
from datetime import date

import numpy as np

from models.base import look_up
from models.conventions import FxRule
from models.forwards import FxForward
from models.tenors import OVERNIGHTS, Tenor
from pricing.context import Context
from pricing.dates.days import Days
from pricing.dates.schedules import Rolling
from pricing.linear.flows import Deal, Flows
from pricing.linear.lives import refuse_outside, resolve


def forward_shape(forward: FxForward) -> Hashable:
    return (
        forward.instrument,
        forward.collateral,
        forward.collateral_share,
        forward.settlement,
        forward.fx_fixing_lag,
    )


def value_days(
    context: Context,
    pair: FxRule,
    starts: Sequence[date | Tenor | None],
    ends: Sequence[date | Tenor],
) -> Days:
    """Tenors count from the pair's spot date, and ON and TN from today."""
    rolling = Rolling(context.calendar(pair.calendar), pair.roll)
    origin, _ = resolve(starts, np.full(len(starts), context.spot_day(pair)), rolling)
    refuse_outside(origin, "start")
    moved = np.array([start is not None for start in starts])
    origin = np.where(moved, rolling.calendar.adjust(origin, pair.roll), origin)
    end, from_tenor = resolve(ends, origin, rolling)
    refuse_outside(end, "end")
    # A unit such as the UF has a value every day, so a date that names one stands.
    days = np.where(
        from_tenor | (not pair.published_to), rolling.calendar.adjust(end, pair.roll), end
    )
    for row, when in enumerate(ends):
        if isinstance(when, Tenor) and when.text in OVERNIGHTS:
            days[row] = rolling.calendar.after(context.today, OVERNIGHTS.index(when.text) + 1)
    return days


def forward_deal(context: Context, forwards: Sequence[FxForward], with_paid: bool) -> Deal:
    model = forwards[0]
    pair = context.conventions.pair(model.instrument)
    if model.settlement:
        look_up(context.conventions.currencies, model.settlement, "currency", "settlement")
    pay = value_days(
        context, pair, [each.start for each in forwards], [each.end for each in forwards]
    )
    bought = np.array([each.sign * each.notional for each in forwards])
    rate = np.array([each.rate for each in forwards])
    trade = np.flatnonzero((pay > context.today) | with_paid)
    flows = [
        Flows(
            leg=leg,
            kind="principal",
            currency=currency,
            trade=trade,
            start=pay[trade],
            end=pay[trade],
            pay=pay[trade],
            known=amount[trade],
            slope=slope,
            paid_in=model.settlement,
            fx_fixing_lag=model.fx_fixing_lag,
        )
        for leg, currency, amount, slope in (
            ("quoted", pair.first, bought, None),
            ("other", pair.second, -bought * rate, -bought[trade]),
        )
    ]
    return Deal(pair.second, f"{pair.second} per {pair.first}", pay, pay, flows)
