"""A market's fitted volatility grids, opened up to be looked at."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.base import look_up
from models.errors import InputError, QuoteError
from pricing.arrays import Floats, Ints
from pricing.curves.market import Market
from pricing.dates.days import Days
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.options.cap_vols import CapGrid
from pricing.options.sabr_vols import SabrGrid
from pricing.options.smiles import Smile, vol_at
from pricing.options.vol_grids import VolatilityGrid

_POINTS = 41


@dataclass(frozen=True, eq=False)
class Fitted:
    market: Market
    grid: VolatilityGrid
    inputs: Floats
    levels: Floats
    logs: Floats

    @property
    def repriced(self) -> Floats:
        return self.grid.repriced(self.inputs, self.levels, self.logs)

    @property
    def warnings(self) -> list[QuoteError]:
        return self.grid.warnings(self.inputs, self.levels)

    def at_the_money(self, expiry: Days, tenor: Floats) -> Floats:
        """In the unit of the quotes. No forward is needed: any gives the same."""
        smile = self.grid.smile(expiry, tenor, np.full(len(expiry), np.nan))
        return smile_vols(self.market, smile, np.ones(len(expiry))) / self.grid.unit


def quoted_grids(market: Market) -> list[str]:
    return [name for name in market.context.surfaces if name in market.context.conventions.vols]


def fitted_grid(market: Market, name: str) -> Fitted:
    """Raises why the grid has no fit."""
    look_up(market.context.conventions.vols, name, "volatility grid")
    grid = market.context.surface(name)
    if not isinstance(grid, VolatilityGrid):
        raise InputError(f"The market has no {name} quotes")
    fitter = market.grid.fitters[name]
    if problem := fitter.problem(market.nodes):
        raise problem
    return Fitted(market, grid, *fitter.given(market.nodes), fitter.read(market.nodes))


def smile_vols(market: Market, smile: Smile, forward: Floats) -> Floats:
    """Each case's volatility, read as an option reads it."""
    return market.cases(smile.payoff(vol_at, (), (forward,)))


class Sections(NamedTuple):
    """Cuts through a surface, in the unit of its quotes. `along` is in % for a cap's strike, in bp
    from the money for a swaption's, in % from the forward for a pair's; and in years where the
    grid has no smile."""

    names: list[str]
    along: Floats
    vols: Floats
    # For each cut, the places and volatilities of the points that it was fitted to.
    points: list[tuple[Floats, Floats]]
    by_strike: bool


def sections(fitted: Fitted, count: int = _POINTS) -> Sections:
    grid = fitted.grid
    if isinstance(grid, CapGrid):
        return _caplet_sections(fitted, grid, count)
    assert isinstance(grid, SabrGrid)
    if len(grid.centres):
        return _sabr_sections(fitted, grid, count)
    years, spans = grid.years, np.unique(grid.spans)
    along = np.linspace(years.min(), years.max(), count)
    days = grid.today + np.round(along * 365).astype(np.int64)
    vols = fitted.at_the_money(np.tile(days, len(spans)), np.repeat(spans, count))
    cuts = [np.flatnonzero(grid.spans == span) for span in spans]
    names = [str(grid.places[cut[0]].tenor or grid.rule.on) for cut in cuts]
    points = [(years[cut], fitted.levels[cut]) for cut in cuts]
    return Sections(names, along, vols.reshape(-1, count), points, by_strike=False)


class Stripped(NamedTuple):
    """A cap grid's fit, in the unit of its quotes; strikes are in %."""

    # For each maturity: its first quote, and the strike of its cap at the money.
    first: Ints
    money_strike: Floats
    # For each quote.
    strike: Floats
    vol: Floats


def stripped(fitted: Fitted) -> Stripped:
    grid = fitted.grid
    assert isinstance(grid, CapGrid)
    stripper, (forward, weight) = grid.stripper, np.split(fitted.inputs, 2)
    return Stripped(
        np.unique(stripper.maturity, return_index=True)[1],
        stripper.par_rates(forward, weight) / PERCENT,
        stripper.strikes(forward, weight) / PERCENT,
        np.exp(fitted.logs[: len(fitted.levels)]) / grid.unit,
    )


def _caplet_sections(fitted: Fitted, grid: CapGrid, count: int) -> Sections:
    stripper, knots = grid.stripper, stripped(fitted)
    if np.isnan(stripper.strike).all():
        years = (stripper.last[stripper.maturity] - grid.today) / 365
        days = np.linspace(stripper.first[0], stripper.last[-1], count).astype(np.int64)
        vols = fitted.at_the_money(days, np.full(count, np.nan))[None]
        along = (days - grid.today) / 365
        return Sections([grid.rule.on], along, vols, [(years, knots.vol)], by_strike=False)
    along = np.linspace(knots.strike.min(), knots.strike.max(), count)
    strike = np.tile(along * PERCENT, stripper.size)
    smile = grid.smile(np.repeat(stripper.last, count), strike * np.nan, strike)
    vols = smile_vols(fitted.market, smile, strike).reshape(-1, count) / grid.unit
    cuts = [stripper.maturity == maturity for maturity in range(stripper.size)]
    names = [str(grid.places[at].expiry) for at in knots.first]
    points = [(knots.strike[cut], knots.vol[cut]) for cut in cuts]
    return Sections(names, along, vols, points, by_strike=True)


class SabrFit(NamedTuple):
    """One entry a smile. Alpha is in the unit of the rate to the power 1 − beta."""

    alpha: Floats
    rho: Floats
    nu: Floats


def sabr_fit(fitted: Fitted) -> SabrFit:
    grid = fitted.grid
    assert isinstance(grid, SabrGrid)
    (rho, nu), own = grid.parameters(fitted.logs), grid.own(fitted.inputs, fitted.levels)
    alpha = grid.sabr.alpha(own[:, 0], grid.years[grid.centres], own[:, 1], rho, nu)
    return SabrFit(alpha, rho, nu)


def _sabr_sections(fitted: Fitted, grid: SabrGrid, count: int) -> Sections:
    own, fit = grid.own(fitted.inputs, fitted.levels), sabr_fit(fitted)
    forward, strike, vol = grid.points(own)
    step = PERCENT if grid.rule.kind == "fx" else BASIS_POINT
    places, quoted = (
        np.hstack([0 * forward, strike - forward]) / step,
        np.hstack([own[:, 1:2], vol]),
    )
    along = np.linspace(places.min(), places.max(), count)
    years, rho, nu = (each[:, None] for each in (grid.years[grid.centres], fit.rho, fit.nu))
    vols = grid.sabr.vol(forward, forward + along * step, years, own[:, 1:2], rho, nu)
    names = [grid.tenors[at] for at in grid.centres]
    points = list(zip(places, quoted / grid.unit, strict=True))
    return Sections(names, along, vols / grid.unit, points, by_strike=True)
