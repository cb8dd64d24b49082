"""Making a snapshot of a valued book, and valuing a stored day again."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from models.errors import InputError
from models.fixings import Fixings
from models.records import Record
from models.snapshots import Bucket, Snapshot, Totals
from pricing.arrays import Floats
from pricing.context import Context
from pricing.curves.market import Market, build_market
from pricing.dates.days import to_date
from pricing.risk.ladder import Risk, parallel_move
from pricing.valuation import Valuation, value_trades


def trade_figures(risk: Risk, with_par: bool = True) -> dict[str, Floats]:
    """The par rate is optional, because some swaps must be compiled again to find it."""
    valuation = risk.valuation
    return {
        "npv": valuation.npv,
        "value": valuation.npv_in(risk.currency),
        "dv01": risk.by_trade(parallel_move(risk.market)),
        "accrued": valuation.accrued,
        "clean": valuation.clean,
    } | ({"par": valuation.par} if with_par else {})


def totals_of(risk: Risk) -> Totals:
    return Totals(risk.currency, risk.npv, risk.dv01, len(risk.rows), int(risk.left_out.sum()))


def known_fixings(context: Context) -> Fixings:
    """Without those published after the market's date."""
    last = {name: to_date(context.known_until(name)) for name in context.fixings.series}
    return Fixings.of(fixing for fixing in context.fixings if fixing.date <= last[fixing.index])


def spot_rates(market: Market, currency: str) -> dict[str, float]:
    rates = {}
    for code in market.context.conventions.currencies:
        with suppress(InputError):
            rates[code] = market.spot(code, currency)
    return rates


def make_snapshot(records: Sequence[Record], risk: Risk, remarks: Sequence[str]) -> Snapshot:
    """`risk` is that of the live trades among `records`, in order."""
    market, context = risk.market, risk.market.context
    book = risk.valuation.book
    figures = trade_figures(risk) | {"end": np.where(book.failed, np.nan, book.facts.end)}
    marks = [(pillar, change) for pillar, change in risk.marks if change]
    return Snapshot(
        quotes=market.quotes,
        fixings=known_fixings(context),
        settings=context.settings,
        conventions=context.conventions,
        records=tuple(records),
        totals=totals_of(risk),
        figures={name: values.tolist() for name, values in figures.items()},
        remarks=remarks,
        ladder=[Bucket(*pillar.quote.key, dv01) for pillar, dv01 in risk.ladder + marks],
        rates=spot_rates(market, risk.currency),
    )


def stored_market(day: Snapshot) -> Market:
    return build_market(day.quotes, day.conventions, day.fixings, day.settings)


def stored_rate(day: Snapshot, source: str, target: str) -> float:
    """NaN where the day had no such exchange rate."""
    return (
        1.0 if source == target else day.rates.get(source, np.nan) / day.rates.get(target, np.nan)
    )


def stored_values(day: Snapshot, currency: str) -> Floats:
    """Each live trade's stored value, at the stored exchange rates."""
    if currency == day.totals.currency:
        return np.array(day.figures["value"], dtype=float)
    rates = {code: stored_rate(day, code, currency) for code in day.conventions.currencies}
    own = [rates.get(trade.currency(day.conventions), np.nan) for trade in day.trades]
    return np.array(day.figures["npv"], dtype=float) * own


def revalued(day: Snapshot) -> Valuation:
    return value_trades(day.trades, stored_market(day))
