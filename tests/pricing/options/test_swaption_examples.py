"""The derivatives manual's swaptions, and the two published sets of Bermudans."""

import numpy as np
import pytest
import QuantLib as ql
from scipy.optimize import brentq

from pricing.options.europeans import cash_annuity, physical
from pricing.options.formulas import NORMAL, option_value
from pricing.options.hull_white import (
    SwapFlows,
    bermudan,
    fit,
    loading,
    short_rate_vols,
    time_values,
)
from pricing.options.swaption_views import expiry_payoff
from pricing.terms import COMPLEX_STEP
from tests.outside import MANUAL, agrees
from tests.pricing.markets import valued, world
from tests.pricing.options.swaption_support import swaption

SIZE, FORWARD, ANNUITY = 5e7, 0.046403396, 3.491608
PAYER, RECEIVER = 1, -1


def premium(strike, way, vol=0.66, forward=FORWARD, annuity=ANNUITY, years=1.0, shift=0.0):
    """Through the pricer's own payoff, which is given the payer swap's value."""
    value = SIZE * annuity * (forward - strike)
    return physical(lambda _: vol, shift, value, SIZE * annuity, strike, np.sqrt(years), way)[()]


def hedge_ratio(strike, way, vol=0.66, forward=FORWARD, years=1.0):
    """In %, with no sign: Φ(±d1)."""
    moved = option_value(forward + 1j * COMPLEX_STEP, strike, vol * np.sqrt(years), 0.0, way)
    return 100 * abs(moved.imag) / COMPLEX_STEP


def test_forward_and_annuity_from_the_par_curve():
    factors = []
    for rate in np.interp(np.arange(1, 11) / 2, [1, 2, 3, 4, 5], [4, 4.2, 4.3, 4.4, 4.5]) / 200:
        factors.append((1 - rate * sum(factors)) / (1 + rate))
    annuity = sum(factors[2:]) / 2
    forward = (factors[1] - factors[-1]) / annuity
    agrees("OP-15 forward swap rate, %", 100 * forward, 4.640, 0.001, MANUAL)
    payer = premium(0.05, PAYER, forward=forward, annuity=annuity)
    agrees("OP-15 payer at 5% from the par curve, USD", payer, 1_875_589, 9_378, MANUAL)


def test_premiums_under_black():
    both = [premium(0.05, PAYER), premium(0.05, RECEIVER)]
    agrees("OP-16 payer and receiver at 5%, USD", both, [1_875_589, 2_503_486], 2, MANUAL)
    agrees("OP-16 intrinsic value, USD", premium(0.05, RECEIVER, vol=0), 627_896, 2, MANUAL)
    at_the_money = [premium(FORWARD, way) for way in (PAYER, RECEIVER)]
    agrees("OP-17 at the money, USD", at_the_money, 2_094_951, 2, MANUAL)
    agrees("OP-17 hedge ratio, %", hedge_ratio(FORWARD, PAYER), 62.930, 5e-4, MANUAL)
    agrees("OP-18 hedge ratio at 5%, %", hedge_ratio(0.05, PAYER), 58.585, 5e-4, MANUAL, "21.6")
    running = 1e4 * both[0] / SIZE / 4.23
    agrees("OP-20 running premium, bp", running, 89, 0.5, MANUAL)


def test_the_grid_is_normal_so_the_premium_is_bacheliers():
    ours = [premium(strike, PAYER, 0.006604, shift=NORMAL) for strike in (0.05, FORWARD)]
    slip = "1,875,589 and 2,094,951, with 66 bp read as 66%"
    agrees("OP-19 Bachelier payers, USD", ours, [212_577, 459_952], 1, MANUAL, slip)


def test_zero_cost_collar():
    payer = premium(0.05, PAYER, 0.27)
    strike = brentq(lambda strike: premium(strike, RECEIVER, 0.27) - payer, 0.02, 0.05)
    agrees("OP-21 payer, USD", payer, 623_307, 624, MANUAL)
    agrees("OP-21 zero-cost receiver strike, %", 100 * strike, 4.361, 0.003, MANUAL)


def test_extendable_and_cancellable_swaps():
    def rate(annuity, par, way):
        return brentq(lambda k: SIZE * annuity * (k - par) - premium(k, way), 0.04, 0.1, xtol=1e-14)

    extendable = rate(0.9702, 0.04, PAYER)
    agrees("OP-22 extendable rate, %", 100 * extendable, 6.48, 0.005, MANUAL)
    parts = [premium(extendable, way) for way in (PAYER, RECEIVER)]
    agrees("OP-22 its swaptions, USD", parts, [1_203_754, 4_417_980], 5, MANUAL)
    parts = [premium(0.0648, way) for way in (RECEIVER, PAYER)]
    agrees("OP-23 swaptions at 6.48%, USD", parts, [4_415_953, 1_204_266], 2, MANUAL)
    whole = 0.9702 + ANNUITY
    agrees("OP-24 cancellable rate, %", 100 * rate(whole, 0.045, RECEIVER), 6.48, 0.005, MANUAL)
    par = (0.9702 * 0.04 + ANNUITY * FORWARD) / whole
    assert rate(whole, par, RECEIVER) == pytest.approx(extendable, abs=1e-12)


