"""First-order risk, exact: through the interpolation to the nodes, and the fit to the quotes."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import look_up
from models.errors import InputError
from models.quotes import QuoteKey
from pricing.arrays import Floats, Mask
from pricing.curves.market import Market
from pricing.curves.pillars import Pillar
from pricing.linear.legs import BASIS_POINT
from pricing.valuation import Valuation


@dataclass(frozen=True)
class FxDelta:
    pair: str
    # The amount of the pair's first currency that the trades behave like.
    position: float
    # The change in value if the pair rises by 1%, with every interest rate held.
    per_percent: float


@dataclass(frozen=True, eq=False)
class Risk:
    """Some trades' value and its derivatives, in `currency`."""

    valuation: Valuation
    currency: str
    # The trades that count, and those that were asked for but have no value in `currency`.
    rows: Mask
    left_out: Mask
    npv: float
    by_node: Floats
    # Per +1 bp of each of the plan's pillars; zero for one that is unused.
    by_pillar: Floats

    @property
    def market(self) -> Market:
        return self.valuation.market

    @property
    def ladder(self) -> list[tuple[Pillar, float]]:
        """Every quote of a rate curve but the spot rates, in the market's order."""
        pairs = zip(self.market.plan.pillars, self.by_pillar.tolist(), strict=True)
        return [(p, dv01) for p, dv01 in pairs if not (p.is_spot or p.is_published or p.is_mark)]

    @property
    def marks(self) -> list[tuple[Pillar, float]]:
        """Vega and credit risk: the change in value per +1 of each mark's own unit."""
        pillars, rows = self.market.plan.pillars, self.market.plan.marked
        return [(pillars[row], float(self.by_pillar[row])) for row in rows.tolist()]

    @property
    def by_surface(self) -> dict[tuple[str, str], float]:
        """The same, added up by instrument and unit."""
        totals: dict[tuple[str, str], float] = defaultdict(float)
        for pillar, change in self.marks:
            totals[pillar.curve, pillar.unit] += change
        return totals

    @cached_property
    def by_curve(self) -> dict[str, float]:
        """The change in value if all the quotes of one curve rise by 1 bp."""
        totals = dict.fromkeys(self.market.curves, 0.0)
        for pillar, dv01 in self.ladder:
            if not pillar.unused:
                totals[pillar.curve] += dv01
        return totals

    @property
    def dv01(self) -> float:
        """The change in value if every outright rate rises by 1 bp. Spreads and points stay."""
        return float(self.by_pillar @ parallel_move(self.market))

    @property
    def zero_buckets(self) -> dict[str, Floats]:
        """The change in value per +1 bp of the zero rate at each node of each curve."""
        grid, buckets = self.market.grid, {}
        for name in self.market.curves:
            slot, years = grid.slots[name], (grid.days[name] - grid.today) / 360
            per_bp = -years * BASIS_POINT * np.exp(self.market.nodes[slot] / years)
            buckets[name] = self.by_node[slot] * per_bp
        return buckets

    @property
    def fx_deltas(self) -> list[FxDelta]:
        deltas, market = [], self.market
        for name in market.context.spots:
            if by_log := float(self.by_node[market.grid.slots[name]][0]):
                unit = market.spot(market.context.conventions.pairs[name].first, self.currency)
                deltas.append(FxDelta(name, by_log / unit, by_log / 100))
        return deltas

    def by_trade(self, move: Floats) -> Floats:
        """Each trade's change in value as the pillars move by `move` bp; NaN where it is not
        counted. The parts add up to `by_pillar @ move`."""
        valuation, market = self.valuation, self.market
        direction = market.node_moves(move)
        changes = valuation.book.evaluator.along(market.nodes, valuation.terms, direction)
        for code, rows in valuation.book.currencies.items():
            if (rows := rows & self.rows).any():
                conversion = market.conversion(code, self.currency) @ direction
                changes[rows] += valuation.npv[rows] * conversion
        return np.where(self.rows, changes * valuation.rates_to(self.currency), np.nan)


def parallel_move(market: Market) -> Floats:
    return market.plan.outrights


def quote_move(market: Market, key: QuoteKey) -> Floats:
    """+1 bp of one quote."""
    move = [p.quote.key == key and not p.unused for p in market.plan.pillars]
    if not any(move):
        raise InputError(f"{' '.join(key)} is not a quote that the curves use")
    return np.array(move, dtype=float)


def reporting_currency(valuation: Valuation) -> str:
    """The trades' own currency if they share one; else the one that most of them convert to,
    with the desk's home currency first."""
    held = list(valuation.book.currencies)
    if len(held) == 1:
        return held[0]
    candidates = [valuation.market.context.settings.home_collateral, "USD", *held]
    return max(candidates, key=lambda code: np.isfinite(valuation.rates_to(code)).sum())


def risk_of(valuation: Valuation, currency: str | None = None, rows: Mask | None = None) -> Risk:
    """The risk of the whole book, or of the chosen `rows`."""
    book, market = valuation.book, valuation.market
    currency = currency or reporting_currency(valuation)
    look_up(market.context.conventions.currencies, currency, "currency", "currency")
    counted = np.zeros(len(book.trades), dtype=bool)
    amounts, by_node, npv = np.zeros(len(valuation.terms)), np.zeros(market.grid.size), 0.0
    for code, its in book.currencies.items():
        with suppress(InputError):
            conversion = market.conversion(code, currency)
            rate = np.exp(conversion @ market.nodes)
            chosen = its if rows is None else its & rows
            own = book.totals[code] if rows is None else chosen @ book.evaluator.kernel.amounts
            value = float(rate * valuation.npv[chosen].sum())
            counted |= chosen
            amounts += rate * own
            by_node += value * conversion
            npv += value
    by_node += book.evaluator.gradient(market.nodes, valuation.terms, amounts)
    left_out = ~counted if rows is None else rows & ~counted
    return Risk(valuation, currency, counted, left_out, npv, by_node, market.by_pillar(by_node))
