"""Interest rate, basis and cross-currency swaps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.base import Currency, Lower
from models.legs import Lag, LegTerms, Roll, Stub
from models.tenors import Frequency, When
from models.trades import Rate, Trade, check_order

Amortisation = Literal["bullet", "german", "french"]
Exchange = Literal["both", "final", "none"]


class Swap(Trade):
    """`side`, `notional` and `rate` speak of the quoted leg: the fixed one, or the one with the
    spread. `instrument` supplies every convention that is left out."""

    product: Literal["swap"] = "swap"
    side: Annotated[Literal["pay", "receive"], Lower]
    start: When | None = None
    end: When
    # The other leg's spread in bp, or its rate in % if it is fixed.
    other_rate: Rate = 0.0
    fx: Annotated[Rate, Field(gt=0)] | None = None
    amortisation: Annotated[Amortisation, Lower] = "bullet"
    frequency: Frequency | None = None
    roll: Roll | None = None
    stub: Stub = "short-first"
    end_of_month: bool | None = None
    # False accrues between unadjusted dates; payments still fall on business days.
    adjusted: bool = True
    exchange: Annotated[Exchange, Lower] = "both"
    settlement: Currency | None = None
    fx_fixing_lag: Lag | None = None
    quoted: LegTerms | None = None
    other: LegTerms | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_order(self.start, self.end)
        return self
