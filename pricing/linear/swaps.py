"""Swaps as flows: two legs of coupons, and principal where their currencies differ."""

from collections.abc import Hashable, Sequence
from functools import partial
from operator import attrgetter

import numpy as np

from models.base import look_up
from models.conventions import Conventions, SwapRule
from models.errors import InputError
from models.legs import LegTerms
from models.swaps import Swap
from models.tenors import ONCE, OVERNIGHTS, Tenor
from pricing.arrays import Floats, Mask
from pricing.context import Context
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import day_number, to_date
from pricing.dates.schedules import Rolling, Schedule, add_tenor, given_schedule, make_schedule
from pricing.linear.amortisation import balances, carried, quoted_rates
from pricing.linear.convex_rates import convex_interest
from pricing.linear.coupons import by_rate, interest
from pricing.linear.flows import Deal, Flows, RefusedError
from pricing.linear.legs import Leg, Periods, resolve_leg
from pricing.linear.lives import Lives, overnight_dates, resolve_lives
from pricing.linear.notionals import Notionals, exchanged, principal, upfronts

# Swaps that agree on all but these keys are compiled together.
_OWN = {
    *("id", "counterparty", "book", "trade_date", "side", "notional", "rate", "other_rate"),
    *("start", "end", "fx", "upfront", "upfront_date"),
    *("notionals", "amortisations", "step", "steps", "dates"),
}
_SHARED = attrgetter(*(key for key in Swap.model_fields if key not in _OWN))


def swap_shape(swap: Swap) -> Hashable:
    lists = not swap.notionals, not swap.amortisations, not swap.steps, not swap.dates
    return _SHARED(swap), swap.fx is None, not swap.step, lists


def swap_rule(conventions: Conventions, instrument: str) -> SwapRule:
    if instrument in conventions.pairs:
        raise InputError(
            f"{instrument} is a currency pair: use the product fx-forward", "instrument"
        )
    return look_up(conventions.swaps, instrument, "instrument", "instrument")


def swap_rolling(context: Context, swap: Swap) -> Rolling:
    """A leg that is put in another currency brings that currency's centre with it."""
    conventions = context.conventions
    rule = swap_rule(conventions, swap.instrument)
    centres = rule.calendar
    for terms, usual in ((swap.quoted, rule.quoted), (swap.other, rule.other)):
        currency = conventions.leg_currency(conventions.leg_terms(terms, usual))
        if currency != conventions.leg_currency(usual):
            centres += look_up(conventions.currencies, currency, "currency", "currency").calendar
    month_end = rule.end_of_month if swap.end_of_month is None else swap.end_of_month
    calendar = context.calendar(tuple(dict.fromkeys(centres)))
    return Rolling(calendar, swap.roll or rule.roll, swap.stub, month_end, swap.adjusted)


def swap_legs(context: Context, swap: Swap) -> tuple[Leg, Leg]:
    """The quoted leg and the other one."""
    rule, rolling = swap_rule(context.conventions, swap.instrument), swap_rolling(context, swap)

    def leg(name: str, given: LegTerms | None, usual: LegTerms) -> Leg:
        terms = context.conventions.leg_terms(given, usual)
        if swap.dates:
            # Periods of any length: a term rate then fixes as often as its tenor asks.
            terms = terms.model_copy(update={"frequency": ONCE})
        frequency = swap.frequency or rule.frequency
        return resolve_leg(context.conventions, name, terms, frequency, rule.pay_lag, rolling)

    return leg("quoted", swap.quoted, rule.quoted), leg("other", swap.other, rule.other)


def spell_out(context: Context, swap: Swap) -> Swap:
    """A deposit tenor such as ON, as the one-period swap that it stands for."""
    if swap.start is not None or not isinstance(swap.end, Tenor):
        return swap
    rule, tenor = context.conventions.swaps.get(swap.instrument), swap.end.text
    if rule is None or (tenor not in rule.deposits and tenor not in OVERNIGHTS):
        return swap
    _, floating = swap_legs(context, swap)
    deposit = LegTerms(frequency=ONCE, pay_lag=0, day_count=floating.day_count)
    changes: dict[str, object] = {
        name: (given or LegTerms()).over(deposit)
        for name, given in (("quoted", swap.quoted), ("other", swap.other))
    }
    if tenor in OVERNIGHTS:
        # No overnight rate is set on a holiday, so tonight is then the next business day's.
        tonight = floating.rolling.calendar.after(context.today - 1, 1)
        start, end = overnight_dates(tenor, tonight, floating.rolling)
        changes |= {"start": to_date(start), "end": to_date(end), "roll": "none"}
    return swap.model_copy(update=changes)


def swap_spot(context: Context, swap: Swap, rolling: Rolling) -> int:
    return rolling.calendar.after(
        context.today, context.conventions.swaps[swap.instrument].spot_lag
    )


def swap_lives(context: Context, swaps: Sequence[Swap], rolling: Rolling) -> Lives:
    starts, ends = [swap.start for swap in swaps], [swap.end for swap in swaps]
    return resolve_lives(starts, ends, swap_spot(context, swaps[0], rolling), rolling)


