"""The pricers of swaptions and FX options, and how their terms are fixed as they are booked."""

from typing import TYPE_CHECKING, Any

from models.swaptions import BoughtOption, CallableSwap, FxOption
from pricing.dates.days import to_date
from pricing.linear.pinning import pin_swap
from pricing.linear.swaps import swap_spot
from pricing.options.fx_options import fx_option_deal, fx_option_shape, fx_terms
from pricing.options.premiums import pin_premium
from pricing.options.swaptions import callable_deal, collar_deal, swaption_deal, swaption_shape
from pricing.options.underlyings import option_shape, underlying
from pricing.pricer import Pricer

if TYPE_CHECKING:
    from pricing.curves.market import Market


def _pin_swaption(market: "Market", option: BoughtOption) -> BoughtOption:
    under = underlying(market.context, [option])
    # With any contract rate given, pinning looks up no exchange rate: that waits for exercise.
    crosses = under.legs[0].currency != under.legs[1].currency
    swap = pin_swap(market, under.swaps[0].but(fx=1.0 if crosses else None))
    spot = swap_spot(market.context, swap, under.legs[0].rolling)
    terms: dict[str, Any] = {"expiry": to_date(under.exercises.notice[0]), "end": swap.end}
    if option.start:
        terms["start"] = swap.start
    if option.running_premium:
        terms["running_from"] = option.running_from or to_date(spot)
    return pin_premium(option.but(**terms), spot)


def _pin_callable(market: "Market", trade: CallableSwap) -> CallableSwap:
    swap = pin_swap(market, trade.swap())
    expiry = to_date(underlying(market.context, [trade]).exercises.notice[0])
    return trade.but(expiry=expiry, start=swap.start, end=swap.end, upfront_date=swap.upfront_date)


def _pin_fx_option(market: "Market", option: FxOption) -> FxOption:
    terms = fx_terms(market.context, [option])
    dated = option.but(expiry=to_date(terms.expiry[0]), end=option.end and to_date(terms.pay[0]))
    return pin_premium(dated, market.context.spot_day(terms.pair))


_CALLABLE = Pricer(option_shape, callable_deal, pin=_pin_callable)
PRICERS: dict[str, Pricer] = {
    "swaption": Pricer(swaption_shape, swaption_deal, pin=_pin_swaption),
    "swaption-collar": Pricer(swaption_shape, collar_deal, pin=_pin_swaption),
    "cancellable-swap": _CALLABLE,
    "extendable-swap": _CALLABLE,
    "fx-option": Pricer(fx_option_shape, fx_option_deal, pin=_pin_fx_option),
}
