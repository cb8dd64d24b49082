"""Positions and term trades as they are shown, and as they are typed."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, get_args

import numpy as np

from models.base import look_up
from models.errors import InputError
from models.positions import METHODS, Kind, Portfolio
from models.regulation import Listing
from models.repos import RepoKind, RepoList
from ui.reports.shorthand import parse_amount, parse_level, parse_number
from ui.reports.table import Column, Table, numbers, own, texts, trimmed


class Entry(NamedTuple):
    header: str
    tip: str = ""
    # For a number.
    read: Callable[[str], float] | None = None
    choices: Sequence[str] = ()


_POSITION = {
    "name": Entry("Name", "Also the name of the series of its prices"),
    "units": Entry("Units or face", "Negative when short", parse_amount),
    "kind": Entry(
        "Kind",
        "Left empty, a bond if it has a maturity, and otherwise a share",
        choices=("", *get_args(Kind)),
    ),
    "currency": Entry("Currency"),
    "maturity": Entry("Maturity"),
    "coupon": Entry("Coupon, %", "The current coupon, or 0 for discount paper", parse_number),
    "frequency": Entry("A year", "Coupons a year", parse_number),
    "issued": Entry("Issued", "Needed for short paper issued within the window"),
    "curve": Entry("Curve", "CMT stands for the series CMT 1Y, CMT 2Y and so on, in %"),
    "spread": Entry("Spread", "The series of the country's spread, in bp"),
    "index": Entry("Index", "The series that fills a share or a fund"),
    "method": Entry(
        "Fill method",
        "A name, or a number from 1 to 8. Left empty, it is chosen automatically",
        choices=("", *METHODS),
    ),
}
_REPO = {
    "id": Entry("Id"),
    "kind": Entry("Kind", choices=get_args(RepoKind)),
    "client": Entry("Client", "The broker's own account counts as one client"),
    "group": Entry("Group", "The clients of one financial group count as one"),
    "issuer": Entry("Issuer"),
    "instrument": Entry("Instrument"),
    "category": Entry("Category", "Of the security traded. Where two fit, take the lower factor"),
    "currency": Entry("Currency"),
    "value": Entry("Traded value", read=parse_amount),
    "settlement": Entry("Settlement"),
}
ENTRIES: Mapping[type[Listing], Mapping[str, Entry]] = {Portfolio: _POSITION, RepoList: _REPO}
_TITLES: Mapping[type[Listing], str] = {Portfolio: "Positions", RepoList: "Term trades"}


def listing_table(listing: Listing) -> Table:
    def column(key: str, entry: Entry) -> Column:
        cells = [getattr(row, key) for row in listing.rows]
        if key == "frequency":
            cells = [row.frequency if row.coupon else None for row in listing.rows]
        if entry.read is None:
            found = texts(key, entry.header, cells, entry.tip)
            return found if entry.choices else own(found)
        decimals = [len(trimmed(cell or 0, 4).partition(".")[2]) for cell in cells]
        return numbers(key, entry.header, cells, np.array(decimals, dtype=np.int64), entry.tip)

    kind = type(listing)
    return Table(_TITLES[kind], [column(*each) for each in ENTRIES[kind].items()])


def typed_row(kind: type[Listing], typed: Mapping[str, str], old: Any = None) -> Any:
    """A row from what was typed, over an `old` one. An empty text takes the key's default."""
    terms = dict(old or {})
    for key, text in typed.items():
        entry = look_up(ENTRIES[kind], key, "key")
        terms.pop(key, None)
        if text.strip():
            terms[key] = typed_value(key, entry.read or str, text)
    return kind.ROW.of(terms)


def typed_value(key: str, read: Callable[[str], Any], text: str) -> Any:
    try:
        return read(text)
    except InputError as error:
        raise InputError(error.reason, key) from None


def parse_rates(text: str) -> dict[str, float]:
    """Buying rates such as `USD 503.40; EUR 588.15`."""
    words = text.replace(";", " ").split()
    if len(words) % 2:
        raise InputError("write a currency and its rate, like USD 503.40; EUR 588.15")
    return dict(zip(words[::2], map(parse_level, words[1::2]), strict=True))


def rates_text(rates: Mapping[str, float]) -> str:
    return "; ".join(f"{code} {trimmed(rate, 6, 4)}" for code, rate in rates.items())


def given_rates(listing: Listing) -> list[str]:
    """A typed rate stays when the date moves on, so it is always said."""
    return [f"Buying rates as given: {rates_text(listing.fx)}"] if listing.fx else []
