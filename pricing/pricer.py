"""What a product declares to be priced."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from models.trades import Trade
from pricing.arrays import Floats
from pricing.context import Context
from pricing.linear.flows import Deal

if TYPE_CHECKING:
    from pricing.curves.market import Market
    from pricing.valuation import Valuation


class Pricer(NamedTuple):
    """How one product becomes flows. `deal` is given trades whose `shape` is equal."""

    shape: Callable[[Any], Hashable]
    deal: Callable[[Context, Sequence[Any], bool], Deal]
    prepare: Callable[[Context, Any], Trade] | None = None
    # Fixes the terms that would drift from day to day, such as tenors, as a trade is booked.
    pin: Callable[["Market", Any], Trade] | None = None
    # What the product's market quotes of some trades, by name. A `par` replaces the usual one.
    figures: Callable[["Valuation", Sequence[Any]], Mapping[str, Floats]] | None = None
