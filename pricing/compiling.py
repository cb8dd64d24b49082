"""From trades to a kernel. Like trades are compiled together, and one bad trade fails alone."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

import numpy as np

from models.errors import InputError
from models.trades import Trade
from pricing.arrays import Floats, Ints, sum_by
from pricing.assembly import assemble, join
from pricing.context import Context
from pricing.dates.days import Days, day_number
from pricing.kernel import Kernel
from pricing.linear.discounting import Discounting, settle, settled_amounts
from pricing.linear.flows import Deal, Flows, RefusedError, Remark
from pricing.pricers import PRICERS
from pricing.terms import Terms

# Flows take far more memory than the kernel that they become, so they are made in batches.
BATCH = 10_000
_Made = TypeVar("_Made")


@dataclass(frozen=True)
class Batch:
    """Like trades, with their places in the input."""

    rows: Ints
    deal: Deal
    discounting: Discounting


def batches(
    context: Context,
    trades: Sequence[Trade],
    errors: dict[int, InputError],
    with_paid: bool = False,
) -> Iterator[Batch]:
    """The flows of `trades`. Those that are refused go into `errors`."""
    return each_batch(lambda batch: batch, context, trades, errors, with_paid)


def each_batch(
    make: Callable[[Batch], _Made],
    context: Context,
    trades: Sequence[Trade],
    errors: dict[int, InputError],
    with_paid: bool = False,
) -> Iterator[_Made]:
    """What `make` gives for each batch. If it raises, the trades at fault are sought out."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    ready = list(trades)
    for row, trade in enumerate(trades):
        pricer = PRICERS[trade.product]
        try:
            if pricer.prepare:
                ready[row] = pricer.prepare(context, trade)
            groups[trade.product, pricer.shape(ready[row])].append(row)
        except InputError as error:
            errors[row] = error
    pending = [rows[i : i + BATCH] for rows in groups.values() for i in range(0, len(rows), BATCH)]

    def resolve(rows: list[int]) -> _Made:
        chosen, model = [ready[row] for row in rows], ready[rows[0]]
        with np.errstate(all="ignore"):
            deal = PRICERS[model.product].deal(context, chosen, with_paid)
        discounting = Discounting(context, deal.currency, model.collateral, model.collateral_share)
        return make(Batch(np.array(rows), deal, discounting))

    while pending:
        rows = pending.pop()
        try:
            made = resolve(rows)
        except RefusedError as refused:
            errors.update({rows[place]: error for place, error in refused.errors.items()})
            if rest := [row for row in rows if row not in errors]:
                pending.append(rest)
        except InputError as error:
            # The trades nearest their end may no longer need a curve or spot rate that is missing.
            rows.sort(key=lambda row: _rough_end(context, ready[row]))
            with suppress(InputError, RefusedError):
                if len(rows) > 1:
                    resolve(rows[:1])
                    pending += [rows[: len(rows) // 2], rows[len(rows) // 2 :]]
                    continue
            errors.update(dict.fromkeys(rows, error))
        else:
            yield made


def _rough_end(context: Context, trade: Trade) -> float:
    day = float(context.today)
    for when in (getattr(trade, "start", None), getattr(trade, "end", None)):
        if when is not None:
            day = day_number(when) if isinstance(when, date) else day + 365 * when.years
    return day


@dataclass(frozen=True)
class Facts:
    """What is known of each trade before any curve is read. One entry a trade."""

    # An index into the conventions' currencies.
    currency: Ints
    rate_unit: Any
    start: Days
    end: Days
    last_payment: Days
    linear: Any
    # Accrued interest, with a column for each currency.
    accrued: Floats
    notes: Any
    error: Any

    @classmethod
    def blank(cls, size: int, currencies: int) -> "Facts":
        notes = np.empty(size, dtype=object)
        notes.fill(())
        return cls(
            currency=np.zeros(size, dtype=np.int64),
            rate_unit=np.full(size, "", dtype=object),
            start=np.zeros(size, dtype=np.int64),
            end=np.zeros(size, dtype=np.int64),
            last_payment=np.zeros(size, dtype=np.int64),
            linear=np.ones(size, dtype=bool),
            accrued=np.zeros((size, currencies)),
            notes=notes,
            error=np.full(size, None, dtype=object),
        )


def compile_trades(context: Context, trades: Sequence[Trade]) -> tuple[Kernel, Facts]:
    """One row a trade, in the trade's currency. A trade that fails has an empty row."""
    facts = Facts.blank(len(trades), len(context.conventions.currencies))
    errors: dict[int, InputError] = {}
    kernels: list[Kernel] = []
    order: list[Ints] = []
    waiting: list[Terms] = []
    held = 0

    def compiled(batch: Batch) -> tuple[Ints, list[Terms]]:
        return batch.rows, _compile(batch, facts, errors)

    for rows, terms in each_batch(compiled, context, trades, errors):
        waiting += [t.on_rows(np.arange(held, held + len(rows))) for t in terms] if held else terms
        order.append(rows)
        held += len(rows)
        if held >= BATCH:
            kernels.append(assemble(waiting, held))
            waiting, held = [], 0
    # One more row, left empty, stands for every trade that was refused.
    kernels.append(assemble(waiting, held + 1))
    place = np.full(len(trades), sum(map(len, order)))
    for row, reason in errors.items():
        facts.error[row] = reason
    if order:
        rows = np.concatenate(order)
        good = ~np.isin(rows, list(errors))
        place[rows[good]] = np.flatnonzero(good)
    return join(kernels).take(place), facts


def _compile(batch: Batch, facts: Facts, errors: dict[int, InputError]) -> list[Terms]:
    """The batch's terms by trade. What else it tells of its trades goes into `facts`."""
    context, deal, rows = batch.discounting.context, batch.deal, batch.rows
    currencies = list(context.conventions.currencies)
    terms: list[Terms] = []
    remarks: list[Remark] = []
    last_payment, accrued = deal.end.copy(), np.zeros((len(rows), len(currencies)))
    for flows in deal.flows:
        settlement = settle(context, flows)
        amounts = settled_amounts(context, flows, settlement)
        terms += [
            t.on_rows(flows.trade) for t in batch.discounting.present(flows, settlement, amounts)
        ]
        remarks += [
            _by_trade(context, flows, remark) for remark in (*flows.remarks, *settlement.remarks)
        ]
        np.maximum.at(last_payment, flows.trade, flows.pay)
        if flows.accrued is not None:
            accrued[:, currencies.index(flows.currency)] += sum_by(
                flows.trade, flows.accrued, len(rows)
            )

    facts.currency[rows], facts.accrued[rows] = currencies.index(deal.currency), accrued
    facts.rate_unit[rows], facts.linear[rows] = deal.rate_unit, deal.linear
    facts.start[rows], facts.end[rows] = deal.start, deal.end
    facts.last_payment[rows] = last_payment
    fallbacks = [
        note
        for each in terms
        if len(each)
        for factor in each.factors
        for note in factor.curve.notes
    ]
    if shared := tuple(dict.fromkeys([*deal.notes, *fallbacks])):
        for row in rows:
            facts.notes[row] = shared
    for remark in remarks:
        _record(remark, rows, facts, errors)
    for each in terms:
        if not np.isfinite(each.amount.sum()):
            for row in rows[each.row[~np.isfinite(each.amount)]].tolist():
                errors.setdefault(row, InputError("gives interest that is not a number", "rate"))
    return terms


def _by_trade(context: Context, flows: Flows, remark: Remark) -> Remark:
    """The remark on the flows still to be paid, with the earliest day for each trade."""
    live = flows.pay[remark.row] > context.today
    trade, day = flows.trade[remark.row[live]], remark.day[live]
    by_day = np.argsort(day, kind="stable")
    trade, first = np.unique(trade[by_day], return_index=True)
    return remark._replace(row=trade, day=day[by_day][first])


def _record(remark: Remark, rows: Ints, facts: Facts, errors: dict[int, InputError]) -> None:
    texts = {day: remark.text(day) for day in set(remark.day.tolist())}
    for row, day in zip(rows[remark.row].tolist(), remark.day.tolist(), strict=True):
        if remark.kind == "missing":
            errors.setdefault(row, remark.error(day))
        elif texts[day] not in facts.notes[row]:
            facts.notes[row] += (texts[day],)
