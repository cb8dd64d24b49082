"""Securities held, and the terms of Costa Rica's regulatory VaR."""

from typing import Annotated, ClassVar, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from models.base import Lower, Value
from models.bonds import Coupon
from models.errors import InputError
from models.regulation import COLON, Code, Hyphenated, Label, Listing
from models.tenors import Day
from models.trades import MAX_NOTIONAL

Kind = Literal["local-share", "foreign-share", "foreign-fund", "local-fund", "bond"]
# The ways to fill a missing price, in the order in which SUGEVAL numbers them.
Method = Literal[
    "interpolation",
    "country-spread",
    "extrapolation",
    "local-share",
    "foreign-share",
    "foreign-fund",
    "local-fund",
    "short-paper",
]
METHODS: tuple[Method, ...] = get_args(Method)
BY_INDEX = METHODS[3:7]
CalendarName = Literal["auto", "exchange", "prices"]
FillForm = Literal["published", "exact"]

_NUMBERED = {str(number): method for number, method in enumerate(METHODS, 1)} | {"auto": None}


def _method(value: object) -> object:
    return _NUMBERED.get(str(value), value)


class Position(Value):
    # Also the name of the series of its prices.
    name: Annotated[Label, Field(min_length=1)]
    # The face value of a bond. Negative when short.
    units: Annotated[float, Field(ge=-MAX_NOTIONAL, le=MAX_NOTIONAL)]
    kind: Annotated[Kind, Hyphenated] | None = None
    currency: Code = COLON
    maturity: Day | None = None
    # The current coupon in %, or zero for discount paper; and its payments a year.
    coupon: Coupon | None = None
    frequency: Literal[1, 2, 3, 4, 6, 12] = 2
    issued: Day | None = None
    # The series that fill its gaps: yields in %, a spread in bp, an index's levels.
    curve: Label = ""
    spread: Label = ""
    index: Label = ""
    method: Annotated[Method | None, BeforeValidator(_method), Hyphenated] = None

    @property
    def held_as(self) -> Kind:
        if self.kind:
            return self.kind
        if self.maturity or self.curve or self.coupon is not None:
            return "bond"
        return "local-share" if self.currency == COLON else "foreign-share"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.method and self.method not in BY_INDEX and self.held_as != "bond":
            raise InputError(f"{self.method} fills only a bond", "method")
        if self.issued and self.maturity and self.issued >= self.maturity:
            raise InputError(f"is not before the maturity, {self.maturity}", "issued")
        return self


class Portfolio(Listing):
    KIND: ClassVar[str] = "positions"
    ROW: ClassVar[type[Value]] = Position
    MOST: ClassVar[int] = 5_000

    rows: tuple[Position, ...] = ()
    # In prices, in trading days, and in %.
    window: Annotated[int, Field(ge=2, le=5_000)] = 252
    horizon: Annotated[int, Field(ge=1)] = 21
    confidence: Annotated[float, Field(ge=50, lt=100)] = 95.0
    calendar: Annotated[CalendarName, Lower] = "auto"
    # Changes to the exchange's calendar.
    closed: tuple[Day, ...] = ()
    open: tuple[Day, ...] = ()
    form: Annotated[FillForm, Lower] = "published"
    # For how many calendar days a curve, spread or index may stand in for a later one.
    carry: Annotated[int, Field(ge=0, le=10)] = 0

    @model_validator(mode="after")
    def _has_scenarios(self) -> Self:
        if self.horizon >= self.window:
            raise InputError(f"must be less than the window of {self.window} prices", "horizon")
        if both := set(self.closed) & set(self.open):
            raise InputError(f"{min(both)} is also among the closed days", "open")
        return self
