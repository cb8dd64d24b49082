"""Short ways to fill a history and work out a VaR."""

from datetime import date

from models.positions import Portfolio
from pricing.regulatory.histories import fill_histories
from pricing.regulatory.var import regulatory_var
from storage.regulation import load_regulation

RULES = load_regulation()
PAPER = "SUGEVAL (2009)"
day = date.fromisoformat


def dated(series):
    return {name: {day(str(d)): v for d, v in each.items()} for name, each in series.items()}


def histories_of(positions, series, **terms):
    portfolio = Portfolio.of({"rows": [{"units": 1, **each} for each in positions], **terms})
    return fill_histories(portfolio, dated(series), RULES)


def var_of(positions, series, **terms):
    return regulatory_var(histories_of(positions, series, **terms), dated(series))
