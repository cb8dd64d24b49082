"""Coupons that need a convexity adjustment: a term rate set in arrears, and a swap rate."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from models.conventions import QUOTED_COLLATERAL
from models.errors import InputError
from models.swaps import Swap
from pricing.arrays import Floats, distinct
from pricing.context import Context
from pricing.curves.recipes import fitted
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import Days, to_date
from pricing.dates.schedules import Rolling, add_tenor
from pricing.linear.convexity import cms_first_order, cms_on_smile, cms_replicated, in_arrears
from pricing.linear.coupons import fixed_interest
from pricing.linear.discounting import Discounting
from pricing.linear.flows import Deal, Flows, RefusedError, Remark
from pricing.linear.fx import Fixed
from pricing.linear.legs import PERCENT, Leg, Periods
from pricing.linear.term_rates import fixing_days, period_fixings
from pricing.options.smiles import Smile, caplet_smile, stated_smile, swaption_smile
from pricing.terms import Terms

SwapPricer = Callable[[Context, Sequence[Swap], bool], Deal]


def convex_interest(
    swap: Swap, pricer: SwapPricer, context: Context, leg: Leg, periods: Periods
) -> Flows:
    """`pricer` makes the flows of the swaps whose rates a CMS leg pays."""
    begins, days, fixings = convex_fixings(context, leg, periods)
    spread = fixed_interest(context, leg, periods)
    assert spread.accrued is not None and spread.settled is not None
    earned = np.where(fixings.due, periods.notional * fixings.value * PERCENT, 0.0)
    elapsed = year_fraction(
        periods.start, np.clip(context.today, periods.start, periods.end), leg.day_count
    )

    projected: list[Terms] = []
    remarks = list(fixings.remarks)
    if len(open_ := np.flatnonzero(~fixings.due)):
        # Periods that fix and pay together share one case of the payoff.
        first, case = distinct(begins[open_] * 100_000 + periods.pay[open_])
        rows = open_[first]
        smile = _smile(swap, context, leg, days[rows])
        root = np.sqrt(np.maximum(context.years_to(days[rows]), 0))
        if leg.terms.cms:
            floating, annuity, model = cms_inputs(
                context, leg, pricer, begins[rows], periods.pay[rows]
            )
            function = cms_on_smile if smile.any_strike else cms_replicated
            function = cms_first_order if leg.terms.convexity == "first-order" else function
            payoff = smile.payoff(function, (floating, annuity), (root, *model))
        else:
            growth, tenor = arrears_inputs(context, leg, begins[rows])
            payoff = smile.payoff(in_arrears, ([growth],), (root, tenor))
        # A rate that fixes today takes nothing from its volatility.
        remarks += [
            Remark.note(note, open_[np.isin(case, its[root[its] > 0])]) for note, its in smile.notes
        ]
        amount = (periods.notional * periods.fraction)[open_]
        projected.append(Terms(open_, amount, payoff=payoff, case=case))
    return replace(
        spread,
        known=spread.known + earned * periods.fraction,
        projected=tuple(projected),
        accrued=spread.accrued + earned * elapsed,
        settled=spread.settled & fixings.due,
        remarks=tuple(remarks),
    )


def convex_fixings(context: Context, leg: Leg, periods: Periods) -> tuple[Days, Days, Fixed]:
    """When each period's rate begins to run, when it fixes, and what is known of it."""
    assert leg.index is not None
    if leg.terms.cms:
        instrument = cms_swap(context, leg).instrument
        rule = context.conventions.swaps[instrument]
        name, begins = f"{instrument} {leg.terms.cms}", periods.start
        days = context.calendar(rule.calendar).advance(begins, -rule.spot_lag)
    else:
        name, begins = leg.index_name, periods.end
        days = fixing_days(context, leg.index, begins)
    return begins, days, period_fixings(context, leg, name, periods, np.arange(len(days)), days)


def _smile(swap: Swap, context: Context, leg: Leg, days: Days) -> Smile:
    if swap.vol is not None:
        return stated_smile([swap], np.zeros_like(days))
    money = np.full(len(days), np.nan)
    try:
        if not leg.terms.cms:
            return caplet_smile(context, leg.index_name, days, money)
        tenor = np.full(len(days), leg.terms.cms.years)
        return swaption_smile(context, cms_swap(context, leg).instrument, days, tenor, money)
    except InputError as error:
        reason = f"{error.reason}. A volatility of 0 leaves the convexity adjustment out"
        raise InputError(reason, "vol") from None


def arrears_inputs(context: Context, leg: Leg, begins: Days) -> tuple[Terms, Floats]:
    """What a unit grows to over the index's tenor, and that tenor in years."""
    assert leg.index is not None and leg.index.tenor is not None
    rolling, tenor = Rolling(leg.rolling.calendar, leg.rolling.roll), leg.index.tenor
    ends = rolling.calendar.adjust(
        add_tenor(begins, tenor.months, tenor.days, rolling), rolling.roll
    )
    growth = Terms.ones(len(begins)).growing(fitted(context, leg.index.curve), begins, ends)
    return growth, (ends - begins) / leg.index.basis


def cms_swap(context: Context, leg: Leg) -> Swap:
    """The standard swap of a fixed rate against the leg's index."""
    conventions = context.conventions
    for name, rule in conventions.swaps.items():
        plain = rule.quoted.index is None and conventions.leg_currency(rule.quoted) == leg.currency
        if plain and rule.other.index == leg.index_name:
            return Swap.of(
                {"instrument": name, "side": "pay", "notional": 1, "rate": 0, "end": leg.terms.cms}
            )
    raise InputError(
        f"no swap of a fixed rate against {leg.index_name} is known", f"{leg.name}.cms"
    )


def cms_inputs(
    context: Context, leg: Leg, pricer: SwapPricer, begins: Days, pay: Days
) -> tuple[list[Terms], list[Terms], tuple[Floats, Floats, Floats]]:
    """The floating leg and annuity of each swap, and the `model` that `convexity` takes."""
    model = cms_swap(context, leg)
    # The rate is still to fix, even where the swap starts within days.
    context = replace(context, projects_today=True)
    try:
        deal = pricer(
            context, [model.model_copy(update={"start": to_date(day)}) for day in begins], False
        )
    except RefusedError as refused:
        raise InputError(next(iter(refused.errors.values())).reason, f"{leg.name}.cms") from None
    floating, annuity = rate_parts(context, deal)
    fixed = deal.flows[0]
    assert fixed.fraction is not None
    periods = np.bincount(fixed.trade).astype(float)
    fraction = np.bincount(fixed.trade, fixed.fraction) / periods
    delay = (pay - begins) * periods / (deal.end - deal.start)
    return floating, annuity, (fraction, periods, delay)


def rate_parts(context: Context, deal: Deal) -> tuple[list[Terms], list[Terms]]:
    """The floating leg and the annuity of each swap that pays a rate of zero on one unit. Their
    ratio is its par rate, as the market quotes it."""
    discounting = Discounting(context, deal.currency, QUOTED_COLLATERAL, 100.0)
    floating, annuity = [], []
    for flows in deal.flows:
        for terms in discounting.value(flows):
            by_case = terms.on_rows(flows.trade)
            floating.append(replace(by_case, slope=None))
            if by_case.slope is not None:
                annuity.append(replace(by_case, amount=-by_case.slope / PERCENT, slope=None))
    return floating, annuity
