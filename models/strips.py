"""What caps and the structures made of them share: a floating rate, and its periods."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from models.base import Currency, Name
from models.conventions import Conventions
from models.errors import InputError
from models.forwards import BuyOrSell
from models.legs import FIXED, PER_PERIOD, DayCount, Decimals, Lag, LegTerms
from models.loans import CustomLoan
from models.premium import PremiumTrade
from models.swaps import Swap
from models.tenors import Span
from models.trades import Rate
from models.volatility import OptionVolatility

# A strike, a barrier or a coupon, in %.
Level = Annotated[Rate, Field(ge=-100, le=1_000)]

# The keys that mean here what they do on a swap: those that vary within a batch, and the rest.
LOAN_KEYS = (
    *("notional", "rate", "start", "end"),
    *("notionals", "amortisations", "step", "steps", "dates"),
)
_SCHEDULE_KEYS = (
    *("instrument", "amortisation", "frequency"),
    *("roll", "stub", "end_of_month", "adjusted"),
)
_LEG_KEYS = ("index", "frequency", "day_count", "pay_lag", "decimals", "in_arrears", "cms")
_RANGES = {
    **dict.fromkeys(("payout", "participation"), (0.0, 100.0)),
    **dict.fromkeys(("penalty", "outside_rate"), (-100.0, 100.0)),
}


class Strip(OptionVolatility, CustomLoan, PremiumTrade):
    """Options on each period of the instrument's floating leg."""

    UNKNOWNS: ClassVar[tuple[str, ...]] = ("rate", "premium", "running_premium")
    PRICING_KEYS: ClassVar[tuple[str, ...]] = ("correlation", "call_spread")
    # The keys whose levels must not fall from one to the next.
    ORDER: ClassVar[tuple[str, ...]] = ()
    # With a swap inside it, a structure keeps a first period that has already fixed.
    IS_SWAP: ClassVar[bool] = False
    # Whether only the seller ever pays, so that it is worth something at every strike.
    IS_ONE_OPTION: ClassVar[bool] = False

    side: BuyOrSell
    rate: Level
    # Left out, it is false on a term rate that starts at spot, since that has fixed.
    first_period: bool | None = None

    # As on a swap's floating leg.
    index: Name | None = None
    day_count: DayCount | None = None
    pay_lag: Lag | None = None
    decimals: Decimals | None = None
    observation_shift: Lag | None = None
    in_arrears: bool | None = None
    cms: Span | None = None
    fixings: Annotated[tuple[float, ...], PER_PERIOD] = ()
    settlement: Currency | None = None
    fx_fixing_lag: Lag | None = None

    # The currency of the notional, where it is not the rate's. The exchange rate is the price of
    # the rate's currency in this one: its volatility in %, and its correlation with the rate.
    quanto: Currency | None = None
    fx_vol: Annotated[float, Field(ge=0, le=300)] | None = None
    correlation: Annotated[float, Field(ge=-1, le=1)] | None = None

    def currency(self, conventions: Conventions) -> str:
        index = conventions.indices.get(self.index or "")
        return self.quanto or (index.currency if index else super().currency(conventions))

    @property
    def is_open_ended(self) -> bool:
        undecided = self.first_period is None and self.trade_date is None
        return self.start is None or undecided or super().is_open_ended

    def limits(self, key: str) -> tuple[float, float]:
        if key not in ("rate", *self.ORDER):
            return _RANGES.get(key) or super().limits(key)
        chain = self.ORDER if key in self.ORDER else (key,)
        levels = [getattr(self, each) for each in chain]
        below, above = levels[: chain.index(key)], levels[chain.index(key) + 1 :]
        low = max((level for level in below if level is not None), default=-100.0)
        return low, min((level for level in above if level is not None), default=1_000.0)

    def loan(self, keys: tuple[str, ...] = LOAN_KEYS) -> dict[str, Any]:
        return {key: getattr(self, key) for key in keys}

    def swap(self) -> Swap:
        """The swap whose floating leg it is written on."""
        floating = self.loan(_LEG_KEYS) | {
            "shift": self.observation_shift,
            "fixings": self.fixings or None,
        }
        legs = {"quoted": LegTerms(index=FIXED), "other": floating}
        return Swap.of({"side": "pay", **self.loan(LOAN_KEYS + _SCHEDULE_KEYS), **legs})

    @model_validator(mode="after")
    def _is_a_whole_quanto(self) -> Self:
        for key in ("fx_vol", "correlation"):
            if self.quanto and getattr(self, key) is None:
                raise InputError("is needed for the quanto adjustment. Give 0 to leave it out", key)
            if not self.quanto and getattr(self, key):
                raise InputError("applies only to a quanto: give the currency that it pays", key)
        return self
