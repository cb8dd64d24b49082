"""One option on a CDS in full."""

from dataclasses import dataclass
from datetime import date
from math import nan

from models.cds import CdsOption
from models.errors import InputError
from pricing.credit.analysis import quoted_spread_dv01
from pricing.credit.cds_options import underlying, with_dates
from pricing.curves.market import Market
from pricing.risk.ladder import risk_of
from pricing.structuring.solving import priced


@dataclass(frozen=True)
class OptionAnalysis:
    """An option's figures for its holder, without the premium."""

    # Of the swap that it gives: in bp, and today's value of 1 bp a year.
    spread: float
    pv01: float
    value: float
    front_end: float
    vega: float
    spread_dv01: float
    # The protection that has the same spread DV01, as a share of the notional.
    delta: float
    notes: tuple[str, ...]


def analyse_option(option: CdsOption, market: Market) -> OptionAnalysis:
    priced(option, market)
    held = with_dates(market.context, option).but(side="buy", premium=0, exercised=None)
    assert isinstance(held.expiry, date)
    if held.expiry < market.date or (held.event and held.event.date <= market.date):
        raise InputError("No option is left: it has expired, or its name defaulted")
    swap = priced(underlying(held.but(right="payer")), market)
    valuation = priced(held, market)
    others = [held.but(knock_out=True), held.model_copy(update={"vol": held.vol + 1})]
    value, (knocked, livelier) = valuation.npv[0], valuation.beside(others).npv
    change = quoted_spread_dv01(risk_of(valuation))
    delta = change / (quoted_spread_dv01(risk_of(swap)) or nan)
    spread, pv01 = swap.par[0], -swap.slope[0]
    figures = spread, pv01, value, value - knocked, livelier - value, change, delta
    return OptionAnalysis(*figures, valuation.book.notes[0])
