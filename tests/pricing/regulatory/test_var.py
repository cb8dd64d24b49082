import numpy as np
import pandas as pd
import pytest

from models.errors import InputError
from models.positions import Position
from pricing.regulatory.var import Loss, RegulatoryVar, loss_at, market_value
from storage.files import read_history, renamed
from tests.outside import agrees
from tests.pricing.regulatory.holdings import PAPER, day, histories_of, var_of
from tests.pricing.studies.histories import sp500
from tests.support import csv_rows, shared

WEEKDAYS = list(pd.bdate_range("2024-01-01", periods=300).date)
# The paper prints no exchange rates. Its P&L implies this one, and this value for Uruguay's bond.
USD, URUGUAY = 555.16, 71.27e6


def walks(count, days=WEEKDAYS, seed=1):
    steps = np.random.default_rng(seed).normal(0, 0.01, (len(days), count))
    return pd.DataFrame(100 * np.exp(steps.cumsum(0)), days, list("ABCDE"[:count]))


def by_pandas(prices, units, window=252, horizon=21, share=0.05):
    prices = prices.tail(window)
    values = prices.iloc[-1] * units
    return -(np.log(prices / prices.shift(horizon)).dropna() @ values).quantile(share), values.sum()


def papers_values():
    held = [(25.11, USD, "foreign-fund"), (25.51, USD, "foreign-share"), (82.48, 1, "local-share")]
    held += [(2.70, 1, "local-fund"), (76.34, USD, "bond")]
    values = [market_value(Position(name="x", units=1e5, kind=k), p, fx) for p, fx, k in held]
    return np.array([*values, URUGUAY])


def test_the_papers_portfolio():
    rows = np.array(
        [list(row.values()) for row in csv_rows(shared("methods/tables/sugeval_var_rows.csv"))],
        dtype=float,
    )
    returns, pnl, totals, values = rows[:, 1:7], rows[:, 7:13], rows[:, 13], papers_values()
    found = RegulatoryVar(None, {}, values, returns, pnl, Loss(707.03e6, 0, pnl[0]), pnl[0])
    agrees("SG-14 The portfolio's P&L in 11 scenarios, CRC", found.totals, totals, 0.03, PAPER)
    agrees("SG-15 Returns implied by the P&L, %", 100 * pnl / values, returns, 0.005, PAPER)
    agrees("SG-16 Market value, CRC millions", found.market_value / 1e6, 2932.39, 0.03, PAPER)
    agrees("SG-17 Relative VaR, %", found.relative, 24.1, 0.05, PAPER)
    assert loss_at(pnl, 95).var == pytest.approx(355_008_548.615, abs=0.01)


@pytest.mark.parametrize("terms", [{}, {"window": 100, "horizon": 1, "confidence": 99}])
def test_a_bare_table_keeps_its_own_dates_and_agrees_with_pandas(terms):
    prices, units = walks(3), [1000, -300, 50]
    held = [{"name": name.lower(), "units": n} for name, n in zip(prices, units, strict=True)]
    found = var_of(held, prices.to_dict(), **terms)
    given = (100, 1, 0.01) if terms else ()
    assert (found.loss.var, found.market_value) == pytest.approx(by_pandas(prices, units, *given))
    assert found.pnl.shape == (99 if terms else 231, 3)
    assert found.loss.contributions.sum() == pytest.approx(found.loss.var)
    assert found.alone[1] == pytest.approx(by_pandas(prices, [0, -300, 0], *given)[0])
    assert "The prices' own dates are used" in found.notes[0]
    edges, counts = found.histogram()
    assert list(counts) == list(np.histogram(found.totals, edges)[0])
    assert counts[edges[:-1] < found.loss.percentile].sum() == (1 if terms else 12)


def test_the_exchanges_calendar_drops_holidays_says_so_and_can_be_edited():
    series, terms = walks(1).to_dict(), {"calendar": "exchange"}
    found = histories_of([{"name": "A"}], series, **terms)
    left_out = [each for each in WEEKDAYS if each >= found.days[0] and each not in found.days]
    assert {day("2024-03-28"), day("2024-05-01"), day("2024-12-25")} < set(left_out)
    assert found.notes[0].endswith(f"was closed: {len(left_out)}, the last 2025-01-01")
    edits = {"open": ["2024-12-25"], "closed": ["2024-12-31"]}
    edited = histories_of([{"name": "A"}], series, **terms, **edits)
    assert set(edited.days) ^ set(found.days) == {day("2024-12-25"), day("2024-12-31")}


def test_a_percentile_that_is_a_gain_is_a_var_of_zero():
    found = var_of([{"name": "A"}], {"A": {each: 100 + n for n, each in enumerate(WEEKDAYS)}})
    assert (str(found.loss.var), found.loss.contributions[0]) == ("0.0", 0)
    assert "is a gain" in found.notes[0]


