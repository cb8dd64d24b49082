"""The names that a structured trade refers to, and the part of their losses that it takes."""

from datetime import date
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from models.base import Value
from models.conventions import Conventions
from models.credits import STANDARD_CREDIT, CreditName, Recovery
from models.errors import InputError
from models.percents import fraction_notes
from models.tenors import FIRST_DATE, Day
from models.trades import Rate

MAX_NAMES = 250
MAX_SPREAD = 20_000

Share = Annotated[Rate, Field(ge=0, le=100)]
Spread = Annotated[Rate, Field(ge=0, le=MAX_SPREAD)]
Place = Annotated[int, Field(ge=1, le=MAX_NAMES)]
PER_NAME = Field(max_length=MAX_NAMES)
POOL_PRICING_KEYS = (
    *("spread", "spreads", "recovery", "recoveries"),
    *("correlation", "base_points", "base_correlations"),
)


class Member(NamedTuple):
    """One name. A stated spread, in bp, or recovery, in %, stands in for the market's."""

    name: str
    spread: float | None = None
    recovery: float | None = None
    weight: float = 1.0


class Suffered(NamedTuple):
    """A default that has happened."""

    # Among the members, from zero.
    place: int
    # In %.
    final_price: float
    # When it is settled; None if that was before the trade began.
    settles: date | None


def currency_of(conventions: Conventions, name: str) -> str:
    return conventions.credits.get(name, STANDARD_CREDIT).currency


class Pool(Value):
    """With a `detachment` the trade takes a tranche of the losses, and else the `nth` default."""

    instrument: CreditName = ""
    # Each list has one entry a name. `count` repeats the entries alike, up to that many names.
    names: Annotated[tuple[CreditName, ...], PER_NAME] = ()
    count: Place | None = None
    weights: Annotated[tuple[Annotated[Rate, Field(gt=0)], ...], PER_NAME] = ()
    spread: Spread | None = None
    spreads: Annotated[tuple[Spread, ...], PER_NAME] = ()
    recovery: Recovery | None = None
    recoveries: Annotated[tuple[Recovery, ...], PER_NAME] = ()
    nth: Place = 1
    # In % of the pool, as are the points that the base correlations stand at.
    attachment: Share = 0.0
    detachment: Share | None = None
    correlation: Share | None = None
    base_points: Annotated[tuple[Share, ...], PER_NAME] = ()
    base_correlations: Annotated[tuple[Share, ...], PER_NAME] = ()
    # The places of the names that have defaulted, from 1; and for each, its auction and settlement.
    defaulted: Annotated[tuple[Place, ...], PER_NAME] = ()
    final_prices: Annotated[tuple[Share, ...], PER_NAME] = ()
    default_dates: Annotated[tuple[Day, ...], PER_NAME] = ()

    @property
    def members(self) -> list[Member]:
        listed = self.listed
        columns = zip(
            self.names or [self.instrument] * listed,
            self.spreads or [self.spread] * listed,
            self.recoveries or [self.recovery] * listed,
            self.weights or [1.0] * listed,
            strict=True,
        )
        return [each for its in columns for each in [Member(*its)] * (self.size // listed)]

    @property
    def size(self) -> int:
        return self.count or self.listed

    @property
    def suffered(self) -> list[Suffered]:
        """In the order that they were settled."""
        days = self.default_dates or [None] * len(self.defaulted)
        given = zip(self.defaulted, self.final_prices, days, strict=True)
        found = (Suffered(place - 1, price, day) for place, price, day in given)
        return sorted(found, key=lambda each: each.settles or date.min)

    @property
    def doubts(self) -> tuple[str, ...]:
        return (
            *fraction_notes("The correlation", self.correlation, *self.base_correlations),
            *fraction_notes("The recovery", self.recovery, *self.recoveries),
            *fraction_notes("The detachment", self.detachment),
            *fraction_notes("The final price", *self.final_prices),
        )

    def currency(self, conventions: Conventions) -> str:
        return currency_of(conventions, self.names[0] if self.names else self.instrument)

    def with_default(self, place: int, final_price: float, settles: date) -> Self:
        """`place` counts from zero. A second record of a name corrects the first."""
        others = (each for each in self.suffered if each.place != place)
        every = [*others, Suffered(place, final_price, settles)]
        return self.but(
            defaulted=[each.place + 1 for each in every],
            final_prices=[each.final_price for each in every],
            default_dates=[each.settles or FIRST_DATE for each in every],
        )

    @property
    def listed(self) -> int:
        return max(1, *map(len, (self.names, self.spreads, self.recoveries, self.weights)))

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        self._check_names()
        self._check_layer()
        self._check_correlation()
        self._check_defaults()
        return self

    def _check_names(self) -> None:
        if not (self.instrument or self.names or self.spreads or self.spread is not None):
            raise InputError("give the reference names, or state a spread", "names")
        if "" in self.names:
            raise InputError("one of them is empty", "names")
        for one, many in (
            ("instrument", "names"),
            ("spread", "spreads"),
            ("recovery", "recoveries"),
        ):
            if getattr(self, many) and getattr(self, one) not in (None, ""):
                raise InputError(f"cannot be given as well as {one}", many)
        listed = self.listed
        for key in ("names", "spreads", "recoveries", "weights"):
            if (given := len(getattr(self, key))) not in (0, listed):
                raise InputError(f"has {given} entries, and another list has {listed}", key)
        if self.size % listed:
            raise InputError(f"must be a multiple of the {listed} names listed", "count")

    def _check_layer(self) -> None:
        if self.detachment is None:
            if self.attachment:
                raise InputError("is required with an attachment", "detachment")
            if self.nth > self.size:
                raise InputError(f"is more than the number of names, {self.size}", "nth")
        elif self.attachment >= self.detachment:
            raise InputError(
                f"{self.attachment:g}% must be below the detachment, {self.detachment:g}%",
                "attachment",
            )
        elif self.nth != 1:
            raise InputError("applies to a basket, not to a tranche", "nth")

    def _check_correlation(self) -> None:
        points = self.base_points
        if len(points) != len(self.base_correlations):
            raise InputError(
                f"give one base correlation for each of the {len(points)} points",
                "base_correlations" if points else "base_points",
            )
        if any(later <= earlier for earlier, later in pairwise(points)):
            raise InputError("must rise from one to the next", "base_points")
        if points and self.detachment is None:
            raise InputError("apply to a tranche, not to a basket", "base_correlations")
        if points and self.correlation is not None:
            raise InputError("cannot be given as well as base correlations", "correlation")
        if self.size > 1 and not points and self.correlation is None:
            raise InputError("is required for more than one name, in %", "correlation")

    def _check_defaults(self) -> None:
        count = len(self.defaulted)
        if len(self.final_prices) != count:
            raise InputError(f"give one for each of the {count} names defaulted", "final_prices")
        if len(self.default_dates) not in (0, count):
            raise InputError(f"give one for each of the {count} names defaulted", "default_dates")
        if len(set(self.defaulted)) < count:
            raise InputError("a name can default only once", "defaulted")
        if max(self.defaulted, default=0) > self.size:
            raise InputError(f"there are only {self.size} names", "defaulted")
