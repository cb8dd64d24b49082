"""Commands that value trades."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pricing.arrays import take
from pricing.cashflows import cash_flows
from pricing.collateral import under_each_collateral
from ui.cli.inputs import TRADES, Inputs, takes
from ui.cli.output import export, fail_if, json_option, out_option, print_json, print_table, show
from ui.reports.market import margin_table
from ui.reports.trades import collateral_table, compact_flows, extra_keys, flows_table, prices_table


@click.command()
@click.option("--cashflows", is_flag=True, help="Add each trade's flows, paid ones included.")
@json_option
@out_option
@takes(*TRADES)
def price(inputs: Inputs, cashflows: bool, as_json: bool, out: Path | None) -> None:
    """The value and par rate of each trade."""
    valuation = inputs.valuation
    book, table = valuation.book, prices_table(valuation)
    flows = cash_flows(book.trades if cashflows else [], valuation.market)
    export(table, out)
    if as_json:
        records: list[dict[str, Any]] = table.without("remarks").records()
        by_trade = defaultdict(list)
        for row, flow in zip(
            flows.trade.tolist(), flows_table(flows, inputs.conventions).records(), strict=True
        ):
            by_trade[row].append(flow)
        extra = extra_keys(valuation)
        for row, record in enumerate(records):
            for key in (key for key in extra if record[key] is None):
                del record[key]
            record["notes"] = book.notes[row]
            if cashflows:
                record["cashflows"] = by_trade[row]
        print_json(_in_input_order(inputs, records))
    else:
        print_table(table)
        for row in sorted(set(flows.trade.tolist())):
            its = compact_flows(take(flows, flows.trade == row), inputs.conventions)
            print_table(replace(its, title=f"Cash flows of {book.trades[row].id or row + 1}"))
    fail_if(inputs.failures)


def _in_input_order(inputs: Inputs, records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """One record for every row of the input. A trade that failed has only its error."""
    priced = iter(records)
    found = [next(priced) if row.trade else {} for row in inputs.rows]
    return [
        {"id": row.id, "error": str(error)} if error else record
        for row, error, record in zip(inputs.rows, inputs.errors, found, strict=True)
    ]


@click.command()
@click.option(
    "--under",
    "choices",
    multiple=True,
    help="A collateral to try, such as CLP, none or 'USD|MXN'; may repeat.",
)
@json_option
@takes(*TRADES)
def collateral(inputs: Inputs, choices: tuple[str, ...], as_json: bool) -> None:
    """Each trade's value under each collateral: the cost of the wrong curve."""
    book, market = inputs.valuation.book, inputs.valuation.market
    records: list[dict[str, Any]] = []
    for trade, failed in zip(book.trades, book.failed, strict=True):
        records.append({"id": trade.id})
        if not failed:
            table = collateral_table(under_each_collateral(trade, market, choices or None))
            records[-1]["values"] = table.records()
            if not as_json:
                print_table(replace(table, title=f"{trade.id} {trade.instrument}"))
    if as_json:
        print_json(_in_input_order(inputs, records))
    fail_if(inputs.failures)


@click.command()
@click.option("--currency", default="CLP", show_default=True, help="That margin is settled in.")
@click.option("--tenor", "margin_tenor", help="Of the forward points that set the rate: 1M.")
@click.option("--days", type=click.IntRange(1, 366), help="Else those to the next business day.")
@json_option
@out_option
@takes(*TRADES)
def margin(
    inputs: Inputs, currency: str, days: int | None, as_json: bool, out: Path | None
) -> None:
    """The rate on variation margin, and each trade's price alignment amount."""
    show(margin_table(inputs.valuation, currency.upper(), days), as_json, out)
    fail_if(inputs.failures)
