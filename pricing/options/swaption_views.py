"""One option that is exercised by notice, taken apart: by part, by date, and for its client."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from models.errors import InputError
from models.exercisable import Exercisable, OnSwap
from models.swaptions import CallableSwap, FxOption, Swaption, SwaptionCollar
from models.words import in_words
from pricing.arrays import Floats
from pricing.compiling import batches
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.days import Days
from pricing.linear.flows import Flows
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.options.bermudans import bermudans
from pricing.options.europeans import (
    Europeans,
    cash_annuity,
    cash_periods,
    europeans,
    forward_rate,
    par_yield,
    physical,
)
from pricing.options.exercises import standing
from pricing.options.fx_options import black, fx_rates, fx_terms, smile_of
from pricing.options.hull_white import short_rate_vols
from pricing.options.smiles import vol_at
from pricing.options.underlyings import entered, to_the_end, underlying
from pricing.terms import Terms
from pricing.valuation import Valuation, once

# A payoff is drawn this far each way: in points of a rate, or as a share of an exchange rate.
_RATE_REACH, _FX_REACH, _POINTS = 2.0, 0.12, 9
_OPTIONS = ("payer", "receiver", "call", "put", "cancellation", "extension")
_PARTS = ("underlying", *_OPTIONS, "settlement", "upfront", "premium", "running")


@dataclass(frozen=True)
class Dates:
    """One option, on each exercise date that it has left. Values are today's, to its holder."""

    # +1 for a payer or a call; and +1 if the desk holds it.
    way: int
    held: int
    notice: Days
    start: Days
    # In the unit of the trade's rate.
    strike: float
    forward: Floats
    # The value of one unit of that rate.
    annuity: Floats
    # In bp a year if it is normal, and else in %.
    vol: Floats
    normal: bool
    # Of a European that has this date alone.
    value: Floats
    # A Bermudan's fitted sigma up to each date, in bp a year.
    sigma: Floats

    @property
    def intrinsic(self) -> Floats:
        return self.annuity * np.maximum(self.way * (self.forward - self.strike), 0)


def exercisable(valuation: Valuation) -> Exercisable:
    trade = valuation.book.trades[0]
    if not isinstance(trade, Exercisable):
        raise InputError(f"a {in_words(trade.product)} is not exercised by notice")
    return trade


@once
def dates_of(valuation: Valuation) -> list[Dates]:
    """A collar has two options, and a trade that is past its last date has none."""
    trade, market = exercisable(valuation), valuation.market
    if isinstance(trade, FxOption):
        return _fx_dates(trade, market)
    parts = map(trade.part, ("payer", "receiver")) if isinstance(trade, SwaptionCollar) else [trade]
    return [dates for part in parts for dates in _swap_dates(part, market)]


def _swap_dates(trade: Any, market: Market) -> list[Dates]:
    under = underlying(market.context, [trade])
    live = standing(market.context, [trade], under.exercises, trade.FINAL).live
    if not live.any():
        return []
    options = europeans(under, entered(under, live))
    swaps, unit, normal = options.swaps, under.legs[0].unit, bool(np.isinf(options.smile.shift[0]))
    exercises, way = swaps.exercises, np.full(live.sum(), float(trade.way))
    payer = market.evaluate(swaps.whole, len(way))
    annuity = market.evaluate(to_the_end(exercises, swaps.annuity), len(way))
    rate = forward_rate(payer, annuity, under.strikes[0])
    value = market.cases(options.payoff(physical, way))
    if getattr(trade, "delivery", "") == "cash":
        discount, periods = (
            np.exp(market.log_discount(under.curve, exercises.pay)),
            cash_periods(options),
        )
        value = discount * market.cases(options.payoff(par_yield, way, *periods))
        annuity = discount * cash_annuity(rate, *periods)
    vol = market.cases(options.payoff(_swaption_vol)) / (BASIS_POINT if normal else PERCENT)
    forward = trade.rate + (rate - under.strikes[0]) / unit
    terms = trade.way, trade.held, exercises.notice, exercises.start, float(trade.rate)
    sigma = _sigma(trade, options, market)
    return [Dates(*terms, forward, annuity * unit, vol, normal, value, sigma)]


def _swaption_vol(vol: Any, shift: Any, value: Any, annuity: Any, strike: Any, _: Any) -> Any:
    return vol(forward_rate(value, annuity, strike))


def _sigma(trade: OnSwap, options: Europeans, market: Market) -> Floats:
    years = np.maximum(market.context.years_to(options.swaps.exercises.notice), 0)
    if trade.style == "european":
        return years * np.nan
    model = bermudans(options, np.ones(1))
    deviations = model.deviations(market.evaluate(list(model.sums), model.size))
    return short_rate_vols(trade.mean_reversion * PERCENT, years, deviations) / BASIS_POINT


