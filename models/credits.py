"""A reference name whose CDS spreads are quoted."""

import re
from typing import Literal

from models.base import Value
from models.marks import RECOVERY


class CreditRule(Value):
    kind: Literal["credit"] = "credit"
    label: str = ""
    currency: str = "USD"
    # With none, only weekends are closed.
    calendar: tuple[str, ...] = ()

    def unit(self, tenor: str) -> str:
        return "% recovery" if tenor == RECOVERY else "bp spread"


STANDARD_CREDIT = CreditRule()


def is_credit_name(name: str) -> bool:
    return bool(re.fullmatch(r"CDS-\w[\w .&-]{0,59}", name))
