"""What one trade adds to a counterparty's charge: in a client's price, and when it is undone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.counterparties import Counterparty
from models.errors import InputError
from models.trades import Trade
from models.words import in_words
from pricing.arrays import Floats
from pricing.counterparty.add_ons import add_ons_of
from pricing.counterparty.exposures import Profile, Run, alternatives
from pricing.counterparty.planning import Study
from pricing.counterparty.positions import why_left_out
from pricing.curves.market import Market
from pricing.structuring.solving import Margin, basis_point, priced, solve

# The charge's slope is measured over this share of the notional, added to the trade's value.
_STEP = 1e-3
# Values that differ by less than this share of that step are the same.
_SAME = 1e-7


class NotSimulatedError(InputError):
    """The product has no charge, through no fault of the input."""


@dataclass(frozen=True, eq=False)
class Change:
    """From one view of a run to another. Amounts are in `currency`, at `rate` from the run's."""

    run: Run
    before: Profile
    after: Profile
    currency: str
    rate: float

    @property
    def amounts(self) -> Floats:
        """CVA, DVA, FVA and the charge."""
        old, new = (np.append(each.adjustments, each.charge) for each in (self.before, self.after))
        return (new - old) * self.rate

    @property
    def errors(self) -> Floats:
        return self.after.errors(self.before) * self.rate

    @property
    def charge(self) -> float:
        return float(self.amounts[-1])


class Levels(NamedTuple):
    """The term that is quoted: at no value, with the XVA, and with the margin too."""

    mid: float
    break_even: float
    all_in: float


@dataclass(frozen=True, eq=False)
class CreditQuote:
    # What the trade adds as it stands.
    added: Change
    # What 1 bp of its rate is worth; NaN if it is not quoted by one.
    per_bp: float
    # The term that carries the price. With no credit for the counterparty, there are no levels.
    key: str
    levels: Levels | None
    # Within the all-in price, as today's values: CVA, DVA, FVA and the charge, and their errors.
    amounts: Floats
    errors: Floats
    margin: float


def charge_of(
    party: Counterparty,
    kept: Sequence[Trade],
    trade: Trade,
    study: Study,
    instead: Trade | None = None,
) -> Change:
    """What `trade` adds to those that are `kept`, over what another would `instead`. It is also
    what is released when the trade ends, or gives way to that other."""
    _require_simulated(party, trade, study)
    run = alternatives(party, kept, [[instead] if instead else [], [trade]], study)
    return _change(run, 0, 1, trade, study.market)


def left_after(trade: Trade, percent: float) -> Trade | None:
    """What an unwind of that share leaves."""
    if not 0 < percent <= 100:
        raise InputError("must be above 0% and at most 100%", "share")
    return trade.scaled(1 - percent / 100) if percent < 100 else None


def credit_quote(
    party: Counterparty, kept: Sequence[Trade], trade: Trade, key: str, margin: Margin, study: Study
) -> CreditQuote:
    """The charge depends on the level that carries it, so two levels share the paths with the
    trade as it stands, and the price is the one whose value pays for its own charge."""
    _require_simulated(party, trade, study)
    market, valuation = study.market, priced(trade, study.market)
    per_bp = float(valuation.slope[0] * basis_point(valuation)) if key == "rate" else np.nan
    earned = margin.size * per_bp if margin.in_bp and margin.size else margin.size
    if np.isnan(earned):
        raise InputError("give it as an amount, since this price is not a rate", "margin")
    step = _STEP * trade.notional * (trade.rate if trade.product == "fx-forward" else 1)

    def worth(amount: float) -> Trade:
        is_so = abs(valuation.npv[0] - amount) < _SAME * step
        return trade if is_so else solve(trade, market, key, Margin(amount))

    # A ticket that solves for its margin holds the lower level already.
    wanted = [trade, worth(earned), worth(earned + step)]
    tried = list(dict.fromkeys(wanted))
    run = alternatives(party, kept, [[], *([each] for each in tried)], study)
    added, low, high = (_change(run, 0, 1 + tried.index(t), trade, market) for t in wanted)
    charge, levels = low.charge / (1 - (high.charge - low.charge) / step), None
    amounts = low.amounts
    if np.isfinite(charge):
        amounts = amounts + (high.amounts - amounts) * charge / step
        levels = Levels(*(getattr(worth(each), key) for each in (0, charge, charge + earned)))
    return CreditQuote(added, per_bp, key, levels, amounts, low.errors, earned)


def price_key(trade: Trade, solved: str = "") -> str:
    """The term that a client is quoted: the one that is `solved` for, unless that is a size."""
    if solved and solved != "notional":
        return solved
    return "premium" if "premium" in trade.UNKNOWNS and hasattr(trade, "premium") else "rate"


def _require_simulated(party: Counterparty, trade: Trade, study: Study) -> None:
    if why_left_out(trade):
        valuation = priced(trade, study.market)
        code = party.currency or valuation.book.currency(0)
        usage = add_ons_of(valuation, study.add_ons, code).usage[0]
        raise NotSimulatedError(
            f"A {in_words(trade.product)} is not simulated, so it has no XVA."
            f" By its add-on it uses {code} {usage:,.0f} of line"
        )


def _change(run: Run, before: int, after: int, trade: Trade, market: Market) -> Change:
    currency = trade.currency(market.context.conventions)
    rate = market.spot(run.currency, currency)
    return Change(run, run.profiles[before], run.profiles[after], currency, rate)
