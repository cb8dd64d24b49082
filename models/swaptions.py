"""Swaptions, swaps that embed them, and FX options."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from models.base import Currency, Lower
from models.conventions import Conventions
from models.errors import InputError
from models.exercisable import Exercisable, OnSwap
from models.forwards import BuyOrSell, FxForward
from models.legs import Lag
from models.premium import PremiumTrade
from models.swaps import Swap
from models.tenors import Day, When
from models.trades import MAX_NOTIONAL, Rate, Trade

Outcome = Annotated[Literal["exercised", "lapsed"], Lower]
Amount = Annotated[float, Field(ge=-MAX_NOTIONAL, le=MAX_NOTIONAL)]


class BoughtOption(OnSwap, PremiumTrade):
    """Its swap starts at the spot lag after `expiry`, unless `start` is given."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = ("rate", "premium", "running_premium")

    side: BuyOrSell
    # In cash it pays the annuity at the swap rate itself, or else the swap's market price.
    delivery: Annotated[Literal["physical", "cash", "cash-price"], Lower] = "physical"
    # A running premium is paid from this day to the swap's end.
    running_from: Day | None = None
    # Set by an exercise: what the option's seller pays, or its swap's contract exchange rate.
    cash_amount: Amount | None = None
    fx: Annotated[Rate, Field(gt=0)] | None = None

    @property
    def is_open_ended(self) -> bool:
        return super().is_open_ended or bool(self.running_premium and not self.running_from)

    @model_validator(mode="after")
    def _settles(self) -> Self:
        taken, in_cash = self.outcome not in (None, "lapsed"), self.delivery != "physical"
        if (self.cash_amount is not None) != (taken and in_cash):
            raise InputError(
                "is given when, and only when, it is exercised for cash", "cash_amount"
            )
        if self.fx and (in_cash or not taken):
            raise InputError("is set only when the option is exercised into its swap", "fx")
        if self.delivery == "cash" and self.style == "bermudan":
            raise InputError("a Bermudan is physical, or pays the cash-price", "delivery")
        return self


class Swaption(BoughtOption):
    """The right to pay `rate`, or to receive it."""

    product: Literal["swaption"] = "swaption"
    right: Annotated[Literal["payer", "receiver"], Lower]
    outcome: Outcome | None = None
    # Of a loan that the client cheapens by selling it, in %: the coupon of a fixed loan under a
    # payer, and the spread of a floating one under a receiver. It changes no value.
    loan_rate: Annotated[Rate, Field(ge=-100, le=1_000)] | None = None

    @property
    def way(self) -> int:
        """+1 if it gains as rates rise."""
        return 1 if self.right == "payer" else -1

    @property
    def held(self) -> int:
        return self.sign

    def swap(self, **changes: Any) -> Swap:
        return super().swap(side="pay" if self.way == self.sign else "receive", **changes)


class SwaptionCollar(BoughtOption):
    """Buys a payer at `rate`, and sells a receiver."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = (*BoughtOption.UNKNOWNS, "floor_rate")

    product: Literal["swaption-collar"] = "swaption-collar"
    floor_rate: Rate
    style: Annotated[Literal["european"], Lower] = "european"
    # Which of the two was exercised.
    outcome: Annotated[Literal["payer", "receiver", "lapsed"], Lower] | None = None

    def part(self, right: str) -> Swaption:
        """The payer carries the premium."""
        terms = {key: getattr(self, key) for key in BoughtOption.model_fields if key != "product"}
        if self.outcome:
            terms["outcome"] = "exercised" if self.outcome == right else "lapsed"
        if right == "receiver":
            side = "sell" if self.side == "buy" else "buy"
            terms |= {"side": side, "rate": self.floor_rate, "premium": 0.0, "running_premium": 0.0}
        return Swaption.model_construct(right=right, **terms)

    def limits(self, key: str) -> tuple[float, float]:
        low, high = super().limits(key)
        return self.floor_rate if key == "rate" else low, self.rate if key == "floor_rate" else high


class CallableSwap(OnSwap):
    """A swap to `end` that `holder` may stop sooner. An `expiry` tenor counts from its start, to
    the first period that may be stopped; a date is that of the notice."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = ("rate", "other_rate", "upfront")

    side: Annotated[Literal["pay", "receive"], Lower]
    holder: Annotated[Literal["client", "desk"], Lower] = "client"
    outcome: Outcome | None = None
    upfront: Amount = 0.0
    upfront_date: Day | None = None

    @property
    def held(self) -> int:
        """+1 if the option is the desk's."""
        return 1 if self.holder == "desk" else -1

    @property
    def way(self) -> int:
        """+1 if its option is a payer: whoever receives the fixed rate stops by entering one."""
        return self.sign * self.held

    @property
    def is_open_ended(self) -> bool:
        return self.start is None or bool(self.upfront and not self.upfront_date)

    def swap(self, **changes: Any) -> Swap:
        own = {"side": self.side, "upfront": self.upfront, "upfront_date": self.upfront_date}
        return super().swap(**own | changes)


class CancellableSwap(CallableSwap):
    """It runs on unless the right to cancel is exercised."""

    product: Literal["cancellable-swap"] = "cancellable-swap"


class ExtendableSwap(CallableSwap):
    """It stops unless the right to extend is exercised: to `end`, or to the next such date."""

    FINAL: ClassVar[str] = "lapsed"

    product: Literal["extendable-swap"] = "extendable-swap"


class FxOption(Exercisable, PremiumTrade):
    """The right to buy, or to sell, `notional` of the pair's first currency at `rate`."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = ("rate", "premium")

    product: Literal["fx-option"] = "fx-option"
    side: BuyOrSell
    right: Annotated[Literal["call", "put"], Lower]
    rate: Annotated[Rate, Field(gt=0)]
    # The value date, where it is not the spot lag after expiry. A tenor counts from spot.
    end: When | None = None
    # With a settlement currency it is non-deliverable, and is exercised by its fixing.
    settlement: Currency | None = None
    fx_fixing_lag: Lag | None = None
    outcome: Outcome | None = None
    vol_type: Annotated[Literal["lognormal"], Lower] = "lognormal"
    # Other options have these as keys.
    shift: ClassVar[float] = 0.0  # type: ignore[misc]
    running_premium: ClassVar[float] = 0.0  # type: ignore[misc]

    @property
    def way(self) -> int:
        return 1 if self.right == "call" else -1

    def currency(self, conventions: Conventions) -> str:
        return self.instrument[-3:]

    def forward(self, end: When) -> FxForward:
        """What the desk holds once it is exercised."""
        keys = ("instrument", "notional", "rate", "collateral", "collateral_share")
        side = "buy" if self.way == self.sign else "sell"
        return FxForward.of({"side": side, "end": end, **{key: getattr(self, key) for key in keys}})


PRODUCTS: dict[str, type[Trade]] = {
    "swaption": Swaption,
    "swaption-collar": SwaptionCollar,
    "cancellable-swap": CancellableSwap,
    "extendable-swap": ExtendableSwap,
    "fx-option": FxOption,
}
