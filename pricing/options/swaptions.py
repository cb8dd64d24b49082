"""Swaptions, their collars and the swaps that embed them, as flows."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from models.errors import InputError
from models.swaptions import BoughtOption, CallableSwap, ExtendableSwap, Swaption, SwaptionCollar
from pricing.arrays import Ints, Mask, take
from pricing.context import Context
from pricing.dates.days import TABLE_DAYS, Days, day_number
from pricing.dates.schedules import make_schedule
from pricing.linear.flows import Deal, Flows, RefusedError, Remark, kept, moved
from pricing.linear.legs import BASIS_POINT, Periods
from pricing.linear.swaps import leg_periods, swap_lives, swap_spot
from pricing.options.bermudans import bermudans
from pricing.options.europeans import cash_periods, europeans, par_yield, physical
from pricing.options.exercises import Standing, standing
from pricing.options.premiums import premium_flows, running_flows
from pricing.options.underlyings import Underlying, entered, option_shape, underlying
from pricing.terms import Model, Terms


def swaption_shape(trade: BoughtOption) -> Hashable:
    paid_for = bool(trade.premium or trade.running_premium)
    right = getattr(trade, "right", None)
    return option_shape(trade), right, trade.delivery, trade.outcome, trade.fx is None, paid_for


def swaption_deal(
    context: Context, trades: Sequence[Swaption], with_paid: bool, has_par: bool = False
) -> Deal:
    """Alone, no strike makes an option worthless: it has a par only against a premium."""
    under, model = underlying(context, trades, with_paid), trades[0]
    deal, exercises = under.deal, under.exercises
    state = standing(context, trades, exercises)
    spot = swap_spot(context, under.swaps[0], under.legs[0].rolling)
    premiums = premium_flows(context, trades, deal.currency, spot) + _running(under, spot)
    has_par = has_par or any((flows.pay > context.today).any() for flows in premiums)
    flows = _option(under, state, model.right, has_par)
    taken, start = state.final >= 0, exercises.start[state.final]
    end = np.where(_is_open(under, state), deal.end, exercises.notice[exercises.is_last])
    if taken.any() and model.delivery == "physical":
        since = np.where(taken, np.where(start == deal.start, 0, start), TABLE_DAYS)
        flows += [kept(each, each.start >= since[each.trade]) for each in deal.flows]
        end = np.where(taken, deal.end, end)
    elif taken.any():
        flows.append(_cash(under, np.flatnonzero(taken), start[taken]))
        end = np.where(taken, start, end)
    begins = np.minimum(np.where(taken, start, deal.start), end)
    linear = deal.linear and not state.live.any()
    return replace(deal, start=begins, end=end, flows=flows + premiums, linear=linear)


def collar_deal(context: Context, collars: Sequence[SwaptionCollar], with_paid: bool) -> Deal:
    crossed = {
        row: InputError(f"must not be above the payer's strike, {each.rate:g}", "floor_rate")
        for row, each in enumerate(collars)
        if each.floor_rate > each.rate
    }
    if crossed:
        raise RefusedError(crossed)
    payer = swaption_deal(context, [each.part("payer") for each in collars], with_paid, True)
    receiver = swaption_deal(context, [each.part("receiver") for each in collars], with_paid)
    # The trade's rate is the payer's strike alone.
    sold = [
        replace(each, slope=None, projected=tuple(replace(t, slope=None) for t in each.projected))
        for each in receiver.flows
    ]
    start, end = np.maximum(payer.start, receiver.start), np.maximum(payer.end, receiver.end)
    return replace(payer, start=start, end=end, flows=[*payer.flows, *sold])


def callable_deal(context: Context, trades: Sequence[CallableSwap], with_paid: bool) -> Deal:
    under, extends = underlying(context, trades, with_paid), isinstance(trades[0], ExtendableSwap)
    deal, exercises = under.deal, under.exercises
    state = standing(context, trades, exercises, trades[0].FINAL)
    end = np.where(state.final >= 0, exercises.start[state.final], deal.end)
    firm = end.copy()
    if extends:
        np.minimum.at(firm, exercises.trade[state.live], exercises.start[state.live])
    flows = [
        each if each.kind == "fee" else kept(each, each.start < firm[each.trade])
        for each in deal.flows
    ]
    flows += _option(under, state, "extension" if extends else "cancellation", has_par=True)
    return replace(deal, end=end, flows=flows, linear=deal.linear and not state.live.any())


def _is_open(under: Underlying, state: Standing) -> Mask:
    return np.isin(np.arange(len(under.trades)), under.exercises.trade[state.live])


def _option(under: Underlying, state: Standing, name: str, has_par: bool) -> list[Flows]:
    """One flow for each trade with a date left: what its option is expected to be worth then."""
    if not state.live.any():
        return []
    left = take(under.exercises, state.live)
    first = take(left, left.is_first)
    projected, remarks = _worth(under, state.live)
    if has_par:
        # The slope in the rate, from the same option at a strike 1 bp higher.
        step = BASIS_POINT / under.legs[0].unit
        higher = [trade.model_copy(update={"rate": trade.rate + step}) for trade in under.trades]
        bumped, _ = _worth(underlying(under.context, higher), state.live)
        projected = [replace(t, slope=-t.amount / step) for t in projected] + [
            replace(t, amount=0 * t.amount, slope=t.amount / step) for t in bumped
        ]
    place = np.full(len(under.trades), -1)
    place[first.trade] = np.arange(len(first.trade))
    flows = Flows(
        leg=name,
        kind="option",
        currency=under.deal.currency,
        trade=first.trade,
        start=first.notice,
        end=left.notice[left.is_last],
        pay=first.pay,
        known=np.zeros(len(first.trade)),
        projected=tuple(projected),
        remarks=moved([*state.remarks, *remarks], place),
    )
    return [flows]


def _worth(under: Underlying, live: Mask) -> tuple[list[Terms], list[Remark]]:
    """The terms of those flows, and the remarks on their trades."""
    swaps, way, held = entered(under, live), under.each("way"), under.each("held")
    options, exercises = europeans(under, swaps), swaps.exercises
    first = take(exercises, exercises.is_first)
    rows, model = np.arange(len(first.trade)), under.trades[0]
    payoff: Model
    if getattr(model, "delivery", "") == "cash":
        payoff = options.payoff(par_yield, way[first.trade], *cash_periods(options))
        return [Terms(rows, held[first.trade], payoff=payoff, case=rows)], options.remarks
    if model.style == "bermudan":
        payoff = bermudans(options, way)
    else:
        payoff = options.payoff(physical, way[first.trade])
    today = [Terms(rows, held[first.trade], payoff=payoff, case=rows)]
    if isinstance(model, ExtendableSwap):
        # To be free to go on is to go on, and be free to stop.
        row = np.cumsum(exercises.is_first) - 1
        as_held = -under.each("sign")[exercises.trade]
        today += [terms.scaled(as_held[terms.row]).on_rows(row) for terms in swaps.value]
    return [terms.times(under.curve, first.pay[terms.row], -1) for terms in today], options.remarks


def _cash(under: Underlying, rows: Ints, pay: Days) -> Flows:
    known, paid = (under.each("sign") * under.each("cash_amount"))[rows], pay <= under.context.today
    return Flows("settlement", "fee", under.deal.currency, rows, pay, pay, pay, known, settled=paid)


def _running(under: Underlying, spot: int) -> list[Flows]:
    """On the whole notional until the swap starts, and then on its balance."""
    if not under.each("running_premium").any():
        return []
    context, leg = under.context, under.legs[0]
    since = np.array([day_number(t.running_from) if t.running_from else spot for t in under.trades])
    starts = swap_lives(context, under.swaps, leg.rolling).start
    rows = np.flatnonzero(leg.rolling.calendar.following(since) < under.deal.start)
    waiting = make_schedule(since[rows], starts[rows], leg.frequency, leg.rolling)
    waiting = replace(waiting, trade=rows[waiting.trade])
    notional = under.each("notional")[waiting.trade]
    parts = [leg_periods(leg, waiting, notional, 0 * notional)]
    for flows in under.deal.flows:
        if flows.leg == "quoted" and flows.notional is not None and flows.fraction is not None:
            columns = flows.start, flows.end, flows.pay, flows.fraction, flows.notional
            periods = Periods(flows.trade, 0 * flows.trade, *columns, 0 * flows.notional)
            parts.append(take(periods, flows.end > since[flows.trade]))
    joined = Periods(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))
    return running_flows(context, under.trades, leg, joined)
