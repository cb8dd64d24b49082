"""Two shortcuts to a curve under USD collateral (Valdovinos, 2020), beside the exact one.

Both bootstrap par rates less the currency basis. The second first restates the par rates, taking
the quoted ones to be discounted on a funding curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.conventions import QUOTED_COLLATERAL, Conventions, SwapRule
from models.errors import InputError
from models.legs import LegTerms
from models.quotes import Quote, Quotes
from models.tenors import OVERNIGHTS
from pricing.arrays import Floats
from pricing.curves.market import Market, build_market
from pricing.curves.pillars import FORWARD_CLEARANCE, Pillar, quoted_trade
from pricing.curves.recipes import fitted, own_curve, quoted_basis
from pricing.curves.views import curve_points
from pricing.dates.days import Days
from pricing.linear.legs import BASIS_POINT
from pricing.valuation import value_trades

# One part of the basis: times, and its level at each in bp.
Part = tuple[Sequence[float], Sequence[float]]


@dataclass(frozen=True)
class Constructions:
    """One entry for each par quote. Rates are in %, and the basis in bp."""

    tenors: list[str]
    days: Days
    par: Floats
    basis: Floats
    exact: Floats
    less_basis: Floats
    # NaN where the market has no funding curve.
    from_funding: Floats

    def gap(self, zeros: Floats) -> Floats:
        """In bp over the exact curve."""
        return (zeros - self.exact) * 100


def total_basis(parts: Sequence[Part], times: Sequence[float]) -> Floats:
    """The sum of the parts, each linear in time between its quotes and flat outside them."""
    return np.sum([np.interp(times, *part) for part in parts], axis=0)


def constructions(market: Market, currency: str = "CLP") -> Constructions:
    context, exact = market.context, f"{currency}@{QUOTED_COLLATERAL}"
    fitted(context, exact)
    own = own_curve(context, currency)
    pillars = [p for p in _swaps(market, own) if p.quote.tenor not in OVERNIGHTS]
    if own is None or not pillars:
        raise InputError(f"The market has no par swap quotes in {currency}")
    days = np.array([pillar.end for pillar in pillars])
    par = np.array([pillar_level(market, pillar) for pillar in pillars])
    basis = _currency_basis(market, currency, pillars)

    def bootstrapped(rates: Floats) -> Floats:
        return curve_points(_refit(market, _quoted(pillars, rates - basis / 100)), own, days).zero

    funding = next(
        (
            n
            for n, z in context.conventions.zeros.items()
            if z.currency == currency and n in context.curves
        ),
        None,
    )
    clean = None if funding is None else _clean_par_rates(market, currency, funding, pillars, par)
    return Constructions(
        tenors=[pillar.quote.tenor for pillar in pillars],
        days=days,
        par=par,
        basis=basis,
        exact=curve_points(market, exact, days).zero,
        less_basis=bootstrapped(par),
        from_funding=np.full(len(days), np.nan) if clean is None else bootstrapped(clean),
    )


def pillar_level(market: Market, pillar: Pillar) -> float:
    return float(market.levels[market.plan.pillars.index(pillar)])


def _swaps(market: Market, curve: str | None) -> list[Pillar]:
    """The swaps that set a curve's nodes, in date order."""
    pillars = (market.plan.pillars[row] for row in market.plan.used)
    return [
        p for p in pillars if p.curve == curve and isinstance(p.rule, SwapRule) and not p.is_future
    ]


def _quoted(pillars: Sequence[Pillar], rates: Floats) -> list[Quote]:
    return [
        Quote(instrument=pillar.quote.instrument, tenor=pillar.quote.tenor, quote=rate)
        for pillar, rate in zip(pillars, rates, strict=True)
    ]


def _refit(market: Market, rows: list[Quote], **zeros: object) -> Market:
    context = market.context
    conventions = (
        context.conventions.model_copy(update={"zeros": zeros}) if zeros else context.conventions
    )
    quotes = Quotes(date=market.date, rows=tuple(rows))
    return build_market(quotes, conventions, context.fixings, context.settings)


def _clean_par_rates(
    market: Market, currency: str, funding: str, pillars: list[Pillar], par: Floats
) -> Floats:
    """Strip the projection curve against the funding curve, then let it discount itself."""
    rule = market.context.conventions.zeros[funding].but(builds=f"{currency}@{QUOTED_COLLATERAL}")
    rows = [quote for quote in market.quotes.rows if quote.instrument == funding]
    stripped = _refit(market, _quoted(pillars, par) + rows, **{funding: rule})
    swaps = [quoted_trade(pillar, 0.0).but(collateral=currency) for pillar in pillars]
    return value_trades(swaps, stripped).par


def _currency_basis(market: Market, currency: str, pillars: list[Pillar]) -> Floats:
    """In bp on the dollar leg: from the forwards as far as they go, then from the basis swaps."""
    context, name = market.context, f"{currency}@{QUOTED_COLLATERAL}"
    start, end = (np.array([getattr(p, key) for p in pillars]) for key in ("start", "end"))
    # The own curve's growth is 1 + par × fraction only for a swap that pays once.
    own, local, dollar = (
        np.exp(market.log_discount(curve, start) - market.log_discount(curve, end))
        for curve in (pillars[0].curve, name, quoted_basis(context, QUOTED_COLLATERAL))
    )
    fraction = (end - start) / 360
    onshore = (dollar / local * own - 1) / fraction
    short = (onshore - (dollar - 1) / fraction) / BASIS_POINT
    parts = _parts(market, name)
    if not parts:
        return short
    forwards = [
        p.end for p in market.plan.pillars if p.curve == name and p.is_forward and not p.unused
    ]
    covered = end < max(forwards, default=0) + FORWARD_CLEARANCE
    return np.where(covered, short, total_basis(parts, end.tolist()))


def _parts(market: Market, curve: str) -> list[Part]:
    """The basis quotes that lead from the local rate to the rate on dollar collateral."""
    conventions, goal = market.context.conventions, own_curve(market.context, QUOTED_COLLATERAL)
    overnight = next(name for name, index in conventions.indices.items() if index.curve == goal)
    parts: list[Part] = []
    while curve != goal and (swaps := _swaps(market, curve)):
        rule = swaps[-1].rule
        assert isinstance(rule, SwapRule)
        swaps = [p for p in swaps if p.rule is rule and p.quote.tenor not in rule.deposits]
        days = [pillar.end for pillar in swaps]
        if rule.quoted.index is None:
            # An outright swap: its spread over the overnight rate is read off the curves.
            spread = LegTerms(index=overnight)
            trades = [quoted_trade(pillar, 0.0).but(quoted=spread) for pillar in swaps]
            return [*parts, (days, value_trades(trades, market).par.tolist())]
        sign, curve = basis_link(conventions, rule)
        parts.append((days, [pillar_level(market, p) * sign for p in swaps]))
    return parts


def basis_link(conventions: Conventions, rule: SwapRule) -> tuple[int, str]:
    """The sign with which a basis swap's quote adds to the basis, and the curve it leads to."""
    quoted, other = (conventions.indices[str(leg.index)] for leg in (rule.quoted, rule.other))
    onward = quoted.currency == QUOTED_COLLATERAL and quoted.curve != rule.builds
    return (1, quoted.curve) if onward else (-1, other.curve)
