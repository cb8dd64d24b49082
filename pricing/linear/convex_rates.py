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
from pricing.linear.convexity import cms_first_order, cms_replicated, in_arrears
from pricing.linear.coupons import fixed_interest
from pricing.linear.discounting import Discounting, settle, settled_amounts
from pricing.linear.flows import Deal, Flows, RefusedError
from pricing.linear.legs import BASIS_POINT, PERCENT, Leg, Periods
from pricing.linear.term_rates import fixing_days, period_fixings
from pricing.terms import Payoff, Terms

SwapPricer = Callable[[Context, Sequence[Swap], bool], Deal]


def convex_interest(
    swap: Swap, pricer: SwapPricer, context: Context, leg: Leg, periods: Periods
) -> Flows:
    """`pricer` makes the flows of the swaps whose rates a CMS leg pays."""
    assert leg.index is not None
    if leg.terms.cms:
        model = _underlying(context, leg)
        rule = context.conventions.swaps[model.instrument]
        name, begins = f"{model.instrument} {leg.terms.cms}", periods.start
        days = context.calendar(rule.calendar).advance(begins, -rule.spot_lag)
    else:
        name, begins = leg.index_name, periods.end
        days = fixing_days(context, leg.index, begins)
    fixings = period_fixings(context, leg, name, periods, np.arange(len(days)), days)
    spread = fixed_interest(context, leg, periods)
    assert spread.accrued is not None and spread.settled is not None
    earned = np.where(fixings.due, periods.notional * fixings.value * PERCENT, 0.0)
    elapsed = year_fraction(
        periods.start, np.clip(context.today, periods.start, periods.end), leg.day_count
    )

    projected: list[Terms] = []
    if len(open_ := np.flatnonzero(~fixings.due)):
        # Periods that fix and pay together share one case of the payoff.
        first, case = distinct(begins[open_] * 100_000 + periods.pay[open_])
        rows = open_[first]
        volatility = _volatility(swap, (days[rows] - context.today) / 365)
        if leg.terms.cms:
            payoff = _cms(context, leg, model, pricer, begins[rows], periods.pay[rows], volatility)
        else:
            payoff = _arrears(context, leg, begins[rows], volatility)
        amount = (periods.notional * periods.fraction)[open_]
        projected.append(Terms(open_, amount, payoff=payoff, case=case))
    return replace(
        spread,
        known=spread.known + earned * periods.fraction,
        projected=tuple(projected),
        accrued=spread.accrued + earned * elapsed,
        settled=spread.settled & fixings.due,
        remarks=tuple(fixings.remarks),
    )


def _volatility(swap: Swap, years: Floats) -> tuple[Floats, Floats]:
    """The deviation and shift that `convexity` takes."""
    if swap.vol is None:
        raise InputError("is needed for the convexity adjustment. Give 0 to leave it out", "vol")
    normal = swap.vol_type == "normal"
    deviation = swap.vol * (BASIS_POINT if normal else PERCENT) * np.sqrt(np.maximum(years, 0))
    return deviation, np.full(
        len(years), np.inf if normal or not swap.vol else swap.shift * PERCENT
    )


def _arrears(context: Context, leg: Leg, begins: Days, volatility: tuple[Floats, Floats]) -> Payoff:
    assert leg.index is not None and leg.index.tenor is not None
    rolling, tenor = Rolling(leg.rolling.calendar, leg.rolling.roll), leg.index.tenor
    ends = rolling.calendar.adjust(
        add_tenor(begins, tenor.months, tenor.days, rolling), rolling.roll
    )
    growth = Terms.ones(len(begins)).growing(fitted(context, leg.index.curve), begins, ends)
    return Payoff(in_arrears, ([growth],), ((ends - begins) / leg.index.basis, *volatility))


def _underlying(context: Context, leg: Leg) -> Swap:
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


def _cms(
    context: Context,
    leg: Leg,
    model: Swap,
    pricer: SwapPricer,
    begins: Days,
    pay: Days,
    volatility: tuple[Floats, Floats],
) -> Payoff:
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
    function = cms_first_order if leg.terms.convexity == "first-order" else cms_replicated
    return Payoff(function, (floating, annuity), (*volatility, fraction, periods, delay))


def rate_parts(context: Context, deal: Deal) -> tuple[list[Terms], list[Terms]]:
    """The floating leg and the annuity of each swap that pays a rate of zero on one unit. Their
    ratio is its par rate, as the market quotes it."""
    discounting = Discounting(context, deal.currency, QUOTED_COLLATERAL, 100.0)
    floating, annuity = [], []
    for flows in deal.flows:
        settlement = settle(context, flows)
        for terms in discounting.present(
            flows, settlement, settled_amounts(context, flows, settlement)
        ):
            by_case = terms.on_rows(flows.trade)
            floating.append(replace(by_case, slope=None))
            if by_case.slope is not None:
                annuity.append(replace(by_case, amount=-by_case.slope / PERCENT, slope=None))
    return floating, annuity
