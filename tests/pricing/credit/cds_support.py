"""Markets and contracts for the tests of credit default swaps, and QuantLib's side of them."""

import json
from datetime import date
from functools import cache

import numpy as np
import QuantLib as ql

from models.products import make_trade
from pricing.dates.days import to_date
from tests.pricing.markets import market_from, overlaid
from tests.support import market_of, quotes_of, shared

# No overnight quote: QuantLib leaves a node on the step-in date out of its integral.
SOFR = "USD-SOFR 1W=4.3 1M=4.31 6M=4.2 1Y=4.05 2Y=3.9 5Y=3.8 10Y=3.9 15Y=4"
CREDIT = f"""{SOFR}
CDS-ACME 1Y=60 3Y=110 RECOVERY=25 5Y=160 10Y=210
CDS-SHAKY 6M=5200 1Y=4300 3Y=3200 5Y=2800 RECOVERY=20
CDS-PLAIN 5Y=90
"""


@cache
def credit_market(day="2026-11-05", **settings):
    return market_from(day, CREDIT, **settings)


def cds(**terms):
    usual = {"product": "cds", "side": "buy", "notional": 1e7, "rate": 100, "end": "5Y"}
    named = {} if "spread" in terms else {"instrument": "CDS-ACME"}
    return make_trade(usual | named | terms)


def cds_option(**terms):
    usual = {"product": "cds-option", "rate": 170, "expiry": "6M", "right": "payer", "vol": 50}
    return cds(**usual | terms)


def isda_case(name):
    cases = json.loads(shared("methods/tables/isda_cds.json").read_text())["cases"]
    return next(case for case in cases if case["id"] == name)


def isda_market(day, curve):
    """The standard model's own rate curve, from deposits and swaps on a calendar of weekends.
    Only the rates matter, so a euro curve serves as the dollar's."""
    swap = {
        "builds": "USD-SOFR",
        "calendar": ["Weekdays"],
        "spot_lag": curve.get("spot_lag_business_days", 2),
        "frequency": curve["swap_fixed_frequency"],
        "deposits": list(curve["deposits"]),
        "quoted": {"currency": "USD", "day_count": "30/360"},
        "other": {"index": "SOFR"},
    }
    conventions = overlaid(
        calendars={"Weekdays": {}},
        indices={"SOFR": {"calendar": ["Weekdays"]}},
        swaps={"ISDA": swap},
    )
    rows = [("ISDA", t, 100 * r) for t, r in (curve["deposits"] | curve["swaps"]).items()]
    return market_of(quotes_of(day, rows), conventions=conventions)


def ql_date(day):
    day = day if isinstance(day, date) else to_date(day)
    return ql.Date(day.day, day.month, day.year)


def ql_discount(market):
    """Our USD-SOFR nodes as QuantLib's log-linear curve. It also sets QuantLib's date."""
    ql.Settings.instance().evaluationDate = today = ql_date(market.date)
    days = market.grid.days["USD-SOFR"]
    factors = np.exp(market.log_discount("USD-SOFR", days)).tolist()
    curve = ql.DiscountCurve([today, *map(ql_date, days)], [1.0, *factors], ql.Actual365Fixed())
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)


def ql_contract(today, end, coupon, notional=1e7):
    """A standard contract bought today. `end` is a tenor or an ISO date."""
    rule, weekdays = ql.DateGeneration.CDS2015, ql.WeekendsOnly()
    maturity = (
        ql.DateParser.parseISO(end) if "-" in end else ql.cdsMaturity(today, ql.Period(end), rule)
    )
    dates = ql.Schedule(
        today, maturity, ql.Period("3M"), weekdays, ql.Following, ql.Unadjusted, rule, False
    )
    return ql.CreditDefaultSwap(
        *(ql.Protection.Buyer, notional, 0.0, coupon / 1e4, dates, ql.Following, ql.Actual360()),
        *(True, True, today, weekdays.advance(today, 3, ql.Days), ql.FaceValueClaim()),
        *(ql.Actual360(True), True, today),
    )


def ql_engine(survival, recovery, discount):
    return ql.IsdaCdsEngine(ql.DefaultProbabilityTermStructureHandle(survival), recovery, discount)


def ql_flat(discount, end, coupon, spread, recovery):
    """The contract, priced on the flat hazard rate of its quoted spread."""
    today = ql.Settings.instance().evaluationDate
    hazard = ql_contract(today, end, spread).impliedHazardRate(
        0.0, discount, ql.Actual365Fixed(), recovery / 100, 1e-13, ql.CreditDefaultSwap.ISDA
    )
    flat = ql.FlatHazardRate(today, ql.QuoteHandle(ql.SimpleQuote(hazard)), ql.Actual365Fixed())
    contract = ql_contract(today, end, coupon)
    contract.setPricingEngine(ql_engine(flat, recovery / 100, discount))
    return contract
