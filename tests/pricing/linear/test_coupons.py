"""Running and settled coupons, through real trades."""

from datetime import date

import numpy as np
import pytest

from models.errors import MissingFixingError
from tests.outside import MANUAL, agrees
from tests.pricing.markets import (
    CHILE,
    WORLD,
    business_days,
    column,
    flat_fixings,
    flat_market,
    grown,
    iso,
    market_from,
    npv,
    overlaid,
    par,
    valued,
    without,
)
from tests.support import csv_rows, days, fixings_of, shared, swap

AS_DATED = {"roll": "none", "side": "pay"}
LEVELS = 25_387.13, 26_009.81


# Rates published by qcfinancial and its course notes; amounts to the peso.
@pytest.mark.parametrize(
    ("start", "end", "levels", "notional", "decimals", "spread", "rate", "paid"),
    [
        ("2021-09-21", "2022-03-21", (10_000, 10_075), 1e10, 4, 0, 1.49, 74_913_889),
        ("2022-03-21", "2022-09-21", (10_075, 10_150.5625), 1e10, 4, 0, 1.47, 75_133_333),
        ("2025-06-20", "2025-12-20", LEVELS, 4_933_575_383, 4, 0, 4.83, 121_131_610),
        ("2025-06-20", "2025-12-20", LEVELS, 4_933_575_383, 6, 0, 4.8251, 121_008_722),
        ("2025-06-23", "2025-12-22", LEVELS, 1e9, 4, 0, 4.85, 24_519_444),
        ("2025-06-23", "2025-12-22", LEVELS, 1e9, 6, -9, 4.8516, 24_072_533),
        ("2025-06-23", "2025-12-22", LEVELS, 1e9, 12, 0, 4.8515713, 24_527_388),
    ],
)
def test_settled_icp_coupons(start, end, levels, notional, decimals, spread, rate, paid):
    market = market_from(
        "2026-01-05", "CLP-ICP 1Y=5", fixings_of(ICP=dict(zip((start, end), levels, strict=True)))
    )
    trade = swap(
        "CLP-ICP",
        end,
        0,
        notional,
        start=start,
        other_rate=spread,
        other={"decimals": decimals},
        **AS_DATED,
    )
    assert column(trade, market, "rate") == pytest.approx([rate + spread / 100], abs=1e-7)
    agrees(
        "Settled ICP coupons, CLP", column(trade, market, "paid").tolist(), [paid], 0, "qcfinancial"
    )


def test_an_icp_rate_can_be_annualised_over_the_days_of_its_levels():
    fixings = fixings_of(ICP={"2025-06-23": LEVELS[0], "2025-12-22": LEVELS[1]})
    market = market_from("2026-01-05", "CLP-ICP 1Y=5", fixings)
    trade = swap("CLP-ICP", "2025-12-20", 0, 4_933_575_383, start="2025-06-20", **AS_DATED)
    # Published by qcfinancial as 121,633,189.7550.
    assert column(trade.but(other={"annualise": "index"}), market, "paid").tolist() == [121_633_190]
    assert column(trade, market, "paid").tolist() == [121_131_610]


@pytest.mark.parametrize(
    ("dates", "icp", "uf", "decimals", "rate", "interest", "paid"),
    [
        (
            ("2018-09-20", "2019-09-20"),
            (10_000, 10_250),
            (35_000, 35_500),
            None,
            1.0461,
            1_060.629167,
            37_652_335,
        ),
        (("2018-09-20", "2019-09-20"), (10_000, 10_250), (35_000, 35_500), 8, 1.046054, None, None),
        (
            ("2025-06-23", "2025-12-22"),
            LEVELS,
            (39_248.77, 39_693.42),
            None,
            2.5799,
            1_304.282778,
            51_771_444,
        ),
    ],
)
def test_settled_tra_coupons(dates, icp, uf, decimals, rate, interest, paid):
    # The first two rates are published by qcfinancial.
    fixings = fixings_of(
        ICP=dict(zip(dates, icp, strict=True)), UF=dict(zip(dates, uf, strict=True))
    )
    market = market_from("2026-01-05", CHILE, fixings)
    trade = swap(
        "CLF-TRA", dates[1], 0, 1e5, start=dates[0], other={"decimals": decimals}, **AS_DATED
    )
    agrees("Settled TRA rates, %", column(trade, market, "rate"), [rate], 1e-9, "qcfinancial")
    if paid:
        assert column(trade, market, "amount") == pytest.approx([interest], abs=5e-7)
        assert (column(trade, market, "paid_in")[0], column(trade, market, "paid")[0]) == (
            "CLP",
            paid,
        )


