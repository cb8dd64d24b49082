"""Pages on how much a series moves in its two eras."""

from contextlib import suppress

import numpy as np

from models.errors import InputError
from pricing.dates.days import to_date
from pricing.risk.scenarios import Progress
from pricing.studies.eras import compare_levels
from pricing.studies.regimes import Regimes
from pricing.studies.series import Series
from pricing.studies.volatility import Era, Volatility, compare_volatility
from ui.reports.studies.naming import by_era, lines, p_text, title_of, with_unit
from ui.reports.studies.page import Page, some
from ui.reports.table import Table, number, numbers, texts

_VERDICTS = {"up": "Rose", "down": "Fell", "inconclusive": "Inconclusive"}


def volatility_page(study: Regimes, _: Progress) -> Page:
    series, day = study.main, to_date(study.split)
    found, unit = compare_volatility(series, study.split), series.change_unit
    eras = found.before, found.after
    deviation, rolling, ewma, garch = zip(*(era.measures for era in eras), strict=True)
    fitted = [era.ewma.parameters | era.garch.parameters for era in eras]
    rows = [
        ("deviation", with_unit("Standard deviation", unit), deviation, 4),
        ("rolling", with_unit("Mean rolling volatility", unit), rolling, 4),
        ("ewma", with_unit("Mean EWMA volatility", unit), ewma, 4),
        ("garch", with_unit("Mean GARCH volatility", unit), garch, 4),
        ("lambda", "EWMA λ", [each["lambda"] for each in fitted], 4),
        ("omega", "GARCH ω", [each["omega"] for each in fitted], 6),
        ("alpha", "GARCH alpha", [each["alpha"] for each in fitted], 4),
        ("beta", "GARCH beta", [each["beta"] for each in fitted], 4),
        ("count", "Changes", [len(era.changes) for era in eras], 0),
        ("levene", "Levene W", [np.nan, found.levene.statistic], 3),
        ("levene_p", "Levene p", [np.nan, found.levene.p], 4),
        ("ranked", "Levene W on ranks", [np.nan, found.ranked.statistic], 3),
        ("ranked_p", "Levene p on ranks", [np.nan, found.ranked.p], 4),
    ]
    old, new = (f"{number(each, 3)} {unit}".strip() for each in deviation)
    findings = [
        {
            "up": f"Volatility rose after {day}, from {old} to {new}.",
            "down": f"Volatility fell after {day}, from {old} to {new}.",
            "inconclusive": f"Volatility was {old} before {day} and {new} after: inconclusive.",
        }[found.verdict],
        _levene_finding(found),
    ]
    days = np.concatenate([era.changes.days for era in eras])
    paths = {
        "Rolling": [era.rolling for era in eras],
        "EWMA": [era.ewma.path for era in eras],
        "GARCH": [era.garch.path for era in eras],
    }
    named = {name: Series(name, days, np.concatenate(its)) for name, its in paths.items()}
    caption = "Volatility of returns" if series.relative else "Volatility of differences"
    table = by_era(rows, f"Volatility of {title_of(study, series)}")
    notes = [*_fit_notes(found.before, "Before"), *_fit_notes(found.after, "After")]
    return Page(table.noting(notes), findings, lines(with_unit(caption, unit), named))


def _levene_finding(found: Volatility) -> str:
    plain, ranked = found.levene, found.ranked
    if np.isnan(plain.p + ranked.p):
        return "The changes vary too little for Levene's tests."
    both = f"{p_text(plain.p)}; on ranks, {p_text(ranked.p)}"
    if plain.rejects and ranked.rejects:
        return f"Both of Levene's tests find that the variance changed ({both})."
    if plain.rejects or ranked.rejects:
        return f"Levene's two tests disagree ({both})."
    return f"Neither of Levene's tests finds a change of variance ({both})."


def _fit_notes(era: Era, name: str) -> list[str]:
    notes = []
    for model, fit in (("EWMA", era.ewma), ("GARCH", era.garch)):
        if not fit.converged:
            notes.append(f"{name}: the {model} fit did not converge, and is left out")
        elif fit.at_limit:
            notes.append(f"{name}: the {model} fit ends at its limit, where shocks never fade")
    return notes


def summary_page(study: Regimes, progress: Progress) -> Page:
    """The series and those that it is compared with, a row each."""
    every, rows, names, verdicts = [study.main, *study.others], [], [], []
    for done, series in enumerate(every):
        progress(done / len(every))
        with suppress(InputError):
            level = compare_levels(*series.eras(study.split))
            found = compare_volatility(series, study.split)
            sizes = found.before.measures[0], found.after.measures[0]
            rows.append([*level.means, level.mann_whitney.p, *sizes, found.levene.p])
            names.append(series.name)
            verdicts.append(found.verdict)
    if not rows:
        raise InputError("No series has enough days in both eras. Choose another date")
    titles = {series.name: title_of(study, series) for series in every}
    headers = {
        "mean_before": "Mean before",
        "mean_after": "Mean after",
        "mann_whitney_p": "Mann-Whitney p",
        "deviation_before": "Deviation before",
        "deviation_after": "Deviation after",
        "levene_p": "Levene p",
    }
    columns = [
        texts("name", "Series", [titles[name] for name in names]),
        *(numbers(*h, its, 3) for h, its in zip(headers.items(), np.transpose(rows), strict=True)),
        texts("volatility", "Volatility", [_VERDICTS[verdict] for verdict in verdicts]),
    ]
    up, down, unsure = (sum(each == way for each in verdicts) for way in _VERDICTS)
    finding = f"Series whose volatility rose: {up}. Fell: {down}. Inconclusive: {unsure}."
    lacking = [title for name, title in titles.items() if name not in names]
    notes = [f"Left out, with too few changes in an era: {some(lacking)}"] if lacking else []
    return Page(Table("Summary by series", columns, notes), [finding])
