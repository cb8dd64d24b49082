"""Legs, the IFRS split and recouponing, on swaps that are already running."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from models.errors import InputError
from pricing.structuring.legs import value_legs
from pricing.structuring.recouponing import recoupon
from pricing.structuring.solving import Margin
from tests.pricing.markets import RATES, column, flat_market, fx_rate, npv
from tests.support import swap

MARKET = flat_market("2025-06-24")
LIFE = {"start": "2024-03-12", "side": "pay"}
IRS = swap("CLP-ICP", "2031-03-12", 7.0, **LIFE)
FRENCH = IRS.but(amortisation="french")
CROSS = swap("CLP-SOFR", "2031-03-12", 7.0, 9e9, fx=900, amortisation="german", **LIFE)


@pytest.mark.parametrize("trade", [IRS, FRENCH, CROSS, CROSS.but(other={"withholding": 4})])
def test_the_legs_add_up_and_the_factor_trades_one_legs_bp_for_the_others(trade):
    legs = value_legs(trade.but(upfront=5e6), MARKET)
    assert legs.quoted.value + legs.other.value == approx(npv(trade, MARKET))
    assert legs.upfront == approx(5e6 * np.exp(-0.05 * 2 / 360))
    assert legs.other.value01 == approx(npv(trade.but(other_rate=1), MARKET) - npv(trade, MARKET))
    if trade is not FRENCH:
        moved = trade.but(rate=7.01, other_rate=legs.factors[0])
        assert npv(moved, MARKET) == approx(npv(trade, MARKET))
    assert legs.factors[0] * legs.factors[1] == approx(1)
    assert np.isnan(legs.other.macaulay)


def test_the_currency_part_is_the_balance_times_the_move_of_the_rate():
    legs, spot = value_legs(CROSS, MARKET), fx_rate("USDCLP", date(2025, 6, 24))
    assert legs.other.balance == approx(1e7 * 12 / 14)
    assert legs.split().currency_part == approx(legs.other.balance * (spot - 900))
    assert legs.split().value == approx(npv(CROSS, MARKET))
    assert legs.split("USD").rates_part == approx(legs.split().rates_part / spot)


def test_principal_that_is_still_to_be_lent_has_no_currency_part():
    assert value_legs(CROSS.but(start="3M"), MARKET).split().currency_part == approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("trade", "by", "curve"),
    [
        (IRS, "rate", "CLP@USD"),
        (IRS.but(side="receive"), "other_rate", "CLP@USD"),
        (IRS.but(collateral="CLP"), "rate", "CLP-ICP"),
        (FRENCH, "rate", "CLP@USD"),
        (CROSS, "other_rate", "USD-SOFR"),
        (CROSS, "notional", "CLP@USD"),
        (CROSS, "other_notional", "USD-SOFR"),
    ],
)
def test_with_no_charge_the_client_funds_at_the_discount_rate(trade, by, curve):
    found = recoupon(trade, MARKET, by)
    assert found.funding_rate == approx(100 * np.expm1(RATES[curve] * 365 / 360), abs=1e-5)
    assert npv(found.swap.but(upfront=0), MARKET) == approx(0, abs=1)
    assert npv(found.swap, MARKET) == approx(npv(trade, MARKET), abs=1)
    kept = "other" if found.leg.name == "quoted" else "quoted"
    amounts = [column(each, MARKET, "amount", kept) for each in (trade, found.swap)]
    assert amounts[1] == approx(amounts[0])


def test_a_charge_is_the_desks_gain_and_raises_the_funding_rate():
    found = recoupon(IRS, MARKET, "rate", Margin(5, in_bp=True))
    gain = npv(IRS.but(rate=6.95), MARKET) - npv(IRS, MARKET)
    assert npv(found.swap, MARKET) - npv(IRS, MARKET) == approx(gain, abs=1)
    growth = (1 + found.funding_rate / 100) ** ((found.days - found.day) / 365)
    assert (found.extra / growth).sum() == approx(found.cash)
    assert found.funding_rate > found.rate_before_charge + 1


@pytest.mark.parametrize(
    ("trade", "by", "charge", "reason"),
    [
        (IRS, "notional", 0, "by: both legs share one notional"),
        (CROSS.but(start="3M"), "notional", 0, "by: the notionals are still to be lent"),
        (CROSS.but(other={"resets": True}), "notional", 0, "by: this swap's notional already"),
        (CROSS.but(rate=-30), "notional", 0, "by: no notional makes the legs balance"),
        (IRS, "rate", 1e9, "charge: would take all"),
        (IRS, "rate", -1, "charge: cannot be negative"),
        (IRS.but(upfront=1e6), "rate", 0, "upfront: is still to be paid"),
        (IRS.but(end="2025-03-12"), "rate", 0, "worth nothing today"),
    ],
)
def test_what_cannot_be_reset_is_explained(trade, by, charge, reason):
    with pytest.raises(InputError, match=reason):
        recoupon(trade, MARKET, by, Margin(charge))
