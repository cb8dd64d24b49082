"""Commands on counterparties: their exposure, their terms, and the day's collateral calls."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from models.base import look_up
from models.counterparties import Assumptions, Counterparty
from models.errors import InputError
from models.trades import Trade
from pricing.counterparty.charges import charge_of, credit_quote, left_after, price_key
from pricing.counterparty.exposures import Exposure
from pricing.counterparty.margining import collateral_calls
from pricing.counterparty.volatilities import check_assumptions
from pricing.structuring.solving import Margin
from storage.book.counterparties import load_assumptions, load_counterparties, replace_counterparty
from storage.counterparties import (
    file_body,
    read_counterparties,
    sample_directory,
    store_directory,
)
from storage.files import read_trades
from storage.samples import ILLUSTRATIVE
from ui.cli.each import Result, each_row
from ui.cli.exposure_options import kept_for, model_options, studying, terms_option
from ui.cli.inputs import (
    FILE,
    TRADES,
    Inputs,
    describe,
    takes,
    told,
)
from ui.cli.output import (
    export,
    fail_if,
    json_option,
    out_option,
    present,
    print_json,
    print_table,
    print_tables,
    show,
    titled,
    warn,
)
from ui.keeping.counterparties import check_counterparty, record_calls
from ui.keeping.exposures import by_counterparty, exposures_of, others_with
from ui.reports import exposure as reports
from ui.reports import exposure_charges as charges
from ui.reports.counterparties import calls_table, counterparties_table
from ui.reports.shorthand import parse_margin
from ui.reports.table import by_key


@click.command()
@model_options
@click.option("--counterparty", "names", multiple=True, help="Only this one; may repeat.")
@click.option("--new", "new_file", type=FILE, help="Trades to quote, each on top of TRADES.")
@click.option("--margin", default="", help="With --new, what the desk earns: 5bp, or an amount.")
@click.option("--unwind", "unwound", metavar="ID", help="The charge that unwinding this releases.")
@click.option("--share", default=100.0, help="With --unwind, the part that ends, in %.")
@click.option("--profile", is_flag=True, help="Also print each profile, and the add-ons.")
@json_option
@out_option
@takes(*TRADES)
def exposure(
    inputs: Inputs,
    names: Sequence[str],
    new_file: Path | None,
    margin: str,
    unwound: str | None,
    share: float,
    profile: bool,
    as_json: bool,
    out: Path | None,
    **how: Any,
) -> None:
    """Each counterparty's exposure, line usage, CVA, DVA and FVA, by Monte Carlo."""
    if (new_file or unwound) and (names or profile or out or (new_file and unwound)):
        raise click.UsageError(
            "--new and --unwind go alone, without --counterparty, --profile or --out"
        )
    if unwound:
        _unwind(inputs, unwound, share, as_json, how)
        return
    if new_file:
        _quote(inputs, new_file, Margin(*parse_margin(margin)), as_json, how)
        return
    groups = by_counterparty(inputs.trades)
    groups = {name: look_up(groups, name, "counterparty") for name in names} or groups
    with studying(inputs, how) as (study, party):
        found = list(exposures_of(((party(n), its) for n, its in groups.items()), study))
    export(summary := reports.summary_table(found), out)
    if as_json:
        print_json([reports.exposure_record(*each) for each in found])
    else:
        for _, each in found:
            if isinstance(each, Exposure):
                _print(each, profile)
        print_table(summary.without("remarks"))
    problems = [
        each.run.plan.problem if isinstance(each, Exposure) else f"{party.name}: {each}"
        for party, each in found
    ]
    _ask_for_credit(party for party, _ in found)
    fail_if([*inputs.failures, *filter(None, problems)])


def _ask_for_credit(parties: Iterable[Counterparty]) -> None:
    if any(not party.curve and party.spread is None for party in parties):
        warn(["Give a credit with --spread BP or --counterparties FILE, or store one in the book"])


def _print(found: Exposure, whole: bool) -> None:
    tables = [reports.usage_table(found), reports.charges_table(found)]
    tables += [
        reports.years_table(found).noting([*reports.notes_of(found), *reports.sources(found.run)])
    ]
    if whole:
        tables += [reports.profile_table(found), reports.add_ons_table(found.run)]
    print_tables(titled(found.run.party.name or reports.NO_NAME, tables))


