"""A stored day: everything that went into its figures, and the figures as they came out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from models.conventions import Conventions
from models.fixings import Fixings
from models.quotes import Quotes
from models.records import Record
from models.settings import Settings
from models.trades import Trade


class Bucket(NamedTuple):
    instrument: str
    tenor: str
    dv01: float


@dataclass(frozen=True)
class Totals:
    currency: str
    value: float
    dv01: float
    trades: int
    # Live trades with no value in `currency`, which the totals do not cover.
    left_out: int


@dataclass(frozen=True)
class Stamp:
    """What the list of snapshots knows of each."""

    number: int
    date: date
    taken_at: str
    user: str
    totals: Totals


@dataclass(frozen=True, eq=False)
class Snapshot:
    quotes: Quotes
    fixings: Fixings
    settings: Settings
    conventions: Conventions
    # Closed trades too, so that a later day can tell what became of each.
    records: tuple[Record, ...]
    totals: Totals
    # By name, such as npv: one entry a live trade, and NaN where there is none.
    figures: Mapping[str, Sequence[float]]
    # For each live trade, why it has no value or what its value rests on.
    remarks: Sequence[str]
    ladder: Sequence[Bucket]
    # The day's value of each currency in that of the totals.
    rates: Mapping[str, float]

    @property
    def date(self) -> date:
        return self.quotes.date

    @cached_property
    def trades(self) -> tuple[Trade, ...]:
        return tuple(record.trade for record in self.records if record.status == "live")
