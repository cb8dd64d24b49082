"""Terms read straight from a model's keys, so that no product or key is ever left off a sheet."""

import re
from collections.abc import Container, Iterator
from datetime import date

from models.base import Value
from models.premium import PremiumTrade
from models.products import flat_terms
from models.trades import Trade
from models.words import in_words
from ui.reports.language import N_, Language
from ui.reports.termsheet import phrases
from ui.reports.termsheet.sheet import (
    OPTIONS_ANNEX,
    Description,
    Line,
    Shown,
    Subject,
    agreed,
    lines,
    written,
)

# What the desk prices with, as against what the parties agree. A later key is kept from clients
# by being in its model's `PRICING_KEYS`, or by having one of `_PRICING_WORDS` in its name.
_PRICING = {
    "book": N_("Book"),
    "vol": N_("Volatility"),
    "vol_type": N_("Volatility type"),
    "shift": N_("Volatility shift"),
    "convexity": N_("Convexity adjustment"),
    "quoted.convexity": N_("Convexity method, leg 1"),
    "other.convexity": N_("Convexity method, leg 2"),
    "spread": N_("Credit spread, bp"),
    "recovery": N_("Recovery, %"),
}
_PRICING_WORDS = {"mid", "margin", "markup", "npv", "par", "vol"}
_LABELS = _PRICING | {
    "spreads": N_("Credit spreads, bp"),
    "recoveries": N_("Recoveries, %"),
    "correlation": N_("Correlation"),
    "base_points": N_("Base correlation points, %"),
    "base_correlations": N_("Base correlations, %"),
    "devaluation": N_("Devaluation on default, %"),
    "mean_reversion": N_("Mean reversion, %"),
    "fx_vol": N_("Exchange rate's volatility, %"),
    "call_spread": N_("Digitals' call spread, bp"),
    "expiry": N_("Expiry date"),
    "frequency": N_("Payment frequency"),
    "index": N_("Floating rate"),
    "amortisation": N_("Amortisation"),
    "settlement": N_("Settlement"),
}
_COMMON = {*Trade.model_fields, "start", "end"} - {"book"}
_CHOICES = (N_("replication"), N_("first-order"))


def describe_any(subject: Subject, trade: Trade) -> Description:
    """For a product that has no wording of its own."""
    _, deal = subject.edition.language, subject.deal
    sides = phrases.sides(subject)
    if trade.side not in ("buy", "sell"):
        sides = [(_("Rate paid by"), subject.payer(trade.sign))]
    terms = [
        (_("Instrument"), trade.instrument),
        *phrases.life(subject),
        *sides,
        (_("Notional"), subject.money(trade.notional, deal.currency)),
        (_("Rate or price"), agreed(trade.rate, phrases.unit(_, deal.rate_unit))),
    ]
    is_option = isinstance(trade, PremiumTrade) or "option" in trade.product
    return Description(
        _(in_words(trade.product)), OPTIONS_ANNEX if is_option else None, lines(terms)
    )


def other_terms(subject: Subject, described: Container[str], pricing: bool) -> list[Line]:
    """The keys that no one has put into words: those of the desk's pricing, or else the rest."""
    _, stated = subject.edition.language, flat_terms(subject.trade)
    return lines(
        (_(_LABELS.get(key) or in_words(key.replace(".", " "))), _shown(_, value))
        for key, value in _flat(subject.trade)
        if key not in _COMMON
        and key not in described
        and _is_pricing(subject.trade, key) == pricing
        # A default that the parties agree to is a term too; one of the desk's is noise.
        if key in stated or not pricing
    )


def _flat(model: Value, prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in model:
        if isinstance(value, Value):
            yield from _flat(value, f"{prefix}{key}.")
        elif value is not None:
            yield prefix + key, value


def _is_pricing(trade: Trade, key: str) -> bool:
    return key in (*_PRICING, *trade.PRICING_KEYS) or not _PRICING_WORDS.isdisjoint(
        re.split(r"[._]", key)
    )


def _shown(_: Language, value: object) -> Shown:
    match value:
        case bool():
            return _("Yes") if value else _("No")
        case int() | float():
            return agreed(value, least=0)
        case date():
            return value
        case tuple():
            return "; ".join(written(_shown(_, each), _) for each in value)
        case _:
            return _(str(value)) if value in _CHOICES else str(value)
