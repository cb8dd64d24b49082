"""From an option's price back to its volatility, and from one type of volatility to another.

Prices are undiscounted and per unit of the underlying, as in `formulas`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pricing.arrays import Floats
from pricing.options.formulas import density, option_value

_MOST_STEPS = 100
# Newton's error is the square of its last step, so this leaves only rounding.
_LAST_STEP = 1e-9
# A price may miss its intrinsic value by this share of the forward through rounding alone.
_ROUNDING = 4 * np.finfo(float).eps


def time_value(forward: Any, strike: Any, deviation: Any, shift: Any) -> Any:
    """The same for a call and a put: it is the price of whichever is out of the money."""
    sign = np.where(np.real(forward) > np.real(strike), -1.0, 1.0)
    return option_value(forward, strike, deviation, shift, sign)


def vega(forward: Any, strike: Any, deviation: Any, shift: Any) -> Any:
    """The derivative of a price by the deviation."""
    normal = np.isinf(shift)
    bachelier = density((forward - strike) / deviation)
    if np.all(normal):
        return bachelier
    high, level = (np.where(normal, 1.0, rate + shift) for rate in (forward, strike))
    black = high * density(np.log(high / level) / deviation + deviation / 2)
    return np.where(normal, bachelier, black)


def solve_volatility(
    priced: Callable[[Floats], tuple[Floats, Floats]], target: Floats, guess: Floats
) -> Floats:
    """Where `priced`, a time value with its slope, meets each `target`; NaN if it never does.

    Newton's method runs on the logarithms of both, in which a time value is nearly straight at
    the money and stays well scaled far from it. A step that leaves the bracket is halved."""
    here = np.where(target > 0, np.log(guess), np.nan)
    low, high = np.full_like(here, -np.inf), np.full_like(here, np.inf)
    for _ in range(_MOST_STEPS):
        vol = np.exp(here)
        value, slope = priced(vol)
        short = value < target
        low, high = np.where(short, here, low), np.where(short, high, here)
        step = np.log(target / value) * value / (slope * vol)
        step = np.where(np.isfinite(step), np.clip(step, -2, 2), np.where(short, 1.0, -1.0))
        # Where the price is too flat to tell volatilities apart, meeting it is all there is.
        step = np.where(np.abs(value - target) <= _ROUNDING * target, 0.0, step)
        moving = (np.abs(step) > _LAST_STEP) & (high - low > _ROUNDING)
        outside = moving & ((here + step <= low) | (here + step >= high))
        here = np.where(outside, (low + high) / 2, here + step)
        if not moving.any():
            break
    return np.where(moving, np.nan, np.exp(here))


def implied_deviation(
    price: ArrayLike, forward: ArrayLike, strike: ArrayLike, shift: ArrayLike, sign: ArrayLike
) -> Floats:
    """The volatility times the root of time. NaN where no volatility gives the price."""
    given = (np.asarray(each, dtype=float) for each in (price, forward, strike, shift, sign))
    price, forward, strike, shift, sign = np.broadcast_arrays(*given)
    intrinsic = np.maximum(sign * (forward - strike), 0)
    extra = price - intrinsic
    noise = np.where(intrinsic > 0, _ROUNDING * np.maximum(abs(forward), abs(strike)), 0.0)
    return _from_time_value(np.where(abs(extra) <= noise, 0.0, extra), forward, strike, shift)


def converted_deviation(
    deviation: ArrayLike, forward: ArrayLike, strike: ArrayLike, shift: ArrayLike, to: ArrayLike
) -> Floats:
    """The deviation under the shift `to` that gives the same price as this one under `shift`."""
    given = (np.asarray(each, dtype=float) for each in (deviation, forward, strike, shift, to))
    deviation, forward, strike, shift, to = np.broadcast_arrays(*given)
    with np.errstate(all="ignore"):
        extra = time_value(forward, strike, deviation, shift)
    # A time value that has underflowed no longer says what the volatility was.
    extra = np.where((extra > 0) | (deviation == 0), extra, np.nan)
    return _from_time_value(extra, forward, strike, to)


def _from_time_value(extra: Floats, forward: Floats, strike: Floats, shift: Floats) -> Floats:
    normal = np.isinf(shift)
    with np.errstate(all="ignore"):
        # Under Black a time value stays below the lesser of the shifted forward and strike.
        ceiling = np.minimum(forward, strike) + shift
        target = np.where(extra < ceiling, extra, np.nan)
        scale = np.where(normal, 1.0, np.sqrt((forward + shift) * (strike + shift)))
        guess = (np.sqrt(2 * np.pi) * target + abs(forward - strike) / 2) / scale

        def priced(deviation: Floats) -> tuple[Floats, Floats]:
            option = forward, strike, deviation, shift
            return time_value(*option), vega(*option)

        return np.where(target == 0, 0.0, solve_volatility(priced, target, guess))
