"""Commands of structured credit."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from models.errors import InputError
from models.structured_credit import LinkedSwap, Note, PoolSwap, PoolTrade, VanishingSwap
from pricing.risk.ladder import Risk, risk_of
from pricing.risk.scenarios import no_progress
from pricing.structuring.solving import priced
from ui.cli.inputs import CURVES, TRADES, Inputs, describe, takes
from ui.cli.output import fail_if, json_option, print_json, print_table, report_option
from ui.reports import baskets, notes
from ui.reports.simulations import SIMULATIONS, Simulation
from ui.reports.table import Table, named_values
from ui.reports.workbook import write_report

_ids = click.option("--id", "ids", multiple=True, help="Only this trade; may repeat.")
# By their keys in JSON, the tables of one trade.
_Tables = dict[str, Table]


def _pool_tables(risk: Risk) -> _Tables:
    trade = baskets.pool_trade(risk)
    if not baskets.is_at_risk(risk):
        return {}
    tables = {"names": baskets.names_table(risk), "losses": baskets.losses_table(risk)}
    return tables | ({"by_correlation": baskets.correlation_table(risk)} if trade.size > 1 else {})


def _report(
    inputs: Inputs,
    ids: Sequence[str],
    kinds: tuple[type, ...],
    work: Callable[[Risk], tuple[Table, _Tables]],
    as_json: bool,
    report: Path | None,
) -> None:
    """Prints the figures and tables of each trade asked for. Unasked, other products are passed over."""
    if unknown := set(ids) - {row.id for row in inputs.rows}:
        raise InputError(f"There is no trade {min(unknown)!r}")
    records: list[dict[str, Any]] = []
    shown, failures = list[Table](), []
    for row, error in zip(inputs.rows, inputs.errors, strict=True):
        if row.id not in ids if ids else row.trade and not isinstance(row.trade, kinds):
            continue
        try:
            if row.trade and not isinstance(row.trade, kinds):
                raise InputError(f"this command does not take a {row.trade.product}", "product")
            if error or row.trade is None:
                raise error or InputError("cannot be read")
            risk = risk_of(priced(row.trade, inputs.valuation.market))
            figures, tables = work(risk)
        except InputError as refusal:
            records.append({"id": row.id, "error": str(refusal)})
            failures.append(describe(row, refusal))
            continue
        details = {key: table.records() for key, table in tables.items()}
        said = [note for table in (figures, *tables.values()) for note in table.notes]
        records.append(
            {"id": row.id, "currency": risk.currency, **named_values(figures), **details, "notes": said}
        )
        shown += [
            replace(table, title=f"{row.id}: {table.title}" if row.id else table.title)
            for table in (figures.without("key"), *tables.values())
        ]
    if not records:
        raise InputError("None of these trades is of a product that this command takes")
    _finish(records, shown, as_json, report)
    fail_if(failures)


def _finish(body: object, tables: Sequence[Table], as_json: bool, report: Path | None) -> None:
    if report and tables:
        write_report(report, tables)
    if as_json:
        print_json(body)
    else:
        for table in tables:
            print_table(table)


@click.command()
@_ids
@json_option
@report_option
@takes(*TRADES)
def basket(inputs: Inputs, ids: Sequence[str], as_json: bool, report: Path | None) -> None:
    """Baskets and tranches: legs, names, loss distribution and spread against correlation."""

    def work(risk: Risk) -> tuple[Table, _Tables]:
        return baskets.basket_table(risk), _pool_tables(risk)

    _report(inputs, ids, (PoolSwap,), work, as_json, report)


@click.command()
@_ids
@click.option("--default-on", default="", help="Of a swap's name: a date or a tenor; else at once.")
@json_option
@report_option
@takes(*TRADES)
def note(
    inputs: Inputs, ids: Sequence[str], default_on: str, as_json: bool, report: Path | None
) -> None:
    """Credit notes, swapped bonds and vanishing swaps: their price, and what a default leaves."""

    def work(risk: Risk) -> tuple[Table, _Tables]:
        trade = risk.valuation.book.trades[0]
        if isinstance(trade, PoolTrade):
            return notes.note_table(risk), {"by_default": notes.returns_table(risk), **_pool_tables(risk)}
        tables = {}
        if notes.turns_on_fx(risk):
            tables["on_default"] = notes.default_table(risk, default_on)
            if isinstance(trade, VanishingSwap):
                tables["by_devaluation"] = notes.devaluation_table(risk)
        return notes.linked_swap_table(risk), tables

    _report(inputs, ids, (Note, LinkedSwap), work, as_json, report)


@click.group()
def simulate() -> None:
    """Leveraged super senior and CPPI notes, by seeded simulation."""


def _add_simulation(name: str, simulation: Simulation, about: str) -> None:
    @json_option
    @report_option
    @takes("quotes_file", "db", *CURVES)
    def command(inputs: Inputs, as_json: bool, report: Path | None, **given: str | None) -> None:
        typed = {term.key: term.example for term in simulation.terms}
        if given.get("instrument"):
            # The example's spread would otherwise stand in for the curve.
            typed["spread"] = ""
        typed |= {key: text for key, text in given.items() if text is not None}
        figures, detail, lines = simulation.run(typed, inputs.market, no_progress)
        body = {
            **named_values(figures),
            "errors": {row["key"]: row["error"] for row in figures.records() if row["error"] is not None},
            detail.title.lower(): detail.records(),
            "paths": lines.records(),
            "terms": {key: text for key, text in typed.items() if text},
            "notes": figures.notes,
        }
        if report:
            write_report(report, [figures.without("key"), detail, lines])
        _finish(body, [figures.without("key"), detail], as_json, None)

    for term in reversed(simulation.terms):
        words = filter(None, [term.label, term.tip, term.example and f"[default: {term.example}]"])
        click.option(f"--{term.key.replace('_', '-')}", help=". ".join(words))(command)
    simulate.command(name, help=about)(command)


_add_simulation("super-senior", SIMULATIONS["super-senior"], "A leveraged super senior note.")
_add_simulation("cppi", SIMULATIONS["cppi"], "A CPPI, or dynamic participation, note.")
