"""Notes whose leverage depends on the path, and so are simulated. They are not trades."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.base import Currency, Value
from models.credits import CreditName, Recovery
from models.errors import InputError
from models.pools import Place, Share, Spread
from models.structured_credit import MAX_POOL_YEARS, Tranche
from models.tenors import ONCE, Frequency, When, parse_tenor
from models.trades import Notional, Rate

MIN_PATHS, MAX_PATHS = 100, 200_000
# Past it the common factor needs more nodes than a simulation can afford.
MAX_CORRELATION = 90


class Simulated(Value):
    notional: Notional
    end: When
    paths: Annotated[int, Field(ge=MIN_PATHS, le=MAX_PATHS)] = 20_000
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1


class SuperSenior(Simulated):
    """The investor's `notional` backs protection on `leverage` times as much of a senior tranche
    of equal names. The note is unwound once the pool's loss passes a trigger."""

    instrument: CreditName = ""
    spread: Spread | None = None
    recovery: Recovery | None = None
    count: Place
    attachment: Share
    detachment: Share
    correlation: Annotated[Rate, Field(ge=0, le=MAX_CORRELATION)]
    leverage: Annotated[Rate, Field(ge=1, le=100)]
    # In % of the pool, one a year; the last holds to the end.
    triggers: Annotated[tuple[Share, ...], Field(min_length=1, max_length=MAX_POOL_YEARS + 1)]
    # The tranche's spread in bp, if it is not the par one.
    rate: Spread | None = None
    # Of the names' spread: lognormal, in % a year.
    spread_vol: Annotated[Rate, Field(ge=0, le=200)] = 0.0

    @property
    def tranche(self) -> Tranche:
        """The protection that the investor sells."""
        shared = set(SuperSenior.model_fields) & set(Tranche.model_fields)
        own = {"side": "sell", "notional": self.notional * self.leverage, "rate": self.rate or 0}
        return Tranche.of({key: getattr(self, key) for key in shared} | own)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.instrument and self.spread is None:
            raise InputError("give a name, such as CDS-CHILE, or a quoted spread", "instrument")
        if max(self.triggers) > self.tranche.attachment:
            raise InputError(f"must not pass the attachment, {self.attachment:g}%", "triggers")
        return self


class Cppi(Simulated):
    """Principal and `coupon` are guaranteed. What the note is worth above them is leveraged into
    a risky strategy. Rates and shares are in %, a year where that applies."""

    currency: Currency = "USD"
    coupon: Share = 0.0
    multiplier: Annotated[Rate, Field(ge=0, le=100)]
    # The most exposure, as a multiple of the note's value.
    max_leverage: Annotated[Rate, Field(gt=0, le=100)]
    frequency: Frequency = parse_tenor("1M")
    # The exposure is left alone while it is this close to its target.
    band: Share = 0.0
    fee: Share = 0.0
    # In bp, on the exposure above the note's value.
    funding_spread: Spread = 0.0
    # Of the strategy over cash, before its defaults.
    excess_return: Annotated[Rate, Field(ge=-100, le=100)]
    vol: Annotated[Rate, Field(ge=0, le=200)]
    # Defaults a year, and the share of the exposure that each one costs.
    default_rate: Annotated[Rate, Field(ge=0, le=100)] = 0.0
    default_loss: Share = 0.0

    @model_validator(mode="after")
    def _rebalances(self) -> Self:
        if self.frequency == ONCE:
            raise InputError(
                "give the time between two rebalancings, such as 1W or 1M", "frequency"
            )
        return self
