"""What the holder of a note or a swapped bond is left with, if a default comes or none does."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.errors import InputError
from models.structured_credit import GuaranteedNote, LinkedSwap, Note, SwappedBond, VanishingSwap
from models.swaps import Swap
from pricing.arrays import Floats, sum_by
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.credit.linked_swaps import name_model, plain_deal
from pricing.credit.pool_analysis import NOTHING_AT_RISK, inputs_of, view_of
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.days import Days, to_date
from pricing.linear.legs import PERCENT
from pricing.structuring.solving import priced
from pricing.valuation import Valuation, value_trades

DEVALUATIONS = tuple(range(0, 61, 10))
FX_MOVES = (-30, -20, -10, 0, 10, 20, 30, 50, 75, 100)
YEAR = 365.0
_NEWTON_STEPS = 30


@dataclass(frozen=True)
class Outcomes:
    """A note's fate for its holder, per unit of notional: a default in each period still to run,
    and last none. A tranche's default is one that wipes it out."""

    note: Note
    # What is paid at the start, or once the note is issued its value today.
    outlay: float
    # The value of what it will pay, as of its start or today.
    price: float
    # The next one, in % of the notional as first issued.
    coupon: float
    ends: Days
    chances: Floats
    coupons: Floats
    redemptions: Floats
    returns: Floats


class OnDefault(NamedTuple):
    """The holder's position as the name defaults, in the quoted leg's currency on that day, as
    the other leg's currency stands each of `FX_MOVES` percent from its forward."""

    day: int
    pair: str
    rates: Floats
    recovered: Floats
    swap: Floats
    total: Floats


def annual_returns(amounts: Floats, years: Floats) -> Floats:
    """For each row of what one unit pays back after `years`, its yearly compounded return."""
    rates, pays = np.zeros(len(amounts)), amounts.sum(axis=1) > 0
    for _ in range(_NEWTON_STEPS):
        # The logarithm of a present value is nearly a straight line in the rate.
        values = amounts[pays] * np.exp(-rates[pays, None] * years)
        steps = np.log(values.sum(axis=1)) * values.sum(axis=1) / (values @ years)
        rates[pays] += steps
        if not (np.abs(steps) > 1e-12).any():
            break
    return np.where(pays, np.expm1(rates), -1.0)


def outcomes_of(given: Note, market: Market) -> Outcomes:
    note = pin(given, market).but(side="buy")
    assert isinstance(note, Note)
    valuation, flows = priced(note, market), cash_flows([note], market, with_paid=False)
    begins, view = (
        max(int(valuation.book.facts.start[0]), market.context.today),
        view_of(note, market),
    )
    due = (flows.pay > begins) & (flows.kind != "contingent")
    if not due.any():
        raise InputError("The note has nothing more to pay")
    curve = discount_curve(
        market.context, valuation.book.currency(0), note.collateral, note.collateral_share
    )
    growth = np.exp(-market.log_discount(curve, np.array([begins]))[0])
    price = float(flows.value[flows.pay > begins].sum() * growth / note.notional)
    outlay = price if valuation.book.facts.start[0] < begins else note.issue_price * PERCENT
    periods = view.model.days[1:] if view.model else np.zeros(0, dtype=np.int64)
    days = np.union1d(periods, flows.pay[due])
    place, amounts = np.searchsorted(days, flows.pay[due]), flows.amount[due] / note.notional
    coupons, principal = (
        sum_by(place, amounts * (flows.kind[due] == kind), len(days))
        for kind in ("interest", "principal")
    )
    earned = coupons * (days < np.append(periods, np.inf)[:, None])
    repaid, (written, lost) = np.zeros_like(earned), view.expected
    salvage = 1 - lost[-1] / written[-1] if written[-1] else 0.0
    if isinstance(note, GuaranteedNote) and note.at_risk:
        repaid[:, -1] = 1 + note.at_risk * PERCENT * salvage
    else:
        repaid[np.arange(len(periods)), np.searchsorted(days, periods)] = salvage
    repaid[-1] = principal
    rates = flows.rate * flows.notional / note.notional
    chances = np.append(np.diff(written), 1 - written[-1])
    return Outcomes(
        note=note,
        outlay=outlay,
        price=price,
        coupon=float(next(iter(rates[due & (flows.kind == "interest")]), np.nan)),
        ends=np.append(periods, 0),
        # A tranche loses by degrees, so its outcomes are no more than examples.
        chances=chances if note.detachment is None else np.full(len(chances), np.nan),
        coupons=earned.sum(axis=1),
        redemptions=repaid.sum(axis=1),
        returns=annual_returns((earned + repaid) / outlay, (days - begins) / YEAR),
    )


def plain_swap(swap: LinkedSwap) -> Swap:
    return Swap.of({key: getattr(swap, key) for key in Swap.model_fields if key != "product"})


def name_outlook(swap: LinkedSwap, market: Market) -> tuple[float, float]:
    """The name's chance of default by the swap's end and its recovery; NaN if neither matters."""
    context = market.context
    model = name_model(context, swap, plain_deal(context, swap, False).flows)
    if model is None:
        return np.nan, np.nan
    defaults, severities = model.outlook(inputs_of(model, market))
    return float(defaults[0, -1]), 1 - float(severities[0])


def by_devaluation(swap: VanishingSwap, market: Market) -> Valuation:
    return value_trades([swap.but(devaluation=level) for level in DEVALUATIONS], market)


def on_default(given: LinkedSwap, market: Market, day: int | None = None) -> OnDefault:
    """With no `day`, just after the start or else today. Rates follow their forwards until then.
    A vanishing swap recovers nothing, and its total is what the desk gains as it is cancelled."""
    swap, context = pin(given, market), market.context
    assert isinstance(swap, LinkedSwap)
    holder = swap.but(side="receive") if isinstance(swap, SwappedBond) else swap
    own, other = swap.currency(context.conventions), swap.other_currency(context.conventions)
    flows, facts = cash_flows([plain_swap(holder)], market, False), priced(swap, market).book.facts
    first = max(int(facts.start[0]), context.today)
    if swap.default_date or first >= facts.end[0]:
        raise InputError(NOTHING_AT_RISK)
    if own == other:
        raise InputError(f"Both legs are in {own}, so no exchange rate matters")
    if not first <= (day := first if day is None else day) < facts.end[0]:
        last = to_date(facts.end[0] - 1)
        raise InputError(f"must fall between {to_date(first)} and {last}", "default_on")
    own_factor, other_factor = (
        np.exp(market.log_discount(curve, np.array([day])))[0]
        for code in (own, other)
        for curve in [discount_curve(context, code, swap.collateral, swap.collateral_share)]
    )
    moves, later = 1 + np.array(FX_MOVES) * PERCENT, flows.pay > day
    rates = market.spot(other, own) * other_factor / own_factor * moves
    foreign = flows.currency == other
    value = flows.value[later & ~foreign].sum() + flows.value[later & foreign].sum() * moves
    recovered, value = np.zeros(len(moves)), value / own_factor
    total = -value
    if isinstance(swap, SwappedBond):
        running = np.flatnonzero(foreign & (flows.kind == "interest") & (flows.end > day))[0]
        recovered = name_outlook(swap, market)[1] * flows.notional[running] * rates
        total = recovered + value
    pair = context.conventions.pair_of(own, other)
    quoted = rates if pair.first == other else 1 / rates
    return OnDefault(day, f"{pair.first}/{pair.second}", quoted, recovered, value, total)
