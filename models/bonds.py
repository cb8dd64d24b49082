"""Fixed-rate bonds: one that trades, the candidates for an issue, and an issue to hedge."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from models.base import Currency, Lower, Value
from models.errors import InputError
from models.legs import DayCount
from models.tenors import Day, Frequency, When, parse_frequency
from models.trades import Notional, Text, check_order, parse_collateral

SEMIANNUAL = parse_frequency("6M")
MAX_STAGES = 20

Coupon = Annotated[float, Field(ge=0, le=100)]
Price = Annotated[float, Field(gt=0, le=1_000)]
Spread = Annotated[float, Field(ge=0, le=10_000)]
Share = Annotated[float, Field(gt=0, le=100)]
Measure = Literal["price", "yield", "annual-yield", "z-spread"]


class Coupons(Value):
    currency: Currency
    coupon: Coupon
    frequency: Frequency = SEMIANNUAL
    day_count: DayCount = "30/360"
    # Left out, it is compounded in an indexed unit such as the UF, and otherwise linear.
    interest: Annotated[Literal["linear", "compounded"], Lower] | None = None


class Borrowing(Value):
    # What is outstanding on `start`, the day of settlement.
    notional: Notional
    start: When | None = None
    end: When
    amortisation: Annotated[Literal["bullet", "german", "french"], Lower] = "bullet"
    # Of any swap that goes with it.
    collateral: Annotated[str, BeforeValidator(parse_collateral)] = "USD"

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_order(self.start, self.end)
        return self


class Bond(Borrowing, Coupons):
    """Coupon dates roll back from `end`, unadjusted."""

    # Needed only while a short first coupon runs.
    issued: Day | None = None
    # What it is swapped into: an index, or a currency for a fixed rate. Left out, the usual
    # index of its own currency.
    into: Currency | None = None


class QuotedBond(Bond):
    # A clean price or a yield in %, or a Z-spread in bp.
    quote: float
    quoted_as: Annotated[Measure, Lower] = "price"
    # What the desk does with the coupons in the asset swap.
    side: Annotated[Literal["pay", "receive"], Lower] = "receive"


class Issue(Coupons):
    name: Text = ""
    price: Price = 100.0
    # Paid out of the proceeds, in % of the notional.
    fee: Annotated[float, Field(ge=0, lt=100)] = 0.0
    # What the desk adds to the swapped rate, in bp.
    charge: Spread = 0.0

    @model_validator(mode="after")
    def _leaves_proceeds(self) -> Self:
        if self.fee >= self.price:
            raise InputError("leaves nothing of the price", "fee")
        return self


class Funding(Borrowing):
    """One need for money, and the ways to meet it. Costs are stated on one fixed leg."""

    currency: Currency
    frequency: Frequency = SEMIANNUAL
    day_count: DayCount = "ACT/360"
    issues: Annotated[tuple[Issue, ...], Field(max_length=50)]

    @model_validator(mode="after")
    def _comparable(self) -> Self:
        if not self.issues:
            raise InputError("give at least one candidate", "issues")
        if self.amortisation == "french":
            reason = "level instalments would repay each candidate at its own pace"
            raise InputError(reason, "amortisation")
        return self


class PreHedge(Bond):
    """An issue at par on `start`, whose coupon is still a guess."""

    # The grid: this many coupons on each side of the expected one, `step` bp apart.
    step: Annotated[float, Field(gt=0, le=500)] = 10.0
    each_side: Annotated[int, Field(ge=0, le=25)] = 3
    # In bp, against moves of the swap spread and of the basis while the grid is held firm.
    spread_reserve: Spread = 0.0
    basis_reserve: Spread = 0.0
    # The % hedged on each business day before the issue, and the levels of those already dealt.
    stages: Annotated[tuple[Share, ...], Field(max_length=MAX_STAGES)] = (25.0,) * 4
    dealt: tuple[Annotated[float, Field(ge=-10_000, le=10_000)], ...] = ()

    @model_validator(mode="after")
    def _staged(self) -> Self:
        if not 0 < sum(self.stages) < 100 + 1e-9:
            raise InputError(f"add up to {sum(self.stages):g}%, and may reach 100%", "stages")
        if len(self.dealt) > len(self.stages):
            counts = f"{len(self.dealt)} levels are given for {len(self.stages)} stages"
            raise InputError(counts, "dealt")
        return self
