"""A client's loan table, pasted from a spreadsheet, as a swap's terms."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from models.errors import InputError
from storage.files import ReadOptions, parse_numbers
from storage.files.dates import DATES, as_date, is_date
from storage.files.numbers import is_number

BALANCES, REPAYMENTS = "balances", "repayments"


def loan_terms(rows: Sequence[Sequence[str]], holds: str, options: ReadOptions) -> dict[str, Any]:
    """A row a period: its end date if it has one, its balance or repayment, then any rate.

    Balances that end in zero are read as those after each payment, from the first day's on."""
    rows = [row for row in rows if any(is_number(cell) or is_date(cell) for cell in row)]
    if not rows:
        raise InputError("Paste a column of balances or repayments, after their dates if any")
    width = max(map(len, rows))
    columns = [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]
    dated = is_date(columns[0][0]) and not is_number(columns[0][0])
    if not 1 <= width - dated <= 2:
        raise InputError("Paste only the dates, one column of amounts, and the rates if they vary")
    amounts, *rates = (_figures(column, options) for column in columns[dated:])
    terms: dict[str, Any] = {}
    dates = _dates(columns[0], options) if dated else []
    from_first_day = (
        amounts[-1] == 0
        if holds == BALANCES
        else dated and not amounts[0] and not is_number(columns[1][0])
    )
    if from_first_day:
        amounts, rates = (
            amounts[:-1] if holds == BALANCES else amounts[1:],
            [each[1:] for each in rates],
        )
        terms |= {"start": dates.pop(0)} if dates else {}
    if not amounts:
        raise InputError("The table has no period")
    if dates:
        terms |= {"dates": dates, "end": dates[-1], "frequency": ""}
    if rates:
        terms |= {
            "rate": rates[0][0],
            "steps": [round(rate - rates[0][0], 10) for rate in rates[0]],
        }
    in_percent = any("%" in cell for cell in columns[dated]) or abs(sum(amounts) - 100) < 5
    if holds == REPAYMENTS and in_percent:
        return terms | {"amortisations": amounts, "notionals": "", "amortisation": ""}
    if holds == REPAYMENTS:
        amounts = [round(owed, 6) for owed in accumulate(reversed(amounts))][::-1]
    return terms | {
        "notional": amounts[0],
        "notionals": amounts,
        "amortisations": "",
        "amortisation": "",
    }


def _figures(cells: list[str], options: ReadOptions) -> list[float]:
    return [figure or 0.0 for figure in parse_numbers(cells, options.decimal)]


def _dates(cells: list[str], options: ReadOptions) -> list[Any]:
    order = options.dates or DATES.decide(enumerate(cells, 1), "Row {}".format)
    return [as_date(cell, order) for cell in cells]
