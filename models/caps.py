"""Caps, floors and the structures made of them. Buying a structure is taking the side of a
borrower who hedges with it, or of the investor in a range accrual: a desk mostly sells them."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from models.errors import InputError
from models.strips import Level, Strip
from models.trades import Rate, Trade

# What is added to a rate or paid by a digital, in % a year.
_Size = Annotated[Rate, Field(ge=0, le=100)]


class Cap(Strip):
    IS_ONE_OPTION: ClassVar[bool] = True

    product: Literal["cap"] = "cap"


class Floor(Strip):
    IS_ONE_OPTION: ClassVar[bool] = True

    product: Literal["floor"] = "floor"


class Collar(Strip):
    """Buys the cap at `rate`, and sells the floor."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = (*Strip.UNKNOWNS, "floor_rate")
    ORDER: ClassVar[tuple[str, ...]] = ("floor_rate", "rate")

    product: Literal["collar"] = "collar"
    floor_rate: Level


class WithDigitals(Strip):
    # The gap in bp between the two strikes that a digital is valued from.
    call_spread: Annotated[float, Field(ge=0.1, le=200)] = 2.0


class DigitalCap(WithDigitals):
    """Pays `payout` for each period that fixes above `rate`."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = (*Strip.UNKNOWNS, "payout")
    IS_ONE_OPTION: ClassVar[bool] = True

    product: Literal["digital-cap"] = "digital-cap"
    payout: _Size


class DigitalFloor(WithDigitals):
    """Pays `payout` for each period that fixes below `rate`."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = DigitalCap.UNKNOWNS
    IS_ONE_OPTION: ClassVar[bool] = True

    product: Literal["digital-floor"] = "digital-floor"
    payout: _Size


class KnockOutSwap(WithDigitals):
    """Pays `rate`; but for a period that fixes above `upper`, the fixing plus `penalty`."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = (*Strip.UNKNOWNS, "upper", "penalty")
    ORDER: ClassVar[tuple[str, ...]] = ("rate", "upper")
    IS_SWAP: ClassVar[bool] = True

    product: Literal["knock-out-swap"] = "knock-out-swap"
    upper: Level
    penalty: Annotated[Rate, Field(ge=-100, le=100)] = 0.0


class KikoCollar(WithDigitals):
    """Pays the fixing between `lower` and `rate`, the fixing plus `penalty` above `upper`, and
    `rate` elsewhere."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = (*Strip.UNKNOWNS, "lower", "upper", "penalty")
    ORDER: ClassVar[tuple[str, ...]] = ("lower", "rate", "upper")

    product: Literal["kiko-collar"] = "kiko-collar"
    lower: Level
    upper: Level
    penalty: Annotated[Rate, Field(ge=-100, le=100)] = 0.0


class StepSwap(WithDigitals):
    """Pays `rate` up to `upper`. The gap between the two is then taken off the fixing, until that
    is as far above `upper` again; from there it pays the fixing."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = (*Strip.UNKNOWNS, "upper")
    ORDER: ClassVar[tuple[str, ...]] = ("rate", "upper")
    IS_SWAP: ClassVar[bool] = True

    product: Literal["step-swap"] = "step-swap"
    upper: Level


class ParticipatingSwap(Strip):
    """Pays `rate` at most, and gains `participation` % of any fall below it."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = (*Strip.UNKNOWNS, "participation")
    IS_SWAP: ClassVar[bool] = True

    product: Literal["participating-swap"] = "participating-swap"
    participation: _Size


class RangeAccrual(WithDigitals):
    """Against the floating rate, receives `rate` for the days that fix from `lower` to `upper`,
    and `outside_rate` for the others."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = (*Strip.UNKNOWNS, "lower", "upper", "outside_rate")
    ORDER: ClassVar[tuple[str, ...]] = ("lower", "upper")
    IS_SWAP: ClassVar[bool] = True

    product: Literal["range-accrual"] = "range-accrual"
    lower: Level | None = None
    upper: Level | None = None
    outside_rate: Level = 0.0

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.lower is None and self.upper is None:
            raise InputError("a range needs a lower barrier, an upper one or both", "upper")
        for key in ("in_arrears", "cms", "fixings", "observation_shift"):
            if getattr(self, key):
                raise InputError("does not apply to a range accrual, which looks at each day", key)
        return self


PRODUCTS: dict[str, type[Trade]] = {
    "cap": Cap,
    "floor": Floor,
    "collar": Collar,
    "digital-cap": DigitalCap,
    "digital-floor": DigitalFloor,
    "knock-out-swap": KnockOutSwap,
    "kiko-collar": KikoCollar,
    "step-swap": StepSwap,
    "participating-swap": ParticipatingSwap,
    "range-accrual": RangeAccrual,
}
