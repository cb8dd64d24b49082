"""Commands for any option's greeks, and for recording an exercise."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, cast

import click
import numpy as np

from models.errors import InputError
from models.exercisable import Exercisable
from models.premium import PremiumTrade
from pricing.options.decisions import decided, outcomes
from pricing.options.greeks import Measure, greek_map, greeks_of, option_rows
from pricing.options.swaption_views import dates_of, expiry_payoff
from pricing.risk.hedging import hedge
from pricing.risk.ladder import risk_of
from pricing.valuation import Valuation, value_trades
from storage.book.trades import change, versions
from ui.cli.each import ids_option
from ui.cli.inputs import CURVES, DATE, TRADES, Inputs, takes
from ui.cli.output import export, fail_if, json_option, out_option, print_json, print_table, show
from ui.reports import risk as reports
from ui.reports import swaptions
from ui.reports.greeks import MEASURES, greeks_table, map_table
from ui.reports.table import Column, Table, named_values, numbers, texts


@click.command()
@ids_option
@click.option("--detail", is_flag=True, help="Add buckets, the hedge and a swaption's figures.")
@click.option(
    "--map",
    "measures",
    multiple=True,
    type=click.Choice(list(MEASURES)),
    help="Add this over rate and time; may repeat.",
)
@json_option
@out_option
@takes(*TRADES)
def greeks(
    inputs: Inputs,
    ids: Sequence[str],
    detail: bool,
    measures: Sequence[str],
    as_json: bool,
    out: Path | None,
) -> None:
    """Delta, gamma, vega and theta of each option, in its own currency."""
    valuation = _options(inputs.valuation, ids)
    table = greeks_table(greeks_of(valuation))
    export(table, out)
    if not as_json:
        print_table(table)
    records = table.without("remarks").records()
    for row, (trade, record) in enumerate(zip(valuation.book.trades, records, strict=True)):
        if error := valuation.book.error(row):
            records[row] = {"id": trade.id, "error": str(error)}
            continue
        record["notes"] = valuation.book.notes[row]
        if detail or measures:
            alone = value_trades([trade], valuation.market)
            for key, more in _more(alone, detail, measures).items():
                record[key] = named_values(more) if key == "option" else more.records()
                if not as_json and len(more):
                    print_table(replace(more, title=f"{trade.id or row + 1}: {more.title}"))
    if as_json:
        print_json(records)
    named = [f"trade {each['id']}: {each['error']}" for each in records if "error" in each]
    fail_if(named if ids else inputs.failures)


def _options(valuation: Valuation, ids: Sequence[str]) -> Valuation:
    """The named trades, or else those that are options or hold any."""
    trades = valuation.book.trades
    if unknown := set(ids) - {trade.id for trade in trades}:
        raise InputError(f"There is no trade {min(unknown)!r}")
    if ids:
        return value_trades([trade for trade in trades if trade.id in ids], valuation.market)
    live, kinds = set(option_rows(valuation.book).tolist()), (PremiumTrade, Exercisable)
    chosen = [trade for row, trade in enumerate(trades) if row in live or isinstance(trade, kinds)]
    return value_trades(chosen, valuation.market)


def _more(valuation: Valuation, detail: bool, measures: Sequence[str]) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    if detail:
        risk = risk_of(valuation)
        tables["ladder"] = reports.with_risk(reports.ladder_table(risk))
        tables["vega_ladder"] = reports.marks_table(risk)
        tables["hedge"] = reports.hedge_table(risk, hedge(risk))
    if detail and isinstance(valuation.book.trades[0], Exercisable):
        tables["parts"] = swaptions.parts_table(valuation)
        if dates_of(valuation):
            tables["option"] = swaptions.option_table(valuation)
            tables["dates"] = swaptions.dates_table(valuation)
            tables["payoff"] = swaptions.payoff_table(expiry_payoff(valuation))
    for measure in measures if len(option_rows(valuation.book)) else ():
        tables[f"{measure}_map"] = map_table(
            valuation, greek_map(valuation, cast(Measure, measure))
        )
    return tables


@click.command()
@click.argument("name", metavar="ID")
@click.option("--lapse", is_flag=True, help="Record that it was not exercised.")
@click.option("--right", type=click.Choice(["payer", "receiver"]), help="Which of a collar's was.")
@click.option("--on", "day_of", type=DATE, help="A Bermudan's exercise date; else its latest.")
@click.option("--cash", type=float, help="Paid by the seller; else from the expiry day's market.")
@click.option("--reason", help="Else the outcome itself.")
@json_option
@takes("needs_db", "quotes_file", *CURVES)
def exercise(
    inputs: Inputs,
    name: str,
    lapse: bool,
    right: str | None,
    day_of: date | None,
    cash: float | None,
    reason: str | None,
    as_json: bool,
) -> None:
    """Record that an option was exercised, or that it lapsed, as a new version of the trade."""
    if lapse and right:
        raise click.UsageError("--right names the option that was exercised, so not with --lapse")
    assert inputs.book is not None
    seen = versions(inputs.book, name)[-1]
    if not lapse and bool(right) != ("payer" in outcomes(seen.trade)):
        raise InputError("--right is for a swaption collar, which needs it or --lapse")
    outcome = "lapsed" if lapse else right or "exercised"
    trade: Any = decided(seen.trade, inputs.market, outcome, day_of, cash)
    saved = change(inputs.book, seen, reason or ("Lapsed" if lapse else "Exercised"), trade)
    paid = getattr(trade, "cash_amount", None)
    columns = [
        texts("id", "Id", [saved.id]),
        Column("version", "Version", np.array([saved.version]), 0),
        texts("outcome", "Outcome", [outcome]),
        texts("date", "On", [getattr(trade, "outcome_date", None) or trade.expiry]),
        numbers("cash_amount", "Cash, from the seller", [np.nan if paid is None else paid], 2),
    ]
    show(Table("Saved", columns), as_json)
