from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from pricing.regulatory.spreadsheet import days360, discount_price, percentile_weights, price
from tests.outside import agrees
from tests.pricing.regulatory.holdings import PAPER, day


def test_the_printed_day_counts():
    spans = [
        ("2008-04-04", "2035-06-15"),
        ("2008-11-19", "2010-06-15"),
        *(("2009-01-30", end) for end in ("2009-03-30", "2010-01-06")),
        *(("2009-03-27", f"2009-{end}") for end in ("04-28", "04-06", "04-14", "06-15")),
    ]
    ours = [days360(day(start), day(end)) for start, end in spans]
    agrees("SG-01 DAYS360, days", ours, [9791, 566, 60, 336, 31, 9, 17, 78], 0, PAPER)


@pytest.mark.parametrize(
    ("start", "end", "count"),
    [
        ("2009-01-31", "2009-03-31", 60),
        ("2009-01-15", "2009-03-31", 76),
        ("2009-02-28", "2009-03-31", 30),
        ("2008-02-28", "2008-03-31", 33),
        ("2009-01-30", "2009-02-28", 28),
    ],
)
def test_days360_at_the_ends_of_months(start, end, count):
    assert days360(day(start), day(end)) == count


def test_the_printed_prices():
    salvador = price(day("2008-04-04"), day("2035-06-15"), 7.65, 7.10, 2)
    agrees("SG-03 El Salvador's price at 7.10%", salvador, 106.57, 0.005, PAPER)
    barbados = price(day("2008-11-19"), day("2010-06-15"), 8.75, 6.19, 2)
    agrees("SG-05 Barbados' price at 6.19%", barbados, 103.77, 0.005, PAPER)
    zero = discount_price(day("2009-01-30"), day("2010-01-06"), 11.52)
    agrees("SG-13 Central bank zero's price at 11.52%", zero, 89.24, 0.005, PAPER)


def test_prices_agree_with_quantlib():
    draw, ours, theirs = np.random.default_rng(10), [], []
    count = ql.Thirty360(ql.Thirty360.BondBasis)
    for _ in range(60):
        settles = date(2009, draw.integers(1, 13), draw.integers(1, 28))
        maturity = date(draw.integers(2012, 2040), draw.integers(1, 13), draw.integers(1, 28))
        coupon, rate, times = draw.uniform(1, 12), draw.uniform(-1, 15), int(draw.choice([1, 2, 4]))
        start, end = ql.Date(1, 1, 2007), ql.Date.from_date(maturity)
        dates = ql.MakeSchedule(start, end, ql.Period(12 // times, ql.Months), backwards=True)
        bond = ql.FixedRateBond(0, 100, dates, [coupon / 100], count, ql.Unadjusted)
        on = ql.Date.from_date(settles)
        theirs.append(bond.cleanPrice(rate / 100, count, ql.Compounded, times, on))
        ours.append(price(settles, maturity, coupon, rate, times))
    agrees("Spreadsheet PRICE of 60 bonds, per 100", ours, theirs, 1e-9, "QuantLib")


def test_the_last_coupon_earns_simple_interest():
    ours = price(day("2009-01-30"), day("2009-03-30"), 6, 9, 2)
    assert ours == pytest.approx(103 / (1 + 0.09 * 60 / 360) - 2, abs=1e-12)


@pytest.mark.parametrize("settles", ["2009-02-28", "2009-08-31", "2012-02-29"])
def test_a_month_end_bond_is_at_par_on_its_coupon_dates(settles):
    assert price(day(settles), day("2015-02-28"), 7, 7, 2) == pytest.approx(100, abs=1e-11)


@pytest.mark.parametrize(
    ("start", "days", "year"),
    [
        ("2008-03-03", 90, 366),
        ("2007-12-03", 90, 366),
        ("2008-11-03", 90, 365),
        ("2007-06-01", 600, (365 + 366 + 365) / 3),
    ],
)
def test_the_discount_year_follows_the_leap_days(start, days, year):
    ours = discount_price(day(start), day(start) + timedelta(days), 8)
    assert ours == pytest.approx(100 - 8 * days / year, abs=1e-12)


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=40), st.floats(0, 1))
def test_the_percentile_is_numpys_inclusive_one(values, share):
    values = np.array(values, dtype=float)
    ours = percentile_weights(values, share) @ values
    assert ours == pytest.approx(np.quantile(values, share), abs=1e-9)
