"""Tables of a cap or a structure: its premium, its parts, its caplets and its client's payoff."""

from math import isfinite
from typing import Any

import numpy as np

from pricing.linear.legs import PERCENT
from pricing.options.cap_parts import Part
from pricing.options.cap_views import Caplets, ClientPayoff, caplets_of, part_values, strip_of
from pricing.options.premium_quotes import PremiumQuote, premium_quote
from pricing.structuring.solving import Margin, option_margin
from pricing.valuation import Valuation
from ui.reports.table import Column, Table, dates, number, numbers, texts, trimmed

_PARTS = {
    ("swap", False): "Payer swap",
    ("cap", False): "Cap",
    ("floor", False): "Floor",
    ("digital-cap", False): "Digital cap",
    ("digital-floor", False): "Digital floor",
    ("digital-cap", True): "Daily digital cap",
    ("digital-floor", True): "Daily digital floor",
}


def money_decimals(valuation: Valuation) -> int:
    """Of the first trade's currency, and no finer than cents."""
    book = valuation.book
    return min(book.context.conventions.currencies[book.currency(0)].decimals, 2)


def _three_ways(valuation: Valuation, quote: PremiumQuote, values: Any) -> list[Column]:
    """Amounts of today, each as money, as a share of the notional and as a yearly rate."""
    values, code = np.asarray(values, dtype=float), valuation.book.currency(0)
    return [
        numbers("value", f"Value, {code}", values, money_decimals(valuation)),
        numbers("percent", "% of notional", values / quote.notional / PERCENT, 4),
        numbers("running", "Running, bp", values / quote.annuity, 2, "A year, on each balance"),
    ]


def premium_table(valuation: Valuation, margin: Margin) -> Table:
    """For any option with a premium. The buyer pays what is positive."""
    quote, npv = premium_quote(valuation), float(valuation.npv[0])
    width = abs(wanted := option_margin(quote, margin))
    rows = [
        ("mid", "Mid premium", quote.options),
        ("agreed", "Premium agreed, still to pay", quote.agreed),
        ("margin", "Margin, today's value", npv),
        ("bid", "Two-way: the desk buys", quote.options - width),
        ("offer", "Two-way: the desk sells", quote.options + width),
        ("unwind", "Unwind, paid by the client", npv + wanted),
    ]
    keys, names, values = zip(*rows, strict=True)
    upfront = np.array([quote.upfront(value) for value in values])
    tip = "As one amount paid on the premium's date"
    columns = [
        texts("key", "", keys),
        texts("name", "Figure", names),
        *_three_ways(valuation, quote, values),
        numbers("upfront", "When paid", upfront, money_decimals(valuation), tip),
    ]
    notes = ["Type a margin above for a two-way price."] * (not margin.size)
    return Table("Client price", columns, [*notes, *valuation.book.notes[0]])


def _first(each: Any) -> float:
    return float(np.ravel(each)[0])


def _side(part: Part, sign: int) -> str:
    return "Buys" if sign * np.copysign(1, _first(part.share)) > 0 else "Sells"


def parts_table(valuation: Valuation) -> Table:
    trade, quote, found = strip_of(valuation), premium_quote(valuation), part_values(valuation)
    parts, blank = [part for part, _ in found], [np.nan] * 2
    values = [*(value for _, value in found), -trade.sign * quote.agreed, valuation.npv[0]]
    payouts = [_first(p.payout) if p.kind.startswith("digital") else np.nan for p in parts]
    strikes, shares = ([_first(getattr(p, key)) for p in parts] for key in ("strike", "share"))
    columns = [
        texts("part", "Part", [*(_PARTS[p.kind, p.daily] for p in parts), "Premium", "Total"]),
        texts("side", "The desk", [*(_side(part, trade.sign) for part in parts), "", ""]),
        numbers("strike", "Strike, %", np.array(strikes + blank) / PERCENT, 4),
        numbers("payout", "Pays, %", np.array(payouts + blank) / PERCENT, 4, "A year, if it pays"),
        numbers("share", "Share, %", np.abs(shares + blank) / PERCENT, 2, "Of the notional"),
        *_three_ways(valuation, quote, values),
    ]
    table = Table("Parts", columns, valuation.book.notes[0])
    table = table.where((table["part"].values != "Premium") | (quote.agreed != 0))
    if trade.step or trade.steps:
        return table.noting(["Strikes are those of the first period still to pay.", *table.notes])
    return table


