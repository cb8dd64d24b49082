from datetime import timedelta
from math import log

import numpy as np
import pytest

from models.errors import InputError
from models.positions import METHODS, Portfolio
from pricing.regulatory.histories import fill_histories
from pricing.regulatory.spreadsheet import days360, price
from storage.regulation import example, example_series
from tests.outside import agrees
from tests.pricing.regulatory.holdings import PAPER, RULES, day, histories_of, var_of

WEEK = [f"2009-01-{n}" for n in range(12, 17)]
MON, TUE, WED, THU, FRI = map(day, WEEK)
BOND = {"name": "B", "maturity": "2011-01-14", "coupon": 5, "curve": "C"}


def one(position, series, window=2, **terms):
    return histories_of([position], series, window=window, horizon=1, **terms).each[0]


def week(*values):
    return {each: value for each, value in zip(WEEK, values, strict=True) if value is not None}


def flat(**levels):
    return {name.replace("_", " "): dict.fromkeys(WEEK, level) for name, level in levels.items()}


def test_el_salvador_from_curve_to_price():
    bond = BOND | {"maturity": "2035-06-15", "coupon": 7.65}
    nodes = {"C 8280": {"2008-04-04": 7.07}, "C 30Y": {"2008-04-04": 7.13}}
    (fill,) = one(bond, {"B": {"2008-04-03": 106}, **nodes}, date="2008-04-04").fills.values()
    assert (fill.method, fill.term) == ("interpolation", 9791)
    agrees("SG-02 El Salvador's interpolated yield, %", fill.total_yield, 7.10, 0.01, PAPER)
    assert fill.price == pytest.approx(106.493772, abs=5e-7)


def test_barbados_from_curve_to_price():
    found = fill_histories(example(Portfolio, "barbados"), example_series("barbados"), RULES)
    (fill,) = found.each[0].fills.values()
    assert (fill.method, fill.day) == ("country-spread", day("2008-11-19"))
    yields = [fill.curve_yield, fill.total_yield]
    agrees("SG-04 Barbados' yields, %", yields, [1.038667, 5.938667], 5e-7, PAPER, "1.29; 6.19")
    agrees("SG-06 Barbados' filled price", fill.price, 104.153375, 5e-7, PAPER, "103.77")
    assert list(np.round(found.each[0].prices, 2)) == [103.18, 103.59, 104.15, 103.80, 103.85]


# The day; the last price and the index's two levels; its printed change; both forms of the fill.
INDEX_FILLS = {
    "local-share": ("2008-06-19", 72, 9052.64, 9051.99, -0.01, 71.99483, 71.99483),
    "foreign-share": ("2008-12-10", 33.96, 888.67, 899.24, 1.18, 34.361543, 34.363926),
    "foreign-fund": ("2008-03-13", 46.71, 20983.41, 19722.78, -6.20, 43.815951, 43.903782),
    "local-fund": ("2009-01-19", 2.69, 1152.20, 1160.75, 0.74, 2.709888, 2.709961),
}
PRINTED = {"SG-07": (72, 0.5, ""), "SG-08": (34.36, 0.005, ""), "SG-10": (2.71, 0.005, "2.70")}


@pytest.mark.parametrize(("number", "kind"), list(enumerate(INDEX_FILLS, 7)))
def test_the_printed_index_fills(number, kind):
    case, (on, last, earlier, later, change, *prices) = f"SG-{number:02}", INDEX_FILLS[kind]
    before = day(on) - timedelta(3 if day(on).weekday() == 0 else 1)
    series = {"S": {before: last}, "I": {before: earlier, on: later}}
    share = {"name": "S", "kind": kind, "index": "I"}
    published, exact = (
        one(share, series, date=on, form=form).fills[day(on)] for form in ("published", "exact")
    )
    assert published.method == kind
    assert [published.price, exact.price] == pytest.approx(prices, abs=5e-7)
    agrees(f"{case} The index's log change, %", 100 * published.change, change, 0.005, PAPER)
    if case in PRINTED:
        theirs, within, slip = PRINTED[case]
        agrees(f"{case} The filled price", published.price, theirs, within, PAPER, slip)


def test_the_central_banks_new_zero():
    days = [day("2008-01-01") + timedelta(n) for n in range(396)]
    held = {each: 89.34 for each in days if each >= day("2009-01-07") and each.weekday() < 5}
    nodes = {"C 271": dict.fromkeys(days, 11.15), "C 437": dict.fromkeys(days, 12.11)}
    zero = BOND | {"maturity": "2010-01-06", "coupon": 0, "issued": "2009-01-07"}
    found = one(zero, {"B": held, **nodes}, 252)
    counts = [len(found.prices) - len(found.fills), len(found.fills)]
    agrees("SG-11 Prices held and to fill", counts, [18, 234], 0, PAPER)
    fill = found.fills[day("2009-01-06")]
    agrees("SG-12 The zero's yield at 336 days, %", fill.total_yield, 11.52, 0.01, PAPER)
    assert {(each.method, each.term) for each in found.fills.values()} == {("short-paper", 336)}
    assert fill.price == pytest.approx(89.231964, abs=5e-7)
    exact = one(zero, {"B": held, **nodes}, 252, form="exact")
    assert exact.fills[fill.day].price == pytest.approx(90.287331, abs=5e-7)


