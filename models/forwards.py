"""FX and UF forwards, forward rate agreements and interest rate futures."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from models.base import Currency, Lower, Name
from models.conventions import Conventions
from models.errors import InputError
from models.legs import Lag
from models.tenors import When, contract_month
from models.trades import Rate, Trade, check_order

BuyOrSell = Annotated[Literal["buy", "sell"], Lower]


class FxForward(Trade):
    """Buys or sells `notional` of the pair's first currency on `end`, at the outright `rate`."""

    product: Literal["fx-forward"] = "fx-forward"
    side: BuyOrSell
    rate: Annotated[Rate, Field(gt=0)]
    # Only the date that an `end` tenor counts from: nothing is exchanged on it.
    start: When | None = None
    end: When
    # With a settlement currency the forward is non-deliverable.
    settlement: Currency | None = None
    fx_fixing_lag: Lag | None = None

    def currency(self, conventions: Conventions) -> str:
        return self.instrument[-3:]


class Fra(Trade):
    """The buyer receives the term rate from `start` to `end` less `rate`, settled at the start."""

    product: Literal["fra"] = "fra"
    side: BuyOrSell
    start: When
    end: When
    # Where it is not the instrument's own.
    index: Name | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_order(self.start, self.end)
        return self


def _contract(code: str) -> str:
    if not contract_month(code):
        raise InputError(f"{code[:40]!r} is not a futures code. Write it like H27")
    return code


class Future(Trade):
    """A rate future on `notional`, dealt at the price `rate`."""

    product: Literal["future"] = "future"
    side: BuyOrSell
    contract: Annotated[Name, AfterValidator(_contract)]
    convexity: float = 0.0
