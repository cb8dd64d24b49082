"""The Chilean and Mexican publication rules against the published series."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from pricing.arrays import round_half_away
from pricing.linear.indices import next_icp, term_from_overnight, tna, tra, uf_value
from tests.outside import MANUAL, agrees
from tests.pricing.markets import business_days
from tests.support import csv_rows, shared


def test_ties_round_away_from_zero():
    assert round_half_away([0.125, -0.125, 1.005, 2.675, 0.1249], 2).tolist() == [
        0.13,
        -0.13,
        1.01,
        2.68,
        0.12,
    ]


def test_the_icp_steps_from_its_rounded_level():
    # The levels of qcfinancial's documentation, reached with the Banco Central's policy rate.
    levels = [25_387.13]
    for day, following in pairwise(business_days("Santiago", "2025-06-23", "2025-12-22")):
        rate = 0.05 if day < date(2025, 7, 30) else 0.0475 if day < date(2025, 12, 17) else 0.045
        levels.append(float(next_icp(levels[-1], rate, (following - day).days)))
    assert levels[1:6] == [25_390.66, 25_394.19, 25_397.72, 25_401.25, 25_411.83]
    assert (len(levels) - 1, levels[-1]) == (124, 26_009.81)


def test_the_swaps_manuals_icp_examples():
    agrees("SW-38 the next day's ICP", next_icp(13_313.80, 0.0039, 1), 13_313.94, 0, MANUAL)
    rates = tna(np.array([13_414.90, 13_439.56]) / 13_301.03, [90, 184])
    agrees("SW-39 TNA of two periods", rates, [0.0342, 0.0204], 0, MANUAL)


def test_the_swaps_manuals_real_icp():
    # The manual prints 10,414.22 and 10,395.59, in error.
    days = np.array([90, 184])
    nominal = tna(np.array([13_414.90, 13_439.56]) / 13_301.03, days, None)
    real = tra(nominal, np.array([20_837.24, 20_956.00]) / 20_852.71, days, None)
    agrees(
        "SW-41 real ICP",
        10_401.18 * (1 + real * days / 360),
        [10_498.01, 10_457.71],
        0.005,
        MANUAL,
        "Prints 10,414.22 and 10,395.59",
    )


@pytest.mark.parametrize(
    ("anchor", "inflation", "month", "day", "expected"),
    [
        (28_687.77, 0.001, 30, 19, [28_688.73, 28_705.94, 28_716.46]),
        (37_982.44, 0.01, 30, 21, [37_995.04, 38_247.92, 38_362.26]),
        (39_762.52, -0.002, 31, 22, [39_759.95, 39_706.07, 39_682.99]),
        (39_682.99, 0.004, 28, 19, [39_688.65, 39_790.63, 39_841.72]),
    ],
)
def test_uf_values_of_the_banco_central(anchor, inflation, month, day, expected):
    assert uf_value(anchor, inflation, [1, day, month], month).tolist() == expected


def test_the_uf_rule_gives_every_value_since_2000():
    uf = {
        date.fromisoformat(r["fecha"]): float(r["valor"])
        for r in csv_rows(shared("data/chile/uf.csv"))
    }
    sheet = CalamineWorkbook.from_path(shared("data/exports/Indicador.xls")).get_sheet_by_index(0)
    changes = dict(sheet.to_python()[4:])
    ninths = [day for day in uf if day.day == 9 and day <= date(2025, 11, 9)]
    ours, published = [], []
    for anchor, following in pairwise(ninths):
        month, change = (following - anchor).days, changes[(anchor - timedelta(15)).replace(day=1)]
        ours += uf_value(uf[anchor], change / 100, np.arange(month) + 1, month).tolist()
        published += [round(uf[anchor + timedelta(day + 1)], 2) for day in range(month)]
    assert len(ours) == 9_436
    agrees("Every UF since 2000, from the CPI, CLP", ours, published, 0, "Banco Central de Chile")


def test_banxicos_tiie_28_follows_from_f_tiie():
    overnight = np.array([10.20, 10.05, 10.03, 10.00 - 0.50, 9.49]) / 100
    expected = [10.4791, 10.3280, 10.3078, 9.7739, 9.7638]
    agrees(
        "TIIE 28 from F-TIIE, %",
        100 * term_from_overnight(overnight, 28, 0.0024),
        expected,
        1e-9,
        "Banco de México",
    )
