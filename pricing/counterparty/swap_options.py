"""A right to enter or to stop a swap, as the one European option that is simulated for it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.exercisable import OnSwap
from models.swaptions import CallableSwap, ExtendableSwap, Swaption, SwaptionCollar
from pricing.counterparty.payoffs import worth_today
from pricing.curves.market import Market
from pricing.options.bermudans import bermudans
from pricing.options.europeans import europeans, physical
from pricing.options.exercises import standing
from pricing.options.underlyings import entered, underlying
from pricing.terms import Terms


class SwapOption(NamedTuple):
    # One term, whose payoff is the option's present value; and when it gives way to its swap.
    option: Terms
    start: int
    pay: int
    # +1 if the desk holds it.
    sign: int
    # The present values of what an exercise gives its holder to keep; none if it settles in cash.
    swap: list[Terms]
    # What an extendable swap goes on paying unless it is stopped.
    extension: list[Terms]
    # What other exercise dates add to its value today; None if it has no others.
    excess: float | None


def swap_options(market: Market, trade: OnSwap) -> Iterator[SwapOption]:
    """Of a Bermudan's dates, only the one whose European is worth most today is kept."""
    if isinstance(trade, SwaptionCollar):
        for right in ("payer", "receiver"):
            yield from swap_options(market, trade.part(right))
        return
    under = underlying(market.context, [trade])
    live = standing(market.context, [trade], under.exercises, trade.FINAL).live
    if not live.any():
        return
    if isinstance(trade, CallableSwap):
        way, sign, delivered = trade.sign * trade.held, trade.held, True
    else:
        assert isinstance(trade, Swaption)
        way, sign, delivered = trade.way, trade.sign, trade.delivery == "physical"
    swaps = entered(under, live)
    options, ways = europeans(under, swaps), np.full(live.sum(), float(way))
    values = worth_today(market, payoff := options.payoff(physical, ways))
    best, excess = int(values.argmax()), None
    if len(values) > 1:
        excess = float(worth_today(market, bermudans(options, ways))[0] - values[best])
    left = [terms.where(terms.row >= best).scaled(way) for terms in swaps.value]
    yield SwapOption(
        Terms(np.array([0]), np.array([float(sign)]), payoff=payoff, case=np.array([best])),
        int(swaps.exercises.start[best]),
        int(swaps.exercises.pay[best]),
        sign,
        left if delivered else [],
        [t.scaled(-trade.sign) for t in swaps.value] if isinstance(trade, ExtendableSwap) else [],
        excess,
    )
