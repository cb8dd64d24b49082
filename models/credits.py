"""A reference name whose CDS spreads are quoted, and its default."""

import datetime as dt
import re
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from models.base import Upper, Value
from models.errors import InputError
from models.marks import RECOVERY
from models.percents import fraction_notes
from models.tenors import Day, Frequency, Tenor

CREDIT_PREFIX = "CDS-"
SPREAD_UNIT = "bp spread"


def check_recovery(percent: float) -> float:
    if not 0 <= percent < 100:
        raise InputError(f"a recovery must be at least 0% and below 100%, not {percent:g}%")
    return percent


def _in_months(frequency: Tenor) -> Tenor:
    if not 0 < frequency.months <= 12:
        raise InputError(f"a premium is paid every 1M to 12M, not {frequency}")
    return frequency


def credit_name(value: object) -> str:
    """The instrument of a name, which may be written without its prefix."""
    name = str(value).strip().upper()
    if name and not name.startswith(CREDIT_PREFIX):
        name = CREDIT_PREFIX + name
    if name and not is_credit_name(name):
        raise InputError(f"{str(value)[:40]!r} is not a reference name. Write it like CDS-CHILE")
    return name


Recovery = Annotated[float, AfterValidator(check_recovery)]
PremiumFrequency = Annotated[Frequency, AfterValidator(_in_months)]
CreditName = Annotated[str, BeforeValidator(credit_name)]


class CreditRule(Value):
    kind: Literal["credit"] = "credit"
    label: str = ""
    currency: str = "USD"
    # With none, only weekends are closed.
    calendar: tuple[str, ...] = ()
    # In %, where the quotes have no RECOVERY row.
    recovery: Recovery = 40.0
    # Business days from a trade to its upfront.
    settlement_lag: Annotated[int, Field(ge=1, le=10)] = 3
    # With one, the quotes are older contracts, which accrue from the step-in date.
    frequency: PremiumFrequency | None = None

    def unit(self, tenor: str) -> str:
        return "% recovery" if tenor == RECOVERY else SPREAD_UNIT


STANDARD_CREDIT = CreditRule()


def is_credit_name(name: str) -> bool:
    return bool(re.fullmatch(r"CDS-\w[\w .&-]{0,59}", name))


class CreditEvent(Value):
    """A default, with the auction's final price in % and the day that it settles."""

    date: Day
    price: Annotated[float, Field(ge=0, le=100)]
    settles: Day

    @property
    def doubts(self) -> tuple[str, ...]:
        return fraction_notes("The final price", self.price)

    def falls_in(self, traded: dt.date | None, end: object) -> bool:
        """Whether a trade was live on the day. A term that is no date sets no bound."""
        ended = isinstance(end, dt.date) and end < self.date
        return not ended and (traded or self.date) <= self.date

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.settles <= self.date:
            raise InputError(f"{self.settles} is not after the event, {self.date}", "settles")
        return self


class Default(CreditEvent):
    """That of one name in an index, with its weight in % of the original notional."""

    name: Annotated[str, Field(pattern=r"^[^,;]{1,64}$"), Upper]
    weight: Annotated[float, Field(gt=0, le=100)]

    def __str__(self) -> str:
        return f"{self.name}, {self.weight:.10g}, {self.date}, {self.price:.10g}, {self.settles}"


def _defaults(value: object) -> tuple[Default, ...]:
    keys, found = ("name", "weight", "date", "price", "settles"), []
    entries = value if isinstance(value, tuple | list) else str(value).split(";")
    for entry in filter(str.strip, map(str, entries)):
        if len(parts := [part.strip() for part in entry.split(",")]) != len(keys):
            raise InputError(
                "write each default as name, weight, date, final price, settlement date, "
                "such as ACME, 4, 2026-11-16, 32.5, 2026-12-18, with a semicolon between two"
            )
        try:
            found.append(Default.of(dict(zip(keys, parts, strict=True))))
        except InputError as error:
            raise InputError(f"{parts[0][:40]}: {error}") from None
    return tuple(found)


def _written(defaults: tuple[Default, ...]) -> str:
    return "; ".join(map(str, defaults))


Defaults = Annotated[
    tuple[Default, ...], PlainValidator(_defaults), PlainSerializer(_written, return_type=str)
]
