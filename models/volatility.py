"""Volatilities: the one that a trade states for itself, and the grids that a market quotes."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from models.base import Lower, Value
from models.errors import InputError
from models.tenors import Frequency, Span

VolType = Literal["normal", "lognormal"]

# Outside these, the figure was most likely meant in the other type's unit or as a fraction.
LIKELY = {"normal": (1.0, 2_000.0), "lognormal": (1.0, 300.0)}


def misfit(vol: float, vol_type: VolType) -> str:
    """Why a figure cannot be a volatility of this type; empty if it can."""
    low, high = LIKELY[vol_type]
    if low <= vol <= high:
        return ""
    if vol_type == "normal":
        return (
            f"a normal volatility is in bp a year, from {low:g} to {high:,g}, not {vol:g}. "
            "Write 0.85% a year as 85, or change the type to lognormal"
        )
    return (
        f"a lognormal volatility is in %, from {low:g} to {high:,g}, not {vol:g}. "
        "Write 0.25 as 25, or change the type to normal if it is in bp"
    )


class StatedVolatility(Value):
    vol: Annotated[float, Field(ge=0)] | None = None
    vol_type: Annotated[VolType, Lower] = "normal"
    # In %, added to the rate under a lognormal volatility.
    shift: Annotated[float, Field(ge=0, le=100)] = 0.0

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        if self.vol and (reason := misfit(self.vol, self.vol_type)):
            raise InputError(reason, "vol")
        return self


class OptionVolatility(StatedVolatility):
    """Unlike a swap's, it is lognormal where a shift is given and the type is not."""

    def terms(self) -> dict[str, Any]:
        """Beside a shift, a normal volatility must say that it is one."""
        return super().terms() | {"vol_type": self.vol_type} if self.shift else super().terms()

    @model_validator(mode="before")
    @classmethod
    def _a_shift_means_lognormal(cls, terms: Any) -> Any:
        if isinstance(terms, dict) and "shift" in terms and "vol_type" not in terms:
            # A shift that is no number is refused by its own field.
            with suppress(TypeError, ValueError, OverflowError):
                if float(terms["shift"]):
                    return terms | {"vol_type": "lognormal"}
        return terms


def _right(value: object) -> object:
    word = str(value).strip().lower()
    return {"payer": "call", "cap": "call", "receiver": "put", "floor": "put"}.get(word, word)


_Percent = Annotated[float, Field(ge=-100, le=1_000)]


class OptionQuote(OptionVolatility):
    """An option on a rate, with either its volatility or its price. Rates are in %."""

    forward: _Percent
    strike: _Percent | None = None
    expiry: Span
    right: Annotated[Literal["call", "put"], BeforeValidator(_right)] = "call"
    # Accrual times discount factor, summed over the periods; and the price in bp of notional.
    annuity: Annotated[float, Field(ge=1e-4, le=1_000)] = 1.0
    price: Annotated[float, Field(ge=-1e6, le=1e6)] | None = None
    to_shift: Annotated[float, Field(ge=0, le=100)] = 2.0

    @model_validator(mode="after")
    def _is_one_quote(self) -> Self:
        if (self.vol is None) == (self.price is None):
            raise InputError("give either a volatility or a price", "vol")
        if self.expiry.years <= 0:
            raise InputError("must be after today", "expiry")
        return self


class VolatilityRule(Value):
    """A grid of flat cap volatilities, of swaption volatilities, or of a currency pair's."""

    kind: Literal["cap", "swaption", "fx"]
    # The swap whose index or rate is the underlying, or the pair.
    on: str
    label: str = ""
    vol_type: VolType = "normal"
    # In %, added to the rate under a lognormal volatility, and under SABR with a beta above zero.
    shift: Annotated[float, Field(ge=0, le=100)] = 0.0
    # Of the quoted caps, where it is not the swap's.
    frequency: Frequency | None = None
    beta: Annotated[float, Field(ge=0, le=1)] | None = None

    @property
    def sabr_beta(self) -> float:
        if self.beta is not None:
            return self.beta
        return 1.0 if self.kind == "fx" else 0.0 if self.vol_type == "normal" else 0.5

    def unit(self, tenor: str) -> str:
        return "bp vol" if self.vol_type == "normal" else "% vol"

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.frequency and self.kind != "cap":
            raise InputError("applies only to a grid of caps", "frequency")
        if self.beta is not None and self.kind != "swaption":
            raise InputError("applies only to a grid of swaptions", "beta")
        if self.kind == "fx" and (self.vol_type != "lognormal" or self.shift):
            raise InputError("must be lognormal, with no shift, for a currency pair", "vol_type")
        return self
