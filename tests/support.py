"""Short ways to make markets and trades, and the way to the reference data."""

import csv
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from models.fixings import Fixing, Fixings
from models.products import make_trade
from models.quotes import Quote, Quotes
from models.settings import Settings
from pricing.curves.market import build_market
from pricing.dates.days import day_number
from storage.conventions import load_conventions

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
CONVENTIONS = load_conventions()
INTERPOLATIONS = ["log-linear", "linear-df", "log-cubic"]


def shared(name):
    """A file of reference data. It belongs to others, so the test is skipped without it."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"the reference file {name} is not beside this checkout")
    return path


def csv_rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def quotes_of(day, rows):
    """`rows` holds (instrument, tenor, quote)."""
    return Quotes(date=day, rows=[Quote(instrument=i, tenor=t, quote=q) for i, t, q in rows])


def quotes_in(path):
    rows = csv_rows(path)
    return quotes_of(rows[0]["date"], [(r["instrument"], r["tenor"], r["quote"]) for r in rows])


def fixings_of(**series):
    """Each keyword is an index, with its values by date or ISO date."""
    return Fixings.of(
        Fixing(index, date.fromisoformat(str(day)), value)
        for index, values in series.items()
        for day, value in values.items()
    )


def market_of(quotes, fixings=None, conventions=CONVENTIONS, **settings):
    return build_market(quotes, conventions, fixings or Fixings(), Settings.of(settings))


def days(*dates):
    return np.array([day_number(date.fromisoformat(str(each))) for each in dates])


def swap(instrument, end, rate=0.0, notional=1e9, side="receive", **terms):
    given = {"instrument": instrument, "end": end, "rate": rate, "notional": notional, "side": side}
    return make_trade({"product": "swap", **given, **terms})


def forward(instrument, end, rate, notional=1e6, side="buy", **terms):
    return swap(instrument, end, rate, notional, side, product="fx-forward", **terms)
