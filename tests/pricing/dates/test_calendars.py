import gzip
import json
from datetime import date, datetime

import numpy as np
import pytest
import QuantLib as ql

from models.conventions import CalendarRule
from models.errors import InputError
from pricing.dates.calendars import joint_calendar
from tests.pricing.markets import business_days, calendar_of, iso
from tests.pricing.peer import FED_DAYS, SOFR_DAYS, numbers, ql_date
from tests.support import csv_rows, days, shared


def assert_open_on_exactly(centre, published):
    published = sorted(day for day in published if day.year >= 2005)
    assert len(published) > 1_000
    assert published == business_days(centre, published[0], published[-1])


def test_santiago_is_open_on_the_days_of_the_dolar_observado():
    rows = csv_rows(shared("data/chile/tcn.csv"))
    assert_open_on_exactly("Santiago", [date.fromisoformat(row["fecha"]) for row in rows])


@pytest.mark.parametrize("series", ["tiie_28", "tipo_cambio_usd"])
def test_mexico_is_open_on_the_days_of_banxicos_series(series):
    rows = json.loads(gzip.decompress(shared(f"data/mexico/{series}.json.gz").read_bytes()))
    assert_open_on_exactly("Mexico", [date.fromisoformat(row["fecha"]) for row in rows])


def test_sofr_calendar_is_open_on_the_days_of_sofr():
    early, late = (csv_rows(shared(f"data/us/SOFR_{y}.csv")) for y in ("2018_2025", "2021_2026"))
    published = {datetime.strptime(r["Date"], "%m/%d/%Y").date() for r in early if r["SOFR"]}
    assert_open_on_exactly("SOFR", published | {date.fromisoformat(r["DATE"]) for r in late})


@pytest.mark.parametrize(
    ("centre", "peer", "differences"),
    [
        ("SOFR", SOFR_DAYS, ""),
        ("Fed", FED_DAYS, ""),
        ("London", ql.UnitedKingdom(), ""),
        ("TARGET", ql.TARGET(), ""),
        ("Tokyo", ql.Japan(), ""),
        # On these days the published fixings side with Pizarra.
        ("Santiago", ql.Chile(), "2005-05-23 2006-06-12 2010-09-17 2010-09-20 2018-01-16"),
        ("Mexico", ql.Mexico(), "2005-11-02 2006-03-20 2006-03-21 2006-12-01 2010-09-17"),
    ],
)
def test_calendars_match_quantlib_to_2060(centre, peer, differences):
    first, last = days("2005-01-01", "2060-12-31")
    span = np.arange(first, last + 1)
    theirs = numbers(peer.holidayList(ql_date(first), ql_date(last), True))
    ours = span[~calendar_of(centre).is_open[span]]
    assert iso(np.setxor1d(ours, theirs)) == differences.split()


def test_rolls_and_lags_on_a_joint_calendar_match_quantlib():
    ours, peer = calendar_of("Santiago", "Fed"), ql.JointCalendar(ql.Chile(), FED_DAYS)
    span = np.arange(*days("2023-12-20", "2025-01-10"))
    dates = [ql_date(day) for day in span]
    rolls = {
        "following": ql.Following,
        "modified-following": ql.ModifiedFollowing,
        "preceding": ql.Preceding,
        "none": ql.Unadjusted,
    }
    for roll, theirs in rolls.items():
        assert ours.adjust(span, roll).tolist() == numbers(peer.adjust(d, theirs) for d in dates)
    for lag in (-5, -1, 1, 2):
        expected = numbers(peer.advance(day, lag, ql.Days) for day in dates)
        assert ours.advance(span, lag).tolist() == expected


def test_a_rule_can_close_and_open_days():
    rule = CalendarRule(country="CL", closed=["2025-06-24"], open=["2025-09-18"])
    found = joint_calendar((rule,)).is_open[days("2025-06-24", "2025-09-18", "2025-09-19")]
    assert found.tolist() == [False, True, False]


def test_an_unknown_country_is_refused():
    with pytest.raises(InputError, match="No holidays are known for QQ"):
        joint_calendar((CalendarRule(country="QQ"),))
