"""The volatility of each of a batch of options: the trade's own, or else the market's."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models.errors import InputError
from models.volatility import StatedVolatility, VolatilityRule
from pricing.arrays import Floats, Ints, Mask
from pricing.context import Context
from pricing.curves.surfaces import Surface
from pricing.dates.days import Days
from pricing.kernel import EXTRAPOLATION_GRACE
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.options.formulas import NORMAL
from pricing.terms import Payoff, Terms

_SHIFT_IGNORED = "The volatility is normal, so its shift is ignored. For Black, make it lognormal"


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
    # Whether the last parameter is the strike, so that another may be put in its place.
    any_strike: bool = False

    def payoff(
        self,
        function: Callable[..., Any],
        inputs: tuple[Sequence[Terms], ...],
        parameters: tuple[Floats, ...],
    ) -> Payoff:
        """`function(vol, shift, *inputs, *parameters)`, where `vol(forward)` reads this smile.
        Where `any_strike` holds, `vol(forward, strike)` reads it at another strike."""
        joined = WithSmile(function, self.function, len(inputs), len(self.inputs), len(parameters))
        return Payoff(joined, (*inputs, *self.inputs), (self.shift, *parameters, *self.parameters))


@dataclass(frozen=True)
class WithSmile:
    function: Callable[..., Any]
    smile: Callable[..., Any]
    inputs: int
    smile_inputs: int
    parameters: int

    def __call__(self, *given: Any) -> Any:
        split = self.inputs + self.smile_inputs
        own, cells, (shift, *rest) = given[: self.inputs], given[self.inputs : split], given[split:]

        def vol(forward: Any, strike: Any = None) -> Any:
            its = rest[self.parameters :]
            return self.smile(forward, *cells, *(its if strike is None else [*its[:-1], strike]))

        return self.function(vol, shift, *own, *rest[: self.parameters])


class Smiles(Surface):
    """A surface of volatilities."""

    # An expiry may lie this many days outside the grid without remark.
    GRACE = EXTRAPOLATION_GRACE

    @abstractmethod
    def smile(self, expiry: Days, tenor: Floats, strike: Floats) -> Smile:
        """A strike of NaN is at the money, and a tenor of NaN is the shortest."""

    @staticmethod
    def remarks(cases: Mapping[str, Mask]) -> tuple[tuple[str, Ints], ...]:
        return tuple((note, np.flatnonzero(its)) for note, its in cases.items() if its.any())


def constant(forward: Any, vol: Any) -> Any:
    """The smile of a volatility that no forward moves."""
    return vol


def vol_at(vol: Any, shift: Any, forward: Any) -> Any:
    """The payoff that only reads the smile."""
    return vol(forward)


def stated_smile(stated: Sequence[StatedVolatility], trade: Ints) -> Smile:
    """Case i takes the volatility that `stated[trade[i]]` gives."""
    normal = np.array([each.vol_type == "normal" or not each.vol for each in stated])
    vol = np.array([each.vol for each in stated], dtype=float) * np.where(
        normal, BASIS_POINT, PERCENT
    )
    shift = np.where(normal, NORMAL, np.array([each.shift for each in stated]) * PERCENT)
    ignored = np.array([bool(each.shift) and each.vol_type == "normal" for each in stated])
    notes = Smiles.remarks({_SHIFT_IGNORED: ignored[trade]})
    return Smile(constant, (), (vol[trade],), shift[trade], notes)


def caplet_smile(context: Context, index: str, expiry: Days, strike: Floats) -> Smile:
    """The market's, for options on `index` whose rate is known on `expiry`: the fixing of a term
    rate, or the end of a compounded period. Strikes are fractions, and NaN at the money."""
    conventions = context.conventions
    currency = conventions.indices[index].currency
    caps, swaptions = _grids(context, "cap"), _grids(context, "swaption")
    own = [name for name, rule in caps if conventions.swaps[rule.on].other.index == index]
    near = [name for name, rule in caps + swaptions if _currency(context, rule) == currency]
    shortest = np.full(len(expiry), np.nan)
    if smile := _first_quoted(context, own, expiry, shortest, strike):
        return smile[1]
    if smile := _first_quoted(context, near, expiry, shortest, strike):
        return _noted(smile[1], f"{index} has no cap volatilities, and takes those of {smile[0]}")
    raise _missing(f"The market has no cap volatilities on {index}", own or near)


def swaption_smile(
    context: Context, instrument: str, expiry: Days, tenor: Floats, strike: Floats
) -> Smile:
    """The market's, for options on swaps of `instrument` that last `tenor` years. A strike of NaN
    is at the money."""
    conventions, grids = context.conventions, _grids(context, "swaption")
    currency = conventions.leg_currency(conventions.swaps[instrument].quoted)
    own = [name for name, rule in grids if rule.on == instrument]
    near = [name for name, rule in grids if _currency(context, rule) == currency]
    if smile := _first_quoted(context, own, expiry, tenor, strike):
        return smile[1]
    if smile := _first_quoted(context, near, expiry, tenor, strike):
        note = f"{instrument} has no swaption volatilities, and takes those of {smile[0]}"
        return _noted(smile[1], note)
    raise _missing(f"The market has no swaption volatilities on {instrument}", own or near)


def fx_smile(context: Context, pair: str, expiry: Days, strike: Floats) -> Smile:
    """The market's, for options on a currency pair. A strike of NaN is at the money."""
    own = [name for name, rule in _grids(context, "fx") if rule.on == pair.replace("/", "")]
    if smile := _first_quoted(context, own, expiry, np.zeros(len(expiry)), strike):
        return smile[1]
    raise _missing(f"The market has no volatilities on {pair}", own)


def _grids(context: Context, kind: str) -> list[tuple[str, VolatilityRule]]:
    return [(name, rule) for name, rule in context.conventions.vols.items() if rule.kind == kind]


def _currency(context: Context, rule: VolatilityRule) -> str:
    """Of the rate that a grid's options are on."""
    swap = context.conventions.swaps[rule.on]
    return context.conventions.leg_currency(swap.other if rule.kind == "cap" else swap.quoted)


def _first_quoted(
    context: Context, names: Sequence[str], expiry: Days, tenor: Floats, strike: Floats
) -> tuple[str, Smile] | None:
    for name in names:
        if isinstance(surface := context.surface(name), Smiles):
            return name, surface.smile(expiry, tenor, strike)
    return None


def _noted(smile: Smile, note: str) -> Smile:
    return replace(smile, notes=((note, np.arange(len(smile.shift))), *smile.notes))


def _missing(lack: str, names: Sequence[str]) -> InputError:
    if names:
        return InputError(f"{lack}. Give one, or add {names[0]} quotes", "vol")
    return InputError(f"{lack}. Give one", "vol")
