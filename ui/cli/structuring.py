"""Commands that structure deals around a bond, and that take a swap apart."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from models.base import currency_code, look_up
from models.bonds import PreHedge, QuotedBond
from models.errors import InputError
from models.swaps import Swap
from pricing.dates.days import to_date
from pricing.structuring.asset_swaps import asset_swaps
from pricing.structuring.bonds import price_bond
from pricing.structuring.funding import compare_funding
from pricing.structuring.legs import value_legs
from pricing.structuring.prehedge import plan_hedge
from pricing.structuring.recouponing import RESETS, recoupon
from ui.cli.each import Result, each_trade
from ui.cli.exposure_options import model_options, release_table
from ui.cli.inputs import (
    QUOTED,
    TRADES,
    Command,
    Inputs,
    ids_option,
    options,
    takes,
)
from ui.cli.output import (
    export,
    export_trades,
    fail_if,
    json_option,
    out_option,
    present,
    trades_out_option,
    warn,
)
from ui.reports import structuring as reports
from ui.reports.table import Table, by_key, named_values

_BORROWING = {
    "currency": "Such as USD, CLP or UF.",
    "notional": "Such as 500k or 10mm.",
    "start": "Settlement: a date, or a tenor from spot. Else spot.",
    "end": "Maturity: a date, or a tenor from settlement.",
    "amortisation": "bullet (default), german or, but for funding, french.",
    "collateral": "Of the swap: USD by default.",
    "frequency": "6M by default.",
}
_BOND = _BORROWING | {
    "coupon": "In %.",
    "day_count": "30/360 by default.",
    "interest": "linear or compounded. Else compounded for the UF alone.",
    "into": "An index, or a currency for a fixed rate. Else the currency's usual index.",
}
_MEASURES = {
    "price": "Clean, in %.",
    "yield": "In %, on the bond's own day count and compounding.",
    "annual_yield": "In %, annual ACT/365.",
    "z_spread": "In bp.",
}


def _terms(helps: Mapping[str, str]) -> Callable[[Command], Command]:
    """An option for each key, kept as typed."""
    return options(*(click.option(f"--{k.replace('_', '-')}", k, help=helps[k]) for k in helps))


def _or_example(typed: Mapping[str, str | None], example: Mapping[str, str]) -> dict[str, str]:
    """A made-up term must never complete a user's own deal, so it is all the example or none."""
    given = {key: text for key, text in typed.items() if text}
    if given.keys() & {"currency", "notional", "coupon", "end"}:
        return given
    shown = ", ".join(f"{key} {text}" for key, text in example.items() if key not in given)
    warn([f"Worked example: {shown}"])
    return {**example, **given}


def _finish(
    body: object, tables: Sequence[Table], swaps: Sequence[Swap], how: Mapping[str, Any]
) -> None:
    export(tables[0], how["out"])
    export_trades(swaps, how["trades_out"])
    present(how["as_json"], body, tables)


def _outputs(typed: dict[str, Any]) -> dict[str, Any]:
    return {key: typed.pop(key) for key in ("as_json", "out", "trades_out")}


@click.command()
@_terms(_BOND | _MEASURES | {"issued": "The issue date, while a short first coupon runs."})
@click.option("--desk-holds", is_flag=True, help="The desk holds the bond, and pays its coupons.")
@click.option("--market-value", is_flag=True, help="Write that asset swap, not the par one.")
@click.option("--cashflows", is_flag=True, help="Add the bond's flows.")
@trades_out_option
@json_option
@out_option
@takes(*QUOTED)
def bond(
    inputs: Inputs, desk_holds: bool, market_value: bool, cashflows: bool, **typed: Any
) -> None:
    """A bond's price, yield, Z-spread and asset swaps."""
    how = _outputs(typed)
    quotes = {key: text for key in _MEASURES if (text := typed.pop(key))}
    if len(quotes) > 1:
        raise click.UsageError("Give one of --price, --yield, --annual-yield and --z-spread")
    for key, text in quotes.items():
        typed |= {"quote": text, "quoted_as": key.replace("_", "-")}
    if "quote" not in (terms := _or_example(typed, reports.BOND)):
        raise click.UsageError("Give --price, --yield, --annual-yield or --z-spread")
    side = {"side": "pay" if desk_holds else "receive"}
    price = price_bond(QuotedBond.of(reports.read_terms(terms) | side), inputs.market)
    swaps = asset_swaps(price, inputs.market)
    table = reports.bond_table(price, swaps, inputs.conventions)
    flows = [reports.bond_flows_table(price)] * cashflows
    body = named_values(table) | {
        "currency": price.flows.bond.currency,
        "settles": to_date(price.flows.settles),
        "swaps": {"par": swaps.par.swap.terms(), "market_value": swaps.market_value.swap.terms()},
        "notes": table.notes,
    }
    if flows:
        body["cashflows"] = flows[0].records()
    _finish(body, [table, *flows], [(swaps.market_value if market_value else swaps.par).swap], how)


def _issue(text: str) -> dict[str, str]:
    try:
        currency, coupon, *more = shlex.split(text)
        return {"currency": currency, "coupon": coupon} | dict(w.split("=", 1) for w in more)
    except ValueError:
        reason = f"{text[:40]!r} is not an issue. Write it like 'UF 3.05 price=99.5 fee=0.25'"
        raise InputError(reason, "issue") from None


