"""Tables of stored days: as they were, valued again, and two side by side."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from models.quotes import QuoteKey
from models.snapshots import Snapshot
from pricing.valuation import Valuation
from ui.reports.blotter import live_rows, terms_table, with_values
from ui.reports.table import Table, decimals_of, numbers, texts
from ui.reports.trades import remarks


def stored_blotter(day: Snapshot) -> Table:
    """Nothing here is worked out again."""
    live, terms = live_rows(day.records), terms_table(day.records, day.conventions)
    said = np.full(len(terms), "", dtype=object)
    said[live] = day.remarks
    figures = {name: np.array(values, dtype=float) for name, values in day.figures.items()}
    # As the day's own calendars adjusted them.
    end, known = terms["end"].values.copy(), np.isfinite(figures["end"])
    end[live[known]] = figures["end"][known].astype(np.int64).astype(end.dtype)
    kept = {"remarks": said, "end": end}
    columns = [replace(c, values=kept.get(c.key, c.values)) for c in terms.columns]
    stored = Table(f"Blotter as stored on {day.date}", columns)
    return with_values(stored, day.conventions, live, day.totals.currency, figures)


def revaluation_table(day: Snapshot, again: Valuation, now: Valuation) -> Table:
    """`again` is on the stored inputs alone. `now` is on the day's quotes, with the book's present
    trades, fixings, holidays and settings."""
    trades = {t.id: t for t in (*now.book.trades, *day.trades)}
    names = list(dict.fromkeys([*(trade.id for trade in day.trades), *trades]))
    stored, same = np.zeros((2, len(names)))
    stored[: len(day.trades)], same[: len(day.trades)] = day.figures["npv"], again.npv
    place = {trade.id: row for row, trade in enumerate(now.book.trades)}
    codes = [trades[name].currency(day.conventions) for name in names]
    said, present, notes = remarks(now.book), np.zeros(len(names)), []
    for row, name in enumerate(names):
        if (at := place.get(name)) is None:
            notes.append("No longer in the book")
            continue
        same_currency = now.book.failed[at] or now.book.currency(at) == codes[row]
        present[row] = now.npv[at] if same_currency else np.nan
        amended = "Amended since" * (now.book.trades[at] != trades[name])
        change = "Booked since" if row >= len(day.trades) else amended
        notes.append("; ".join(filter(None, [change, said[at]])))
    decimals = decimals_of(day.conventions, codes)
    now_tip = "On the day's quotes, with the present trades, fixings, holidays and settings"
    columns = [
        texts("id", "Id", names),
        texts("currency", "Ccy", codes),
        numbers("npv", "Stored", stored, decimals),
        numbers("revalued", "Revalued", same, decimals, "On the stored inputs alone"),
        numbers("difference", "Difference", same - stored, decimals),
        numbers("now", "As the book is now", present, decimals, now_tip),
        numbers("change", "Change", present - stored, decimals),
        texts("remarks", "Remarks", notes),
    ]
    return Table(f"{day.date} revalued", columns)


def _side_by_side(
    title: str, days: Mapping[str, Mapping[QuoteKey, float]], decimals: int, absent: float
) -> Table:
    keys = list(dict.fromkeys(key for values in days.values() for key in values))
    old, new = (np.array([values.get(key, absent) for key in keys]) for values in days.values())
    first, second = days
    columns = [
        texts("instrument", "Instrument", [key[0] for key in keys]),
        texts("tenor", "Tenor", [key[1] for key in keys]),
        numbers("first", first, old, decimals),
        numbers("second", second, new, decimals),
        numbers("change", "Change", new - old, decimals),
    ]
    return Table(title, columns)


def quotes_compared(first: Snapshot, second: Snapshot) -> Table:
    levels = {str(d.date): {q.key: q.mid for q in d.quotes.rows if q.use} for d in (first, second)}
    return _side_by_side("Quotes compared", levels, 4, np.nan)


def ladders_compared(first: Snapshot, second: Snapshot) -> Table:
    """In the second day's currency, at each day's own exchange rate."""
    code = second.totals.currency
    ladders = {
        f"DV01 on {day.date}, {code}": {
            (b.instrument, b.tenor): b.dv01 / day.rates.get(code, np.nan) for b in day.ladder
        }
        for day in (first, second)
    }
    decimals = second.conventions.currencies[code].decimals
    table = _side_by_side("Stored risk compared", ladders, decimals, 0.0)
    size = np.abs(table["first"].values) + np.abs(table["second"].values)
    return table.where(~(size < 0.5 * 10.0**-decimals))


def ladder_as_stored(day: Snapshot) -> Table:
    code = day.totals.currency
    decimals = day.conventions.currencies[code].decimals
    columns = [
        texts("instrument", "Instrument", [bucket.instrument for bucket in day.ladder]),
        texts("tenor", "Tenor", [bucket.tenor for bucket in day.ladder]),
        numbers("dv01", f"DV01, {code}", [bucket.dv01 for bucket in day.ladder], decimals),
    ]
    return Table(f"Ladder as stored on {day.date}", columns)
