"""Baskets, tranches, notes on credit, and swaps that are tied to a name."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from models.base import Name
from models.credits import CreditEvent, CreditName, PremiumFrequency, Recovery
from models.errors import InputError
from models.forwards import BuyOrSell
from models.legs import DayCount
from models.percents import fraction_notes
from models.pools import POOL_PRICING_KEYS, Member, Pool, Share, Spread
from models.swaps import Swap
from models.tenors import Day, When, parse_tenor
from models.trades import MAX_NOTIONAL, Rate, Trade, check_order

MAX_POOL_YEARS = 30

Price = Annotated[Rate, Field(gt=0, le=1_000)]


class PoolTrade(Pool, Trade):
    PRICING_KEYS = POOL_PRICING_KEYS

    side: BuyOrSell
    start: When | None = None
    end: When
    frequency: PremiumFrequency = parse_tenor("3M")

    def limits(self, key: str) -> tuple[float, float]:
        return (0.0, 100.0) if key == "correlation" else super().limits(key)

    def after_event(self, name: str, event: CreditEvent) -> Self | None:
        """A curve that stands in for several names does not say which of them defaulted."""
        places = [place for place, member in enumerate(self.members) if member.name == name]
        if len(places) != 1 or not event.falls_in(self.trade_date, self.end):
            return None
        return self.with_default(places[0], event.price, event.settles)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_order(self.start, self.end)
        return self


class PoolSwap(PoolTrade):
    """The buyer of protection pays `rate`, in bp a year, on what is left of the notional."""

    UNKNOWNS = ("rate", "upfront", "correlation", "notional")

    # Received by the desk; at the usual settlement lag unless a date is given.
    upfront: Annotated[float, Field(ge=-MAX_NOTIONAL, le=MAX_NOTIONAL)] = 0.0
    upfront_date: Day | None = None

    @property
    def is_open_ended(self) -> bool:
        return self.start is None or bool(self.upfront and self.upfront_date is None)


class Basket(PoolSwap):
    """Protection on the `nth` default. The notional is that of the heaviest name."""

    product: Literal["basket"] = "basket"
    # These are no keys of a basket.
    attachment: ClassVar[float] = 0.0  # type: ignore[misc]
    detachment: ClassVar[None] = None  # type: ignore[misc]
    base_points: ClassVar[tuple[()]] = ()  # type: ignore[misc]
    base_correlations: ClassVar[tuple[()]] = ()  # type: ignore[misc]


class Tranche(PoolSwap):
    """Protection on the pool's losses between two points. The notional is the tranche's."""

    product: Literal["tranche"] = "tranche"
    detachment: Share
    nth: ClassVar[int] = 1  # type: ignore[misc]


class Note(PoolTrade):
    """The buyer pays `issue_price` at the start. `rate` is in %, or in bp over an `index`."""

    UNKNOWNS = ("rate", "issue_price", "correlation", "notional")

    index: Name | None = None
    day_count: DayCount = "ACT/360"
    issue_price: Price = 100.0

    @property
    def is_open_ended(self) -> bool:
        return self.start is None


class CreditNote(Note):
    product: Literal["credit-note"] = "credit-note"


class GuaranteedNote(Note):
    """Repays its notional whatever happens, and a credit-linked note on a share of it as well."""

    product: Literal["guaranteed-note"] = "guaranteed-note"
    # In % of the notional. Left out, it is what a zero-coupon bond for the notional leaves over.
    at_risk: Annotated[Share, Field(gt=0)] | None = None

    @property
    def is_open_ended(self) -> bool:
        return self.start is None or self.at_risk is None

    @property
    def split(self) -> tuple[float, float]:
        """The amounts in the guarantee and at risk, once the share is known."""
        at_risk = self.notional * (self.at_risk or 0) / 100
        return self.notional - at_risk, at_risk


class LinkedSwap(Swap):
    reference_name: CreditName = ""
    spread: Spread | None = None
    recovery: Recovery | None = None
    default_date: Day | None = None

    @property
    def member(self) -> Member:
        return Member(self.reference_name, self.spread, self.recovery)

    @property
    def doubts(self) -> tuple[str, ...]:
        return fraction_notes("The recovery", self.recovery)

    def _covers(self, name: str, event: CreditEvent) -> bool:
        return name == self.reference_name and event.falls_in(self.trade_date, self.end)

    @model_validator(mode="after")
    def _has_a_name(self) -> Self:
        if not self.reference_name and self.spread is None:
            raise InputError("give the name whose default matters, or a spread", "reference_name")
        return self


class VanishingSwap(LinkedSwap):
    """Every flow after the name's default is cancelled, with no close-out."""

    PRICING_KEYS = ("devaluation",)

    product: Literal["vanishing-swap"] = "vanishing-swap"  # type: ignore[assignment]
    # The share of its value, in %, that the local currency loses on that default.
    devaluation: Annotated[Rate, Field(ge=-100, lt=100)] = 0.0

    def after_event(self, name: str, event: CreditEvent) -> Self | None:
        return self.but(default_date=event.date) if self._covers(name, event) else None


class SwappedBond(LinkedSwap):
    """A bond of the name, with a swap that turns it into the quoted leg and outlives a default.
    The bond's flows are those of the other leg, and whoever receives the quoted leg holds it."""

    UNKNOWNS = ("rate", "issue_price", "other_rate", "notional")

    product: Literal["swapped-bond"] = "swapped-bond"  # type: ignore[assignment]
    # What the holder pays for the bond at the start, in % of its principal.
    issue_price: Price = 100.0
    # What the bond paid on its `default_date`, in %.
    final_price: Share | None = None

    @property
    def doubts(self) -> tuple[str, ...]:
        return super().doubts + fraction_notes("The final price", self.final_price)

    def after_event(self, name: str, event: CreditEvent) -> Self | None:
        if not self._covers(name, event):
            return None
        return self.but(default_date=event.settles, final_price=event.price)

    @model_validator(mode="after")
    def _is_a_bond(self) -> Self:
        if (self.default_date is None) != (self.final_price is None):
            raise InputError("a default needs both its date and its final price", "final_price")
        if self.exchange != "both":
            raise InputError("the bond's principal is exchanged at the start and end", "exchange")
        if self.other and self.other.resets:
            raise InputError("a bond's principal does not reset", "other.resets")
        return self


PRODUCTS: dict[str, type[Trade]] = {
    "basket": Basket,
    "tranche": Tranche,
    "credit-note": CreditNote,
    "guaranteed-note": GuaranteedNote,
    "vanishing-swap": VanishingSwap,
    "swapped-bond": SwappedBond,
}
