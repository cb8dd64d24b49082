"""The volatility of each of a batch of options: the trade's own, or else the market's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.errors import InputError
from models.volatility import StatedVolatility
from pricing.arrays import Floats, Ints
from pricing.context import Context
from pricing.dates.days import Days
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.options.formulas import NORMAL
from pricing.terms import Payoff, Terms


@dataclass(frozen=True, eq=False)
class Smile:
    """One case an option. `function(forward, *inputs, *parameters)` gives its yearly volatility,
    as a fraction, at its own strike. It is analytic, as a payoff's function is."""

    function: Callable[..., Any]
    inputs: tuple[Sequence[Terms], ...]
    parameters: tuple[Floats, ...]
    # As `option_value` takes it, one a case.
    shift: Floats
    # Each remark, such as an extrapolation, with the cases that it applies to.
    notes: tuple[tuple[str, Ints], ...] = ()

    def payoff(
        self,
        function: Callable[..., Any],
        inputs: tuple[Sequence[Terms], ...],
        parameters: tuple[Floats, ...],
    ) -> Payoff:
        """`function(vol, shift, *inputs, *parameters)`, where `vol(forward)` reads this smile."""
        joined = _WithSmile(function, self.function, len(inputs), len(self.inputs), len(parameters))
        return Payoff(joined, (*inputs, *self.inputs), (self.shift, *parameters, *self.parameters))


@dataclass(frozen=True)
class _WithSmile:
    function: Callable[..., Any]
    smile: Callable[..., Any]
    inputs: int
    smile_inputs: int
    parameters: int

    def __call__(self, *given: Any) -> Any:
        split = self.inputs + self.smile_inputs
        own, cells, (shift, *rest) = given[: self.inputs], given[self.inputs : split], given[split:]

        def vol(forward: Any) -> Any:
            return self.smile(forward, *cells, *rest[self.parameters :])

        return self.function(vol, shift, *own, *rest[: self.parameters])


def _flat(forward: Any, vol: Any) -> Any:
    return vol


def stated_smile(stated: Sequence[StatedVolatility], trade: Ints) -> Smile:
    """Case i takes the volatility that `stated[trade[i]]` gives."""
    normal = np.array([each.vol_type == "normal" or not each.vol for each in stated])
    vol = np.array([each.vol for each in stated], dtype=float) * np.where(
        normal, BASIS_POINT, PERCENT
    )
    shift = np.where(normal, NORMAL, np.array([each.shift for each in stated]) * PERCENT)
    return Smile(_flat, (), (vol[trade],), shift[trade])


def caplet_smile(context: Context, index: str, expiry: Days, strike: Floats) -> Smile:
    """The market's, for options on `index` whose rate is known on `expiry`: the fixing of a term
    rate, or the end of a compounded period. Strikes are fractions."""
    raise InputError(f"The market has no cap volatilities on {index}. Give one", "vol")


def swaption_smile(
    context: Context, instrument: str, expiry: Days, tenor: Floats, strike: Floats
) -> Smile:
    """The market's, for options on swaps of `instrument` that last `tenor` years. A strike of NaN
    is at the money."""
    raise InputError(f"The market has no swaption volatilities on {instrument}. Give one", "vol")


def fx_smile(context: Context, pair: str, expiry: Days, strike: Floats) -> Smile:
    """The market's, for options on a currency pair. A strike of NaN is at the money."""
    raise InputError(f"The market has no volatilities on {pair}. Give one", "vol")
