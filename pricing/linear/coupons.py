"""Interest on a leg's periods, for every kind of rate."""

from dataclasses import replace

import numpy as np

from models.legs import LegTerms
from pricing.arrays import Floats, round_half_away, take
from pricing.context import Context
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import day_number
from pricing.linear.flows import Flows, Remark
from pricing.linear.fx import convert, fx_fixings
from pricing.linear.growth import Growth, level_growth, overnight_growth
from pricing.linear.indices import tna, tra
from pricing.linear.legs import PERCENT, Leg, Periods
from pricing.linear.term_rates import (
    compound_flat,
    fallback_of,
    fixing_days,
    make_resets,
    term_growth,
)


def by_rate(context: Context, leg: Leg, periods: Periods) -> list[tuple[Leg, Periods, str]]:
    """The leg's periods, split where a ceased index gives way to its fallback, with a note."""
    fallback = fallback_of(context, leg.index) if leg.index else None
    if leg.index is None or fallback is None or leg.terms.cms or leg.terms.in_arrears:
        return [(leg, periods, "")]
    late = fixing_days(context, leg.index, periods.start) > day_number(fallback.after)
    index = context.conventions.indices[fallback.index]
    terms = LegTerms(
        shift=fallback.shift, resets=leg.terms.resets, withholding=leg.terms.withholding
    )
    successor = replace(leg, index_name=fallback.index, index=index, terms=terms)
    spread = replace(periods, rate=periods.rate + fallback.spread * PERCENT)
    note = f"{leg.index_name} falls back to {fallback.index} + {fallback.spread}%"
    parts = [(leg, take(periods, ~late), ""), (successor, take(spread, late), note)]
    return [part for part in parts if len(part[1].start)]


def interest(context: Context, leg: Leg, periods: Periods) -> Flows:
    """A leg's coupons, with their slope per unit of the leg's rate."""
    flows = fixed_interest(context, leg, periods)
    if leg.index is None:
        return flows
    if leg.index.kind == "term":
        resets, size = make_resets(context, leg, periods), len(periods.start)
        flows = _floating(leg, periods, term_growth(context, leg.index, resets, size), flows)
        several = len(resets.period) > size
        return compound_flat(context, leg, periods, resets, flows) if several else flows
    if leg.index.kind == "overnight":
        terms = leg.terms
        observation = terms.lookback or 0, terms.shift or 0, terms.lockout or 0
        growth = overnight_growth(context, leg.index_name, periods.start, periods.end, *observation)
    else:
        name = leg.index.nominal or leg.index_name
        growth = level_growth(context, name, periods.start, periods.end)
        if leg.terms.annualise != "index":
            growth = replace(growth, days=periods.end - periods.start)
        if leg.index.kind == "real":
            growth = _deflated(context, leg, periods, growth)
    return _floating(leg, periods, growth, flows)


def fixed_interest(context: Context, leg: Leg, periods: Periods) -> Flows:
    """Interest at the fixed rate, or on a floating leg at its spread."""

    def earned(notional: Floats, rate: Floats, fraction: Floats) -> Floats:
        if leg.compounded:
            return notional * np.expm1(np.log1p(rate) * fraction)
        return notional * rate * fraction

    begun = np.flatnonzero(periods.start < context.today)
    so_far = np.minimum(periods.end[begun], context.today)
    elapsed = year_fraction(periods.start[begun], so_far, leg.day_count)
    accrued = np.zeros(len(periods.start))
    accrued[begun] = earned(periods.notional[begun], periods.rate[begun], elapsed)
    return Flows(
        leg=leg.name,
        kind="interest",
        currency=leg.currency,
        trade=periods.trade,
        start=periods.start,
        end=periods.end,
        pay=periods.pay,
        known=earned(periods.notional, periods.rate, periods.fraction),
        slope=periods.notional * periods.fraction * leg.unit,
        notional=periods.notional,
        fraction=periods.fraction,
        accrued=accrued,
        settled=periods.end <= context.today,
        compounded=leg.compounded,
    )


def _floating(leg: Leg, periods: Periods, growth: Growth, spread: Flows) -> Flows:
    """The rate is rounded only once it is final: rounding a projection would put steps in risk."""
    assert leg.index is not None and spread.accrued is not None and spread.settled is not None
    # Per unit of growth. It is the notional itself unless the days observed differ from those paid.
    scale = periods.notional * (periods.fraction / (growth.days / leg.index.basis))
    floating, fixed = -scale, growth.fixed
    rate = (growth.past[fixed] - 1) * leg.index.basis / growth.days[fixed]
    if leg.decimals is not None:
        rate = round_half_away(rate, leg.decimals)
    floating[fixed] = periods.notional[fixed] * rate * periods.fraction[fixed]
    accrued = scale * (growth.accrued - 1)
    settled = spread.settled & fixed
    return replace(
        spread,
        known=spread.known + floating,
        projected=tuple(terms.scaled(scale[terms.row]) for terms in growth.projected),
        accrued=spread.accrued + np.where(settled, floating, accrued),
        settled=settled,
        remarks=tuple(growth.remarks),
    )


def _deflated(context: Context, leg: Leg, periods: Periods, nominal: Growth) -> Growth:
    """Nominal growth over that of the unit, as for the TRA."""
    assert leg.index is not None
    source = context.conventions.indices[str(leg.index.nominal)]
    into, back = (
        context.path(*way)
        for way in ((leg.currency, source.currency), (source.currency, leg.currency))
    )
    (link,) = into
    rows = np.arange(len(periods.start))
    begun = rows[periods.start < context.today]
    opening = fx_fixings(context, link, begun, periods.start[begun], None)
    closing = fx_fixings(context, link, begun, np.minimum(periods.end[begun], context.today), None)
    inflation = np.ones(len(rows))
    inflation[begun] = closing.value / opening.value
    remarks = nominal.remarks + opening.remarks + closing.remarks
    if not closing.due.all():
        # Unlike a rate, the unit's value for today has always been published.
        absent = begun[~closing.due]
        today = np.full(len(absent), context.today)
        remarks.append(Remark("missing", str(link.pair.fixing), absent, today))

    past, fixed, days = nominal.past / inflation, nominal.fixed, nominal.days[nominal.fixed]
    rounded = tna(nominal.past[fixed], days, source.decimals)
    past[fixed] = 1 + tra(rounded, inflation[fixed], days, None) * days / 360
    projected, early = convert(context, nominal.projected, into, periods.start)
    projected, late = convert(context, projected, back, periods.end)
    accrued = nominal.accrued / inflation
    return Growth(past, accrued, fixed, projected, nominal.days, remarks + early + late)