@click.command()
@_terms(_BORROWING | {"day_count": "Of the fixed rate that costs are stated in: ACT/360."})
@click.option(
    "--issue",
    "issues",
    multiple=True,
    help="A candidate, such as 'UF 3.05 price=99.5 fee=0.25 charge=10'; may repeat."
    " Also name=, frequency=, day_count= and interest=.",
)
@click.option("--floating", is_flag=True, help="Write the swaps into floating, not into fixed.")
@trades_out_option
@json_option
@out_option
@takes(*QUOTED)
def funding(inputs: Inputs, issues: Sequence[str], floating: bool, **typed: Any) -> None:
    """Candidate issues swapped into one currency, cheapest first."""
    how, terms = _outputs(typed), _or_example(typed, reports.FUNDING)
    is_example = not any(typed[key] for key in reports.FUNDING)
    candidates = [_issue(text) for text in issues] or reports.ISSUES * is_example
    found = compare_funding(reports.read_funding(terms, candidates), inputs.market)
    table = reports.funding_table(found, inputs.conventions)
    swaps = [cost.floating if floating else cost.fixed for cost in found.costs]
    rows = zip(table.records(), swaps, strict=True)
    body = {
        "currency": found.funding.currency,
        "index": found.index,
        "issues": [record | {"swap": swap and swap.terms()} for record, swap in rows],
        "notes": table.notes,
    }
    _finish(body, [table], [swap for swap in swaps if swap], how)
    names = table["name"].values
    fail_if([f"{name}: {c.error}" for name, c in zip(names, found.costs, strict=True) if c.error])


@click.command()
@_terms(
    _BOND
    | {
        "step": "Between the grid's coupons, in bp: 10.",
        "each_side": "Coupons on each side of the expected one: 3.",
        "spread_reserve": "In bp, for the swap spread.",
        "basis_reserve": "In bp, for the basis.",
        "stages": "A count of equal stages (4), or shares such as '50% 30% 20%'.",
        "dealt": "The levels of the stages already dealt, such as '118 121.5'.",
    }
)
@trades_out_option
@json_option
@out_option
@takes(*QUOTED)
def prehedge(inputs: Inputs, **typed: Any) -> None:
    """The swap level for each coupon of a coming issue, and a hedge in stages."""
    how = _outputs(typed)
    hedge = PreHedge.of(reports.read_terms(_or_example(typed, reports.PREHEDGE)))
    plan = plan_hedge(hedge, inputs.market)
    grid, stages = reports.grid_table(plan), reports.stages_table(plan)
    body = {
        "currency": hedge.currency,
        "into": plan.fair.into,
        "unit": "bp" if plan.fair.floats else "%",
        "grid": grid.records(),
        "stages": stages.records()[:-1],
        "average": plan.average,
        "open_pv01": plan.open_pv01,
        "notes": grid.notes,
    }
    tables = [grid, stages.noting([reports.open_risk(plan)])]
    _finish(body, tables, [stage.swap for stage in plan.stages], how)


_each_swap = partial(
    each_trade, kind=Swap, wrong="must be a swap", none="There is no swap among these trades"
)


@click.command("recoupon")
@ids_option
@click.option(
    "--by",
    type=click.Choice([key.replace("_", "-") for key in RESETS]),
    default="rate",
    show_default=True,
    help="The term to reset.",
)
@click.option("--charge", default="", help="Kept by the desk: 5bp a year, or an amount.")
@click.option("--cashflows", is_flag=True, help="Add the client's extra payments.")
@click.option("--xva", is_flag=True, help="Add the XVA released, under the options that follow.")
@model_options
@trades_out_option
@json_option
@takes(*TRADES)
def recoupon_command(
    inputs: Inputs,
    ids: Sequence[str],
    by: str,
    charge: str,
    cashflows: bool,
    xva: bool,
    trades_out: Path | None,
    as_json: bool,
    **how: Any,
) -> None:
    """Each swap reset to no value: the cash released, and its cost."""
    margin, swaps = reports.read_charge(charge), []

    def work(swap: Swap) -> Result:
        found = recoupon(swap, inputs.valuation.market, by.replace("-", "_"), margin)
        swaps.append(found.swap)
        table = reports.recoupon_table(found, inputs.conventions)
        flows = [reports.extra_flows_table(found, inputs.conventions)] * cashflows
        record: dict[str, Any] = named_values(table) | {
            "currency": swap.currency(inputs.conventions),
            "swap": found.swap.terms(),
            "notes": table.notes,
        }
        if flows:
            record["cashflows"] = flows[0].records()
        if xva:
            released = release_table(inputs, how, swap, found.swap)
            record |= {"released": by_key(released), "notes": [*table.notes, *released.notes]}
            flows.append(released)
        return record, [table, *flows]

    failures = _each_swap(inputs, ids, as_json, work)
    export_trades(swaps, trades_out if swaps else None)
    fail_if(failures)


@click.command()
@ids_option
@click.option("--currency", help="Of the split; else the second of the swap's pair.")
@json_option
@takes(*TRADES)
def split(inputs: Inputs, ids: Sequence[str], currency: str | None, as_json: bool) -> None:
    """Each swap by leg, and its value split into currency and rates."""
    if currency:
        currency = currency_code(currency)
        look_up(inputs.conventions.currencies, currency, "currency", "currency")

    def work(swap: Swap) -> Result:
        values = value_legs(swap, inputs.valuation.market)
        tables = [reports.legs_table(values)]
        record: dict[str, Any] = {"currency": values.quoted.leg.currency, "npv": values.npv}
        for leg in (values.quoted.leg, values.other.leg):
            cells = {row["key"]: row[leg.name] for row in tables[0].records()}
            record[leg.name] = {"currency": leg.currency} | cells
        if values.crosses:
            tables.append(reports.split_table(values, currency))
            record["split"] = {"currency": tables[1]["unit"].cell(0)} | named_values(tables[1])
        return record | {"notes": tables[0].notes}, tables

    fail_if(_each_swap(inputs, ids, as_json, work))
