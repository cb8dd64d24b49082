"""Tables of greeks."""

import numpy as np

from pricing.dates.days import to_date
from pricing.options.greeks import GreekMap, Greeks
from pricing.valuation import Valuation
from ui.reports.table import Table, codes, decimals_of, figures, numbers, texts
from ui.reports.trades import remarks, trade_currencies

MEASURES = {"value": "Value", "delta": "Delta", "gamma": "Gamma", "vega": "Vega", "theta": "Theta"}
_THETA = "Theta is time decay alone: forwards and volatilities stay as they are."


def greeks_table(greeks: Greeks) -> Table:
    """One row a trade."""
    valuation, currencies = greeks.valuation, trade_currencies(greeks.valuation)
    trades, money = (
        valuation.book.trades,
        decimals_of(valuation.book.context.conventions, currencies),
    )
    columns = [
        texts("id", "Id", [trade.id for trade in trades]),
        codes("product", "Product", [trade.product for trade in trades]),
        texts("currency", "Ccy", currencies),
        numbers("npv", "Value", valuation.npv, money),
        numbers("delta", "Delta", greeks.delta, money, "Per +1 bp of all rates"),
        numbers("gamma", "Gamma", greeks.gamma, money + 1, "The change in delta per +1 bp"),
        numbers("vega", "Vega", greeks.vega, money),
        texts("vega_unit", "Per +1", greeks.vega_unit),
        numbers("theta", "Theta", greeks.theta, money, "Per calendar day"),
        numbers("fx_delta", "FX delta", greeks.position, 0, "In the pair's first currency"),
        numbers("fx_gamma", "FX gamma", greeks.position_gamma, 0, "Its change per +1%"),
        texts("remarks", "Remarks", remarks(valuation.book)),
    ]
    return Table(f"Greeks on {valuation.market.date}", columns, [_THETA])


def greek_figures(greeks: Greeks) -> Table:
    """Of the only trade."""
    book = greeks.valuation.book
    code, trade = book.currency(0), book.trades[0]
    money = book.context.conventions.currencies[code].decimals
    own = getattr(trade, "vol", None) is not None
    rows = [
        ("delta", "Delta", greeks.delta[0], money, f"{code} per +1 bp"),
        ("gamma", "Gamma", greeks.gamma[0], money + 1, f"{code} of DV01 per +1 bp"),
        (
            "vega",
            "Vega, its own volatility" if own else "Vega, all quotes",
            greeks.vega[0],
            money,
            f"{code} per +1 {greeks.vega_unit[0]}" if greeks.vega_unit[0] else code,
        ),
        ("theta", "Theta", greeks.theta[0], money, f"{code} a day"),
    ]
    if np.isfinite(position := greeks.position[0]):
        first = trade.instrument[:3]
        rows[:2] = [
            ("fx_delta", "FX delta", position, 0, first),
            ("fx_share", "FX delta", 100 * position / trade.notional, 2, "% of notional"),
            ("fx_gamma", "FX gamma", greeks.position_gamma[0], 0, f"{first} per +1%"),
            ("delta", "DV01, all rates", greeks.delta[0], money, f"{code} per +1 bp"),
        ]
    return figures("Greeks", rows, [_THETA, *book.notes[0]])


def _map_title(found: GreekMap, code: str) -> str:
    step = "1%" if found.by_spot else "1 bp"
    return {
        "value": f"Value, {code}",
        "delta": f"Delta, {code} per +{step}",
        "gamma": f"Gamma, {code} of delta per +{step}",
        "vega": f"Vega, {code} per +1 of the volatility",
        "theta": f"Theta, {code} a day",
    }[found.measure]


def map_table(valuation: Valuation, found: GreekMap) -> Table:
    """A row for each move, highest first, and a column for each day."""
    code, context = valuation.book.currency(0), valuation.market.context
    money = context.conventions.currencies[code].decimals + (found.measure == "gamma")
    days = [str(to_date(context.today + days)) for days in found.days.tolist()]
    header, places = ("Spot, %", 1) if found.by_spot else ("Rates, bp", 0)
    columns = [
        numbers("move", header, found.moves[::-1], places),
        *(
            numbers(day, day, its[::-1], money)
            for day, its in zip(days, found.values.T, strict=True)
        ),
    ]
    notes = ["In today's money, with whatever is paid or exercised by then still counted."]
    if np.isnan(found.values).any():
        notes.append("Empty where the move leaves the trade with no value.")
    return Table(_map_title(found, code), columns, notes)
