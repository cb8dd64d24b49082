"""Credit default swaps, on one name or an index, and options on them."""

from datetime import date
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from models.base import Lower
from models.conventions import Conventions
from models.credits import (
    STANDARD_CREDIT,
    CreditEvent,
    CreditName,
    Default,
    Defaults,
    PremiumFrequency,
    Recovery,
)
from models.errors import InputError
from models.forwards import BuyOrSell
from models.premium import PremiumTrade
from models.tenors import Day, When
from models.trades import MAX_NOTIONAL, Rate, Trade, check_order

# In bp: a hundred times the notional a year.
_WIDEST = 1e6
Spread = Annotated[Rate, Field(ge=0, le=_WIDEST)]


class _OnCredit(Trade):
    """`side` buys or sells protection, or the option."""

    side: BuyOrSell
    rate: Spread
    end: When
    # The % of an index's original notional that was left when the trade was dealt.
    factor: Annotated[float, Field(gt=0, le=100)] = 100.0
    event: CreditEvent | None = None

    def currency(self, conventions: Conventions) -> str:
        return conventions.credits.get(self.instrument, STANDARD_CREDIT).currency

    def limits(self, key: str) -> tuple[float, float]:
        return (0.0, _WIDEST) if key in ("rate", "spread") else super().limits(key)

    def after_event(self, name: str, event: CreditEvent) -> Self | None:
        """The trade once `name` has defaulted; None if that does not concern it."""
        return self.but(event=event) if self._covers(name, event) else None

    def _covers(self, name: str, event: CreditEvent) -> bool:
        return name == self.instrument and event.falls_in(self.trade_date, self.end)


class Cds(_OnCredit):
    """The buyer pays `rate` bp a year until the maturity or a default."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = ("rate", "upfront", "spread", "notional")

    product: Literal["cds"] = "cds"
    instrument: CreditName = ""
    start: When | None = None
    # One quoted spread in place of the name's curve, and a recovery in place of its own.
    spread: Spread | None = None
    recovery: Recovery | None = None
    # Clean, and paid by the buyer. With one, the accrued premium is rebated on the same day.
    upfront: Annotated[float, Field(ge=-MAX_NOTIONAL, le=MAX_NOTIONAL)] | None = None
    upfront_date: Day | None = None
    # With one, the contract keeps its own dates and accrues from its start.
    frequency: PremiumFrequency | None = None
    amortisation: Annotated[Literal["bullet", "german"], Lower] = "bullet"
    accrued_on_default: bool = True
    delivery: Annotated[Literal["cash", "physical"], Lower] = "cash"
    defaults: Defaults = ()

    @property
    def is_open_ended(self) -> bool:
        if self.trade_date:
            return False
        # A standard contract's first coupon is whole only if it had started when it was dealt.
        start = self.start
        rolls = isinstance(start, date) and start.month % 3 == 0 and 20 <= start.day <= 25
        undated = self.upfront is not None and self.upfront_date is None
        return undated or start is None or not (rolls or self.frequency)

    @property
    def left(self) -> float:
        """The % of the notional that no recorded default of an index has taken."""
        return self.factor - sum(default.weight for default in self.defaults)

    def scaled(self, share: float) -> Self:
        upfront = None if self.upfront is None else self.upfront * share
        return self.but(notional=self.notional * share, upfront=upfront)

    def after_default(self, index: str, default: Default) -> Self | None:
        """The same for one name of an index. A second record of a name corrects the first."""
        if not self._covers(index, default):
            return None
        return self.but(defaults=[*(d for d in self.defaults if d.name != default.name), default])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_order(self.start, self.end)
        if self.trade_date and isinstance(self.end, date) and self.end <= self.trade_date:
            raise InputError(f"{self.end} is not after the trade, {self.trade_date}", "end")
        if not self.instrument and self.spread is None:
            raise InputError("give a name, such as CDS-CHILE, or a quoted spread", "instrument")
        if self.left < -1e-9:
            reason = f"weigh {self.factor - self.left:g}%, more than the {self.factor:g}% left"
            raise InputError(reason, "defaults")
        return self


class CdsOption(_OnCredit, PremiumTrade):
    """The right to buy (`payer`) or sell protection from `expiry` to `end`, at `rate` bp."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = ("premium", "rate", "vol", "notional")
    # It has no periods to pay one over, so this is no key of its own.
    running_premium: ClassVar[float] = 0.0  # type: ignore[misc]

    product: Literal["cds-option"] = "cds-option"
    instrument: CreditName
    expiry: When
    right: Annotated[Literal["payer", "receiver"], Lower]
    # Of the forward spread: lognormal, in %.
    vol: Annotated[Rate, Field(ge=0, le=1_000)]
    # Otherwise a payer also collects on a default before the expiry.
    knock_out: bool = True
    exercised: bool | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_order(self.expiry, self.end)
        if 0 < self.vol < 1:
            raise InputError(f"is in %, such as 50, not {self.vol:g}", "vol")
        return self


PRODUCTS: dict[str, type[Trade]] = {"cds": Cds, "cds-option": CdsOption}