def test_values_are_in_colones_at_that_days_buying_rate():
    series = walks(2).to_dict() | {"EURCRC": {WEEKDAYS[-1]: 600, WEEKDAYS[-2]: 1}}
    held = [
        {"name": "A", "units": 1e6, "kind": "bond", "currency": "usd"},
        {"name": "B", "units": 10, "currency": "EUR"},
    ]
    last = walks(2).iloc[-1]
    found = var_of(held, series, fx={"USD": 500})
    assert found.values == pytest.approx([1e4 * last["A"] * 500, 10 * last["B"] * 600])
    with pytest.raises(InputError, match=f"no buying rate of EUR for {WEEKDAYS[-3]}"):
        var_of(held, series, fx={"USD": 500}, date=WEEKDAYS[-3])


@pytest.mark.parametrize(
    ("position", "terms", "message"),
    [
        ({}, {"window": 301}, "300 days of prices .* needs 301"),
        ({}, {"horizon": 252}, "horizon: must be less"),
        ({}, {"confidence": 0.95}, "confidence"),
        ({}, {"date": "2024-12-28"}, "no prices on 2024-12-28"),
        ({"index": "B"}, {"date": "2024-12-25"}, "not a trading day"),
        ({"name": "Z"}, {}, "Z has no prices"),
        ({"name": "Nil"}, {}, "Nil on .* above zero"),
        ({"maturity": "2025-01-15"}, {}, "A matured on 2025-01-15"),
        ({"method": 1}, {}, "fills only a bond"),
    ],
)
def test_what_gives_no_figure_is_refused(position, terms, message):
    series = walks(2).to_dict() | {"Nil": dict.fromkeys(WEEKDAYS, 0)}
    with pytest.raises(InputError, match=message):
        var_of([{"name": "A"} | position], series, **terms)


@pytest.fixture(scope="module")
def us():
    yields = read_history(shared("data/us/daily-treasury-rates_2021_2025.csv")).value
    return {**renamed(yields, "CMT"), "SPX": sp500()}


def test_the_sp500_through_2008(us):
    closes = pd.Series(us["SPX"])[: day("2009-01-30")]
    found = var_of([{"name": "SPX", "units": 100}], us, date="2009-01-30")
    theirs = by_pandas(closes.to_frame(), [100])[0]
    agrees("VaR of the S&P 500 on 2009-01-30, points", found.loss.var, theirs, 1e-7, "pandas")


def test_a_share_is_filled_from_the_sp500_gaps_and_all(us):
    whole = {each: close / 40 for each, close in us["SPX"].items() if each.year > 2020}
    series = us | {"ETF": {each: price for each, price in whole.items() if each.toordinal() % 5}}
    held = [{"name": "ETF", "units": 1000, "kind": "foreign-fund", "index": "SPX"}]
    terms = {"date": "2022-12-30", "form": "exact"}
    with pytest.raises(InputError, match="ETF has no price on 2022-07-04, and SPX has no value"):
        var_of(held, series, **terms, window=130)
    found = var_of(held, series, **terms, carry=4)
    truth = pd.Series(whole).reindex(found.histories.days, method="ffill")
    assert len(found.histories.each[0].fills) > 50
    assert found.histories.each[0].prices == pytest.approx(truth.to_numpy(), rel=1e-12)
    assert found.loss.var == pytest.approx(by_pandas(truth.to_frame(), [1000])[0])


def test_bonds_are_filled_from_the_treasury_curve_gaps_and_all(us):
    """The window meets a new tenor, both countries' holidays, and weeks that the file lacks."""
    last, on = day("2025-07-11"), day("2025-03-14")
    ten_years = {"name": "Ten", "maturity": "2035-03-14", "coupon": us["CMT 10 Yr"][on]}
    bill = {"name": "Bill", "maturity": "2025-12-11", "coupon": 0, "issued": "2025-06-12"}
    long = {"name": "Long", "maturity": "2060-05-15", "coupon": 4.5}
    held = [each | {"units": 1e6, "curve": "CMT"} for each in (ten_years, bill, long)]
    series = us | {name: {last: 98} for name in ("Ten", "Bill", "Long")}
    stopped = histories_of(held, series)
    closed = [each for each in stopped.days if each not in us["CMT 10 Yr"]]
    assert day("2024-11-28") in closed
    assert all(list(history.gaps) == closed for history in stopped.each)
    with pytest.raises(InputError, match="Ten has no price on 2024-12-10, and CMT has no value"):
        var_of(held, series, carry=3)
    december = [each for each in closed if (each.year, each.month) == (2024, 12)]
    found = var_of(held, series, carry=3, closed=december)
    ten, bill, long = (history.fills for history in found.histories.each)
    # A bond whose coupon is that day's par yield is at par.
    assert ten[on].price == pytest.approx(100, abs=1e-10)
    assert bill[on].total_yield == pytest.approx((us["CMT 4 Mo"][on] + us["CMT 6 Mo"][on]) / 2)
    nodes = {"1 Mo": 30, "1.5 Mo": 45, **{f"{n} Mo": 30 * n for n in (2, 3, 4, 6)}}
    nodes |= {f"{n} Yr": 360 * n for n in (1, 2, 3, 5, 7, 10, 20, 30)}
    fit = np.polynomial.Polynomial.fit(list(nodes.values()), [us[f"CMT {n}"][on] for n in nodes], 2)
    assert long[on].total_yield == pytest.approx(fit(long[on].term))
    assert ten[day("2024-11-28")].curve.day == day("2024-11-27")
    assert found.alone[1] < found.alone[0] < found.alone[2]
