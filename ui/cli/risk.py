"""Commands that show risk."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from models.base import currency_code
from models.errors import InputError
from models.quotes import Quote, QuoteKey
from models.scenarios import STANDARD_SCENARIOS, Scenario
from models.tenors import parse_tenor
from pricing.risk import hedging
from pricing.risk.ladder import Risk, quote_move, risk_of
from pricing.risk.measures import measures_of
from pricing.risk.scenarios import run_scenarios
from storage.book.documents import load_scenarios, save_scenario
from ui.cli.inputs import TRADES, Inputs, check_ids, ids_option, options, takes
from ui.cli.output import (
    export,
    export_trades,
    fail_if,
    json_option,
    out_option,
    print_json,
    print_table,
    show,
    trades_out_option,
)
from ui.reports import risk as reports
from ui.reports.shorthand import parse_shocks
from ui.reports.table import named_values

_QUOTE: dict[str, Any] = {"type": (str, str), "metavar": "INSTRUMENT TENOR"}


scope_options = options(
    click.option("--currency", help="Else the trades' own, or the home currency."),
    click.option("--counterparty", help="Only this counterparty's trades."),
    ids_option,
)


def scoped_risk(
    inputs: Inputs, currency: str | None, counterparty: str | None, ids: Sequence[str]
) -> Risk:
    valuation, rows = inputs.valuation, None
    if counterparty or ids:
        trades = valuation.book.trades
        check_ids(inputs, ids)
        rows = np.array(
            [counterparty in (None, t.counterparty) and (not ids or t.id in ids) for t in trades],
            dtype=bool,
        )
        if not rows.any():
            fail_if(inputs.failures if counterparty is None else [])
            raise InputError(f"No trade is with {counterparty!r}")
    return risk_of(valuation, currency and currency_code(currency), rows)


def finish(inputs: Inputs, risk: Risk) -> None:
    unconverted = (risk.left_out & ~risk.valuation.book.failed).any()
    fail_if(inputs.failures + (reports.left_out(risk) if unconverted else []))


def _key(instrument: str, tenor: str) -> QuoteKey:
    return Quote.of({"instrument": instrument, "tenor": tenor, "quote": 0}).key


@click.command("risk")
@scope_options
@click.option("--zeros", is_flag=True, help="Add zero-rate buckets.")
@click.option("--measures", is_flag=True, help="Add gamma, PV01, durations, carry and roll-down.")
@click.option("--horizon", default="1M", show_default=True, help="Of carry and roll-down.")
@click.option("--bucket", **_QUOTE, help="Add the trades behind this bucket.")
@json_option
@out_option
@takes(*TRADES)
def risk_command(
    inputs: Inputs,
    zeros: bool,
    measures: bool,
    horizon: str,
    bucket: tuple[str, str] | None,
    as_json: bool,
    out: Path | None,
    **scope: Any,
) -> None:
    """The change in value per +1 bp of every quote."""
    risk = scoped_risk(inputs, **scope)
    ladder = reports.ladder_table(risk)
    summary = reports.summary_table(
        risk, measures_of(risk, parse_tenor(horizon)) if measures else None
    )
    extra = {"zeros": reports.zero_table(risk)} if zeros else {}
    if len(marks := reports.marks_table(risk)):
        extra["marks"] = marks
    if bucket:
        changes = risk.by_trade(quote_move(risk.market, _key(*bucket)))
        extra["trades"] = reports.contributions_table(risk, " ".join(bucket), changes)
    export(ladder, out)
    notes = reports.caveats(risk)
    if as_json:
        body = {"currency": risk.currency, "npv": risk.npv, "ladder": ladder.records()}
        more = {key: table.records() for key, table in extra.items()}
        print_json(
            body
            | {"figures": named_values(summary), "notes": notes, "errors": inputs.failures}
            | more
        )
    else:
        for table in (reports.with_risk(ladder), *extra.values()):
            print_table(table.noting(()))
        print_table(summary.noting(notes))
    finish(inputs, risk)


@click.command()
@scope_options
@click.option("--with", "chosen", multiple=True, **_QUOTE, help="Hedge in this alone; may repeat.")
@trades_out_option
@json_option
@out_option
@takes(*TRADES)
def hedge(
    inputs: Inputs,
    chosen: Sequence[tuple[str, str]],
    trades_out: Path | None,
    as_json: bool,
    out: Path | None,
    **scope: Any,
) -> None:
    """The quoted instruments that flatten the ladder."""
    risk = scoped_risk(inputs, **scope)
    found = hedging.hedge(risk, [_key(*quote) for quote in chosen] or None)
    export_trades(found.trades, trades_out)
    show(reports.hedge_table(risk, found), as_json, out)
    finish(inputs, risk)


@click.command()
@scope_options
@click.option(
    "--shock",
    "own",
    type=(str, str),
    multiple=True,
    metavar="NAME MOVES",
    help="Your own, such as Stress 'rates CLP +50; fx USDCLP +8'.",
)
@click.option("--save", is_flag=True, help="Keep your own in the book named by --db.")
@json_option
@out_option
@takes(*TRADES)
def scenarios(
    inputs: Inputs,
    own: Sequence[tuple[str, str]],
    save: bool,
    as_json: bool,
    out: Path | None,
    **scope: Any,
) -> None:
    """Full revaluation under the standard scenarios and your own."""
    if save and not inputs.book:
        raise click.UsageError("--save needs --db")
    risk = scoped_risk(inputs, **scope)
    given = [Scenario.of({"name": name, "shocks": parse_shocks(moves)}) for name, moves in own]
    stored = load_scenarios(inputs.book) if inputs.book else []
    chosen = {scenario.name: scenario for scenario in (*STANDARD_SCENARIOS, *stored, *given)}
    outcomes = run_scenarios(risk, list(chosen.values()))
    show(reports.scenarios_table(risk, outcomes), as_json, out)
    fail_if([f"{o.scenario.name}: {o.error}" for o in outcomes if o.error])
    if save and inputs.book:
        for scenario in given:
            save_scenario(inputs.book, scenario)
    finish(inputs, risk)
