"""Trades that come from a file: what can be checked with no market, and what a market must fix."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from models.conventions import Conventions
from models.errors import InputError
from models.fixings import NO_FIXINGS
from models.settings import DEFAULT_SETTINGS
from models.swaps import Swap
from models.tenors import Tenor
from models.trades import Trade
from pricing.compiling import compile_trades
from pricing.context import Context
from pricing.curves.market import Market
from pricing.dates.days import day_number
from pricing.linear.flows import RefusedError
from pricing.pricers import PRICERS

_DATES = ("start", "end", "expiry")
# These have no bearing on how a trade is pinned, so one answer serves many trades.
_IMMATERIAL = ("id", "counterparty", "book", "notional", "rate", "side")


def unknown_names(
    trades: Sequence[Trade], conventions: Conventions, day: date
) -> list[InputError | None]:
    """For each trade, an instrument, index or currency that no market could price. The trial has
    every curve; other errors may depend on the day, and are left to the valuation."""
    curves = frozenset(rule.builds for rule in conventions.instruments.values() if rule.builds)
    today = day_number(day)
    spots = dict.fromkeys(conventions.pairs, today)
    context = Context(today, conventions, NO_FIXINGS, DEFAULT_SETTINGS, curves, spots)
    return [
        error if error and (error.field == "instrument" or "unknown " in error.reason) else None
        for error in compile_trades(context, trades)[1].error
    ]


def is_loose(trade: Trade, conventions: Conventions) -> bool:
    """Whether the trade would mean something else tomorrow."""
    terms = vars(trade)
    if any(isinstance(terms.get(key), Tenor) for key in _DATES):
        return True
    if trade.is_open_ended:
        return True
    if not isinstance(trade, Swap) or trade.fx is not None:
        return False
    return trade.currency(conventions) != trade.other_currency(conventions)


def pin_loose(trades: Sequence[Trade], market: Market) -> dict[int, Trade]:
    """By place, the loose trades that this market can fix. Unlike `pin`, it values nothing, so a
    trade that still lacks a curve or a fixing gets its dates, and it makes up no trade date."""
    answers: dict[str, dict[str, Any]] = {}
    pinned = {}
    for place, trade in enumerate(trades):
        fix = PRICERS[trade.product].pin
        if fix is None or not is_loose(trade, market.context.conventions):
            continue
        shape = repr([item for item in vars(trade).items() if item[0] not in _IMMATERIAL])
        if shape not in answers:
            answers[shape] = {}
            with suppress(InputError, RefusedError):
                fixed = vars(fix(market, trade)).items()
                answers[shape] = {
                    key: value
                    for key, value in fixed
                    if key not in _IMMATERIAL and value != getattr(trade, key)
                }
        if answers[shape]:
            pinned[place] = trade.model_copy(update=answers[shape])
    return pinned
