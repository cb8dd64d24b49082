"""From a ticket's text to a priced trade, on the engine's thread. No Qt here."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from models.errors import InputError
from models.products import flat_terms, make_trade
from models.trades import Trade
from pricing.curves.market import Market
from pricing.risk.ladder import Risk, risk_of
from pricing.risk.measures import annuity_pv01
from pricing.structuring.solving import Margin, margin_in_bp, priced, solve
from ui.desktop.tickets.fields import TicketKind
from ui.reports.shorthand import parse_margin
from ui.reports.table import number, trimmed

# Where a search for each unknown starts. The contract FX starts from the market's.
_SEEDS = {"rate": 1.0, "notional": 1e6}
_FORWARD_START = re.compile(r"(\d+[ymwd])\s*x?\s*(\d+[ymwd])", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """A ticket as it is typed."""

    texts: Mapping[str, str]
    # The key to solve for, or empty to value the terms as they are.
    unknown: str = "rate"
    margin: str = ""


@dataclass(frozen=True, eq=False)
class Quotation:
    trade: Trade
    risk: Risk
    # Each figure of the results strip: its caption and its text.
    figures: dict[str, tuple[str, str]]
    echo: dict[str, str]
    notes: list[str]

    @property
    def market(self) -> Market:
        return self.risk.market


def texts_of(trade: Trade) -> dict[str, str]:
    def text(value: Any) -> str:
        if isinstance(value, list):
            return " ".join(map(text, value))
        if isinstance(value, float):
            # A last zero keeps 1.234 from being asked about as a thousand.
            digits = repr(value).removesuffix(".0")
            return digits + "0" * bool(re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", digits))
        return str(value).lower() if isinstance(value, bool) else str(value)

    return {key: text(value) for key, value in flat_terms(trade).items() if key != "product"}


def split_forward_start(text: str) -> tuple[str, str] | None:
    """The start and length in 2y3y. With a shorter unit second, as in 1y3m, it is one tenor."""
    found = _FORWARD_START.fullmatch(text.strip())
    if not found:
        return None
    first, second = ("dwmy".index(part[-1].lower()) for part in found.groups())
    return (found[1], found[2]) if first <= second or "x" in text.lower() else None


def read_trade(kind: TicketKind, entry: Entry) -> Trade:
    terms: dict[str, Any] = {"product": kind.product}
    fields = kind.all_fields
    for key, text in entry.texts.items():
        if text.strip() and key != entry.unknown:
            try:
                terms[key] = fields[key].read(text.strip()) if key in fields else text
            except InputError as error:
                raise InputError(error.reason, key) from None
    for key in ("start", "end"):
        if both := split_forward_start(terms.get(key, "")):
            terms["start"], terms["end"] = both
    if entry.unknown in _SEEDS:
        terms[entry.unknown] = _SEEDS[entry.unknown]
    return make_trade(terms)


def quote(kind: TicketKind, entry: Entry, market: Market) -> Quotation:
    trade = read_trade(kind, entry)
    if entry.unknown:
        trade = solve(trade, market, entry.unknown, Margin(*parse_margin(entry.margin)))
    valuation = priced(trade, market)
    risk = risk_of(valuation)
    echo = kind.echo(valuation)
    if entry.unknown:
        echo[f"{entry.unknown} hint"] = trimmed(getattr(trade, entry.unknown), 6, 2)
    return Quotation(trade, risk, _figures(risk), echo, list(valuation.book.notes[0]))


def _figures(risk: Risk) -> dict[str, tuple[str, str]]:
    valuation, code = risk.valuation, risk.currency
    decimals = min(risk.market.context.conventions.currencies[code].decimals, 2)
    unit = valuation.book.facts.rate_unit[0]
    places = 2 if unit == "bp" else 4
    figures = {
        "npv": (f"Value, {code}", number(risk.npv, decimals)),
        "par": (
            f"Par (mid), {unit}" if unit in ("%", "bp") else "Par (mid)",
            number(valuation.par[0], places),
        ),
        "margin": ("Margin, bp", number(margin_in_bp(valuation), 2)),
        "dv01": ("DV01", number(risk.dv01, decimals)),
    }
    if pv01 := annuity_pv01(risk)[0]:
        figures["pv01"] = "PV01", number(pv01, decimals)
    if valuation.accrued[0]:
        figures["accrued"] = "Accrued", number(valuation.accrued[0], decimals)
        figures["clean"] = "Clean value", number(valuation.clean[0], decimals)
    return figures
