"""A grid of flat cap volatilities, as the caplet volatilities that reprice every cap."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from models.errors import InputError, QuoteError
from models.quotes import Quote
from models.swaps import Swap
from models.tenors import Tenor
from models.volatility import VolatilityRule
from pricing.arrays import Floats, Ints, Mask, take
from pricing.context import Context
from pricing.curves.recipes import discount_curve
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import Days, to_date
from pricing.linear.coupons import interest
from pricing.linear.flows import RefusedError
from pricing.linear.legs import PERCENT, Leg, Periods
from pricing.linear.lives import Lives, resolve_lives
from pricing.linear.swaps import swap_legs, swap_schedules, swap_spot
from pricing.linear.term_rates import fixing_days
from pricing.options.smiles import Smile, constant
from pricing.options.stripping import Caplets, Stripper
from pricing.options.vol_grids import SAME_STRIKE, Between, Rows, VolatilityGrid
from pricing.terms import Terms

MAX_MATURITIES = 60
# The slopes are a dense table of quotes by the caplets of every maturity.
_MOST_SLOPES = 2_000_000
_TOO_CHEAP = (
    "the caplets added to the shorter cap are priced below their intrinsic value. Raise this "
    "volatility, lower the shorter cap's, or switch the quote off"
)
_TOO_DEAR = (
    "no volatility makes the caplets added to the shorter cap so dear. Lower this volatility, "
    "raise the shorter cap's, or switch the quote off"
)


class CapGrid(VolatilityGrid):
    """Its cells are each quote's knot; then, for each maturity, the volatility at the money; then
    one plus the strike of each maturity's cap at the money."""

    def __init__(self, context: Context, rule: VolatilityRule, quotes: Sequence[Quote]) -> None:
        super().__init__(rule, quotes, context.today)
        self.refuse(
            [bool(place.tenor or place.offset or place.pillar) for place in self.places],
            "write a cap's maturity and its strike in %, like 5Y@4.5, or 5Y at the money",
        )
        strike = np.array([place.strike for place in self.places], dtype=float) * PERCENT
        self.refuse(abs(strike) > 1, "a cap's strike is in %, so it cannot pass 100")
        self.refuse(strike + self.shift <= 0, "a lognormal volatility needs a higher strike")
        # Today's fixing, if it is given, is no part of any caplet.
        context = replace(context, projects_today=True)
        leg, periods, maturity = self._periods(context)
        self.refuse_repeats(zip(maturity.tolist(), (p.strike for p in self.places), strict=True))
        self.ends = periods.end[np.cumsum(np.bincount(periods.trade)) - 1][maturity]
        periods, caplets = _caplets(context, leg, periods)
        self.refuse(
            ~np.isin(maturity, caplets.maturity),
            "this cap has one period, whose rate is already set. Quote a longer one",
        )
        self.stripper = Stripper(caplets, maturity, strike, self.shift)
        self.refuse(
            np.diff(self.stripper.last, prepend=0)[maturity] <= 0,
            "this cap adds no caplet to the one before it. Remove one of them",
        )
        size = len(periods.start)
        if size * len(quotes) > _MOST_SLOPES:
            raise InputError("it has too many caplets to strip. Quote fewer maturities or strikes")
        coupons = interest(context, leg, periods).undiscounted()
        weights = Terms(size + np.arange(size), periods.fraction)
        self.inputs = [
            *(replace(t, amount=t.amount / periods.fraction[t.row], slope=None) for t in coupons),
            weights.times(discount_curve(context, leg.currency), periods.pay),
        ]
        self.count, self.cells = 2 * size, len(quotes) + 2 * self.stripper.size

    def _periods(self, context: Context) -> tuple[Leg, Periods, Ints]:
        """Those of a cap of each maturity, shortest first, and the maturity of each quote."""
        terms = {"instrument": self.rule.on, "side": "pay", "notional": 1, "rate": 0, "end": "1Y"}
        swap = Swap.of({**terms, "frequency": self.rule.frequency})
        leg = swap_legs(context, swap)[1]
        if leg.index is None:
            raise InputError(f"{self.rule.on} has no floating rate to cap")
        ends: list[date | Tenor] = [place.expiry for place in self.places]
        try:
            spot = swap_spot(context, swap, leg.rolling)
            lives = resolve_lives([None] * len(ends), ends, spot, leg.rolling)
        except RefusedError as refused:
            raise self.refusal((at, e.reason) for at, e in refused.errors.items()) from None
        _, first, maturity = np.unique(lives.end, return_index=True, return_inverse=True)
        if len(first) > MAX_MATURITIES:
            raise InputError(f"a grid may have {MAX_MATURITIES} maturities, not {len(first)}")
        lives = Lives(lives.start[first], lives.end[first])
        (dates,) = swap_schedules(context, [swap], [leg], lives)
        pay = leg.rolling.calendar.advance(dates.end, leg.pay_lag)
        fraction, one = year_fraction(dates.start, dates.end, leg.day_count), np.ones(len(pay))
        periods = Periods(
            dates.trade, dates.place, dates.start, dates.end, pay, fraction, one, 0 * one
        )
        return leg, periods, maturity

    def fit(self, inputs: Floats, levels: Floats) -> Floats:
        self.check_sizes(levels)
        stripper, (forward, weight) = self.stripper, np.split(inputs, 2)
        if forward[lowest := forward.argmin()] + self.shift <= 0:
            quote = np.argmax(stripper.maturity == stripper.caplets.maturity[lowest])
            raise self.unreachable(int(quote), forward[lowest])
        vols = stripper.strip(forward, weight, levels * self.unit)
        if len(unmet := np.flatnonzero((vols == 0) | np.isinf(vols)).tolist()):
            raise self.refusal((at, _TOO_DEAR if vols[at] else _TOO_CHEAP) for at in unmet)
        money = stripper.at_the_money(forward, weight, vols)
        return np.log(np.concatenate([vols, money, 1 + stripper.par_rates(forward, weight)]))

    def slopes(self, inputs: Floats, levels: Floats, logs: Floats) -> tuple[Floats, Floats]:
        cells, (forward, weight) = np.exp(logs), np.split(inputs, 2)
        slopes = self.stripper.slopes(forward, weight, levels * self.unit, cells[: len(levels)])
        slopes /= cells[:, None]
        return slopes[:, : self.count], slopes[:, self.count :] * self.unit

    def repriced(self, inputs: Floats, levels: Floats, logs: Floats) -> Floats:
        forward, weight = np.split(inputs, 2)
        with np.errstate(all="ignore"):
            return self.stripper.flat_vols(forward, weight, np.exp(logs[: len(levels)])) / self.unit

    def warnings(self, inputs: Floats, levels: Floats) -> list[QuoteError]:
        stripper, (forward, weight) = self.stripper, np.split(inputs, 2)
        strikes = stripper.strikes(forward, weight)
        prices = stripper.prices(forward, weight, levels * self.unit)
        rows = (np.flatnonzero(stripper.maturity == each) for each in range(stripper.size))
        return [each for at in rows for each in self.strike_arbitrage(at, strikes[at], prices[at])]

    def smile(self, expiry: Days, tenor: Floats, strike: Floats) -> Smile:
        stripper, shift = self.stripper, np.full(len(expiry), self.shift)
        when, quoted = stripper.locate(expiry), np.isfinite(stripper.strike)
        # A maturity that is quoted only at the money has that one knot, at any strike.
        alone = np.bincount(stripper.maturity, quoted)[stripper.maturity] == 0
        knots = np.flatnonzero(quoted | alone)
        rows = Rows(stripper.maturity[knots], np.nan_to_num(stripper.strike[knots]))
        sides, outside = [], np.zeros(len(expiry), dtype=bool)
        for maturity, _ in when.sides:
            found = rows.locate(maturity, strike)
            outside |= rows.outside(found, strike, SAME_STRIKE)
            money = len(quoted) + maturity
            low, high = (np.where(np.isnan(strike), money, knots[at]) for at in found[:2])
            sides.append(Between(low, high, found.share))
        notes = self._notes(expiry, outside)
        if (quoted | alone).all():
            parts = [
                (cell, weight * share)
                for side, (_, weight) in zip(sides, when.sides, strict=True)
                for cell, share in side.sides
            ]
            return Smile(constant, (self.mixed(parts),), (), shift, notes)
        near, far = (
            self._beside(maturity, side, strike)
            for side, (maturity, _) in zip(sides, when.sides, strict=True)
        )
        parameters = np.nan_to_num(strike), when.share, *near[1], *far[1]
        return Smile(_with_money, (*near[0], *far[0]), parameters, shift, notes)

    def _beside(
        self, maturity: Ints, side: Between, strike: Floats
    ) -> tuple[list[list[Terms]], tuple[Floats, ...]]:
        """What `_one_maturity` needs to place the knot at the money among the fixed ones."""
        stripper, count = self.stripper, len(self.tenors)
        knot = np.full(stripper.size, -1)
        money = np.flatnonzero(np.isnan(stripper.strike))
        knot[stripper.maturity[money]] = money
        levels = np.append(stripper.strike, np.full(stripper.size, np.nan))
        below = np.where(levels[side.low] <= strike, levels[side.low], -np.inf)
        above = np.where(levels[side.high] > strike, levels[side.high], np.inf)
        counts = (knot[maturity] >= 0) & ~np.isnan(strike)
        cells = side.low, side.high, np.maximum(knot[maturity], 0), count + stripper.size + maturity
        inputs = [self.mixed([(cell, np.ones(len(cell)))]) for cell in cells]
        return inputs, (side.share, np.where(counts, below, np.inf), above)

    def _notes(self, expiry: Days, outside: Mask) -> tuple[tuple[str, Ints], ...]:
        strikes, last = self.stripper.strike, int(self.stripper.last[-1])
        if np.isnan(strikes).all():
            by_strike = f"{self.name} is quoted only at the money, so no smile is applied"
        else:
            by_strike = f"{self.name} is held flat beyond its quoted strikes"
        by_expiry = f"{self.name} is held flat beyond its last caplet, {to_date(last)}"
        return self.remarks({by_strike: outside, by_expiry: expiry > last + self.GRACE})


