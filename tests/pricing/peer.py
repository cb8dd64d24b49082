"""Between Pizarra's values and QuantLib's."""

from contextlib import contextmanager
from datetime import date

import numpy as np
import QuantLib as ql

from pricing.dates.days import to_date

SOFR_DAYS = ql.UnitedStates(ql.UnitedStates.SOFR)
FED_DAYS = ql.UnitedStates(ql.UnitedStates.FederalReserve)
_SERIAL_OF_1970 = 25_569


def ql_date(day):
    day = day if isinstance(day, date | str) else to_date(day)
    return ql.DateParser.parseISO(str(day))


def numbers(dates):
    return [each.serialNumber() - _SERIAL_OF_1970 for each in dates]


@contextmanager
def evaluated_on(day):
    """QuantLib's date and fixings are global, so they are cleared afterwards."""
    ql.Settings.instance().evaluationDate = ql_date(day)
    try:
        yield ql_date(day)
    finally:
        ql.IndexManager.instance().clearHistories()
        ql.Settings.instance().evaluationDate = ql.Date()


def copied_curve(market, name):
    """One of our log-linear curves, for QuantLib to price on."""
    days = np.append(market.context.today, market.grid.days[name])
    factors = np.exp(market.log_discount(name, days))
    curve = ql.DiscountCurve([ql_date(day) for day in days], factors.tolist(), ql.Actual360())
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)


def ql_schedule(start, end, period, calendar, roll=ql.ModifiedFollowing):
    backward = ql.DateGeneration.Backward
    return ql.Schedule(start, end, ql.Period(period), calendar, roll, roll, backward, False)
