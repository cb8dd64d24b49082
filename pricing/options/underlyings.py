"""The swaps under a batch of like options, as the swap pricer lays them out."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from models.errors import InputError
from models.exercisable import OnSwap
from models.swaps import Swap
from models.swaptions import CallableSwap
from pricing.arrays import Floats, Mask, ragged, take
from pricing.context import Context
from pricing.curves.recipes import Curve, discount_curve
from pricing.dates.days import TABLE_DAYS, Days, to_date
from pricing.linear.discounting import Discounting
from pricing.linear.flows import Deal, RefusedError, Remark, kept
from pricing.linear.fx import convert
from pricing.linear.legs import BASIS_POINT, Leg
from pricing.linear.swaps import swap_deal, swap_legs, swap_lives, swap_schedules, swap_shape
from pricing.options.exercises import Exercises, expiry_days, first_break, later_dates
from pricing.terms import Terms


@dataclass(frozen=True)
class Underlying:
    context: Context
    trades: Sequence[Any]
    swaps: Sequence[Swap]
    legs: tuple[Leg, Leg]
    deal: Deal
    exercises: Exercises

    def each(self, key: str) -> Floats:
        return np.array([getattr(trade, key) for trade in self.trades], dtype=float)

    @cached_property
    def curve(self) -> Curve:
        swap = self.swaps[0]
        return discount_curve(
            self.context, self.deal.currency, swap.collateral, swap.collateral_share
        )

    @property
    def strikes(self) -> Floats:
        """As fractions, against the floating rate alone: a spread on that is taken off."""
        spread = self.each("other_rate") * BASIS_POINT if self.legs[1].index else 0.0
        return self.each("rate") * self.legs[0].unit - spread


@dataclass(frozen=True)
class Entered:
    """Payer swaps, valued today. A row is an exercise, and holds the flows up to the next one."""

    exercises: Exercises
    value: list[Terms]
    annuity: list[Terms]
    # The value of the whole swap that each row enters: its own flows and the later rows'.
    whole: list[Terms]
    # On the fixings that they need. Their rows are trades.
    remarks: list[Remark]


def option_shape(trade: OnSwap) -> Hashable:
    return swap_shape(trade.swap()), trade.vol is None, trade.style


def underlying(context: Context, trades: Sequence[OnSwap], with_paid: bool = False) -> Underlying:
    legs = swap_legs(context, trades[0].swap())
    _check(context, trades[0], legs)
    rolling, lag = legs[0].rolling, context.conventions.swaps[trades[0].instrument].spot_lag
    notice = None
    if isinstance(trades[0], CallableSwap):
        swaps = [trade.swap() for trade in trades]
    else:
        notice = expiry_days(context, [trade.expiry for trade in trades], rolling)
        starts = map(to_date, rolling.calendar.advance(notice, lag).tolist())
        swaps = [
            trade.swap(start=trade.start or start, fx=getattr(trade, "fx", None))
            for trade, start in zip(trades, starts, strict=True)
        ]
    deal = swap_deal(context, swaps, with_paid)
    if notice is not None and len(soon := np.flatnonzero(deal.start < notice)):
        raise RefusedError(
            {
                int(row): InputError(f"is before the expiry, {to_date(notice[row])}", "start")
                for row in soon
            }
        )
    if notice is not None and trades[0].style == "european":
        exercises = Exercises(np.arange(len(trades)), notice, deal.start)
    else:
        exercises = _on_periods(context, trades, swaps, legs, notice)
    return Underlying(context, trades, swaps, legs, deal, exercises)


def _check(context: Context, trade: OnSwap, legs: tuple[Leg, Leg]) -> None:
    for leg in legs:
        for key in ("cms", "in_arrears"):
            if getattr(leg.terms, key):
                raise InputError("does not apply to the swap under an option", f"{leg.name}.{key}")
    midway = trade.style == "bermudan" or isinstance(trade, CallableSwap)
    if legs[0].index or not legs[1].index:
        if trade.style == "bermudan":
            raise InputError("a Bermudan needs a fixed rate against a floating one", "style")
        if trade.vol is None:
            raise InputError(
                "is needed: the market's are of a fixed against a floating rate", "vol"
            )
    if (
        midway
        and legs[0].currency != legs[1].currency
        and not enters_at_market(context, trade, legs)
    ):
        raise InputError(
            "to enter or stop a swap in two currencies midway is an option on their exchange rate"
            " too, which is not modelled. Take a swap in one currency, such as CLF-TRA",
            "instrument",
        )


def enters_at_market(context: Context, trade: OnSwap, legs: tuple[Leg, Leg]) -> bool:
    """Whether it is a Bermudan on the UF against pesos, whose peso notional is set by the UF of
    the day that the swap is entered. The peso leg is then worth par: only real rates matter."""
    indexed = context.conventions.currencies[legs[0].currency].paid_in == legs[1].currency
    bought = trade.style == "bermudan" and not isinstance(trade, CallableSwap)
    return indexed and bought and not legs[1].terms.resets


def _on_periods(
    context: Context,
    trades: Sequence[OnSwap],
    swaps: Sequence[Swap],
    legs: tuple[Leg, Leg],
    notice: Days | None,
) -> Exercises:
    rolling, lag = legs[0].rolling, context.conventions.swaps[swaps[0].instrument].spot_lag
    schedules = swap_schedules(context, swaps, legs, swap_lives(context, swaps, rolling))
    quoted, other = (each.trade * TABLE_DAYS + each.start for each in schedules)
    owner, days = np.divmod(np.intersect1d(quoted, other), TABLE_DAYS)
    rows, errors = [], {}
    for row, starts in enumerate(np.split(days, np.flatnonzero(np.diff(owner)) + 1)):
        try:
            if notice is None:
                first = first_break(trades[row], starts, rolling, lag)
            else:
                first = int(notice[row]), int(starts[0])
            rows += [(row, *day) for day in later_dates(trades[row], first, starts, rolling, lag)]
        except InputError as error:
            errors[row] = error
    if errors:
        raise RefusedError(errors)
    return Exercises(*np.array(rows).T)


def entered(under: Underlying, live: Mask) -> Entered:
    """The swaps that the `live` exercises enter or stop."""
    context, deal, swap = under.context, under.deal, under.swaps[0]
    exercises = take(under.exercises, live)
    if at_market := enters_at_market(context, under.trades[0], under.legs):
        deal = swap_deal(context, [s.model_copy(update={"fx": 1.0}) for s in under.swaps], False)
    # From its very start a swap has its first exchange too, whichever way that was rolled.
    since = np.where(exercises.start == deal.start[exercises.trade], 0, exercises.start)
    keys = exercises.trade * TABLE_DAYS + since
    discounting = Discounting(context, deal.currency, swap.collateral, swap.collateral_share)
    as_payer, rate = -np.array([each.sign for each in under.swaps]), under.each("rate")
    unit = under.legs[0].unit
    value, per_peso, annuity, remarks = list[Terms](), list[Terms](), [], []
    for flows in deal.flows:
        if flows.kind == "fee":
            continue
        case = np.searchsorted(keys, flows.trade * TABLE_DAYS + flows.start, "right") - 1
        inside = (case >= 0) & (exercises.trade[case] == flows.trade)
        flows, case = kept(flows, inside), case[inside]  # noqa: PLW2901
        per_rate = np.full(len(case), -1 / unit)
        if flows.compounded and flows.fraction is not None:
            per_rate *= (1 + rate[flows.trade] * unit) ** (flows.fraction - 1)
        into = per_peso if at_market and flows.leg == "other" else value
        for terms in discounting.value(flows):
            own = terms.scaled(as_payer[flows.trade[terms.row]])
            into.append(replace(own, slope=None).on_rows(case))
            if own.slope is not None:
                amount = own.slope * per_rate[own.row]
                annuity.append(replace(own, amount=amount, slope=None).on_rows(case))
        remarks += [r._replace(row=flows.trade[r.row]) for r in flows.remarks if len(r.row)]
    swaps = Entered(exercises, value, annuity, to_the_end(exercises, value), remarks)
    return _with_peso_leg(under, swaps, per_peso) if at_market else swaps


def to_the_end(exercises: Exercises, batches: Iterable[Terms]) -> list[Terms]:
    """Each row with the later ones of its trade added."""
    if (is_first := exercises.is_first).all():
        return list(batches)
    first = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    whole = []
    for terms in batches:
        source, back = ragged(terms.row - first[terms.row] + 1)
        factors = tuple(each._replace(day=each.day[source]) for each in terms.factors)
        row, amount = terms.row[source] - back, terms.amount[source]
        whole.append(replace(terms, row=row, amount=amount, factors=factors))
    return whole


def _with_peso_leg(under: Underlying, swaps: Entered, per_peso: list[Terms]) -> Entered:
    """`per_peso` is that leg as if a UF were one peso. Each exercise takes its own day's UF, so
    its row holds its whole leg, less the next row's."""
    exercises, (uf, pesos) = swaps.exercises, (leg.currency for leg in under.legs)
    legs, found = convert(
        under.context,
        to_the_end(exercises, per_peso),
        under.context.path(uf, pesos),
        exercises.start,
    )
    later = [terms.where(~exercises.is_first[terms.row]).scaled(-1) for terms in legs]
    value = [*swaps.value, *legs, *(replace(terms, row=terms.row - 1) for terms in later)]
    remarks = [*swaps.remarks, *(r._replace(row=exercises.trade[r.row]) for r in found)]
    return replace(swaps, value=value, whole=swaps.whole + legs, remarks=remarks)