def _fx_dates(option: FxOption, market: Market) -> list[Dates]:
    context = market.context
    terms = fx_terms(context, [option])
    if terms.pay[0] <= context.today or (option.outcome and terms.expiry[0] <= context.today):
        return []
    rates, _ = fx_rates(context, option, terms, terms.pay)
    if not any(each.spots for each in rates):
        return []
    smile, strike = smile_of(context, [option], terms.expiry), np.array([option.rate])
    parameters = (
        strike,
        np.sqrt(np.maximum(context.years_to(terms.expiry), 0)),
        np.array([option.way]),
    )
    curve = discount_curve(context, terms.pair.second, option.collateral, option.collateral_share)
    size = option.notional * np.exp(market.log_discount(curve, terms.pay))
    vol = market.cases(smile.payoff(vol_at, (rates,), ())) / PERCENT
    value = size * market.cases(smile.payoff(black, (rates,), parameters))
    figures = market.evaluate(rates, 1), size, vol, False, value, size * np.nan
    return [Dates(option.way, option.sign, terms.expiry, terms.pay, option.rate, *figures)]


@once
def part_values(valuation: Valuation) -> dict[str, float]:
    """To the desk, by the leg of the cash flows. A swap's two legs are one part, `underlying`."""
    market, parts = valuation.market, defaultdict[str, list[Terms]](list)
    for batch in batches(market.context, [exercisable(valuation)], {}):
        for flows in batch.deal.flows:
            if (flows.pay > market.context.today).any():
                parts[_part_name(flows)] += batch.discounting.value(flows)
    names = [name for name in _PARTS if name in parts]
    terms = [
        replace(each, row=np.full(len(each), row), slope=None).where(each.amount != 0)
        for row, name in enumerate(names)
        for each in parts[name]
    ]
    return dict(zip(names, market.evaluate(terms, len(names)).tolist(), strict=True))


def _part_name(flows: Flows) -> str:
    if flows.leg not in ("quoted", "other"):
        return flows.leg
    return "upfront" if flows.kind == "fee" else "underlying"


def options_value(valuation: Valuation) -> float:
    """To the desk, of the options alone."""
    return sum(value for name, value in part_values(valuation).items() if name in _OPTIONS)


@dataclass(frozen=True)
class ExpiryPayoff:
    """The client's all-in rate if the next date is the last, against the market's rate then."""

    # What the client does at that rate: on a loan or a deposit, or with the pair's first currency.
    client: Literal["borrows", "lends", "buys", "sells"]
    expiry: int
    levels: Floats
    all_in: Floats
    unhedged: Floats
    # The premium still to pay, in the same unit, that the client bears.
    premium: float


def expiry_payoff(valuation: Valuation) -> ExpiryPayoff:
    trade, options = exercisable(valuation), dates_of(valuation)
    if not options:
        raise InputError("This trade has no option left")
    first, is_fx = options[0], isinstance(trade, FxOption)
    corners = [first.forward[0], *(option.strike for option in options)]
    reach = first.forward[0] * _FX_REACH if is_fx else _RATE_REACH
    reach *= 100 if valuation.book.facts.rate_unit[0] == "bp" else 1
    grid = np.linspace(min(corners) - reach, max(corners) + reach, _POINTS)
    levels = np.union1d(grid.round(2), corners[1:])
    gain = -np.sum([o.held * np.maximum(o.way * (levels - o.strike), 0) for o in options], axis=0)
    if isinstance(trade, CallableSwap):
        gain = gain + trade.sign * (levels - trade.rate)
    premium = _premium(valuation, first)
    rises, loan = bool(gain[-1] > gain[0]), getattr(trade, "loan_rate", None)
    unhedged = levels
    if isinstance(trade, Swaption) and loan is not None:
        # A payer that is sold, or a receiver that is bought, goes with a loan at a fixed rate.
        unhedged, rises = levels + loan if rises else np.full(len(levels), loan), True
    all_in = unhedged + (premium - gain) * (1 if rises else -1)
    sides: tuple[Any, Any] = ("buys", "sells") if is_fx else ("borrows", "lends")
    return ExpiryPayoff(sides[not rises], int(first.notice[0]), levels, all_in, unhedged, premium)


def _premium(valuation: Valuation, option: Dates) -> float:
    """An amount is spread over the swap that the option enters."""
    trade, parts = valuation.book.trades[0], part_values(valuation)
    once = (parts.get("premium", 0.0) + parts.get("upfront", 0.0)) / (option.annuity[0] or np.inf)
    running = -trade.sign * getattr(trade, "running_premium", 0.0)
    return float(once + running / (1 if valuation.book.facts.rate_unit[0] == "bp" else 100))
