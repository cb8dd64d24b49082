"""Bonds, funding, pre-hedges, legs and recouponing: what is typed, and the tables that answer."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isnan
from typing import Any

import numpy as np

from models.bonds import MAX_STAGES, Funding, Issue
from models.conventions import Conventions
from models.errors import InputError
from pricing.dates.days import to_date
from pricing.linear.legs import Leg
from pricing.structuring.asset_swaps import AssetSwaps, Fair
from pricing.structuring.bonds import BondPrice
from pricing.structuring.funding import Comparison
from pricing.structuring.legs import LegValues
from pricing.structuring.prehedge import HedgePlan
from pricing.structuring.recouponing import Recoupon
from pricing.structuring.solving import Margin
from ui.reports.shorthand import parse_amount, parse_margin, parse_number
from ui.reports.table import Table, dates, decimals_of, figures, numbers, texts, trimmed

# Worked examples, as typed. Their levels are made up to suit the illustrative market.
BOND = {"currency": "USD", "notional": "10mm", "coupon": "5.5", "end": "7y3m", "quote": "102.25"}
FUNDING = {"currency": "USD", "notional": "300mm", "end": "10y"}
ISSUES = (
    {"currency": "USD", "coupon": "5.35", "fee": "0.35"},
    {"currency": "UF", "coupon": "3.05", "fee": "0.25", "charge": "10"},
    {"currency": "CLP", "coupon": "6.30", "fee": "0.25", "charge": "10"},
    {"currency": "EUR", "coupon": "4.15", "fee": "0.35", "charge": "8", "frequency": "1Y"},
    {"currency": "JPY", "coupon": "3.10", "fee": "0.40", "charge": "12"},
)
PREHEDGE = {"currency": "UF", "notional": "5mm", "coupon": "3.05", "start": "1m", "end": "10y"}
PREHEDGE |= {"into": "SOFR", "spread_reserve": "15", "basis_reserve": "15"}


def _levels(text: str) -> list[float]:
    # A comma alone is a decimal mark; with a space after it, it parts two figures.
    return [parse_number(each) for each in re.split(r",?[\s;]+", text) if each]


def _stages(text: str) -> list[float]:
    """A count of equal stages, or each one's share in %."""
    if not text.isdecimal():
        return _levels(text)
    if not 1 <= (count := parse_number(text)) <= MAX_STAGES:
        raise InputError(f"give 1 to {MAX_STAGES} stages, or shares such as 50% 30% 20%")
    return [100 / count] * int(count)


_NUMBERS = ("coupon", "quote", "price", "fee", "charge", "step", "spread_reserve", "basis_reserve")
_READERS: dict[str, Callable[[str], Any]] = dict.fromkeys(_NUMBERS, parse_number)
_READERS |= {"notional": parse_amount, "stages": _stages, "dealt": _levels}


def read_terms(typed: Mapping[str, str | None]) -> dict[str, Any]:
    """Shorthand as plain data. What is empty is left out."""
    terms = {}
    for key, text in typed.items():
        if text and text.strip():
            try:
                terms[key] = _READERS.get(key, str)(text.strip())
            except InputError as error:
                raise InputError(error.reason, key) from None
    return terms


def read_funding(typed: Mapping[str, str | None], issues: Sequence[Mapping[str, str]]) -> Funding:
    read = []
    for number, issue in enumerate(issues, 1):
        try:
            if terms := read_terms(issue):
                read.append(Issue.of(terms))
        except InputError as error:
            raise InputError(error.reason, f"issues.{number}.{error.field}") from None
    return Funding.of(read_terms(typed) | {"issues": read})


def read_charge(text: str) -> Margin:
    try:
        return Margin(*parse_margin(text))
    except InputError as error:
        raise InputError(error.reason, "charge") from None


def _once(notes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(notes))


def _money(conventions: Conventions, currency: str) -> int:
    return min(conventions.currencies[currency].decimals, 2)


def _level(fair: Fair) -> tuple[str, int]:
    """The unit of a swap's level, and its decimals."""
    return (f"bp over {fair.into}", 2) if fair.floats else (f"% fixed in {fair.into}", 4)


