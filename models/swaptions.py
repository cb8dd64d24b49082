"""Swaptions, swaps that embed them, and FX options."""

from models.trades import Trade

PRODUCTS: dict[str, type[Trade]] = {}
