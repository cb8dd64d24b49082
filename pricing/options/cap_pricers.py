"""The pricers of caps, floors and their structures."""

from pricing.pricer import Pricer

PRICERS: dict[str, Pricer] = {}
