"""What a pricer reads of a name: its rule, its survival and its loss given default."""

from collections.abc import Sequence

import numpy as np

from models.credits import STANDARD_CREDIT, CreditRule
from models.errors import InputError
from models.quotes import Quote
from pricing.context import Context
from pricing.credit.hazards import SpreadCurve
from pricing.curves.recipes import Curve
from pricing.curves.surfaces import Surface
from pricing.terms import Terms


def credit_curve(context: Context, rule: CreditRule, quotes: Sequence[Quote]) -> Surface:
    return SpreadCurve(context, rule, quotes)


def credit_rule(context: Context, name: str) -> CreditRule:
    return context.conventions.credits.get(name, STANDARD_CREDIT)


def credit_names(context: Context) -> list[str]:
    """The names whose spreads are quoted and can be laid out."""
    return [name for name, each in context.surfaces.items() if isinstance(each, SpreadCurve)]


def spread_curve(context: Context, name: str, field: str | None = None) -> SpreadCurve:
    """`field` is the key to blame if the name is not quoted."""
    surface = context.surface(name)
    if not isinstance(surface, SpreadCurve):
        raise InputError(f"The market has no {name} spreads: add its quotes", field)
    return surface


def survival_curve(context: Context, name: str, field: str | None = None) -> Curve:
    """`terms.times(curve, days)` weights terms by the chance of no default up to those days."""
    return spread_curve(context, name, field).curve


def times_loss(context: Context, name: str, terms: Terms) -> Terms:
    """Each of `terms` times the name's loss given default, one less its recovery."""
    return spread_curve(context, name).cell(terms, np.zeros(len(terms), dtype=np.int64))
