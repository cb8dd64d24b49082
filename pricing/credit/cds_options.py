"""Options on credit default swaps: Black's formula on the forward spread, times the forward
risky annuity. That annuity vanishes on a default, so the plain formula knocks out."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array

from models.cds import Cds, CdsOption
from models.errors import InputError
from pricing.arrays import Floats, Ints, Mask
from pricing.context import Context
from pricing.credit.cds import Slices, cds_deal
from pricing.credit.contracts import Contracts
from pricing.credit.curves import credit_rule, survival_curve, times_loss
from pricing.credit.leg_models import LegModel
from pricing.credit.schedule import QUARTERLY, credit_calendar, own_maturity, standard_maturity
from pricing.dates.days import Days, day_number, to_date
from pricing.linear.flows import Deal, Flows, Remark
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.options.formulas import option_value
from pricing.options.premiums import pin_premium, premium_flows
from pricing.terms import Model, Payoff, Terms

if TYPE_CHECKING:
    from pricing.curves.market import Market


def _black(protection: Any, annuity: Any, strike: Any, deviation: Any, way: Any) -> Any:
    return annuity * option_value(protection / annuity, strike, deviation, 0.0, way)


@dataclass(frozen=True, eq=False)
class _OnLegs(Model):
    """A formula of each case's two legs. `places` picks all the protection legs, then the
    annuities."""

    legs: LegModel
    places: Ints
    formula: Payoff

    @property
    def sums(self) -> Sequence[Terms]:
        return self.legs.sums

    @property
    def size(self) -> int:
        return self.legs.size

    @cached_property
    def reads(self) -> csr_array:
        return self.formula.reads @ self.legs.reads[self.places]

    def values(self, inputs: Floats) -> Floats:
        return self.formula.values(self.legs.values(inputs)[self.places])

    def derivatives(self, inputs: Floats) -> csr_array:
        by_leg = self.formula.derivatives(self.legs.values(inputs)[self.places])
        return by_leg @ csr_array(self.legs.derivatives(inputs))[self.places]

    def problem(self, inputs: Floats, case: int) -> InputError:
        return InputError("the curve gives no forward spread above zero from this day", "expiry")


def option_shape(option: CdsOption) -> Hashable:
    return option.instrument, option.collateral, option.collateral_share


def with_dates(context: Context, option: CdsOption) -> CdsOption:
    """An `end` tenor is the standard maturity of a contract dealt on the expiry."""
    if isinstance(option.expiry, date) and isinstance(option.end, date):
        return option
    traded = day_number(option.trade_date) if option.trade_date else context.today
    expiry = own_maturity(traded, option.expiry)
    if not isinstance(option.expiry, date):
        calendar = credit_calendar(context, credit_rule(context, option.instrument))
        expiry = calendar.after(expiry - 1, 1)
    return option.but(expiry=to_date(expiry), end=to_date(standard_maturity(expiry, option.end)))


def underlying(option: CdsOption) -> Cds:
    """The swap that the desk would hold after exercise. It steps in the day after the expiry."""
    assert isinstance(option.expiry, date)
    shared = ("instrument", "notional", "rate", "end", "factor", "event", "collateral")
    buys = (option.side == "buy") == (option.right == "payer")
    return Cds.model_construct(
        **{key: getattr(option, key) for key in (*shared, "collateral_share")},
        side="buy" if buys else "sell",
        start=option.expiry + timedelta(1),
        frequency=QUARTERLY,
    )


def option_deal(context: Context, options: Sequence[CdsOption], with_paid: bool) -> Deal:
    today, swaps = context.today, [underlying(option) for option in options]
    contracts, slices = Contracts(context, swaps), Slices.of(swaps)
    currency, expiry = contracts.rule.currency, contracts.start - 1
    # A default up to the expiry leaves no swap to enter.
    struck = slices.event <= np.minimum(expiry, today)
    decided = np.array([option.exercised is not None for option in options]) & (expiry <= today)
    open_ = ~struck & ~decided & (expiry >= today)
    flows = _open(contracts, options, open_, expiry) if open_.any() else []
    notes = contracts.notes if open_.any() else ()
    exercised = decided & ~struck & [bool(option.exercised) for option in options]
    if len(rows := np.flatnonzero(exercised)):
        deal = cds_deal(context, [swaps[row] for row in rows], with_paid)
        flows += [replace(each, trade=rows[each.trade], slope=None) for each in deal.flows]
        notes = notes or deal.notes
    flows += _front_end_payouts(context, options, slices, expiry, currency)
    flows += premium_flows(context, options, currency, _premium_day(context, options[0]))
    if len(rows := np.flatnonzero(~struck & ~decided & (expiry < today))):
        flows.append(_lapsed(context, rows, expiry, currency))
    end = np.where(struck | (decided & ~exercised), expiry, contracts.maturity)
    return Deal(currency, "bp", expiry, end, flows, linear=False, notes=notes)


def _open(
    contracts: Contracts, options: Sequence[CdsOption], chosen: Mask, expiry: Days
) -> list[Flows]:
    context, trade, name = contracts.context, np.flatnonzero(chosen), options[0].instrument
    held, rows, expiry = (
        [options[row] for row in trade.tolist()],
        np.arange(len(trade)),
        expiry[trade],
    )
    legs, contract = contracts.legs(chosen)
    strike, vol, way, notional, protected = np.array(
        [(o.rate, o.vol, 1 if o.right == "payer" else -1, _notional(o), _protects(o)) for o in held]
    ).T
    deviation = vol * PERCENT * np.sqrt(np.maximum(context.years_to(expiry), 0))
    formula = Payoff(_black, ((), ()), (strike * BASIS_POINT, deviation, way))
    model = _OnLegs(legs, np.append(contract, contract + len(legs.legs)), formula)
    # A flow of today has gone, and the option lives through its last day.
    pay = np.maximum(expiry, context.today + 1)
    value = Terms(rows, notional, payoff=model, case=rows).times(contracts.discount, pay, -1)
    lost = times_loss(context, name, Terms(rows, notional))
    survived = lost.scaled(-1).times(survival_curve(context, name), expiry)
    front_end = (terms.where(protected > 0) for terms in (lost, survived))
    return [
        Flows(
            leg="option",
            kind="contingent",
            currency=contracts.rule.currency,
            trade=trade,
            start=expiry,
            end=contracts.maturity[trade],
            pay=pay,
            known=np.zeros(len(trade)),
            projected=(value, *front_end),
        )
    ]


def _notional(option: CdsOption) -> float:
    return option.sign * option.notional * option.factor * PERCENT


def _protects(option: CdsOption) -> bool:
    """Whether its holder collects on a default before the expiry."""
    return option.right == "payer" and not option.knock_out


def _front_end_payouts(
    context: Context, options: Sequence[CdsOption], slices: Slices, expiry: Days, currency: str
) -> list[Flows]:
    hit = (slices.event <= expiry) & [_protects(option) for option in options]
    if not len(rows := np.flatnonzero(hit)):
        return []
    event, pay = slices.event[rows], np.maximum(slices.settles, expiry)[rows]
    known = (slices.notional * slices.loss)[rows] * (event <= context.today)
    flows = Flows("protection", "principal", currency, rows, event, event, pay, known)
    return [replace(flows, settled=pay <= context.today)]


def _lapsed(context: Context, rows: Ints, expiry: Days, currency: str) -> Flows:
    """A flow of nothing, which stays open to carry the remark."""
    said = Remark.note("Expired, and taken as lapsed: set exercised to say", np.arange(len(rows)))
    dates = expiry[rows], expiry[rows], np.full(len(rows), context.today + 1)
    return Flows(
        "option", "contingent", currency, rows, *dates, np.zeros(len(rows)), remarks=(said,)
    )


def _premium_day(context: Context, option: CdsOption) -> int:
    rule = credit_rule(context, option.instrument)
    return credit_calendar(context, rule).after(context.today, rule.settlement_lag)


def pin_option(market: "Market", option: CdsOption) -> CdsOption:
    return pin_premium(with_dates(market.context, option), _premium_day(market.context, option))
