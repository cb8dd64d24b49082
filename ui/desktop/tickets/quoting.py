"""From a ticket's text to a priced trade, on the engine's thread. No Qt here."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from models.client_quotes import ClientQuote
from models.errors import InputError
from models.products import flat_terms, make_trade
from models.records import Record
from models.trades import Trade
from models.volatility import StatedVolatility
from pricing.curves.market import Market
from pricing.risk.ladder import Risk, risk_of
from pricing.risk.measures import annuity_pv01
from pricing.structuring.client_prices import dealt_level
from pricing.structuring.solving import Margin, margin_in_bp, priced, solve
from ui.desktop.tickets.common import VOL_TYPES
from ui.desktop.tickets.fields import Figures, TicketKind
from ui.reports.display import own_form
from ui.reports.quick_entry import Line
from ui.reports.shorthand import parse_margin, split_forward_start
from ui.reports.table import number, trimmed

# Where a search for each unknown starts. The contract FX starts from the market's.
_SEEDS = {"rate": 1.0, "notional": 1e6}


@dataclass(frozen=True)
class Entry:
    """A ticket as it is typed."""

    texts: Mapping[str, str]
    # The key to solve for, or empty to value the terms as they are.
    unknown: str = "rate"
    margin: str = ""
    # The saved client quote that it came from.
    client_quote: str = ""


@dataclass(frozen=True, eq=False)
class Quotation:
    trade: Trade
    risk: Risk
    # Each figure of the results strip: its caption and its text.
    figures: Figures
    echo: dict[str, str]
    notes: list[str]
    margin: Margin

    @property
    def market(self) -> Market:
        return self.risk.market


# Whatever a ticket can be opened on.
Opening = Trade | Record | Line | ClientQuote
# Gives the work that applies a function to the price on show, or None while there is none.
Source = Callable[[Callable[[Quotation], Any]], Callable[[], Any] | None]
NO_PRICE = "There is no price yet."


def as_text(value: Any) -> str:
    """A term as it would be typed."""
    if isinstance(value, list):
        return " ".join(map(as_text, value))
    if isinstance(value, float):
        digits = (f"{value:,}" if abs(value) >= 1e6 else repr(value)).removesuffix(".0")
        # A last zero keeps 1.234 from being asked about as a thousand.
        return own_form(digits + "0" * bool(re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", digits)))
    return str(value).lower() if isinstance(value, bool) else str(value)


def texts_of(trade: Trade) -> dict[str, str]:
    texts = {key: as_text(value) for key, value in flat_terms(trade).items()}
    whole = {"notional": own_form(f"{trade.notional:,.0f}")}
    return texts | whole if trade.notional % 1 == 0 else texts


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
    if terms.get("notionals"):
        terms.setdefault("notional", terms["notionals"][0])
    if entry.unknown in (seeds := {**_SEEDS, **kind.seeds}):
        terms.setdefault(entry.unknown, seeds[entry.unknown])
    return make_trade(terms)


def quote(kind: TicketKind, entry: Entry, market: Market) -> Quotation:
    trade, margin = read_trade(kind, entry), Margin(*parse_margin(entry.margin))
    if entry.unknown:
        trade = solve(trade, market, entry.unknown, margin)
    valuation = priced(trade, market)
    risk = risk_of(valuation)
    echo = kind.echo(valuation)
    if isinstance(trade, StatedVolatility):
        echo["vol_type"] = VOL_TYPES[trade.vol_type]
    if entry.unknown:
        level = dealt_level(trade, market, entry.unknown)
        solved = trimmed(level, 6, 2 * (abs(level) < 1e3))
        echo[f"{entry.unknown} hint"] = echo.get(f"{entry.unknown} solved", solved)
    figures = kind.figures(risk, _figures(risk))
    return Quotation(trade, risk, figures, echo, list(valuation.book.notes[0]), margin)


def _figures(risk: Risk) -> Figures:
    valuation, code = risk.valuation, risk.currency
    decimals = min(risk.market.context.conventions.currencies[code].decimals, 2)
    unit = valuation.book.facts.rate_unit[0]
    places = 2 if unit == "bp" else 4
    figures: Figures = {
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


def entry_of(opening: Opening) -> Entry:
    texts = texts_of(trade_of(opening))
    if isinstance(opening, Line):
        unknown = opening.unknown
        return Entry(
            {k: text for k, text in texts.items() if k != unknown}, unknown, opening.margin
        )
    unbooked = isinstance(opening, ClientQuote) and not opening.booked_as
    return Entry(
        texts, "", "", opening.name if isinstance(opening, ClientQuote) and unbooked else ""
    )


def trade_of(opening: Opening) -> Trade:
    return opening if isinstance(opening, Trade) else opening.trade
