"""Volatility grids as surfaces of a market: those of swaptions and of currency pairs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from models.quotes import Quote
from models.swaps import Swap
from models.volatility import VolatilityRule
from pricing.arrays import Floats
from pricing.context import Context
from pricing.dates.days import to_date
from pricing.dates.schedules import Rolling
from pricing.linear.convex_rates import rate_parts
from pricing.linear.flows import RefusedError
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.linear.swaps import swap_deal
from pricing.options.cap_vols import CapGrid
from pricing.options.sabr_vols import Points, SabrGrid
from pricing.options.vol_grids import VolatilityGrid


def volatility_surface(
    context: Context, rule: VolatilityRule, quotes: Sequence[Quote]
) -> VolatilityGrid:
    if rule.kind == "cap":
        return CapGrid(context, rule, quotes)
    return (SwaptionGrid if rule.kind == "swaption" else FxGrid)(context, rule, quotes)


class SwaptionGrid(SabrGrid):
    def __init__(self, context: Context, rule: VolatilityRule, quotes: Sequence[Quote]) -> None:
        swap = context.conventions.swaps[rule.on]
        calendar = context.calendar(swap.calendar)
        super().__init__(rule, quotes, context.today, Rolling(calendar, swap.roll))
        self.refuse(
            [
                bool(place.pillar) or span <= 0
                for place, span in zip(self.places, self.spans, strict=True)
            ],
            "write a swaption's expiry and swap tenor, like 1Yx5Y, or 1Yx5Y@+50bp off the money",
        )
        strike = np.array([place.strike for place in self.places], dtype=float) * PERCENT
        offset = np.array([place.offset or 0.0 for place in self.places]) * BASIS_POINT
        self.refuse(abs(strike) > 0.24, "a strike is in %. Write an offset with its unit: @+50bp")
        self._strike, self._offset = strike[self.wings], offset[self.wings]
        # Otherwise the fit reads no curve, and stands however rates move.
        if len(self.centres) and not (self.sabr.is_arithmetic and np.isnan(strike).all()):
            starts = calendar.advance(self.ends[self.centres], swap.spot_lag)
            terms = {"instrument": rule.on, "side": "pay", "notional": 1, "rate": 0}
            swaps = [
                Swap.of({**terms, "start": to_date(start), "end": self.places[at].tenor})
                for start, at in zip(starts, self.centres, strict=True)
            ]
            try:
                floating, annuity = rate_parts(context, swap_deal(context, swaps, False))
            except RefusedError as refused:
                errors = refused.errors.items()
                raise self.refusal((self.centres[at], e.reason) for at, e in errors) from None
            after = len(swaps) + np.arange(len(swaps))
            self.inputs = [*floating, *(each.on_rows(after) for each in annuity)]
            self.count = 2 * len(swaps)

    def points(self, own: Any) -> Points:
        forward = own[..., :1]
        strike = np.where(np.isnan(self._strike), forward + self._offset, self._strike)
        return Points(forward, strike, own[..., 2:])

    def as_quoted(self, money: Floats, vols: Floats) -> Floats:
        return vols

    def check(self, inputs: Floats, levels: Floats) -> None:
        self.refuse(
            np.isin(np.arange(len(levels)), self.wings) & (levels <= 0),
            "give the whole volatility at this strike, not its difference from that at the money",
        )
        self.check_sizes(levels)
        if self.count and not self.sabr.is_arithmetic:
            forward, strike, _ = self.points(self.own(inputs, levels))
            if forward.min() + self.sabr.shift <= 0:
                raise self.unreachable(self.centres[forward.argmin()], forward.min())
            self.refuse(
                np.isin(np.arange(len(levels)), self.wings[strike + self.sabr.shift <= 0]),
                "its strike is too low for the grid's shift. Remove it, or raise the shift in the "
                "conventions",
            )


class FxGrid(SabrGrid):
    """Each risk reversal and butterfly gives two points: a call and a put at their forward delta.
    The call's stands in the place of the risk reversal."""

    BY_VARIANCE = True

    def __init__(self, context: Context, rule: VolatilityRule, quotes: Sequence[Quote]) -> None:
        calendar = context.calendar(context.conventions.pair(rule.on).calendar)
        super().__init__(rule, quotes, context.today, Rolling(calendar, "following"))
        self.refuse(
            [bool(p.tenor) or not (p.pillar or p.is_at_the_money) for p in self.places],
            "write a pair's expiry, like 3M, and its smile like 3M@25RR and 3M@25BF",
        )
        pillars = [place.pillar or "00" for place in self.places]
        found = {
            (day, pillar): at
            for at, (day, pillar) in enumerate(zip(self.ends, pillars, strict=True))
        }
        reversal, butterfly = (
            np.array(
                [
                    found.get((day, p[:-2] + kind), -1)
                    for day, p in zip(self.ends, pillars, strict=True)
                ]
            )
            for kind in ("RR", "BF")
        )
        self._whole = np.array([place.is_at_the_money for place in self.places])
        self.refuse(
            ~self._whole & (np.minimum(reversal, butterfly) < 0),
            "a risk reversal and a butterfly go together. Add the other one of this delta",
        )
        # Where in each smile's row a point finds its two quotes.
        self._reversal, self._butterfly = (
            (self.wings[:, None, :] == each[self.wings][..., None]).argmax(axis=-1)
            for each in (reversal, butterfly)
        )
        self._sign = np.where(self.wings == reversal[self.wings], 1.0, -1.0)
        delta = np.array([int(pillar[:-2] or 50) for pillar in pillars]) * PERCENT
        self._d1 = self._sign * ndtri(delta[self.wings])

    def points(self, own: Any) -> Points:
        reversal, butterfly = self._both(own[..., 2:])
        vol = own[..., 1:2] + butterfly + self._sign * reversal / 2
        deviation = vol * np.sqrt(self.years[self.centres, None])
        return Points(own[..., :1], np.exp(deviation * (deviation / 2 - self._d1)), vol)

    def as_quoted(self, money: Floats, vols: Floats) -> Floats:
        call, put = self._both(vols)
        return np.where(self._sign > 0, call - put, (call + put) / 2 - money)

    def check(self, inputs: Floats, levels: Floats) -> None:
        self.check_sizes(levels, self._whole)
        if len(self.centres):
            vols = self.points(self.own(inputs, levels)).vol
            self.refuse(
                np.isin(np.arange(len(levels)), self.wings[vols <= 0]),
                "it leaves one side of the smile below zero. Give it in points, like 1.5",
            )

    def _both(self, row: Any) -> tuple[Any, Any]:
        """For each point, the entries of `row` in the places of its risk reversal and butterfly."""
        smiles = np.arange(len(self.centres))[:, None]
        return row[..., smiles, self._reversal], row[..., smiles, self._butterfly]
