"""Cash flows before discounting: what a pricer makes of a batch of like trades."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from models.errors import InputError, MissingFixingError
from pricing.arrays import Floats, Ints, Mask, take
from pricing.dates.days import Days, to_date
from pricing.terms import Terms


class Remark(NamedTuple):
    """Something to say about the fixing of `series` on `day`, for some rows. A `note` says its
    `advice` and no more."""

    kind: Literal["missing", "estimated", "projected", "assumed", "note"]
    series: str
    row: Ints
    day: Days
    advice: str = ""

    @classmethod
    def note(cls, text: str, rows: Ints) -> "Remark":
        return cls("note", "", rows, np.zeros_like(rows), text)

    def error(self, day: int) -> MissingFixingError:
        return MissingFixingError(self.series, to_date(day), self.advice)

    def text(self, day: int) -> str:
        if self.kind == "missing":
            return str(self.error(day))
        if self.kind == "note":
            return self.advice
        if self.kind == "estimated":
            return f"Uses estimated {self.series} fixings"
        if self.kind == "assumed":
            return f"No fx is given: the other notional is set by the fixings of {to_date(day)}"
        return f"Today's {self.series} is not given, and is projected from that of {to_date(day)}"


@dataclass(frozen=True)
class Flows:
    """Flows of one leg and currency, one to a row. Received amounts are positive.

    A flow is (`known` + its `projected` terms) × its `link`, in `currency`."""

    leg: str
    # An `option` is a value at its expiry, and no payment; nor is the expected cost of a default,
    # which is `contingent`.
    kind: Literal["interest", "principal", "fee", "future", "option", "contingent"]
    currency: str
    trade: Ints
    start: Days
    end: Days
    pay: Days
    known: Floats
    # The change in `known` per unit of the trade's rate.
    slope: Floats | None = None
    projected: tuple[Terms, ...] = ()
    # The exchange rate that will set a notional not yet fixed.
    link: Terms | None = None
    notional: Floats | None = None
    fraction: Floats | None = None
    accrued: Floats | None = None
    # Where the amount is final, and so is rounded to the currency's smallest unit.
    settled: Mask | None = None
    compounded: bool = False
    paid_in: str | None = None
    fx_fixing_lag: int | None = None
    remarks: tuple[Remark, ...] = ()

    def scaled(self, by: float) -> "Flows":
        slope, accrued = (
            None if each is None else each * by for each in (self.slope, self.accrued)
        )
        projected = tuple(terms.scaled(by) for terms in self.projected)
        return replace(
            self, known=self.known * by, slope=slope, projected=projected, accrued=accrued
        )

    def undiscounted(self) -> list[Terms]:
        terms = [Terms(np.arange(len(self.known)), self.known, self.slope), *self.projected]
        return terms if self.link is None else [each.linked(self.link) for each in terms]


@dataclass(frozen=True)
class Deal:
    """A batch of like trades, resolved. The arrays have one entry a trade."""

    currency: str
    rate_unit: str
    start: Days
    end: Days
    flows: Sequence[Flows]
    # Whether the value is a straight line in the trade's rate.
    linear: bool = True
    notes: tuple[str, ...] = ()


class RefusedError(Exception):
    """Some trades of a batch cannot be priced. The rest are tried again without them."""

    def __init__(self, errors: dict[int, InputError]) -> None:
        super().__init__()
        self.errors = errors


def kept(flows: Flows, chosen: Mask) -> Flows:
    """Some of the flows, with their terms and remarks."""
    if chosen.all():
        return flows
    place = np.cumsum(chosen) - 1
    return replace(
        take(flows, chosen),
        projected=tuple(each.where(chosen[each.row]).on_rows(place) for each in flows.projected),
        link=None if flows.link is None else flows.link.where(chosen).on_rows(place),
        remarks=moved(flows.remarks, np.where(chosen, place, -1)),
    )


def moved(remarks: Iterable[Remark], place: Ints) -> tuple[Remark, ...]:
    """The remarks with row i renamed `place[i]`, and left out where that is −1."""
    found = ((remark, place[remark.row] >= 0) for remark in remarks)
    return tuple(r._replace(row=place[r.row[here]], day=r.day[here]) for r, here in found)
