"""A trade as the book keeps it: one version for every change."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from models.products import flat_terms
from models.trades import Trade

Status = Literal["live", "cancelled", "unwound", "matured"]


@dataclass(frozen=True, slots=True)
class Payment:
    """What changed hands for an unwind. A positive amount was received."""

    currency: str
    amount: float


@dataclass(frozen=True, slots=True)
class Record:
    trade: Trade
    version: int = 1
    status: Status = "live"
    # In UTC, as ISO text.
    saved_at: str = ""
    user: str = ""
    reason: str = ""
    # The day of an unwind or of maturity. Any other change corrects the trade from its start.
    effective: date | None = None
    payment: Payment | None = None

    @property
    def id(self) -> str:
        return self.trade.id


def differences(old: Record, new: Record) -> dict[str, tuple[Any, Any]]:
    """The keys on which two versions differ, with None for a key that one leaves out."""
    before, after = ({"status": each.status, **flat_terms(each.trade)} for each in (old, new))
    keys = dict.fromkeys([*before, *after])
    return {k: (before.get(k), after.get(k)) for k in keys if before.get(k) != after.get(k)}
