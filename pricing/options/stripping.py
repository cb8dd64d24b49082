"""From the flat volatilities of caps to those of their caplets, by price.

Each quote sets one knot: the volatility, at its strike, of the caplets that its maturity adds to
the one before. Earlier caplets take their own maturity's knots, linearly in strike."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, ragged, sum_by
from pricing.options.implied import solve_volatility, time_value, vega
from pricing.options.vol_grids import Between, Rows
from pricing.terms import COMPLEX_STEP

# A cap whose time value is less than this is worth nothing at any volatility near its quote.
_WORTHLESS = 1e-200


class Caplets(NamedTuple):
    """The caplets of every maturity in turn, shortest first."""

    maturity: Ints
    # Any measure that orders them, such as the day of fixing.
    expiry: Ints
    # The time over which each one's variance builds up.
    years: Floats


class _Pairs(NamedTuple):
    """Each quote with each caplet of its cap."""

    quote: Ints
    caplet: Ints
    root: Floats
    when: Between


class Stripper:
    """Rates and volatilities are fractions. A `strike` of NaN is at the money. Each method takes
    the caplets' `forward` rates, and their `weight`: accrual times discount factor."""

    def __init__(self, caplets: Caplets, maturity: Ints, strike: Floats, shift: float) -> None:
        self.caplets, self.maturity, self.strike, self.shift = caplets, maturity, strike, shift
        self._counts = np.bincount(caplets.maturity)
        self.size = len(self._counts)
        self.last = caplets.expiry[np.cumsum(self._counts) - 1]
        self.added = caplets.expiry > np.append(-1, self.last[:-1])[caplets.maturity]
        self.first = self.last.copy()
        np.minimum.at(self.first, caplets.maturity[self.added], caplets.expiry[self.added])

    def locate(self, expiry: Ints) -> Between:
        """The maturity whose volatility a caplet takes. One that lies between the last caplet of
        a maturity and the first of the next takes some of each."""
        edges = np.column_stack([self.first, self.last]).ravel()
        return Between.at(np.interp(expiry, edges, np.repeat(np.arange(self.size), 2)))

    def par_rates(self, forward: Floats, weight: Floats, added: bool = False) -> Floats:
        """Of each maturity's cap, or of only the caplets that it adds."""
        owner, weight = self.caplets.maturity, weight * (self.added | (not added))
        return sum_by(owner, weight * forward, self.size) / sum_by(owner, weight, self.size)

    def strikes(self, forward: Floats, weight: Floats) -> Floats:
        money = self.par_rates(forward, weight)[self.maturity]
        return np.where(np.isnan(self.strike), money, self.strike)

    def strip(self, forward: Floats, weight: Floats, flat: Floats) -> Floats:
        """Each quote's knot: 0 if its cap is too cheap to be met, and infinite if too dear. Longer
        caps are stripped as if such a quote were absent, so that all are found in one pass."""
        pairs, strikes = self._pairs, self.strikes(forward, weight)
        reads, vols, knots = self._reads(strikes), flat.copy(), flat.copy()
        option = forward[pairs.caplet], strikes[pairs.quote], weight[pairs.caplet]
        prices = self._total(flat[pairs.quote], *option)
        for quotes, earlier, added in self._steps[1:]:
            rate, strike, size = (each[earlier] for each in option)
            deviation = self._caplet_vols(reads.of(vols), earlier) * pairs.root[earlier]
            left = prices[quotes] - (size * time_value(rate, strike, deviation, self.shift)).sum(1)
            rate, strike, size = (each[added] for each in option)
            found = self._one_vol(rate, strike, size, pairs.root[added], left, flat[quotes])
            found = np.where(left > 0, np.where(np.isnan(found), np.inf, found), 0.0)
            found = np.where(prices[quotes] < _WORTHLESS, flat[quotes], found)
            vols[quotes] = knots[quotes] = found
            met = quotes[np.isfinite(found) & (found > 0)]
            if not len(met):
                break
            if len(met) < len(quotes):
                met = met[np.argsort(strikes[met])]
                vols[quotes] = np.interp(strikes[quotes], strikes[met], vols[met])
        return knots

    def at_the_money(self, forward: Floats, weight: Floats, vols: Floats) -> Floats:
        """For each maturity, its smile at the forward rate of the caplets that it adds."""
        return self._money(forward, weight).of(vols)

    def flat_vols(self, forward: Floats, weight: Floats, vols: Floats) -> Floats:
        """The flat volatility of each quote's cap, when its caplets are priced on the knots."""
        pairs, strikes = self._pairs, self.strikes(forward, weight)
        option = forward[pairs.caplet], strikes[pairs.quote], weight[pairs.caplet]
        prices = self._total(self._caplet_vols(self._reads(strikes).of(vols)), *option)

        def priced(flat: Floats) -> tuple[Floats, Floats]:
            slope = vega(*option[:2], flat[pairs.quote] * pairs.root, self.shift) * pairs.root
            return self._total(flat[pairs.quote], *option), self._by_quote(slope * option[2])

        return np.where(prices < _WORTHLESS, vols, solve_volatility(priced, prices, vols))

    def prices(self, forward: Floats, weight: Floats, flat: Floats) -> Floats:
        """Of each quote's cap, per unit of notional."""
        pairs, strikes = self._pairs, self.strikes(forward, weight)
        rate, strike, size = forward[pairs.caplet], strikes[pairs.quote], weight[pairs.caplet]
        intrinsic = self._by_quote(size * np.maximum(rate - strike, 0))
        return intrinsic + self._total(flat[pairs.quote], rate, strike, size)

    def slopes(self, forward: Floats, weight: Floats, flat: Floats, vols: Floats) -> Floats:
        """Rows: the knots, `at_the_money` and `par_rates`. Columns: forwards, weights and flat
        volatilities. Each cap has one price either way, and that equation is differentiated."""
        pairs, count, caplets = self._pairs, len(flat), len(forward)
        strikes = self.strikes(forward, weight)
        reads = self._reads(strikes)
        rate, strike, size = forward[pairs.caplet], strikes[pairs.quote], weight[pairs.caplet]
        both = np.stack([self._caplet_vols(reads.of(vols)), flat[pairs.quote]]) * pairs.root
        step = 1j * COMPLEX_STEP
        by_rate = np.subtract(*time_value(rate + step, strike, both, self.shift))
        by_strike = np.subtract(*time_value(rate, strike + step, both, self.shift))
        by_vol, by_flat = vega(rate, strike, both, self.shift) * pairs.root * size

        moves = np.zeros((count, 2 * caplets + count))
        moves[pairs.quote, pairs.caplet] = size * by_rate.imag / COMPLEX_STEP
        moves[pairs.quote, caplets + pairs.caplet] = by_rate.real
        moves[:, 2 * caplets :] = -np.diag(self._by_quote(by_flat))
        by_read = np.zeros(reads.low.shape)
        for maturity, share in pairs.when.sides:
            np.add.at(by_read, (pairs.quote, maturity), by_vol * share)

        # A strike at the money follows the curve, both as a cap's strike and as a knot.
        par = self._par_slopes(forward, weight, added=False)
        drift = par[self.maturity] * np.isnan(self.strike)[:, None]
        tilt = by_read * _tilt(reads, strikes, vols)
        own = self._by_quote(size * by_strike.imag / COMPLEX_STEP) + tilt.sum(axis=1)
        if np.isnan(self.strike).any():
            moves += (np.diag(own) - _spread(reads, tilt, count)) @ drift

        by_knot = _spread(reads, by_read, count)
        idle = self._total(flat[pairs.quote], rate, strike, size) < _WORTHLESS
        by_knot[idle] = np.eye(count)[idle]
        moves[idle] = -np.eye(count, moves.shape[1], 2 * caplets)[idle]
        scale = np.diag(by_knot)[:, None]
        knots = -np.linalg.inv(by_knot / scale) @ (moves / scale)

        money = self._money(forward, weight)
        mix = _spread(money, np.ones(self.size), count)
        slide = self._par_slopes(forward, weight, added=True) - mix @ drift
        return np.vstack([knots, mix @ knots + _tilt(money, strikes, vols)[:, None] * slide, par])

    @cached_property
    def _pairs(self) -> _Pairs:
        quote, place = ragged(self._counts[self.maturity])
        caplet = (np.cumsum(self._counts) - self._counts)[self.maturity[quote]] + place
        root = np.sqrt(self.caplets.years[caplet])
        return _Pairs(quote, caplet, root, self.locate(self.caplets.expiry[caplet]))

    @cached_property
    def _steps(self) -> list[tuple[Ints, Ints, Ints]]:
        """For each maturity: its quotes, and a row for each of its earlier and its added pairs."""
        pairs, steps = self._pairs, []
        for maturity in range(self.size):
            quotes = np.flatnonzero(self.maturity == maturity)
            its = np.flatnonzero(self.maturity[pairs.quote] == maturity).reshape(len(quotes), -1)
            added = self.added[pairs.caplet[its[0]]]
            steps.append((quotes, its[:, ~added], its[:, added]))
        return steps

    def _reads(self, strikes: Floats) -> Between:
        """Quotes by maturities: where each quote's strike lies among that maturity's knots."""
        quotes = np.arange(len(strikes))
        rows, levels = np.meshgrid(np.arange(self.size), strikes)
        reads = Rows(self.maturity, strikes).locate(rows, levels)
        # Even where the money stands exactly on a quoted strike, each quote has its own knot.
        reads.low[quotes, self.maturity] = reads.high[quotes, self.maturity] = quotes
        return reads

    def _money(self, forward: Floats, weight: Floats) -> Between:
        rows = Rows(self.maturity, self.strikes(forward, weight))
        return rows.locate(np.arange(self.size), self.par_rates(forward, weight, added=True))

    def _caplet_vols(self, smiles: Floats, chosen: Ints | slice = slice(None)) -> Floats:
        quote, (low, high, share) = self._pairs.quote[chosen], self._pairs.when
        near, far = smiles[quote, low[chosen]], smiles[quote, high[chosen]]
        return np.asarray(near + share[chosen] * (far - near))

    def _by_quote(self, values: Floats) -> Floats:
        return sum_by(self._pairs.quote, values, len(self.strike))

    def _total(self, vols: Floats, rate: Floats, strike: Floats, size: Floats) -> Floats:
        return self._by_quote(size * time_value(rate, strike, vols * self._pairs.root, self.shift))

    def _one_vol(
        self, rate: Floats, strike: Floats, size: Floats, root: Floats, price: Floats, guess: Floats
    ) -> Floats:
        """For each row of caplets, the volatility at which their time value is `price`."""

        def priced(vol: Floats) -> tuple[Floats, Floats]:
            option = rate, strike, vol[:, None] * root, self.shift
            return (size * time_value(*option)).sum(1), (size * root * vega(*option)).sum(1)

        return solve_volatility(priced, price, guess)

    def _par_slopes(self, forward: Floats, weight: Floats, added: bool) -> Floats:
        owner, caplets = self.caplets.maturity, np.arange(len(forward))
        counted = self.added | (not added)
        share = counted / sum_by(owner, weight * counted, self.size)[owner]
        slopes = np.zeros((self.size, 2 * len(forward) + len(self.strike)))
        slopes[owner, caplets] = share * weight
        gap = forward - self.par_rates(forward, weight, added)[owner]
        slopes[owner, len(forward) + caplets] = share * gap
        return slopes


def _tilt(reads: Between, strikes: Floats, vols: Floats) -> Floats:
    """The slope of the smile where it is read."""
    width = np.where(reads.low == reads.high, 1.0, strikes[reads.high] - strikes[reads.low])
    return np.asarray((vols[reads.high] - vols[reads.low]) / width)


def _spread(reads: Between, amounts: Floats, knots: int) -> Floats:
    """Rows by knots: each row's `amounts`, shared between the knots that it reads."""
    spread = np.zeros((len(amounts), knots))
    for knot, share in reads.sides:
        np.add.at(spread, (np.indices(amounts.shape)[0], knot), amounts * share)
    return spread
