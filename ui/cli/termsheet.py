"""The command that writes term sheets."""

from collections.abc import Sequence
from pathlib import Path

import click

from models.errors import InputError
from storage.letterhead import load_letterhead, own_template, read_logo, save_letterhead
from ui.cli.inputs import (
    FILE,
    TRADES,
    Inputs,
    describe,
    ids_option,
    stated,
    takes,
)
from ui.cli.output import (
    fail_if,
    json_option,
    print_json,
    warn,
)
from ui.desktop.system import missing_libraries
from ui.reports.language import LANGUAGES
from ui.reports.termsheet.build import term_sheet
from ui.reports.termsheet.files import save_sheets
from ui.reports.termsheet.sheet import Edition, Sheet


@click.command()
@click.option("--out", type=FILE, help="The file to write: .pdf or .xlsx.")
@ids_option
@click.option("--final", is_flag=True, help="Final terms with signature lines; else indicative.")
@click.option("--desk-copy", is_flag=True, help="Show mid, margin, value and projections.")
@click.option("--language", type=click.Choice(list(LANGUAGES), case_sensitive=False))
@click.option("--desk-name", help="The desk's name, at the head of the sheet and as a party.")
@click.option("--logo", type=FILE, help="A PNG or JPEG picture.")
@click.option("--no-logo", is_flag=True, help="Leave the stored logo out.")
@click.option(
    "--master-agreement/--no-master-agreement",
    default=None,
    help="Whether to cite the Chilean master agreement and its annex.",
)
@click.option("--remember", is_flag=True, help="Store the language, name, logo and agreement.")
@click.option("--edit-template", is_flag=True, help="Make your own template, and print its path.")
@json_option
@takes(*TRADES)
def termsheet(
    inputs: Inputs,
    out: Path | None,
    ids: tuple[str, ...],
    final: bool,
    desk_copy: bool,
    language: str | None,
    desk_name: str | None,
    logo: Path | None,
    no_logo: bool,
    master_agreement: bool | None,
    remember: bool,
    edit_template: bool,
    as_json: bool,
) -> None:
    """A term sheet for each trade, in one PDF or Excel file."""
    if not out and (inputs.trades_file or not (remember or edit_template)):
        raise click.UsageError("Missing option '--out'.")
    given = {
        "language": language,
        "name": desk_name,
        "logo": read_logo(logo) if logo else b"" if no_logo else None,
        "master_agreement": master_agreement,
    }
    letterhead = load_letterhead().but(**stated(given))
    if remember:
        save_letterhead(letterhead)
    if edit_template:
        click.echo(own_template(), err=as_json)
    if out:
        _write(inputs, out, ids, Edition(letterhead, final, desk_copy), as_json)


def _write(inputs: Inputs, out: Path, ids: Sequence[str], edition: Edition, as_json: bool) -> None:
    """A trade that fails is left out and named, and spoils no other."""
    known = {row.id for row in inputs.rows}
    failures = [f"there is no trade {name}" for name in ids if name not in known]
    sheets, market = [], inputs.valuation.market
    for row, error in zip(inputs.rows, inputs.errors, strict=True):
        if ids and row.id not in ids:
            continue
        if error:
            failures.append(describe(row, error))
        elif row.trade:
            try:
                sheets.append(term_sheet(row.trade, market, edition))
            except InputError as refusal:
                failures.append(describe(row, refusal))
    if sheets:
        save_sheets(out, sheets, _pdf)
        warn([f"Wrote {out}: {len(sheets)} term sheet{'s' * (len(sheets) > 1)}"])
    if as_json:
        print_json({"file": out if sheets else None, "ids": [sheet.reference for sheet in sheets]})
    fail_if(failures or ["there are no trades"] * (not sheets))


def _pdf(sheets: Sequence[Sheet]) -> bytes:
    if problem := missing_libraries("offscreen"):
        raise click.ClickException(problem)
    # Qt can be imported only once its libraries are known to be there.
    from ui.desktop.pdf import pdf, start_without_display  # noqa: PLC0415

    start_without_display()
    return pdf(sheets)
