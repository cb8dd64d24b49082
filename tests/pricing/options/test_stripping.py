"""Caplet stripping on explicit inputs: the manual's examples, and QuantLib's stripper."""

import numpy as np
import pytest
import QuantLib as ql

from pricing.arrays import ragged
from pricing.options.formulas import NORMAL
from pricing.options.stripping import Caplets, Stripper
from tests.outside import MANUAL, RECOMPUTED, agrees
from tests.support import csv_rows, shared


def every_period(years, strikes, shift):
    """A cap to the end of every period, at every strike; and the period of each of its caplets."""
    maturity, period = ragged(np.arange(1, len(years) + 1))
    quoted = np.repeat(np.arange(len(years)), len(strikes)), np.tile(strikes, len(years))
    return Stripper(Caplets(maturity, period, years[period]), *quoted, shift), period


def test_op08_flat_volatilities_strip_to_themselves():
    stripper, period = every_period(np.arange(1, 21) / 2, [0.01, 0.0441, 0.07], 0.0)
    vols = stripper.strip(
        np.full(len(period), 0.0441), 1.02205 ** -(period + 1.0), np.full(60, 0.35)
    )
    agrees("OP-08 caplet volatilities, %", 100 * vols, 35, 1e-10, MANUAL)


def test_op09_the_price_bootstrap():
    rows = csv_rows(shared("methods/tables/cap_curves_2017.csv"))
    discount = np.array([float(row["df_sloped"]) for row in rows])
    accrual = np.array([float(row["days_manual"]) for row in rows]) / 360
    forward = 2 * (np.append(1, discount[:-1]) / discount - 1)
    stripper, period = every_period(np.arange(1, 21) / 2, [0.07], 0.0)
    flat = 1.10167612 * 0.975 ** np.arange(20)
    given = forward[period], (accrual * discount)[period], flat
    last = 100 * stripper.strip(*given)[-1]
    agrees("OP-09 last caplet by price bootstrap, %", last, 42.62, 0.005, RECOMPUTED)
    agrees(
        "Teaching 7% cap at its flat volatility, USD",
        1e8 * stripper.prices(*given)[-1],
        22_768_690,
        1,
        RECOMPUTED,
    )


@pytest.mark.parametrize(("shift", "level"), [(NORMAL, 0.009), (0.0, 0.25), (0.02, 0.16)])
def test_caplet_volatilities_are_quantlibs(shift, level):
    today = ql.Settings.instance().evaluationDate = ql.Date(15, 1, 2025)
    calendar, days = ql.NullCalendar(), ql.Actual365Fixed()
    zeros = ql.ZeroCurve([today, today + 4000], [0.03, 0.045], days)
    curve, half = ql.YieldTermStructureHandle(zeros), ql.Period("6M")
    index = ql.IborIndex(
        "T", half, 0, ql.USDCurrency(), calendar, ql.Unadjusted, False, days, curve
    )
    strikes, tenors = [0.025, 0.035, 0.045, 0.06], [half * n for n in range(2, 13)]
    flat = level * np.outer(1 + 0.2 * np.sin(np.arange(11) / 4), [1.1, 1, 1.02, 1.15])
    quotes = ql.CapFloorTermVolSurface(
        0, calendar, ql.Unadjusted, tenors, strikes, flat.tolist(), days
    )
    model = (ql.Normal, 0.0) if np.isinf(shift) else (ql.ShiftedLognormal, shift)
    peer = ql.OptionletStripper1(quotes, index, 0.04, 1e-14, 200, curve, *model)
    theirs = np.array([peer.optionletVolatilities(n) for n in range(11)])

    years = np.array([days.yearFraction(today, today + half * n) for n in range(1, 13)])
    discount = np.array([zeros.discount(time) for time in years])
    forward, weight = (
        (discount[:-1] / discount[1:] - 1) / np.diff(years),
        np.diff(years) * discount[1:],
    )
    stripper, period = every_period(years[:-1], strikes, shift)
    ours = stripper.strip(forward[period], weight[period], flat.ravel()).reshape(11, 4)
    agrees(f"Stripped caplet volatilities, shift {shift:g}", ours, theirs, 1e-9, "QuantLib")
