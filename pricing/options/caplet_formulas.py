"""One caplet or floorlet, undiscounted and per unit. All take complex numbers, for the kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pricing.options.formulas import cumulative, density, option_value

# SABR's far wings have no finite variance, so a smile counts for this many deviations each way.
_REACH = 6
_QUADRATURE = np.polynomial.legendre.leggauss(16)


class Caplet(NamedTuple):
    # With any quanto adjustment.
    forward: Any
    strike: Any
    vol: Any
    deviation: Any
    shift: Any
    # +1 for a caplet, and −1 for a floorlet.
    way: Any
    tilt: Any
    # The deviation at any other strike, where the smile gives it.
    smile: Callable[[Any], Any] | None = None


def value(caplet: Caplet) -> Any:
    """A payment that is not made at the rate's natural time weighs 1 + tilt × (rate − forward)."""
    forward, strike, _, deviation, shift, way, tilt, _ = caplet
    plain = option_value(forward, strike, deviation, shift, way)
    if tilt is None:
        return plain
    return plain + tilt * ((strike - forward) * plain + way * _replicated(caplet))


def d1(caplet: Caplet) -> Any:
    """Black's d1, or Bachelier's d. With no variance left it is far out on one side."""
    normal, high, level = _lifted(caplet)
    deviation = np.where(np.real(caplet.deviation) > 0, caplet.deviation, 1e-14)
    black = np.log(high / level) / deviation + deviation / 2
    return np.where(normal, (caplet.forward - caplet.strike) / deviation, black)


def _lifted(caplet: Caplet) -> tuple[Any, Any, Any]:
    """Whether the volatility is normal; and if not, the shifted forward and strike."""
    normal = np.isinf(caplet.shift)
    high, level = (
        np.where(normal, 1.0, each + np.where(normal, 0.0, caplet.shift))
        for each in (caplet.forward, caplet.strike)
    )
    # A strike at or below the lowest rate is sure to be passed.
    return normal, high, np.maximum(level, 1e-300)


def _replicated(caplet: Caplet) -> Any:
    """The expected square of the payoff: twice the integral of the options beyond the strike.
    That is its value at the money's volatility, plus what the smile adds to each option."""
    if caplet.smile is None:
        return _squared(caplet)
    forward, flat = caplet.forward, caplet.smile(caplet.forward)
    above = _REACH * flat * _lifted(caplet)[1]
    room = np.minimum(caplet.shift, 1.0) + forward
    low, high = forward - np.where(above.real < room.real, above, room), forward + above
    near = np.where(
        caplet.strike < low.real, low, np.where(caplet.strike > high.real, high, caplet.strike)
    )
    half = (np.where(caplet.way > 0, high, low) - near) / 2
    nodes, widths = (each.reshape(-1, *[1] * np.ndim(forward)) for each in _QUADRATURE)
    strikes = near + half * (1 + nodes)
    smiling, plain = (
        option_value(forward, strikes, deviation, caplet.shift, caplet.way)
        for deviation in (caplet.smile(strikes), flat)
    )
    added = caplet.way * half * (widths * (smiling - plain)).sum(axis=0)
    return _squared(caplet._replace(deviation=flat)) + 2 * added


def _squared(caplet: Caplet) -> Any:
    """The same at one volatility."""
    forward, strike, _, deviation, _, way, *_ = caplet
    (normal, high, _), d = _lifted(caplet), way * d1(caplet)
    gain, level, step = way * (forward - strike), high + strike - forward, way * deviation
    bachelier = (gain**2 + deviation**2) * cumulative(d) + gain * deviation * density(d)
    black = (
        high**2 * np.exp(deviation**2) * cumulative(d + step)
        - 2 * high * level * cumulative(d)
        + level**2 * cumulative(d - step)
    )
    return np.where(normal, bachelier, black)


@dataclass(frozen=True)
class Formula:
    """A figure of each caplet, in the form that `Smile.payoff` takes. The parameters are the
    strike, the way, the root of the variance time, the quanto drift, and then those of `read`."""

    figure: Callable[[Caplet], Any]
    read: Callable[..., tuple[Any, Any]]
    inputs: int
    any_strike: bool

    def __call__(self, smile: Callable[..., Any], shift: Any, *given: Any) -> Any:
        strike, way, root_time, drift, *own = given[self.inputs :]
        forward, tilt = self.read(*given[: self.inputs], *own)
        vol, quoted = smile(forward), forward

        def deviation_at(level: Any) -> Any:
            return smile(quoted, level) * root_time

        if drift.any():
            normal = np.isinf(shift)
            lifted = forward + np.where(normal, 0.0, shift)
            forward = forward + np.where(normal, -drift * vol, lifted * np.expm1(-drift * vol))
        others = deviation_at if self.any_strike else None
        return self.figure(Caplet(forward, strike, vol, vol * root_time, shift, way, tilt, others))
