import numpy as np
import pytest

from models.fixings import Fixings
from pricing.estimates import estimate_fixings
from pricing.valuation import value_trades
from tests.pricing.markets import flat_fixings, flat_market, valued, without
from tests.support import fixings_of, forward, swap

RUNNING = [
    swap(name, "39x1", 4, start="2025-03-04")
    for name in ("USD-SOFR", "CLP-ICP", "CLF-TRA", "CLF-ICP", "CLP-ICP-SOFR", "MXN-FTIIE")
]


def with_estimates(trades, day, fixings):
    found = estimate_fixings(trades, flat_market(day, fixings))
    return found, flat_market(day, fixings.plus(found))


@pytest.mark.parametrize("day", ["2025-06-24", "2025-06-21"])
def test_with_no_history_estimates_come_from_the_curves_and_are_labelled(day):
    found, market = with_estimates(RUNNING, day, Fixings())
    assert all(fixing.estimated for fixing in found)
    valuation = value_trades(RUNNING, market)
    # In the flat world the curves know the past, up to a day's move in the Observado.
    assert valuation.npv == pytest.approx(
        value_trades(RUNNING, flat_market(day)).npv, abs=1e9 * 5e-5
    )
    assert all(any("estimated" in note for note in notes) for notes in valuation.book.notes)


def test_a_complete_history_needs_no_estimate():
    assert estimate_fixings(RUNNING, flat_market("2025-06-24")) == []


def test_a_missing_rate_repeats_the_last_and_a_level_grows_evenly():
    fixings = without(without(flat_fixings(), "SOFR", "2025-06-10"), "ICP", "2025-06-03")
    fixings = fixings.plus(
        fixings_of(SOFR={"2025-06-09": 7}, ICP={"2025-06-02": 100, "2025-06-04": 121})
    )
    trades = [swap("CLP-ICP-SOFR", "1Y", start="2025-06-03", fx=950)]
    found, _ = with_estimates(trades, "2025-06-24", fixings)
    assert {(f.index, str(f.date)): f.value for f in found} == pytest.approx(
        {("SOFR", "2025-06-10"): 7, ("ICP", "2025-06-03"): 110}
    )


def test_tiie_28_is_estimated_by_banxicos_formula():
    trades = [swap("MXN-TIIE28", "3x1", start="2025-02-12")]
    found, _ = with_estimates(trades, "2025-02-19", fixings_of(FTIIE={"2025-02-07": 9.49}))
    assert (str(found[0].date), found[0].value) == ("2025-02-11", pytest.approx(9.7638))


def test_a_fixed_forward_can_be_estimated_from_spot():
    trade = forward("USDMXN", "2025-06-25", 20, settlement="USD")
    _, market = with_estimates([trade], "2025-06-24", Fixings())
    assert np.isfinite(valued(trade, market).npv[0])
    assert valued(trade, market).book.notes[0] == ("Uses estimated USDMXN fixings",)
