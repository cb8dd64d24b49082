"""Moves of the market that a book is revalued under."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.base import Currency, Lower, Value
from models.errors import InputError
from models.trades import Text

Move = Literal["rates", "basis", "inflation", "fx", "quotes", "vol", "credit"]
_Size = Annotated[float, Field(ge=-5_000, le=5_000)]


class Shock(Value):
    """`size` is in bp, or in % of the level for `fx` and `vol`. With `long`, it holds up to 2 years
    and turns evenly into `long` at 10."""

    move: Annotated[Move, Lower]
    # A currency; a pair for `fx`; an instrument for `quotes`, `vol` and `credit`. Empty means all.
    on: Currency = ""
    size: _Size
    long: _Size | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.move == "fx" and self.size <= -100:
            raise InputError("an exchange rate cannot fall by 100% or more", "size")
        if self.move == "vol" and min(self.size, self.long or 0) <= -100:
            raise InputError("a volatility cannot fall by 100% or more", "size")
        if self.move == "fx" and self.long is not None:
            raise InputError("does not apply to an exchange rate", "long")
        if self.move == "quotes" and not self.on:
            raise InputError("name the instrument whose quotes move", "on")
        return self


class Scenario(Value):
    name: Annotated[Text, Field(min_length=1)]
    shocks: Annotated[tuple[Shock, ...], Field(min_length=1, max_length=100)]


def one_shock(name: str, move: Move, size: float, long: float | None = None) -> Scenario:
    return Scenario(name=name, shocks=(Shock(move=move, size=size, long=long),))


STANDARD_SCENARIOS = (
    one_shock("Rates +100 bp", "rates", 100),
    one_shock("Rates −100 bp", "rates", -100),
    one_shock("Steepener: 2Y −25, 10Y +25 bp", "rates", -25, 25),
    one_shock("Flattener: 2Y +25, 10Y −25 bp", "rates", 25, -25),
    one_shock("Currency basis +25 bp", "basis", 25),
    one_shock("Currency basis −25 bp", "basis", -25),
    one_shock("Dollar +10%", "fx", 10),
    one_shock("Dollar −10%", "fx", -10),
    one_shock("Inflation +100 bp", "inflation", 100),
    one_shock("Inflation −100 bp", "inflation", -100),
    one_shock("Volatility up by a fifth", "vol", 20),
    one_shock("Credit spreads +100 bp", "credit", 100),
)
