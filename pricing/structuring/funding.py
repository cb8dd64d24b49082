"""Where to borrow: each candidate issue swapped into one currency, against issuing in it."""

from dataclasses import dataclass, replace
from math import inf, nan

from models.bonds import Bond, Borrowing, Coupons, Funding, Issue
from models.errors import InputError
from models.swaps import Swap
from pricing.curves.market import Market
from pricing.structuring.asset_swaps import fair_swaps, matching_swap, rate_at
from pricing.structuring.bonds import bond_flows, plain_swaps


@dataclass(frozen=True)
class Cost:
    """One candidate's all-in cost in the currency wanted: price, fee and charge included."""

    issue: Issue
    notional: float = nan
    # As a fixed rate in %, and as a spread in bp over the currency's usual index.
    rate: float = nan
    spread: float = nan
    # Today's value of 1 bp of that fixed rate.
    pv01: float = nan
    # Against the cheapest direct issue.
    saving_bp: float = nan
    # The desk's swaps into each. A direct issue needs none to be fixed.
    fixed: Swap | None = None
    floating: Swap | None = None
    notes: tuple[str, ...] = ()
    error: InputError | None = None

    @property
    def saving(self) -> float:
        return self.saving_bp * self.pv01


@dataclass(frozen=True)
class Comparison:
    funding: Funding
    index: str
    start: int
    end: int
    # Cheapest first. A candidate that cannot be priced comes last, and spoils no other.
    costs: list[Cost]
    direct: Cost | None


def compare_funding(funding: Funding, market: Market) -> Comparison:
    index = next(iter(plain_swaps(market.context, funding.currency)))
    need = {key: getattr(funding, key) for key in Borrowing.model_fields}
    # Every candidate settles and matures on the dates of the currency wanted.
    model = Bond.of(need | {"currency": funding.currency, "coupon": 0})
    dates = bond_flows(model, market, new=True)
    model = model.but(start=dates.leg.start, end=dates.leg.end)
    costs = []
    for issue in funding.issues:
        try:
            costs.append(_cost(funding, issue, model, dates.settles, index, market))
        except InputError as error:
            costs.append(Cost(issue, error=error))
    costs.sort(key=lambda cost: inf if cost.error else cost.rate)
    direct = next((c for c in costs if c.issue.currency == funding.currency and not c.error), None)
    if direct:
        costs = [replace(cost, saving_bp=100 * (direct.rate - cost.rate)) for cost in costs]
    return Comparison(funding, index, dates.settles, int(dates.end[-1]), costs, direct)


def _cost(
    funding: Funding, issue: Issue, model: Bond, settles: int, index: str, market: Market
) -> Cost:
    if funding.amortisation != "bullet" and issue.frequency != funding.frequency:
        raise InputError(f"must be {funding.frequency}, to repay as the others do", "frequency")
    plain_swaps(market.context, issue.currency)
    decimals = market.context.conventions.currencies[issue.currency].decimals
    notional = funding.notional * rate_at(market, funding.currency, issue.currency, settles)
    coupons = {key: getattr(issue, key) for key in Coupons.model_fields}
    bond = model.but(**coupons, notional=round(notional, decimals))
    flows, swaps = bond_flows(bond, market, new=True), []
    for into in (funding.currency, index):
        its = replace(flows, bond=bond.but(into=into))
        swap = matching_swap(its, market, "pay", issue.price - issue.fee)
        assert swap.other is not None
        basis = {"day_count": funding.day_count} if into != index else {}
        swaps.append(swap.but(other=swap.other.but(frequency=funding.frequency, **basis)))
    fixed, floating = fair_swaps(swaps, market)
    into_fixed = fixed.plus(issue.charge)
    # The same charge in money, since the two legs' day counts may differ.
    into_floating = floating.plus(issue.charge * fixed.pv01 / floating.pv01)
    return Cost(
        issue=issue,
        notional=bond.notional,
        rate=into_fixed.other_rate,
        spread=into_floating.other_rate,
        pv01=fixed.pv01 * market.spot(issue.currency, funding.currency),
        fixed=None if issue.currency == funding.currency else into_fixed,
        floating=into_floating,
        notes=tuple(dict.fromkeys(fixed.notes + floating.notes)),
    )
