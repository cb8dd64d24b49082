"""A cash-flow table for each leg. A client's has no projected figure: a column of forward rates
would give away the mid."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import count
from math import isnan
from typing import NamedTuple

import numpy as np

from models.premium import PremiumTrade
from models.strips import Strip
from models.structured_credit import Note, SwappedBond
from models.words import in_words
from pricing.cashflows import flow_batches
from pricing.dates.days import to_date
from pricing.linear.discounting import settle
from ui.reports.language import Language
from ui.reports.table import Cell, Column, Table, texts
from ui.reports.termsheet.sheet import Subject, agreed, currency_name

# Paid beside a product's own flows.
_EXTRAS = ("fee", "option premium", "running")


class _Figure(NamedTuple):
    # NaN where a past fixing is missing.
    value: float
    projected: bool = False

    def plus(self, other: "_Figure | None") -> "_Figure":
        other = other or _Figure(0.0)
        return _Figure(self.value + other.value, self.projected or other.projected)


@dataclass(frozen=True)
class _Row:
    pay: date
    start: date | None = None
    end: date | None = None
    notional: _Figure | None = None
    rate: _Figure | None = None
    interest: _Figure | None = None
    principal: _Figure | None = None
    # The value today, and the amount in the currency that is paid.
    pv: _Figure | None = None
    paid: _Figure | None = None
    estimated: bool = False

    @property
    def projected(self) -> bool:
        return any(each and each.projected for each in (self.interest, self.principal))


class _Stream(NamedTuple):
    """Whose flows a table holds. `sign` makes those of its payer positive."""

    name: str
    currency: str
    sign: int


def leg_name(_: Language, leg: str) -> str:
    names = {
        "quoted": _("Leg 1"),
        "other": _("Leg 2"),
        "fee": _("Upfront payment"),
        "option premium": _("Premium"),
        "running": _("Running premium"),
        "premium": _("Running premium"),
        "protection": _("Protection payment"),
        "bond": _("Bond"),
        "recovery": _("Recovery"),
    }
    return names.get(leg) or in_words(leg)


def flow_tables(subject: Subject) -> tuple[list[Table], bool]:
    """The tables, and whether any figure in them rests on an estimated fixing."""
    streams: dict[_Stream, list[_Row]] = defaultdict(list)
    for stream, row in _rows(subject):
        streams[stream].append(row)
    tables = [_table(subject, stream, rows, streams) for stream, rows in streams.items()]
    return tables, any(row.estimated for rows in streams.values() for row in rows)


def _rows(subject: Subject) -> Iterator[tuple[_Stream, _Row]]:
    # The figures come in the order of the compiled flows, which know what is still to fix.
    compiled = [flows for flows in subject.deal.flows if len(flows.pay)]
    figures = flow_batches([subject.trade], subject.market, with_paid=True)
    for flows, table in zip(compiled, figures, strict=True):
        if flows.kind == "contingent":
            continue
        settlement, linked = settle(subject.market.context, flows), flows.link is not None
        remarks = [*flows.remarks, *settlement.remarks]
        estimated = {at for each in remarks if each.kind == "estimated" for at in each.row}
        unfixed = {at for terms in flows.projected for at in terms.row}
        is_fee = flows.kind == "fee"
        for at in range(len(flows.pay)):
            sign = int(np.sign(flows.known[at])) if is_fee else subject.leg_sign(flows.leg)
            open_ = linked or at in unfixed
            amount = _Figure(sign * table.amount[at], open_)
            row = _Row(
                to_date(flows.pay[at]),
                pv=_Figure(sign * table.pv[at]),
                paid=_Figure(sign * table.paid[at], open_ or not settlement.complete[at]),
                estimated=at in estimated,
            )
            if flows.kind == "principal" or is_fee:
                row = replace(row, principal=amount)
            else:
                start, end = to_date(flows.start[at]), to_date(flows.end[at])
                row = replace(row, start=start, end=end, interest=amount)
            if flows.notional is not None and flows.fraction is not None:
                # A balance that is all repaid earns at no rate.
                rate = _Figure(table.rate[at], at in unfixed) if table.notional[at] else None
                row = replace(row, notional=_Figure(table.notional[at], linked), rate=rate)
            fee = "option premium" if isinstance(subject.trade, PremiumTrade) else "fee"
            yield _Stream(fee if is_fee else flows.leg, flows.currency, sign), row


def _joined(rows: Sequence[_Row], lagged: bool) -> list[_Row]:
    """Principal goes on the row of the period that it ends, as in a loan table."""
    joined = [row for row in rows if row.end]
    places = {(row.end if lagged else row.pay): at for at, row in enumerate(joined)}
    for row in (row for row in rows if not row.end):
        at = places.setdefault(row.pay, len(joined))
        if at == len(joined):
            joined.append(row)
            continue
        assert row.principal and row.pv and row.paid
        joined[at] = replace(
            joined[at],
            principal=row.principal.plus(joined[at].principal),
            pv=row.pv.plus(joined[at].pv),
            paid=row.paid.plus(joined[at].paid),
            estimated=row.estimated or joined[at].estimated,
        )
    return sorted(joined, key=lambda row: row.pay)


def _stops_on_default(subject: Subject, leg: str) -> bool:
    """A swapped bond's swap outlives a default, and what a default pays is due already."""
    if isinstance(subject.trade, SwappedBond) and leg != "bond":
        return False
    contingent = any(flows.kind == "contingent" for flows in subject.deal.flows)
    return contingent and leg not in ("protection", "recovery")


