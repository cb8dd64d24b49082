"""Costa Rica's rules, as their file states them, and what its two returns have in common."""

import re
from itertools import pairwise
from math import isclose
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, model_validator

from models.base import Currency, Value
from models.conventions import CalendarRule
from models.errors import InputError
from models.tenors import Day

COLON = "CRC"


def _hyphenated(value: object) -> object:
    return "-".join(re.split(r"[\s_]+", value.strip().lower())) if isinstance(value, str) else value


def _code(code: str) -> str:
    if not re.fullmatch("[A-Z]{3}", code):
        raise InputError(f"{code[:40]!r} is not a currency's code, such as CRC or USD")
    return code


# `State bank`, `state_bank` and `state-bank` are one choice.
Hyphenated = BeforeValidator(_hyphenated)
Code = Annotated[Currency, AfterValidator(_code)]
Label = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)]
Factor = Annotated[float, Field(gt=0, le=1_000)]
Weight = Annotated[float, Field(ge=0, le=1)]


class Band(Value):
    up_to: float | None = None
    factor: Factor


def _covering(bands: tuple[Band, ...]) -> tuple[Band, ...]:
    ends = [band.up_to for band in bands if band.up_to is not None]
    if len(ends) != len(bands) - 1 or bands[-1].up_to is not None:
        raise InputError("every band needs an up_to, except the last")
    if any(low >= high for low, high in pairwise(ends)):
        raise InputError("the bands must rise")
    return bands


Bands = Annotated[tuple[Band, ...], AfterValidator(_covering)]


class FillRules(Value):
    short_days: Annotated[int, Field(gt=0)]
    local_index: str


class SaarRules(Value):
    limit: Factor
    renewal_weight: Weight
    concentration_weight: Weight
    underlying_weight: Weight
    renewal: Bands
    concentration: Bands

    @property
    def weights(self) -> tuple[float, float, float]:
        return self.renewal_weight, self.concentration_weight, self.underlying_weight

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if not isclose(sum(self.weights), 1):
            raise InputError(f"the three weights add up to {sum(self.weights):g}, and must make 1")
        return self


class Regulation(Value):
    calendar: CalendarRule
    fills: FillRules
    saar: SaarRules
    underlying: dict[Annotated[str, Hyphenated], Factor]


class Listing(Value):
    """Positions or term trades, with the terms on which their figure is worked out."""

    # Its name among the book's documents and the bundled examples, and the model of a row.
    KIND: ClassVar[str]
    ROW: ClassVar[type[Value]]
    MOST: ClassVar[int]

    rows: tuple[Any, ...] = ()
    date: Day | None = None
    # Buying rates, in colones a unit. A currency left out is read from a series such as USDCRC.
    fx: dict[Code, Annotated[float, Field(gt=0, le=1e9)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if len(self.rows) > self.MOST:
            raise InputError(f"A list holds at most {self.MOST:,} rows")
        if self.fx.get(COLON, 1) != 1:
            raise InputError("a colon is worth one colon", "fx")
        return self
