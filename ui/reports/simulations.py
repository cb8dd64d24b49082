"""The leveraged notes: their terms as typed, and their results as tables."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from models.errors import InputError
from models.leveraged_notes import MAX_PATHS, MIN_PATHS, Cppi, Simulated, SuperSenior
from pricing.arrays import Floats
from pricing.credit import cppi, super_senior
from pricing.credit.sampling import Estimate
from pricing.curves.market import Market
from pricing.linear.legs import PERCENT
from pricing.risk.scenarios import Progress
from ui.reports.shorthand import parse_amount, parse_list, parse_number
from ui.reports.table import Column, Table, dates, numbers, texts


class Term(NamedTuple):
    key: str
    label: str
    # A worked example, made up to suit the illustrative market.
    example: str = ""
    tip: str = ""
    read: Callable[[str], Any] = parse_number


class Simulation(NamedTuple):
    title: str
    terms: Sequence[Term]
    # From the terms as typed: the figures, a table of detail, and lines by date.
    run: Callable[[Mapping[str, str], Market, Progress], tuple[Table, Table, Table]]


_NOTIONAL = Term("notional", "Notional", "10mm", "What the investor pays", parse_amount)
_DRAWS = (
    Term("paths", "Paths", "20k", f"From {MIN_PATHS} to {MAX_PATHS:,}", parse_amount),
    Term("seed", "Seed", "1", "The same seed gives the same figures", str),
)
_SUPER_SENIOR = (
    _NOTIONAL,
    Term("end", "Maturity", "5y", "A date, or a standard CDS tenor such as 5y", str),
    Term("leverage", "Leverage", "10", "The tranche's notional over the investor's"),
    Term("attachment", "Attachment, %", "15"),
    Term("detachment", "Detachment, %", "60"),
    Term(
        "triggers",
        "Loss triggers, %",
        "4 5.5 7 8.5 10",
        "The pool's loss that unwinds the note, one a year. The last holds to the end",
        partial(parse_list, read=parse_number),
    ),
    Term("count", "Number of names", "100"),
    Term("spread", "Their spread, bp", "90", "Empty it to use the curve"),
    Term("correlation", "Correlation, %", "25"),
    Term("spread_vol", "Spread volatility, %", "40", "Lognormal, a year"),
    Term("instrument", "Their curve", "", "A quoted name, such as CDS-CHILE", str),
    Term("recovery", "Recovery, %", "", "Else the curve's, or 40"),
    Term("rate", "Tranche spread, bp", "", "Else the par spread"),
    *_DRAWS,
)
_CPPI = (
    _NOTIONAL,
    Term("end", "Maturity", "10y", "A date, or a tenor from today", str),
    Term("coupon", "Coupon, %", "0", "Guaranteed, and paid yearly"),
    Term("multiplier", "Multiplier", "12", "The exposure over the reserve"),
    Term("max_leverage", "Leverage limit", "4", "The most exposure over the note's value"),
    Term("excess_return", "Excess return, %", "1.6", "Of the strategy over cash, before defaults"),
    Term("vol", "Volatility, %", "2.5", "Of the strategy, a year"),
    Term("default_rate", "Defaults a year", "0.15"),
    Term("default_loss", "Loss on each, %", "4", "Of the exposure"),
    Term("fee", "Fee, %", "0.5", "A year, on the note's value"),
    Term("funding_spread", "Funding, bp", "20", "On the exposure above the note's value"),
    Term("frequency", "Rebalanced every", "1M", "Such as 1W, 1M or 3M", str),
    Term("band", "Tolerance, %", "10", "The exposure stays while it is this near its target"),
    Term("currency", "Currency", "USD", "", str),
    *_DRAWS,
)


def _read(terms: Sequence[Term], typed: Mapping[str, str]) -> dict[str, Any]:
    found = {}
    for term in terms:
        if text := typed.get(term.key, "").strip():
            try:
                found[term.key] = term.read(text)
            except InputError as error:
                raise InputError(error.reason, term.key) from None
    return found


def _figures(
    note: Simulated, rows: Sequence[tuple[str, str, Estimate, str]], notes: Sequence[str]
) -> Table:
    keys, names, estimates, units = zip(*rows, strict=True)
    means, errors = np.array(estimates).T / PERCENT
    columns = [
        texts("key", "", keys),
        texts("name", "Figure", names),
        numbers("value", "Value", means, 3),
        numbers("error", "Std. error", errors, 3, "Empty where nothing is simulated"),
        texts("unit", "Unit", units),
    ]
    return Table("Figures", columns, [*notes, f"{note.paths:,} paths, from seed {note.seed}"])


def _percentiles(levels: Sequence[float], by_day: Floats) -> list[Column]:
    return [
        numbers(f"p{level / PERCENT:g}", f"Percentile {level / PERCENT:g}", its / PERCENT, 2)
        for level, its in zip(levels, by_day, strict=True)
    ]


def _exact(value: float) -> Estimate:
    return Estimate(value, np.nan)


def _super_senior(
    typed: Mapping[str, str], market: Market, progress: Progress
) -> tuple[Table, Table, Table]:
    note = SuperSenior.of(_read(_SUPER_SENIOR, typed))
    run, capital = super_senior.simulate_super_senior(note, market, progress), "% of the notional"
    rows = [
        ("value", "Value to the investor", run.value, capital),
        ("first_estimate", "First estimate, by the copula", _exact(run.first_estimate), capital),
        ("rate", "Tranche spread", _exact(run.rate * PERCENT), "bp"),
        ("coupon", "Coupon, with the collateral's", _exact(run.coupon), "%"),
        ("triggered", "Chance of a trigger", run.triggered, "%"),
        ("unwind", "Mean unwind value", run.unwind, capital),
        ("gap", "The bank's gap loss", run.gap, capital),
    ]
    triggers, defaults, chances, unwinds, top_ups, leverages = map(
        np.array, zip(*run.years, strict=True)
    )
    by_year = [
        numbers("year", "Year", np.arange(len(triggers)) + 1, 0),
        numbers("trigger", "Trigger, %", triggers / PERCENT, 2),
        numbers("defaults", "Defaults", defaults, 0, "The distance to the trigger"),
        numbers("probability", "Chance, %", chances[:, 0] / PERCENT, 3, "Of a trigger in the year"),
        numbers("error", "Std. error", chances[:, 1] / PERCENT, 3),
        numbers(
            "unwind", "Unwind, %", unwinds / PERCENT, 1, "The mean that the investor gets back"
        ),
        numbers(
            "top_up", "Top-up, %", top_ups / PERCENT, 1, "Or else adds, to restore the capital"
        ),
        numbers("leverage", "Leverage", leverages, 2, "After that top-up"),
    ]
    lines = [
        dates("date", "Date", run.days),
        numbers("trigger", "Trigger", run.triggers / PERCENT, 2),
        *_percentiles(super_senior.LOSS_QUANTILES, run.losses),
    ]
    return _figures(note, rows, run.notes), Table("Triggers", by_year), Table("Pool loss, %", lines)


def _cppi(
    typed: Mapping[str, str], market: Market, progress: Progress
) -> tuple[Table, Table, Table]:
    note = Cppi.of(_read(_CPPI, typed))
    run, capital = cppi.simulate_cppi(note, market, progress), "% of the notional"
    rows = [
        ("floor", "Bond floor", _exact(run.floor[0]), capital),
        ("exposure", "Opening exposure", _exact(run.exposure), capital),
        ("annual_return", "Mean return", run.annual_return, "% a year"),
        ("redemption", "Mean redemption", run.redemption, capital),
        ("cash_out", "Chance of a cash-out", run.cash_out, "%"),
        ("gap_chance", "Chance of a gap loss", run.gap_chance, "%"),
        ("gap", "The bank's gap loss", run.gap, capital),
    ]
    bounds, (chances, errors) = cppi.RETURN_BOUNDS, np.array(run.bands).T / PERCENT
    bands = [
        numbers("from", "Return from, %", bounds, 0, "The investor's return a year"),
        numbers("to", "To, %", [*bounds[1:], np.nan], 0),
        numbers("probability", "Chance, %", chances, 2),
        numbers("error", "Std. error", errors, 2),
    ]
    lines = [
        dates("date", "Date", run.days),
        numbers("floor", "Bond floor", run.floor / PERCENT, 2),
        *_percentiles(cppi.VALUE_QUANTILES, run.values),
    ]
    return _figures(note, rows, run.notes), Table("Returns", bands), Table("Note value, %", lines)


SIMULATIONS = {
    "super-senior": Simulation("Super senior", _SUPER_SENIOR, _super_senior),
    "cppi": Simulation("CPPI", _CPPI, _cppi),
}
