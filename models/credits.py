"""A reference name whose CDS spreads are quoted."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from models.base import Value
from models.errors import InputError
from models.marks import RECOVERY
from models.tenors import Frequency, Tenor

CREDIT_PREFIX = "CDS-"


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
    settlement_lag: Annotated[int, Field(ge=0, le=10)] = 3
    # With one, the quotes are older contracts, which accrue from the step-in date.
    frequency: PremiumFrequency | None = None

    def unit(self, tenor: str) -> str:
        return "% recovery" if tenor == RECOVERY else "bp spread"


STANDARD_CREDIT = CreditRule()


def is_credit_name(name: str) -> bool:
    return bool(re.fullmatch(r"CDS-\w[\w .&-]{0,59}", name))
