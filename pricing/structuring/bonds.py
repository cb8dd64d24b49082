"""A bond's price, yields and durations. Its flows are those of a swap's fixed leg."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from models.base import look_up
from models.bonds import Bond, Measure, QuotedBond
from models.errors import InputError
from models.legs import FIXED
from models.swaps import Swap
from models.tenors import ONCE
from pricing.arrays import Floats
from pricing.cashflows import cash_flows
from pricing.context import Context
from pricing.curves.market import Market
from pricing.curves.recipes import discount_curve
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import Days, day_number, to_date
from pricing.dates.schedules import add_tenor, make_schedule
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.linear.swaps import swap_rolling
from pricing.risk.durations import bond_durations, flat_rate
from pricing.structuring.solving import pinned, priced

_LIKELY_PRICES = 0.01, 1_000.0


@dataclass(frozen=True)
class BondFlows:
    """What a buyer on `settles` receives, one entry a coupon, per 100 outstanding."""

    bond: Bond
    # A swap in the bond's currency whose quoted leg pays these coupons.
    leg: Swap
    settles: int
    start: Days
    end: Days
    pay: Days
    balance: Floats
    coupon: Floats
    principal: Floats
    accrued: float
    # To `settles`, on the currency's own swap curve.
    df: Floats
    notes: tuple[str, ...]

    @property
    def amount(self) -> Floats:
        return self.coupon + self.principal

    @property
    def compounded(self) -> bool:
        return self.leg.quoted is not None and self.leg.quoted.interest == "compounded"


@dataclass(frozen=True)
class BondPrice:
    flows: BondFlows
    clean: float
    dirty: float
    # In %: on the bond's own day count and compounding; and annual, ACT/365, to the days paid.
    own_yield: float
    annual_yield: float
    # In bp, continuous ACT/365.
    z_spread: float
    # The clean price with no Z-spread.
    curve_price: float
    # All four by the bond's own yield. The DV01 is for +1 bp, on the whole notional.
    macaulay: float
    modified: float
    convexity: float
    dv01: float

    @property
    def quotes(self) -> dict[Measure, float]:
        yields: dict[Measure, float] = {"yield": self.own_yield, "annual-yield": self.annual_yield}
        return {"price": self.clean, **yields, "z-spread": self.z_spread}

    @property
    def proceeds(self) -> float:
        return self.dirty * PERCENT * self.flows.bond.notional


def plain_swaps(context: Context, currency: str) -> dict[str, str]:
    """By index, the instruments that pay a fixed rate in `currency`. Its usual index is first."""
    conventions = context.conventions
    look_up(conventions.currencies, currency, "currency", "currency")
    found: dict[str, str] = {}
    for name, rule in conventions.swaps.items():
        fixed = rule.quoted.index in (None, FIXED) and rule.quoted.currency == currency
        if fixed and rule.other.index in conventions.indices:
            found.setdefault(rule.other.index, name)
    if not found:
        raise InputError(f"the conventions have no fixed-rate swap in {currency}", "currency")

    def unusual(name: str) -> tuple[bool, bool]:
        index = conventions.indices[name]
        return index.currency != currency, index.curve not in context.curves

    return {index: found[index] for index in sorted(found, key=unusual)}


def _fixed_leg(bond: Bond, context: Context) -> Swap:
    instrument, *_ = plain_swaps(context, bond.currency).values()
    paid_in = context.conventions.currencies[bond.currency].paid_in
    interest = bond.interest or ("compounded" if paid_in else "linear")
    shared = ("notional", "start", "end", "amortisation", "frequency")
    return Swap.of(
        {key: getattr(bond, key) for key in shared}
        | {"instrument": instrument, "side": "receive", "rate": bond.coupon, "roll": "following"}
        | {"end_of_month": False, "collateral": paid_in or bond.currency}
        | {"quoted": {"day_count": bond.day_count, "interest": interest, "pay_lag": 0}}
        | {"other": {"index": FIXED, "currency": bond.currency, "pay_lag": 0}}
    )


def bond_flows(bond: Bond, market: Market, new: bool = False) -> BondFlows:
    """A `new` bond accrues from its settlement, whatever its coupon dates."""
    context = market.context
    leg = pinned(_fixed_leg(bond, context), market).but(adjusted=False)
    assert isinstance(leg.start, date)
    settles = day_number(leg.start)
    if settles < context.today:
        raise InputError(f"is before the market's date, {market.date}", "start")
    if bond.issued and day_number(bond.issued) > settles:
        raise InputError(f"is after the settlement, {leg.start}", "issued")
    if not new:
        leg = leg.but(start=to_date(_accrues_from(bond, leg, settles, context)))
    notes = priced(leg, market).book.notes[0]
    table = cash_flows([leg], market, with_paid=False)
    rows = table.leg == "quoted"
    start, end, pay = table.start[rows], table.end[rows], table.pay[rows]
    balance, coupon = (each[rows] * 100 / bond.notional for each in (table.notional, table.amount))
    elapsed = year_fraction(start[:1], np.array([settles]), bond.day_count)[0]
    rate, compounded = bond.coupon * PERCENT, leg.quoted and leg.quoted.interest == "compounded"
    accrued = 100 * ((1 + rate) ** elapsed - 1 if compounded else rate * elapsed)
    curve = discount_curve(context, bond.currency, leg.collateral)
    logs = market.log_discount(curve, np.append(pay, settles))
    principal, df = -np.diff(balance, append=0), np.exp(logs[:-1] - logs[-1])
    return BondFlows(
        bond, leg, settles, start, end, pay, balance, coupon, principal, accrued, df, notes
    )


def _accrues_from(bond: Bond, leg: Swap, settles: int, context: Context) -> int:
    issued = day_number(bond.issued) if bond.issued else 0
    if bond.frequency == ONCE:
        return issued or settles
    assert isinstance(leg.end, date)
    rolling, step = swap_rolling(context, leg), bond.frequency
    # Any day over a period back will do: only the dates after it are read.
    earlier = add_tenor(np.array([settles]), -step.months, -step.days - 7, rolling)
    ends = make_schedule(earlier, np.array([day_number(leg.end)]), step, rolling).end
    return max(int(ends[ends <= settles][-1]), issued)


class _Basis(NamedTuple):
    """A rate that discounts `amount` over `years`, compounded `times` a year or continuously."""

    amount: Floats
    years: Floats
    times: float | None
    unit: float

    def values(self, quote: float) -> Floats:
        rate = quote * self.unit
        with np.errstate(all="ignore"):
            force = self.times * np.log1p(rate / self.times) if self.times else rate
            return np.asarray(self.amount * np.exp(-force * self.years))

    def quote(self, dirty: float) -> float:
        force = np.log1p(flat_rate(self.years, self.amount, dirty))
        return float(self.times * np.expm1(force / self.times) if self.times else force) / self.unit


def _bases(flows: BondFlows) -> dict[Measure, _Basis]:
    day_count, step = flows.bond.day_count, flows.bond.frequency
    elapsed = year_fraction(flows.start[:1], np.array([flows.settles]), day_count)
    own = np.cumsum(year_fraction(flows.start, flows.end, day_count)) - elapsed
    if flows.compounded or step == ONCE:
        times = 1.0
    else:
        times = (
            12 / step.months if step.months else (360 if "360" in day_count else 365) / step.days
        )
    actual = (flows.pay - flows.settles) / 365
    return {
        "yield": _Basis(flows.amount, own, times, PERCENT),
        "annual-yield": _Basis(flows.amount, actual, 1.0, PERCENT),
        "z-spread": _Basis(flows.amount * flows.df, actual, None, BASIS_POINT),
    }


def price_bond(bond: QuotedBond, market: Market) -> BondPrice:
    flows = bond_flows(bond, market)
    bases = _bases(flows)
    if bond.quoted_as == "price":
        dirty = bond.quote + flows.accrued
    else:
        dirty = float(bases[bond.quoted_as].values(bond.quote).sum())
    low, high = _LIKELY_PRICES
    if not low <= dirty - flows.accrued <= high:
        raise InputError(
            f"gives no clean price from {low:g} to {high:,g}% of the notional", "quote"
        )
    quotes = {measure: basis.quote(dirty) for measure, basis in bases.items()}
    own = bases["yield"]
    assert own.times is not None
    values, growth = own.values(quotes["yield"]), 1 + quotes["yield"] * PERCENT / own.times
    one = np.zeros(len(values), dtype=np.int64)
    # Counted in compounding periods, the yield is the "annual" one that `bond_durations` takes.
    found = bond_durations(one, own.years * own.times, own.amount, values, 1)
    macaulay = float(found.macaulay[0]) / own.times
    return BondPrice(
        flows=flows,
        clean=dirty - flows.accrued,
        dirty=dirty,
        own_yield=quotes["yield"],
        annual_yield=quotes["annual-yield"],
        z_spread=quotes["z-spread"],
        curve_price=float(flows.amount @ flows.df) - flows.accrued,
        macaulay=macaulay,
        modified=macaulay / growth,
        convexity=float(found.convexity[0]) / own.times**2,
        dv01=-macaulay / growth * dirty * PERCENT * bond.notional * BASIS_POINT,
    )
