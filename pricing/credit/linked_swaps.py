"""Swaps tied to one name: one that vanishes on its default, and one that outlives its bond."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.errors import InputError
from models.pools import currency_of
from models.structured_credit import LinkedSwap, SwappedBond, VanishingSwap
from pricing.context import Context
from pricing.credit.credit_flows import RECOVERED, contingent_on, forgone, only, recovered
from pricing.credit.layers import NthLayer
from pricing.credit.pool_model import PoolModel
from pricing.dates.days import day_number
from pricing.linear.flows import Deal, Flows, RefusedError
from pricing.linear.legs import PERCENT
from pricing.linear.swaps import swap_deal
from pricing.terms import Terms

BOND = "bond"
# The first exchange of principal may roll a few days past an unadjusted start.
_SETTLED_WITHIN = 7


def plain_deal(context: Context, swap: LinkedSwap, with_paid: bool) -> Deal:
    """The swap as it would be with no tie to its name."""
    try:
        deal = swap_deal(context, [swap], with_paid)
    except RefusedError as refused:
        raise refused.errors[0] from None
    return replace(deal, notes=(*deal.notes, *swap.doubts))


def name_model(context: Context, swap: LinkedSwap, flows: Sequence[Flows]) -> PoolModel | None:
    """Of the name's default by each payment to come. None if there is none, or it has defaulted."""
    days = np.unique(
        np.concatenate([[context.today], *(d for f in flows for d in (f.start, f.end, f.pay))])
    )
    if swap.default_date or days[-1] <= context.today:
        return None
    if any(terms.payoff for each in flows for terms in each.projected):
        raise InputError("a CMS or in-arrears rate cannot be tied to a default", "reference_name")
    return PoolModel.of(
        context, [swap.member], NthLayer(1, 0.0), days[days >= context.today], "reference_name"
    )


def vanishing_deal(context: Context, swap: VanishingSwap, with_paid: bool) -> Deal:
    deal = plain_deal(context, swap, with_paid)
    if swap.default_date:
        last = day_number(swap.default_date)
        return replace(deal, flows=[only(each, each.pay <= last) for each in deal.flows])
    if (model := name_model(context, swap, deal.flows)) is None:
        return deal
    if swap.devaluation and swap.other and swap.other.resets:
        raise InputError("cannot be valued with a notional that resets", "devaluation")
    # Counted in a currency that loses a share of its value on default, that is so much less likely.
    local = replace(model, intensity=1 - swap.devaluation * PERCENT) if swap.devaluation else model
    hard = currency_of(context.conventions, swap.reference_name)
    lost = [forgone(context, f, model if f.currency == hard else local) for f in deal.flows]
    return replace(deal, flows=[*deal.flows, *lost], notes=(*deal.notes, *model.notes))


def swapped_bond_deal(context: Context, swap: SwappedBond, with_paid: bool) -> Deal:
    deal, currency = plain_deal(context, swap, with_paid), swap.other_currency(context.conventions)
    if currency != (quoted := currency_of(context.conventions, swap.reference_name)):
        reason = f"the other leg is the bond, so it must be in the name's currency, {quoted}"
        raise InputError(reason, "instrument")
    # The swap hands the bond's flows on, so they are those of its other leg, reversed.
    bond = [replace(each.scaled(-1), leg=BOND) for each in deal.flows if each.leg == "other"]
    bought = [(f.pay < deal.start[0] + _SETTLED_WITHIN) & (f.kind == "principal") for f in bond]
    owed = [only(each, ~its) for each, its in zip(bond, bought, strict=True)]
    flows = [
        only(each, its).scaled(swap.issue_price * PERCENT)
        for each, its in zip(bond, bought, strict=True)
    ]
    coupons = [replace(each, notional=-each.notional) for each in owed if each.notional is not None]
    owed, notes = [*coupons, *(each for each in owed if each.notional is None)], deal.notes
    if swap.default_date:
        if (day := day_number(swap.default_date)) <= deal.start[0]:
            raise InputError("must be after the start", "default_date")
        owed = [only(each, each.pay < day) for each in owed]
        owed += [_final_payment(context, swap, each, day) for each in coupons]
    elif model := name_model(context, swap, owed):
        owed += [forgone(context, each, model) for each in owed]
        owed += [_recoveries(context, each, model, deal.start[0]) for each in coupons]
        notes += model.notes
    return replace(deal, flows=[*deal.flows, *flows, *owed], notes=notes)


def _recoveries(context: Context, coupons: Flows, model: PoolModel, bought: int) -> Flows:
    """The holder bears a default from today, even before the bond is paid for."""
    live = only(coupons, coupons.end > context.today)
    assert live.notional is not None
    opens = np.where(live.start > max(bought, context.today), live.start, context.today)
    amounts = Terms(np.arange(len(live.pay)), live.notional)
    return contingent_on(live, RECOVERED, recovered(model, amounts, opens, live.end))


def _final_payment(context: Context, swap: SwappedBond, coupons: Flows, day: int) -> Flows:
    running = only(coupons, (coupons.start < day) & (day <= coupons.end))
    assert running.notional is not None and swap.final_price is not None
    days, known = np.full(len(running.pay), day), running.notional * swap.final_price * PERCENT
    paid = replace(running, start=days, end=days, pay=days)
    found = contingent_on(paid, RECOVERED, ())
    return replace(found, kind="principal", known=known, settled=days <= context.today)
