"""A pool as it stands: what its defaults have cost a trade, and the model of those to come."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.errors import InputError
from models.pools import Member, Pool, currency_of
from models.structured_credit import MAX_POOL_YEARS
from pricing.arrays import Floats
from pricing.context import Context
from pricing.credit.layers import Layer, NthLayer, TrancheLayer
from pricing.credit.pool_model import PoolModel
from pricing.dates.days import Days, day_number, to_date
from pricing.linear.legs import PERCENT

_NOTHING = 1e-12


class Blows(NamedTuple):
    """One entry a default: when it is settled, and the shares of the notional that it writes down
    and loses. Day zero is before the trade began."""

    day: Days
    written: Floats
    lost: Floats

    def left(self, days: Days) -> Floats:
        """The share of the notional that is outstanding once each day is over."""
        return np.asarray(np.round(1 - (self.day <= days[:, None]) @ self.written, 12))


@dataclass(frozen=True)
class Standing:
    pool: Pool
    # The names still alive by their places, weighted as shares of the pool or basket notional.
    alive: dict[int, Member]
    blows: Blows
    # In the same unit.
    pool_loss: float
    # None once there is nothing left to lose.
    layer: Layer | None

    def model(self, context: Context, days: Days) -> PoolModel | None:
        """Of the defaults to come, by each of `days`. None if they can no longer matter."""
        if self.layer is None or not len(days) or days[-1] <= context.today:
            return None
        # An import refuses errors of the instrument, and a name may be quoted later.
        field = "names" if self.pool.names else None
        return PoolModel.of(context, list(self.alive.values()), self.layer, days, field)

    @property
    def notes(self) -> tuple[str, ...]:
        pool, points = self.pool, self.pool.base_points
        ends = [end for end in (pool.attachment, pool.detachment) if end and end < 100]
        beyond = points and any(not points[0] <= end <= points[-1] for end in ends)
        held = "The tranche reaches beyond the base correlations, and the nearest is held"
        return (held,) * bool(beyond) + pool.doubts


def standing_of(pool: Pool) -> Standing:
    members, defaults = pool.members, pool.suffered
    scale = (max if pool.detachment is None else sum)([member.weight for member in members])
    alive = {at: each._replace(weight=each.weight / scale) for at, each in enumerate(members)}
    losses = np.array([alive.pop(d.place).weight * (1 - d.final_price * PERCENT) for d in defaults])
    days = np.array([day_number(d.settles) if d.settles else 0 for d in defaults], dtype=np.int64)
    gone, layer = float(losses.sum()), None
    written: Floats
    if pool.detachment is None:
        written = (np.arange(len(losses)) == pool.nth - 1).astype(float)
        lost = written * losses
        if pool.nth > len(losses):
            layer = _nth(pool, len(losses))
    else:
        written = lost = np.diff(tranche_loss(pool, np.cumsum(losses)), prepend=0)
        if alive and pool.detachment * PERCENT > gone + _NOTHING:
            layer = _tranche(pool, pool.detachment, gone)
    return Standing(pool, alive, Blows(days, written, lost), gone, layer)


def tranche_loss(pool: Pool, pool_loss: Floats) -> Floats:
    """The share of a tranche that a share of the pool lost costs."""
    assert pool.detachment is not None
    return np.clip(
        (pool_loss / PERCENT - pool.attachment) / (pool.detachment - pool.attachment), 0, 1
    )


def correlation_at(pool: Pool, point: float) -> float:
    """As a fraction. Base correlations are linear between their points, and flat outside."""
    if pool.base_points:
        return float(np.interp(point, pool.base_points, pool.base_correlations)) * PERCENT
    return (pool.correlation or 0.0) * PERCENT


def _nth(pool: Pool, defaulted: int) -> Layer:
    return NthLayer(pool.nth - defaulted, correlation_at(pool, 0))


def _tranche(pool: Pool, high: float, gone: float) -> Layer:
    low = pool.attachment
    return TrancheLayer(
        (max(low * PERCENT - gone, 0), high * PERCENT - gone),
        (correlation_at(pool, low), correlation_at(pool, high)),
        (high - low) * PERCENT,
    )


def pool_currency(context: Context, pool: Pool) -> str:
    currency = pool.currency(context.conventions)
    for name in pool.names:
        if (other := currency_of(context.conventions, name)) != currency:
            raise InputError(f"{name} is quoted in {other}, and the first in {currency}", "names")
    return currency


def check_life(context: Context, start: int, end: int) -> None:
    if end <= start:
        raise InputError(f"{to_date(end)} is not after the start, {to_date(start)}", "end")
    if end - min(start, context.today + 7) > MAX_POOL_YEARS * 366 + 366:
        raise InputError(f"the trade is past the limit of {MAX_POOL_YEARS} years", "end")
