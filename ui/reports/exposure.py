"""Exposure and its cost as tables."""

from collections.abc import Sequence
from itertools import combinations
from math import isnan
from typing import Any

import numpy as np

from models.counterparties import Counterparty
from models.errors import InputError
from pricing.counterparty.adjustments import CVA, DVA, FVA, OWED
from pricing.counterparty.exposures import Exposure, Run
from pricing.counterparty.volatilities import DEFAULT
from pricing.dates.days import to_date
from pricing.linear.legs import BASIS_POINT, PERCENT
from ui.reports.table import Table, by_key, dates, named_values, number, numbers, texts

Found = Sequence[tuple[Counterparty, Exposure | InputError]]
NO_NAME = "(no name)"
ADJUSTMENTS = (("cva", "CVA"), ("dva", "DVA"), ("fva", "FVA"), ("xva", "XVA charge"))


def money_of(run: Run) -> int:
    return 0 if run.currency != "CLF" else 1


def breach(run: Run, peak: float) -> list[str]:
    """A warning, if `peak` is over the counterparty's line."""
    if not run.party.line or peak <= run.party.line:
        return []
    name, code, over = run.party.name, run.currency, number(peak - run.party.line, 0)
    return [f"Line breach: {name} is over its credit line by {code} {over}"]


def sources(run: Run) -> list[str]:
    """Where each volatility came from."""
    rows = (row for row in model_table(run).records() if row["unit"])
    return [f"{r['name']} volatility {r['value']:.1f} {r['unit']}: {r['source']}" for r in rows]


def run_notes(run: Run) -> list[str]:
    """All that is to be said of a run but its volatilities, and any of those that is a guess."""
    guessed = ", ".join(each.name for each in run.dynamics.drivers if each.source == DEFAULT)
    notes = [*filter(None, [run.plan.problem]), *run.notes]
    return notes + [f"Default volatilities stand in for {guessed}"] * bool(guessed)


def model_table(run: Run) -> Table:
    dynamics = run.dynamics
    rows: list[tuple[str, float, str, float, str]] = []
    for driver in dynamics.drivers:
        if driver.name in dynamics.currencies:
            vol, reversion = driver.vol / BASIS_POINT, driver.reversion / PERCENT
            rows.append((driver.name, vol, "bp", reversion, driver.source))
        else:
            rows.append((driver.name, driver.vol / PERCENT, "%", np.nan, driver.source))
    for (i, one), (j, other) in combinations(enumerate(dynamics.drivers), 2):
        if value := float(dynamics.correlation[i, j]):
            rows.append((f"{one.name}, {other.name}", value, "", np.nan, "correlation"))
    names, values, units, reversions, origins = zip(*rows, strict=True)
    columns = [
        texts("name", "Rate or pair", names),
        numbers("value", "Volatility", values, 2, "A year: normal for rates, lognormal for pairs"),
        texts("unit", "Unit", units),
        numbers("mean_reversion", "Mean reversion, %", reversions, 1),
        texts("source", "Source", origins),
    ]
    note = f"{run.paths:,} paths. A correlation that is not listed is zero"
    return Table("Model", columns, [note])


def charges_table(found: Exposure) -> Table:
    run, profile = found.run, found.agreed
    amounts, money = np.append(profile.adjustments, profile.charge), money_of(run)
    columns = [
        texts("key", "", [key for key, _ in ADJUSTMENTS]),
        texts("name", "Adjustment", [name for _, name in ADJUSTMENTS]),
        numbers("value", run.currency, amounts, money, "The charge is CVA and FVA, less any DVA"),
        numbers("error", "Std error", profile.errors(), money),
        numbers("bp", "Running, bp", amounts / found.pv01, 2, "A year, on every swap"),
        numbers(
            "credit01",
            "Per +1 bp spread",
            [profile.credit01, *[np.nan] * 3],
            money,
            "The change in CVA if the counterparty's spread were 1 bp wider",
        ),
    ]
    return Table("Credit and funding", columns)


def usage_table(found: Exposure) -> Table:
    run, money = found.run, money_of(found.run)
    views = [
        ("agreed", "As agreed", found.agreed),
        ("no_collateral", "Netted, no collateral", found.unmargined),
        ("no_netting", "No netting or collateral", found.gross),
    ]
    held = [(key, name, profile) for key, name, profile in views if profile]
    profiles = [profile for *_, profile in held]
    peaks = [*(each.peak for each in profiles), run.add_on_usage(0)]
    confidence = f"{run.plan.simulation.confidence:.0%}"

    def each(key: str, header: str, values: list[float]) -> Any:
        return numbers(key, header, [*values, np.nan], money)

    columns = [
        texts("key", "", [*(key for key, *_ in held), "add_on"]),
        texts("name", f"In {run.currency}", [*(name for _, name, _ in held), "Value plus add-on"]),
        numbers("peak_pfe", f"Peak PFE, {confidence}", peaks, money),
        numbers("line_used", "Line used, %", [run.line_used(peak) for peak in peaks], 1),
        dates("peak_date", "Peak on", [*(profile.peak_day for profile in profiles), 0]),
        each("peak_ee", "Peak EE", [float(profile.expected.max()) for profile in profiles]),
        each("average_ee", "Average EE", [profile.average for profile in profiles]),
        each("cva", "CVA", [profile.adjustments[CVA] for profile in profiles]),
    ]
    return Table("Exposure and line usage", columns)


