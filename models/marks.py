"""Marks: quotes that build no rate curve, such as volatilities and credit spreads."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from models.errors import InputError
from models.tenors import Tenor, parse_tenor, parse_when

RECOVERY = "RECOVERY"

_CELL = re.compile(
    r"(?P<expiry>[^@]+?)(?:(?<=[DWMY])[X×](?P<tenor>[^@]+))?"
    r"(?:@(?:ATM|(?P<level>[+-]?\d+(?:\.\d+)?)(?P<unit>BP|%)?"
    r"|(?P<delta>5|[1-4][05])D?(?P<spread>RR|BF)))?"
)


class Cell(NamedTuple):
    """A place on a volatility grid: `5Y`, `5Y@4.5`, `1Yx5Y`, `1Yx5Y@+50bp` or `3M@25RR`."""

    expiry: date | Tenor
    # Of a swaption's swap.
    tenor: Tenor | None = None
    # In %, or else in bp from the money. With neither, the cell is at the money.
    strike: float | None = None
    offset: float | None = None
    # A currency pair's risk reversal or butterfly, with its delta: `25RR`, `10BF`.
    pillar: str = ""

    @property
    def is_at_the_money(self) -> bool:
        return self.strike is None and not (self.offset or self.pillar)

    def __str__(self) -> str:
        text = f"{self.expiry}x{self.tenor}" if self.tenor else str(self.expiry)
        if self.pillar:
            return f"{text}@{self.pillar}"
        if self.strike is not None:
            return f"{text}@{self.strike:.10g}"
        return f"{text}@{self.offset:+.10g}bp" if self.offset else text


# Every day of a history repeats the same cells.
@lru_cache(maxsize=4096)
def parse_cell(text: str) -> Cell:
    found = _CELL.fullmatch(text.replace(" ", "").upper())
    if not found:
        raise InputError(
            f"{text[:40]!r} is not a tenor. Write a volatility's like 5Y@4.5, 1Yx5Y, "
            "1Yx5Y@+50bp or 3M@25RR"
        )
    level = None if found["level"] is None else float(found["level"])
    strike, offset = (None, level or None) if found["unit"] == "BP" else (level, None)
    tenor = parse_tenor(found["tenor"]) if found["tenor"] else None
    pillar = found["delta"] + found["spread"] if found["delta"] else ""
    return Cell(parse_when(found["expiry"]), tenor, strike, offset, pillar)


def is_cell(text: str) -> bool:
    """Whether a tenor is written as only a volatility's can be."""
    return bool(re.search(r"@|[DWMY] ?[X×]", text.upper()))
