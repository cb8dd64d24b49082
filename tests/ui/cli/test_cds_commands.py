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


def test_the_calculator_converts_both_ways(as_json, command):
    flat = as_json("cds", "--spread", 250, "--recovery", 25)
    back = as_json("cds", "--points", flat["points"], "--recovery", 25)
    assert back["quoted_spread"] == pytest.approx(250)
    assert flat["cash_amount"] == pytest.approx(flat["upfront"] - flat["accrued"])
    named = as_json("cds", "Brazil", "--sell", "--cashflows")
    assert (named["maturity"], named["par_spread"]) == ("2031-12-20", pytest.approx(146))
    assert sum(row["dv01"] for row in named["ladder"]) == pytest.approx(named["spread_dv01"], 1e-3)
    assert named["spread_dv01"] < 0 < named["upfront"]
    assert len(named["cashflows"]) == 20
    members = "--member", "Brazil", "--member", "Chile"
    brazil, chile, both, index, skew = as_json("cds", "Sample index", *members)["members"]
    assert brazil["points"] == pytest.approx(named["points"])
    assert both["points"] == pytest.approx((brazil["points"] + chile["points"]) / 2)
    assert 98 < both["par_spread"] < (146 + 52) / 2
    assert (index["par_spread"], skew["par_spread"]) == pytest.approx(
        (142, 142 - both["par_spread"])
    )
    assert as_json("cds", "Brazil", "--expiry", "3m", "--vol", 50)["forward_spread"] > 146
    assert "recovery: a recovery" in command("cds", "--recovery", 100, status=1).stderr
    command("cds", "--spread", 1, "--points", 1, status=2)


def test_credit_curves_with_a_basis_and_one_that_fails(as_json, file):
    rows = [("USD-SOFR", "10Y", 4), ("CDS-A", "5Y", 150), ("CDS-B", "1Y", 900), ("CDS-B", "3Y", 9)]
    lines = "".join(f"2026-11-05,{name},{tenor},{level}\n" for name, tenor, level in rows)
    quotes = file("quotes.csv", f"date,instrument,tenor,quote\n{lines}")
    asked = "--bond", 5, "4y", 100, "--repo", 20, "--recovery", 40
    good, bad = as_json("credit-curves", "--quotes", quotes, *asked, status=1)
    assert good["points"][0]["survival"] == pytest.approx(good["by_recovery"][0]["recovery_40"])
    assert "40% is assumed" in good["notes"][0]
    # A bond at par pays its coupon less the swap rate: half-yearly and Act/360, 4.928% less 3.961%.
    basis = good["basis"]
    assert basis["asset_swap_spread"] == pytest.approx(96.7, abs=0.2)
    assert basis["basis"] == pytest.approx(150 - basis["asset_swap_spread"], abs=0.1)
    assert basis["carry"] == pytest.approx(-basis["basis"] - 20)
    assert "CDS-B 3Y" in bad["error"]


def test_a_credit_event_reaches_the_book_the_diary_and_the_pnl(as_json, command, file, tmp_path):
    db = "--db", tmp_path / "book.db"
    usual = {
        "product": "cds",
        "notional": 1e7,
        "rate": 100,
        "end": "5Y",
        "trade_date": "2026-10-01",
    }
    trades = [
        {**usual, "id": "A", "instrument": "CDS-A", "side": "buy"},
        {**usual, "id": "I", "instrument": "CDS-I", "side": "sell"},
    ]
    rows = "USD-SOFR,10Y,4", "CDS-A,5Y,150", "CDS-I,5Y,90"
    lines = "".join(f"2026-11-{day},{row}\n" for day in ("02", "04", "20") for row in rows)
    quotes = "--quotes", file("quotes.csv", f"date,instrument,tenor,quote\n{lines}")
    command("import", file("trades.json", trades), *db)
    command("snapshot", *quotes, *db, "--date", "2026-11-02")
    first = {row["id"]: row["npv"] for row in as_json("blotter", *db, "--date", "2026-11-02")}

    event = *db, "--on", "2026-11-03", "--settles", "2026-11-18", "--price"
    versions = [as_json("credit-event", "a", *event, price)[0]["version"] for price in (25, 30, 30)]
    assert np.diff(versions).tolist() == [1, 0]
    for price in (25, 30):
        assert as_json("credit-event", "I", *event, price, "--member", "a", 4)[0]["id"] == "I"
    assert "No live trade" in command("credit-event", "b", *event, 30, status=1).stderr

    command("snapshot", *quotes, *db, "--date", "2026-11-04")
    owed = 7e6 - 1e5 * 44 / 360
    (due,) = as_json("diary", *db, "--days", 20)
    assert (due["date"], due["net"]) == ("2026-11-18", pytest.approx(0.96 * owed, abs=0.02))
    command("snapshot", *quotes, *db, "--date", "2026-11-20")
    pnl = as_json("pnl", *db, "--from", "2026-11-02", "--to", "2026-11-20", "--currency", "USD")
    by_trade = {row["id"]: row["pnl"] for row in pnl["trades"]}
    assert by_trade["A"] == pytest.approx(owed - first["A"], abs=0.02)
    command("change", "mature", "A", *db, "--reason", "Settled")
