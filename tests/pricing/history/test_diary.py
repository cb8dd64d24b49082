import pytest

from pricing.dates.days import to_date
from pricing.history.admission import is_loose, pin_loose
from pricing.history.diary import diary
from pricing.valuation import value_trades
from tests.pricing.risk.books import sample_market
from tests.support import CONVENTIONS, forward, swap


@pytest.fixture(scope="module")
def market():
    return sample_market()


def entries(market, trades, days=30):
    found = diary(value_trades(trades, market), days)
    return {(str(to_date(e.day)), e.kind, e.counterparty, e.name): e for e in found}


def test_payments_net_within_a_counterparty_and_currency(market):
    trades = [
        forward("USDCLP", "2027-01-12", 920, 3e6, "buy", id="1", counterparty="A"),
        forward("USDCLP", "2027-01-12", 930, 1e6, "sell", id="2", counterparty="A"),
        forward("USDCLP", "2027-01-12", 930, 1e6, "sell", id="3", counterparty="B"),
        forward("USDCLP", "2027-01-21", 930, 1e6, "sell", id="late", counterparty="B"),
    ]
    found = entries(market, trades)
    assert {key[2:]: (e.received, e.paid, e.trades) for key, e in found.items()} == {
        ("A", "USD"): (3e6, 1e6, ("1", "2")),
        ("A", "CLP"): (930e6, 2760e6, ("1", "2")),
        ("B", "USD"): (0, 1e6, ("3",)),
        ("B", "CLP"): (930e6, 0, ("3",)),
    }
    assert not any(entry.projected for entry in found.values())


def test_todays_payment_and_the_last_days_are_both_listed(market):
    trades = [forward("USDCLP", day, 920) for day in ("2026-12-18", "2026-12-21", "2027-01-20")]
    assert {key[0] for key in entries(market, trades)} == {"2026-12-21", "2027-01-20"}


def test_a_non_deliverable_forward_fixes_and_then_pays_a_projected_amount(market):
    found = entries(
        market, [forward("USDCLP", "2027-01-13", 920, settlement="USD", fx_fixing_lag=2)]
    )
    assert list(found) == [
        ("2027-01-11", "fixing", "", "USDCLP"),
        ("2027-01-13", "payment", "", "USD"),
    ]
    assert found["2027-01-13", "payment", "", "USD"].projected


def test_a_term_rate_fixes_the_day_before_each_period(market):
    trade = swap("MXN-TIIE28", "2027-12-08", 7, start="2026-12-09")
    found = entries(market, [trade], 45)
    assert [(key[0], e.projected) for key, e in found.items() if e.kind == "payment"] == [
        ("2027-01-06", False),
        ("2027-02-03", True),
    ]
    assert [key[0] for key in found if key[1] == "fixing"] == ["2027-01-05", "2027-02-02"]


def test_pinning_keeps_each_trades_own_terms_and_value(market):
    trades = [
        swap("CLP-ICP", "18M", 4.5, id="A"),
        swap("CLP-ICP", "18M", 4.9, 2e9, "pay", id="B"),
        swap("CLP-ICP-SOFR", "2031-01-22", -17, start="2027-01-22"),
        forward("USDCLP", "3M", 920),
    ]
    pinned = list(pin_loose(trades, market).values())
    assert not any(is_loose(trade, CONVENTIONS) for trade in pinned)
    assert [trade.id for trade in pinned] == ["A", "B", "", ""]
    assert value_trades(pinned, market).npv == pytest.approx(value_trades(trades, market).npv)
    assert pin_loose(pinned, market) == {}
