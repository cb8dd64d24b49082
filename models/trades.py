"""What every trade has in common."""

import re
from datetime import date
from math import inf
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field

from models.base import Name, Value
from models.conventions import Conventions
from models.errors import InputError
from models.tenors import Day

NO_COLLATERAL = "none"
MAX_NOTIONAL = 1e16
MAX_TRADES = 1_000_000


def parse_collateral(value: object) -> str:
    """A currency, `none`, or a choice of currencies such as `USD|MXN`."""
    text = str(value).replace(" ", "").upper()
    if text == NO_COLLATERAL.upper():
        return NO_COLLATERAL
    if not re.fullmatch(r"[A-Z]{3}(\|[A-Z]{3})*", text):
        raise InputError(f"{text[:40]!r} is not a currency, none, or a choice such as USD|MXN")
    return "|".join(dict.fromkeys(text.split("|")))


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise InputError(f"{value} is not a number")
    return value


Text = Annotated[str, Field(max_length=200)]
Notional = Annotated[float, Field(gt=0, le=MAX_NOTIONAL), BeforeValidator(_not_boolean)]
Rate = Annotated[float, Field(ge=-1e9, le=1e9), BeforeValidator(_not_boolean)]


class Trade(Value):
    # The keys that can be solved for, if the product has them.
    UNKNOWNS: ClassVar[tuple[str, ...]] = ("rate", "other_rate", "notional", "fx", "upfront")
    # Keys of its own that the desk prices with, and that a client's term sheet never shows.
    PRICING_KEYS: ClassVar[tuple[str, ...]] = ()

    id: Text = ""
    counterparty: Text = ""
    book: Text = ""
    product: str
    instrument: Name
    side: str
    notional: Notional
    rate: Rate
    trade_date: Day | None = None
    collateral: Annotated[str, BeforeValidator(parse_collateral)] = "USD"
    # The share of the value that is collateralised, in %.
    collateral_share: Annotated[float, Field(ge=0, le=100)] = 100.0

    def terms(self) -> dict[str, Any]:
        return {"product": self.product, **super().terms()}

    def currency(self, conventions: Conventions) -> str:
        """The currency that the trade is valued in; empty if the conventions do not know it."""
        rule = conventions.swaps.get(self.instrument)
        return conventions.leg_currency(rule.quoted) if rule else ""

    def scaled(self, share: float) -> Self:
        """The same trade in another size, as what is left after a partial unwind."""
        return self.but(notional=self.notional * share)

    def limits(self, key: str) -> tuple[float, float]:
        """The levels that `key` may take, as the other keys stand."""
        return -inf, inf

    @property
    def is_open_ended(self) -> bool:
        """Whether a term that is left out, such as the start, is counted from the market's day."""
        return False

    @property
    def sign(self) -> int:
        """+1 for the side that receives the quoted leg, or buys."""
        return 1 if self.side in ("receive", "buy") else -1


def check_order(start: object, end: object) -> None:
    if isinstance(start, date) and isinstance(end, date) and end <= start:
        raise InputError(f"{end} is not after the start, {start}", "end")
