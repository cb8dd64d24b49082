"""What a trader types, as plain values. Whatever is read is echoed in full beside the field."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from models.errors import InputError
from models.scenarios import Shock
from ui.reports.display import own_form

_Item = TypeVar("_Item")
_SCALES = {"k": 1e3, "mil": 1e3, "m": 1e6, "mm": 1e6, "mn": 1e6, "b": 1e9, "bn": 1e9, "mmm": 1e9}
_AMOUNT = re.compile(r"([-+]?[\d.,]+(?:e[-+]?\d+)?)([a-z]*)")
_FORWARD_START = re.compile(r"(\d+[ymwd])\s*(x?)\s*(\d+[ymwd])", re.IGNORECASE)


def parse_number(text: str) -> float:
    """A rate or a level. A lone mark is a decimal one, so 9.250 and 9,250 are both 9.25."""
    return _figure(text, re.sub(r"(%|bps?|pb)$", "", _tidy(text)), doubtful="", grouping="")


def parse_level(text: str) -> float:
    """A figure that may run to thousands, such as an exchange rate."""
    return _figure(text, _tidy(text), doubtful=",", grouping="")


def parse_amount(text: str) -> float:
    """An amount such as 10mm, 1.5bn, 500k or 2,500,000. Both m and mm are millions."""
    found = _AMOUNT.fullmatch(_tidy(text))
    if not found or found[2] not in ("", *_SCALES):
        raise InputError(
            f"{text.strip()[:40]!r} is not an amount. Write it like 2500000, 500k, 10mm or 1.5bn"
        )
    doubtful, grouping = (",", "") if found[2] else (".", ",")
    figure = _figure(text, found[1], doubtful, grouping)
    return float(f"{figure * _SCALES[found[2]]:.15g}") if found[2] else figure


def _tidy(text: str) -> str:
    """In the point form, whichever form the user has chosen."""
    return own_form(re.sub(r"[\s_']", "", text.lower()).replace("−", "-"))


def _figure(text: str, digits: str, doubtful: str, grouping: str) -> float:
    """A lone mark before three digits is a decimal one, unless it is `grouping` or `doubtful`."""
    if grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?", digits):
        mark, lone = grouped[1], not (grouped[2] or grouped[3])
        if lone and mark == doubtful:
            whole, part = digits.replace(mark, ""), digits.replace(mark, ".")
            raise InputError(f"{digits} has two readings. Write {whole} or {part}0")
        if not lone or mark == grouping:
            digits = digits.replace(mark, "")
    digits = digits.replace(",", ".")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", digits) or len(digits) > 40:
        raise InputError(f"{text.strip()[:40]!r} is not a number")
    return float(digits)


def parse_shocks(text: str) -> list[Shock]:
    """Moves such as `rates CLP +50; rates USD -25 +25; fx USDCLP +8`."""
    shocks = []
    for part in filter(str.strip, text.split(";")):
        move, *rest = part.split()
        terms: dict[str, Any] = {"move": move}
        if rest and rest[0][0].isalpha():
            terms["on"] = rest.pop(0)
        if len(rest) not in (1, 2):
            raise InputError(f"{part.strip()!r} is not a move. Write it like rates CLP +50")
        shocks.append(
            Shock.of(terms | dict(zip(("size", "long"), map(parse_number, rest), strict=False)))
        )
    return shocks


def shocks_text(shocks: tuple[Shock, ...]) -> str:
    def words(shock: Shock) -> list[str]:
        sizes = [own_form(f"{size:+g}") for size in (shock.size, shock.long) if size is not None]
        return [shock.move, *filter(None, [shock.on]), *sizes]

    return "; ".join(" ".join(words(shock)) for shock in shocks)


def parse_margin(text: str) -> tuple[float, bool]:
    """A margin's size, and whether it is in bp: `5bp`, or an amount such as `20mm`."""
    in_bp = _tidy(text).endswith(("bp", "bps", "pb"))
    try:
        return (parse_number(text) if in_bp else parse_amount(text or "0")), in_bp
    except InputError as error:
        raise InputError(error.reason, "margin") from None


def parse_list(text: str, read: Callable[[str], _Item]) -> list[_Item]:
    """Values with spaces, semicolons or bars between them. `4x10mm` repeats one four times."""
    values: list[_Item] = []
    for word in re.split(r"[\s;|]+|(?<=\D),|,(?=\s)", text):
        times, value = (
            found.groups() if (found := re.fullmatch(r"(\d{1,3})x(.+)", word)) else (1, word)
        )
        values += [read(value)] * int(times) if word else []
    return values


def split_forward_start(text: str) -> tuple[str, str] | None:
    """The start and length in 2y3y. With a shorter unit second, as in 1y3m, it is one tenor."""
    found = _FORWARD_START.fullmatch(text.strip())
    if not found:
        return None
    start, crossed, length = found.groups()
    longer = "dwmy".index(length[-1].lower()) >= "dwmy".index(start[-1].lower())
    return (start, length) if longer or crossed else None
