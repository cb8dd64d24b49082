"""The published rules of the Chilean and Mexican indices. Rates are fractions."""

import numpy as np
from numpy.typing import ArrayLike

from pricing.arrays import Floats, round_half_away


def _rounded(values: ArrayLike, decimals: int | None) -> Floats:
    return (
        np.asarray(values, dtype=float) if decimals is None else round_half_away(values, decimals)
    )


def next_icp(level: ArrayLike, rate: ArrayLike, days: ArrayLike) -> Floats:
    """The ICP on the next business day. Each step starts from the rounded level."""
    return round_half_away(np.multiply(level, 1 + np.multiply(rate, days) / 360), 2)


def tna(growth: ArrayLike, days: ArrayLike, decimals: int | None = 4) -> Floats:
    """The nominal rate of a period over which the ICP was multiplied by `growth`."""
    return _rounded(np.subtract(growth, 1) * 360 / np.asarray(days), decimals)


def tra(
    nominal: ArrayLike, uf_growth: ArrayLike, days: ArrayLike, decimals: int | None = 6
) -> Floats:
    """The real rate of a period, from its rounded nominal rate."""
    return tna((1 + np.multiply(nominal, days) / 360) / np.asarray(uf_growth), days, decimals)


def uf_value(anchor: ArrayLike, inflation: ArrayLike, day: ArrayLike, month: ArrayLike) -> Floats:
    """The UF `day` days after a 9th that was worth `anchor`, in a month of `month` days."""
    return round_half_away(np.multiply(anchor, np.add(1, inflation) ** np.divide(day, month)), 2)


def term_from_overnight(overnight: ArrayLike, days: int, spread: float) -> Floats:
    """A term rate set by compounding one overnight fixing, as TIIE 28 has been since 2025."""
    return round_half_away(((1 + np.divide(overnight, 360)) ** days - 1) * 360 / days + spread, 6)