def swap_schedules(
    context: Context, swaps: Sequence[Swap], legs: Sequence[Leg], lives: Lives
) -> list[Schedule]:
    swap = swaps[0]
    if swap.dates:
        return [_dated_schedule(swaps, legs[0].rolling, lives)] * 2
    rule, rolling = context.conventions.swaps[swap.instrument], legs[0].rolling
    short: Mask | None = None
    if (limit := rule.single_period_to) and swap.frequency is None:
        begins = rolling.calendar.adjust(lives.start, rolling.roll)
        last = add_tenor(begins, limit.months, limit.days, rolling)
        short = lives.end <= rolling.calendar.following(last)
    made: dict[Hashable, Schedule] = {}
    schedules = []
    for leg in legs:
        own_frequency = leg.has_own_frequency
        if (key := (leg.frequency, own_frequency and short is not None)) not in made:
            single = None if own_frequency else short
            made[key] = make_schedule(lives.start, lives.end, leg.frequency, rolling, single)
        schedules.append(made[key])
    return schedules


def _dated_schedule(swaps: Sequence[Swap], rolling: Rolling, lives: Lives) -> Schedule:
    ends = [[day_number(day) for day in swap.dates] for swap in swaps]
    schedule = given_schedule(lives.start, ends, rolling)
    if len(empty := np.flatnonzero(schedule.end <= schedule.start)):
        raise RefusedError(
            {
                int(schedule.trade[at]): InputError(
                    f"the period to {to_date(schedule.end[at])} has no days", "dates"
                )
                for at in empty
            }
        )
    return schedule


def swap_deal(context: Context, swaps: Sequence[Swap], with_paid: bool) -> Deal:
    model = swaps[0]
    legs = swap_legs(context, model)
    _check_currencies(context, model, legs)
    lives = swap_lives(context, swaps, legs[0].rolling)
    schedules = swap_schedules(context, swaps, legs, lives)
    # The balance changes on the dates of the leg that pays less often, so both legs can follow.
    pace = min(schedules, key=lambda schedule: len(schedule.trade))
    shares = balances(swaps, legs[0], pace)
    signed = np.array([swap.sign * swap.notional for swap in swaps])
    other_rates = np.array([swap.other_rate for swap in swaps])[schedules[1].trade]
    rates = quoted_rates(swaps, schedules[0]), other_rates
    first = schedules[0]
    begins = first.start[first.place == 0]
    notionals = Notionals(context, swaps, legs[0].currency, begins, with_paid)
    unequal = legs[0].currency != legs[1].currency or model.other_share != 100
    sizes = 1, -model.other_share / 100

    flows: list[Flows] = []
    notes = []
    for leg, schedule, rate, size in zip(legs, schedules, rates, sizes, strict=True):
        notional = size * signed[schedule.trade]
        if shares is not None:
            notional *= carried(shares, pace, schedule)
        periods = leg_periods(leg, schedule, notional, rate * leg.unit)
        adjusted = leg.terms.cms or leg.terms.in_arrears
        make = partial(convex_interest, model, swap_deal) if adjusted else interest
        for fixing, its, note in by_rate(context, leg, periods):
            flows += notionals.flows(fixing, its, make)
            notes.append(note)
        if unequal and model.exchange != "none":
            moves = exchanged(leg, periods, schedule, model.exchange == "both")
            flows += notionals.flows(leg, moves, principal)
    if any(swap.upfront for swap in swaps):
        spot = swap_spot(context, model, legs[0].rolling)
        flows.append(upfronts(context, swaps, legs[0].currency, spot))

    return Deal(
        currency=legs[0].currency,
        rate_unit=legs[0].rate_unit,
        start=begins,
        end=first.end[first.is_last],
        flows=flows,
        linear=model.amortisation != "french" and not legs[0].compounded,
        notes=tuple(filter(None, notes)),
    )


def _check_currencies(context: Context, swap: Swap, legs: Sequence[Leg]) -> None:
    if swap.settlement:
        look_up(context.conventions.currencies, swap.settlement, "currency", "settlement")
    if legs[0].terms.resets:
        raise InputError("the notional is this leg's, so only the other can reset", "quoted.resets")
    if legs[0].currency == legs[1].currency:
        for key, given in (("fx", swap.fx), ("other.resets", legs[1].terms.resets)):
            if given:
                raise InputError(f"does not apply: both legs are in {legs[0].currency}", key)
    elif swap.other_share != 100:
        raise InputError("is for legs in one currency: give an off-market fx", "other_share")


def leg_periods(leg: Leg, schedule: Schedule, notional: Floats, rate: Floats) -> Periods:
    fraction = year_fraction(schedule.start, schedule.end, leg.day_count)
    pay = leg.rolling.calendar.advance(leg.payable(schedule.end), leg.pay_lag)
    return Periods(
        schedule.trade, schedule.place, schedule.start, schedule.end, pay, fraction, notional, rate
    )