def caplets_table(valuation: Valuation) -> Table:
    found = caplets_of(valuation)
    decimals, code = money_decimals(valuation), valuation.book.currency(0)

    def each(key: str) -> Any:
        return np.concatenate([_columns(caplets)[key] for caplets in found] or [np.zeros(0)])

    priced = ~np.isnan(each("vol"))
    unit = "Vol, bp" if each("normal")[priced].all() else "Vol, %"
    columns = [
        texts("part", "Part", each("part")),
        dates("expiry", "Known on", each("expiry")),
        numbers("strike", "Strike, %", each("strike"), 4),
        numbers("forward", "Forward, %", each("forward"), 4, "Or the fixing, once there is one"),
        numbers("vol", unit, each("vol"), 2, "At the strike. Empty once the rate has fixed"),
        numbers("value", f"Value, {code}", each("value"), decimals, "To the desk"),
        numbers("delta", "Φ(d1), %", each("delta") / PERCENT, 2, "The hedge ratio, with no sign"),
        numbers("chance", "Φ(d2), %", each("chance") / PERCENT, 2, "The chance that it pays"),
        numbers("d1", "d1", each("d1"), 4),
        numbers("years", "Years", each("years"), 4, "Of variance still to come"),
        numbers("df", "DF", each("df"), 6),
        numbers("notional", "Notional", each("notional"), decimals),
        dates("start", "Start", each("start")),
        dates("end", "End", each("end")),
        dates("pay", "Pay date", each("pay")),
    ]
    notes = list(valuation.book.notes[0])
    if any(caplets.part.daily for caplets in found):
        notes.insert(0, "A daily digital shows its averages over each period's days.")
    return Table("Caplets", columns, notes)


def _columns(caplets: Caplets) -> dict[str, Any]:
    periods, part = caplets.layout.periods, caplets.part
    return {
        **vars(periods),
        **vars(caplets),
        "part": np.full(len(periods.start), _PARTS[part.kind, part.daily], dtype=object),
        "strike": part.strike / PERCENT,
        "notional": np.abs(periods.notional * part.share),
    }


def _summary(payoff: ClientPayoff) -> str:
    bounds = payoff.bounds
    low, high = (trimmed(each, 4, 2) if isfinite(each) else "" for each in bounds)
    match bool(low), bool(high):
        case True, True:
            return f"The all-in rate stays between {low}% and {high}%."
        case False, True:
            return f"The all-in rate is at most {high}%."
        case True, False:
            return f"The all-in rate is at least {low}%, and has no ceiling."
        case _:
            return "The all-in rate has no ceiling and no floor."


def payoff_notes(payoff: ClientPayoff) -> list[str]:
    premium = f"It includes the premium, as {number(payoff.premium / PERCENT, 1)} bp a year."
    return [_summary(payoff), *[premium] * (abs(payoff.premium) > 5e-4)]


def payoff_table(payoff: ClientPayoff, fixings: Any) -> Table:
    all_in, unhedged = payoff.at(np.asarray(fixings, dtype=float))
    columns = [
        numbers("fixing", "Fixing, %", fixings, 4),
        numbers("unhedged", "Unhedged, %", unhedged, 4),
        numbers("all_in", "All-in, %", all_in, 4),
    ]
    title = "What the client pays on a loan" if payoff.borrows else "What the client earns"
    return Table(title, columns, payoff_notes(payoff))
