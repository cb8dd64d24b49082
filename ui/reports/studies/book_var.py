"""The book's VaR as pages."""

from collections.abc import Sequence

import numpy as np

from pricing.arrays import Floats
from pricing.dates.days import to_date
from pricing.studies.book_var import BookVar
from pricing.studies.eras import SIGNIFICANCE
from ui.reports.risk import caveats, unmoved
from ui.reports.studies.page import ILLUSTRATIVE, Page, some
from ui.reports.table import Column, Table, dates, figures, number, numbers, texts, trimmed

TITLES = {
    "summary": "Summary",
    "trades": "By trade",
    "curves": "By curve",
    "scenarios": "Worst days",
    "backtest": "Back-test",
    "quotes": "Quotes' history",
}
# At most so many bars, and none under this share of the tallest.
_BARS, _SLIGHT = 16, 0.005
_CROSS = "Non-linear effects"
_ZONES = {
    "green": "The Basel traffic light is green.",
    "yellow": "The Basel traffic light is yellow.",
    "red": "The Basel traffic light is red.",
}


def var_pages(var: BookVar) -> dict[str, Page]:
    pages = _summary, _trades, _curves, _scenarios, _back_test, _quotes
    notes = var_notes(var)
    return {key: make(var).noting(notes) for key, make in zip(TITLES, pages, strict=True)}


def _decimals(var: BookVar) -> int:
    return var.risk.market.context.conventions.currencies[var.risk.currency].decimals


def _money(var: BookVar, amount: float) -> str:
    return f"{var.risk.currency} {number(amount, _decimals(var))}"


def _amounts(var: BookVar, key: str, header: str, values: Floats, tip: str = "") -> Column:
    return numbers(key, header, values, _decimals(var), tip)


def failures(var: BookVar) -> list[str]:
    return [
        f"The scenario of {to_date(var.moves.last[at])} is left out: {error}"
        for at, error in var.revaluation.errors.items()
    ]


def var_notes(var: BookVar) -> list[str]:
    """The gravest first."""
    moves, terms, notes = var.moves, var.terms, failures(var)[-1:]
    if failed := list(var.revaluation.errors):
        worst = _money(var, float(sum(var.first_order.values(), np.zeros(1))[failed].min()))
        notes.append(f"Scenarios left out: {len(failed):,}. To first order the worst is {worst}")
    pillars = var.risk.market.plan.pillars
    names = np.array([" ".join(pillars[row].quote.key) for row in moves.rows])
    own, borrowed = (each[np.ix_(moves.rows, var.window)] for each in (moves.own, moves.borrowed))
    never, sometimes = ~(own | borrowed).any(axis=1), ~(own | borrowed).all(axis=1)
    if len(held := names[never].tolist()):
        notes.append(f"No history, so their risk is not in the VaR ({len(held):,}): {some(held)}")
    if len(held := names[sometimes & ~never].tolist()):
        notes.append(f"Held still on days with no quote ({len(held):,}): {some(held)}")
    count = int(np.isfinite(var.results).sum())
    if count * var.tail < 1:
        notes.append(f"{count:,} scenarios are too few for {trimmed(terms.confidence)}% confidence")
    elif len(var.window) < terms.window:
        notes.append(f"The history has only {len(var.window):,} of the {terms.window:,} scenarios")
    if var.label:
        notes.append(ILLUSTRATIVE)
    if len(lent := names[borrowed.any(axis=1)].tolist()):
        notes.append(
            f"Following other tenors for want of a move of their own ({len(lent):,}): {some(lent)}"
        )
    if gaps := [f"{to_date(first)}/{to_date(last)}" for first, last in moves.gaps]:
        notes.append(f"Moves across gaps in the history, left out ({len(gaps):,}): {some(gaps, 2)}")
    if var.risk.market.context.today - moves.last[-1] > 14:
        notes.append(f"The history ends on {to_date(moves.last[-1])}, well before the market")
    return notes + unmoved(var.risk) + caveats(var.risk)


def _bars(title: str, groups: Sequence[str], names: Sequence[str], values: Floats) -> Table:
    columns = [texts("group", "Group", groups), texts("name", "Name", names)]
    return Table(title, [*columns, numbers("value", "Value", values, 0)])


