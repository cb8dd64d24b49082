"""The days on which a portfolio's prices are lined up."""

from collections.abc import Set
from dataclasses import dataclass
from datetime import date

from models.conventions import CalendarRule
from models.errors import InputError
from models.positions import Portfolio
from models.tenors import FIRST_DATE, LAST_DATE
from pricing.dates.calendars import joint_calendar
from pricing.dates.days import day_number


@dataclass(frozen=True)
class TradingDays:
    # Up to the VaR's date, and from before the window, where a fill may have to start.
    days: list[date]
    window: list[date]
    is_exchange: bool
    notes: list[str]


def trading_days(portfolio: Portfolio, priced: Set[date], rule: CalendarRule) -> TradingDays:
    """Left to choose, it takes the exchange's days only where positions say how to fill them.

    A bare table of prices keeps its own dates, since another calendar would drop some of its prices
    and make gaps that nothing can fill."""
    fillable = any(position.curve or position.index for position in portfolio.rows)
    is_exchange = portfolio.calendar == "exchange" or (portfolio.calendar == "auto" and fillable)
    known = {day for day in priced if FIRST_DATE <= day <= LAST_DATE}
    listed = joint_calendar((rule,)).open_days
    latest = day_number(max([*known, portfolio.date or FIRST_DATE]))
    listed = listed[(listed >= day_number(FIRST_DATE)) & (listed <= latest)]
    exchange = {*listed.astype("datetime64[D]").tolist(), *portfolio.open} - set(portfolio.closed)
    trading = exchange if is_exchange else known - set(portfolio.closed)
    if not trading & known:
        raise InputError(f"No position has a price on a trading day since {FIRST_DATE}")
    last = portfolio.date or max(trading & known)
    if last not in trading:
        if is_exchange:
            raise InputError(f"{last} is not a trading day of the exchange", "date")
        raise InputError(f"there are no prices on {last}", "date")
    days = sorted(day for day in trading if day <= last)
    if len(days) < portfolio.window:
        raise InputError(
            f"There are {len(days):,} days of prices to {last}, and the window needs "
            f"{portfolio.window:,}. Give a longer history or a shorter window"
        )
    window, notes = days[-portfolio.window :], []
    end = portfolio.date or max(known)
    if dropped := sorted(day for day in known - trading if window[0] <= day <= end):
        notes.append(
            f"Days with prices left out because the exchange was closed: {len(dropped):,}, "
            f"the last {dropped[-1]}"
        )
    if not is_exchange:
        due = {day for day in exchange if window[0] <= day <= last}
        if due != set(window):
            notes.append(
                f"The prices' own dates are used. They include {len(set(window) - due):,} on "
                f"which the exchange was closed, and lack {len(due - set(window)):,} on which it "
                "traded: choose the exchange's calendar for the regulatory figure"
            )
    return TradingDays(days, window, is_exchange, notes)
