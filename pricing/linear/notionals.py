"""The notional of a leg in another currency, and the exchanges of principal."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.swaps import Swap
from pricing.arrays import Mask, take
from pricing.context import Context
from pricing.dates.days import Days, day_number
from pricing.dates.schedules import Schedule
from pricing.linear.flows import Flows, Remark, moved
from pricing.linear.fx import convert
from pricing.linear.legs import PERCENT, Leg, Periods
from pricing.terms import Terms

Maker = Callable[[Context, Leg, Periods], Flows]


@dataclass(frozen=True)
class Notionals:
    """Turns periods whose notional is in the quoted leg's currency into flows in a leg's own."""

    context: Context
    swaps: Sequence[Swap]
    currency: str
    begins: Days
    with_paid: bool

    def flows(self, leg: Leg, periods: Periods, make: Maker) -> Iterator[Flows]:
        swap = self.swaps[0]
        if not self.with_paid:
            periods = take(periods, periods.pay > self.context.today)
        for its, link, remarks in self._converted(leg, periods):
            flows = make(self.context, leg, its)
            if leg.terms.withholding and flows.kind == "interest":
                flows = flows.scaled(1 / (1 - leg.terms.withholding * PERCENT))
            yield replace(
                flows,
                link=link,
                slope=flows.slope if leg.name == "quoted" else None,
                projected=tuple(
                    terms if leg.name == "quoted" else replace(terms, slope=None)
                    for terms in flows.projected
                ),
                paid_in=swap.settlement,
                fx_fixing_lag=swap.fx_fixing_lag,
                remarks=(*remarks, *flows.remarks),
            )

    def _converted(
        self, leg: Leg, periods: Periods
    ) -> Iterator[tuple[Periods, Terms | None, Sequence[Remark]]]:
        if not len(periods.trade):
            return
        if leg.currency == self.currency:
            yield periods, None, []
            return
        begins = self.begins[periods.trade]
        days = periods.start if leg.terms.resets else begins
        agreed: Mask = (days == begins) & (self.swaps[0].fx is not None)
        if agreed.any():
            pair = self.context.conventions.pair_of(self.currency, leg.currency)
            power = 1 if pair.first == self.currency else -1
            fx = np.array([swap.fx for swap in self.swaps], dtype=float)[periods.trade] ** power
            yield take(replace(periods, notional=periods.notional * fx), agreed), None, []
        if not agreed.all():
            yield from self._at_market(leg, take(periods, ~agreed), days[~agreed])

    def _at_market(
        self, leg: Leg, periods: Periods, days: Days
    ) -> Iterator[tuple[Periods, Terms | None, Sequence[Remark]]]:
        path = self.context.path(self.currency, leg.currency)
        resets = bool(leg.terms.resets)
        lag, advice = (
            (self.swaps[0].fx_fixing_lag, "") if resets else (0, ": add it, or give the trade's fx")
        )
        batches, remarks = convert(self.context, [Terms.ones(len(days))], path, days, lag, advice)
        if not resets:
            begun = np.flatnonzero(days < self.context.today)
            remarks.append(Remark("assumed", "", begun, days[begun]))
        for link in batches:
            its = take(periods, link.row)
            place = np.full(len(days), -1)
            place[link.row] = np.arange(len(link))
            yield (
                replace(its, notional=its.notional * link.amount),
                link if link.spots else None,
                moved(remarks, place),
            )


def exchanged(leg: Leg, periods: Periods, schedule: Schedule, initial: bool) -> Periods:
    """Each movement of principal as a row: `notional` is paid on `pay`, and `start` is the start
    of the period whose exchange rate it takes. Principal has no pay lag."""
    if leg.terms.resets:
        # Each period lends and repays its own notional.
        lent, repaid = (schedule.place > 0) | initial, periods.notional
    else:
        lent = (schedule.place == 0) & initial
        repaid = periods.notional - np.where(schedule.is_last, 0, np.roll(periods.notional, -1))
    out = take(replace(periods, pay=leg.payable(periods.start), notional=-periods.notional), lent)
    back = take(replace(periods, pay=leg.payable(periods.end), notional=repaid), repaid != 0)
    return Periods(
        *(
            np.concatenate(pair)
            for pair in zip(vars(out).values(), vars(back).values(), strict=True)
        )
    )


def principal(context: Context, leg: Leg, moves: Periods) -> Flows:
    return Flows(
        leg=leg.name,
        kind="principal",
        currency=leg.currency,
        trade=moves.trade,
        start=moves.pay,
        end=moves.pay,
        pay=moves.pay,
        known=moves.notional,
        settled=moves.pay <= context.today,
    )


def upfronts(context: Context, swaps: Sequence[Swap], currency: str, spot: int) -> Flows:
    trade = np.flatnonzero([swap.upfront for swap in swaps])
    given = [swaps[row].upfront_date for row in trade.tolist()]
    pay = np.array([day_number(day) if day else spot for day in given], dtype=np.int64)
    return Flows(
        leg="quoted",
        kind="fee",
        currency=currency,
        trade=trade,
        start=pay,
        end=pay,
        pay=pay,
        known=np.array([swaps[row].upfront for row in trade.tolist()]),
        settled=pay <= context.today,
        paid_in=swaps[0].settlement,
        fx_fixing_lag=swaps[0].fx_fixing_lag,
    )