def _summary(var: BookVar) -> Page:
    terms, code, decimals, results = var.terms, var.risk.currency, _decimals(var), var.results
    confidence, count = trimmed(terms.confidence), int(np.isfinite(results).sum())
    rows = [
        ("var", "VaR", var.var, decimals, code),
        ("expected_shortfall", "Expected shortfall", var.shortfall, decimals, code),
        ("worst", "Worst result", np.nanmin(results), decimals, code),
        ("best", "Best result", np.nanmax(results), decimals, code),
        ("npv", "Value today", var.risk.npv, decimals, code),
        ("confidence", "Confidence", terms.confidence, 2, "%"),
        ("horizon", "Horizon", terms.horizon, 0, "business days"),
        ("count", "Scenarios", count, 0, ""),
    ]
    first, last = to_date(var.moves.first[var.window[0]]), to_date(var.moves.last[-1])
    findings = [
        f"In {confidence}% of {count:,} moves from {first} to {last}, these trades lose no more "
        f"than {_money(var, var.var)}.",
        f"In the rest they lose {_money(var, var.shortfall)} on average.",
    ]
    counts, edges = var.histogram
    middles = (edges[1:] + edges[:-1]) / 2
    size, suffix = next(
        each
        for each in ((1e6, "mm"), (1e3, "k"), (1, ""))
        if np.ptp(edges) > 30 * each[0] or each[0] == 1
    )
    names = [
        f"{number(middle / size, 0 if np.ptp(edges) > 30 else 2)}{suffix}" for middle in middles
    ]
    groups = ["Beyond the VaR" if middle < -var.var else "Within the VaR" for middle in middles]
    chart = _bars(f"Scenarios by result, {code}", groups, names, counts.astype(float))
    return Page(figures("VaR and expected shortfall", rows), findings, chart)


def _parts(var: BookVar, parts: Floats) -> list[Column]:
    code, tip = var.risk.currency, "These add up to the whole. A negative part is a hedge"
    return [
        _amounts(var, "var", f"Part of VaR, {code}", parts[0], tip),
        _amounts(var, "expected_shortfall", f"Part of shortfall, {code}", parts[1], tip),
        numbers("share", "Share, %", 100 * parts[1] / (var.shortfall or np.nan), 1, "Of shortfall"),
    ]


def _ranked(var: BookVar, table: Table, key: str, caption: str) -> Page:
    table = table.where(np.argsort(-table["expected_shortfall"].values, kind="stable"))
    names, parts = table[key].values, table["expected_shortfall"].values
    largest = np.argsort(-np.abs(parts))[:_BARS]
    drawn = np.sort(largest[np.abs(parts[largest]) >= _SLIGHT * np.abs(parts).max()])
    groups = ["Adds risk" if part >= 0 else "Hedges" for part in parts[drawn]]
    finding = f"{names[0]} adds most to the expected shortfall: {_money(var, parts[0])}."
    return Page(table, [finding], _bars(caption, groups, list(names[drawn]), parts[drawn]))


def _trades(var: BookVar) -> Page:
    trades = var.risk.valuation.book.trades
    columns = [
        texts("id", "Id", [trade.id or str(row) for row, trade in enumerate(trades, 1)]),
        texts("counterparty", "Counterparty", [trade.counterparty for trade in trades]),
        *_parts(var, var.by_trade),
    ]
    table = Table("Contributions by trade", columns).where(var.risk.rows)
    return _ranked(var, table, "id", f"Shortfall by trade, {var.risk.currency}")


def _curves(var: BookVar) -> Page:
    tip = "The VaR if only these quotes moved, to first order"
    columns = [
        texts("curve", "Curve", [*var.first_order, _CROSS]),
        *_parts(var, var.by_curve),
        _amounts(var, "alone", "VaR alone", np.append(var.alone, np.nan), tip),
    ]
    table = Table("Contributions by curve", columns)
    return _ranked(var, table, "curve", f"Shortfall by curve, {var.risk.currency}")


