"""A ticket may speak of spot, tenors and the market's forward. A booked trade may not: it has
to mean the same tomorrow."""

from typing import TYPE_CHECKING

from models.forwards import Fra, FxForward
from models.swaps import Swap
from pricing.dates.days import to_date
from pricing.linear.forwards import value_days
from pricing.linear.fras import fra_days
from pricing.linear.swaps import spell_out, swap_legs, swap_lives, swap_spot

if TYPE_CHECKING:
    from pricing.curves.market import Market


def pin_swap(market: "Market", swap: Swap) -> Swap:
    context = market.context
    swap = spell_out(context, swap)
    quoted, other = swap_legs(context, swap)
    lives = swap_lives(context, [swap], quoted.rolling)
    # The end stays unadjusted, because the schedule rolls back from it.
    swap = swap.but(start=to_date(lives.start[0]), end=to_date(lives.end[0]))
    if swap.upfront and swap.upfront_date is None:
        swap = swap.but(upfront_date=to_date(swap_spot(context, swap, quoted.rolling)))
    if swap.fx is not None or quoted.currency == other.currency:
        return swap
    pair = context.conventions.pair_of(quoted.currency, other.currency)
    begins = quoted.rolling.calendar.adjust(
        lives.start, quoted.rolling.roll if swap.adjusted else "none"
    )
    lag = swap.fx_fixing_lag if other.terms.resets else 0
    return swap.but(fx=float(market.forwards(pair.first, pair.second, begins, lag)[0]))


def pin_forward(market: "Market", forward: FxForward) -> FxForward:
    pair = market.context.conventions.pair(forward.instrument)
    (day,) = value_days(market.context, pair, [forward.start], [forward.end])
    return forward.but(start=None, end=to_date(day))


def pin_fra(market: "Market", fra: Fra) -> Fra:
    start, end = fra_days(market.context, [fra])
    return fra.but(start=to_date(start[0]), end=to_date(end[0]))
