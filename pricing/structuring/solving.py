"""Solving one term of a trade for a value. The trade is the desk's, so its value is the margin."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from models.errors import InputError
from models.premium import PremiumTrade
from models.products import PRODUCTS
from models.swaps import Swap
from models.trades import Trade
from models.words import in_words
from pricing.booking import pin
from pricing.curves.market import Market
from pricing.linear.legs import BASIS_POINT, BASIS_POINT_IN
from pricing.linear.pinning import pin_swap
from pricing.options.premium_quotes import PremiumQuote, premium_quote, quote_of
from pricing.roots import find_roots
from pricing.valuation import Valuation, value_trades

UNKNOWNS = tuple(dict.fromkeys(key for model in PRODUCTS.values() for key in model.UNKNOWNS))
_Trade = TypeVar("_Trade", bound=Trade)
_AMOUNTS = ("upfront", "premium")
# A key whose limits are no further apart is a rate in %. If no root lies near, these many levels
# of it are tried over this range, closer together toward the bottom.
_WIDEST, _POINTS, _SCAN = 2_000, 33, (-5.0, 100.0)
_CLEAR = 1e-12


@dataclass(frozen=True)
class Margin:
    """What the desk earns: an amount in the trade's currency, or bp of the trade's rate. On an
    option, they are bp a year of its balance."""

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
    unit = valuation.book.facts.rate_unit[0]
    size = BASIS_POINT_IN.get(unit) or valuation.par[0] * BASIS_POINT
    return float(np.sign(valuation.slope[0]) * abs(size))


def margin_in_bp(valuation: Valuation) -> float:
    """How far the rate is from par; or for an option, the value as a running premium."""
    trade = valuation.book.trades[0]
    if isinstance(trade, PremiumTrade):
        return premium_quote(valuation).running(float(valuation.npv[0]))
    return float((trade.rate - valuation.par[0]) / (basis_point(valuation) or np.nan))


def option_margin(quote: PremiumQuote, margin: Margin) -> float:
    """A margin on an option, as today's value."""
    if not (margin.in_bp and margin.size):
        return margin.size
    if np.isnan(quote.annuity):
        raise InputError("there are no periods to earn bp over. Give an amount", "margin")
    return margin.size * quote.annuity


def usual_unknown(trade: Trade, market: Market) -> str:
    """The rate; but the premium of an option that no strike makes worth nothing."""
    has_premium = isinstance(trade, PremiumTrade) and "premium" in trade.UNKNOWNS
    return "premium" if has_premium and np.isnan(priced(trade, market).par[0]) else "rate"


def solve(
    trade: _Trade, market: Market, unknown: str = "rate", margin: Margin = NO_MARGIN
) -> _Trade:
    """The trade with `unknown` set so that it earns `margin`."""
    if unknown not in trade.UNKNOWNS or unknown not in type(trade).model_fields:
        raise InputError(f"a {in_words(trade.product)} cannot be solved for this", unknown)
    if isinstance(trade, PremiumTrade) and unknown in ("premium", "running_premium"):
        level = _premium(trade, market, unknown, margin)
        if np.isfinite(level):
            return _solved(trade, unknown, level, margin)
    start, (low, high) = getattr(trade, unknown), trade.limits(unknown)
    if start is not None and not low <= start <= high:
        trade = _with(trade, unknown, start := min(max(start, low), high))
    first, target = priced(trade, market), margin
    if isinstance(trade, PremiumTrade):
        if margin.in_bp and margin.size:
            target = Margin(option_margin(premium_quote(first), margin))
    elif unknown == "rate" and (margin.in_bp or not margin.size):
        return _solved(trade, unknown, first.par[0] + margin.size * basis_point(first), margin)
    if start is None and (start := getattr(pin(trade, market), unknown)) is None:
        if unknown == "fx":
            raise InputError("does not apply: both legs are in one currency", unknown)
        raise InputError("is left out of this trade. Give it any level to start from", unknown)
    if trade.product == "fx-option" and unknown == "rate":
        # Far from spot, its value is flat in the strike.
        pair = market.context.conventions.pair(trade.instrument)
        trade = _with(trade, unknown, start := market.spot(pair.first, pair.second))
    search = _Search(trade, market, unknown, target)
    as_given = getattr(first.book.trades[0], unknown) == start
    level = search.near(start, first if as_given else None)
    if np.isnan(level) and high - low <= _WIDEST:
        level = search.anywhere(start)
    # With no margin to earn, a notional of nothing would pass for a solution.
    vanished = unknown == "notional" and level < start * 1e-6
    return _solved(trade, unknown, np.nan if vanished else level, margin)


