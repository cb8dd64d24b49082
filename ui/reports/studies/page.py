"""One part of a study: its table, what the table says in words, and the figures to chart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ui.reports.table import EMPTY, Table

ILLUSTRATIVE = "The history is illustrative: made up, and no guide to real risk"


@dataclass(frozen=True)
class Page:
    table: Table
    findings: Sequence[str] = ()
    # Lines, if its first column is `date`; else bars, from `group`, `name` and `value`.
    chart: Table = EMPTY

    @property
    def worded(self) -> Table:
        """For the terminal and for reports, where the findings lead the notes."""
        return self.table.noting([*self.findings, *self.table.notes])

    def noting(self, notes: Sequence[str]) -> "Page":
        return replace(self, table=self.table.noting([*self.table.notes, *notes]))

    def body(self) -> dict[str, Any]:
        return {
            "rows": self.table.records(),
            "findings": list(self.findings),
            "notes": list(self.table.notes),
        }


def report_tables(pages: Sequence[Page]) -> list[Table]:
    """Every table, then the figures behind the charts."""
    charts = {page.chart.title: page.chart for page in pages if len(page.chart)}
    return [*(page.worded for page in pages), *charts.values()]


def some(names: Sequence[str], most: int = 4) -> str:
    return ", ".join([*names[:most], *(["…"] if len(names) > most else [])])
