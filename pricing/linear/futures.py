"""Rate futures: worth their notional times the move in price, with no discounting."""

from collections.abc import Hashable, Sequence

import numpy as np

from models.conventions import SwapRule
from models.errors import InputError
from models.forwards import Future
from models.tenors import contract_month
from pricing.arrays import Floats, Ints, ragged, sum_by
from pricing.context import Context
from pricing.dates.days import Days, add_months, in_month, third_wednesday
from pricing.linear.flows import Deal, Flows
from pricing.linear.growth import Growth, overnight_growth
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.linear.lives import refuse_outside
from pricing.linear.swaps import swap_rule
from pricing.linear.term_rates import single_fixing
from pricing.terms import Terms


def future_shape(future: Future) -> Hashable:
    return future.instrument


def _contract_days(context: Context, rule: SwapRule, months: Ints) -> tuple[Days, Days]:
    """A contract is named for the month in which its period starts."""
    if rule.futures == "monthly-average":
        return in_month(months, 1), in_month(months + 1, 1)
    start = third_wednesday(months)
    if rule.futures == "imm":
        return start, third_wednesday(months + 3)
    return start, context.calendar(rule.calendar).adjust(add_months(start, 3), rule.roll)


def _pieces(
    context: Context, rule: SwapRule, start: Days, end: Days
) -> tuple[Ints, Floats, Growth]:
    """The spans whose simple interest adds up to the contract's: whose they are, and what share
    of each lies inside the contract."""
    name = str(rule.other.index)
    owner, share = np.arange(len(start)), np.ones(len(start))
    if rule.futures == "imm-term":
        return owner, share, single_fixing(context, name, start, end)
    if rule.futures == "monthly-average":
        calendar = context.calendar(context.conventions.indices[name].calendar)
        owner, step = ragged(calendar.rank[end - 1] - calendar.rank[start] + 1)
        rank = calendar.rank[start][owner] + step
        night, morning = calendar.open_days[rank], calendar.open_days[rank + 1]
        inside = np.minimum(morning, end[owner]) - np.maximum(night, start[owner])
        start, end, share = night, morning, inside / (morning - night)
    return owner, share, overnight_growth(context, name, start, end)


def future_deal(context: Context, futures: Sequence[Future], with_paid: bool) -> Deal:
    rule = swap_rule(context.conventions, futures[0].instrument)
    if rule.futures is None:
        raise InputError(f"{futures[0].instrument} has no futures", "instrument")
    index = context.conventions.indices[str(rule.other.index)]
    codes = np.array([contract_month(future.contract) for future in futures])
    start, end = _contract_days(context, rule, 12 * (codes[:, 0] - 1970) + codes[:, 1] - 1)
    refuse_outside(end, "contract")
    owner, share, growth = _pieces(context, rule, start, end)

    # A price point is worth the same whatever the days in the period.
    fraction = np.full(len(futures), 1 / 12 if rule.futures == "monthly-average" else 1 / 4)
    notional = np.array([future.sign * future.notional for future in futures])
    strike = np.array([1 - f.rate * PERCENT - f.convexity * BASIS_POINT for f in futures])
    scale: Floats = (-notional * fraction * index.basis / (end - start))[owner] * share
    constant = sum_by(owner, scale * np.where(growth.fixed, growth.past - 1, -1), len(futures))
    projected: list[Terms] = [
        terms.scaled(scale[terms.row]).on_rows(owner) for terms in growth.projected
    ]
    flows = Flows(
        leg="quoted",
        kind="future",
        currency=index.currency,
        trade=np.arange(len(futures)),
        start=start,
        end=end,
        # A term contract settles when its rate fixes.
        pay=start if rule.futures == "imm-term" else end,
        known=notional * fraction * strike + constant,
        slope=-notional * fraction * PERCENT,
        projected=tuple(projected),
        remarks=tuple(remark._replace(row=owner[remark.row]) for remark in growth.remarks),
    )
    return Deal(index.currency, "price", start, end, [flows])
