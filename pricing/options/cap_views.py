"""One cap or structure taken apart: by part, by period, and as its client sees it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models.errors import InputError
from models.strips import Strip
from models.words import in_words
from pricing.arrays import Floats, Mask, sum_by
from pricing.curves.market import Market
from pricing.dates.days import Days
from pricing.linear.discounting import Discounting, settle, settled_amounts
from pricing.linear.flows import Flows
from pricing.linear.legs import BASIS_POINT, BASIS_POINT_IN, PERCENT
from pricing.options.cap_parts import Part, parts_of
from pricing.options.cap_periods import Layout, lay_out
from pricing.options.caplet_formulas import Caplet, d1
from pricing.options.caplets import looks_of, option_flows
from pricing.options.formulas import cumulative
from pricing.options.premium_quotes import premium_quote
from pricing.terms import Terms
from pricing.valuation import Valuation

# Those whose buyer has money lent at the floating rate. The others hedge a loan.
_FOR_LENDERS = ("floor", "digital-floor", "range-accrual")
# In %: a payoff is drawn this far beyond its strikes, and read this near to each side of one.
_BEYOND, _BESIDE = 2.0, 1e-7


@dataclass(frozen=True)
class Caplets:
    """One part, in each period that is still to be paid. Rates are in %. NaN marks what does not
    apply, and a part that looks at every day gives its averages."""

    part: Part
    layout: Layout
    # The day that the period's last rate is known.
    expiry: Days
    fixed: Mask
    # The fixing, once there is one.
    forward: Floats
    # In bp a year if it is normal, and else in %.
    vol: Floats
    normal: Mask
    years: Floats
    d1: Floats
    # Φ(±d1) and Φ(±d2): the hedge ratio, and the chance of paying.
    delta: Floats
    chance: Floats
    df: Floats
    # To the desk.
    value: Floats


def _d2(caplet: Caplet) -> Any:
    return d1(caplet) - np.where(np.isinf(caplet.shift), 0, caplet.deviation)


_FIGURES: dict[str, Callable[[Caplet], Any]] = {
    "forward": lambda c: c.forward / PERCENT,
    "vol": lambda c: c.vol / np.where(np.isinf(c.shift), BASIS_POINT, PERCENT),
    "normal": lambda c: np.isinf(c.shift) * 1.0,
    "d1": d1,
    "delta": lambda c: cumulative(c.way * d1(c)),
    "chance": lambda c: cumulative(c.way * _d2(c)),
}


def strip_of(valuation: Valuation) -> Strip:
    trade = valuation.book.trades[0]
    if not isinstance(trade, Strip):
        raise InputError(f"a {in_words(trade.product)} is not made of caplets")
    return trade


def _live(valuation: Valuation) -> Layout:
    context = valuation.market.context
    layout = lay_out(context, [strip_of(valuation)])
    return layout.where(layout.periods.pay > context.today)


def part_values(valuation: Valuation) -> list[tuple[Part, float]]:
    """Each part as the buyer holds it, with its value to the desk."""
    layout, market = _live(valuation), valuation.market
    if not len(layout.periods.start):
        return []
    return [(part, float(_present(market, layout, part)[0].sum())) for part in parts_of(layout)]


def _present(market: Market, layout: Layout, part: Part) -> tuple[Floats, Floats]:
    """The value and the discount factor of each period."""
    context, trade, size = market.context, layout.trades[0], len(layout.periods.start)
    flows: Flows = replace(
        option_flows(context, layout, [part]),
        paid_in=trade.settlement,
        fx_fixing_lag=trade.fx_fixing_lag,
    )
    discounting = Discounting(context, layout.currency, trade.collateral, trade.collateral_share)
    settlement = settle(context, flows)
    amounts = settled_amounts(context, flows, settlement), [Terms.ones(size).scaled(settlement.fx)]
    value, df = (market.evaluate(discounting.present(flows, settlement, a), size) for a in amounts)
    return value, df


def caplets_of(valuation: Valuation) -> list[Caplets]:
    layout = _live(valuation)
    parts = parts_of(layout) if len(layout.periods.start) else []
    return [_caplets(valuation.market, layout, part) for part in parts]


def _caplets(market: Market, layout: Layout, part: Part) -> Caplets:
    size = len(layout.periods.start)
    sums = {name: np.zeros(size) for name in (*_FIGURES, "years", "open")}
    expiry = np.zeros(size, dtype=np.int64)
    for looks, _ in looks_of(market.context, layout, part.daily):
        rates, done, look = looks.rates, looks.fixed, np.flatnonzero(~looks.fixed)
        np.maximum.at(expiry, looks.period, rates.expiry[looks.rate])
        fixings = rates.fixing[looks.rate[done]] * looks.share[done] / PERCENT
        sums["forward"] += sum_by(looks.period[done], fixings, size)
        if len(look):
            period, share = looks.period[look], looks.share[look]
            way = np.full(len(look), -1 if part.kind.endswith("floor") else 1)
            sums["open"] += sum_by(period, share, size)
            sums["years"] += sum_by(period, share * rates.variance_time[looks.rate[look]], size)
            for name, figure in _FIGURES.items():
                payoff, case, _notes = looks.payoff(figure, look, part.strike[period], way)
                sums[name] += market.evaluate(
                    [Terms(period, share, payoff=payoff, case=case)], size
                )
    forward, open_ = sums.pop("forward"), sums.pop("open")
    means = {
        name: each / np.where((open_ > 0) & (part.kind != "swap"), open_, np.nan)
        for name, each in sums.items()
    }
    # With no variance it is infinite, and over many days it has no meaning.
    means["d1"][(np.abs(means["d1"]) > 1e3) | part.daily] = np.nan
    normal, (value, df) = means.pop("normal") > 0.5, _present(market, layout, part)
    return Caplets(
        part, layout, expiry, open_ == 0, forward, normal=normal, df=df, value=value, **means
    )


@dataclass(frozen=True)
class ClientPayoff:
    """The client's all-in rate in the next period, against the fixing. Rates are in %."""

    parts: Sequence[Part]
    # +1 if the client is the buyer.
    client: int
    # Whether the client pays the rate on a loan, or else earns it on a deposit.
    borrows: bool
    # Over the fixing, on that loan or deposit.
    spread: float
    # The premium still to pay, as a yearly rate that the client bears.
    premium: float

    def at(self, fixings: Floats) -> tuple[Floats, Floats]:
        """The all-in rate, and the rate without the trade."""
        paid = sum(part.pays(fixings * PERCENT) for part in self.parts) / PERCENT
        gain, unhedged = self.client * paid - self.premium, fixings + self.spread
        return unhedged - gain if self.borrows else unhedged + gain, unhedged

    @property
    def strikes(self) -> Floats:
        return np.unique(np.round([part.strike / PERCENT for part in self.parts], 10))

    @property
    def corners(self) -> Floats:
        """Straight lines between these fixings draw the whole payoff, jumps included."""
        beside = (self.strikes[:, None] + _BESIDE * np.array([-1, 0, 1])).ravel()
        return np.concatenate([self.strikes[:1] - _BEYOND, beside, self.strikes[-1:] + _BEYOND])

    @property
    def ladder(self) -> Floats:
        """The strikes, among round fixings on both sides of them."""
        low, high = np.floor(self.corners[0]), np.ceil(self.corners[-1])
        return np.union1d(self.strikes, np.arange(low, high + 0.1, max((high - low) // 20, 0.5)))

    @property
    def bounds(self) -> tuple[float, float]:
        """The lowest and highest all-in rates. Beyond the strikes the line is straight, so it is
        bounded there only if it is flat."""
        all_in, _ = self.at(self.corners)
        ends = np.array([all_in[0] - all_in[1], all_in[-1] - all_in[-2]])
        reached = [*all_in.round(6), *(np.inf * ends[np.abs(ends) > _BESIDE])]
        return float(min(reached)), float(max(reached))


def client_payoff(valuation: Valuation, spread: float = 0.0) -> ClientPayoff:
    """`spread` is in bp, over the floating rate of the client's loan or deposit."""
    trade, layout = strip_of(valuation), _live(valuation)
    if not len(layout.periods.start):
        raise InputError("Every period has been paid")
    place = np.arange(len(layout.periods.start))
    begun = int((layout.periods.start < valuation.market.context.today).sum())
    parts = parts_of(layout.where(place == min(begun, place[-1])))
    client, quote = -trade.sign, premium_quote(valuation)
    premium = client * float(np.nan_to_num(quote.running(quote.agreed)))
    borrows = (client > 0) != (trade.product in _FOR_LENDERS)
    one_bp = BASIS_POINT_IN["%"]
    return ClientPayoff(parts, client, borrows, spread * one_bp, premium * one_bp)
