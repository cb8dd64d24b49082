"""From parts to flows. A period that has fixed pays what its parts do; any other is a sum of
caplets and floorlets, and equal ones are valued once for the whole batch."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from models.errors import InputError
from models.strips import Strip
from pricing.arrays import Floats, Ints, Mask, distinct, distinct_rows, sum_by, take
from pricing.context import Context
from pricing.dates.day_counts import year_fraction
from pricing.linear.convex_rates import cms_swap
from pricing.linear.coupons import by_rate
from pricing.linear.flows import Flows, Remark
from pricing.linear.legs import PERCENT, Leg, Periods
from pricing.options import caplet_formulas
from pricing.options.cap_parts import Part
from pricing.options.cap_periods import Layout
from pricing.options.cap_rates import Rates, each_day, gathered, matches, observe
from pricing.options.caplet_formulas import Caplet, Formula
from pricing.options.smiles import Smile, caplet_smile, stated_smile, swaption_smile
from pricing.terms import Payoff, Terms

# The move in a trade's rate that its slope is measured over.
RATE_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Looks:
    """Each time that a period looks at a rate: once, or on every day."""

    context: Context
    layout: Layout
    leg: Leg
    rates: Rates
    # The period, the share of it that the look decides, and the row of `rates`.
    period: Ints
    share: Floats
    rate: Ints

    @cached_property
    def fixed(self) -> Mask:
        return self.rates.fixed[self.rate]

    @property
    def remarks(self) -> Iterator[Remark]:
        for remark in self.rates.remarks:
            look, at = matches(remark.row, self.rate)
            yield remark._replace(row=self.period[look], day=remark.day[at])

    def payoff(
        self, figure: Callable[[Caplet], Any], look: Ints, strike: Floats, way: Ints
    ) -> tuple[Payoff, Ints, list[Remark]]:
        """A figure of some options on rates still to fix, the case of each, and what to say."""
        trades, rates = self.layout.trades, self.rates
        trade, rate = self.layout.periods.trade[self.period[look]], self.rate[look]
        _, strikes = np.unique(strike.round(14), return_inverse=True)
        _, struck = distinct(rate * (strikes.max() + 1) + strikes)
        first, case = distinct((struck * len(trades) + _volatility_of(trades)[trade]) * 3 + way)
        trade, rate, strike = trade[first], rate[first], strike[first]
        smile = self._smile(trade, rate, strike)
        quanto = np.array([(t.correlation or 0) * (t.fx_vol or 0) * PERCENT for t in trades])
        parameters = (
            strike,
            way[first].astype(float),
            np.sqrt(rates.variance_time[rate]),
            quanto[trade] * rates.drift_time[rate],
            *(each[rate] for each in rates.parameters),
        )
        inputs = tuple([gathered(terms, rate) for terms in sums] for sums in rates.inputs)
        formula = Formula(figure, rates.read, len(inputs), smile.any_strike)
        notes = [
            Remark.note(text, np.unique(self.period[look[np.isin(case, cases)]]))
            for text, cases in smile.notes
        ]
        return smile.payoff(formula, inputs, parameters), case, notes

    def _smile(self, trade: Ints, rate: Ints, strike: Floats) -> Smile:
        if self.layout.trades[0].vol is not None:
            return stated_smile(self.layout.trades, trade)
        expiry = np.maximum(self.rates.expiry[rate], self.context.today)
        if not (cms := self.leg.terms.cms):
            return caplet_smile(self.context, self.leg.index_name, expiry, strike)
        swap, tenor = cms_swap(self.context, self.leg), np.full(len(rate), cms.years)
        return swaption_smile(self.context, swap.instrument, expiry, tenor, strike)


def _volatility_of(trades: Sequence[Strip]) -> Ints:
    """Equal numbers for the trades whose options are valued alike."""
    codes: dict[object, int] = {}
    keys = ((t.vol, t.vol_type, t.shift, t.fx_vol, t.correlation) for t in trades)
    return np.array([codes.setdefault(key, len(codes)) for key in keys])


def looks_of(context: Context, layout: Layout, daily: bool) -> Iterator[tuple[Looks, str]]:
    """One set for each index that the periods follow, with a note if it is a fallback."""
    size, leg = len(layout.periods.start), layout.leg
    numbered = replace(layout.periods, trade=np.arange(size), rate=np.zeros(size))
    assert leg.index is not None
    if daily and leg.index.kind == "real":
        raise InputError(f"{leg.index_name} has no daily fixing. Choose another", "index")
    for its, periods, note in by_rate(context, leg, numbered) if size else ():
        seen, share, fixing = periods, np.ones(len(periods.trade)), its
        if daily:
            assert its.index is not None
            seen, share = each_day(context, its, periods)
            fixing = replace(its, frequency=its.index.tenor or its.frequency)
        first, rate = distinct_rows(_identity(its, seen))
        rates = observe(context, fixing, take(seen, first))
        yield Looks(context, layout, its, rates, seen.trade, share, rate), note


def _identity(leg: Leg, periods: Periods) -> list[Ints]:
    """What tells one period's rate from another's."""
    days = [periods.start, periods.end, periods.pay]
    return [*days, periods.place] if leg.terms.fixings else days


def option_flows(
    context: Context, layout: Layout, parts: Sequence[Part], moved: Sequence[Part] = ()
) -> Flows:
    """What `parts` come to in each period. `moved` are the same parts with the trades' rate
    `RATE_STEP` higher, and give the slope."""
    periods, size = layout.periods, len(layout.periods.start)
    per_step = PERCENT / RATE_STEP if moved else 0.0
    # Each part, with what it counts for in the amount and in the slope.
    counted = [(part, 1.0, -per_step) for part in parts] + [(p, 0.0, per_step) for p in moved]
    known, fixed = np.zeros((2, size)), np.ones(size, dtype=bool)
    projected: list[Terms] = []
    remarks: list[Remark] = []
    for daily in sorted({part.daily for part in parts}):
        chosen = [each for each in counted if each[0].daily == daily]
        for looks, note in looks_of(context, layout, daily):
            known += _fixed_rates(looks, chosen)
            remarks += [*looks.remarks, *([Remark.note(note, looks.period)] if note else [])]
            if not looks.fixed.all():
                terms, notes = _open_rates(looks, chosen)
                fixed[terms.row] = False
                projected.append(terms if moved else replace(terms, slope=None))
                remarks += notes
    owed = periods.notional * periods.fraction
    so_far = np.clip(context.today, periods.start, periods.end)
    elapsed = year_fraction(periods.start, so_far, layout.leg.day_count)
    accrues = fixed & (periods.pay > context.today)
    return Flows(
        leg="quoted",
        kind="interest",
        currency=layout.currency,
        trade=periods.trade,
        start=periods.start,
        end=periods.end,
        pay=periods.pay,
        known=periods.notional * known[0] * periods.fraction + 0.0,
        slope=owed * known[1] if moved else None,
        projected=tuple(terms.scaled(owed[terms.row]) for terms in projected),
        notional=periods.notional,
        fraction=periods.fraction,
        accrued=np.where(accrues, periods.notional * known[0] * elapsed, 0),
        settled=fixed & (periods.end <= context.today),
        remarks=(*remarks, *layout.remarks),
    )


def _at(part: Part, rows: Ints) -> Part:
    share, payout = (
        each[rows] if isinstance(each, np.ndarray) else each for each in (part.share, part.payout)
    )
    return part._replace(share=share, strike=part.strike[rows], payout=payout)


def _fixed_rates(looks: Looks, counted: Sequence[tuple[Part, float, float]]) -> Floats:
    """By period, the yearly rate that the fixings so far have earned, and its slope."""
    period, size = looks.period[looks.fixed], len(looks.layout.periods.start)
    fixing, share = looks.rates.fixing[looks.rate[looks.fixed]], looks.share[looks.fixed]
    return np.sum(
        [
            np.outer(weights, sum_by(period, share * _at(part, period).pays(fixing), size))
            for part, *weights in counted
        ],
        axis=0,
    )


def _open_rates(
    looks: Looks, counted: Sequence[tuple[Part, float, float]]
) -> tuple[Terms, list[Remark]]:
    """By period, the yearly rate that is expected of the fixings to come."""
    look = np.flatnonzero(~looks.fixed)
    period, share, layout = looks.period[look], looks.share[look], looks.layout
    # A call spread is in bp, where other keys are in %.
    spreads = hasattr(layout.trades[0], "call_spread")
    gap = layout.each("call_spread")[period] * PERCENT if spreads else np.zeros(0)
    options = [
        (np.full(len(look), way), strike, share * count * amount, share * count * slope)
        for part, amount, slope in counted
        for way, strike, count in _at(part, period).options(gap)
    ]
    way, strike, amount, slope = map(np.concatenate, zip(*options, strict=True))
    look = np.tile(look, len(options))
    payoff, case, notes = looks.payoff(caplet_formulas.value, look, strike, way)
    return Terms(looks.period[look], amount, slope, payoff=payoff, case=case), notes
