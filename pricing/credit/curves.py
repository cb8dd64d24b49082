"""Spread curves as surfaces of a market."""

from collections.abc import Sequence

from models.credits import CreditRule
from models.errors import InputError
from models.quotes import Quote
from pricing.context import Context
from pricing.curves.surfaces import Surface


def credit_curve(context: Context, rule: CreditRule, quotes: Sequence[Quote]) -> Surface:
    raise InputError("these quotes are not fitted yet")
