"""Tables of risk."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, compress

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats
from pricing.credit.stated_spreads import unmoved_spreads
from pricing.risk.hedging import Hedge
from pricing.risk.ladder import Risk
from pricing.risk.measures import Measures
from pricing.risk.scenarios import Outcome
from ui.reports.table import Table, dates, decimals_of, figures, numbers, texts

DV01_TIP = "The change in value for +1 bp. For a future or a forward, +1 bp of the rate it implies"


def _decimals(risk: Risk) -> int:
    return risk.market.context.conventions.currencies[risk.currency].decimals


def left_out(risk: Risk) -> list[str]:
    """The trades that the figures do not cover."""
    rows, trades = np.flatnonzero(risk.left_out), risk.valuation.book.trades
    if not len(rows):
        return []
    names = ", ".join(trades[row].id or f"number {row + 1}" for row in rows[:3])
    more = f" and {len(rows) - 3:,} more" if len(rows) > 3 else ""
    said = f"Left out, with no value in {risk.currency}: {names}{more}"
    return [". ".join([said, *_missing_spots(risk)])]


def _missing_spots(risk: Risk) -> list[str]:
    """Why trades that have a value in their own currency have none in the risk's."""
    reasons = []
    for code, rows in risk.valuation.book.currencies.items():
        if (rows & risk.left_out).any():
            try:
                risk.market.spot(code, risk.currency)
            except InputError as error:
                reasons.append(str(error))
    return list(dict.fromkeys(reasons))


def caveats(risk: Risk) -> list[str]:
    """What the figures leave out, and the remarks on the trades that they include."""
    book = risk.valuation.book
    noted = Counter(chain.from_iterable(compress(book.notes, risk.rows.tolist())))
    several = len(book.trades) > 1
    return left_out(risk) + [
        f"{note} ({count:,} trade{'s' * (count > 1)})" if several else note
        for note, count in noted.most_common(5)
    ]


def unmoved(risk: Risk) -> list[str]:
    """For a revaluation under moved quotes."""
    return unmoved_spreads(compress(risk.valuation.book.trades, risk.rows.tolist()))


def ladder_table(risk: Risk) -> Table:
    pillars, dv01 = zip(*risk.ladder, strict=True)
    columns = [
        texts("instrument", "Instrument", [pillar.quote.instrument for pillar in pillars]),
        texts("tenor", "Tenor", [pillar.quote.tenor for pillar in pillars]),
        numbers("dv01", f"DV01, {risk.currency}", dv01, _decimals(risk), DV01_TIP),
        texts("curve", "Curve", [pillar.curve for pillar in pillars]),
        dates("end", "End", [pillar.end for pillar in pillars]),
    ]
    return Table("Ladder", columns, left_out(risk))


def marks_table(risk: Risk) -> Table:
    pillars, change = [p for p, _ in risk.marks], [change for _, change in risk.marks]
    tip = "The change in value if this quote rises by 1 of its unit"
    columns = [
        texts("instrument", "Instrument", [pillar.quote.instrument for pillar in pillars]),
        texts("tenor", "Tenor", [pillar.quote.tenor for pillar in pillars]),
        numbers("change", f"Change, {risk.currency}", change, _decimals(risk), tip),
        texts("unit", "Per +1", [pillar.unit for pillar in pillars]),
    ]
    return with_risk(Table("Vega and credit risk", columns, left_out(risk)), "change")


def with_risk(table: Table, key: str = "dv01") -> Table:
    """The rows that show as more than zero."""
    column = table[key]
    assert column.decimals is not None
    return table.where(np.abs(column.values) >= 0.5 * 10.0**-column.decimals)


def zero_table(risk: Risk) -> Table:
    buckets, days = risk.zero_buckets, risk.market.grid.days
    columns = [
        texts("curve", "Curve", [name for name, values in buckets.items() for _ in values]),
        dates("date", "Node", np.concatenate([days[name] for name in buckets])),
        numbers(
            "dv01",
            f"DV01, {risk.currency}",
            np.concatenate(list(buckets.values())),
            _decimals(risk),
            "The change in value for +1 bp of the zero rate at this node",
        ),
    ]
    return Table("Zero-rate buckets", columns, left_out(risk))


