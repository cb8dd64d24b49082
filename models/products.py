"""The products, by the name that files and the book use."""

from collections.abc import Mapping
from typing import Any

from models import caps, cds, structured_credit, swaptions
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
    **caps.PRODUCTS,
    **swaptions.PRODUCTS,
    **cds.PRODUCTS,
    **structured_credit.PRODUCTS,
}


def make_trade(terms: Mapping[str, Any]) -> Trade:
    """A trade from plain data. A key such as `other.index` reaches into a leg, and an empty
    value counts as left out."""
    given = {key: value for key, value in terms.items() if value is not None and value != ""}
    if "." in "".join(given):
        given = _nested(given)
    if "product" not in given:
        raise InputError(f"is required: {', '.join(PRODUCTS)}", "product")
    given["product"] = str(given["product"]).strip().lower()
    return look_up(PRODUCTS, given["product"], "product", "product").of(given)


def _nested(terms: dict[str, Any]) -> dict[str, Any]:
    nested = {key: value for key, value in terms.items() if "." not in key}
    for key in (key for key in terms if "." in key):
        leg, _, inner = key.partition(".")
        if isinstance(nested.setdefault(leg, {}), dict):
            nested[leg] = {**nested[leg], inner: terms[key]}
    return nested


def flat_terms(trade: Trade) -> dict[str, Any]:
    """A trade as one row of a table, which `make_trade` reads back."""
    flat: dict[str, Any] = {}
    for key, value in trade.terms().items():
        if isinstance(value, dict):
            flat.update({f"{key}.{inner}": each for inner, each in value.items()})
        else:
            flat[key] = value
    return flat
