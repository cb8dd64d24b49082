"""What a desk quotes of a swaption, a callable swap or an FX option, beside its value."""

from collections.abc import Sequence
from typing import NamedTuple

from models.swaptions import ExtendableSwap
from pricing.linear.legs import BASIS_POINT, BASIS_POINT_IN
from pricing.options.swaption_views import Dates, exercisable, options_value
from pricing.valuation import Valuation


class Worth(NamedTuple):
    """A collar is seen by its buyer, and any other option by its holder."""

    value: float
    intrinsic: float
    # The most that any one of its dates would be worth alone.
    largest_european: float

    @property
    def time_value(self) -> float:
        return self.value - self.intrinsic

    @property
    def of_other_dates(self) -> float:
        return self.value - self.largest_european


def worth_of(valuation: Valuation, options: Sequence[Dates]) -> Worth:
    first = options[0]
    intrinsic = sum(first.held * each.held * each.intrinsic.max() for each in options)
    if isinstance(exercisable(valuation), ExtendableSwap):
        # The right to extend is the rest of the swap, with the right to cancel it.
        intrinsic -= first.way * first.annuity[0] * (first.forward[0] - first.strike)
    return Worth(first.held * options_value(valuation), intrinsic, first.value.max())


def next_annuity(valuation: Valuation, option: Dates) -> tuple[float, float]:
    """Of the swap at the next exercise date: in years, and as the value of 1 bp."""
    one_bp = option.annuity[0] * BASIS_POINT_IN[valuation.book.facts.rate_unit[0]]
    return one_bp / BASIS_POINT / exercisable(valuation).notional, one_bp
