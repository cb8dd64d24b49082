"""A seeded book of every kind of linear trade on the illustrative market, most of them running."""

from datetime import timedelta

import numpy as np

from storage.samples import ILLUSTRATIVE
from tests.support import CONVENTIONS

# Each instrument with its share of the book, its notional, its rate and its contract FX.
_MIX = [
    ("CLP-ICP", 0.34, 5e9, 4.8, None),
    ("CLF-ICP", 0.16, 2e5, 1.7, 40_500),
    ("CLP-ICP-SOFR", 0.10, 9e9, -15, 930),
    ("CLF-SOFR", 0.05, 3e5, 1.6, 43.5),
    ("CLF-TRA", 0.03, 2e5, 1.7, None),
    ("CLP-ICP-TAB180", 0.02, 4e9, 55, None),
    ("USD-SOFR", 0.10, 1e7, 3.7, None),
    ("MXN-FTIIE", 0.05, 2e8, 7.5, None),
    ("USDCLP", 0.10, 3e6, 932, None),
    ("CLFCLP", 0.05, 1e5, 42_000, None),
]


def sample_inputs():
    return ILLUSTRATIVE.quotes(CONVENTIONS)[-1], ILLUSTRATIVE.fixings(CONVENTIONS)


def mixed_terms(count, today):
    random = np.random.default_rng(2)
    terms = []
    for number, kind in enumerate(random.choice(len(_MIX), count, p=[each[1] for each in _MIX])):
        instrument, _, notional, rate, fx = _MIX[kind]
        days, years, side, other = random.integers((-600, 2, 0, 0), (60, 10, 2, 10)).tolist()
        each = {
            "id": f"B{number}",
            "counterparty": f"Client {number % 200}",
            "instrument": instrument,
        }
        each |= {
            "notional": notional * (1 + other),
            "rate": round(rate * random.uniform(0.97, 1.03), 3),
        }
        if instrument in CONVENTIONS.pairs:
            each |= {"product": "fx-forward", "side": ("buy", "sell")[side], "settlement": "CLP"}
            each["end"] = str(today + timedelta(65 - days))
        else:
            each |= {
                "product": "swap",
                "side": ("pay", "receive")[side],
                "start": str(today + timedelta(days)),
            }
            each["end"] = f"{13 * years}x1" if instrument.startswith("MXN") else f"{years}Y"
            each |= {"fx": fx} if fx else {}
            each |= {"amortisation": "german"} if other == 0 else {}
        terms.append(each | ({"collateral": "none"} if other > 7 else {}))
    return terms
