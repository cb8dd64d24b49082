"""Markets for the engine's tests: ComDer's, a made-up one of every instrument, and a flat one."""

from datetime import date, timedelta
from functools import cache, lru_cache
from math import exp

import numpy as np

from models.conventions import Conventions
from models.fixings import Fixings
from pricing.cashflows import cash_flows
from pricing.dates.calendars import joint_calendar
from pricing.dates.days import day_number, to_date
from pricing.valuation import value_trades
from tests.support import CONVENTIONS, ROOT, fixings_of, market_of, quotes_in, quotes_of, shared

COMDER = quotes_in(ROOT / "resources/samples/comder-quotes.csv")


def rows_of(text):
    """Lines of `INSTRUMENT tenor=quote tenor=quote ...`."""
    lines = (line.split() for line in text.strip().splitlines())
    pairs = ((name, each.split("=")) for name, *quoted in lines for each in quoted)
    return [(name, tenor, float(quote)) for name, (tenor, quote) in pairs]


def market_from(day, text, fixings=None, conventions=CONVENTIONS, **settings):
    return market_of(quotes_of(day, rows_of(text)), fixings, conventions, **settings)


CHILE = """
USD-SOFR ON=4.3 1M=4.31 6M=4.2 1Y=4.05 2Y=3.9 5Y=3.8 10Y=3.9
CLP-ICP ON=5 TN=5 3M=4.95 1Y=4.8 18M=4.78 2Y=4.8 5Y=5 10Y=5.3
USDCLP SPOT=950 1M=0.4 6M=2.2 1Y=5
CLP-ICP-SOFR 2Y=-15 5Y=-25 10Y=-35
CLFCLP SPOT=39000 6M=39650 1Y=40250
CLF-ICP 2Y=1.7 5Y=1.9 10Y=2.1
"""
WORLD = f"""{CHILE.strip()}
CLP-FUNDING 1Y=5.9 5Y=6.1 10Y=6.4
CLF-FUNDING 5Y=2.9 10Y=3.1
CLP-ICP-TAB30 1M=20 2Y=25
CLP-ICP-TAB90 1Y=30 5Y=40
CLP-ICP-TAB180 6M=35 5Y=45
CLP-ICP-TAB360 1Y=50 5Y=60
CLF-TRA-TAB90 1Y=30 5Y=40
CLF-TRA-TAB180 1Y=35 5Y=45
CLF-TRA-TAB360 1Y=50 5Y=60
MXN-FTIIE ON=8 3x1=7.9 13x1=7.6 65x1=7.9 130x1=8.3
MXN-TIIE28 1x1=8.26 13x1=7.87 65x1=8.16
USDMXN SPOT=19 ON=20 TN=20 1M=600 1Y=6900
MXN-FTIIE-SOFR 26x1=10 130x1=-5
USD-FEDFUNDS ON=4.33 1Y=4.03 5Y=3.76
USD-LIBOR3M 3M=4.55 2Y=4.2 5Y=4.1
USD-LIBOR1M 1M=4.42 2Y=4.02
USD-LIBOR1M-LIBOR3M 5Y=12
USD-LIBOR3M-LIBOR6M 6M=10 5Y=15
EUR-ESTR ON=2 1Y=1.9 10Y=2.5
EURUSD SPOT=1.15 3M=66 1Y=245
EUR-ESTR-SOFR 2Y=-5 10Y=-9
JPY-TONA ON=-0.05 1Y=-0.02 10Y=0.6
USDJPY SPOT=150 3M=-170 1Y=-640
JPY-TONA-SOFR 2Y=-35 10Y=-50
"""


@cache
def world(day="2025-06-24", **settings):
    return market_from(day, WORLD, **settings)


@cache
def real_market(name, **settings):
    return market_of(quotes_in(shared(f"markets/{name}.csv")), **settings)


def overlaid(**sections):
    """The bundled conventions with rows added, or keys of rows replaced."""
    rows = CONVENTIONS.terms()
    for section, changes in sections.items():
        for name, keys in changes.items():
            rows[section][name] = rows[section].get(name, {}) | keys
    return Conventions.of(rows)


def calendar_of(*centres):
    return joint_calendar(tuple(CONVENTIONS.calendars[name] for name in centres))


