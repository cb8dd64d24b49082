import numpy as np
import pytest

from models.errors import InputError
from pricing.booking import pin
from pricing.risk.hedging import hedge
from pricing.risk.ladder import risk_of
from pricing.valuation import value_trades
from tests.pricing.markets import COMDER
from tests.pricing.risk.books import book_for, sample_market
from tests.support import INTERPOLATIONS, market_of, swap


def ladder(trades, market):
    return np.array([dv01 for _, dv01 in risk_of(value_trades(trades, market), "CLP").ladder])


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_a_book_with_its_hedges_booked_has_no_ladder(interpolation):
    market, book = sample_market(interpolation), book_for(interpolation)
    found = hedge(risk := risk_of(value_trades(book, market), "CLP"))
    booked = [pin(trade, market) for trade in found.trades[::12]]
    rest = [trade for place, trade in enumerate(found.trades) if place % 12]
    after = ladder([*book, *booked, *rest], market)
    assert np.abs(after).max() < 1e-8 * max(abs(dv01) for _, dv01 in risk.ladder)


def test_futures_and_deposits_hedge_a_libor_swap():
    market, book = market_of(COMDER), [swap("USD-LIBOR3M", "15M", 1, 1e8)]
    found = hedge(risk_of(value_trades(book, market), "CLP"))
    assert {trade.product for trade in found.trades} >= {"future", "swap"}
    after = ladder([*book, *found.trades], market)
    assert np.abs(after).max() < 1e-8 * np.abs(ladder(book, market)).max()


def test_a_par_swap_is_hedged_by_its_opposite():
    trade = swap("CLP-ICP", "5Y", 4.86, 7e9)
    (only,) = hedge(risk_of(value_trades([trade], sample_market()))).trades
    assert (only.side, str(only.end), only.rate) == ("pay", "5Y", 4.86)
    assert only.notional == pytest.approx(7e9, rel=1e-8)


def test_neighbours_share_the_hedge_of_a_tenor_between_them():
    market, trade = sample_market(), swap("CLP-ICP", "7Y", 5.012)
    risk = risk_of(value_trades([trade], market))
    found = hedge(risk, [("CLP-ICP", "5Y"), ("CLP-ICP", "10Y")])
    # Closed form: with correlation exp(-k |ln a/b|), the weights are sinh ratios in log time.
    five, seven, ten = 0.05 * np.log([1828, 2559, 3655])
    weights = np.sinh([ten - seven, seven - five]) / np.sinh(ten - five)
    assert found.offsets / -risk.dv01 == pytest.approx(weights, rel=1e-6)
    assert [each.side for each in found.trades] == ["pay", "pay"]


def test_a_quote_that_cannot_be_dealt_is_refused():
    risk = risk_of(value_trades([swap("CLP-ICP", "7Y")], sample_market()))
    with pytest.raises(InputError, match="CLP-FUNDING 5Y"):
        hedge(risk, [("CLP-FUNDING", "5Y")])
