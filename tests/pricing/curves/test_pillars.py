import re

import numpy as np
import pytest

from pricing.curves.checks import market_notes, repricing
from storage.conventions import load_conventions
from tests.pricing.markets import CHILE, column, iso, market_from, npv, par, rows_of, valued
from tests.support import (
    CONVENTIONS,
    ROOT,
    days,
    fixings_of,
    forward,
    market_of,
    quotes_of,
    swap,
)

DAY = "2025-06-24"


def switched_off(text, chosen):
    quotes = quotes_of(DAY, rows_of(text))
    return market_of(quotes.but(rows=[q.but(use=not chosen(q)) for q in quotes.rows]))


def test_a_switched_off_quote_moves_no_curve_and_shows_its_gap():
    market = switched_off(CHILE.replace("5Y=5 ", "5Y=9 "), lambda q: q.key == ("CLP-ICP", "5Y"))
    assert market.nodes == pytest.approx(market_from(DAY, CHILE.replace("5Y=5 ", "")).nodes)
    fit = repricing(market)
    (row,) = [row for row, pillar in enumerate(fit.pillars) if pillar.unused]
    assert fit.gap[row] == pytest.approx(100 * (par(swap("CLP-ICP", "5Y"), market) - 9))


@pytest.mark.parametrize("off", [("CLFCLP", "CLF-ICP"), ("USDCLP", "CLP-ICP-SOFR"), ("USDCLP",)])
def test_whole_instruments_can_be_switched_off(off):
    market = switched_off(CHILE, lambda quote: quote.instrument in off)
    kept = "\n".join(line for line in CHILE.strip().splitlines() if line.split()[0] not in off)
    assert market.nodes == pytest.approx(market_from(DAY, kept).nodes)
    assert np.isfinite(market.responses).all()
    assert np.abs(repricing(market).gap[market.plan.used]).max() < 1e-6


@pytest.mark.parametrize(("end", "used"), [("2026-07-09", False), ("2026-07-10", True)])
def test_a_swap_needs_14_days_past_the_last_forward(end, used):
    market = market_from(DAY, f"{CHILE}CLP-ICP-SOFR {end}=-12")
    assert iso([p.end for p in market.plan.pillars if p.quote.key == ("USDCLP", "1Y")]) == [
        "2026-06-26"
    ]
    assert (not market.plan.pillars[-1].unused) == used


def test_published_uf_values_are_fixings_and_not_forecasts():
    # The value of August could not be known yet.
    published = {DAY: 39_000, "2025-07-01": 39_050, "2025-07-09": 39_020, "2025-08-09": 50_000}
    market = market_from(DAY, f"{CHILE}CLFCLP 2025-07-09=39100", fixings_of(UF=published))
    assert market.plan.pillars[len(market.quotes.rows) - 1].unused == "Already published"
    found = market.forwards(
        "CLF", "CLP", days("2025-07-01", "2025-07-09", "2025-07-10", "2025-08-09")
    )
    assert found[:2] == pytest.approx([39_050, 39_020], abs=1e-6)
    assert 39_020 < found[2] < 39_025 < found[3] < 39_200
    assert par(forward("CLFCLP", "2025-07-01", 39_000), market) == pytest.approx(39_050, abs=1e-6)


def test_todays_uf_fixing_stands_in_for_a_spot_quote_and_checks_one():
    fixings = fixings_of(UF={DAY: 39_010})
    market = market_from(DAY, CHILE.replace("SPOT=39000", ""), fixings)
    assert market.spot("CLF", "CLP") == pytest.approx(39_010)
    (note,) = market_notes(market_from(DAY, CHILE, fixings))
    assert "differs from today's UF fixing, 39010.00" in note


@pytest.mark.parametrize(("day", "fixed"), [(DAY, DAY), ("2025-06-28", "2025-06-27")])
def test_a_deposit_still_sets_its_node_once_its_rate_is_published(day, fixed):
    text = "USD-SOFR ON=4.3 1Y=4\nMXN-TIIE28 1x1=8.26 13x1=8\nUSD-LIBOR3M ON=4.5 3M=4.6"
    market = market_from(day, text, fixings_of(SOFR={fixed: 4.4}, TIIE28={fixed: 8.3}))
    assert np.abs(repricing(market).gap).max() < 1e-6
    assert par(swap("MXN-TIIE28", "1x1"), market) == pytest.approx(8.3)
    assert par(swap("MXN-TIIE28", "13x1"), market) == pytest.approx(8)


def test_an_added_holiday_moves_spot_and_payments():
    conventions = CONVENTIONS.with_holidays(
        {"Santiago": fixings_of(X={"2025-06-25": 0}).series["X"]}
    )
    market = market_from(DAY, "CLP-ICP 1Y=5", conventions=conventions)
    assert iso(column(swap("CLP-ICP", "1M"), market, "start")) == ["2025-06-27"]
    assert iso(market.grid.days["CLP-ICP"]) == ["2026-06-30"]


def test_a_currency_with_no_basis_discounts_itself_and_says_so():
    valuation = valued(swap("CLP-ICP", "1Y", 6), market_from(DAY, "CLP-ICP 1Y=5"))
    assert "discounted on its own curve, CLP-ICP" in valuation.book.notes[0][0]


def test_the_documented_colombian_market_needs_no_code(tmp_path):
    page = (ROOT / "docs/conventions.md").read_text("utf-8").partition("## Example")[2]
    rules, table = (re.search(f"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("toml", "csv"))
    (tmp_path / "mine.toml").write_text(rules, "utf-8")
    rows = [line.split(",") for line in table.splitlines()[1:]]
    quotes = quotes_of(rows[0][0], [row[1:] for row in rows])
    market = market_of(quotes, conventions=load_conventions(tmp_path / "mine.toml"))
    assert set(market.curves) == {"USD-SOFR", "COP-IBR", "COP@USD"}
    assert par(swap("COP-IBR", "5Y"), market) == pytest.approx(8.6, abs=1e-8)
    assert par(swap("COP-IBR-SOFR", "5Y"), market) == pytest.approx(-40, abs=1e-6)
    assert par(forward("USDCOP", "1Y", 4000), market) == pytest.approx(4_000 + 170)
    # Independence Day, 20 July, is a Monday.
    assert iso(column(swap("COP-IBR", "2026-07-20"), market, "end")) == ["2026-07-21"]
    in_dollars, in_pesos = (
        npv(swap("COP-IBR", "5Y", 10, collateral=c), market) for c in ("USD", "COP")
    )
    assert in_dollars > in_pesos > 0
