"""Recording what an option's holder decided: the trade's next version."""

from datetime import date
from typing import Any

import numpy as np

from models.errors import InputError
from models.exercisable import Exercisable, OnSwap
from models.swaptions import BoughtOption, FxOption, Swaption, SwaptionCollar
from models.trades import Trade
from models.words import in_words
from pricing.arrays import round_half_away
from pricing.cashflows import cash_flows
from pricing.context import Context
from pricing.curves.market import Market
from pricing.dates.days import Days, day_number, to_date
from pricing.linear.flows import RefusedError
from pricing.linear.pinning import pin_swap
from pricing.options.fx_options import fx_terms
from pricing.options.underlyings import underlying
from pricing.pricers import PRICERS
from pricing.valuation import value_trades


def outcomes(trade: Trade) -> tuple[str, ...]:
    if not isinstance(trade, Exercisable):
        raise InputError(f"a {in_words(trade.product)} is not exercised by notice")
    if isinstance(trade, SwaptionCollar):
        return "payer", "receiver", "lapsed"
    return "exercised", "lapsed"


def undecided_days(context: Context, trade: Exercisable) -> Days:
    """The exercise dates that its record leaves open, those that have passed among them."""
    try:
        if isinstance(trade, FxOption):
            terms = fx_terms(context, [trade])
            if terms.by_fixing:
                raise InputError(
                    "a non-deliverable option is settled by its fixing, with no notice"
                )
            return terms.expiry[: 0 if trade.outcome else 1]
        assert isinstance(trade, OnSwap)
        days = underlying(context, [trade]).exercises.notice
    except RefusedError as refused:
        raise refused.errors[0] from None
    if trade.outcome and (trade.outcome == trade.FINAL or not trade.outcome_date):
        return days[:0]
    return days[days > day_number(trade.outcome_date)] if trade.outcome_date else days


def due_days(trade: Trade, market: Market) -> list[date]:
    """The dates for which a decision can be recorded by now."""
    outcomes(trade)
    assert isinstance(trade, Exercisable)
    if not len(days := undecided_days(market.context, trade)):
        raise InputError(f"is already recorded, as {trade.outcome}. Amend it if wrong", "outcome")
    if days[0] > market.context.today:
        raise InputError(
            f"it cannot be exercised until {to_date(days[0])}, and the market is of {market.date}"
        )
    return [to_date(day) for day in days[days <= market.context.today]]


def decided(
    trade: Trade, market: Market, outcome: str, day: date | None = None, cash: float | None = None
) -> Trade:
    """The trade with its `outcome` on `day`, or else on its latest date so far. For a cash
    settlement, the market of that day gives the amount unless `cash` does."""
    if outcome not in (known := outcomes(trade)):
        raise InputError(f"must be one of {', '.join(known)}, not {outcome[:40]!r}", "outcome")
    days = due_days(trade, market)
    if (day := day or days[-1]) not in days:
        raise InputError(f"{day} is not an open exercise date. The latest is {days[-1]}")
    pin = PRICERS[trade.product].pin
    assert pin is not None
    trade = pin(market, trade)
    terms: dict[str, Any] = {"outcome": outcome}
    if isinstance(trade, OnSwap) and trade.style == "bermudan":
        terms["outcome_date"] = day
    if isinstance(trade, BoughtOption) and outcome != "lapsed":
        if trade.delivery == "physical":
            terms["fx"] = _contract_fx(trade, market, day)
        else:
            terms["cash_amount"] = cash_due(trade, market, outcome, day) if cash is None else cash
    if cash is not None and "cash_amount" not in terms:
        raise InputError("applies only to an exercise for cash", "cash_amount")
    return trade.but(**terms)


def _contract_fx(option: BoughtOption, market: Market, day: date) -> float | None:
    """That of the day on which the swap is entered."""
    under = underlying(market.context, [option])
    if under.legs[0].currency == under.legs[1].currency:
        return None
    start = under.exercises.start[under.exercises.notice == day_number(day)][0]
    fx = pin_swap(market, under.swaps[0].but(start=to_date(start))).fx
    return fx and round(fx, 6)


def cash_due(option: BoughtOption, market: Market, outcome: str, day: date) -> float:
    """What the seller of the exercised option pays on the swap's start."""
    if day != market.date:
        raise InputError(f"is needed, since the market is not that of {day}", "cash_amount")
    single = option.part(outcome) if isinstance(option, SwaptionCollar) else option
    assert isinstance(single, Swaption)
    under = underlying(market.context, [single])
    start = under.exercises.start[under.exercises.notice == market.context.today][0]
    # No time is left for rates to move, so the market needs no volatility.
    bought = single.but(side="buy", vol=0)
    if error := value_trades([bought], market).book.error(0):
        raise error
    if single.delivery == "cash":
        flows = cash_flows([bought], market, with_paid=False)
        amount = flows.amount[flows.leg == single.right].sum()
    else:
        fx = _contract_fx(single, market, day) if single.style == "bermudan" else None
        flows = cash_flows([under.swaps[0].but(side="pay", fx=fx)], market, with_paid=False)
        value = flows.value[(flows.start >= start) | (start == under.deal.start[0])].sum()
        discount = np.exp(market.log_discount(under.curve, np.array([start]))[0])
        amount = max(single.way * value, 0) / discount
    decimals = market.context.conventions.currencies[under.deal.currency].decimals
    return float(round_half_away(amount, decimals))
