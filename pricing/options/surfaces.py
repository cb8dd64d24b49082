"""Volatility grids as surfaces of a market."""

from collections.abc import Sequence

from models.errors import InputError
from models.quotes import Quote
from models.volatility import VolatilityRule
from pricing.context import Context
from pricing.curves.surfaces import Surface


def volatility_surface(context: Context, rule: VolatilityRule, quotes: Sequence[Quote]) -> Surface:
    raise InputError("these quotes are not fitted yet")
