"""What a rate is expected to be when it is paid at other than its natural time.

Each function takes complex numbers too, so that the kernel can differentiate it. `vol` reads a
smile, `shift` is infinite for a normal volatility, and `root` is the root of the time to fixing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pricing.options.formulas import option_value

Vol = Callable[..., Any]

_POINTS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_WEIGHTS /= _WEIGHTS.sum()
_STEP = 1e-5
_WIDE_STEP = 1e-3
# SABR's far wings have no finite variance, so a smile counts for this many deviations each way.
_REACH = 6
_NODES, _WIDTHS = np.polynomial.legendre.leggauss(12)


def _spread(rate: Any, deviation: Any, shift: Any) -> Any:
    """The rate's standard deviation, to first order. Undefined where a lognormal rate is."""
    level = np.where(np.isinf(shift), 1.0, rate + np.where(np.isinf(shift), 0.0, shift))
    return np.where(level.real > 0, level, np.nan) * deviation


def in_arrears(vol: Vol, shift: Any, growth: Any, root: Any, tenor: Any) -> Any:
    """A term rate paid as it fixes, from what a unit grows to over its `tenor` in years."""
    forward = (growth - 1) / tenor
    return forward + _spread(forward, vol(forward) * root, shift) ** 2 * tenor / growth


def _payment_per_annuity(rate: Any, fraction: Any, periods: Any, delay: Any) -> Any:
    """Hagan's standard model: the payment's discount factor over the annuity, on a flat curve."""
    yearly = rate * fraction
    # At a rate of zero the annuity is a limit, so a series stands in near it.
    near_zero = np.abs(yearly.real) < 1e-6
    safe = np.where(near_zero, 1.0, yearly)
    series = 1 + (periods + 1) * yearly / 2 + (periods**2 - 1) * yearly**2 / 12
    level = np.where(near_zero, series / periods, safe / (1 - (1 + safe) ** -periods))
    return level * (1 + yearly) ** -delay


def payment_tilt(rate: Any, *model: Any) -> Any:
    """How much more a payment weighs against the annuity for each unit that the swap rate rises.
    `model` holds the fraction and number of the swap's periods, and the delay to payment in
    periods."""
    down, here, up = (_payment_per_annuity(rate + move, *model) for move in (-_STEP, 0, _STEP))
    return (up - down) / (2 * _STEP * here)


def cms_first_order(
    vol: Vol, shift: Any, floating: Any, annuity: Any, root: Any, *model: Any
) -> Any:
    rate = floating / annuity
    deviation = vol(rate) * root
    variance = _spread(rate, 1.0, shift) ** 2 * np.where(
        np.isinf(shift), deviation**2, np.expm1(deviation**2)
    )
    return rate + payment_tilt(rate, *model) * variance


def cms_replicated(
    vol: Vol, shift: Any, floating: Any, annuity: Any, root: Any, *model: Any
) -> Any:
    """The same by full replication, which at one volatility is an integral over the rate."""
    rate = floating / annuity
    deviation = vol(rate) * root
    scale, here = _spread(rate, 1.0, shift), _payment_per_annuity(rate, *model)
    points, weights = _across(_POINTS, rate), _across(_WEIGHTS, rate)
    lognormal = np.expm1(deviation * points - deviation**2 / 2)
    move = scale * np.where(np.isinf(shift), deviation * points, lognormal)
    return rate + (weights * _excess(rate, rate + move, here, *model)).sum(axis=0)


def cms_on_smile(vol: Vol, shift: Any, floating: Any, annuity: Any, root: Any, *model: Any) -> Any:
    """That at the money, plus what the smile adds to each swaption that replicates the coupon."""
    rate = floating / annuity
    deviation, here = vol(rate) * root, _payment_per_annuity(rate, *model)
    above = _REACH * _spread(rate, deviation, shift)
    room = np.minimum(shift, 1.0) + rate
    below = np.where(np.real(above) < np.real(room), above, room)
    expected = cms_replicated(vol, shift, floating, annuity, root, *model)
    for sign, reach in ((1.0, above), (-1.0, below)):
        strike = rate + sign * reach * _across(1 + _NODES, rate) / 2
        smiling, flat = (
            option_value(rate, strike, each, shift, sign)
            for each in (vol(rate, strike) * root, deviation)
        )
        down, mid, up = (
            _excess(rate, strike + move, here, *model) for move in (-_WIDE_STEP, 0, _WIDE_STEP)
        )
        amounts = (up - 2 * mid + down) / _WIDE_STEP**2 * reach * _across(_WIDTHS, rate) / 2
        expected = expected + (amounts * (smiling - flat)).sum(axis=0)
    return expected


def _excess(rate: Any, outcome: Any, here: Any, *model: Any) -> Any:
    """What the adjustment is the expectation of."""
    # Far out, a normal rate passes −100%, where it has no weight and the model no meaning.
    floored = np.where(np.real(outcome) > -0.5, outcome, -0.5)
    return (outcome - rate) * (_payment_per_annuity(floored, *model) / here - 1)


def _across(points: Any, cases: Any) -> Any:
    """`points` along a new first axis."""
    return points.reshape(-1, *[1] * np.ndim(cases))
