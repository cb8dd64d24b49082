"""Converting between currencies: at spot, at the forward, or at a fixing once it is known."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, Mask
from pricing.context import Context, Link
from pricing.curves.recipes import quoted_basis
from pricing.dates.days import Days
from pricing.linear.flows import Remark
from pricing.terms import Terms


class Fixed(NamedTuple):
    """Fixings looked up by row. A row is `due` once it has fixed, even if the value is missing."""

    value: Floats
    due: Mask
    remarks: list[Remark]


def look_up_fixings(context: Context, name: str, rows: Ints, days: Days, advice: str = "") -> Fixed:
    series = context.series(name)
    value = series.value[days]
    absent = np.isnan(value)
    missing, estimated = absent & (days < context.today), series.estimated[days]
    remarks = [
        Remark("missing", name, rows[missing], days[missing], advice),
        Remark("estimated", name, rows[estimated], days[estimated]),
    ]
    return Fixed(value, missing | ~absent, [remark for remark in remarks if len(remark.row)])


def fx_fixings(
    context: Context, link: Link, rows: Ints, days: Days, lag: int | None, advice: str = ""
) -> Fixed:
    """The rates that convert along `link` for value on `days`."""
    pair = link.pair
    # A unit such as the UF has a value for every day, and converts with no lag.
    lag = pair.fixing_lag if lag is None or pair.published_to else lag
    calendar = context.calendar(pair.fixing_calendar)
    days = calendar.advance(days, -lag) if lag else calendar.preceding(days)
    if pair.fixing is None:
        past = days < context.today
        remarks = [Remark("missing", link.name, rows[past], days[past], advice)]
        return Fixed(np.full(len(days), np.nan), past, remarks)
    fixed = look_up_fixings(context, pair.fixing, rows, days, advice)
    return fixed._replace(value=fixed.value**link.power)


def at_spot(terms: Terms, path: Iterable[Link]) -> Terms:
    """Converted at the rate for value today."""
    for link in path:
        terms = terms.at_spot(link.name, link.power)
    return terms


def at_forward(context: Context, terms: Terms, path: Iterable[Link], days: Days) -> Terms:
    """Converted at the forward rate for value on `days`, which no collateral changes."""
    for name, pair, power in path:
        terms = terms.at_spot(name, power)
        terms = terms.times(quoted_basis(context, pair.first), days, power)
        terms = terms.times(quoted_basis(context, pair.second), days, -power)
    return terms


def convert(
    context: Context,
    batches: list[Terms],
    path: Iterable[Link],
    days: Days,
    lag: int | None = None,
    advice: str = "",
) -> tuple[list[Terms], list[Remark]]:
    """Converted for value on `days[row]`: at the fixing where there is one, else the forward."""
    remarks: list[Remark] = []
    for link in path:
        converted = []
        for terms in batches:
            fixed = fx_fixings(context, link, terms.row, days[terms.row], lag, advice)
            remarks += fixed.remarks
            if fixed.due.any():
                converted.append(terms.where(fixed.due).scaled(fixed.value[fixed.due]))
            if len(open_ := terms.where(~fixed.due)):
                converted.append(at_forward(context, open_, [link], days[open_.row]))
        batches = converted
    return batches, remarks
