import numpy as np
import pytest
import QuantLib as ql

from pricing.dates.day_counts import year_fraction
from tests.pricing.peer import ql_date
from tests.support import days

PEERS = {
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
    "ACT/366": ql.Actual366(),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISDA),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
}


@pytest.mark.parametrize("name", PEERS)
def test_fractions_match_quantlib_around_month_ends(name):
    firsts = days(
        "2023-03-01", "2023-09-01", "2024-01-01", "2024-03-01", "2024-05-01", "2031-02-01"
    )
    edges = (firsts[:, None] + np.arange(-3, 2)).ravel()
    start, end = (edges[each] for each in np.triu_indices(len(edges)))
    expected = [
        PEERS[name].yearFraction(ql_date(a), ql_date(b)) for a, b in zip(start, end, strict=True)
    ]
    assert year_fraction(start, end, name) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("name", ["30/360", "30E/360"])
def test_first_of_april_to_mid_july_is_104_days(name):
    # The swaps manual prints 105, in error.
    assert 360 * year_fraction(days("2023-04-01"), days("2023-07-15"), name) == pytest.approx(104)