def _caplets(context: Context, leg: Leg, periods: Periods) -> tuple[Periods, Caplets]:
    """A term rate's first period is already set, and is no part of a quoted cap."""
    assert leg.index is not None
    if leg.index.kind == "term":
        periods = take(periods, periods.place > 0)
        expiry = fixing_days(context, leg.index, periods.start)
        days = np.maximum(expiry - context.today, 1).astype(float)
    else:
        expiry = periods.end
        days = periods.start - context.today + (periods.end - periods.start) / 3
    return periods, Caplets(periods.trade, expiry, days / 365)


def _with_money(forward: Any, *given: Any) -> Any:
    """Two maturities' smiles, each with a knot that moves with the curve."""
    strike, later = given[8:10]
    near = _one_maturity(strike, *given[:4], *given[10:13])
    return near + later * (_one_maturity(strike, *given[4:8], *given[13:]) - near)


def _one_maturity(
    strike: Any, low: Any, high: Any, money: Any, level: Any, share: Any, below: Any, above: Any
) -> Any:
    """`below` and `above` are the fixed strikes on either side, and infinite if there is none."""
    level = level - 1
    left = strike < np.real(level)
    between = (below < np.real(level)) & (np.real(level) < above)
    edge = np.where(left, below, above)
    sloped = between & np.isfinite(edge)
    way = np.where(sloped, strike - level, 0.0) / (np.where(sloped, edge, level + 1) - level)
    beside = money + way * (np.where(left, low, high) - money)
    return np.where(between, beside, low + share * (high - low))
