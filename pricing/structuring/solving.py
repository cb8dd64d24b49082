"""Solving one term of a trade for a value. The trade is the desk's, so its value is the margin."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from models.errors import InputError
from models.products import PRODUCTS
from models.swaps import Swap
from models.trades import Trade
from pricing.booking import pin
from pricing.curves.market import Market
from pricing.linear.pinning import pin_swap
from pricing.valuation import Valuation, value_trades

UNKNOWNS = tuple(dict.fromkeys(key for model in PRODUCTS.values() for key in model.UNKNOWNS))
_Trade = TypeVar("_Trade", bound=Trade)
_STEPS = 40
# A solution must come this close, as a share of the notional.
_TOLERANCE = 1e-11
_BASIS_POINT_IN = {"%": 0.01, "bp": 1.0, "price": 0.01}


@dataclass(frozen=True)
class Margin:
    """What the desk earns: an amount in the trade's currency, or bp of the trade's rate."""

    size: float = 0.0
    in_bp: bool = False


NO_MARGIN = Margin()


def priced(trade: Trade, market: Market) -> Valuation:
    """One trade's valuation, raising its error if it has one."""
    valuation = value_trades([trade], market)
    if error := valuation.book.error(0):
        raise error
    return valuation


def pinned(swap: Swap, market: Market) -> Swap:
    """The swap with dates for its tenors and a contract exchange rate."""
    priced(swap, market)
    return pin_swap(market, swap)


def basis_point(valuation: Valuation) -> float:
    """The move in a trade's rate that is one bp in the desk's favour. For an exchange rate a
    bp is 0.01% of the mid."""
    size = _BASIS_POINT_IN.get(valuation.book.facts.rate_unit[0], abs(valuation.par[0]) * 1e-4)
    return float(np.sign(valuation.slope[0]) * size)


def margin_in_bp(valuation: Valuation) -> float:
    return float(
        (valuation.book.trades[0].rate - valuation.par[0]) / (basis_point(valuation) or np.nan)
    )


def solve(
    trade: _Trade, market: Market, unknown: str = "rate", margin: Margin = NO_MARGIN
) -> _Trade:
    """The trade with `unknown` set so that it earns `margin`."""
    if unknown not in trade.UNKNOWNS or unknown not in type(trade).model_fields:
        raise InputError(f"a {trade.product} cannot be solved for this", unknown)
    first = priced(trade, market)
    if unknown == "rate" and (margin.in_bp or not margin.size):
        level = first.par[0] + margin.size * basis_point(first)
    else:
        start = getattr(trade, unknown)
        if start is None and (start := getattr(pin(trade, market), unknown)) is None:
            raise InputError("does not apply: both legs are in one currency", unknown)
        level = _search(trade, market, unknown, margin, start)
    try:
        return _with(trade, unknown, float(level))
    except InputError:
        target = f"{margin.size:,g} bp" if margin.in_bp else f"{margin.size:,.10g}"
        raise InputError(f"no level gives a margin of {target}", unknown) from None


def _with(trade: _Trade, unknown: str, level: float) -> _Trade:
    """A list of balances keeps its shape as the notional changes."""
    if unknown == "notional":
        return trade.scaled(level / trade.notional)
    return trade.but(**{unknown: level})


def _search(trade: Trade, market: Market, unknown: str, margin: Margin, start: float) -> float:
    """Secant steps, halved while they land where the trade cannot be priced. NaN if they fail."""

    def gap(level: float) -> float:
        try:
            valuation = value_trades([_with(trade, unknown, float(level))], market)
        except InputError:
            return np.nan
        if margin.in_bp and margin.size:
            return (margin_in_bp(valuation) - margin.size) * 1e-4
        scale = trade.notional * (trade.rate if trade.product == "fx-forward" else 1)
        return float(valuation.npv[0] - margin.size) / scale

    old, old_gap = start, gap(start)
    step = {"upfront": trade.notional * 0.01}.get(unknown, abs(start) * 0.01 or 0.01)
    for _ in range(_STEPS):
        new = old + step
        new_gap = gap(new)
        if np.isnan(new_gap):
            step /= 2
        elif abs(new_gap - old_gap) < _TOLERANCE * 1e-4:
            break
        else:
            old, old_gap, step = new, new_gap, -new_gap * step / (new_gap - old_gap)
            if abs(new_gap) < _TOLERANCE * 1e-3:
                break
    # With no margin to earn, a notional of nothing would pass for a solution.
    vanished = unknown == "notional" and old < start * 1e-6
    return old if abs(old_gap) < _TOLERANCE and not vanished else np.nan
