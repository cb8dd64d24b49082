"""The parts of a study of regimes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from models.errors import InputError
from pricing.risk.scenarios import Progress, no_progress
from pricing.studies.regimes import Regimes
from ui.reports.studies import curves, levels, volatility
from ui.reports.studies.page import ILLUSTRATIVE, Page
from ui.reports.table import Table, texts


class Part(NamedTuple):
    title: str
    make: Callable[[Regimes, Progress], Page]
    # The terms that it reads, besides the date and how the curves are built.
    reads: tuple[str, ...]


_ONE, _TWO, _CURVES = ("series", "changes"), ("series", "against", "changes"), ("tenor",)
PARTS = {
    "levels": Part("Levels", levels.levels_page, ("series",)),
    "volatility": Part("Volatility", volatility.volatility_page, _ONE),
    "arima": Part("ARIMA", levels.arima_page, (*_ONE, "criterion")),
    "correlations": Part("Correlations", levels.correlations_page, _TWO),
    "paired": Part("Paired t test", levels.paired_page, ("series", "against")),
    "summary": Part("Summary by series", volatility.summary_page, _TWO),
    "curves": Part("Daily curves", curves.curves_page, _CURVES),
    "constructions": Part("Two constructions", levels.constructions_page, _CURVES),
    "variance": Part("Variance by factor", curves.variance_page, (*_CURVES, "sensitivities")),
    "impact": Part("Wrong curve", curves.impact_page, _CURVES),
    "thesis": Part("The thesis's examples", curves.thesis_page, ()),
}


def regime_page(study: Regimes, key: str, progress: Progress = no_progress) -> Page:
    part = PARTS[key]
    page = part.make(study, progress)
    if not part.reads:
        return page
    if "tenor" in part.reads or study.is_of_curves(study.main):
        page = page.noting(curves.curve_notes(study))
    elif study.main.name.split()[0] not in study.history.instruments:
        return page
    return page.noting([ILLUSTRATIVE] if study.history.label else [])


def regime_pages(
    study: Regimes, keys: Sequence[str], progress: Progress = no_progress
) -> tuple[dict[str, Page], dict[str, str]]:
    """The parts that the history allows, and why not the others."""
    pages, refused = {}, {}
    for done, key in enumerate(keys):

        def within(share: float, done: int = done) -> None:
            progress((done + share) / len(keys))

        within(0)
        try:
            pages[key] = regime_page(study, key, within)
        except InputError as error:
            refused[key] = str(error)
    return pages, refused


def refused_table(refused: dict[str, str]) -> Table:
    names = [PARTS[key].title for key in refused]
    return Table(
        "Left out", [texts("part", "Part", names), texts("why", "Why", [*refused.values()])]
    )


def series_table(study: Regimes) -> Table:
    groups = study.groups
    columns = [
        texts("group", "Group", list(groups)),
        texts("items", "Followed by one of", [", ".join(items) for items in groups.values()]),
    ]
    return Table("Series", columns, ["Name one by its group and item, such as 'discount 5Y'"])
