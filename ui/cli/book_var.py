"""Commands that study a quote history: the book's VaR, and regimes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, get_args

import click
import numpy as np

from models.errors import InputError
from models.fixings import NO_FIXINGS
from models.studies import ChangeKind, Construction, Criterion, RegimeTerms, VarTerms
from pricing.studies.book_var import book_var
from pricing.studies.history import QuoteHistory, levels_of
from pricing.studies.regimes import Regimes
from storage.book.series import load_series
from storage.files import read_history, read_quotes
from ui.cli.inputs import (
    DATE,
    FILE,
    READING,
    TRADES,
    Inputs,
    stated,
    takes,
    told,
)
from ui.cli.output import (
    export_report,
    fail_if,
    json_option,
    print_json,
    print_table,
    print_tables,
    report_option,
    show,
    warn,
)
from ui.cli.risk import finish, scope_options, scoped_risk
from ui.keeping.quote_history import SAMPLE_TERMS, SOURCES, import_history, load_history
from ui.reports.studies.book_var import back_test_figures, failures, var_notes, var_pages
from ui.reports.studies.page import report_tables
from ui.reports.studies.regimes import PARTS, refused_table, regime_pages, series_table
from ui.reports.table import Table, named_values

_source_option = click.option(
    "--source",
    type=click.Choice(list(SOURCES)),
    help="With no file: the book's quotes, its snapshots alone, or the illustrative history.",
)
_rows_option = click.option(
    "--rows", type=click.IntRange(1), default=15, show_default=True, help="Of each table printed."
)


def _history(inputs: Inputs, path: Path | None, source: str | None) -> QuoteHistory:
    if path and source:
        raise click.UsageError("Give a file of past quotes or --source, and not both")
    if path:
        # `--date` is the market's, and must not date the rows of a history.
        reading = replace(inputs.reading, date=None)
        return QuoteHistory.of(levels_of(told(read_quotes(path, inputs.conventions, reading))))
    return load_history(inputs.book, source or "book", inputs.conventions)


def _print(table: Table, most: int) -> None:
    if len(table) > most:
        more = f"{len(table) - most:,} more rows: use --rows, --json or --report"
        table = table.where(np.arange(most)).noting([*table.notes, more])
    print_table(table)


@click.command("book-var")
@click.option("--history", "history_file", type=FILE, help="Past quotes; else those of --quotes.")
@_source_option
@click.option("--save", is_flag=True, help="Keep --history in the book named by --db.")
@click.option("--confidence", type=float, help="In %.  [default: 99]")
@click.option("--window", type=int, help="The number of past moves.  [default: 500]")
@click.option("--horizon", type=int, help="The business days of each move.  [default: 1]")
@click.option("--backtest", type=int, help="The days to back-test.  [default: 250]")
@click.option("--borrow/--no-borrow", default=True, help="Whether a quote may follow other tenors.")
@scope_options
@_rows_option
@json_option
@report_option
@takes(*TRADES)
def book_var_command(
    inputs: Inputs,
    history_file: Path | None,
    source: str | None,
    save: bool,
    rows: int,
    as_json: bool,
    report: Path | None,
    **given: Any,
) -> None:
    """VaR and expected shortfall, by full revaluation under past moves of the quotes."""
    if save and not (history_file and inputs.db):
        raise click.UsageError("--save needs --history and --db")
    if not (history_file or source or inputs.db):
        # Made-up moves must never meet a user's own quotes unasked.
        history_file, source = inputs.quotes_file, None if inputs.quotes_file else "illustrative"
    usual = SAMPLE_TERMS if source == "illustrative" else VarTerms()
    terms = usual.but(**stated({key: given.pop(key) for key in VarTerms.model_fields}))
    risk = scoped_risk(inputs, **given)
    if save and history_file and inputs.book:
        days = told(
            read_quotes(history_file, inputs.conventions, replace(inputs.reading, date=None))
        )
        warn([import_history(inputs.book, days, risk.market.date)])
        history_file = None
    fail_if([] if risk.rows.any() else inputs.failures)
    var = book_var(risk, _history(inputs, history_file, source), terms)
    pages, notes = var_pages(var), var_notes(var)
    export_report(report_tables(list(pages.values())), report)
    if as_json:
        summary = named_values(pages.pop("summary").table)
        tables = {key: page.table.records() for key, page in pages.items()}
        whole = {"date": risk.market.date, "currency": risk.currency, **summary, **tables}
        print_json(
            whole | {"kupiec": back_test_figures(var), "notes": notes, "errors": inputs.failures}
        )
    else:
        summary_table = pages.pop("summary").worded
        for page in pages.values():
            _print(page.table.noting(page.findings), rows)
        print_table(summary_table)
    fail_if(failures(var) + (inputs.failures if var.revaluation.errors else []))
    finish(inputs, risk)


@click.command()
@click.argument("history_file", metavar="[HISTORY]", type=FILE, required=False)
@_source_option
@click.option("--with", "series_files", type=FILE, multiple=True, help="Other series; may repeat.")
@click.option("--series", multiple=True, help="The series to study; repeat to compare with others.")
@click.option("--list", "listing", is_flag=True, help="List the series, and stop.")
@click.option("--split", type=DATE, help="The first day of the second era; else the middle.")
@click.option("--show", "parts", type=click.Choice(list(PARTS)), multiple=True, help="May repeat.")
@click.option("--currency", help="Of the curves.  [default: CLP]")
@click.option("--construction", type=click.Choice(get_args(Construction)), help="[default: basis]")
@click.option("--tenor", help="Of the studies of the curves.  [default: 5Y]")
@click.option("--changes", type=click.Choice(get_args(ChangeKind)), help="[default: auto]")
@click.option("--criterion", type=click.Choice(get_args(Criterion)), help="[default: aic]")
@click.option(
    "--sensitivity", "sensitivities", type=float, multiple=True, help="Your own; repeat, par last."
)
@_rows_option
@json_option
@report_option
@takes("db", "fixings_files", "holidays", *READING)
def regimes(
    inputs: Inputs,
    history_file: Path | None,
    source: str | None,
    series_files: Sequence[Path],
    listing: bool,
    parts: Sequence[str],
    rows: int,
    as_json: bool,
    report: Path | None,
    **given: Any,
) -> None:
    """Daily curves from a quote history, and any series before and after a date."""
    study = _study(inputs, history_file, source, series_files, RegimeTerms.of(stated(given)))
    if listing:
        show(series_table(study), as_json)
        return
    # A series that does not exist is refused once, and not by each part.
    names = [series.name for series in (study.main, *study.others)]
    pages, refused = regime_pages(study, parts or [key for key in PARTS if key != "thesis"])
    if not pages:
        raise InputError(next(iter(refused.values())))
    left_out = [refused_table(refused)] if refused else []
    export_report(report_tables(list(pages.values())) + left_out, report)
    if as_json:
        bodies = {key: page.body() for key, page in pages.items()}
        print_json({"series": names, "split": study.split_date, **bodies, "left_out": refused})
    else:
        for page in pages.values():
            _print(page.worded, rows)
        print_tables(() if parts else left_out)
    fail_if([f"{key}: {why}" for key, why in refused.items() if parts])


def _study(
    inputs: Inputs,
    history_file: Path | None,
    source: str | None,
    series_files: Sequence[Path],
    terms: RegimeTerms,
) -> Regimes:
    own = history_file or series_files or inputs.fixings_files or inputs.db
    history = QuoteHistory.of({})
    if history_file or source or inputs.db or not own:
        history = _history(inputs, history_file, source or (None if own else "illustrative"))
    if not own:
        warn(["With no files named, the quotes and fixings are the illustrative sample's"])
    imported: dict[str, dict[date, float]] = load_series(inputs.book) if inputs.book else {}
    for path in series_files:
        imported |= told(read_history(path, inputs.reading))
    fixings = inputs.fixings if inputs.db or inputs.fixings_files or not own else NO_FIXINGS
    return Regimes(history, inputs.conventions, terms, fixings, imported)
