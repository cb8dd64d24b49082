import numpy as np
import pytest
from scipy.special import ndtr

from models.errors import InputError
from models.leveraged_notes import Cppi, SuperSenior
from pricing.credit.copula import loss_distribution
from pricing.credit.cppi import simulate_cppi
from pricing.credit.pool_analysis import view_of
from pricing.credit.super_senior import simulate_super_senior
from tests.outside import agrees
from tests.pricing.credit.pools_support import credit_market, flat_dollars

SENIOR = {"notional": 1e7, "end": "3Y", "count": 50, "spread": 200, "correlation": 25}
SENIOR |= {"attachment": 12, "detachment": 40, "leverage": 4, "triggers": [8], "paths": 10_000}
CPPI = {"notional": 1e7, "end": "5Y", "multiplier": 6, "max_leverage": 100, "vol": 25}
CPPI |= {"excess_return": 0, "paths": 40_000}


def senior(progress=lambda share: None, **terms):
    return simulate_super_senior(SuperSenior.of(SENIOR | terms), credit_market(), progress)


def cppi(**terms):
    return simulate_cppi(Cppi.of(CPPI | terms), flat_dollars(0.04))


def test_a_super_senior_is_worth_its_tranche_and_the_banks_gap():
    run, source = senior(), "The copula by recursion"
    assert run.gap.mean > 3 * run.gap.error
    within = 3 * (run.value.error + run.gap.error)
    name = "Leveraged super senior less its gap, share of capital"
    agrees(name, run.value.mean - run.gap.mean, run.first_estimate, within, source)
    # With one trigger throughout, it is passed if the loss at maturity is past it.
    defaults = view_of(SuperSenior.of(SENIOR).tranche, credit_market()).outlook.defaults[:, -1]
    levels, chances = loss_distribution(defaults, np.full(50, 0.012), 0.25)
    name = "Chance that a super senior is triggered"
    agrees(name, run.triggered.mean, chances[levels > 0.08].sum(), 3 * run.triggered.error, source)
    assert sum(year.chance.mean for year in run.years) == pytest.approx(run.triggered.mean)
    assert run.years[0].defaults == 7 and run.years[0].leverage < 4


def test_an_unleveraged_super_senior_has_no_gap():
    run = senior(leverage=1, rate=300, paths=5_000)
    assert run.gap.mean == 0 and run.first_estimate > 1.03
    assert abs(run.value.mean - run.first_estimate) < 3 * run.value.error


def test_a_seed_repeats_and_progress_can_stop_a_run():
    first, again, other = (senior(paths=500, spread_vol=50, seed=seed).value for seed in (4, 4, 5))
    assert first == again != other
    shares = []

    def stop(share):
        shares.append(share)
        if share > 0.02:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        senior(stop, paths=200_000)
    assert shares == sorted(shares) and shares[-1] < 0.03


def test_cppi_agrees_with_its_closed_form():
    """With no limit on leverage, each month multiplies the reserve by an independent factor."""
    run, source = cppi(), "The closed form of discrete rebalancing"
    deviations = 0.25 * np.sqrt(np.diff(run.days) / 365)
    reach = np.log(6 / 5) / deviations + deviations / 2
    breach = 1 - ndtr(reach - deviations).prod()
    agrees("CPPI chance of a cash-out", run.cash_out.mean, breach, 3 * run.cash_out.error, source)
    calls = 6 * ndtr(reach) - 5 * ndtr(reach - deviations)
    gap = (1 - run.floor[0]) * (calls.prod() - 1)
    agrees("CPPI gap loss, share of notional", run.gap.mean, gap, 3 * run.gap.error, source)
    assert sum(band.mean for band in run.bands) == pytest.approx(1)


def test_cppi_with_no_exposure_earns_cash_less_its_fee():
    assert cppi(multiplier=0, coupon=2, paths=100).annual_return.mean == pytest.approx(
        np.expm1(0.04)
    )
    charged = cppi(multiplier=0, fee=0.5, paths=100)
    assert charged.annual_return.mean == pytest.approx(np.expm1(0.035), abs=1e-4)


def test_cppi_keeps_its_guarantee_through_defaults():
    run = cppi(vol=0, default_rate=0.2, default_loss=50, coupon=2, paths=20_000)
    # One default is more than the reserve can take.
    assert abs(run.cash_out.mean - -np.expm1(-1.0)) < 3 * run.cash_out.error
    assert run.values[-1, -1] == pytest.approx(1) and run.gap.mean > 0
    assert cppi(max_leverage=0.5, paths=100).exposure == 0.5


@pytest.mark.parametrize(
    ("simulate", "terms", "message"),
    [
        (senior, {"paths": 200_001}, "paths: should be less than or equal to 200000"),
        (senior, {"triggers": [5, 13]}, "triggers: must not pass the attachment"),
        (senior, {"attachment": 50}, "attachment: 50% must be below the detachment"),
        (senior, {"spread": None}, "instrument: give a name"),
        (senior, {"correlation": 95}, "correlation: should be less than or equal to 90"),
        (cppi, {"coupon": 5}, "coupon: the guarantee costs 104"),
        (cppi, {"end": "40Y"}, "end: the trade is past the limit"),
        (cppi, {"frequency": "once"}, "frequency: give the time between"),
        (cppi, {"currency": "XYZ"}, "currency: unknown currency"),
    ],
)
def test_bad_terms_are_refused_by_their_field(simulate, terms, message):
    with pytest.raises(InputError, match=message):
        simulate(**terms)
