"""Histories for the tests: the illustrative one, typed ones, and publishers' own."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from pricing.dates.days import to_date
from pricing.studies.history import QuoteHistory
from pricing.studies.illustrative import illustrative_history
from storage.samples import ILLUSTRATIVE
from tests.pricing.markets import rows_of
from tests.support import CONVENTIONS, quotes_of, shared

# The Banco Central de Chile's columns, as quotes.
CHILEAN = {
    **{f"SPCCLP{n}": ("CLP-ICP", t) for n, t in ((90, "3M"), (180, "6M"), (360, "12M"))},
    **{f"SPCCLP{n}": ("CLP-ICP", f"{n}Y") for n in (2, 3, 4, 5, 10)},
    **{f"SPCCLF{n}": ("CLF-ICP", f"{n}Y") for n in (1, 2, 3, 4, 5, 10, 20)},
}


@cache
def illustrative(years=6):
    return illustrative_history(ILLUSTRATIVE.quotes(CONVENTIONS), CONVENTIONS, years)


def typed(**days):
    """Each keyword is a date as d20250623, with lines of `INSTRUMENT tenor=quote ...`."""
    return QuoteHistory.of(
        {
            date.fromisoformat(day[1:]): {(name, tenor): v for name, tenor, v in rows_of(text)}
            for day, text in days.items()
        }
    )


def quotes_on(history, row, instruments):
    pairs = zip(history.keys, history.levels[row], strict=True)
    rows = [(*key, level) for key, level in pairs if key[0] in instruments and np.isfinite(level)]
    return quotes_of(to_date(history.days[row]), rows)


def _by_column(table, days):
    """Read by pandas, which is quicker. The file tests hold our reader to the same files."""
    table = table.apply(pd.to_numeric, errors="coerce").set_axis(days.dt.date).sort_index()
    return {name: column.dropna().to_dict() for name, column in table.items()}


@cache
def sp500():
    table = pd.read_csv(shared("data/us/SP500.csv.gz"), skiprows=3, header=None)
    return _by_column(table[[1]], pd.to_datetime(table[0]))[1]


def as_quotes(series, keys):
    levels = {}
    for name, key in keys.items():
        for day, value in series[name].items():
            levels.setdefault(day, {})[key] = value
    return QuoteHistory.of(levels)


@cache
def chilean_series():
    table = pd.read_excel(shared("data/chile/curvas_spread_chile.xlsx"), "swap", engine="calamine")
    return _by_column(table[list(CHILEAN)], pd.to_datetime(table.iloc[:, 0]))


@cache
def treasuries():
    table = pd.read_csv(shared("data/us/daily-treasury-rates_1990_2023.csv.gz"))
    return _by_column(table.iloc[:, 1:], pd.to_datetime(table["Date"], format="%m/%d/%y"))


@cache
def chilean():
    return as_quotes(chilean_series(), CHILEAN)
