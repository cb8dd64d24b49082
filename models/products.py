"""The products, by the name that files and the book use."""

from collections.abc import Mapping
from typing import Any

from models.base import look_up
from models.errors import InputError
from models.forwards import Fra, Future, FxForward
from models.swaps import Swap
from models.trades import Trade

PRODUCTS: dict[str, type[Trade]] = {
    "swap": Swap,
    "fx-forward": FxForward,
    "fra": Fra,
    "future": Future,
}


def make_trade(terms: Mapping[str, Any]) -> Trade:
    """A trade from plain data. A key such as `other.index` reaches into a leg, and an empty
    value counts as left out."""
    nested: dict[str, Any] = {}
    for key, value in terms.items():
        if value is None or value == "":
            continue
        leg, dot, inner = key.partition(".")
        if dot and isinstance(nested.setdefault(leg, {}), dict):
            nested[leg] = {**nested[leg], inner: value}
        else:
            nested[key] = value
    if "product" not in nested:
        raise InputError(f"is required: {', '.join(PRODUCTS)}", "product")
    nested["product"] = str(nested["product"]).strip().lower()
    return look_up(PRODUCTS, nested["product"], "product", "product").of(nested)


def flat_terms(trade: Trade) -> dict[str, Any]:
    """A trade as one row of a table, which `make_trade` reads back."""
    flat: dict[str, Any] = {}
    for key, value in trade.terms().items():
        if isinstance(value, dict):
            flat.update({f"{key}.{inner}": each for inner, each in value.items()})
        else:
            flat[key] = value
    return flat
