"""The fields of the tickets of caps and their structures. No Qt here."""

from dataclasses import replace

from ui.desktop.tickets import linear
from ui.desktop.tickets.common import (
    AMORTISATION,
    BUY,
    END,
    NOTIONAL,
    PARTY,
    RECORD,
    START,
    USUAL,
    VOLATILITY,
    swaps,
)
from ui.desktop.tickets.fields import Field
from ui.reports.shorthand import parse_amount, parse_number

_OF_SWAP = linear.IRS.all_fields


def _of_swap(*keys: str) -> list[Field]:
    """A swap's fields. Those of its floating leg are the trade's own here."""
    return [_OF_SWAP[key] for key in keys]


def level(key: str, label: str, tip: str, hint: str = "") -> Field:
    return Field(key, label, parse_number, tip=tip, hint=hint)


PREMIUM = (
    Field("premium", "Premium", parse_amount, tip="An amount, paid by the buyer", hint="0"),
    level("running_premium", "Running, bp", "Paid by the buyer each period, in bp a year", "0"),
    Field("premium_date", "Premium date", tip="A later date defers the premium", hint="Spot"),
)
OPENING = (
    Field("instrument", "Instrument", wide=True, choices=swaps(False)),
    BUY,
    NOTIONAL,
    START,
    END,
)
CLOSING = (*PREMIUM[:2], VOLATILITY[0], AMORTISATION, *PARTY)
MORE = (
    replace(VOLATILITY[1], label="Volatility type"),
    replace(VOLATILITY[2], label="Volatility shift, %"),
    level("call_spread", "Call spread, bp", "The gap between the two strikes of a digital", "2"),
    PREMIUM[2],
    Field(
        "first_period",
        "First period",
        choices=[USUAL, ("true", "Included"), ("false", "Left out")],
        tip="Usually left out on a term rate that starts at spot, since it has fixed",
    ),
    Field("index", "Index", choices=lambda conventions: [USUAL, *conventions.indices]),
    *_of_swap("other.frequency", "other.day_count", "other.in_arrears", "other.cms"),
    *_of_swap("notionals", "amortisations"),
    replace(_OF_SWAP["step"], tip="Added to every strike and barrier in each period, in %"),
    replace(_OF_SWAP["steps"], tip="One a period, added to every strike and barrier"),
    Field(
        "quanto",
        "Quanto",
        choices=lambda conventions: [("", "No"), *conventions.currencies],
        tip="The currency of the notional, where it is not the rate's",
    ),
    level("fx_vol", "FX volatility, %", "For a quanto"),
    level(
        "correlation",
        "Correlation",
        "For a quanto: of the rate with the price of its currency in the one paid, from -1 to 1",
    ),
    *_of_swap("dates", "roll", "stub", "end_of_month", "adjusted"),
    *_of_swap("other.pay_lag", "other.decimals", "other.fixings"),
    replace(_OF_SWAP["other.shift"], key="observation_shift", label="Observation shift"),
    *_of_swap("settlement", "fx_fixing_lag"),
    *RECORD,
)