def _unwind(inputs: Inputs, name: str, share: float, as_json: bool, how: dict[str, Any]) -> None:
    trade = look_up({each.id: each for each in inputs.trades}, name, "trade", "unwind")
    kept = others_with(trade.counterparty, trade, inputs.trades)
    with studying(inputs, how) as (study, party):
        change = charge_of(party(trade.counterparty), kept, trade, study, left_after(trade, share))
    released, line = charges.change_table(change, title="Released"), charges.line_table(change)
    record = {"id": name, "currency": change.currency, "notes": released.notes}
    present(
        as_json, record | {"released": by_key(released), "line": by_key(line)}, [released, line]
    )
    _ask_for_credit([change.run.party])
    fail_if([*inputs.failures, *filter(None, [change.run.plan.problem])])


def _quote(inputs: Inputs, path: Path, margin: Margin, as_json: bool, how: dict[str, Any]) -> None:
    def work(trade: Trade) -> Result:
        kept = others_with(name := trade.counterparty, trade, inputs.trades)
        quote = credit_quote(party(name), kept, trade, price_key(trade), margin, study)
        if problem := quote.added.run.plan.problem:
            raise InputError(problem)
        tables = {
            "price": charges.price_table(quote),
            "line": charges.line_table(quote.added),
            "added": charges.change_table(quote.added, quote.per_bp).noting([]),
        }
        record = {
            "counterparty": name,
            "currency": quote.added.currency,
            "term": quote.key,
            "line_currency": quote.added.run.currency,
            "breach": bool(tables["line"].notes),
            "notes": tables["price"].notes,
            **{key: by_key(table) for key, table in tables.items()},
        }
        return record, titled(trade.id or name, tables.values())

    rows = told(read_trades(path, inputs.reading))
    with studying(inputs, how) as (study, party):
        failures = each_row(rows, as_json, work)
    _ask_for_credit(party(row.trade.counterparty) for row in rows if row.trade)
    fail_if([*inputs.failures, *failures])


@click.command()
@click.option("--import", "path", type=FILE, help="Store those of this JSON file; all or none.")
@click.option("--remove", "removed", multiple=True, help="Remove this one; may repeat.")
@json_option
@out_option
@takes("db", "conventions_file")
def counterparties(
    inputs: Inputs, path: Path | None, removed: Sequence[str], as_json: bool, out: Path | None
) -> None:
    """List, store or remove counterparties. With --json, the file that --import reads."""
    if inputs.db is None:
        if path or removed:
            raise click.UsageError("--import and --remove need --db")
        parties, assumptions = sample_directory(ILLUSTRATIVE.name)
    else:
        directory = read_counterparties(path) if path else None
        for party in directory.parties.values() if directory else ():
            try:
                check_counterparty(party, inputs.own_conventions)
            except InputError as error:
                raise InputError(f"{path}, {party.name}: {error}") from None
        if directory and directory.assumptions:
            check_assumptions(directory.assumptions, inputs.own_conventions)
        book = inputs.open_book(create=bool(path))
        with book.writing():
            for name in removed:
                old = look_up(load_counterparties(book), name, "counterparty")
                replace_counterparty(book, old, None)
            if directory:
                store_directory(book, directory)
        parties, assumptions = load_counterparties(book), load_assumptions(book)
    export(table := counterparties_table(list(parties.values())), out)
    present(as_json, file_body(parties.values(), assumptions or Assumptions()), [table])


@click.command("collateral-call")
@terms_option
@click.option("--record", is_flag=True, help="Take the calls as met, in the book named by --db.")
@json_option
@out_option
@takes(*TRADES)
def collateral_call(
    inputs: Inputs, terms_file: Path | None, record: bool, as_json: bool, out: Path | None
) -> None:
    """The margin to call, or to deliver, under each collateral agreement."""
    if record and (terms_file or not inputs.book):
        raise click.UsageError("--record needs --db, and the counterparties that are stored in it")
    parties = list(kept_for(inputs, terms_file).parties.values())
    if unread := [describe(row, row.error) for row in inputs.rows if row.error]:
        # Whose a row is cannot be known, so no call can be trusted.
        fail_if(unread)
    calls = collateral_calls(parties, inputs.trades, inputs.valuation.market)
    if not calls:
        warn(["No counterparty has a collateral agreement"])
    show(calls_table(calls, inputs.conventions), as_json, out)
    fail_if([f"{call.counterparty}: {call.error}" for call in calls if call.error])
    if record and inputs.book:
        record_calls(inputs.book, calls)