def bond_table(price: BondPrice, swaps: AssetSwaps | InputError, conventions: Conventions) -> Table:
    """A bond has a yield even where its asset swap cannot be priced."""
    flows, bond = price.flows, price.flows.bond
    code, money = bond.currency, _money(conventions, bond.currency)
    compounding = "annual" if flows.compounded or not bond.frequency.years else bond.frequency
    curve = f"{code}@{flows.leg.collateral}" if code != flows.leg.collateral else f"{code} swaps"
    rows = [
        ("clean", "Clean price", price.clean, 4, "%"),
        ("accrued", "Accrued", flows.accrued, 4, f"%, from {to_date(flows.start[0])}"),
        ("dirty", "Dirty price", price.dirty, 4, "%"),
        ("proceeds", "Amount settled", price.proceeds, money, f"{code}, {to_date(flows.settles)}"),
        ("yield", "Yield", price.own_yield, 4, f"%, {compounding}, {bond.day_count}"),
        ("annual_yield", "Annual yield (TIR)", price.annual_yield, 4, "%, ACT/365"),
        ("z_spread", "Z-spread", price.z_spread, 2, f"bp over {curve}"),
        ("curve_price", "Price on the swap curve", price.curve_price, 4, "%, clean"),
    ]
    notes = list(flows.notes)
    if isinstance(swaps, InputError):
        notes.append(f"No asset swap. {swaps}")
    else:
        (unit, places), par = _level(swaps.par), swaps.par
        short = unit.split()[0]
        rows += [
            ("par_swap", "Asset swap, par", par.level, places, unit),
            ("coupon_part", "   from the coupon", swaps.coupon_part, places, short),
            ("price_part", "   from the price", swaps.price_part, places, short),
            ("upfront", "   upfront to the desk", par.swap.upfront, money, code),
            (
                "market_value_swap",
                "Asset swap, market value",
                swaps.market_value.level,
                places,
                unit,
            ),
        ]
        notes += par.notes
    rows += [
        ("macaulay", "Macaulay duration", price.macaulay, 3, "years"),
        ("modified", "Modified duration", price.modified, 3, "years"),
        ("convexity", "Convexity", price.convexity, 2, "years²"),
        ("dv01", "DV01", price.dv01, money, f"{code} per +1 bp of yield"),
    ]
    title = f"{code} {trimmed(bond.coupon)}% bond due {to_date(flows.end[-1])}"
    return figures(title, rows, _once(notes))


def bond_flows_table(price: BondPrice) -> Table:
    flows = price.flows
    columns = [
        dates("pay", "Pay date", flows.pay),
        numbers("coupon", "Coupon, %", flows.coupon, 4, "Of the notional outstanding today"),
        numbers("principal", "Principal, %", flows.principal, 4),
        numbers("df", "DF", flows.df, 6, "To settlement, on the swap curve"),
    ]
    return Table("Bond flows", columns)


def funding_table(comparison: Comparison, conventions: Conventions) -> Table:
    funding, costs = comparison.funding, comparison.costs
    code, issues = funding.currency, [cost.issue for cost in costs]
    currencies = [issue.currency for issue in issues]
    names = [
        issue.name or f"{issue.currency} {trimmed(issue.coupon, least=2)}%" for issue in issues
    ]
    basis = f"All in, paid {funding.frequency} on {funding.day_count}"
    ranks = [np.nan if cost.error else rank for rank, cost in enumerate(costs, 1)]
    columns = [
        numbers("rank", "#", ranks, 0),
        texts("name", "Issue", names),
        numbers("rate", f"{code} fixed, %", [cost.rate for cost in costs], 4, basis),
        numbers("spread", f"{comparison.index} +, bp", [cost.spread for cost in costs], 1),
        numbers("saving_bp", "Saves, bp", [c.saving_bp for c in costs], 1, "Against direct"),
        numbers("saving", f"Saves, {code}", [c.saving for c in costs], 0, "Today's value"),
        numbers("notional", "To issue", [c.notional for c in costs], 0, "In its own currency"),
        texts("currency", "Ccy", currencies),
        texts("error", "Remarks", [str(cost.error or "") for cost in costs]),
    ]
    notes = [note for cost in costs for note in cost.notes]
    if comparison.direct is None:
        notes.append(f"Add an issue in {code} to see what each saves against it")
    amount = trimmed(funding.notional, _money(conventions, code))
    span = f"{to_date(comparison.start)} to {to_date(comparison.end)}"
    return Table(f"Raising {code} {amount}, {span}", columns, _once(notes))


def grid_table(plan: HedgePlan) -> Table:
    (unit, places), grid, code = _level(plan.fair), plan.grid, plan.hedge.currency
    short = unit.split()[0]
    columns = [
        numbers("coupon", "Coupon, %", [row.swap.rate for row in grid], 3),
        numbers("fair", f"Fair, {unit}", [row.fair.level for row in grid], places),
        numbers("level", f"With reserves, {short}", [row.swap.other_rate for row in grid], places),
        numbers("reserve", f"Reserves, {code}", [row.reserve for row in grid], 0, "Today's value"),
    ]
    title = f"Pre-hedge grid, {to_date(plan.start)} to {to_date(plan.end)}"
    return Table(title, columns, plan.fair.notes)


def stages_table(plan: HedgePlan) -> Table:
    """The last row is the whole, at the average level."""
    (unit, places), stages, code = _level(plan.fair), plan.stages, plan.hedge.currency

    def totalled(values: list[float]) -> list[float]:
        return [*values, sum(values)]

    days = [str(to_date(stage.day)) if stage.day else "Dealt" for stage in stages]
    levels = [*(stage.swap.other_rate for stage in stages), plan.average]
    columns = [
        texts("day", "Deal on", [*days, "All"]),
        numbers("share", "Share, %", totalled([stage.share for stage in stages]), 1),
        numbers("notional", f"Notional, {code}", totalled([s.swap.notional for s in stages]), 0),
        numbers("level", f"Level, {unit}", levels, places, "As dealt, or else today's fair level"),
        numbers("value", f"Issuer's gain, {code}", totalled([s.value for s in stages]), 0),
    ]
    return Table("Staged pre-hedge", columns)


