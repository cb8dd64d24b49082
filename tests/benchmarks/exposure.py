"""A netting set of 100 ten-year swaps on 5,000 paths and 40 dates, and one ticket's charge."""

from datetime import timedelta
from time import perf_counter

import numpy as np
import QuantLib as ql

from models.counterparties import Assumptions, Counterparty
from models.products import make_trade
from pricing.counterparty.charges import credit_quote
from pricing.counterparty.exposures import exposure_of
from pricing.counterparty.planning import Study
from pricing.structuring.solving import Margin
from tests.benchmarks.comparison import Comparison
from tests.benchmarks.sofr import RATES, TODAY
from tests.benchmarks.timing import timed
from tests.pricing.markets import calendar_of
from tests.pricing.peer import evaluated_on, ql_date, ql_schedule
from tests.support import market_of, quotes_of
from ui.desktop.counterparties.studies import QUICK_PATHS

PATHS, DATES, VOL, REVERSION = 5_000, 40, 100, 3
CLIENT = Counterparty(name="Client", spread=200)
# Of the total notional. QuantLib's curve on a path is interpolated between monthly nodes.
AGREEMENT = 1e-6


def netting_set(count):
    random = np.random.default_rng(1)
    terms = {"product": "swap", "instrument": "USD-SOFR", "end": "10Y"}
    return [
        make_trade(
            terms
            | {
                "start": TODAY + timedelta(int(random.integers(3, 366))),
                "side": "pay" if random.integers(2) else "receive",
                "notional": int(random.integers(1, 101)) * 1e6,
                "rate": round(random.uniform(3, 4.5), 3),
            }
        )
        for _ in range(count)
    ]


def study_of(paths):
    market = market_of(quotes_of(TODAY, [("USD-SOFR", t, rate) for t, rate in RATES.items()]))
    return Study(market, Assumptions(paths=paths, rate_vol=VOL, mean_reversion=REVERSION))


def simulated(trades, study, dates=DATES):
    steps = np.linspace(0, 10 * 365, dates).astype(int)
    days = calendar_of("SOFR").following(study.market.context.today + steps)
    return exposure_of(CLIENT, trades, study, gross=False, days=days)


def hull_white(market, name, reversion, vol):
    """QuantLib's model on one of our curves, and that curve."""
    days = np.append(market.context.today, market.grid.days[name])
    factors = np.exp(market.log_discount(name, days)).tolist()
    curve = ql.DiscountCurve([ql_date(day) for day in days], factors, ql.Actual365Fixed())
    handle = ql.YieldTermStructureHandle(curve)
    return ql.HullWhite(handle, reversion, vol), handle


class Theirs:
    """The swaps are built once; telescopic dates would be wrong once the date moves. Only making
    each curve and valuing the swaps on it is timed, not the paths, fixings or change of date."""

    def __init__(self, trades, market):
        self.market, self.curve, self.seconds = market, ql.RelinkableYieldTermStructureHandle(), 0
        self.model, self.today = hull_white(market, "USD-SOFR", REVERSION / 100, VOL / 1e4)
        self.index, engine = ql.Sofr(self.curve), ql.DiscountingSwapEngine(self.curve)
        calendar, self.swaps = self.index.fixingCalendar(), []
        for trade in trades:
            start = calendar.adjust(ql_date(trade.start), ql.ModifiedFollowing)
            swap = ql.OvernightIndexedSwap(
                ql.Swap.Payer if trade.side == "pay" else ql.Swap.Receiver, trade.notional,
                ql_schedule(start, start + ql.Period("10Y"), "1Y", calendar), trade.rate / 100,
                ql.Actual360(), self.index, 0.0, 2, ql.Following, calendar, False,
            )  # fmt: skip
            swap.setPricingEngine(engine)
            self.swaps.append(swap)

    def along(self, diffusion, states, days):
        """The netting set on each of `days`, on the one path of `states`."""
        self.index.clearFixings()
        known = diffusion.days
        bank = -self.market.log_discount("USD-SOFR", known)
        bank -= np.log(diffusion.cash(0, known, states)[:, 0])
        nights = calendar_of("SOFR").open_days
        nights = nights[(nights >= known[0]) & (nights <= known[-1])]
        rates = np.expm1(np.diff(np.interp(nights, known, bank))) * 360 / np.diff(nights)
        values, stored = [], 0
        for day in days.tolist():
            ql.Settings.instance().evaluationDate = ql_date(day)
            past = slice(stored, stored := int(np.searchsorted(nights, day)))
            self.index.addFixings([ql_date(d) for d in nights[past]], rates[past].tolist())
            values.append(
                self._value(day, states[diffusion.first_state(0, diffusion.place(day)), 0])
            )
        return values

    def _value(self, day, state):
        origin, a, vol = self.market.context.today, REVERSION / 100, VOL / 1e4
        now, nodes = (day - origin) / 365, self.market.grid.days["USD-SOFR"]
        last = origin + 12 * 365
        pillars = np.union1d(np.arange(day, last, 30), nodes[(nodes > day) & (nodes < last)])
        dates, times = [ql_date(each) for each in pillars], ((pillars - origin) / 365).tolist()
        began = perf_counter()
        rate = self.today.forwardRate(now, now, ql.Continuous).rate()
        rate += (vol / a * np.expm1(-a * now)) ** 2 / 2 + np.exp(-a * now) * state
        factors = [1.0] + [self.model.discountBond(now, time, rate) for time in times[1:]]
        self.curve.linkTo(ql.DiscountCurve(dates, factors, ql.Actual365Fixed()))
        value = sum(swap.NPV() for swap in self.swaps)
        self.seconds += perf_counter() - began
        return value


def on_the_same_paths(trades, found, market, paths):
    """Our values and QuantLib's, paths by dates; and QuantLib's seconds for one path."""
    simulation = found.run.plan.simulation
    diffusion, days = simulation.diffusion, simulation.points.day
    states = diffusion.draw(np.random.default_rng(7), paths)
    ours = np.concatenate([block.values(states)[:, 0] for block in simulation.blocks])
    ours = (ours / diffusion.cash(0, days, states))[:, :paths].T
    with evaluated_on(TODAY):
        peer = Theirs(trades, market)
        theirs = [peer.along(diffusion, states[:, [path]], days) for path in range(paths)]
    return ours, np.array(theirs), peer.seconds / paths


def compare(quick):
    trades, study, sample = netting_set(100), study_of(PATHS), 1 if quick else 10
    seconds, found = timed(lambda _: simulated(trades, study), 1 if quick else 5)
    ours, theirs, per_path = on_the_same_paths(trades, found, study.market, sample)
    gap = np.abs(ours - theirs).max() / sum(trade.notional for trade in trades)
    assert gap < AGREEMENT, gap

    ticket, brief = netting_set(101)[-1], study_of(QUICK_PATHS)
    charge, _ = timed(
        lambda _: credit_quote(CLIENT, trades, ticket, "rate", Margin(5, True), brief),
        1 if quick else 3,
    )
    return [
        Comparison(
            "exposure",
            f"Exposure of 100 swaps, {PATHS:,} paths by {DATES} dates, on one core",
            per_path * PATHS,
            seconds,
            300,
            f"QuantLib's time is scaled from {sample} of the paths."
            f" On those, values agree to {gap:.0e} of the notional",
        ),
        Comparison(
            "charge",
            f"A ticket's all-in price against those swaps, {QUICK_PATHS:,} paths, on one core",
            None,
            charge,
            1.0,
        ),
    ]
