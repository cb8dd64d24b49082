"""Caps, floors and the structures made of them."""

from models.trades import Trade

PRODUCTS: dict[str, type[Trade]] = {}
