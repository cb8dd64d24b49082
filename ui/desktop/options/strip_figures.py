"""What an option's ticket shows in its results strip."""

from pricing.options.premium_quotes import premium_quote
from pricing.risk.ladder import Risk
from ui.desktop.tickets.fields import Figures
from ui.reports.caps import money_decimals
from ui.reports.table import number


def option_figures(risk: Risk, usual: Figures, *keys: str) -> Figures:
    """The value, then those of `keys` that have a figure, and vega on quoted volatilities."""
    quote, decimals = premium_quote(risk.valuation), money_decimals(risk.valuation)
    mid, tip = quote.options, "The mid premium"
    figures = usual | {
        "mid": (
            "Mid premium",
            number(mid, decimals),
            "Today's value to the buyer, before any premium",
        ),
        "percent": ("% of notional", number(quote.percent(mid), 4), tip),
        "running": (
            "Running, bp",
            number(quote.running(mid), 2),
            "The mid premium, paid each period",
        ),
        "margin": (*usual["margin"], "The value to the desk, in bp a year"),
    }
    return {key: figures[key] for key in ("npv", *keys) if figures[key][1]} | vega_figure(risk)


def vega_figure(risk: Risk) -> Figures:
    tip = "The change in value if every quoted volatility rises by 1 of its unit"
    vega = sum(risk.by_surface.values())
    return {"vega": ("Vega", number(vega, money_decimals(risk.valuation)), tip)} if vega else {}