def _scenarios(var: BookVar) -> Page:
    moves, code, errors = var.moves, var.risk.currency, var.revaluation.errors
    parts, changes = np.array(list(var.first_order.values())), var.revaluation.changes
    drivers = np.array(list(var.first_order))[np.abs(parts).argmax(axis=0)]
    columns = [
        dates("date", "Date", moves.last),
        dates("from", "From", moves.first),
        _amounts(var, "result", f"Result, {code}", changes, "By full revaluation"),
        _amounts(var, "first_order", "To first order", parts.sum(axis=0)),
        texts("driver", "Mostly from", drivers.tolist()),
        texts("error", "Left out because", [str(errors.get(at, "")) for at in range(len(changes))]),
    ]
    table = Table("Worst days", columns[: None if errors else -1])
    shown = np.union1d(var.window, np.array(list(errors), dtype=np.int64))
    worst = var.window[np.nanargmin(var.results)]
    finding = (
        f"The worst move ended on {to_date(moves.last[worst])}, with a result of "
        f"{_money(var, changes[worst])}, mostly from {drivers[worst]}."
    )
    chart = Table(
        f"Result of each scenario, {code}", table.where(var.window).only("date", "result").columns
    )
    ranked = shown[np.argsort(np.nan_to_num(changes[shown], nan=-np.inf), kind="stable")]
    return Page(table.where(ranked), [finding], chart)


def _back_test(var: BookVar) -> Page:
    test, code = var.back_test, var.risk.currency
    columns = [
        dates("date", "Date", test.days),
        _amounts(var, "result", f"Result, {code}", test.results, "Of today's trades in that move"),
        _amounts(var, "var", f"VaR, {code}", test.var, "From the window before that move"),
        Column("exception", "Exception", test.exceptions),
    ]
    table = Table("Back-test", columns)
    if not len(test.days):
        return Page(table, ["There is no back-test: it needs days of history beyond the window."])
    missed, (_, p) = int(test.exceptions.sum()), test.kupiec
    if p >= SIGNIFICANCE:
        verdict = f"Kupiec's test does not reject the VaR (p = {p:.3f})."
    elif missed > test.expected:
        verdict = f"Kupiec's test finds too many (p = {p:.3f}): the VaR understates the risk."
    else:
        verdict = f"Kupiec's test finds too few (p = {p:.3f}): the VaR overstates the risk."
    findings = [
        f"Losses beyond the VaR: {missed:,} in {len(test.days):,}, where "
        f"{number(test.expected, 1)} were expected.",
        verdict,
        _ZONES[test.zone],
    ]
    limit = _amounts(var, "limit", "VaR, as a loss", -test.var)
    chart = Table(f"Results against the VaR, {code}", [*columns[:2], limit])
    return Page(table.where(np.lexsort([-test.days, ~test.exceptions])), findings, chart)


def back_test_figures(var: BookVar) -> dict[str, object] | None:
    if not len((test := var.back_test).days):
        return None
    ratio, p = test.kupiec
    counts = {"days": len(test.days), "exceptions": int(test.exceptions.sum())}
    return {**counts, "expected": test.expected, "kupiec": ratio, "p": p, "zone": test.zone}


def _quotes(var: BookVar) -> Page:
    moves, code = var.moves, var.risk.currency
    pillars = [var.risk.market.plan.pillars[row] for row in moves.rows]
    own, borrowed = (e[np.ix_(moves.rows, var.window)].sum(1) for e in (moves.own, moves.borrowed))
    held, risks = len(var.window) - own - borrowed, var.sensitivities[moves.rows]
    units = ["%" if p.is_spot else p.unit if p.is_mark else "bp" for p in pillars]
    columns = [
        texts("instrument", "Instrument", [pillar.quote.instrument for pillar in pillars]),
        texts("tenor", "Tenor", [pillar.quote.tenor for pillar in pillars]),
        _amounts(var, "sensitivity", f"Risk, {code}", risks, "The change in value per +1"),
        texts("unit", "Per +1", units),
        numbers("own", "Own moves", own, 0, "Scenarios in which it has a move of its own"),
        numbers("borrowed", "Borrowed", borrowed, 0, "Scenarios in which it follows other tenors"),
        numbers("held", "No history", held, 0, "Scenarios in which it is held still"),
    ]
    table = Table("Quotes' history", columns).where(np.lexsort([-np.abs(risks), own, -held]))
    finding = (
        f"Quotes at risk: {len(pillars):,}. With moves of their own in every scenario: "
        f"{int((own == len(var.window)).sum()):,}. Never moved: "
        f"{int((held == len(var.window)).sum()):,}."
    )
    return Page(table, [finding])
