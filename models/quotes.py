"""One day's market quotes."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from models.base import Name, Value
from models.errors import InputError
from models.marks import RECOVERY, is_cell, parse_cell
from models.tenors import Day, contract_month, parse_when

SPOTS = {"SPOT": None, "T+0": 0, "T+1": 1, "T+2": 2}
MAX_QUOTES = 2_000

Side = Literal["bid", "mid", "ask"]
QuoteKey = tuple[str, str]


def parse_quote_tenor(value: object) -> str:
    """The tenor of a quote in its standard spelling."""
    if isinstance(value, date):
        return str(parse_when(value))
    code = str(value).replace(" ", "").upper()
    if code in SPOTS or code == RECOVERY or contract_month(code):
        return code
    return str(parse_cell(code) if is_cell(code) else parse_when(str(value)))


class Quote(Value):
    instrument: Name
    tenor: Annotated[str, BeforeValidator(parse_quote_tenor)]
    quote: float | None = None
    bid: float | None = None
    ask: float | None = None
    use: bool = True
    # What a future's rate exceeds the forward by, in bp.
    convexity: float = 0.0
    # The file and row that it came from, for messages.
    source: str = Field(default="", exclude=True)

    @model_validator(mode="after")
    def _priced(self) -> Self:
        if (self.bid is None) != (self.ask is None):
            raise InputError("give both bid and ask", "bid" if self.bid is None else "ask")
        if self.quote is None and self.bid is None:
            raise InputError("is required, or bid and ask", "quote")
        if self.convexity and not contract_month(self.tenor):
            raise InputError("applies only to futures", "convexity")
        return self

    @property
    def key(self) -> QuoteKey:
        return self.instrument, self.tenor

    @property
    def mid(self) -> float:
        if self.quote is not None:
            return self.quote
        assert self.bid is not None and self.ask is not None
        return (self.bid + self.ask) / 2

    def level(self, side: Side) -> float:
        """The quote on one side. A one-way quote serves all three."""
        chosen = self.bid if side == "bid" else self.ask if side == "ask" else None
        return self.mid if chosen is None else chosen

    def at(self, mid: float) -> Self:
        """The quote moved to a new mid, keeping the width between bid and ask."""
        if self.bid is None or self.ask is None:
            return self.model_copy(update={"quote": mid})
        move = mid - self.mid
        return self.model_copy(
            update={"quote": mid, "bid": self.bid + move, "ask": self.ask + move}
        )

    def __str__(self) -> str:
        name = f"{self.instrument} {self.tenor}"
        return f"{name} ({self.source})" if self.source else name


class Quotes(Value):
    date: Day
    rows: Annotated[tuple[Quote, ...], Field(max_length=MAX_QUOTES)]
    # Where the figures come from, such as "Illustrative".
    label: str = ""

    def moved(self, row: int, mid: float) -> Self:
        """The same quotes with one of them at a new mid."""
        rows = (*self.rows[:row], self.rows[row].at(mid), *self.rows[row + 1 :])
        return self.model_copy(update={"rows": rows})