def open_risk(plan: HedgePlan) -> str:
    return f"Not yet dealt: {plan.hedge.currency} {plan.open_pv01:,.0f} per bp"


def leg_name(leg: Leg) -> str:
    return leg.index_name or f"{leg.currency} fixed"


def legs_table(values: LegValues) -> Table:
    conventions, legs = values.market.context.conventions, (values.quoted, values.other)
    codes = [each.leg.currency for each in legs]
    money = np.minimum(decimals_of(conventions, codes), 2).tolist()
    own = "leg's currency" if values.crosses else codes[0]
    rows: list[tuple[str, str, Sequence[float], Sequence[int]]] = [
        ("balance", "Balance", [each.balance for each in legs], money),
        ("pv", "Value", [each.pv for each in legs], money),
        ("value", f"Value in {codes[0]}", [each.value for each in legs], money[:1] * 2),
        ("pv01", "Annuity PV01", [each.pv01 for each in legs], money),
        ("factor", "1 bp, in the other leg's bp", values.factors, (4, 4)),
        ("macaulay", "Macaulay duration, years", [each.macaulay for each in legs], (3, 3)),
        ("modified", "Modified duration, years", [each.modified for each in legs], (3, 3)),
        ("duration_dv01", "Duration × value, per bp", [e.duration_dv01 for e in legs], money),
    ]
    rows = [r for r in rows if np.isfinite(r[2]).any() and (values.crosses or r[0] != "value")]
    keys, names, cells, decimals = zip(*rows, strict=True)
    columns = [texts("key", "", keys), texts("name", f"In {own}", names)]
    for at, each in enumerate(legs):
        name = leg_name(each.leg) + f", {codes[at]}" * bool(values.crosses and each.leg.index)
        header = f"{'Receive' if each.receives else 'Pay'} {name}"
        tip = "Durations are of a fixed leg as a bond, on its peak balance"
        columns.append(
            numbers(each.leg.name, header, np.array(cells)[:, at], np.array(decimals)[:, at], tip)
        )
    notes = list(values.notes)
    if values.upfront:
        notes.append(
            f"Neither leg holds the upfront, worth {codes[0]} {values.upfront:,.{money[0]}f}"
        )
    return Table("Legs", columns, notes)


def split_table(values: LegValues, currency: str | None = None) -> Table:
    split = values.split(currency)
    code, money = split.currency, _money(values.market.context.conventions, split.currency)
    rows = [
        ("currency_part", "Currency, to profit and loss", split.currency_part, money, code),
        ("rates_part", "Rates, to equity", split.rates_part, money, code),
        ("accrued", "   of which accrued interest", split.accrued, money, code),
        ("npv", "Value to the desk", split.value, money, code),
    ]
    return figures("IFRS split", rows)


def recoupon_table(found: Recoupon, conventions: Conventions) -> Table:
    leg, code = found.leg, found.swap.currency(conventions)
    money = _money(conventions, code)
    if "notional" in found.by:
        term, places, unit = "balance", _money(conventions, leg.currency), leg.currency
    elif leg.index:
        term, places, unit = "spread", 2, f"bp over {leg.index_name}"
    else:
        term, places, unit = "rate", 4, f"% fixed in {leg.currency}"
    # A client who pays to reset is placing money, not raising it.
    rate = "Implied funding rate" if found.cash > 0 else "Implied deposit rate"
    rows = [
        ("old", f"Old {term}", found.old_level, places, unit),
        ("new", f"New {term}", found.new_level, places, unit),
        ("value", "Value to the client", found.value, money, code),
        ("charge", "Charge", found.charge, money, code),
        ("cash", "Cash to the client", found.cash, money, f"{code}, {to_date(found.day)}"),
    ]
    if leg.currency != code:
        other = _money(conventions, leg.currency)
        rows.append(("cash_in_leg", "   the same", found.cash_in_leg, other, leg.currency))
    annual = f"% in {leg.currency}, annual ACT/365"
    rows.append(("funding_rate", rate, found.funding_rate, 4, annual))
    if found.charge:
        rows.append(
            ("rate_before_charge", "   before the charge", found.rate_before_charge, 4, "%")
        )
    paying = ["The swap is against the client, who pays to reset it"] * (found.cash < 0)
    rootless = ["No rate equates the extra payments to the cash"] * isnan(found.funding_rate)
    return figures("Recouponing", rows, [*paying, *rootless, *found.notes])


def extra_flows_table(found: Recoupon, conventions: Conventions) -> Table:
    code = found.leg.currency
    extra = numbers("extra", f"Client pays more, {code}", found.extra, _money(conventions, code))
    return Table("Extra payments", [dates("pay", "Pay date", found.days), extra])
