"""What the buyer of an option pays for it."""

from typing import Annotated

from pydantic import Field

from models.tenors import Day
from models.trades import MAX_NOTIONAL, Rate, Trade


class PremiumTrade(Trade):
    """The buyer pays both kinds of premium. A negative one is paid by the seller."""

    # In the trade's currency: at spot, or deferred to a date.
    premium: Annotated[float, Field(ge=-MAX_NOTIONAL, le=MAX_NOTIONAL)] = 0.0
    premium_date: Day | None = None
    # In bp a year on each period's balance, due whether or not the option pays.
    running_premium: Annotated[Rate, Field(ge=-10_000, le=10_000)] = 0.0

    @property
    def is_open_ended(self) -> bool:
        return bool(self.premium) and self.premium_date is None
