"""Pages on the daily curves: what moves the discount rate, and what a wrong one costs."""

from collections.abc import Sequence

import numpy as np

from models.errors import InputError
from pricing.arrays import Floats
from pricing.dates.days import to_date
from pricing.risk.scenarios import Progress
from pricing.studies.attribution import VarianceSplit, flow_impact, impact, split_variance
from pricing.studies.regimes import Regimes
from pricing.studies.series import Series
from storage.thesis import thesis_examples
from ui.reports.studies.naming import GROUPS, lines
from ui.reports.studies.page import Page, some
from ui.reports.table import Table, dates, number, numbers, texts

_RIVALS = ("discount", "plain", "funding", "first-part")
_FACTORS = {"par": "Par rate", "basis": "Total basis"}
_ERAS = ("Before", "After")


def curve_notes(study: Regimes) -> list[str]:
    curves = study.curves
    days = [str(to_date(curves.days[row])) for row in curves.failures]
    notes = [f"Days with no curve, left out ({len(days):,}): {some(days)}"] if days else []
    if not curves.has_basis:
        notes.append("The history has no currency basis, so it has no curve under USD collateral")
    elif not curves.chains:
        notes.append("The history has no basis swaps, so the basis is flat past the last forward")
    elif bare := curves.days_without_forwards:
        notes.append(f"Days with no forwards, whose short basis is the first swap's: {bare:,}")
    return notes


def curves_page(study: Regimes, _: Progress) -> Page:
    curves, tenor = study.curves, study.tenor
    named = {name: study.zeros(name, tenor) for name in _RIVALS if name in study.strips}
    columns, column = [dates("date", "Date", curves.days)], curves.tenors.index(tenor)
    for name in named:
        zeros = curves.zeros(study.strip(name))[:, column]
        columns.append(numbers(name.replace("-", "_"), f"{GROUPS[name]}, %", zeros, 4))
    reasons = [curves.failures.get(row, "") for row in range(len(curves.days))]
    if curves.failures:
        columns.insert(1, texts("error", "No curve because", reasons))
    order = np.lexsort([-curves.days, np.array(reasons) == ""])
    finding = (
        f"Curves were built for {len(curves.days) - len(curves.failures):,} of "
        f"{len(curves.days):,} days, from {to_date(curves.days[0])} to {to_date(curves.days[-1])}."
    )
    chart = lines(f"Zero rates at {tenor}, %", {GROUPS[n]: s for n, s in named.items()})
    return Page(Table(f"Daily curves at {tenor}", columns).where(order), [finding], chart)


def _split_table(title: str, splits: Sequence[VarianceSplit]) -> tuple[Table, list[str]]:
    names = [[_FACTORS.get(name, name) for name in split.factors] for split in splits]
    tip = "As if every factor moved as much. These do not add up to the real variance"
    columns = [
        texts("era", "Era", [era for era, its in zip(_ERAS, names, strict=True) for _ in its]),
        texts("factor", "Factor", [name for its in names for name in its]),
        numbers("sensitivity", "Sensitivity", np.hstack([s.sensitivities for s in splits]), 3),
        numbers("deviation", "Moves, bp", np.hstack([s.deviations for s in splits]), 3, "A day"),
        numbers("share", "Share, %", np.hstack([s.shares for s in splits]), 2),
        numbers(
            "standardised",
            "Standardised, %",
            np.hstack([s.standardised.shares for s in splits]),
            2,
            tip,
        ),
    ]
    (old, new), (was, now) = (number(s.variance, 2) for s in splits), (s.shares[-1] for s in splits)
    findings = [f"The daily variance was {old} bp² before, and {new} bp² after."]
    if np.isfinite(was + now):
        findings.append(f"The par rate made {was:.0f}% and then {now:.0f}%; the basis, the rest.")
    return Table(title, columns), findings


def variance_page(study: Regimes, _: Progress) -> Page:
    curves, tenor = study.curves, study.tenor
    study.strip("discount")
    eras = split_variance(
        curves, curves.tenors.index(tenor), study.curve_split, study.terms.sensitivities
    )
    title = f"Variance of the discount rate at {tenor}"
    table, findings = _split_table(title, [era.split for era in eras])
    if np.isfinite(tracked := min(era.explained for era in eras)):
        findings.append(f"These factors track {tracked:.2f}% or more of the actual variance.")
    days = np.hstack([era.days for era in eras])
    named = {
        "Actual": Series("", days, np.hstack([era.actual for era in eras]).cumsum()),
        "To first order": Series("", days, np.hstack([era.first_order for era in eras]).cumsum()),
    }
    return Page(table, findings, lines(f"Sum of the daily changes at {tenor}, bp", named, 2))


def _mean(values: Floats) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else np.nan


def impact_page(study: Regimes, _: Progress) -> Page:
    curves, tenor, right = study.curves, study.tenor, study.strip("discount")
    early, column = curves.days < study.curve_split, curves.tenors.index(tenor)
    wrong = [name for name in _RIVALS[1:] if name in study.strips]
    found = {GROUPS[name]: impact(curves, column, study.strip(name), right) for name in wrong}
    rows = [
        (name, era, *(_mean(v[days]) for v in (its.gap, its.flow, its.fixed, its.floating)))
        for name, its in found.items()
        for era, days in zip(_ERAS, (early, ~early), strict=True)
        if np.isfinite(its.gap[days]).any()
    ]
    if not rows:
        raise InputError(f"No day has a discount curve that reaches {tenor}")
    names, eras, gaps, flows, fixed, floating = zip(*rows, strict=True)
    leg = "The mean change in that leg of each day's par swap, in % of its notional"
    columns = [
        texts("wrong", "Wrong curve", names),
        texts("era", "Era", eras),
        numbers("gap", "Gap, bp", gaps, 1, "Its zero rate less the discount curve's"),
        numbers("flow", "One flow, %", flows, 3, "The mean error in the value of one flow"),
        numbers("fixed", "Fixed leg, %", fixed, 3, leg),
        numbers("floating", "Floating leg, %", floating, 3, leg),
        numbers("net", "Net, %", np.subtract(fixed, floating), 4, "To the receiver of fixed"),
    ]
    finding = (
        f"The plain curve, which ignores the collateral, misvalues a flow at {tenor} by "
        f"{number(_mean(found[GROUPS['plain']].flow), 2)}% on average."
    )
    named = {name: Series(name, curves.days, its.flow) for name, its in found.items()}
    chart = lines(f"Error in the value of a flow at {tenor}, %", named)
    return Page(Table(f"Cost of the wrong curve at {tenor}", columns), [finding], chart)


def thesis_page(*_: object) -> Page:
    examples = thesis_examples()
    splits = [
        VarianceSplit(examples.factors, np.array(weights), np.array(covariance))
        for weights, covariance in zip(examples.sensitivities, examples.covariances, strict=True)
    ]
    table, findings = _split_table("The thesis's five-year rate, 2012 to 2019", splits)
    wrong, right, gaps = zip(*examples.gaps, strict=True)
    costs = flow_impact(np.array(gaps), examples.years)
    findings += [
        f"{GROUPS[used]} in place of {GROUPS[due]}: {number(cost, 2)}% of a flow's value."
        for used, due, cost in zip(wrong, right, costs, strict=True)
    ]
    columns = table["era"].values, table["factor"].values, table["share"].values
    bars = [texts("group", "Era", columns[0]), texts("name", "Factor", columns[1])]
    chart = Table("Share of the variance, %", [*bars, numbers("value", "Value", columns[2], 2)])
    return Page(table.noting([f"From the figures printed by {examples.source}"]), findings, chart)
