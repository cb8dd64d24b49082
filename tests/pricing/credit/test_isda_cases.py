"""The ISDA standard model against Markit's figures, and the Brazil trade of the manual."""

import numpy as np

from models.conventions import Conventions
from pricing.credit.analysis import analyse, quoted_spread
from pricing.credit.survival import survival
from pricing.valuation import value_trades
from tests.outside import agrees
from tests.pricing.credit.cds_support import cds, isda_case, isda_market
from tests.pricing.markets import market_from, overlaid, valued
from tests.support import csv_rows, days, market_of, quotes_of, shared

MARKIT = "Markit, as quoted in QuantLib's tests"


def quoted(terms, **more):
    return cds(
        end=terms["maturity"],
        notional=terms["notional"],
        rate=terms["coupon"] * 1e4,
        spread=terms["quoted_spread"] * 1e4,
        recovery=terms["recovery"] * 100,
        **more,
    )


def test_the_twenty_upfronts_of_2009():
    case = isda_case("usd_2009_05_21_grid")
    market = isda_market(case["trade_date"], case["curve"])
    trades = [quoted(case | each) for each in case["trades"]]
    theirs = [each["expected_clean_upfront"] for each in case["trades"]]
    ours = value_trades(trades, market).figures["upfront"]
    agrees("Twenty CDS upfronts of 21 May 2009, USD on 10 million", ours, theirs, 0.01, MARKIT)
    back = [quoted_spread(analyse(trades[at], market), theirs[at]) for at in (0, 7, 18)]
    spreads = [trades[at].spread for at in (0, 7, 18)]
    agrees("Quoted spreads from Markit's upfronts, bp", back, spreads, 1e-5, MARKIT)


def test_a_contract_on_negative_euro_rates():
    case = isda_case("eur_2021_07_26_negative_rates")
    market, (new, old) = isda_market(case["valuation_date"], case["curve"]), case["trades"]
    trades = [quoted(case, trade_date=each["trade_date"], upfront=0) for each in (new, old)]
    valuation = value_trades(trades, market)
    theirs = [new["expected_value"], old["expected_value"]]
    agrees("CDS value on negative rates, EUR on 1 million", valuation.npv, theirs, 0.026, MARKIT)
    agrees("Its accrued premium, EUR", valuation.figures["accrued"][0], 1000, 0.005, MARKIT)


def test_the_calculator_of_2019():
    case = isda_case("usd_2019_11_21_calculator")
    market, (theirs,) = isda_market(case["trade_date"], case["curve"]), case["trades"]
    ours, source = analyse(quoted(case), market), "Markit calculator, as quoted in FinancePy"
    dirty = ours.protection_leg - ours.premium_leg
    assert ours.accrued_days == theirs["expected_accrued_days"]
    # The source takes the accrued off undiscounted.
    clean = valued(ours.fresh, market).npv[0]
    assert abs(clean - ours.accrued - dirty) < 3
    for name, figure, key, within in [
        ("dirty value, USD", clean - ours.accrued, "dirty_value", 1.54),
        ("clean price", ours.price, "clean_price", 0.005),
        ("accrued, USD", ours.accrued, "accrued", 0.005),
        ("spread DV01, USD", ours.spread_dv01, "spread_dv01", 0.5),
        ("rate DV01, USD", ours.rate_dv01, "rate_dv01", 0.5),
    ]:
        agrees(f"CDS of November 2019: {name}", figure, theirs[f"expected_{key}"], within, source)


def test_accrued_around_coupon_dates():
    case = isda_case("accrued_around_coupon_dates")
    trade = cds(end=case["maturity"], spread=100)
    markets = (market_from(each["trade_date"], "USD-SOFR 10Y=3") for each in case["trades"])
    ours = [valued(trade, market).figures["accrued"][0] for market in markets]
    theirs = [each["expected_accrued"] for each in case["trades"]]
    agrees("CDS accrued around coupon dates, USD", ours, theirs, 0.005, "ISDA's test results")


def test_the_standard_models_rate_curve():
    case = isda_case("usd_2013_05_31_curve_only")
    market = isda_market(case["spot_date"], case["curve"])
    ahead = np.array([point["days"] for point in case["points"]])
    ours = -market.log_discount("USD-SOFR", market.context.today + ahead) * 365 / ahead
    theirs = [point["expected_zero_rate"] for point in case["points"]]
    agrees("ISDA zero rates of 31 May 2013", ours, theirs, 6e-11, "ISDA's spreadsheet, in Strata")


def brazil_market():
    """The screen's quotes are half-yearly contracts. Its own rate curve is not printed."""
    zeros = csv_rows(shared("methods/tables/cds_curve_brazil_2008-11-03.csv"))
    screen = csv_rows(shared("methods/tables/cds_brazil_screen_quotes.csv"))
    rule = {"builds": "USD-SOFR", "currency": "USD", "day_count": "ACT/365F"}
    terms = overlaid(zeros={"ZERO": rule}).terms()
    terms["credits"] = {"CDS-BRAZIL": {"calendar": ["Fed"], "frequency": "6M", "recovery": 25}}
    rows = [("ZERO", r["date"], 100 * np.expm1(float(r["zero_rate_pct"]) / 100)) for r in zeros]
    rows += [("CDS-BRAZIL", row["maturity"], row["par_spread_bp"]) for row in screen]
    return market_of(quotes_of("2008-11-03", rows), conventions=Conventions.of(terms)), screen


def test_the_brazil_trade():
    (market, screen), source = brazil_market(), "Bloomberg CDSW, in Guzmán"
    trade = cds(
        instrument="Brazil", rate=98.94, start="2007-03-16", end="2012-03-16", frequency="6M"
    )
    ours = analyse(trade, market)
    # The screen's spread is that of a new contract, which accrues from step-in.
    replacement = valued(trade.but(start=None), market).par[0]
    for name, figure, theirs, within in [
        ("CR-10 Brazil CDS: value, USD", ours.cash_amount, 673_571.35, 0.005 * 673_571),
        ("CR-10 Brazil CDS: principal, USD", ours.upfront, 687_038.18, 0.005 * 687_038),
        ("CR-10 Brazil CDS: price", ours.price, 93.1296, 0.005 * 6.87),
        ("CR-10 Brazil CDS: par spread, bp", replacement, 328.418, 0.1),
        ("CR-10 Brazil CDS: spread DV01, USD", ours.spread_dv01, 2_844.28, 0.005 * 2_844),
        ("CR-10 Brazil CDS: rate DV01, USD", ours.rate_dv01, -123.78, 3),
        ("CR-12 Brazil CDS: accrued for 49 days, USD", ours.accrued, 13_466.83, 0.01),
    ]:
        agrees(name, figure, theirs, within, source)
    agrees("CR-15 Brazil CDS: first coupon, USD", ours.premiums[0], 49_745, 0.5, source, "49,876")
    defaults = 1 - survival(market, "CDS-BRAZIL", days(*(row["maturity"] for row in screen)))
    printed = [float(row["default_prob_printed"]) for row in screen]
    agrees("CR-11 Brazil default probabilities", defaults, printed, 0.0003, source)
