"""The UF's next block of daily values, on the morning that the price index comes out."""

import numpy as np

from models.conventions import Conventions
from models.errors import InputError
from models.fixings import Fixing, Fixings
from pricing.dates.days import add_months, day_number, to_date
from pricing.linear.indices import uf_value
from pricing.linear.legs import PERCENT

_LARGEST_CHANGE = 20.0


def next_uf_block(
    conventions: Conventions, fixings: Fixings, change: float, pair: str = "CLFCLP"
) -> list[Fixing]:
    """The month after the last value held, which must end a block. `change` is the published
    monthly change in %."""
    rule = conventions.pairs[pair]
    name = str(rule.fixing)
    if not abs(change) <= _LARGEST_CHANGE or round(change, 1) != change:
        raise InputError(f"{change:g} is not a monthly change as published: in %, to one decimal")
    held = [fixing for fixing in fixings.series.get(name, {}).values() if not fixing.estimated]
    last = max(held, key=lambda fixing: fixing.date, default=None)
    if last is None or last.date.day != rule.published_to:
        raise InputError(
            f"The last {name} fixing must be that of day {rule.published_to} of a month"
        )
    anchor = day_number(last.date)
    days = np.arange(1, add_months(np.array([anchor]), 1)[0] - anchor + 1)
    values = uf_value(last.value, change * PERCENT, days, len(days))
    return [Fixing(name, to_date(anchor + n), float(v)) for n, v in zip(days, values, strict=True)]
