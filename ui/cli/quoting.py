"""Commands that quote a client."""

from dataclasses import replace
from pathlib import Path

import click

from models.base import look_up
from models.premium import PremiumTrade
from models.trades import Trade
from pricing.structuring import solving
from pricing.structuring.client_prices import client_quote, dealt
from pricing.valuation import Valuation
from storage.book.client_quotes import book_client_quote, load_client_quotes, save_client_quote
from storage.files import TradeRow, write_quotes
from ui.cli.each import Result, each_row
from ui.cli.inputs import (
    CURVES,
    FILE,
    TRADES,
    Inputs,
    takes,
)
from ui.cli.output import (
    export_trades,
    fail_if,
    json_option,
    out_option,
    show,
    trades_out_option,
    warn,
)
from ui.reports.caps import premium_table
from ui.reports.quick_entry import EXAMPLES, read_line
from ui.reports.quoting import client_quotes_table, client_table
from ui.reports.shorthand import parse_margin
from ui.reports.table import Cell, Table, named_values


def _quoted(valuation: Valuation, margin: solving.Margin) -> tuple[Table, dict[str, Cell]]:
    """An option is quoted by its premium, and anything else by its rate."""
    if not isinstance(valuation.book.trades[0], PremiumTrade):
        table = client_table(valuation, margin)
        return table, named_values(table)
    table = premium_table(valuation, margin)
    units = {"percent": "percent", "running": "bp", "upfront": "upfront"}
    others = {f"{row['key']}_{units[key]}": row[key] for row in table.records() for key in units}
    return table, named_values(table) | others


@click.command()
@click.option("--line", help=f"A deal in place of TRADES, such as '{EXAMPLES['swap']}'.")
@click.option(
    "--for",
    "unknown",
    type=click.Choice([*solving.UNKNOWNS, "value"]),
    help="Else the rate, a lone option's premium, or what the line leaves open.",
)
@click.option("--margin", help="What the desk earns: 5bp, or an amount such as 20mm.")
@trades_out_option
@click.option("--save", is_flag=True, help="Keep each as a client quote in the book named by --db.")
@json_option
@takes(*TRADES)
def solve(
    inputs: Inputs,
    line: str | None,
    unknown: str | None,
    margin: str | None,
    trades_out: Path | None,
    save: bool,
    as_json: bool,
) -> None:
    """Solve a term for a margin, and show mid, client, two-way and unwind prices."""
    if save and not inputs.book:
        raise click.UsageError("--save needs --db")
    typed = read_line(line, inputs.conventions) if line else None
    rows = [TradeRow("", "the line", typed.trade, None)] if typed else inputs.rows
    unknown = unknown or (typed.unknown or "value" if typed else None)
    target = solving.Margin(*parse_margin(margin or (typed.margin if typed else "")))
    market = inputs.market if typed else inputs.valuation.market
    solved: list[Trade] = []

    def work(given: Trade) -> Result:
        key = "" if unknown == "value" else unknown or solving.usual_unknown(given, market)
        trade = solving.solve(given, market, key, target) if key else given
        table, figures = _quoted(solving.priced(trade, market), target)
        solved.append(dealt(trade, market, key))
        title = " ".join(filter(None, [trade.id, trade.side, trade.instrument]))
        level = f": {key} {getattr(solved[-1], key):,}" if key else ""
        record = {**figures, "trade": solved[-1].terms(), "notes": table.notes}
        return record, [replace(table, title=title + level)]

    fail_if(each_row(rows, as_json, work))
    export_trades(solved, trades_out)
    if save and inputs.book:
        warn(
            f"Saved {save_client_quote(inputs.book, client_quote(t, market)).name}" for t in solved
        )


@click.command("client-quotes")
@click.option("--book", "to_book", metavar="QUOTE", help="Book this one, as it was quoted.")
@click.option(
    "--market-of",
    type=(str, FILE),
    metavar="QUOTE FILE",
    help="Write the quotes that it was made on.",
)
@json_option
@out_option
@takes("needs_db", "quotes_file", *CURVES)
def client_quotes(
    inputs: Inputs,
    to_book: str | None,
    market_of: tuple[str, Path] | None,
    as_json: bool,
    out: Path | None,
) -> None:
    """Reprice the saved client quotes, or book one."""
    book, market = inputs.open_book(), inputs.market
    saved = {quote.name: quote for quote in load_client_quotes(book)}
    if market_of:
        write_quotes(market_of[1], [look_up(saved, market_of[0], "client quote").quotes])
    if to_book:
        trade = look_up(saved, to_book, "client quote").trade.but(trade_date=market.date)
        warn([f"Booked {book_client_quote(book, to_book, dealt(trade, market)).id}"])
    show(client_quotes_table(load_client_quotes(book), market), as_json, out)
