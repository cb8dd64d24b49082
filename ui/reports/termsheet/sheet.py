"""What a term sheet says, in no format. A client's sheet holds nothing of the desk's pricing, so
no template or workbook can let it out."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from models.letterhead import Letterhead
from models.trades import Trade
from pricing.curves.market import Market
from pricing.linear.flows import Deal
from ui.reports.language import LANGUAGES, Language
from ui.reports.table import Table, trimmed

_LOGO_BOX = 200, 48
# Of the Chilean master agreement.
OPTIONS_ANNEX = 9


@dataclass(frozen=True)
class Figure:
    """A number with its unit, which a workbook keeps as a number."""

    value: float
    decimals: int
    before: str = ""
    after: str = ""


Shown = str | date | Figure
# Each term's label, and its value if it applies.
Terms = list[tuple[str, Shown | None]]


class Line(NamedTuple):
    label: str
    values: Sequence[Shown]


@dataclass(frozen=True)
class Section:
    title: str
    lines: Sequence[Line]
    # Of the columns of values, where there are several.
    headers: Sequence[str] = ()


@dataclass(frozen=True)
class Edition:
    """Who a sheet is from and for. It is written in the letterhead's language."""

    letterhead: Letterhead
    final: bool = False
    for_desk: bool = False

    @property
    def language(self) -> Language:
        return LANGUAGES[self.letterhead.language]


@dataclass(frozen=True)
class Sheet:
    edition: Edition
    reference: str
    title: str
    status: str
    date: date
    parties: Sequence[str]
    warnings: Sequence[str]
    sections: Sequence[Section]
    tables: Sequence[Table]
    notes: Sequence[str]

    @property
    def footer(self) -> str:
        return " · ".join(filter(None, [self.title, self.reference, self.status]))


@dataclass(frozen=True)
class Subject:
    """A pinned trade, with what is needed to write about it."""

    trade: Trade
    deal: Deal
    market: Market
    edition: Edition

    @property
    def parties(self) -> tuple[str, str]:
        """The desk and its client."""
        _ = self.edition.language
        return self.edition.letterhead.name or _("Bank"), self.trade.counterparty or _("Client")

    def payer(self, sign: float) -> str:
        """Who pays an amount of this sign. The desk receives what is positive."""
        return self.parties[bool(sign > 0)]

    def leg_sign(self, leg: str) -> int:
        received = leg in ("quoted", "protection", "bond", "recovery")
        return self.trade.sign if received else -self.trade.sign

    def decimals(self, currency: str) -> int:
        return self.market.context.conventions.currencies[currency].decimals

    def paid_in(self, currency: str) -> str:
        currency = getattr(self.trade, "settlement", None) or currency
        return self.market.context.conventions.currencies[currency].paid_in or currency

    def money(self, amount: float, currency: str) -> Figure:
        return Figure(amount, self.decimals(currency), before=currency_name(currency))


@dataclass(frozen=True)
class Description:
    """What is particular to a product."""

    title: str
    # Of the Chilean master agreement, where one covers the product.
    annex: int | None
    terms: Sequence[Line]
    legs: Sequence[Section] = ()
    # As `flow_tables` gives them, where the trade's own flows are not the ones to show.
    tables: tuple[list[Table], bool] | None = None


def currency_name(code: str) -> str:
    return "UF" if code == "CLF" else code


def agreed(value: float, unit: str = "", least: int = 2) -> Figure:
    """A rate or price, with the decimals that it was dealt to."""
    return Figure(value, len(trimmed(value, 8, least).partition(".")[2]), after=unit)


def lines(rows: Iterable[tuple[str, Shown | None]]) -> list[Line]:
    """Terms that do not apply are left out."""
    return [Line(label, [value]) for label, value in rows if value]


def written(value: Shown, language: Language) -> str:
    if isinstance(value, Figure):
        parts = value.before, language.number(value.value, value.decimals), value.after
        return " ".join(filter(None, parts))
    return language.long_date(value) if isinstance(value, date) else value


def logo_scale(width: float, height: float) -> float:
    """What fits a logo of this size to its place at the head of the sheet."""
    return min(_LOGO_BOX[0] / width, _LOGO_BOX[1] / height)


# By product: its wording, and the keys that the wording covers.
Wordings = dict[str, tuple[Callable[[Subject, Any], Description], Container[str]]]
