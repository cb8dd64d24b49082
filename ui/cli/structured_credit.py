"""Commands of structured credit."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from models.structured_credit import LinkedSwap, Note, PoolSwap, PoolTrade, VanishingSwap
from models.trades import Trade
from pricing.risk.ladder import Risk, risk_of
from pricing.risk.scenarios import no_progress
from pricing.structuring.solving import priced
from ui.cli.each import Result, each_trade
from ui.cli.inputs import (
    QUOTED,
    TRADES,
    Inputs,
    ids_option,
    stated,
    takes,
)
from ui.cli.output import (
    export_report,
    fail_if,
    json_option,
    present,
    report_option,
)
from ui.reports import baskets, notes
from ui.reports.simulations import SIMULATIONS, Simulation
from ui.reports.table import Table, named_values

# By their keys in JSON, the tables of one trade.
_Tables = dict[str, Table]


def _pool_tables(risk: Risk) -> _Tables:
    trade = baskets.pool_trade(risk)
    if not baskets.is_at_risk(risk):
        return {}
    tables = {"names": baskets.names_table(risk), "losses": baskets.losses_table(risk)}
    return tables | ({"by_correlation": baskets.correlation_table(risk)} if trade.size > 1 else {})


def _describing(
    inputs: Inputs, describe: Callable[[Risk], tuple[Table, _Tables]]
) -> Callable[[Trade], Result]:
    def work(trade: Trade) -> Result:
        risk = risk_of(priced(trade, inputs.valuation.market))
        figures, tables = describe(risk)
        shown = [figures.without("key"), *tables.values()]
        record: dict[str, Any] = {"currency": risk.currency, **named_values(figures)}
        record |= {key: table.records() for key, table in tables.items()}
        return record | {"notes": [note for table in shown for note in table.notes]}, shown

    return work


@click.command()
@ids_option
@json_option
@report_option
@takes(*TRADES)
def basket(inputs: Inputs, ids: Sequence[str], as_json: bool, report: Path | None) -> None:
    """Baskets and tranches: legs, names, loss distribution and spread against correlation."""

    def describe(risk: Risk) -> tuple[Table, _Tables]:
        return baskets.basket_table(risk), _pool_tables(risk)

    wrong, none = (
        "must be a basket or a tranche",
        "There is no basket or tranche among these trades",
    )
    work = _describing(inputs, describe)
    fail_if(each_trade(inputs, ids, as_json, work, PoolSwap, wrong, none, report))


@click.command()
@ids_option
@click.option("--default-on", default="", help="Of a swap's name: a date or a tenor; else at once.")
@json_option
@report_option
@takes(*TRADES)
def note(
    inputs: Inputs, ids: Sequence[str], default_on: str, as_json: bool, report: Path | None
) -> None:
    """Credit notes, swapped bonds and vanishing swaps: their price, and what a default leaves."""

    def describe(risk: Risk) -> tuple[Table, _Tables]:
        trade = risk.valuation.book.trades[0]
        if isinstance(trade, PoolTrade):
            return notes.note_table(risk), {
                "by_default": notes.returns_table(risk),
                **_pool_tables(risk),
            }
        tables = {}
        if notes.turns_on_fx(risk):
            tables["on_default"] = notes.default_table(risk, default_on)
            if isinstance(trade, VanishingSwap):
                tables["by_devaluation"] = notes.devaluation_table(risk)
        return notes.linked_swap_table(risk), tables

    wrong = "must be a credit note, a swapped bond or a vanishing swap"
    none = "There is no credit note, swapped bond or vanishing swap among these trades"
    work = _describing(inputs, describe)
    fail_if(each_trade(inputs, ids, as_json, work, (Note, LinkedSwap), wrong, none, report))


@click.group()
def simulate() -> None:
    """Leveraged super senior and CPPI notes, by seeded simulation."""


def _add_simulation(name: str, simulation: Simulation, about: str) -> None:
    @json_option
    @report_option
    @takes(*QUOTED)
    def command(inputs: Inputs, as_json: bool, report: Path | None, **given: str | None) -> None:
        typed = {term.key: term.example for term in simulation.terms}
        if given.get("instrument"):
            # The example's spread would otherwise stand in for the curve.
            typed["spread"] = ""
        typed |= stated(given)
        figures, detail, lines = simulation.run(typed, inputs.market, no_progress)
        body = {
            **named_values(figures),
            "errors": {
                row["key"]: row["error"] for row in figures.records() if row["error"] is not None
            },
            detail.title.lower(): detail.records(),
            "paths": lines.records(),
            "terms": {key: text for key, text in typed.items() if text},
            "notes": figures.notes,
        }
        export_report([figures.without("key"), detail, lines], report)
        present(as_json, body, [figures.without("key"), detail])

    for term in reversed(simulation.terms):
        words = filter(None, [term.label, term.tip, term.example and f"[default: {term.example}]"])
        click.option(f"--{term.key.replace('_', '-')}", help=". ".join(words))(command)
    simulate.command(name, help=about)(command)


_add_simulation("super-senior", SIMULATIONS["super-senior"], "A leveraged super senior note.")
_add_simulation("cppi", SIMULATIONS["cppi"], "A CPPI, or dynamic participation, note.")
