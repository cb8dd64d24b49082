"""From flows to their value today."""

from dataclasses import dataclass, replace

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats, Ints, Mask, round_half_away
from pricing.context import Context
from pricing.curves.recipes import discount_curve
from pricing.linear.flows import Flows, Remark
from pricing.linear.fx import at_spot, fx_fixings
from pricing.terms import Terms


@dataclass(frozen=True)
class Settlement:
    """How far each flow has been converted toward the currency that it is paid in.

    Until a rate fixes, converting at the forward changes no value, so the flow stays put."""

    currencies: list[str]
    stage: Ints
    fx: Floats
    remarks: list[Remark]

    @property
    def complete(self) -> Mask:
        return np.asarray(self.stage == len(self.currencies) - 1)


def settle(context: Context, flows: Flows) -> Settlement:
    paid_in = flows.paid_in or flows.currency
    paid_in = context.conventions.currencies[paid_in].paid_in or paid_in
    path = context.path(flows.currency, paid_in)
    stage, fx = np.zeros(len(flows.pay), dtype=np.int64), np.ones(len(flows.pay))
    rows, remarks = np.arange(len(flows.pay)), []
    for link in path:
        fixed = fx_fixings(context, link, rows, flows.pay[rows], flows.fx_fixing_lag)
        rows = rows[fixed.due]
        stage[rows] += 1
        fx[rows] *= fixed.value[fixed.due]
        remarks += fixed.remarks
    return Settlement([flows.currency, *(link.target for link in path)], stage, fx, remarks)


def settled_amounts(context: Context, flows: Flows, settlement: Settlement) -> list[Terms]:
    """The flows after their known conversions. A final amount is rounded once, in the currency
    paid."""
    terms = flows.undiscounted()
    if len(settlement.currencies) > 1:
        terms = [each.scaled(settlement.fx[each.row]) for each in terms]
    if flows.settled is None or flows.link is not None or not flows.settled.any():
        return terms
    final = flows.settled & settlement.complete
    amount = terms[0].amount.copy()
    decimals = context.conventions.currencies[settlement.currencies[-1]].decimals
    amount[final] = round_half_away(amount[final], decimals)
    return [replace(terms[0], amount=amount), *terms[1:]]


@dataclass(frozen=True)
class Discounting:
    """Values flows in one currency under one collateral agreement."""

    context: Context
    currency: str
    collateral: str
    share: float

    def value(self, flows: Flows) -> list[Terms]:
        """The value of what is still to be paid, by flow."""
        settlement = settle(self.context, flows)
        return self.present(flows, settlement, settled_amounts(self.context, flows, settlement))

    def present(self, flows: Flows, settlement: Settlement, amounts: list[Terms]) -> list[Terms]:
        """The value of `amounts` that are still to be paid. A flow paid today has gone."""
        live = flows.pay > self.context.today
        if flows.kind == "future":
            # Margined daily, so there is nothing to discount.
            return [terms.where(live[terms.row]) for terms in amounts]
        present = []
        for stage, held_in in enumerate(settlement.currencies):
            here = live & (settlement.stage == stage)
            if not here.any():
                continue
            curve = discount_curve(self.context, held_in, self.collateral, self.share)
            path = self.context.path(held_in, self.currency)
            for terms in amounts:
                chosen = terms if here.all() else terms.where(here[terms.row])
                present.append(at_spot(chosen.times(curve, flows.pay[chosen.row]), path))
        for terms in present:
            require_spots(self.context, terms)
        return present


def require_spots(context: Context, terms: Terms) -> None:
    for pair, _ in terms.spots:
        if pair not in context.spots:
            raise InputError(f"The market has no {pair} spot rate: add a {pair} SPOT quote")
