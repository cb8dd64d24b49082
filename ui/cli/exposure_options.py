"""The options of a simulation, and the study that they describe."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from models.counterparties import Assumptions, Counterparty, Credit
from models.errors import InputError
from models.trades import Trade
from pricing.counterparty.charges import charge_of
from pricing.counterparty.planning import Study
from pricing.counterparty.volatilities import check_assumptions
from storage.counterparties import (
    load_add_ons,
    read_counterparties,
    sample_directory,
)
from storage.samples import ILLUSTRATIVE
from ui.cli.inputs import FILE, Inputs, options, stated
from ui.keeping.exposures import Kept, kept_in, others_with
from ui.keeping.runners import CLUSTER_VARIABLE, running
from ui.reports import exposure_charges as charges
from ui.reports.table import Table

terms_option = click.option(
    "--counterparties", "terms_file", type=FILE, help="Their terms, as JSON, over the book's."
)
_NUMBERS = {
    "--fx-vol": "Of every exchange rate, in %. Above 5, of the UF only if no other pair moves.",
    "--rate-vol": "Of every currency's rates, in bp a year.",
    "--mean-reversion": "In % a year.",
    "--spread": "Every counterparty's credit, as one flat spread in bp.",
    "--recovery": "Every counterparty's, in %.",
    "--own-spread": "The desk's own credit spread in bp, for DVA.",
    "--funding-spread": "The desk's cost of funds in bp, for FVA.",
    "--confidence": "Of the potential exposure, in %: 95.",
}
# Those that `studying` reads.
model_options = options(
    *(click.option(name, type=float, help=text) for name, text in _NUMBERS.items()),
    click.option("--vol", "vols", type=(str, float), multiple=True, help="Such as CLP 90."),
    click.option(
        "--correlation",
        "correlations",
        type=(str, str, float),
        multiple=True,
        help="Such as CLP USDCLP 0.3.",
    ),
    click.option("--paths", type=int, help="10,000 unless the book says otherwise."),
    click.option("--seed", type=int),
    click.option("--workers", type=click.IntRange(1, 256), help="Threads; else one a core."),
    click.option("--cluster", envvar=CLUSTER_VARIABLE, help="A Dask scheduler's address."),
    click.option("--add-ons", type=FILE, help="Your own table of factors."),
    terms_option,
)


def kept_for(inputs: Inputs, terms_file: Path | None) -> Kept:
    """The sample's terms never meet a user's own trades or quotes."""
    if inputs.book:
        kept = kept_in(inputs.book, inputs.quotes.date)
    elif inputs.trades_file or inputs.quotes_file:
        kept = Kept({}, Assumptions(), {})
    else:
        parties, assumptions = sample_directory(ILLUSTRATIVE.name)
        kept = Kept(parties, assumptions or Assumptions(), {})
    if terms_file:
        parties, assumptions = read_counterparties(terms_file)
        return Kept({**kept.parties, **parties}, assumptions or kept.assumptions, kept.history)
    return kept


def _assumed(stored: Assumptions, how: dict[str, Any]) -> Assumptions:
    """A volatility for every rate, or every pair, replaces the stored ones of single names."""
    given = stated({key: how.get(key) for key in Assumptions.model_fields})
    general = {True: "rate_vol", False: "fx_vol"}
    vols = {name: vol for name, vol in stored.vols.items() if general[len(name) == 3] not in given}
    given["vols"] = vols | dict(how["vols"])
    pairs = (dict(zip(("first", "second", "value"), c, strict=True)) for c in how["correlations"])
    given["correlations"] = [*stored.correlations, *pairs]
    if how["own_spread"] is not None:
        given["own"] = {"spread": how["own_spread"], "recovery": stored.own.recovery}
    return stored.but(**given)


def _report(share: float) -> None:
    if sys.stderr.isatty():
        click.echo(f"\r{share:4.0%}\r", nl=False, err=True)


@contextmanager
def studying(
    inputs: Inputs, how: dict[str, Any]
) -> Iterator[tuple[Study, Callable[[str], Counterparty]]]:
    """The study that the options describe, and each counterparty by its name."""
    kept = kept_for(inputs, how["terms_file"])
    assumptions = _assumed(kept.assumptions, how)
    check_assumptions(assumptions, inputs.conventions)
    credit = Credit.of({key: how[key] for key in ("spread", "recovery")}).terms()
    credit |= {"curve": ""} if "spread" in credit else {}
    market, add_ons = inputs.valuation.market, load_add_ons(how["add_ons"])
    with running(_report, how["workers"], how["cluster"] or "") as runner:
        study = Study(market, assumptions, add_ons, kept.history, runner)
        yield study, lambda name: kept.party(name).model_copy(update=credit)


def release_table(inputs: Inputs, how: dict[str, Any], old: Trade, new: Trade) -> Table:
    """What is no longer charged once `old` gives way to `new`."""
    kept = others_with(old.counterparty, old, inputs.trades)
    with studying(inputs, how) as (study, party):
        change = charge_of(party(old.counterparty), kept, old, study, new)
    if problem := change.run.plan.problem:
        raise InputError(problem)
    return charges.change_table(change, title="Released")