def business_days(centre, first, last):
    found = calendar_of(centre).open_days
    first, last = (day_number(date.fromisoformat(str(each))) for each in (first, last))
    return [to_date(day) for day in found[(found >= first) & (found <= last)]]


def iso(days):
    return [str(to_date(day)) for day in days]


def valued(trade, market):
    valuation = value_trades([trade], market)
    if error := valuation.book.error(0):
        raise error
    return valuation


def npv(trade, market):
    return valued(trade, market).npv[0]


def par(trade, market):
    return valued(trade, market).par[0]


@lru_cache(maxsize=1)
def _flows(trade, market):
    return cash_flows([trade], market)


def column(trade, market, name, leg="other", kind="interest"):
    table = _flows(trade, market)
    return getattr(table, name)[(table.leg == leg) & (table.kind == kind)]


# The flat world: every curve has one continuous ACT/360 rate for ever, and every fixing comes out
# at its forward. So each value has a closed form, and a day's passing earns only interest.
RATES = {
    "USD-SOFR": 0.04,
    "USD-FEDFUNDS": 0.041,
    "CLP-ICP": 0.055,
    "CLP@USD": 0.05,
    "CLF@USD": 0.02,
    "CLP-FUNDING": 0.07,
    "MXN-FTIIE": 0.09,
    "MXN-TIIE28": 0.093,
    "MXN@USD": 0.088,
    "EUR-ESTR": 0.02,
    "EUR@USD": 0.019,
    "JPY-TONA": -0.002,
    "JPY@USD": -0.006,
}
_SPOTS = {"USDCLP": 950, "CLFCLP": 38_000, "USDMXN": 20, "EURUSD": 1.1, "USDJPY": 150}
ORIGIN = date(2024, 1, 2)
FLAT = overlaid(
    zeros={f"Z-{name}": {"builds": name, "currency": name[:3]} for name in RATES},
    indices={"ICP": {"decimals": 12}, "TRA": {"decimals": 12}},
    swaps={"CLP-ICP-SOFR": {"quoted": {"index": "ICP"}}},
)


def grown(curve, start, end):
    return exp(RATES[curve] * (end - start).days / 360)


def fx_rate(pair, day):
    first, second = (f"{c}@USD" if c != "USD" else "USD-SOFR" for c in (pair[:3], pair[3:]))
    return _SPOTS[pair] * grown(second, ORIGIN, day) / grown(first, ORIGIN, day)


@cache
def flat_fixings():
    last = date(2026, 3, 31)

    def ahead(centre, lag):
        open_days = business_days(centre, ORIGIN, last)
        return zip(open_days, open_days[lag:], strict=False)

    def overnight(curve, centre):
        return {a: (grown(curve, a, b) - 1) * 36_000 / (b - a).days for a, b in ahead(centre, 1)}

    every_day = (ORIGIN + timedelta(n) for n in range((last - ORIGIN).days))
    return fixings_of(
        SOFR=overnight("USD-SOFR", "SOFR"),
        FTIIE=overnight("MXN-FTIIE", "Mexico"),
        ICP={day: 24_000 * grown("CLP-ICP", ORIGIN, day) for day, _ in ahead("Santiago", 0)},
        UF={day: fx_rate("CLFCLP", day) for day in every_day},
        USDCLP={day: fx_rate("USDCLP", pay) for day, pay in ahead("Santiago", 1)},
        USDMXN={day: fx_rate("USDMXN", pay) for day, pay in ahead("Mexico", 2)},
    )


def flat_market(day, fixings=None, **settings):
    day = date.fromisoformat(str(day))
    return _flat(day, fixings, **settings) if fixings is not None else _usual_flat(day, **settings)


@cache
def _usual_flat(day, **settings):
    return _flat(day, flat_fixings(), **settings)


def _flat(day, fixings, **settings):
    rows = [(f"Z-{name}", "30Y", 100 * np.expm1(rate)) for name, rate in RATES.items()]
    rows += [(pair, "T+0", fx_rate(pair, day)) for pair in _SPOTS]
    return market_of(quotes_of(day, rows), fixings, FLAT, **settings)


def without(fixings, index, *dates):
    """The fixings less some dates of one index, or less the whole of it."""
    return Fixings.of(
        f for f in fixings if f.index != index or (dates and str(f.date) not in dates)
    )
