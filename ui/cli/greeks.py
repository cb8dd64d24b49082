"""The command for any option's greeks."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

import click

from models.exercisable import Exercisable
from models.premium import PremiumTrade
from pricing.options.greeks import Measure, greek_map, greeks_of, option_rows
from pricing.options.swaption_views import dates_of, expiry_payoff
from pricing.risk.hedging import hedge
from pricing.risk.ladder import risk_of
from pricing.valuation import Valuation, value_trades
from ui.cli.inputs import (
    TRADES,
    Inputs,
    check_ids,
    describe,
    ids_option,
    takes,
)
from ui.cli.output import (
    export,
    fail_if,
    json_option,
    out_option,
    print_json,
    print_table,
    print_tables,
    titled,
)
from ui.reports import risk as reports
from ui.reports import swaptions
from ui.reports.greeks import MEASURES, greeks_table, map_table
from ui.reports.table import Table, named_values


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
    check_ids(inputs, ids)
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
                    print_tables(titled(trade.id or str(row + 1), [more]))
    if as_json:
        print_json(records)
    rows = zip(inputs.rows, inputs.errors, strict=True)
    fail_if([describe(row, error) for row, error in rows if error and (not ids or row.id in ids)])


def _options(valuation: Valuation, ids: Sequence[str]) -> Valuation:
    """The named trades, or else those that are options or hold any."""
    trades = valuation.book.trades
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
