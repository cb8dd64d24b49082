"""Bachelier, Black and shifted Black, undiscounted and per unit of the underlying.

`deviation` is the volatility times the root of time. `shift` is added to the forward and the
strike under Black, and is infinite for Bachelier. `sign` is +1 for a call and −1 for a put.
`option_value` takes complex numbers too, so that the kernel can differentiate it."""

from typing import Any

import numpy as np
from scipy.special import ndtr

NORMAL = np.inf
_ROOT_TWO_PI = np.sqrt(2 * np.pi)


def density(x: Any) -> Any:
    return np.exp(-0.5 * x * x) / _ROOT_TWO_PI


def cumulative(x: Any) -> Any:
    """The normal distribution. An imaginary part is a complex step, so one order of it is exact."""
    if not np.iscomplexobj(x):
        return ndtr(x)
    return ndtr(x.real) + 1j * x.imag * density(x.real)


def option_value(forward: Any, strike: Any, deviation: Any, shift: Any, sign: Any) -> Any:
    """NaN for a forward that a lognormal volatility cannot reach, or if an input is NaN."""
    normal, live = np.isinf(shift), np.real(deviation) != 0
    gain = sign * (forward - strike)
    intrinsic = np.where(np.real(gain) > 0, gain, 0.0)
    deviation = np.where(live, deviation, 1.0)
    if np.all(normal):
        return np.where(live, _bachelier(gain, deviation), intrinsic + 0 * gain)
    lift = np.where(normal, 0.0, shift)
    high, level = forward + lift, strike + lift
    # A strike at or below the lowest rate is sure to be passed.
    sure, possible = np.real(level) <= 0, np.real(high) > 0
    ratio = np.where(possible & ~sure, high / np.where(sure, 1.0, level), 1.0)
    d1 = np.log(ratio) / deviation + deviation / 2
    black = sign * (high * cumulative(sign * d1) - level * cumulative(sign * (d1 - deviation)))
    value = np.where(possible, np.where(sure, intrinsic, black), np.nan)
    if np.any(normal):
        value = np.where(normal, _bachelier(gain, deviation), value)
    return np.where(live, value, intrinsic + 0 * gain)


def _bachelier(gain: Any, deviation: Any) -> Any:
    d = gain / deviation
    return gain * cumulative(d) + deviation * density(d)