@pytest.mark.parametrize(
    ("terms", "method"),
    [
        ({}, "interpolation"),
        ({"maturity": "2010-01-14"}, "interpolation"),
        ({"maturity": "2010-01-13"}, "extrapolation"),
        ({"maturity": "2014-01-15"}, "extrapolation"),
        ({"spread": "S", "maturity": "2030-01-14"}, "country-spread"),
        ({"issued": "2009-01-15", "maturity": "2010-01-15", "spread": "S"}, "short-paper"),
        ({"issued": "2009-01-15", "maturity": "2010-01-16"}, "interpolation"),
        ({"issued": "2005-01-15", "maturity": "2009-06-15"}, "extrapolation"),
        ({"method": 3}, "extrapolation"),
        ({"method": "Short paper"}, "short-paper"),
        ({"method": "6", "index": "S"}, "foreign-fund"),
    ],
)
def test_a_bonds_method_is_chosen_or_overridden(terms, method):
    series = {"B": week(99, 99, None, 99, 99), **flat(C_1Y=3, C_2Y=4, C_5Y=5, S=100)}
    assert one(BOND | terms, series, 5).fills[WED].method == method


def test_extrapolation_recovers_a_parabola_and_warns():
    def curve(term):
        return -0.5 + 2e-3 * term - 1e-7 * term**2

    series = flat(**{f"C_{term}d": curve(term) for term in (720, 1080, 1800, 3600, 10800)})
    bond, series["B"] = BOND | {"maturity": "2009-03-14"}, week(99, 100, None, 101, 99)
    found = histories_of([bond], series, window=5, horizon=1)
    fill = found.each[0].fills[WED]
    assert fill.curve.quadratic == pytest.approx([-1e-7, 2e-3, -0.5], rel=1e-10)
    assert fill.price == pytest.approx(price(WED, day("2009-03-14"), 5, curve(60), 2))
    assert found.notes == [
        "B is filled at a negative yield on 2009-01-14",
        f"B is extrapolated, up to {fill.price - 100:.2f}% from the nearest observed price",
    ]


def test_gaps_chain_forward_and_back_with_no_pull():
    series = {"S": week(None, 50, None, None, 70), "BNV": week(100, 110, 99, 104, 90)}
    share, exchange = {"name": "S"}, {"calendar": "exchange"}
    exact = one(share, series, 5, form="exact", **exchange)
    assert exact.prices == pytest.approx([50 / 1.1, 50, 45, 50 * 104 / 110, 70])
    wed = 50 * (1 + log(0.9))
    published = [50 / (1 + log(1.1)), 50, wed, wed * (1 + log(104 / 99)), 70]
    assert one(share, series, 5, **exchange).prices == pytest.approx(published)
    # A window that opens in a gap still follows from the last price before it.
    assert one(share, series, 2, **exchange).prices == pytest.approx(published[-2:])


@pytest.mark.parametrize(
    ("position", "why"),
    [
        ({"name": "B", "currency": "USD"}, "names no index"),
        ({"name": "B", "index": "Holed"}, "Holed has no value on 2009-01-14"),
        ({"name": "B", "index": "Holes"}, "Did you mean Holed"),
        ({"name": "B", "index": "Zero"}, "Zero is not above zero"),
        ({"name": "B", "kind": "bond"}, "needs a curve, a maturity and a coupon"),
        (BOND | {"curve": "D"}, "no curve 'D'"),
        (BOND | {"spread": "Holed"}, "Holed has no value"),
        (BOND | {"method": 2}, "no series of country spreads"),
        (BOND | {"maturity": "2030-01-14"}, "three nodes"),
        (BOND | {"maturity": "2030-01-14", "method": 1}, "cannot be interpolated"),
        (BOND | {"coupon": 0, "spread": "Huge"}, "no price above zero"),
        (BOND | {"curve": "Twice"}, "two yields at 360 days"),
    ],
)
def test_a_gap_that_cannot_be_filled_is_named_and_stops_the_figure(position, why):
    series = flat(C_1Y=3, C_5Y=5, Zero=0, Huge=9000, Twice_1Y=1, Twice_12M=2)
    series |= {"B": week(99, 99, None, 99, 99), "Holed": week(1, 1, None, 1, 1)}
    with pytest.raises(InputError, match=f"^B has no price on 2009-01-14, and .*{why}[^\n]*$"):
        var_of([position], series, window=5, horizon=1, calendar="exchange")


def test_an_older_curve_is_used_only_when_allowed_and_is_said():
    series = {"B": week(99, 99, None, 99, 99), "C 2Y": week(1, 4, None, 9, 9)}
    assert days360(WED, day(BOND["maturity"])) == 720
    found = histories_of([BOND], series, window=5, horizon=1, carry=1)
    assert found.each[0].fills[WED].total_yield == 4
    assert found.notes == ["Fills that use an earlier day's curve, spread or index: 1"]


def test_the_illustrative_portfolio_uses_every_method_and_keeps_every_observed_price():
    series = example_series("illustrative")
    found = fill_histories(example(Portfolio, "illustrative"), series, RULES)
    assert [{fill.method for fill in each.fills.values()} for each in found.each] == [
        {method} for method in METHODS
    ]
    for history in found.each:
        prices = dict(zip(found.days, history.prices, strict=True))
        observed = {each: prices[each] for each in prices if each not in history.fills}
        given = series[history.position.name]
        assert observed == {each: given[each] for each in given if each >= found.days[0]}
