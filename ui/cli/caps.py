"""Commands that take options and structures apart."""

from collections.abc import Callable, Sequence
from math import isfinite
from typing import Any

import click

from models.exercisable import Exercisable
from models.strips import Strip
from models.trades import Trade
from pricing.options.cap_views import client_payoff
from pricing.options.swaption_views import expiry_payoff
from pricing.structuring.solving import priced
from pricing.valuation import Valuation
from ui.cli.each import Result, each_trade
from ui.cli.inputs import TRADES, Inputs, ids_option, takes
from ui.cli.output import (
    fail_if,
    json_option,
)
from ui.reports import swaptions
from ui.reports.caps import caplets_table, parts_table, payoff_table
from ui.reports.table import Table

_FIXING = click.FloatRange(-100, 1_000)


def _report(
    inputs: Inputs,
    ids: Sequence[str],
    as_json: bool,
    key: str,
    make: Callable[[Valuation], tuple[Table, dict[str, Any]]],
    kinds: tuple[type[Trade], ...] = (Strip, Exercisable),
) -> None:
    def work(trade: Trade) -> Result:
        valuation = priced(trade, inputs.valuation.market)
        table, figures = make(valuation)
        value = {"currency": valuation.book.currency(0), "npv": float(valuation.npv[0])}
        return value | figures | {key: table.records(), "notes": table.notes}, [table]

    wrong, none = "must be an option", "There is no option among these trades"
    if Exercisable not in kinds:
        wrong = "must be a cap, a floor or a structure made of them"
        none = "There is no cap, floor or structure among these trades"
    fail_if(each_trade(inputs, ids, as_json, work, kinds, wrong, none))


def _is_strip(valuation: Valuation) -> bool:
    return isinstance(valuation.book.trades[0], Strip)


@click.command()
@ids_option
@json_option
@takes(*TRADES)
def caplets(inputs: Inputs, ids: Sequence[str], as_json: bool) -> None:
    """Each period of a cap or structure: forward, volatility and value."""
    _report(inputs, ids, as_json, "caplets", lambda each: (caplets_table(each), {}), (Strip,))


@click.command()
@ids_option
@json_option
@takes(*TRADES)
def parts(inputs: Inputs, ids: Sequence[str], as_json: bool) -> None:
    """The swaps and options that a structure is made of, with their values."""

    def make(valuation: Valuation) -> tuple[Table, dict[str, Any]]:
        return (parts_table if _is_strip(valuation) else swaptions.parts_table)(valuation), {}

    _report(inputs, ids, as_json, "parts", make)


@click.command()
@ids_option
@click.option(
    "--loan-spread",
    type=click.FloatRange(-10_000, 10_000),
    default=0.0,
    help="In bp, on the client's loan or deposit.",
)
@click.option("--at", type=_FIXING, multiple=True, help="A fixing in %; may repeat.")
@json_option
@takes(*TRADES)
def payoff(
    inputs: Inputs, ids: Sequence[str], loan_spread: float, at: Sequence[float], as_json: bool
) -> None:
    """The client's all-in rate against the fixing, or against the rate at expiry."""
    if not all(map(isfinite, (loan_spread, *at))):
        raise click.UsageError("--loan-spread and --at must be numbers")

    def make(valuation: Valuation) -> tuple[Table, dict[str, Any]]:
        if not _is_strip(valuation):
            table = swaptions.payoff_table(expiry_payoff(valuation))
            unused = ["--loan-spread and --at apply only to caps."] * bool(loan_spread or at)
            return table.noting([*table.notes, *unused]), {}
        found = client_payoff(valuation, loan_spread)
        lowest, highest = (each if isfinite(each) else None for each in found.bounds)
        figures = {"borrows": found.borrows, "lowest": lowest, "highest": highest}
        return payoff_table(found, at or found.ladder), figures

    _report(inputs, ids, as_json, "payoff", make)
