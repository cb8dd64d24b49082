"""Business days. A calendar is a few tables, so that rolling a million dates is one look-up."""

from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache

import holidays
import numpy as np
from dateutil.easter import easter

from models.conventions import CalendarRule
from models.errors import InputError
from models.legs import RollName
from models.tenors import FIRST_DATE, LAST_DATE
from pricing.arrays import Ints, Mask
from pricing.dates.days import TABLE_DAYS, Days, day_number, month_of

_YEARS = range(FIRST_DATE.year - 1, LAST_DATE.year + 2)


@dataclass(frozen=True, eq=False)
class Calendar:
    is_open: Mask
    open_days: Days
    # For every day, the place in `open_days` of the last business day on or before it.
    rank: Ints

    def preceding(self, days: Days) -> Days:
        return self.open_days[self.rank[days]]

    def following(self, days: Days) -> Days:
        return self.open_days[self.rank[days - 1] + 1]

    def adjust(self, days: Days, roll: RollName) -> Days:
        if roll == "none":
            return days
        if roll == "preceding":
            return self.preceding(days)
        moved = self.following(days)
        if roll == "modified-following":
            crossed = month_of(moved) != month_of(days)
            moved[crossed] = self.preceding(days[crossed])
        return moved

    def advance(self, days: Days, count: int) -> Days:
        """`count` business days later, or earlier if negative. Zero leaves a day as it is."""
        if count > 0:
            return self.open_days[self.rank[days] + count]
        return self.open_days[self.rank[days - 1] + 1 + count] if count else days

    def after(self, day: int, count: int) -> int:
        return int(self.advance(np.array([day]), count)[0])

    def is_month_end(self, days: Days) -> Mask:
        """Whether no business day is left in the month."""
        return np.asarray(month_of(self.advance(days, 1)) != month_of(days))


@lru_cache(maxsize=64)
def joint_calendar(rules: tuple[CalendarRule, ...]) -> Calendar:
    """Open on the weekdays on which every centre is. With no centre, open every day."""
    weekday = (np.arange(TABLE_DAYS) + 3) % 7
    is_open = (weekday < 5) | (not rules)
    for rule in rules:
        closed = np.zeros(TABLE_DAYS, dtype=bool)
        closed[_listed(rule.country, rule.categories, rule.market)] = True
        if rule.good_friday:
            closed[[day_number(easter(year) - timedelta(days=2)) for year in _YEARS]] = True
        closed[[day_number(day) for day in rule.open]] = False
        closed[[day_number(day) for day in rule.closed]] = True
        is_open &= ~closed
    return Calendar(is_open, np.flatnonzero(is_open), np.cumsum(is_open) - 1)


@lru_cache(maxsize=64)
def _listed(country: str | None, categories: tuple[str, ...], market: str | None) -> list[int]:
    try:
        days = [
            *(
                holidays.country_holidays(country, years=_YEARS, categories=categories)
                if country
                else ()
            ),
            *(holidays.financial_holidays(market, years=_YEARS) if market else ()),
        ]
    except (NotImplementedError, ValueError) as error:
        raise InputError(f"No holidays are known for {country or market}: {error}") from None
    return [day_number(day) for day in days]
