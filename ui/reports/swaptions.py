"""Tables of a swaption, a callable swap or an FX option: its parts, its dates and its payoff."""

import numpy as np

from models.swaptions import CallableSwap, ExtendableSwap, FxOption
from models.words import in_words
from pricing.dates.days import to_date
from pricing.options.premium_quotes import premium_quote
from pricing.options.swaption_figures import next_annuity, worth_of
from pricing.options.swaption_views import (
    Dates,
    ExpiryPayoff,
    dates_of,
    exercisable,
    part_values,
)
from pricing.valuation import Valuation
from ui.reports.caps import money_decimals
from ui.reports.table import Row, Table, dates, figures, number, numbers, texts

_PAYOFFS = {
    "borrows": "What the client pays on a loan",
    "lends": "What the client earns",
    "buys": "What the client buys the currency at",
    "sells": "What the client sells the currency at",
}


def parts_table(valuation: Valuation) -> Table:
    trade, parts = exercisable(valuation), part_values(valuation)
    base = "Forward" if isinstance(trade, FxOption) else "Swap"
    if isinstance(trade, ExtendableSwap) and "extension" in parts:
        base = "Swap, until it may be extended"
    values, code = [*parts.values(), valuation.npv[0]], valuation.book.currency(0)
    names = [base if name == "underlying" else in_words(name) for name in parts]
    columns = [
        texts("part", "Part", [*names, "Total"]),
        numbers("value", f"Value, {code}", values, money_decimals(valuation), "To the desk"),
    ]
    return Table("Parts", columns, valuation.book.notes[0])


def _right(valuation: Valuation, option: Dates) -> str:
    is_fx = isinstance(valuation.book.trades[0], FxOption)
    return in_words((("payer", "receiver"), ("call", "put"))[is_fx][option.way < 0])


def option_table(valuation: Valuation) -> Table:
    """The figures of the next date, and the premium in each way that it is quoted."""
    trade, options = exercisable(valuation), dates_of(valuation)
    if not options:
        return parts_table(valuation)
    code, money, first = valuation.book.currency(0), money_decimals(valuation), options[0]
    unit, is_fx = valuation.book.facts.rate_unit[0], isinstance(trade, FxOption)
    worth = worth_of(valuation, options)
    rows = [("forward", "Forward", first.forward[0], 4, unit)]
    if not is_fx:
        years, one_bp = next_annuity(valuation, first)
        rows += [
            ("annuity", "Annuity", years, 4, "years"),
            ("annuity_bp", "Annuity, per bp", one_bp, money, code),
        ]
    vol_unit = "bp a year" if first.normal else "%"
    rows += [
        ("vol", "Volatility", first.vol[0], 2, vol_unit),
        *(("floor_vol", "Receiver's volatility", o.vol[0], 2, vol_unit) for o in options[1:]),
        ("value", "Option value", worth.value, money, code),
        ("intrinsic", "Intrinsic value", worth.intrinsic, money, code),
        ("time_value", "Time value", worth.time_value, money, code),
    ]
    if len(first.notice) > 1 and not isinstance(trade, ExtendableSwap):
        rows += [
            ("largest", "Largest European", worth.largest_european, money, code),
            ("switch", "Worth of the other dates", worth.of_other_dates, money, code),
        ]
    return figures("Option", rows + _premium(valuation, worth.value), valuation.book.notes[0])


def _premium(valuation: Valuation, value: float) -> list[Row]:
    trade, code = valuation.book.trades[0], valuation.book.currency(0)
    if isinstance(trade, CallableSwap):
        return []
    quote = premium_quote(valuation)
    rows = [
        (
            "premium",
            "Mid premium, when paid",
            quote.upfront(value),
            money_decimals(valuation),
            code,
        ),
        ("percent", "Mid premium", quote.percent(value), 4, "% of notional"),
    ]
    if isinstance(trade, FxOption):
        per_unit = quote.upfront(value) / trade.notional
        return [*rows, ("per_unit", "Mid premium", per_unit, 4, valuation.book.facts.rate_unit[0])]
    return [*rows, ("running", "Mid premium, running", quote.running(value), 2, "bp a year")]


def dates_table(valuation: Valuation) -> Table:
    """For a Bermudan, the co-terminal Europeans that it is fitted to."""
    options, code = dates_of(valuation), valuation.book.currency(0)

    def each(key: str) -> np.ndarray:
        return np.concatenate([getattr(option, key) for option in options] or [np.zeros(0)])

    money, normal = money_decimals(valuation), all(option.normal for option in options)
    rights = [_right(valuation, option) for option in options for _ in option.notice]
    columns = [
        dates("notice", "Expiry", each("notice")),
        numbers("forward", "Forward", each("forward"), 4, "Of all that is then left of the swap"),
        numbers("vol", "Vol, bp" if normal else "Vol, %", each("vol"), 2, "At the strike"),
        numbers("sigma", "Sigma, bp", each("sigma"), 2, "Hull-White's, fitted, up to this date"),
        numbers("value", f"European, {code}", each("value"), money, "With this date alone"),
        numbers("intrinsic", "Intrinsic", each("intrinsic"), money),
        dates("start", "Takes effect", each("start")),
        texts("right", "Option", rights),
    ]
    table = Table("Exercise dates", columns, valuation.book.notes[0])
    idle = {"sigma": np.isnan(each("sigma")).all(), "right": len(options) < 2}
    return table.without(*(key for key in idle if idle[key]))


def payoff_table(payoff: ExpiryPayoff) -> Table:
    is_fx = payoff.client in ("buys", "sells")
    columns = [
        numbers("level", "Exchange rate" if is_fx else "Swap rate", payoff.levels, 4, "At expiry"),
        numbers("unhedged", "Unhedged", payoff.unhedged, 4),
        numbers("all_in", "All-in", payoff.all_in, 4),
    ]
    notes = [f"On {to_date(payoff.expiry)}, with no later chance to exercise."]
    if abs(payoff.premium) >= 5e-5:
        notes.append(f"The premium still to pay is included, as {number(payoff.premium, 4)}.")
    return Table(_PAYOFFS[payoff.client], columns, notes)
