"""What a rate is expected to be when it is paid at other than its natural time.

Each function takes complex numbers too, so that the kernel can differentiate it. `shift` is
infinite for a normal volatility, and `deviation` is the volatility times the root of time."""

from typing import Any

import numpy as np

_POINTS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_WEIGHTS /= _WEIGHTS.sum()
_STEP = 1e-5


def _spread(rate: Any, deviation: Any, shift: Any) -> Any:
    """The rate's standard deviation, to first order. Undefined where a lognormal rate is."""
    level = np.where(np.isinf(shift), 1.0, rate + np.where(np.isinf(shift), 0.0, shift))
    return np.where(level.real > 0, level, np.nan) * deviation


def in_arrears(growth: Any, tenor: Any, deviation: Any, shift: Any) -> Any:
    """A term rate paid as it fixes, from what a unit grows to over its `tenor` in years."""
    forward = (growth - 1) / tenor
    return forward + _spread(forward, deviation, shift) ** 2 * tenor / growth


def _payment_per_annuity(rate: Any, fraction: Any, periods: Any, delay: Any) -> Any:
    """Hagan's standard model: the payment's discount factor over the annuity, on a flat curve."""
    yearly = rate * fraction
    # At a rate of zero the annuity is a limit, so a series stands in near it.
    near_zero = np.abs(yearly.real) < 1e-6
    safe = np.where(near_zero, 1.0, yearly)
    series = 1 + (periods + 1) * yearly / 2 + (periods**2 - 1) * yearly**2 / 12
    level = np.where(near_zero, series / periods, safe / (1 - (1 + safe) ** -periods))
    return level * (1 + yearly) ** -delay


def cms_first_order(floating: Any, annuity: Any, deviation: Any, shift: Any, *model: Any) -> Any:
    """`model` holds the fraction and number of the swap's periods, and the delay to payment in
    periods."""
    rate = floating / annuity
    down, here, up = (_payment_per_annuity(rate + move, *model) for move in (-_STEP, 0, _STEP))
    variance = _spread(rate, 1.0, shift) ** 2 * np.where(
        np.isinf(shift), deviation**2, np.expm1(deviation**2)
    )
    return rate + (up - down) / (2 * _STEP * here) * variance


def cms_replicated(floating: Any, annuity: Any, deviation: Any, shift: Any, *model: Any) -> Any:
    """The same by full replication, which at one volatility is an integral over the rate."""
    rate = floating / annuity
    scale, here = _spread(rate, 1.0, shift), _payment_per_annuity(rate, *model)
    expected = rate
    for point, weight in zip(_POINTS, _WEIGHTS, strict=True):
        lognormal = np.expm1(deviation * point - deviation**2 / 2)
        move = scale * np.where(np.isinf(shift), deviation * point, lognormal)
        # Far out, a normal rate passes −100%, where it has no weight and the model no meaning.
        outcome = np.where((rate + move).real > -0.5, rate + move, -0.5)
        expected = expected + weight * move * (_payment_per_annuity(outcome, *model) / here - 1)
    return expected
