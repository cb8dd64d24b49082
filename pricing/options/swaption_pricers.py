"""The pricers of swaptions and FX options."""

from pricing.pricer import Pricer

PRICERS: dict[str, Pricer] = {}
