"""The conventions of a Chilean bank's derivatives manual, whose worked examples SW-01 to SW-59 are
the outside figures of these tests: no calendars or lags, and one curve for each currency."""

from datetime import date
from functools import cache

import numpy as np
from dateutil.relativedelta import relativedelta

from models.conventions import Conventions
from tests.support import csv_rows, market_of, quotes_of, shared, swap

CURVES = {"USD": "USD-SOFR"} | {code: f"{code}@USD" for code in ("CLP", "CLF", "EUR", "JPY")}
# By suffix: semiannual ACT/360; half-years and years of exactly 0.5 and 1; and a deposit.
_STYLES = {"": ("6M", "ACT/360"), "-HALF": ("6M", "30/360"), "-YEAR": ("1Y", "30/360")}
_STYLES["-ONCE"] = "once", "ACT/360"


def _rule(curve, frequency, quoted, other):
    plain = {"spot_lag": 0, "roll": "none", "deposits": []}
    return plain | {"builds": curve, "frequency": frequency, "quoted": quoted, "other": other}


def _index(curve, **keys):
    return {"kind": "overnight", "currency": curve[:3], "curve": curve, "calendar": []} | keys


def _pair(name, builds):
    return {"first": name[:3], "second": name[3:], "spot_lag": 0, "builds": CURVES[builds]}


TEXTBOOK = Conventions.of(
    {
        "calendars": {},
        "currencies": {code: {"curves": [CURVES[code]]} for code in CURVES}
        | {"CLF": {"paid_in": "CLP", "rank": 1, "decimals": 4}},
        "indices": {f"{code}ON": _index(curve) for code, curve in CURVES.items()}
        | {name: _index(f"USD-{name}") for name in ("L1", "L6")}
        | {"T6M": _index("USD-SOFR", kind="term", tenor="6M")}
        | {"T365": _index("USD-SOFR", kind="term", tenor="365D", day_count="ACT/365F")},
        "swaps": {
            code + suffix: _rule(
                curve, frequency, {"currency": code, "day_count": basis}, {"index": f"{code}ON"}
            )
            for code, curve in CURVES.items()
            for suffix, (frequency, basis) in _STYLES.items()
        }
        | {
            "USD-365": _rule(
                "USD-SOFR", "365D", {"currency": "USD", "day_count": "ACT/365F"}, {"index": "T365"}
            ),
            "3M-6M": _rule("USD-L6", "6M", {"index": "USDON"}, {"index": "L6"}),
            "1M-3M": _rule("USD-L1", "6M", {"index": "L1"}, {"index": "USDON"}),
        },
        "pairs": {
            name: _pair(name, builds)
            for name, builds in zip(
                ("USDCLP", "CLFCLP", "EURUSD", "USDJPY"), ("CLP", "CLF", "EUR", "JPY"), strict=True
            )
        },
    }
)

# Par rates in % by year. The manual interpolates them linearly onto the coupon dates.
U09 = {0.5: 5.40, 1: 5.45, 2: 5.50, 3: 5.523, 4: 5.55, 5: 5.57, 10: 5.69}
U17 = U09 | {1.5: 5.50}


def textbook(day, *row_lists, **spots):
    rows = [row for rows in row_lists for row in rows]
    rows += [(pair, "T+0", rate) for pair, rate in spots.items()]
    return market_of(quotes_of(day, rows), conventions=TEXTBOOK)


def interpolated(nodes, years):
    return np.interp(years, *zip(*sorted(nodes.items()), strict=True))


def pars(nodes, instrument="USD", years=10):
    """Half-yearly quotes from par rates by year, or from one flat rate."""
    nodes = nodes if isinstance(nodes, dict) else {1: nodes}
    return [(instrument, f"{6 * n}M", interpolated(nodes, n / 2)) for n in range(1, 2 * years + 1)]


def deposits(day, ends, factors, currency="USD"):
    """Quotes that put the given discount factors on the given dates."""
    spans = [(date.fromisoformat(str(end)) - date.fromisoformat(day)).days for end in ends]
    rates = (1 / np.asarray(factors, dtype=float) - 1) * 36_000 / spans
    return [(f"{currency}-ONCE", str(end), rate) for end, rate in zip(ends, rates, strict=True)]


def after(day, years):
    return [date.fromisoformat(day) + relativedelta(months=round(12 * each)) for each in years]


@cache
def u09(day):
    return textbook(day, pars(U09))


def usd(end="5Y", rate=0.0, notional=10e6, instrument="USD", **terms):
    return swap(instrument, end, rate, notional, **terms)


def table(name, **where):
    """A table of the manual by column: numbers as arrays, with NaN for a blank."""
    rows = csv_rows(shared(f"methods/tables/{name}.csv"))
    rows = [row for row in rows if where.items() <= row.items()]

    def cells(key):
        try:
            return np.array([float(row[key] or "nan") for row in rows])
        except ValueError:
            return [row[key] for row in rows]

    return {key: cells(key) for key in rows[0]}
