"""Credit default swaps through the commands."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.outside import agrees
from tests.pricing.credit.cds_support import ql_discount, ql_flat
from tests.support import market_of, quotes_of

TENORS = ["1M", "3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y"]
# The eves and days of coupon dates and rolls, with Fridays before a weekend's 20th.
AWKWARD = """2025-03-19 2025-03-20 2025-06-19 2025-09-19 2025-09-22 2025-12-19 2026-06-18
2026-06-19 2026-09-18 2026-12-21 2027-03-19 2027-09-17 2024-12-19"""


def test_upfronts_agree_with_quantlib_on_any_day(as_json, file):
    random, found = np.random.default_rng(8), []
    drawn = [date(2022, 1, 3) + timedelta(int(7 * w + w % 5)) for w in random.integers(0, 400, 12)]
    for day in [*AWKWARD.split(), *drawn]:
        rates = random.uniform(0.2, 5) + np.cumsum(random.normal(0, 0.12, len(TENORS)))
        rows = [("USD-SOFR", tenor, round(r, 4)) for tenor, r in zip(TENORS, rates, strict=True)]
        quotes = "".join(f"{day},{name},{tenor},{rate}\n" for name, tenor, rate in rows)
        # June 2026 and 2032 end on a Saturday and a Sunday.
        ends = ["6M", "1Y", "3Y", "5Y", "10Y", "2031-09-20", "2032-06-20", "2031-12-20"]
        trades = [
            {
                "product": "cds",
                "side": random.choice(["buy", "sell"]),
                "notional": 1e7,
                "rate": int(random.choice([100, 500])),
                "end": end,
                "spread": round(float(np.exp(random.uniform(2, 8.5))), 2),
                "recovery": int(random.choice([20, 25, 40])),
            }
            for end in ends
        ]
        quotes = file("quotes.csv", f"date,instrument,tenor,quote\n{quotes}")
        priced = as_json("price", file("trades.json", trades), "--quotes", quotes)
        discount = ql_discount(market_of(quotes_of(day, rows)))
        for trade, ours in zip(trades, priced, strict=True):
            theirs = ql_flat(discount, *(trade[k] for k in ("end", "rate", "spread", "recovery")))
            dirty = theirs.defaultLegNPV() + theirs.couponLegNPV()
            found.append(
                [
                    (ours["upfront"], theirs.fairUpfront() * 1e7),
                    (ours["npv"], dirty if trade["side"] == "buy" else -dirty),
                    (ours["accrued"], theirs.accrualRebate().amount()),
                ]
            )
            assert ours["par"] == pytest.approx(trade["spread"], abs=1e-7)
    for name, pairs in zip(
        ("upfronts", "values", "accrued"), np.transpose(found, (1, 2, 0)), strict=True
    ):
        agrees(f"CDS {name} on seeded curves, USD on 10 million", *pairs, 0.01, "QuantLib 1.44")
