"""The part of a market that no quote's level changes. Trades are compiled against it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from models.conventions import Conventions, FxRule
from models.errors import InputError
from models.fixings import Fixings
from models.quotes import QuoteKey
from models.settings import Settings
from pricing.arrays import Floats, Mask
from pricing.dates.calendars import Calendar, joint_calendar
from pricing.dates.days import TABLE_DAYS, Days, day_number, to_date

if TYPE_CHECKING:
    from pricing.curves.surfaces import Surface


class Series(NamedTuple):
    """One index's fixings by day number, with NaN where there is none."""

    value: Floats
    estimated: Mask


class Link(NamedTuple):
    """One step between two currencies: a pair, and +1 if the step sells its first currency."""

    name: str
    pair: FxRule
    power: int

    @property
    def target(self) -> str:
        return self.pair.second if self.power > 0 else self.pair.first


@dataclass(frozen=True)
class Context:
    today: int
    conventions: Conventions
    fixings: Fixings
    settings: Settings
    # The curves that the quotes build, and the settlement day of each quoted spot rate.
    curves: frozenset[str]
    spots: Mapping[str, int]
    # A deposit quoted today must depend on its curve even once today's rate is published.
    projects_today: bool = False
    # The days of each curve's nodes, and the marks that are in use.
    node_days: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    marks: tuple[QuoteKey, ...] = ()
    # The quoted recoveries, on which some notes of a trade rest.
    recoveries: tuple[float, ...] = ()
    # What each instrument's marks build, or why they cannot.
    surfaces: Mapping[str, "Surface | InputError"] = field(default_factory=dict, compare=False)
    # Days taken off the life of every option, to measure time decay. Nothing else moves.
    aged: int = 0
    _series: dict[str, Series] = field(default_factory=dict, compare=False, init=False, repr=False)

    def years_to(self, days: Days) -> Floats:
        """An option's time, on ACT/365. It is negative for a day that has passed."""
        return (days - self.today - self.aged) / 365

    def calendar(self, centres: tuple[str, ...]) -> Calendar:
        return joint_calendar(tuple(self.conventions.calendars[name] for name in centres))

    def surface(self, name: str) -> "Surface | None":
        """None if the instrument is not quoted."""
        found = self.surfaces.get(name)
        if isinstance(found, InputError):
            raise InputError(found.reason)
        return found

    def spot_day(self, pair: FxRule) -> int:
        quoted = self.spots.get(pair.first + pair.second)
        return quoted or self.calendar(pair.calendar).after(self.today, pair.spot_lag)

    def series(self, name: str) -> Series:
        """The fixings that could be known today. A longer history does not leak the future."""
        if name not in self._series:
            series = Series(np.full(TABLE_DAYS, np.nan), np.zeros(TABLE_DAYS, dtype=bool))
            last = to_date(self.known_until(name))
            known = [f for f in self.fixings.series.get(name, {}).values() if f.date <= last]
            days = [day_number(fixing.date) for fixing in known]
            series.value[days] = [fixing.value for fixing in known]
            series.estimated[days] = [fixing.estimated for fixing in known]
            self._series[name] = series
        return self._series[name]

    def known_until(self, name: str) -> int:
        if index := self.conventions.indices.get(name):
            if index.kind == "level":
                # On a holiday the next level is already set by the last overnight rate.
                return self.calendar(index.calendar).after(self.today - 1, 1)
            return self.today - self.projects_today
        pair = next((pair for pair in self.conventions.pairs.values() if pair.fixing == name), None)
        if pair is None or not pair.published_to:
            return self.today
        # The next block comes out with the price index, on the eve of its anchor day or the
        # business day before.
        anchor = to_date(self.today).replace(day=pair.published_to)
        if self.today >= self.calendar(pair.calendar).after(day_number(anchor), -1):
            year, month = divmod(12 * anchor.year + anchor.month, 12)
            anchor = anchor.replace(year=year, month=month + 1)
        return day_number(anchor)

    def path(self, source: str, target: str) -> list[Link]:
        """The quoted pairs that lead from one currency to another."""
        up, down = self._to_root(source), self._to_root(target)
        while up and down and up[-1] == down[-1]:
            up, down = up[:-1], down[:-1]
        if (up[-1].target if up else source) != (down[-1].target if down else target):
            raise InputError(f"No currency pair in the conventions links {source} to {target}")
        return up + [link._replace(power=-link.power) for link in reversed(down)]

    def _to_root(self, currency: str) -> list[Link]:
        links: list[Link] = []
        unused = dict(self.conventions.pairs)
        while name := next((n for n, pair in unused.items() if priced_by(pair) == currency), None):
            pair = unused.pop(name)
            links.append(Link(name, pair, 1 if pair.first == currency else -1))
            currency = links[-1].target
        return links


def priced_by(pair: FxRule) -> str | None:
    """The currency whose curve a pair's forwards build."""
    return pair.builds.partition("@")[0] if pair.builds else None
