"""Published values of indices and exchange rates."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Self


@dataclass(frozen=True, slots=True)
class Fixing:
    index: str
    date: date
    value: float
    estimated: bool = False


@dataclass(frozen=True)
class Fixings:
    """Rates are in %; the ICP, the UF and exchange rates are levels."""

    series: Mapping[str, Mapping[date, Fixing]] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Fixing]:
        for days in self.series.values():
            yield from days.values()

    def __len__(self) -> int:
        return sum(map(len, self.series.values()))

    @cached_property
    def has_estimates(self) -> bool:
        return any(fixing.estimated for fixing in self)

    @classmethod
    def of(cls, fixings: Iterable[Fixing]) -> Self:
        """Where two fall on one index and date, the later in `fixings` stands."""
        series: dict[str, dict[date, Fixing]] = {}
        for fixing in fixings:
            series.setdefault(fixing.index, {})[fixing.date] = fixing
        return cls(series)

    def plus(self, fixings: Iterable[Fixing]) -> Self:
        return self.of([*self, *fixings])


NO_FIXINGS = Fixings()
