"""Saving a study's tables as a report."""

from collections.abc import Sequence

from ui.desktop.panes.pane import Pane
from ui.desktop.widgets.dialogs import file_to_save, telling
from ui.reports.table import Table
from ui.reports.workbook import write_report


def export_report(pane: Pane, name: str, tables: Sequence[Table]) -> None:
    if pane.is_stale or not tables:
        pane.desk.told.emit("There are no current figures to report")
    elif path := file_to_save(pane, "Save the report", name, "Excel (*.xlsx)"):
        with telling(pane):
            write_report(path, tables)
            pane.desk.told.emit(f"Wrote {path.name}")
