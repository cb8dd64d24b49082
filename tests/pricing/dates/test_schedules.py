import numpy as np
import pytest
import QuantLib as ql

from models.tenors import parse_tenor
from pricing.dates.days import add_months
from pricing.dates.schedules import Rolling, make_schedule
from tests.pricing.markets import calendar_of, column, iso, world
from tests.pricing.peer import numbers, ql_date
from tests.support import days, swap

ROLLS = {"modified-following": ql.ModifiedFollowing, "following": ql.Following}


def dates_of(schedule, trade):
    mine = schedule.trade == trade
    return [*schedule.start[mine], schedule.end[mine][-1]]


def peer_schedule(start, end, frequency, roll, backward, month_end=False):
    rule = ql.DateGeneration.Backward if backward else ql.DateGeneration.Forward
    period, roll = ql.Period(frequency), ROLLS[roll]
    return ql.Schedule(
        ql_date(start), ql_date(end), period, ql.Chile(), roll, roll, rule, month_end
    )


@pytest.mark.parametrize("stub", ["short-first", "short-last"])
@pytest.mark.parametrize("roll", ROLLS)
@pytest.mark.parametrize("frequency", ["28D", "1M", "3M", "6M", "1Y"])
def test_random_schedules_match_quantlib(frequency, roll, stub):
    random = np.random.default_rng(1)
    start = days("2023-01-01") + random.integers(0, 800, 120)
    # Half are whole years, and half have a stub.
    end = add_months(start, 12 * random.integers(1, 4, 120))
    end[::2] += random.integers(-300, 300, 60)
    rolling = Rolling(calendar_of("Santiago"), roll, stub)
    schedule = make_schedule(start, end, parse_tenor(frequency), rolling)
    for trade, life in enumerate(zip(start, end, strict=True)):
        expected = numbers(peer_schedule(*life, frequency, roll, stub == "short-first"))
        assert dates_of(schedule, trade) == sorted(set(expected))


@pytest.mark.parametrize("stub", ["short-first", "short-last"])
def test_end_of_month_matches_quantlib(stub):
    start = days("2024-02-29", "2024-04-30", "2024-08-30", "2024-11-29", "2025-02-28")
    end = days("2026-02-27", "2026-04-30", "2026-08-31", "2026-11-30", "2028-02-29")
    rolling = Rolling(calendar_of("Santiago"), stub=stub, end_of_month=True)
    schedule = make_schedule(start, end, parse_tenor("3M"), rolling)
    for trade, life in enumerate(zip(start, end, strict=True)):
        peer = peer_schedule(*life, "3M", "modified-following", stub == "short-first", True)
        assert dates_of(schedule, trade) == numbers(peer)


@pytest.mark.parametrize(
    ("stub", "end", "expected"),
    [
        ("long-first", "2026-10-15", "2025-01-15 2025-10-15 2026-04-15 2026-10-15"),
        ("long-last", "2026-10-15", "2025-01-15 2025-07-15 2026-01-15 2026-10-15"),
        ("long-first", "2026-01-15", "2025-01-15 2025-07-15 2026-01-15"),
        ("long-last", "2025-04-15", "2025-01-15 2025-04-15"),
    ],
)
def test_a_long_stub_joins_its_neighbour(stub, end, expected):
    rolling = Rolling(calendar_of("Santiago"), stub=stub)
    schedule = make_schedule(days("2025-01-15"), days(end), parse_tenor("6M"), rolling)
    assert iso(dates_of(schedule, 0)) == expected.split()


@pytest.mark.parametrize(
    ("instrument", "first", "last", "odd"),
    [
        ("MXN-TIIE28", "2025-02-20", "2026-02-19", [32, 24, 29, 27]),
        ("MXN-FTIIE", "2025-02-21", "2026-02-20", [31, 25]),
    ],
)
def test_a_mexican_holiday_moves_one_date_alone(instrument, first, last, odd):
    trade, market = swap(instrument, "13x1"), world("2025-02-19")
    start, end = (column(trade, market, name) for name in ("start", "end"))
    assert iso([start[0], end[-1]]) == [first, last]
    assert [length for length in end - start if length != 28] == odd


@pytest.mark.parametrize(("tenor", "payments"), [("1Y", 1), ("18M", 1), ("19M", 4), ("2Y", 4)])
def test_a_camara_swap_pays_once_up_to_18_months(tenor, payments):
    assert len(column(swap("CLP-ICP", tenor), world(), "pay")) == payments


@pytest.mark.parametrize(
    ("end", "paid"), [("2025-12-31", "2025-12-30"), ("2025-09-18", "2025-09-22")]
)
def test_chile_pays_neither_on_31_december_nor_in_its_september_holidays(end, paid):
    assert iso(column(swap("CLP-ICP", end), world(), "pay")) == [paid]
