"""The pricers of structured credit."""

from pricing.pricer import Pricer

PRICERS: dict[str, Pricer] = {}
