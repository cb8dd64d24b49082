"""Fitting hazard rates to spreads."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from models.errors import InputError, QuoteError
from models.tenors import parse_tenor
from pricing.credit.curves import spread_curve
from pricing.credit.hazards import SpreadCurve
from pricing.credit.isda import Legs
from pricing.credit.schedule import credit_calendar, premium_schedule, standard_maturity
from pricing.credit.survival import recovery, survival
from pricing.credit.term_structure import (
    coupon_date_survival,
    survival_by_recovery,
    term_structure,
)
from pricing.curves.checks import market_notes, repricing
from pricing.curves.market import build_market
from pricing.dates.days import add_months
from pricing.valuation import value_book, value_trades
from tests.benchmarks import cds as benchmark
from tests.outside import MANUAL, agrees
from tests.pricing.credit.cds_support import (
    SOFR,
    cds,
    credit_market,
    ql_contract,
    ql_date,
    ql_discount,
    ql_engine,
)
from tests.pricing.markets import market_from, valued
from tests.pricing.peer import evaluated_on, numbers
from tests.support import csv_rows, days, shared


def with_quotes(text, day="2026-11-05"):
    return market_from(day, f"{SOFR}\nCDS-ACME {text}")


def test_maturities_roll_as_quantlibs_do():
    ours, theirs = [], []
    for day in range(*days("2014-01-01", "2018-01-01").tolist()):
        rule = ql.DateGeneration.CDS2015 if day >= days("2015-12-20") else ql.DateGeneration.CDS
        for tenor in ("6M", "5Y"):
            ours.append(ql_date(standard_maturity(day, parse_tenor(tenor))).serialNumber())
            theirs.append(ql.cdsMaturity(ql_date(day), ql.Period(tenor), rule).serialNumber())
    agrees("Standard CDS maturities, 2014 to 2017, days", ours, theirs, 0, "QuantLib 1.44")


@pytest.mark.parametrize("name", ["CDS-ACME", "CDS-SHAKY"])
def test_quantlib_finds_each_quote_at_par_on_our_survival(name):
    market = credit_market()
    curve, discount = term_structure(market, name), ql_discount(market)
    today = ql_date(market.date)
    hazards = ql.HazardRateCurve(
        [today, *map(ql_date, curve.days)], [0.0, *curve.hazards], ql.Actual365Fixed()
    )
    hazards.enableExtrapolation()
    ends = [*curve.tenors, "2Y", "2030-03-20"]
    contracts = [ql_contract(today, end, 500) for end in ends]
    for contract in contracts:
        contract.setPricingEngine(ql_engine(hazards, recovery(market, name), discount))
    spreads = [contract.fairSpread() * 1e4 for contract in contracts[:-2]]
    agrees(
        f"Par spreads on the {name} test curve, bp", curve.spreads, spreads, 1e-6, "QuantLib 1.44"
    )
    ours = value_trades([cds(instrument=name, end=end, rate=500) for end in ends], market)
    theirs = [contract.fairUpfront() * 1e7 for contract in contracts]
    agrees(
        f"Upfronts on the {name} test curve, USD",
        ours.figures["upfront"],
        theirs,
        0.01,
        "QuantLib 1.44",
    )


def test_any_hazard_rates_are_found_again_from_their_spreads():
    """From 1 bp to 2,000% a year, in any order: there is no cap."""
    market, random = with_quotes("6M=1 1Y=1 3Y=1 5Y=1"), np.random.default_rng(3)
    curve, fitter = spread_curve(market.context, "CDS-ACME"), market.grid.fitters["CDS-ACME"]
    inputs, levels = fitter.given(market.nodes)
    spans = np.diff(curve.days, prepend=market.context.today) / 365
    for _ in range(60):
        hazards = np.exp(random.uniform(np.log(1e-4), np.log([20, 5, 2, 20])))
        logs = np.append(-np.cumsum(hazards * spans), np.log(0.6))
        spreads = curve.repriced(inputs, levels, logs)
        fitted = fitter.read(np.concatenate([market.fit.nodes, spreads]))
        assert curve.repriced(inputs, levels, fitted) == pytest.approx(spreads, rel=1e-9)
        assert np.exp(fitted) == pytest.approx(np.exp(logs), abs=1e-7)


@pytest.mark.parametrize(
    ("quotes", "tenor", "says"),
    [
        ("1Y=900 3Y=200 5Y=300", "3Y", "negative hazard rate"),
        ("1Y=-5", "1Y", "negative hazard rate"),
        ("1Y=100 5Y=9000", "5Y", "more than a certain default"),
        ("5Y=100 RECOVERY=100", "RECOVERY", "below 100%"),
        ("5Y=100 RECOVERY=-1", "RECOVERY", "at least 0%"),
    ],
)
def test_an_impossible_quote_is_named(quotes, tenor, says):
    market = with_quotes(quotes)
    with pytest.raises(QuoteError, match=f"CDS-ACME {tenor}.*{says}") as refused:
        valued(cds(), market)
    assert refused.value.quotes == (("CDS-ACME", tenor),)


@pytest.mark.parametrize(("quotes", "inside"), [("1Y=900 3Y={}", 0.01), ("1Y=100 5Y={}", -0.01)])
def test_the_limit_that_a_refusal_gives_is_the_true_one(quotes, inside):
    with pytest.raises(QuoteError) as refused:
        valued(cds(), with_quotes(quotes.format(1 if inside > 0 else 9000)))
    limit = float(str(refused.value).split(" bp")[0].split()[-1].replace(",", ""))
    market = with_quotes(quotes.format(limit + inside))
    assert np.abs(repricing(market, with_marks=True).gap[-2:]).max() < 1e-6
    assert np.isfinite(valued(cds(end="3Y"), market).npv[0])


@pytest.mark.parametrize(
    ("quotes", "says"),
    [
        ("RECOVERY=25", "no spreads"),
        ("5Y=100 2031-12-20=101", "both end on 2031-12-20"),
        ("1M=100", "CDS-ACME 1M: a standard CDS runs for whole quarters"),
        ("2026-06-20=100", "ended on 2026-06-20"),
        ("5Y@4=100", "volatility's tenor"),
    ],
)
def test_quotes_that_make_no_curve_are_said(quotes, says):
    market = with_quotes(quotes)
    assert says in market_notes(market)[0]
    with pytest.raises(InputError, match=says):
        valued(cds(), market)


def test_another_recovery_is_the_same_as_quoting_it():
    market = credit_market()
    found = survival_by_recovery(market, "CDS-ACME", [10, 50, 99])
    quoted = with_quotes("1Y=60 3Y=110 5Y=160 10Y=210 RECOVERY=50")
    ends = spread_curve(market.context, "CDS-ACME").days
    assert found[50] == pytest.approx(survival(quoted, "CDS-ACME", ends), rel=1e-12)
    assert (found[10] > found[50]).all()
    assert np.isnan(found[99]).all()


def test_the_two_models_nearly_agree():
    curve = term_structure(credit_market(), "CDS-PLAIN")
    assert 1 - curve.quarterly == pytest.approx(1 - curve.survival, rel=0.01)
    assert curve.hazards == pytest.approx(0.009 / 0.6 * 365 / 360, rel=0.01)


def by_quarter(table, percent, flat=None):
    """The manual's curves: quarters from 3 November 2008, with spreads and rates straight between
    tenors."""
    rows = csv_rows(shared(f"methods/tables/cds_curve_{table}_2008-11-03.csv"))
    quarters = add_months(days("2008-11-03").repeat(61), 3 * np.arange(61))
    zeros, spreads = (
        np.interp(quarters[1:], days(*(r["date"] for r in rows)), [float(r[key]) for r in rows])
        for key in ("zero_rate_pct", "cds_spread_bp")
    )
    discounts = np.exp(-zeros / 100 * (quarters[1:] - quarters[0]) / 365)
    spreads = spreads if flat is None else np.full(60, flat)
    return 100 * coupon_date_survival(
        spreads / 1e4, np.diff(quarters) / 360, discounts, percent / 100
    )


def test_the_manuals_eight_quarters():
    rows = csv_rows(shared("methods/tables/cds_quarterly_bootstrap.csv"))
    spreads, lengths, zeros, printed = (
        np.array([float(row[key]) for row in rows])
        for key in ("cds_spread_bp", "days", "zero_rate_pct", "risky_discount_printed")
    )
    discounts = np.exp(-zeros / 100 * np.cumsum(lengths) / 365)
    ours = coupon_date_survival(spreads / 1e4, lengths / 360, discounts, 0.4)
    agrees("CR-02 Risky discount factors, eight quarters", ours * discounts, printed, 1e-5, MANUAL)
    agrees("CR-03 Survival after one quarter", ours[0], 0.99957, 5e-6, MANUAL, "1.00043")
    agrees(
        "CR-04 Risky discount factor, quarter 8",
        ours[7] * discounts[7],
        0.9334,
        1e-5,
        MANUAL,
        "0.93307",
    )


def test_the_manuals_survival_curves():
    teaching, brazil, years = by_quarter("teaching", 40), by_quarter("brazil", 25), [3, 19, 39, 59]
    agrees(
        "CR-05 Teaching curve, survival in %",
        teaching[years],
        [99.83, 98.5, 93.74, 91],
        0.005,
        MANUAL,
    )
    agrees(
        "CR-06 Brazil, survival in %", brazil[years], [95.55, 80.38, 69.17, 57.06], 0.005, MANUAL
    )
    sevens = [teaching[27], brazil[27]]
    agrees("CR-07 Survival at 7 years, %", sevens, [97.2, 75.38], 0.005, MANUAL, "97.90; 77.70")
    agrees(
        "CR-08 Survival on a flat 200 bp, %",
        by_quarter("teaching", 40, 200)[19],
        84.5,
        0.05,
        MANUAL,
    )
    agrees("CR-09 The base case at 5 years, %", teaching[19], 98.5, 0.005, MANUAL, "93.34")


def test_the_manuals_spreadsheet_valuation():
    """Its defaults fall on coupon dates, so each piece takes its period's discount factor."""
    rows = csv_rows(shared("methods/tables/cds_brazil_trade_schedule.csv"))
    (today, start, end), pay = (
        days("2008-11-03", "2008-09-16", "2012-03-16"),
        days(*(r["pay_date"] for r in rows)),
    )
    calendar = credit_calendar(credit_market().context)
    periods = premium_schedule(calendar, np.array([start]), np.array([end]), False, 6)
    assert (periods.pay == pay).all()
    legs = Legs.of(replace(periods, until=pay), 1, today, today, pay, accrued_on_default=False)
    alive, factors = (
        np.log([float(r[f"{key}_recomputed"]) for r in rows]) for key in ("survival", "discount")
    )
    opens, coupons = legs.days[legs.survived[: legs.opening.shape[1]]], np.arange(len(pay))
    period = np.searchsorted(pay - 1, opens, "right")
    log_survival = np.interp(legs.days[legs.survived], [today, *(pay - 1)], [0, *alive])
    log_discount = factors[np.concatenate([period, period, coupons])]
    protection, annuity = legs.at(log_discount, log_survival).values[:, 0] * 1e7
    risky, plain = annuity / 1e4, legs.at(log_discount, 0 * log_survival).values[1, 0] * 1e3
    both, printed = np.array([0.75 * protection, 98.94 * risky]), np.array([976_780, 303_203])
    agrees("CR-13 Brazil spreadsheet: legs, USD", both, printed, 0.012 * printed, MANUAL)
    agrees(
        "CR-13 Brazil spreadsheet: value, USD", both[0] - both[1], 673_577, 0.003 * 673_577, MANUAL
    )
    agrees("CR-14 Risky and plain PV01, USD", [risky, plain], [3_099, 3_359], 2, MANUAL)
    agrees("CR-17 Mean survival, %", 100 * risky / plain, 92.26, 0.02, MANUAL, "92.33")


