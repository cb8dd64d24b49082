"""Tables of P&L: its causes, each trade's share, margin, and the run of days."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.conventions import Conventions
from models.snapshots import Stamp
from pricing.arrays import Floats, sum_by
from pricing.credit.stated_spreads import unmoved_spreads
from pricing.dates.days import day_number
from pricing.history.explain import REMAINDER, Explanation
from pricing.history.pnl import Margin, Pnl
from ui.reports.table import Column, Table, dates, decimals_of, number, numbers, texts

_KINDS = {
    "setup": "Set-up",
    "carry": "Carry",
    "curve": "Curves",
    "basis": "Basis",
    "fx": "FX and UF",
    "fixings": "Fixings",
    "new": "New",
    "changed": "Changed",
    "remainder": "Remainder",
}


class DayResult(NamedTuple):
    pnl: float
    cash: float
    left_out: int


def day_result(pnl: Pnl) -> DayResult:
    cash = pnl.sum(pnl.flows + pnl.unwinds)
    return DayResult(pnl.sum(pnl.total), cash, int((~pnl.counted).sum()))


def _money(pnl: Pnl, key: str, header: str, values: object, tip: str = "") -> Column:
    return numbers(
        key, header, values, pnl.second.conventions.currencies[pnl.currency].decimals, tip
    )


def _span(pnl: Pnl) -> str:
    return f"{pnl.first.date} to {pnl.second.date}"


def gaps(pnl: Pnl) -> list[str]:
    """For each trade, why it has no P&L; else what became of it."""
    said = [
        dict(zip((trade.id for trade in day.trades), day.remarks, strict=True))
        for day in (pnl.first, pnl.second)
    ]

    def remark(row: int, name: str) -> str:
        if pnl.counted[row]:
            if name not in pnl.changes:
                return ""
            last = pnl.changes[name][-1]
            change = "Changed" if name in said[0] else "New"
            return f"{change if last.status == 'live' else last.status.capitalize()}: {last.reason}"
        days = zip((pnl.first, pnl.second), (pnl.opening, pnl.closing), said, strict=True)
        for day, values, remarks in days:
            if np.isnan(values[row]):
                return f"No value in {pnl.currency} on {day.date}. {remarks[name]}".strip()
        return "A payment in between lacks a fixing or an exchange rate"

    return [remark(row, trade.id) for row, trade in enumerate(pnl.trades)]


def _notes(pnl: Pnl) -> list[str]:
    lacking = [pnl.trades[row].id for row in np.flatnonzero(~pnl.counted)]
    names = ", ".join(lacking[:5]) + ", ..." * (len(lacking) > 5)
    notes = [f"{len(lacking):,} with no P&L left out: {names}"] * bool(lacking)
    estimated = [day for day in (pnl.first, pnl.second) if day.fixings.has_estimates]
    notes += [f"The snapshot of {day.date} uses estimated fixings" for day in estimated]
    return notes + unmoved_spreads(pnl.trades)


def causes_table(explanation: Explanation) -> Table:
    """From the first day's value to the second's."""
    pnl = explanation.pnl
    parts = [(c.kind, c.name, pnl.sum(values)) for c, values in explanation.parts.items()]
    rows = [
        ("pnl", "P&L", pnl.sum(pnl.total)),
        *((kind, f"   {name}", amount) for kind, name, amount in parts),
        ("opening", f"Value on {pnl.first.date}", pnl.sum(pnl.opening)),
        ("pnl", "   Plus P&L", pnl.sum(pnl.total)),
        ("cash", "   Less cash received from flows", -pnl.sum(pnl.flows)),
        ("unwinds", "   Less cash received for unwinds", -pnl.sum(pnl.unwinds)),
        ("closing", f"Value on {pnl.second.date}", pnl.sum(pnl.closing)),
    ]
    kinds, names, amounts = zip(*rows, strict=True)
    gross, remainder = explanation.gross, pnl.sum(explanation.parts[REMAINDER])
    share = f"{number(100 * abs(remainder) / gross, 2)}% of the gross moves" if gross else ""
    columns = [
        texts("name", "Part", names),
        _money(pnl, "amount", pnl.currency, amounts),
        texts("remarks", "Remarks", [share * (kind == REMAINDER.kind) for kind in kinds]),
    ]
    return Table(f"P&L, {_span(pnl)}", columns, [*_notes(pnl), *explanation.notes])


def _by_kind(explanation: Explanation) -> dict[str, Floats]:
    kinds: dict[str, Floats] = {}
    for cause, values in explanation.parts.items():
        kinds[cause.kind] = kinds.get(cause.kind, 0) + values
    return kinds


def kinds_table(explanation: Explanation) -> Table:
    """The kinds of cause that count for anything."""
    pnl = explanation.pnl
    sums = {
        kind: pnl.sum(values) for kind, values in _by_kind(explanation).items() if pnl.sum(values)
    }
    columns = [
        texts("name", "Part", [_KINDS.get(kind, kind.capitalize()) for kind in sums]),
        _money(pnl, "amount", pnl.currency, list(sums.values())),
    ]
    return Table(f"P&L in {pnl.currency}, {_span(pnl)}", columns)


def trades_table(explanation: Explanation) -> Table:
    pnl, kinds = explanation.pnl, _by_kind(explanation)
    columns = [
        texts("id", "Id", [trade.id for trade in pnl.trades]),
        texts("counterparty", "Counterparty", [trade.counterparty for trade in pnl.trades]),
        _money(pnl, "pnl", f"P&L, {pnl.currency}", pnl.total),
        *(_money(pnl, k, _KINDS.get(k, k.capitalize()), values) for k, values in kinds.items()),
        _money(pnl, "cash", "Cash", pnl.flows + pnl.unwinds, "Received, unwinds included"),
        _money(pnl, "opening", f"Value on {pnl.first.date}", pnl.opening),
        _money(pnl, "closing", f"Value on {pnl.second.date}", pnl.closing),
        texts("remarks", "Remarks", gaps(pnl)),
    ]
    return Table(f"P&L by trade, {_span(pnl)}", columns, [*_notes(pnl), *explanation.notes])


def margin_calls_table(pnl: Pnl, margin: Margin) -> Table:
    """By counterparty."""
    valued = np.isfinite(margin.variation)
    parties = np.array([trade.counterparty for trade in pnl.trades], dtype=object)[valued]
    names, group = np.unique(parties, return_inverse=True)
    variation, alignment = (
        sum_by(group, values[valued], len(names)) for values in (margin.variation, margin.alignment)
    )
    tip = "Positive is received"
    columns = [
        texts("counterparty", "Counterparty", names),
        _money(pnl, "variation_margin", f"Variation margin, {pnl.currency}", variation, tip),
        _money(pnl, "price_alignment", f"Price alignment, {pnl.currency}", alignment, tip),
    ]
    span = f"{margin.days} day{'s' * (margin.days != 1)}"
    notes = [
        f"Collateralised trades only, settled in {pnl.currency} at {margin.rate:.4f}% for {span}"
        if np.isfinite(margin.rate)
        else f"No price alignment: {pnl.first.date} has no margin rate in {pnl.currency}"
    ]
    notes += [f"{(~valued).sum():,} with no value left out"] * (not valued.all())
    return Table(f"Margin, {_span(pnl)}", columns, notes)


def history_table(
    results: Sequence[tuple[Stamp, DayResult | None]], conventions: Conventions
) -> Table:
    days = [day for day, _ in results]
    pnl, cash, lacking = (
        np.array([each[at] if each else np.nan for _, each in results], dtype=float)
        for at in range(3)
    )
    codes = [day.totals.currency for day in days]
    decimals = decimals_of(conventions, codes)
    mixed = len({day.totals.currency for day in days[1:]}) > 1
    running = np.full(len(days), np.nan) if mixed else np.cumsum(np.nan_to_num(pnl))

    def remark(day: Stamp, without: float) -> str:
        parts = [f"{day.totals.left_out:,} with no value left out"] * bool(day.totals.left_out)
        return "; ".join(parts + [f"{without:,.0f} with no P&L left out"] * bool(without > 0))

    columns = [
        dates("date", "Date", [day_number(day.date) for day in days]),
        texts("currency", "Ccy", codes),
        numbers("value", "Value", [day.totals.value for day in days], decimals),
        numbers("pnl", "P&L", pnl, decimals, "Since the snapshot before, cash included"),
        numbers("cumulative", "P&L to date", running, decimals),
        numbers("cash", "Cash", cash, decimals, "Received since the snapshot before"),
        numbers("dv01", "DV01", [day.totals.dv01 for day in days], decimals),
        Column("trades", "Trades", np.array([day.totals.trades for day in days], dtype=int), 0),
        texts("remarks", "Remarks", [remark(*each) for each in zip(days, lacking, strict=True)]),
        texts("taken_at", "Taken, UTC", [day.taken_at for day in days]),
        texts("user", "By", [day.user for day in days]),
    ]
    notes = ["The days are in different currencies, so P&L is not added up"] * mixed
    if any(day.totals.left_out for day in days) or (lacking > 0).any():
        notes.append("Some days leave trades out: see their remarks")
    return Table("Stored days", columns, notes)
