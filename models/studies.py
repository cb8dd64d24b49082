"""What a study of a quote history is asked."""

from typing import Annotated, Literal

from pydantic import Field

from models.base import Currency, Value
from models.tenors import Day, Span, parse_tenor

MAX_SCENARIOS = 10_000

# Par rates less the basis; the same, restated from a funding curve; or the second and then the
# first, with the switch on the day that divides the eras.
Construction = Literal["basis", "funding", "switch"]
Criterion = Literal["aic", "bic", "aicc"]
ChangeKind = Literal["auto", "differences", "returns"]


class VarTerms(Value):
    # In %.
    confidence: Annotated[float, Field(ge=50, le=99.99)] = 99.0
    # How many of the latest moves count, and the days that each spans.
    window: Annotated[int, Field(ge=2, le=MAX_SCENARIOS)] = 500
    horizon: Annotated[int, Field(ge=1, le=250)] = 1
    # The days that the back-test covers.
    backtest: Annotated[int, Field(ge=0, le=MAX_SCENARIOS)] = 250
    # Whether a quote with no move of its own follows the other tenors of its instrument.
    borrow: bool = True


class RegimeTerms(Value):
    # The first day of the second era.
    split: Day | None = None
    currency: Currency = "CLP"
    construction: Construction = "basis"
    tenor: Span = parse_tenor("5Y")
    # The series studied, then those that it is compared with.
    series: Annotated[tuple[str, ...], Field(max_length=20)] = ()
    changes: ChangeKind = "auto"
    criterion: Criterion = "aic"
    # Of the discount rate to each part of the basis, and last to the par rate.
    sensitivities: tuple[float, ...] = ()