def summary_table(risk: Risk, measures: Measures | None = None) -> Table:
    money, code, currencies = (
        _decimals(risk),
        risk.currency,
        risk.market.context.conventions.currencies,
    )
    rows = [
        ("npv", "Value", risk.npv, money, code),
        ("dv01", "DV01, all rates", risk.dv01, money, f"{code} per +1 bp"),
    ]
    rows += [
        (f"dv01 {name}", f"DV01, {name}", dv01, money, f"{code} per +1 bp")
        for name, dv01 in risk.by_curve.items()
        if abs(dv01) >= 0.5 * 10.0**-money
    ]
    rows += [
        (f"{name} {unit}", name, change, money, f"{code} per +1 {unit}")
        for (name, unit), change in risk.by_surface.items()
        if abs(change) >= 0.5 * 10.0**-money
    ]
    for delta in risk.fx_deltas:
        first = delta.pair[:3]
        rows.append(
            (
                f"delta {delta.pair}",
                f"{delta.pair} delta",
                delta.per_percent,
                money,
                f"{code} per +1%",
            )
        )
        rows.append(
            (
                f"position {delta.pair}",
                f"{delta.pair} position",
                delta.position,
                currencies[first].decimals,
                first,
            )
        )
    if measures:
        rows += [
            ("gamma", "Gamma", measures.gamma, money + 1, f"{code} of DV01 per +1 bp"),
            ("pv01", "Annuity PV01", measures.pv01, money, f"{code} per +1 bp of own rate"),
            ("macaulay", "Macaulay duration", measures.macaulay, 3, "years, fixed legs as bonds"),
            ("modified", "Modified duration", measures.modified, 3, "years"),
            ("convexity", "Convexity", measures.convexity, 2, "years²"),
            ("carry", f"Carry, {measures.horizon}", measures.carry, money, code),
            ("roll_down", f"Roll-down, {measures.horizon}", measures.roll_down, money, code),
        ]
    return figures("Risk summary", rows, left_out(risk))


def contributions_table(risk: Risk, title: str, changes: Floats) -> Table:
    """The trades behind one figure, largest first."""
    rows = np.flatnonzero(np.abs(changes) >= 0.5 * 10.0 ** -_decimals(risk))
    rows = rows[np.argsort(-np.abs(changes[rows]), kind="stable")]
    trades = [risk.valuation.book.trades[row] for row in rows]
    columns = [
        texts("id", "Id", [trade.id for trade in trades]),
        numbers("change", f"{title}, {risk.currency}", changes[rows], _decimals(risk)),
        texts("instrument", "Instrument", [trade.instrument for trade in trades]),
        texts("counterparty", "Counterparty", [trade.counterparty for trade in trades]),
    ]
    return Table(title, columns, left_out(risk))


def hedge_table(risk: Risk, hedge: Hedge) -> Table:
    conventions, trades = risk.market.context.conventions, hedge.trades
    currencies = [
        conventions.leg_currency(conventions.swaps[t.instrument].quoted)
        if t.instrument in conventions.swaps
        else t.instrument[:3]
        for t in trades
    ]
    columns = [
        texts("instrument", "Instrument", [trade.instrument for trade in trades]),
        texts("tenor", "Tenor", [pillar.quote.tenor for pillar in hedge.pillars]),
        texts("side", "Side", [trade.side for trade in trades]),
        numbers(
            "notional",
            "Notional",
            [trade.notional for trade in trades],
            decimals_of(conventions, currencies),
        ),
        texts("currency", "Ccy", currencies),
        numbers("rate", "Rate", [trade.rate for trade in trades], 4),
        numbers(
            "dv01",
            f"Adds DV01, {risk.currency}",
            hedge.offsets,
            _decimals(risk),
            "To its own bucket",
        ),
    ]
    rates = [not (p.is_spot or p.is_published or p.is_mark) for p in risk.market.plan.pillars]
    left = np.abs(hedge.residual[rates]).max()
    note = f"The largest bucket left is {left:,.{_decimals(risk)}f} {risk.currency} per bp"
    return Table(
        "Hedge", columns, [note] * bool(left >= 0.5 * 10.0 ** -_decimals(risk)) + left_out(risk)
    )


def scenarios_table(risk: Risk, outcomes: Sequence[Outcome]) -> Table:
    changes = np.array([outcome.change for outcome in outcomes])
    columns = [
        texts("name", "Scenario", [outcome.scenario.name for outcome in outcomes]),
        numbers("change", f"Change, {risk.currency}", changes, _decimals(risk)),
        numbers("npv", f"Value, {risk.currency}", risk.npv + changes, _decimals(risk)),
        texts("error", "Remarks", [outcome.error for outcome in outcomes]),
    ]
    return Table("Scenarios", columns, left_out(risk) + unmoved(risk))
