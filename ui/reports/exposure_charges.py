"""One trade's credit charge as tables: in a price, and as it is released."""

import numpy as np

from models.words import in_words
from pricing.counterparty.charges import Change, CreditQuote
from ui.reports.exposure import ADJUSTMENTS, breach, money_of, run_notes, sources
from ui.reports.table import Table, number, numbers, texts

_TERMS = {"rate": "Rate", "other_rate": "Other rate", "fx": "Contract FX", "premium": "Premium"}


def _money(change: Change) -> int:
    return 1 if change.currency == "CLF" else 0


def notes_of(change: Change) -> list[str]:
    return [*run_notes(change.run), *sources(change.run)]


def price_table(quote: CreditQuote) -> Table:
    """The client's price from the mid up, then the parts of its XVA."""
    added, money, blank = quote.added, _money(quote.added), np.full(3, np.nan)
    mid, even, all_in = quote.levels or blank
    parts, charge = quote.amounts[:-1] * added.after.signs, quote.amounts[-1]
    amounts = np.array([np.nan, charge, quote.margin, charge + quote.margin, *parts])
    term = _TERMS.get(quote.key, in_words(quote.key))
    places = money if quote.key in ("premium", "upfront") else 4
    errors = [np.nan, quote.errors[-1], np.nan, np.nan, *quote.errors[:-1] * abs(added.after.signs)]
    names = [
        "Mid",
        "XVA",
        "Margin",
        "All in",
        "In the XVA: CVA",
        "In the XVA: DVA",
        "In the XVA: FVA",
    ]
    columns = [
        texts("key", "", ["mid", "xva", "margin", "all_in", "cva", "dva", "fva"]),
        texts("name", "Client price", names),
        numbers("level", term, [mid, even - mid, all_in - even, all_in, *blank], places),
        numbers("bp", "bp", amounts / (quote.per_bp or np.nan), 2, "In the desk's favour"),
        numbers(
            "value", added.currency, amounts, money, "Today's value, on top of the other trades"
        ),
        numbers("error", "Std error", errors, money),
    ]
    return Table("Client price", columns, notes_of(added))


def change_table(change: Change, per_bp: float = np.nan, title: str = "As it stands") -> Table:
    amounts, money = change.amounts, _money(change)
    columns = [
        texts("key", "", [key for key, _ in ADJUSTMENTS]),
        texts("name", title, [name for _, name in ADJUSTMENTS]),
        numbers("error", "Std error", change.errors, money),
        numbers("bp", "bp", amounts / (per_bp or np.nan), 2, "A year; for a forward, of the rate"),
        numbers(
            "value", change.currency, amounts, money, "The charge is CVA and FVA, less any DVA"
        ),
    ]
    return Table(title, columns, notes_of(change))


def line_table(change: Change) -> Table:
    run, views = change.run, (change.before, change.after)
    peaks = np.array([[each.peak for each in views], [run.add_on_usage(v.view) for v in views]])
    columns = [
        texts("key", "", ["peak_pfe", "add_on"]),
        texts("name", f"Line, {run.currency}", ["Peak PFE", "By add-on"]),
        numbers("before", "Without", peaks[:, 0], money_of(run)),
        numbers("after", "With it", peaks[:, 1], money_of(run)),
        numbers("line_used", "Used, %", [run.line_used(peak) for peak in peaks[:, 1]], 1),
    ]
    return Table("Line usage", columns, breach(run, change.after.peak))


def released_text(change: Change) -> str:
    """For an unwind or a recouponing."""
    if problem := change.run.plan.problem:
        return problem
    code, money = change.currency, _money(change)
    size, error = number(abs(change.charge), money), number(change.errors[-1], money)
    if change.charge < 0:
        return f"Adds {code} {size} of XVA, give or take {error}"
    return f"Releases {code} {size} of XVA, give or take {error}"


def usage_text(change: Change) -> str:
    """One line for a ticket, on the trade at the level that it has."""
    run, peak = change.run, change.after.peak
    before, after = (number(run.line_used(each), 0) for each in (change.before.peak, peak))
    used = f"Line used: {before}% without this trade, {after}% with it"
    charge = f"XVA at this level: {change.currency} {number(change.charge, _money(change))}"
    parts = [*breach(run, peak), *[used] * bool(run.party.line), run.plan.problem or charge]
    return "; ".join(parts)