def _table(
    subject: Subject, stream: _Stream, flows: Sequence[_Row], streams: Collection[_Stream]
) -> Table:
    _, for_desk = subject.edition.language, subject.edition.for_desk
    lagged = not {row.pay for row in flows if not row.end}.isdisjoint(
        row.end for row in flows if row.end != row.pay
    )
    rows, money = _joined(flows, lagged), subject.decimals(stream.currency)
    paid_in, is_loan = subject.paid_in(stream.currency), any(row.notional for row in rows)
    dealt = (
        subject.trade.rate if stream.name == "quoted" else getattr(subject.trade, "other_rate", 0)
    )

    pending = _("To be set")

    def cell(figure: _Figure | None) -> Cell:
        if figure is None:
            return None
        if figure.projected and not for_desk:
            return pending
        return _("n/a") if isnan(figure.value) else float(figure.value)

    def figures(key: str, header: str, decimals: int) -> Column:
        cells = [cell(getattr(row, key)) for row in rows]
        return replace(texts(key, header, cells), decimals=decimals)

    def basis(row: _Row) -> str:
        marks = [_("Projected")] * (for_desk and row.projected) + [_("Estimated")] * row.estimated
        return ", ".join(marks)

    days = [(row.end - row.start).days if row.start and row.end else None for row in rows]
    period = count(1)
    numbers = [next(period) if row.end and is_loan else None for row in rows]
    columns = [
        replace(texts("number", _("No."), numbers), decimals=0),
        texts("start", _("From"), [row.start for row in rows]),
        texts("end", _("To"), [row.end for row in rows]),
        replace(texts("days", _("Days"), days), decimals=0),
        texts("pay", _("Payment date"), [row.pay for row in rows]),
        figures("notional", _("Outstanding"), money),
        figures("rate", _("Rate, %"), agreed(dealt, least=4).decimals),
        figures("interest", _("Interest") if is_loan else _("Amount"), money),
        figures("principal", _("Principal") if is_loan else _("Amount"), money),
    ]
    if paid_in != stream.currency:
        # Only conversions that have fixed: the others would show the forwards.
        paid = [cell(row.paid) if row.paid and not row.paid.projected else pending for row in rows]
        if any(each != pending for each in paid):
            column = texts("paid", _("In %(currency)s", currency=paid_in), paid)
            columns.append(replace(column, decimals=subject.decimals(paid_in)))
    if for_desk:
        columns.append(figures("pv", _("Present value"), money))
    columns.append(texts("basis", _("Basis"), [basis(row) or None for row in rows]))
    columns = [column for column in columns if any(value is not None for value in column.values)]

    payer, payee = subject.payer(stream.sign), subject.payer(-stream.sign)
    alone = stream.name == "quoted" and {s.name for s in streams} <= {"quoted", *_EXTRAS}
    name = _("Settlement amount") if alone else leg_name(_, stream.name)
    if alone and isinstance(subject.trade, Note):
        name, alone = _("Interest and principal"), False
    title = _(
        "%(leg)s: paid by %(payer)s, in %(currency)s",
        leg=name,
        payer=payer,
        currency=currency_name(stream.currency),
    )
    cells = [value for column in columns for value in column.values]
    amounts = [cell(each) for row in rows for each in (row.interest, row.principal)]
    one_way = isinstance(subject.trade, Strip) and subject.trade.IS_ONE_OPTION
    negative = any(isinstance(each, float) and each < 0 for each in amounts)
    either_way = negative or (alone and not one_way)
    leg = getattr(subject.trade, stream.name, None)
    netted = stream.name == "other" and len({subject.paid_in(s.currency) for s in streams}) == 1
    at_risk = stream.name not in _EXTRAS and _stops_on_default(subject, stream.name)
    notes = {
        _("These are the amounts due if no credit event stops them."): at_risk,
        _(
            "Amounts due on the same day are netted, and paid in %(currency)s.", currency=paid_in
        ): netted,
        _("A negative amount is paid by %(payee)s.", payee=payee): either_way,
        _("Principal is paid on the period's end date, and interest on the payment date."): lagged,
        _("Rates and interest include the gross-up."): getattr(leg, "withholding", None),
        _("To be set: depends on a rate that has not fixed yet."): pending in cells,
        _("n/a: a past fixing is not available."): _("n/a") in cells,
    }
    return Table(title, columns, [note for note, applies in notes.items() if applies])
