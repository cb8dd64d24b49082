"""Short ways to make caps and structures, and one of each."""

from tests.support import swap

# The keys that make each product, around a rate of 5%.
LEVELS = {
    "cap": {},
    "floor": {},
    "collar": {"floor_rate": 4},
    "digital-cap": {"payout": 1.5},
    "digital-floor": {"payout": 1.5},
    "knock-out-swap": {"upper": 7, "penalty": 0.25},
    "kiko-collar": {"lower": 3, "upper": 7, "penalty": 1},
    "step-swap": {"upper": 6},
    "participating-swap": {"participation": 40},
    "range-accrual": {"lower": 3, "upper": 6, "outside_rate": 1},
}


def option(product="cap", instrument="CLP-ICP", end="3Y", rate=5.0, **terms):
    given = {"side": "buy", "vol": 90, **LEVELS[product], **terms}
    return swap(instrument, end, rate, product=product, **given)
