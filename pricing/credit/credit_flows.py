"""Structured trades show what is promised as it is, and what defaults are expected to change as
flows of their own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pricing.arrays import Floats, Mask, take
from pricing.context import Context
from pricing.credit.pool_model import PoolModel
from pricing.dates.days import Days
from pricing.linear.flows import Flows
from pricing.terms import Terms

# The names of legs. The last three hold what defaults pay, and what they stop.
PREMIUM, PROTECTION, RECOVERED, FORGONE = "premium", "protection", "recovery", "forgone"


def payments(
    context: Context, leg: str, kind: Any, currency: str, pay: Days, known: Floats
) -> Flows:
    """Sure amounts of one trade. Those of nothing are left out."""
    trade, settled = np.zeros(len(pay), dtype=np.int64), pay <= context.today
    return take(
        Flows(leg, kind, currency, trade, pay, pay, pay, known, settled=settled), known != 0
    )


def expected(
    leg: str, currency: str, start: Days, end: Days, pay: Days, terms: Sequence[Terms]
) -> Flows:
    trade, nothing = np.zeros(len(pay), dtype=np.int64), np.zeros(len(pay))
    return Flows(leg, "contingent", currency, trade, start, end, pay, nothing, None, tuple(terms))


def only(flows: Flows, chosen: Mask) -> Flows:
    """Some of the flows, with their terms and remarks."""
    place = np.cumsum(chosen) - 1

    def kept(terms: Terms) -> Terms:
        return terms.where(chosen[terms.row]).on_rows(place)

    remarks = [(remark, chosen[remark.row]) for remark in flows.remarks]
    return replace(
        take(flows, chosen),
        projected=tuple(map(kept, flows.projected)),
        link=None if flows.link is None else kept(flows.link),
        remarks=tuple(r._replace(row=place[r.row[its]], day=r.day[its]) for r, its in remarks),
    )


def contingent_on(flows: Flows, leg: str, terms: Sequence[Terms]) -> Flows:
    """Expected amounts that are paid, and converted, as `flows` are."""
    found = expected(leg, flows.currency, flows.start, flows.end, flows.pay, terms)
    return replace(found, link=flows.link, paid_in=flows.paid_in, fx_fixing_lag=flows.fx_fixing_lag)


def forgone(context: Context, flows: Flows, model: PoolModel) -> Flows:
    """What is expected to go unpaid of flows that a default before their payment stops."""
    live = only(flows, flows.pay > context.today)
    promised = replace(live, link=None).undiscounted()
    terms = [model.written_down(each.scaled(-1), live.pay[each.row]) for each in promised]
    return contingent_on(live, FORGONE, terms)


def recovered(model: PoolModel, amounts: Terms, opens: Days, closes: Days) -> list[Terms]:
    """`amounts` times the share that is written down between two days, and not lost."""
    return [
        model.written_down(amounts, closes),
        model.written_down(amounts.scaled(-1), opens),
        model.lost(amounts.scaled(-1), closes),
        model.lost(amounts, opens),
    ]
