"""A dated series, and its two eras."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats, Mask
from pricing.dates.days import Days, day_number, to_date
from pricing.studies.history import CARRY_DAYS

# The fewest observations that an era may have.
FEWEST = 10


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    days: Days
    values: Floats
    # `%`, `bp`, or nothing if it is not known.
    unit: str = ""
    # Whether it moves in proportion to its level, as a price does.
    relative: bool = False

    @classmethod
    def of(cls, name: str, values: Mapping[date, float], unit: str, relative: bool) -> "Series":
        dates = sorted(values)
        days = np.array([day_number(day) for day in dates], dtype=np.int64)
        return cls(name, days, np.array([values[day] for day in dates]), unit, relative)

    def __len__(self) -> int:
        return len(self.days)

    def where(self, rows: Mask) -> "Series":
        return replace(self, days=self.days[rows], values=self.values[rows])

    @property
    def is_flat(self) -> bool:
        """Whether it differs from a constant only by rounding."""
        return not np.ptp(self.values) > 1e-10 * max(1.0, np.abs(self.values).max())

    @property
    def standardised(self) -> "Series":
        spread = np.nan if self.is_flat else self.values.std()
        return Series(self.name, self.days, (self.values - self.values.mean()) / spread)

    @property
    def change_unit(self) -> str:
        return "%" if self.relative else "bp" if self.unit else ""

    @property
    def scaled(self) -> Floats:
        """Levels whose differences are in `change_unit`."""
        if not self.relative:
            return self.values * (100 if self.unit == "%" else 1)
        if len(low := self.days[self.values <= 0]):
            raise InputError(
                f"{self.name} is not above zero on {to_date(low[0])}, so it has no returns. "
                "Use differences",
                "changes",
            )
        return 100 * np.log(self.values)

    @property
    def changes(self) -> "Series":
        """Differences or returns from one observation to the next. One that spans a gap in the
        series is left out."""
        moves, spans = np.diff(self.scaled), np.diff(self.days)
        moves = 100 * np.expm1(moves / 100) if self.relative else moves
        whole = spans <= max(CARRY_DAYS, 2 * np.median(spans)) if len(spans) else spans > 0
        return Series(self.name, self.days[1:], moves, self.change_unit).where(whole)

    def eras(self, split: int, fewest: int = FEWEST) -> tuple["Series", "Series"]:
        before, after = self.where(self.days < split), self.where(self.days >= split)
        if min(len(before), len(after)) < fewest:
            raise InputError(
                f"{self.name} has {len(before):,} values before {to_date(split)} and "
                f"{len(after):,} from then on, and this needs {fewest} of each. Choose another "
                "date, or import a longer history"
            )
        return before, after

    def less(self, other: "Series") -> "Series":
        """On the days that they share; in bp where both are rates."""
        first, second = paired(self, other)
        if self.unit and other.unit:
            first, second = (replace(each, relative=False) for each in (first, second))
            return Series(self.name, first.days, first.scaled - second.scaled, "bp")
        return Series(self.name, first.days, first.values - second.values)


def paired(first: Series, second: Series) -> tuple[Series, Series]:
    """Both, on the days that they share."""
    return (
        first.where(np.isin(first.days, second.days)),
        second.where(np.isin(second.days, first.days)),
    )
