"""Pages on the level of a series in its two eras."""

from dataclasses import replace

import numpy as np

from models.errors import InputError
from models.studies import Criterion
from pricing.dates.days import to_date
from pricing.risk.scenarios import Progress
from pricing.studies.arima import KPSS_LIMIT, Arima, Selection, select_arima
from pricing.studies.eras import (
    compare_levels,
    correlations,
    paired_test,
    variance_interval,
    variance_ratio,
)
from pricing.studies.regimes import Regimes
from pricing.studies.series import Series
from pricing.studies.volatility import WINDOW
from ui.reports.studies.naming import lines, p_text, title_of, with_unit
from ui.reports.studies.page import Page, some
from ui.reports.table import Column, Table, figures, number, numbers, texts

_PERSISTENT = "Daily levels are strongly autocorrelated, so these p-values overstate the evidence"
_CRITERIA: dict[Criterion, str] = {"aic": "AIC", "bic": "BIC", "aicc": "AICc"}


def levels_page(study: Regimes, _: Progress) -> Page:
    series, title, day = study.main, title_of(study, study.main), to_date(study.split)
    before, after = series.eras(study.split)
    found, unit = compare_levels(before, after), series.unit
    rows = [
        ("mean_before", "Mean before", found.means[0], 4, unit),
        ("mean_after", "Mean after", found.means[1], 4, unit),
        ("change", "Change in the mean", found.change, 2, "%"),
        ("mann_whitney_u", "Mann-Whitney U", found.u, 1, ""),
        ("mann_whitney_z", "Mann-Whitney Z", found.mann_whitney.statistic, 3, ""),
        ("mann_whitney_p", "Mann-Whitney p", found.mann_whitney.p, 4, ""),
        ("welch_t", "Welch t", found.welch.statistic, 3, ""),
        ("welch_p", "Welch p", found.welch.p, 4, ""),
        ("count_before", "Days before", found.counts[0], 0, ""),
        ("count_after", "Days after", found.counts[1], 0, ""),
        ("autocorrelation", "Autocorrelation", found.autocorrelation, 3, ""),
    ]
    old, new = (f"{number(mean, 3)} {unit}".strip() for mean in found.means)
    findings = [f"The mean was {old} before {day}, and {new} from then on."]
    if series.is_flat:
        findings.append("The series never moves, so there is nothing to test.")
    elif found.mann_whitney.rejects and found.welch.rejects:
        findings.append("Mann-Whitney and Welch both find that the level changed.")
    elif found.mann_whitney.rejects:
        findings.append("Mann-Whitney finds that the level changed, but Welch does not.")
    elif found.welch.rejects:
        findings.append("Welch finds that the level changed, but Mann-Whitney does not.")
    else:
        findings.append("Neither Mann-Whitney nor Welch finds a change of level.")
    means = replace(series, values=np.repeat(found.means, found.counts))
    chart = lines(with_unit(title, unit), {title: series, "Mean of the era": means})
    notes = [_PERSISTENT] if found.autocorrelation > 0.5 else []
    return Page(figures(f"Level of {title}", rows, notes), findings, chart)


def correlations_page(study: Regimes, _: Progress) -> Page:
    main, others, title = study.main, study.others, title_of(study, study.main)
    found = np.array([correlations(main, other, study.split) for other in others]).reshape(-1, 4)
    if not np.isfinite(found).any():
        raise InputError("No other series moves on enough of the same days. Choose another")
    names = [title_of(study, other) for other in others]
    headers = {
        "levels_before": "Levels before",
        "levels_after": "Levels after",
        "changes_before": "Changes before",
        "changes_after": "Changes after",
    }
    columns = [
        numbers(*pair, values, 3) for pair, values in zip(headers.items(), found.T, strict=True)
    ]
    findings, shifts = [], np.abs(found[:, 3] - found[:, 2])
    at = int(np.nan_to_num(shifts, nan=-1).argmax())
    if np.isfinite(shifts[at]):
        findings.append(
            f"The correlation of daily changes with {names[at]} went from {found[at, 2]:.2f} to "
            f"{found[at, 3]:.2f}. None moved more."
        )
    findings.append("Levels that trend correlate by chance: trust the changes more.")
    pair = {title: main, names[at]: others[at]}
    scores = {name: each.standardised for name, each in pair.items()}
    table = Table(f"Correlations with {title}", [texts("name", "With", names), *columns])
    return Page(table, findings, lines("Standard deviations from the mean", scores, 2))


def _gap_page(heading: str, gaps: Series, split: int, caption: str) -> Page:
    if len(gaps) < 2:
        raise InputError("The two series share fewer than two days")
    samples = gaps, gaps.where(gaps.days < split), gaps.where(gaps.days >= split)
    tests = [paired_test(sample) for sample in samples]
    counts, means, lows, highs, results = zip(*tests, strict=True)
    columns = [
        texts("era", "Era", ["Both", "Before", "After"]),
        numbers("days", "Days", counts, 0),
        numbers("mean", with_unit("Mean gap", gaps.unit), means, 4),
        numbers("low", "95% from", lows, 4),
        numbers("high", "95% to", highs, 4),
        numbers("t", "t", [each.statistic for each in results], 2),
        numbers("p", "p", [each.p for each in results], 4),
    ]
    whole, size = tests[0], f"{number(tests[0].mean, 3)} {gaps.unit}".strip()
    if gaps.is_flat:
        finding = f"The gap is {size} on every day."
    elif whole.test.rejects:
        finding = f"The mean gap is {size}, too steady to be chance ({p_text(whole.test.p)})."
    else:
        finding = f"The mean gap is {size}, which may be chance ({p_text(whole.test.p)})."
    chart = lines(with_unit(caption, gaps.unit), {caption: gaps})
    return Page(Table(heading, columns, [_PERSISTENT]), [finding], chart)


