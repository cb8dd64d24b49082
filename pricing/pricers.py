"""Every product's pricer, by the product's name."""

from pricing.credit import cds_pricers, structured_pricers
from pricing.linear.forwards import forward_deal, forward_shape
from pricing.linear.fras import fra_deal, fra_shape
from pricing.linear.futures import future_deal, future_shape
from pricing.linear.pinning import pin_forward, pin_fra, pin_swap
from pricing.linear.swaps import spell_out, swap_deal, swap_shape
from pricing.options import cap_pricers, swaption_pricers
from pricing.pricer import Pricer

PRICERS: dict[str, Pricer] = {
    "swap": Pricer(swap_shape, swap_deal, spell_out, pin_swap),
    "fx-forward": Pricer(forward_shape, forward_deal, pin=pin_forward),
    "fra": Pricer(fra_shape, fra_deal, pin=pin_fra),
    "future": Pricer(future_shape, future_deal),
    **cap_pricers.PRICERS,
    **swaption_pricers.PRICERS,
    **cds_pricers.PRICERS,
    **structured_pricers.PRICERS,
}