def test_a_settled_f_tiie_coupon():
    rows = [r for r in csv_rows(shared("data/mexico/fixings.csv")) if r["fixingId"] == "MXN-FTIIE"]
    fixings = fixings_of(FTIIE={r["#fixingDate"]: 100 * float(r["fixingValue"]) for r in rows})
    market = market_from("2025-02-10", "MXN-FTIIE 13x1=9", fixings)
    trade = swap("MXN-FTIIE", "1x1", 0, 1e8, "pay", start="2025-01-10")
    assert column(trade, market, "rate") == pytest.approx([10.038250], abs=5e-7)
    assert column(trade, market, "paid").tolist() == [780_752.76]
    assert iso(column(trade, market, "pay")) == ["2025-02-11"]
    # It has ended and is not yet paid, so all of it has accrued and it is still worth its amount.
    valuation, factor = (
        valued(trade, market),
        np.exp(market.log_discount("MXN-FTIIE", days("2025-02-11"))),
    )
    assert valuation.npv == pytest.approx(780_752.76 * factor, abs=1e-6)
    assert valuation.accrued == pytest.approx([780_752.76], abs=0.005)


def test_a_running_icp_coupon_is_not_rounded():
    # The swaps manual's floating leg with its principal: 10,085,609,911 from the plain ratio, and
    # 10,085,727,011 within 8,000 once the coupon is rounded to 2.04%.
    levels = {"2009-07-01": 13_301.03, "2009-09-29": 13_414.90}
    conventions = overlaid(swaps={"CLP-ICP": {"spot_lag": 0, "roll": "none"}})
    quote = f"CLP-ICP 2010-01-01={(13_439.56 / 13_414.90 - 1) * 36_000 / 94}"
    conventions = conventions.but(calendars=conventions.calendars | {"Santiago": {}})
    trade = swap("CLP-ICP", "2010-01-01", 0, 1e10, "pay", start="2009-07-01")
    market = market_from("2009-09-29", quote, fixings_of(ICP=levels), conventions)
    factor = column(trade, market, "df")[0]
    assert npv(trade, market) + 1e10 * factor == pytest.approx(10_085_609_911, abs=1)
    later = market_from(
        "2010-01-04",
        "CLP-ICP 1Y=1",
        fixings_of(ICP=levels | {"2010-01-01": 13_439.56}),
        conventions,
    )
    leg = (1e10 + column(trade, later, "paid")[0]) * factor
    agrees("SW-40 floating leg, CLP", leg, 10_085_727_011, 8_000, MANUAL)


def test_accrued_interest_and_clean_value():
    market, start, today = flat_market("2025-06-24"), date(2025, 3, 17), date(2025, 6, 24)
    for instrument in ("CLP-ICP", "USD-SOFR"):
        valuation = valued(swap(instrument, "2Y", 6, start=start), market)
        accrued = 1e9 * (0.06 * 99 / 360 - grown(instrument, start, today) + 1)
        assert valuation.accrued == pytest.approx([accrued], abs=1e-3)
        assert valuation.clean == pytest.approx(valuation.npv - accrued, abs=1e-3)


def test_a_flow_paid_today_has_gone_but_is_listed():
    trade, market = swap("CLP-ICP", "1Y", 6, start="2024-06-24"), flat_market("2025-06-24")
    assert npv(trade, market) == 0
    assert np.isnan(par(trade, market))
    assert column(trade, market, "paid", "quoted").tolist() == [60_833_333]


def test_todays_fixing_is_used_where_given_and_projected_where_not():
    trade, fixings = swap("USD-SOFR", "1Y", start="2025-06-02"), flat_fixings()
    projected = npv(trade, flat_market("2025-06-24", without(fixings, "SOFR", "2025-06-24")))
    assert projected == pytest.approx(npv(trade, flat_market("2025-06-24")), abs=1e-4)
    higher = fixings.plus(fixings_of(SOFR={"2025-06-24": 5}))
    assert projected - npv(trade, flat_market("2025-06-24", higher)) == pytest.approx(
        1e9 * 0.01 / 360, rel=0.01
    )