def paired_page(study: Regimes, _: Progress) -> Page:
    main = study.main
    alike = [each for each in study.others if each.unit == main.unit or study.terms.series[1:]]
    if not alike:
        raise InputError("A paired test needs a second series. Choose one")
    caption = f"{title_of(study, main)} − {title_of(study, alike[0])}"
    return _gap_page(f"Paired t test: {caption}", main.less(alike[0]), study.split, caption)


def constructions_page(study: Regimes, _: Progress) -> Page:
    tenor = study.tenor
    gaps = study.zeros("from-funding", tenor).less(study.zeros("less-basis", tenor))
    caption = f"From funding, over par less basis, at {tenor}"
    return _gap_page(f"The two constructions at {tenor}", gaps, study.curve_split, caption)


def _order(model: Arima) -> str:
    return "ARIMA({},{},{})".format(*model.order)


def arima_page(study: Regimes, progress: Progress) -> Page:
    series, criterion = study.main, study.terms.criterion
    eras = series.eras(study.split, WINDOW)
    before = select_arima(eras[0].scaled, criterion, lambda share: progress(share / 2))
    after = select_arima(eras[1].scaled, criterion, lambda share: progress(0.5 + share / 2))
    rows = [
        (era, model, selection)
        for era, selection in (("Before", before), ("After", after))
        for model in selection.tried
    ]
    names, models, selections = zip(*rows, strict=True)
    low, high = np.array([variance_interval(m.variance, m.count) for m in models]).T
    chosen = np.array([m is s.best for m, s in zip(models, selections, strict=True)])
    tip = "Of the innovations, in the square of the changes' unit"
    columns = [
        texts("era", "Era", names),
        texts("order", "Model", list(map(_order, models))),
        Column("chosen", "Chosen", chosen),
        *(numbers(k, name, [m.score(k) for m in models], 1) for k, name in _CRITERIA.items()),
        numbers("variance", "Variance", [m.variance for m in models], 3, tip),
        numbers("variance_low", "95% from", low, 3),
        numbers("variance_high", "95% to", high, 3),
        numbers("deviation", "Deviation", [m.deviation for m in models], 3, "That it implies"),
        numbers("kpss", "KPSS", [s.kpss[0] for s in selections], 3, "Of the levels"),
        texts("coefficients", "Coefficients, with 95% intervals", list(map(_coefficients, models))),
    ]
    table = Table(
        f"ARIMA models of {title_of(study, series)}", columns, _arima_notes(before, after)
    )
    order = np.lexsort([table[criterion].values, np.array(names) == "After", ~chosen])
    return Page(table.where(order), _arima_findings(before, after, _CRITERIA[criterion]))


def _coefficients(model: Arima) -> str:
    if not model.converged:
        return "Did not converge"
    return "; ".join(
        f"{name} {each.value:.3f} [{each.interval[0]:.3f}, {each.interval[1]:.3f}]"
        for name, each in model.coefficients.items()
    )


def _arima_notes(*eras: Selection) -> list[str]:
    notes = []
    if failed := [_order(m) for era in eras for m in era.tried if not m.converged]:
        notes.append(f"Did not converge, and not compared: {some(failed)}")
    if any(era.kpss[-1] > KPSS_LIMIT for era in eras):
        notes.append("An era still wanders after two differences, so its model is doubtful")
    return notes


def _arima_findings(before: Selection, after: Selection, criterion: str) -> list[str]:
    old, new = before.best, after.best
    if old is None or new is None:
        return ["No model converged in one of the eras."]
    statistics = f"KPSS {before.kpss[0]:.2f} before and {after.kpss[0]:.2f} after"
    if old.order[1] and new.order[1]:
        findings = [f"The level wanders in both eras, so it is differenced ({statistics})."]
    elif old.order[1] or new.order[1]:
        findings = [f"The level wanders in only one era ({statistics})."]
    else:
        findings = [f"The level keeps to a mean in both eras ({statistics})."]
    findings.append(f"The lowest {criterion} is {_order(old)} before, and {_order(new)} after.")
    if old.matches(new):
        findings.append("The two models are the same within their intervals.")
    else:
        findings.append("The two models differ.")
    test = variance_ratio(new.variance, new.count, old.variance, old.count)
    if test.rejects:
        ratio = f"{test.statistic:.2f}"
        findings.append(f"The shocks' variance is {ratio} times what it was ({p_text(test.p)}).")
    else:
        findings.append(f"The shocks' variance shows no change ({p_text(test.p)}).")
    return findings
