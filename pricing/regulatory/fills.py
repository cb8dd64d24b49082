"""The eight ways to fill a missing price. Each fill keeps its working."""

from dataclasses import dataclass
from datetime import date
from math import inf, log

import numpy as np

from models.errors import InputError
from models.positions import BY_INDEX, FillForm, Method, Position
from pricing.regulatory.references import Curve, Level, References
from pricing.regulatory.spreadsheet import days360, discount_price, price


@dataclass(frozen=True, slots=True)
class IndexFill:
    """A neighbouring day's price, moved as an index moved."""

    method: Method
    day: date
    price: float
    from_day: date
    from_price: float
    earlier: Level
    later: Level
    # The index's log change.
    change: float

    @property
    def is_carried(self) -> bool:
        return {self.earlier.day, self.later.day} != {self.day, self.from_day}


@dataclass(frozen=True, slots=True)
class CurveFill:
    """The price at a yield that was read off a curve."""

    method: Method
    day: date
    price: float
    settles: date
    term: int
    curve: Curve
    is_extrapolated: bool
    # In %: off the curve, and with any spread, which is in bp.
    curve_yield: float
    total_yield: float
    spread: Level | None

    @property
    def is_carried(self) -> bool:
        return self.curve.day != self.day or bool(self.spread and self.spread.day != self.day)


Fill = IndexFill | CurveFill


def choose_method(position: Position, first: date, last: date, short_days: int) -> Method | None:
    """For a window of days. None leaves each day's curve to choose between methods 1 and 3."""
    if position.method:
        return position.method
    if (kind := position.held_as) != "bond":
        return kind
    is_new = position.issued is not None and position.issued > first
    if is_new and position.maturity and days360(last, position.maturity) < short_days:
        return "short-paper"
    return "country-spread" if position.spread else None


def is_by_index(method: Method | None) -> bool:
    return method in BY_INDEX


def index_fill(
    method: Method, index: str, day: date, known: Level, references: References, form: FillForm
) -> IndexFill:
    """Forward from a `known` earlier price, or back from a later one."""
    if not index:
        raise InputError("it names no index to fill it from")
    earlier, later = (references.level(index, each) for each in sorted((day, known.day)))
    for level in (earlier, later):
        if level.value <= 0:
            raise InputError(f"{index} is not above zero on {level.day}")
    change = log(later.value) - log(earlier.value)
    growth = 1 + change if form == "published" else later.value / earlier.value
    if growth <= 0:
        raise InputError(f"{index} falls too far on {later.day} for the published form")
    filled = known.value * growth if day > known.day else known.value / growth
    return IndexFill(method, day, _likely(filled), known.day, known.value, earlier, later, change)


def curve_fill(
    method: Method | None,
    bond: Position,
    day: date,
    var_date: date,
    references: References,
    form: FillForm,
) -> CurveFill:
    """Any bond is taken as a bullet that pays its current coupon to its final maturity."""
    if not bond.curve or bond.maturity is None or bond.coupon is None:
        raise InputError("it needs a curve, a maturity and a coupon to be filled")
    settles = var_date if method == "short-paper" else day
    term, curve = days360(settles, bond.maturity), references.curve(bond.curve, day)
    outside = not curve.spans(term)
    method = method or ("extrapolation" if outside else "interpolation")
    if method == "interpolation" and outside:
        raise InputError(f"its {term} days lie outside {curve.name}, so it cannot be interpolated")
    if extrapolated := outside or method == "extrapolation":
        if len(curve.terms) < 3:
            raise InputError(f"{curve.name} has fewer than the three nodes that a parabola needs")
        read = float(curve.fitted(term))
    else:
        read = float(np.interp(term, curve.terms, curve.yields))
    spread = None
    if method == "country-spread" or (method == "short-paper" and bond.spread):
        if not bond.spread:
            raise InputError("it names no series of country spreads")
        spread = references.level(bond.spread, day)
    total = read + (spread.value / 100 if spread else 0)
    if bond.coupon:
        filled = price(settles, bond.maturity, bond.coupon, total, bond.frequency)
    elif form == "published":
        filled = discount_price(settles, bond.maturity, total)
    else:
        filled = 100 / growth if (growth := 1 + total / 100 * term / 360) else inf
    return CurveFill(
        method, day, _likely(filled), settles, term, curve, extrapolated, read, total, spread
    )


def _likely(filled: float) -> float:
    if not 0 < filled < inf:
        raise InputError("its fill gives no price above zero: check the units and the form")
    return filled
