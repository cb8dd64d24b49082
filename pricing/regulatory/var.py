"""SUGEVAL's value at risk: today's values under the overlapping log returns of the window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from models.errors import InputError, listed
from models.positions import Position
from pricing.arrays import Floats
from pricing.regulatory.histories import Histories
from pricing.regulatory.references import Series, buying_rates
from pricing.regulatory.spreadsheet import percentile_weights


@dataclass(frozen=True)
class Loss:
    """A percentile of P&L as a loss, never below zero."""

    var: float
    percentile: float
    # Each position's loss in the scenarios at the percentile. They add up to `var`.
    contributions: Floats


@dataclass(frozen=True)
class RegulatoryVar:
    """Amounts are in colones. Matrices have a row a scenario, and a column a position."""

    histories: Histories
    rates: Mapping[str, float]
    values: Floats
    returns: Floats
    pnl: Floats
    loss: Loss
    # Each position's VaR if it were held alone.
    alone: Floats

    @property
    def market_value(self) -> float:
        return float(self.values.sum())

    @property
    def relative(self) -> float:
        """In % of the market value. NaN unless that is above zero."""
        return 100 * self.loss.var / self.market_value if self.market_value > 0 else np.nan

    @property
    def shares(self) -> Floats:
        """The contributions, in % of the VaR."""
        return 100 * self.loss.contributions / (self.loss.var or np.nan)

    @property
    def totals(self) -> Floats:
        return np.asarray(self.pnl.sum(axis=1))

    @property
    def days(self) -> Sequence[date]:
        """On which each scenario's return ends."""
        return self.histories.days[self.histories.portfolio.horizon :]

    @property
    def notes(self) -> list[str]:
        gains = ["The percentile is a gain, so the VaR is shown as zero"]
        return [*(gains if self.loss.percentile > 0 else []), *self.histories.notes]

    def histogram(self, bins: int = 24) -> tuple[Floats, Floats]:
        """The edges of equal bands of P&L, one of them at the percentile, and their counts."""
        totals, cut = self.totals, self.loss.percentile
        width = float(np.ptp(totals)) / bins or 1.0
        bands = np.floor((totals - cut) / width).astype(np.int64)
        edges = cut + width * np.arange(bands.min(), bands.max() + 2)
        return edges, np.bincount(bands - bands.min()).astype(float)


def market_value(position: Position, price: float, rate: float) -> float:
    """A bond's price is clean, in % of its face value."""
    return position.units * price * rate / (100 if position.held_as == "bond" else 1)


def loss_at(pnl: Floats, confidence: float) -> Loss:
    weights = percentile_weights(pnl.sum(axis=1), (100 - confidence) / 100)
    parts = weights @ pnl
    percentile = float(parts.sum())
    if percentile >= 0:
        return Loss(0.0, percentile, np.zeros_like(parts))
    return Loss(-percentile, percentile, 0.0 - parts)


def regulatory_var(histories: Histories, series: Series) -> RegulatoryVar:
    """Exchange rates are held at those of the VaR's date. Any gap stops the figure."""
    if problems := histories.problems:
        raise InputError(listed(problems))
    portfolio, last = histories.portfolio, histories.days[-1]
    rates = buying_rates((each.currency for each in portfolio.rows), portfolio.fx, series, last)
    prices = np.column_stack([history.prices for history in histories.each])
    held = zip(portfolio.rows, prices[-1].tolist(), strict=True)
    values = np.array([market_value(each, price, rates[each.currency]) for each, price in held])
    if (huge := np.abs(values) > 1e30).any():
        name = portfolio.rows[int(huge.argmax())].name
        raise InputError(f"{name} is worth too much to be real: check its units and price")
    logs = np.log(prices)
    returns = logs[portfolio.horizon :] - logs[: -portfolio.horizon]
    pnl = returns * values
    alone = np.array([loss_at(column[:, None], portfolio.confidence).var for column in pnl.T])
    loss = loss_at(pnl, portfolio.confidence)
    return RegulatoryVar(histories, rates, values, returns, pnl, loss, alone)
