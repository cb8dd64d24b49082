"""Credit default swaps."""

from models.trades import Trade

PRODUCTS: dict[str, type[Trade]] = {}
