import numpy as np
import pytest

from pricing.collateral import (
    days_to_next_margin,
    margin_rate,
    price_alignment,
    under_each_collateral,
)
from tests.outside import agrees
from tests.pricing.markets import COMDER, flat_market, npv, world
from tests.support import market_of, swap


@pytest.mark.parametrize("tenor", ["1M", "ON"])
def test_comders_peso_rate_on_variation_margin(tenor):
    market = market_of(COMDER, interpolation="linear-df", margin_tenor=tenor)
    agrees(
        "Peso rate on variation margin, %", margin_rate(market), -0.11, 0.005, "ComDer, 2021-01-26"
    )
    assert margin_rate(market) == pytest.approx(-0.1145, abs=5e-4)


def test_the_margin_rate_follows_from_the_points_and_sofr():
    market = flat_market("2025-06-24")
    assert margin_rate(market) == pytest.approx(np.expm1(0.05 * 30 / 360) * 36_000 / 30)
    assert margin_rate(market, "USD") == pytest.approx(np.expm1(0.04 / 360) * 36_000)


def test_the_holder_of_a_gain_pays_interest_until_the_next_business_day():
    assert days_to_next_margin(world("2025-04-18")) == 3
    assert price_alignment([1e9, -1e9], 3.6, 3) == pytest.approx([-300_000, 300_000])


def test_a_trade_under_each_agreement():
    trade = swap("CLP-ICP", "10Y", 7)
    found = under_each_collateral(trade, world())
    names = [name for name, _ in found.agreements]
    assert names[0] == "USD" and len(set(names)) == len(names)
    costs = dict(zip(names, found.cost, strict=True))
    assert costs["CLP"] == pytest.approx(
        npv(trade.but(collateral="CLP"), world()) - npv(trade, world())
    )
    assert costs["none"] == costs["CLP"] < costs["USD"] == 0
    # Whoever owes chooses the collateral, so the choice is worth least to the one who is owed.
    assert names[np.argmin(found.cost)].count("|") == 4
