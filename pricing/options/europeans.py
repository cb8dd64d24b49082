"""European swaptions: the market's formula on each swap's own forward rate and annuity."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats, ragged
from pricing.linear.flows import Remark
from pricing.options.formulas import option_value
from pricing.options.smiles import Smile, stated_smile, swaption_smile
from pricing.options.underlyings import Entered, Underlying, to_the_end
from pricing.terms import Payoff

_MONTH = 365.25 / 12
# A span within this many days of whole months is those months: holidays make the difference.
_SLACK = 5
_BORROWED = "Takes the market's volatility for a standard swap of the same life"


@dataclass(frozen=True)
class Europeans:
    """One for each exercise, into all that is then left of its swap."""

    under: Underlying
    swaps: Entered
    smile: Smile

    def payoff(self, function: Callable[..., Any], *parameters: Floats) -> Payoff:
        """Of `function(vol, shift, value, annuity, strike, root_time, *parameters)`."""
        swaps, exercises = self.swaps, self.swaps.exercises
        inputs = swaps.whole, to_the_end(exercises, swaps.annuity)
        root_time = np.sqrt(np.maximum(self.under.context.years_to(exercises.notice), 0))
        strike = self.under.strikes[exercises.trade]
        return self.smile.payoff(function, inputs, (strike, root_time, *parameters))

    @property
    def remarks(self) -> list[Remark]:
        """Their rows are trades."""
        model, owner = self.under.trades[0], self.swaps.exercises.trade
        notes = [Remark.note(text, np.unique(owner[cases])) for text, cases in self.smile.notes]
        shaped = model.amortisation != "bullet" or model.notionals or model.amortisations
        if model.vol is None and (shaped or (model.other and model.other.index)):
            notes.append(Remark.note(_BORROWED, np.unique(owner)))
        return [*self.swaps.remarks, *notes]


def europeans(under: Underlying, swaps: Entered) -> Europeans:
    exercises, model = swaps.exercises, under.trades[0]
    if model.vol is not None:
        return Europeans(under, swaps, stated_smile(under.trades, exercises.trade))
    days = under.deal.end[exercises.trade] - exercises.start
    tenor, strike = _whole_months(days, days / 365.25), under.strikes[exercises.trade]
    smile = swaption_smile(under.context, model.instrument, exercises.notice, tenor, strike)
    return Europeans(under, swaps, smile)


def _whole_months(days: Any, otherwise: Floats) -> Floats:
    months = np.round(days / _MONTH)
    whole = (months > 0) & (np.abs(days - months * _MONTH) <= _SLACK)
    return np.where(whole, months / 12, otherwise)


def forward_rate(value: Any, annuity: Any, strike: Any) -> Any:
    """From the value of a payer swap at `strike`. A swap with no balance left is at the money."""
    return strike + value / np.where(np.real(annuity) == 0, 1.0, annuity)


def physical(
    vol: Any, shift: Any, value: Any, annuity: Any, strike: Any, root_time: Any, way: Any
) -> Any:
    """Today's value. `way` is +1 for a payer and −1 for a receiver."""
    forward = forward_rate(value, annuity, strike)
    return annuity * option_value(forward, strike, vol(forward) * root_time, shift, way)


def time_value(vol: Any, shift: Any, value: Any, annuity: Any, strike: Any, root_time: Any) -> Any:
    """That of the payer or the receiver, whichever is out of the money."""
    way = np.where(np.real(value) < 0, 1.0, -1.0)
    return physical(vol, shift, value, annuity, strike, root_time, way)


def par_yield(
    vol: Any,
    shift: Any,
    value: Any,
    annuity: Any,
    strike: Any,
    root_time: Any,
    way: Any,
    *periods: Any,
) -> Any:
    """The amount that is expected at settlement. `periods` are as `cash_annuity` takes them."""
    forward = forward_rate(value, annuity, strike)
    gain = option_value(forward, strike, vol(forward) * root_time, shift, way)
    return cash_annuity(forward, *periods) * gain


def cash_annuity(rate: Any, *periods: Any) -> Any:
    """An annuity discounted at the swap rate itself. Each period gives its length, then its
    balance."""
    total = 0 * rate
    for length, balance in zip(periods[-2::-2], periods[::-2], strict=True):
        total = (total + length * balance) / (1 + rate * length)
    return total


def cash_periods(options: Europeans) -> list[Floats]:
    """Of each case's fixed leg, padded with periods of no length."""
    leg, owner = options.under.legs[0], options.swaps.exercises.trade
    if leg.index or leg.compounded:
        raise InputError("needs a simple fixed rate. Take cash-price for this swap", "delivery")
    fixed = options.under.deal.flows[0]
    assert fixed.fraction is not None and fixed.notional is not None
    counts = np.bincount(fixed.trade, minlength=len(options.under.trades))
    _, place = ragged(counts)
    table = np.zeros((counts.max(), 2, len(counts)))
    length = fixed.fraction
    if not leg.frequency.days:
        length = _whole_months(fixed.end - fixed.start, fixed.fraction)
    table[place, 0, fixed.trade], table[place, 1, fixed.trade] = length, np.abs(fixed.notional)
    return list(table.reshape(-1, len(counts))[:, owner])