def years_table(found: Exposure) -> Table:
    profile, money, plan = found.agreed, money_of(found.run), found.run.plan
    days, count = plan.points.day, profile.yearly.shape[1]
    edges = np.minimum(days[0] + 365 * np.arange(count + 1), days[-1])
    chance = plan.theirs.chance[np.searchsorted(days, edges)] if plan.theirs else edges * np.nan
    columns = [
        numbers("year", "Year", np.arange(1, count + 1), 0),
        dates("end", "To", edges[1:]),
        numbers(
            "default", "Chance of default, %", -100 * np.diff(chance), 3, "The chance in that year"
        ),
        *(
            numbers(key, f"{name}, {found.run.currency}", values, money)
            for (key, name), values in zip(ADJUSTMENTS, profile.yearly, strict=False)
        ),
    ]
    return Table("By year", columns)


def profile_table(found: Exposure) -> Table:
    profile, points, money = found.agreed, found.run.plan.points, money_of(found.run)
    columns = [
        dates("date", "Date", points.day),
        texts("before_payments", "Before payments", (points.cut < points.day).tolist()),
        numbers("ee", "EE", profile.expected, money, "Expected exposure"),
        numbers("pfe", "PFE", profile.potential, money, "Potential future exposure"),
        numbers("ene", "ENE", profile.negative, money, "What the desk is expected to owe"),
        numbers("discounted_ee", "Discounted EE", profile.discounted[OWED], money),
    ]
    for key, view, expected, potential in (
        ("no_collateral", found.unmargined, "EE, no collateral", "PFE, no collateral"),
        ("no_netting", found.gross, "EE, no netting", "PFE, no netting"),
    ):
        if view:
            columns.append(numbers(f"ee_{key}", expected, view.expected, money))
            columns.append(numbers(f"pfe_{key}", potential, view.potential, money))
    return Table("Profile", columns)


def add_ons_table(run: Run) -> Table:
    found, code, money = run.add_ons, run.currency, money_of(run)
    columns = [
        texts("id", "Trade", [trade.id for trade in found.trades]),
        texts("row", "Factor table", [name or "No row suits it" for name in found.rows]),
        numbers("years", "Years left", found.years, 1),
        numbers("notional", f"Notional, {code}", found.notional, money, "As it was at the start"),
        numbers("factor", "Factor, %", found.factor, 2),
        numbers("add_on", "Add-on", found.amount, money),
        numbers("value", "Value", found.value, money),
        numbers(
            "usage", "Usage", found.usage, money, "The add-on, plus the value if it is positive"
        ),
    ]
    return Table("Add-ons", columns)


def notes_of(found: Exposure) -> list[str]:
    return [*breach(found.run, found.agreed.peak), *run_notes(found.run)]


def summary_table(found: Found) -> Table:
    """One row a counterparty, in its own currency."""

    def column(key: str, header: str, read: Any, decimals: int = 0) -> Any:
        values = [read(each) if isinstance(each, Exposure) else np.nan for _, each in found]
        return numbers(key, header, values, decimals)

    def remark(each: Exposure | InputError) -> str:
        if isinstance(each, InputError):
            return str(each)
        return "; ".join(notes_of(each))

    codes = [each.run.currency if isinstance(each, Exposure) else "" for _, each in found]
    columns = [
        texts("counterparty", "Counterparty", [party.name or NO_NAME for party, _ in found]),
        texts("currency", "Ccy", codes),
        column("npv", "Value", lambda each: each.run.add_ons.value.sum()),
        column("peak_pfe", "Peak PFE", lambda each: each.agreed.peak),
        numbers("line", "Line", [party.line or np.nan for party, _ in found], 0),
        column("line_used", "Used, %", lambda each: each.run.line_used(each.agreed.peak), 1),
        column("cva", "CVA", lambda each: each.agreed.adjustments[CVA]),
        column("dva", "DVA", lambda each: each.agreed.adjustments[DVA]),
        column("fva", "FVA", lambda each: each.agreed.adjustments[FVA]),
        texts("remarks", "Remarks", [remark(each) for _, each in found]),
    ]
    return Table("Exposure by counterparty", columns)


def exposure_record(party: Counterparty, found: Exposure | InputError) -> dict[str, Any]:
    (record,) = summary_table([(party, found)]).without("remarks").records()
    record["counterparty"] = party.name
    if isinstance(found, InputError):
        return record | {"profile": [], "error": str(found)}
    run, charges = found.run, charges_table(found)
    for row in charges.records():
        record |= {f"{row['key']}_error": row["error"], f"{row['key']}_bp": row["bp"]}
    credit01 = found.agreed.credit01
    record |= named_values(charges) | {
        "credit01": None if isnan(credit01) else credit01,
        "peak_date": to_date(found.agreed.peak_day),
        "breach": bool(breach(run, found.agreed.peak)),
        "paths": run.paths,
        "usage": by_key(usage_table(found)),
        "years": years_table(found).records(),
        "profile": profile_table(found).records(),
        "add_ons": add_ons_table(run).records(),
        "model": model_table(run).records(),
        "notes": [*notes_of(found), *sources(run)],
    }
    return record | ({"error": run.plan.problem} if run.plan.problem else {})
