"""Baskets, tranches and notes on credit."""

from models.trades import Trade

PRODUCTS: dict[str, type[Trade]] = {}