def test_loans_cheapened_by_a_sold_swaption():
    fixed = expiry_payoff(valued(swaption(end="9Y", rate=4.5, loan_rate=7), world()))
    taken = fixed.levels > 4.5
    spread = 100 * (fixed.all_in - fixed.levels)[taken]
    agrees("OP-25 spread over the rate if exercised, bp", spread, 250, 1e-9, MANUAL)
    assert fixed.all_in[~taken] == pytest.approx(7)
    floating = expiry_payoff(valued(swaption(right="receiver", rate=2.7, loan_rate=3), world()))
    taken = floating.levels < 2.7
    agrees("OP-26 all-in rate if exercised, %", floating.all_in[taken], 5.7, 1e-9, MANUAL, "7.5")
    assert floating.all_in[~taken] == pytest.approx(floating.levels[~taken] + 3)


def test_greeks():
    moves = ((0.051, 0.66), (0.05, 0.67))
    ours = [1e4 * premium(k, way, vol) / SIZE for way in (PAYER, RECEIVER) for k, vol in moves]
    agrees("OP-27 moved premiums, bp", ours, [363.83, 381.43, 524.32, 507.01], 0.005, MANUAL)
    by_strike = hedge_ratio(0.051, PAYER) - hedge_ratio(0.05, PAYER)
    agrees("OP-27 change in the hedge ratio, %", by_strike, -1.173, 5e-4, MANUAL)
    vega = [premium(0.05, way, 0.67) - premium(0.05, way) for way in (PAYER, RECEIVER)]
    agrees("OP-28 vega, USD", vega, 31_544, 1, MANUAL, "0.02% and 0.01% of the notional")
    terms = {"vol": 0.41, "forward": 0.0423, "years": 3}
    both = [premium(0.0423, way, annuity=4.52722, **terms) for way in (PAYER, RECEIVER)]
    agrees("OP-29 3Y into 5Y, USD", both, 2_657_258, 3_200, MANUAL)
    deltas = [hedge_ratio(0.0423, way, **terms) for way in (PAYER, RECEIVER)]
    agrees("OP-29 hedge ratios, %", deltas, [63.873, 36.127], 5e-4, MANUAL)


def test_the_cash_annuity_is_the_par_yield_formula():
    assert cash_annuity(0.05, *[0.5, 1.0] * 8) == pytest.approx((1 - 1.025**-8) / 0.05)
    assert cash_annuity(0.0, 0.5, 2.0, 1.0, 1.0, 0.0, 0.0) == 2


def hull_white_bermudan(reversion, sigma, rate, expiries, flows):
    """Of (years, amount, the last date that enters it), on a flat curve. Only the Europeans are
    taken from `sigma`: the Bermudan has its own fitted to them, as a trade does."""
    years, amounts, last = np.array(sorted(flows, key=lambda flow: flow[2])).T
    loadings = loading(reversion, years.max()) - loading(reversion, years)
    swap = SwapFlows(amounts * np.exp(-rate * years), loadings, last.astype(int))
    targets = time_values(swap, sigma * np.sqrt(loading(-2 * reversion, expiries))).value
    deviations = fit(swap, targets).deviations
    assert short_rate_vols(reversion, expiries, deviations) == pytest.approx(sigma, rel=1e-8)
    return bermudan(swap, deviations, PAYER).value


@pytest.mark.parametrize(("first", "converged"), [(1, 1.88930), (2, 1.66191)])
def test_bermudans_with_no_calendar(first, converged):
    starts = np.arange(first, 5, 0.5)
    flows = [(t, 100, i) for i, t in enumerate(starts)]
    flows += [(t + 0.5, -100.55, i) for i, t in enumerate(starts)]
    ours = hull_white_bermudan(0.03, 0.01, 0.01, starts, flows)
    source = "TF Quant Finance's test case, converged"
    agrees(f"Bermudan from year {first}, per 100", ours, converged, 1e-4 * converged, source)


@pytest.mark.parametrize(("share", "converged"), [(0.8, 42.2100), (1, 12.8868), (1.2, 2.4444)])
def test_bermudans_with_dates(share, converged):
    days = [ql.TARGET().adjust(ql.Date(19, 2, year)) for year in range(2003, 2009)]
    times = np.array([day - ql.Date(19, 2, 2002) for day in days]) / 365
    coupon = 1_000 * share * 0.050000006
    flows = [(t, 1_000, i) for i, t in enumerate(times[:-1])]
    flows += [(t, -1_000 - coupon, i) for i, t in enumerate(times[1:])]
    expiries = np.array([ql.Date(19, 2, y) - ql.Date(19, 2, 2002) for y in range(2003, 2008)]) / 365
    ours = hull_white_bermudan(0.048696, 0.0058904, 0.04875825, expiries, flows)
    source = "QuantLib's test case, converged"
    agrees(f"Bermudan at {share:g} of par, per 1,000", ours, converged, 1e-4 * converged, source)
