"""Volatilities: the one that a trade states for itself, and the grids that a market quotes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.base import Lower, Value
from models.errors import InputError

# Outside these, the figure was most likely meant in the other type's unit or as a fraction.
_LIKELY = {"normal": (1.0, 2_000.0, "bp a year"), "lognormal": (1.0, 300.0, "%")}


class StatedVolatility(Value):
    vol: Annotated[float, Field(ge=0)] | None = None
    vol_type: Annotated[Literal["normal", "lognormal"], Lower] = "normal"
    # In %, added to the rate under a lognormal volatility.
    shift: Annotated[float, Field(ge=0, le=100)] = 0.0

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        if self.vol:
            low, high, unit = _LIKELY[self.vol_type]
            if not low <= self.vol <= high:
                reason = f"a {self.vol_type} volatility is in {unit}, from {low:g} to {high:,g}"
                raise InputError(f"{reason}, not {self.vol:g}. Check it and its type", "vol")
        return self


class VolatilityRule(Value):
    """A grid of flat cap volatilities, of swaption volatilities, or of a currency pair's."""

    kind: Literal["cap", "swaption", "fx"]
    # The swap whose index or rate is the underlying, or the pair.
    on: str
    label: str = ""
    vol_type: Literal["normal", "lognormal"] = "normal"
    shift: Annotated[float, Field(ge=0, le=100)] = 0.0

    def unit(self, tenor: str) -> str:
        return "bp vol" if self.vol_type == "normal" else "% vol"
