"""What the credit tickets echo beside their fields, and show in their strips. No Qt here."""

from datetime import date

from models.cds import Cds, CdsOption
from models.errors import InputError
from pricing.credit.analysis import analyse
from pricing.credit.cds import pin_cds
from pricing.credit.cds_options import pin_option
from pricing.credit.option_analysis import analyse_option
from pricing.dates.days import to_date
from pricing.linear.legs import PERCENT
from pricing.risk.ladder import Risk
from pricing.valuation import Valuation
from ui.desktop.tickets.echoes import day_echo
from ui.desktop.tickets.fields import Figures
from ui.reports.table import number, trimmed

_SPREAD_TIP = "What the desk gains if the spreads rise by 1 bp"


def cds_echo(valuation: Valuation) -> dict[str, str]:
    trade = valuation.book.trades[0]
    assert isinstance(trade, Cds)
    dated, echo = pin_cds(valuation.market, trade), _echo(valuation)
    echo |= {"start": _day(dated.start), "end": _day(dated.end)}
    if trade.upfront is not None:
        echo["upfront"] = f"{number(trade.upfront / trade.notional / PERCENT, 4)} points"
        echo["upfront_date"] = _day(dated.upfront_date)
    return echo


def option_echo(valuation: Valuation) -> dict[str, str]:
    trade = valuation.book.trades[0]
    assert isinstance(trade, CdsOption)
    dated = pin_option(valuation.market, trade)
    days = {key: _day(getattr(dated, key)) for key in ("expiry", "end", "premium_date")}
    premium = f"{number(trade.premium / trade.notional / PERCENT, 4)} points"
    return _echo(valuation) | days | {"premium": premium}


def _echo(valuation: Valuation) -> dict[str, str]:
    trade, code = valuation.book.trades[0], valuation.book.currency(0)
    return {"notional": f"{code} {trimmed(trade.notional, 4)}"}


def _day(day: object) -> str:
    return day_echo(day) if isinstance(day, date) else ""


def cds_figures(risk: Risk, usual: Figures) -> Figures:
    trade = risk.valuation.book.trades[0]
    assert isinstance(trade, Cds)
    try:
        found = analyse(trade, risk.market)
    except InputError:
        # No protection is left, so there is nothing to quote.
        return {"npv": usual["npv"]}
    return {
        "npv": usual["npv"],
        "par": ("Par spread", number(found.par_spread, 2), "In bp, for the remaining life"),
        "price": ("Price", number(found.price, 4), "100 less the points upfront"),
        "principal": ("Principal", number(found.upfront, 2), "The clean upfront, at mid"),
        "accrued": (
            f"Accrued, {found.accrued_days} d",
            number(found.accrued, 2),
            "The premium up to the step-in date, which the buyer is rebated",
        ),
        "cash": (
            "Cash amount",
            number(found.cash_amount, 2),
            f"Principal less accrued: the buyer pays it on {to_date(found.settles)}",
        ),
        "spread_dv01": ("Spread DV01", number(found.spread_dv01, 2), _SPREAD_TIP),
        "jump": (
            "Jump to default",
            number(found.jump_to_default, 0),
            "What the desk gains on a default today",
        ),
    }


def option_figures(risk: Risk, usual: Figures) -> Figures:
    trade = risk.valuation.book.trades[0]
    assert isinstance(trade, CdsOption)
    try:
        found = analyse_option(trade, risk.market)
    except InputError:
        return {"npv": usual["npv"]}
    return {
        "npv": usual["npv"],
        "option": ("Option alone", number(found.value, 2), "To its holder, without the premium"),
        "forward": ("Forward, bp", number(found.spread, 2), "The par spread from the expiry"),
        "spread_dv01": ("Spread DV01", number(trade.sign * found.spread_dv01, 2), _SPREAD_TIP),
        "vega": ("Vega", number(trade.sign * found.vega, 2), "Per point of volatility"),
        "dv01": usual["dv01"],
    }