def _premium(trade: PremiumTrade, market: Market, unknown: str, margin: Margin) -> float:
    """The value is a straight line in a premium. NaN if there is no price, or nothing to pay."""
    if unknown == "premium" and trade.premium_date and trade.premium_date <= market.date:
        return np.nan
    quote = quote_of(trade.model_copy(update={unknown: 0.0}), market)
    if np.isnan(quote.options):
        return np.nan
    owed = quote.options - quote.agreed - trade.sign * option_margin(quote, margin)
    return quote.upfront(owed) if unknown == "premium" else quote.running(owed)


def _solved(trade: _Trade, unknown: str, level: float, margin: Margin) -> _Trade:
    try:
        return _with(trade, unknown, float(level))
    except InputError:
        if margin.in_bp:
            raise InputError(f"no level gives a margin of {margin.size:,g} bp", unknown) from None
        raise InputError(f"no level gives a margin of {margin.size:,.10g}", unknown) from None


def _with(trade: _Trade, unknown: str, level: float) -> _Trade:
    """A list of balances keeps its shape as the notional changes."""
    if unknown == "notional":
        return trade.scaled(level / trade.notional)
    return trade.but(**{unknown: level})


@dataclass(frozen=True)
class _Search:
    trade: Trade
    market: Market
    unknown: str
    margin: Margin

    @property
    def scale(self) -> float:
        """About the notional, in the currency of the value."""
        is_fx = self.trade.product in ("fx-forward", "fx-option")
        return self.trade.notional * (self.trade.rate if is_fx else 1)

    def gap_at(self, level: float) -> float:
        try:
            return self.gap(value_trades([_with(self.trade, self.unknown, level)], self.market))
        except InputError:
            return np.nan

    def gap(self, valuation: Valuation) -> float:
        """How far the margin is missed, as a share of the notional. NaN if there is no price."""
        if self.margin.in_bp and self.margin.size:
            return (margin_in_bp(valuation) - self.margin.size) * BASIS_POINT
        return float(valuation.npv[0] - self.margin.size) / self.scale

    def near(
        self,
        start: float,
        there: Valuation | None = None,
        limits: tuple[float, float] | None = None,
    ) -> float:
        """`there` is the trade at `start`. With `limits`, the root is known to lie between them."""
        low, high = limits or self.trade.limits(self.unknown)
        step = self.scale * 0.01 if self.unknown in _AMOUNTS else abs(start) * 0.01 or 0.01
        step = high - low if limits else step if start + step <= high else -step
        gap = self.gap(there) if there else self.gap_at(start)
        given = (np.array([each], dtype=float) for each in (start, gap, step, low, high))
        (root,) = find_roots(lambda _, levels: np.array([self.gap_at(float(levels[0]))]), *given)
        return float(root)

    def anywhere(self, start: float) -> float:
        """Looks over all the levels that a rate may take, for the root nearest `start`. If there
        is none, it says what the trade can be made to earn."""
        low, high = self.trade.limits(self.unknown)
        low = max(low, min(_SCAN[0], high - 1))
        levels = low + (min(high, max(_SCAN[1], low + 1)) - low) * np.linspace(0, 1, _POINTS) ** 3
        tried = [self.trade.model_copy(update={self.unknown: level}) for level in levels.tolist()]
        npv = value_trades(tried, self.market).npv
        gaps = (npv - self.margin.size) / self.scale
        # Far from the money a value is only noise, whose sign means nothing.
        clear = np.flatnonzero(np.abs(gaps) > _CLEAR)
        crossings = np.flatnonzero(gaps[clear[:-1]] * gaps[clear[1:]] < 0)
        for at in sorted(crossings.tolist(), key=lambda at: abs(levels[clear[at]] - start)):
            below, above = levels[clear[at : at + 2]].tolist()
            if not np.isnan(root := self.near(below, limits=(below, above))):
                return root
        if np.isnan(npv).all():
            return np.nan
        least, most, target = np.nanmin(npv), np.nanmax(npv), self.margin.size
        raise InputError(
            f"no level gives a margin of {target:,.0f}: from {levels[0]:g} to {levels[-1]:g} it"
            f" stays between {round(least):,} and {round(most):,}. Change another term, or solve"
            " for the premium",
            self.unknown,
        )
