"""The pricers of credit default swaps."""

from pricing.pricer import Pricer

PRICERS: dict[str, Pricer] = {}