def test_scenarios_fitted_together_are_those_fitted_alone():
    """The second needs a negative hazard rate, and the last has no possible recovery."""
    market = credit_market()
    fitter = market.grid.fitters["CDS-ACME"]
    curve, (inputs, levels) = fitter.surface, fitter.given(market.nodes)
    moved = levels[:, None] * [1.3, 1, 0.6, 1]
    moved[curve.spread_marks[0], 1], moved[curve.recovery_mark, 3] = 2_000, 100
    factors = inputs[:, None] ** [1, 1, 1.2, 1]
    found = curve.scenarios(factors, moved)
    assert np.isnan(found[:, [1, 3]]).all()
    for at in (0, 2):
        assert found[:, at] == pytest.approx(curve.fit(factors[:, at], moved[:, at]), abs=1e-13)


def test_on_quantlibs_own_nodes_the_bootstraps_give_the_same_values(monkeypatch):
    spreads = 200 * benchmark.SHAPE
    quotes = " ".join(f"{t}={s}" for t, s in zip(benchmark.TENORS, spreads, strict=True))
    given = "2026-11-05", f"{SOFR}\nCDS-ACME {quotes}"
    trades = [cds(end=f"{year}-06-20", upfront=0, rate=500) for year in range(2027, 2037)]
    market = market_from(*given)
    with evaluated_on(market.date):
        peer = benchmark.Peer(market, ql_discount(market), spreads, trades)
        theirs, nodes = peer.values(), np.array(numbers(peer.curve.dates()[1:]))
    assert np.abs(value_trades(trades, market).npv - theirs).max() > 100
    monkeypatch.setattr(SpreadCurve, "_nodes", lambda *_: nodes)
    ours = value_trades(trades, market_from(*given)).npv
    agrees(
        "Ten CDS on a bootstrapped curve, with its node days, USD", ours, theirs, 0.01, "QuantLib"
    )


def test_mending_a_recovery_quote_clears_its_note():
    wrong = market_from("2026-11-05", f"{SOFR}\nCDS-ACME 5Y=90 RECOVERY=0.4")
    book = value_trades([cds()], wrong).book
    quotes = wrong.quotes.but(rows=[*wrong.quotes.rows[:-1], wrong.quotes.rows[-1].at(40)])
    mended = build_market(quotes, wrong.context.conventions, wrong.context.fixings, previous=wrong)
    assert book.notes[0] and not value_book(book, mended).book.notes[0]
