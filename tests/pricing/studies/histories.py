"""Histories for the tests: the illustrative one, typed ones, and publishers' own."""

from datetime import date
from functools import cache

import numpy as np

from pricing.dates.days import to_date
from pricing.studies.history import QuoteHistory
from pricing.studies.illustrative import illustrative_history
from storage.files import ReadOptions, read_history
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


@cache
def published(name, sheet=None):
    return read_history(shared(f"data/{name}"), ReadOptions(sheet=sheet)).value


def as_quotes(series, keys):
    levels = {}
    for name, key in keys.items():
        for day, value in series[name].items():
            levels.setdefault(day, {})[key] = value
    return QuoteHistory.of(levels)


def chilean_series():
    return published("chile/curvas_spread_chile.xlsx", "swap")


def treasuries():
    return published("us/daily-treasury-rates_1990_2023.csv.gz")


@cache
def chilean():
    return as_quotes(chilean_series(), CHILEAN)
