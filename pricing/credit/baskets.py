"""Protection on a basket or a tranche. A default is taken to fall in the middle of its period:
it is paid then, and the premium accrues until then."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from models.credits import CreditRule
from models.structured_credit import PoolSwap, PoolTrade
from pricing.arrays import Floats, take
from pricing.context import Context
from pricing.credit.credit_flows import FORGONE, PREMIUM, PROTECTION, expected, payments
from pricing.credit.curves import credit_rule
from pricing.credit.pool_model import PoolModel
from pricing.credit.pools import Blows, Standing, check_life, pool_currency, standing_of
from pricing.credit.schedule import (
    PREMIUM_BASIS,
    Premiums,
    credit_calendar,
    own_maturity,
    premium_schedule,
    standard_maturity,
)
from pricing.curves.recipes import discount_curve
from pricing.dates.days import Days, day_number, to_date
from pricing.linear.flows import Deal, Flows
from pricing.linear.legs import BASIS_POINT
from pricing.terms import Terms

if TYPE_CHECKING:
    from pricing.curves.market import Market


@dataclass(frozen=True)
class Cover:
    """A trade's dates, and its pool as it stands."""

    currency: str
    start: int
    end: int
    settles: int
    premiums: Premiums
    standing: Standing
    # Of the defaults in the periods that are still to run.
    model: PoolModel | None


def rule_of(context: Context, trade: PoolTrade) -> CreditRule:
    return credit_rule(context, trade.names[0] if trade.names else trade.instrument)


def _life(context: Context, trade: PoolSwap) -> tuple[int, int, int]:
    """The start, the maturity and the upfront's day. Protection steps in tomorrow."""
    rule, today = rule_of(context, trade), context.today
    start = today + 1 if trade.start is None else own_maturity(today + 1, trade.start)
    traded = today if trade.start is None or isinstance(trade.end, date) else start - 1
    end = standard_maturity(traded, trade.end)
    check_life(context, start, end)
    usual = credit_calendar(context, rule).after(today, rule.settlement_lag)
    return start, end, day_number(trade.upfront_date) if trade.upfront_date else usual


def cover_of(context: Context, trade: PoolSwap) -> Cover:
    start, end, settles = _life(context, trade)
    premiums = premium_schedule(
        credit_calendar(context, rule_of(context, trade)),
        np.array([start]),
        np.array([end]),
        full=False,
        months=trade.frequency.months,
    )
    standing, last = standing_of(trade), premiums.until - 1
    days = np.append(max(start - 1, context.today), last[last > context.today])
    model = standing.model(context, days)
    return Cover(pool_currency(context, trade), start, end, settles, premiums, standing, model)


def pin_pool_swap(market: "Market", trade: PoolSwap) -> PoolSwap:
    start, end, settles = map(to_date, _life(market.context, trade))
    return trade.but(start=start, end=end, upfront_date=settles if trade.upfront else None)


def pool_swap_deal(context: Context, trade: PoolSwap, with_paid: bool) -> Deal:
    cover, size = cover_of(context, trade), trade.sign * trade.notional
    blows, currency = cover.standing.blows, cover.currency
    first = cover.start if with_paid else max(cover.start, context.today + 1)
    flows = [
        _premiums(context, trade, cover, with_paid),
        payments(
            context,
            PROTECTION,
            "principal",
            currency,
            blows.day,
            size * blows.lost * (blows.day >= first),
        ),
        payments(
            context, PREMIUM, "fee", currency, np.array([cover.settles]), np.array([trade.upfront])
        ),
    ]
    notes = cover.standing.notes
    if cover.model:
        flows += _defaults_to_come(context, trade, cover, cover.model)
        notes += cover.model.notes
    return Deal(currency, "bp", np.array([cover.start]), np.array([cover.end]), flows, notes=notes)


def _earning(blows: Blows, start: Days, until: Days) -> Floats:
    """Years of premium on the whole notional, given the defaults suffered."""
    stopped = np.clip(until[:, None] - blows.day, 0, (until - start)[:, None])
    return np.round(until - start - stopped @ blows.written, 9) / PREMIUM_BASIS


def _premiums(context: Context, trade: PoolSwap, cover: Cover, with_paid: bool) -> Flows:
    periods, blows, today = cover.premiums, cover.standing.blows, context.today
    size, years = -trade.sign * trade.notional, _earning(blows, periods.start, periods.until)
    so_far = _earning(blows, periods.start, np.clip(today + 1, periods.start, periods.until))
    rate = trade.rate * BASIS_POINT
    flows = Flows(
        leg=PREMIUM,
        kind="interest",
        currency=cover.currency,
        trade=periods.owner,
        start=periods.start,
        end=periods.end,
        pay=periods.pay,
        known=size * rate * years,
        slope=size * BASIS_POINT * years,
        notional=size * years / periods.fraction,
        fraction=periods.fraction,
        accrued=size * rate * so_far * (periods.pay > today),
        settled=periods.pay <= today,
    )
    return take(flows, (years > 0) & (with_paid | (periods.pay > today)))


def _defaults_to_come(
    context: Context, trade: PoolSwap, cover: Cover, model: PoolModel
) -> list[Flows]:
    periods = take(cover.premiums, cover.premiums.until - 1 > context.today)
    opens, closes, size = model.days[:-1], model.days[1:], trade.sign * trade.notional
    middles, unit = (opens + closes + 1) // 2, Terms.ones(len(opens))
    curve = discount_curve(context, cover.currency, trade.collateral, trade.collateral_share)
    # Paid in the middle of its period, and shown with interest to the end of it.
    carried = unit.growing(curve, middles, periods.pay)

    def premium(days: Floats) -> Terms:
        per_bp = size * BASIS_POINT * days / PREMIUM_BASIS
        return Terms(unit.row, trade.rate * per_bp, per_bp)

    def between(leg: str, terms: list[Terms]) -> Flows:
        return expected(leg, cover.currency, periods.start, periods.end, periods.pay, terms)

    whole = (periods.until - periods.start).astype(float)
    accrued = premium(whole - (closes - opens) / 2).linked(carried)
    stopped = [
        model.written_down(premium(whole), closes),
        model.written_down(accrued.scaled(-1), closes),
        model.written_down(accrued, opens),
    ]
    paid = [model.lost(carried.scaled(size), closes), model.lost(carried.scaled(-size), opens)]
    return [between(FORGONE, stopped), between(PROTECTION, paid)]