def test_todays_icp_is_projected_with_a_note():
    trade = swap("CLP-ICP", "1Y", start="2025-06-02")
    valuation = valued(
        trade, flat_market("2025-06-23", without(flat_fixings(), "ICP", "2025-06-23"))
    )
    assert valuation.npv[0] == pytest.approx(npv(trade, flat_market("2025-06-23")), abs=1e-3)
    assert "projected from that of 2025-06-19" in valuation.book.notes[0][0]


@pytest.mark.parametrize(
    ("instrument", "index", "day"),
    [
        ("USD-SOFR", "SOFR", "2025-06-10"),
        ("CLP-ICP", "ICP", "2025-06-03"),
        ("CLF-TRA", "UF", "2025-06-03"),
        ("MXN-FTIIE", "FTIIE", "2025-06-23"),
        ("MXN-TIIE28", "TIIE28", "2025-06-02"),
        ("CLP-ICP-SOFR", "USDCLP", "2025-06-03"),
    ],
)
def test_a_missing_fixing_is_named(instrument, index, day):
    market = flat_market("2025-06-24", without(flat_fixings(), index, day))
    with pytest.raises(MissingFixingError, match=f"{index} fixing of {day}"):
        valued(swap(instrument, "13x1", start="2025-06-03"), market)


def test_fixings_of_paid_coupons_are_not_needed():
    trade = swap("USD-SOFR", "3Y", start="2024-03-04")
    market = flat_market("2025-06-24", without(flat_fixings(), "SOFR", "2024-05-06"))
    assert npv(trade, market) == npv(trade, flat_market("2025-06-24"))
    assert np.isnan(column(trade, market, "amount")).tolist() == [True, False, False]


GOOD_FRIDAY = fixings_of(
    SOFR={"2025-04-15": 9, "2025-04-16": 1, "2025-04-17": -4, "2025-04-21": 5, "2025-04-22": 6}
)


@pytest.mark.parametrize(
    ("start", "terms", "nights"),
    [
        ("2025-04-17", {}, [(-4, 4), (5, 1), (6, 1)]),
        ("2025-04-18", {}, [(-4, 3), (5, 1), (6, 1)]),
        ("2025-04-17", {"lookback": 1}, [(1, 4), (-4, 1), (5, 1)]),
        ("2025-04-17", {"shift": 1}, [(1, 1), (-4, 4), (5, 1)]),
        ("2025-04-17", {"lockout": 2}, [(-4, 4), (-4, 1), (-4, 1)]),
    ],
)
def test_sofr_over_good_friday(start, terms, nights):
    market = market_from("2025-04-23", "USD-SOFR 1Y=4", GOOD_FRIDAY)
    trade = swap("USD-SOFR", "2025-04-23", start=start, other=terms, **AS_DATED)
    growth = np.prod([1 + rate * count / 36_000 for rate, count in nights])
    assert column(trade, market, "paid") == pytest.approx([1e9 * (growth - 1)], abs=0.005)


def test_a_term_rate_is_known_from_its_fixing_day():
    market = market_from(
        "2025-06-24", WORLD, fixings_of(TAB90={"2025-05-05": -0.4}, TIIE28={"2025-06-24": 9})
    )
    assert column(swap("CLP-ICP-TAB90", "1Y", start="2025-05-05"), market, "rate")[0] == -0.4
    assert column(swap("MXN-TIIE28", "3x1"), market, "rate")[0] == 9


def test_libor_falls_back_to_shifted_sofr_plus_its_spread():
    sofr = dict.fromkeys(business_days("SOFR", "2023-06-01", "2023-11-01"), 5.3)
    market = market_from("2023-11-01", CHILE, fixings_of(SOFR=sofr, LIBOR3M={"2023-04-17": 5.2}))
    trade = swap("USD-LIBOR3M", "2Y", start="2023-04-19")
    plain = swap("USD-SOFR", "2025-04-19", start="2023-07-19", frequency="3M", other={"shift": 2})
    rates = column(trade, market, "rate")
    assert rates[0] == 5.2
    assert rates[1:4] == pytest.approx(column(plain, market, "rate")[:3] + 0.26161)
    assert valued(trade, market).book.notes[0] == ("LIBOR3M falls back to SOFR + 0.26161%",)


def test_a_leg_still_resets_after_its_index_falls_back():
    market = market_from("2025-06-24", CHILE)
    trade = swap("CLP-SOFR", "2Y", start="1M", other={"index": "LIBOR6M", "resets": True})
    lent = column(trade, market, "amount", kind="principal")
    assert column(trade, market, "notional") == pytest.approx(lent[lent > 0])
