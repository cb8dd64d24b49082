"""Commands that show the market."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import click
import numpy as np

from pricing.curves.views import curve_points
from pricing.dates.days import Days, day_number
from ui.cli.inputs import (
    DATE,
    MARKET,
    Inputs,
    takes,
)
from ui.cli.output import (
    export,
    json_option,
    out_option,
    print_json,
    print_tables,
    show,
)
from ui.reports.market import (
    STARTS,
    TENORS,
    constructions_table,
    curve_table,
    forwards_table,
    matrix_table,
    quotes_table,
)

_at_option = click.option(
    "--at", type=DATE, multiple=True, help="List this date in place of the nodes; may repeat."
)


def _days(dates: Sequence[date]) -> Days | None:
    return np.array([day_number(day) for day in dates]) if dates else None


@click.command()
@_at_option
@click.option(
    "--curve", "names", multiple=True, help="Only this curve, such as CLF@CLP; may repeat."
)
@json_option
@out_option
@takes(*MARKET)
def curves(
    inputs: Inputs, at: Sequence[date], names: Sequence[str], as_json: bool, out: Path | None
) -> None:
    """Fit the curves, and show how each quote reprices."""
    market = inputs.market
    tables = [curve_table(curve_points(market, name, _days(at))) for name in names or market.curves]
    quotes = quotes_table(market)
    export(quotes, out)
    if not as_json:
        print_tables([quotes, *tables])
        return
    notes = dict.fromkeys(note for table in (quotes, *tables) for note in table.notes)
    by_name = {table.title: table.records() for table in tables}
    print_json(
        {"date": market.date, "curves": by_name, "quotes": quotes.records(), "notes": list(notes)}
    )


@click.command()
@click.option(
    "--pair",
    default="USDCLP",
    show_default=True,
    help="Any two currencies; CLFCLP adds break-even inflation.",
)
@_at_option
@json_option
@out_option
@takes(*MARKET)
def forwards(
    inputs: Inputs, pair: str, at: Sequence[date], as_json: bool, out: Path | None
) -> None:
    """FX and UF forwards, and break-even inflation."""
    show(forwards_table(inputs.market, pair.upper(), _days(at)), as_json, out)


@click.command()
@click.option("--instrument", default="CLP-ICP", show_default=True)
@click.option(
    "--start", "starts", multiple=True, default=STARTS, help="A forward start; may repeat."
)
@click.option("--tenor", "tenors", multiple=True, default=TENORS, help="A tenor; may repeat.")
@json_option
@out_option
@takes(*MARKET)
def matrix(
    inputs: Inputs,
    instrument: str,
    starts: Sequence[str],
    tenors: Sequence[str],
    as_json: bool,
    out: Path | None,
) -> None:
    """Forward par rates, by start and tenor."""
    show(matrix_table(inputs.market, instrument.upper(), starts, tenors), as_json, out)


@click.command()
@click.option("--currency", default="CLP", show_default=True)
@json_option
@out_option
@takes(*MARKET)
def constructions(inputs: Inputs, currency: str, as_json: bool, out: Path | None) -> None:
    """Two shortcuts to the curve under USD collateral, and their gaps."""
    show(constructions_table(inputs.market, currency.upper()), as_json, out)
