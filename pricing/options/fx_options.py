"""European FX options: Black's formula on the market's forward to their value date."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models.base import look_up
from models.conventions import FxRule
from models.errors import InputError
from models.swaptions import FxOption
from pricing.arrays import Ints, Mask
from pricing.context import Context
from pricing.dates.days import Days, to_date
from pricing.dates.schedules import Rolling
from pricing.linear.discounting import require_spots
from pricing.linear.flows import Deal, Flows, RefusedError, Remark, moved
from pricing.linear.forwards import forward_deal, forward_shape, value_days
from pricing.linear.fx import at_forward, convert
from pricing.options.exercises import Exercises, expiry_days, standing
from pricing.options.formulas import option_value
from pricing.options.premiums import premium_flows
from pricing.options.smiles import Smile, fx_smile, stated_smile
from pricing.terms import Terms


@dataclass(frozen=True)
class FxTerms:
    """Like options, resolved."""

    pair: FxRule
    expiry: Days
    pay: Days
    # A unit such as the UF cannot be delivered, so its options are settled by a fixing too.
    by_fixing: bool


def fx_option_shape(option: FxOption) -> Hashable:
    own: Any = option
    return forward_shape(own), option.vol is None, option.right, option.outcome, not option.premium


def fx_terms(context: Context, options: Sequence[FxOption]) -> FxTerms:
    model, currencies = options[0], context.conventions.currencies
    pair = context.conventions.pair(model.instrument)
    if model.settlement:
        look_up(currencies, model.settlement, "currency", "settlement")
    rolling = Rolling(context.calendar(pair.calendar), pair.roll)
    expiry = expiry_days(context, [option.expiry for option in options], rolling)
    usual = map(to_date, rolling.calendar.advance(expiry, pair.spot_lag).tolist())
    ends = [option.end or day for option, day in zip(options, usual, strict=True)]
    pay = value_days(context, pair, [None] * len(ends), ends)
    if len(soon := np.flatnonzero(pay < expiry)):
        raise RefusedError(
            {
                int(at): InputError(f"is before the expiry, {to_date(expiry[at])}", "end")
                for at in soon
            }
        )
    indexed = any(currencies[code].paid_in for code in (pair.first, pair.second))
    by_fixing = bool(model.settlement) or indexed
    if by_fixing and model.outcome:
        raise InputError(
            "does not apply: a non-deliverable option is settled by its fixing", "outcome"
        )
    return FxTerms(pair, expiry, pay, by_fixing)


def fx_option_deal(context: Context, options: Sequence[FxOption], with_paid: bool) -> Deal:
    terms, size = fx_terms(context, options), len(options)
    pair, pay = terms.pair, terms.pay
    flows = premium_flows(context, options, pair.second, context.spot_day(pair))
    flows = [replace(each, paid_in=options[0].settlement) for each in flows]
    has_par = any((each.pay > context.today).any() for each in flows)
    live, taken = (pay > context.today) | with_paid, np.zeros(size, dtype=bool)
    notes: list[Remark] = []
    end = pay
    if not terms.by_fixing:
        state = standing(context, options, Exercises(np.arange(size), terms.expiry, pay))
        live, taken, notes = state.live, state.final >= 0, state.remarks
        end = np.where(live | taken, pay, terms.expiry)
    if len(rows := np.flatnonzero(taken)):
        forwards = [options[row].forward(to_date(pay[row])) for row in rows.tolist()]
        delivered = forward_deal(context, forwards, with_paid).flows
        flows += [replace(each, trade=rows[each.trade]) for each in delivered]
    if live.any():
        option = _option(context, options, terms, np.flatnonzero(live), has_par)
        place = np.where(live, np.cumsum(live) - 1, -1)
        flows.append(replace(option, remarks=option.remarks + moved(notes, place)))
    unit = f"{pair.second} per {pair.first}"
    return Deal(pair.second, unit, terms.expiry, end, flows, linear=not live.any())


def fx_rates(
    context: Context, model: FxOption, terms: FxTerms, pay: Days
) -> tuple[list[Terms], list[Remark]]:
    """The rate that each option is measured against: the forward, or its fixing once known."""
    path, ones = context.path(terms.pair.first, terms.pair.second), Terms.ones(len(pay))
    rates, remarks = [at_forward(context, ones, path, pay)], list[Remark]()
    if terms.by_fixing:
        rates, remarks = convert(context, [ones], path, pay, model.fx_fixing_lag)
    for each in rates:
        require_spots(context, each)
    return rates, remarks


def smile_of(context: Context, options: Sequence[FxOption], expiry: Days, bump: float = 0) -> Smile:
    if options[0].vol is not None:
        return stated_smile(options, np.arange(len(options)))
    strike = np.array([option.rate for option in options]) * (1 + bump)
    return fx_smile(context, options[0].instrument.replace("/", ""), expiry, strike)


def black(vol: Any, shift: Any, forward: Any, strike: Any, root_time: Any, way: Any) -> Any:
    return option_value(forward, strike, vol(forward) * root_time, shift, way)


def _option(
    context: Context, options: Sequence[FxOption], terms: FxTerms, rows: Ints, has_par: bool
) -> Flows:
    model, chosen = options[0], [options[row] for row in rows.tolist()]
    expiry, pay = terms.expiry[rows], terms.pay[rows]
    size, strike = (
        np.array(each)
        for each in zip(*((o.sign * o.notional, o.rate) for o in chosen), strict=True)
    )
    rates, remarks = fx_rates(context, model, terms, pay)
    fixed: Mask = np.zeros(len(rows), dtype=bool)
    known = np.zeros(len(rows))
    for each in (each for each in rates if not each.spots):
        fixed[each.row] = True
        known[each.row] = size[each.row] * np.maximum(
            model.way * (each.amount - strike[each.row]), 0
        )
    projected = []
    if len(open_ := np.flatnonzero(~fixed)):
        cases, place = np.arange(len(open_)), np.cumsum(~fixed) - 1
        forwards = [each.on_rows(place) for each in rates if each.spots]
        root_time = np.sqrt(np.maximum(context.years_to(expiry[open_]), 0))
        # The slope in the strike, from the same option at one that is 0.01% higher.
        for bump in (0, 1e-4) if has_par else (0,):
            smile = smile_of(context, [chosen[at] for at in open_], expiry[open_], bump)
            parameters = strike[open_] * (1 + bump), root_time, np.full(len(cases), model.way)
            payoff = smile.payoff(black, (forwards,), parameters)
            slope = (size / (strike * 1e-4))[open_] * (1 if bump else -1) if has_par else None
            amount = size[open_] * (bump == 0)
            projected.append(Terms(open_, amount, slope, payoff=payoff, case=cases))
        remarks += [Remark.note(text, open_[its]) for text, its in smile.notes]
    return Flows(
        leg=model.right,
        kind="principal" if terms.by_fixing else "option",
        currency=terms.pair.second,
        trade=rows,
        start=expiry,
        end=expiry,
        pay=pay if terms.by_fixing else np.maximum(pay, expiry + 1),
        known=known,
        projected=tuple(projected),
        settled=fixed,
        paid_in=model.settlement,
        fx_fixing_lag=model.fx_fixing_lag,
        remarks=tuple(remarks),
    )
