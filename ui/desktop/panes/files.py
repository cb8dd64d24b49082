"""How every view reads and writes a file: off the window's thread, and showing what it read."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from storage.files import Loaded, ReadOptions, Source
from ui.desktop.panes.pane import Pane
from ui.desktop.widgets.dialogs import EXPORT_FILES, Form, file_to_save, read_asking, telling
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.waiting import waited
from ui.reports.table import Table
from ui.reports.workbook import write_report

_Read = TypeVar("_Read")


def name_of(source: Source) -> str:
    return source.name if isinstance(source, Path) else "the clipboard"


def read_waiting(
    parent: QWidget,
    source: Source,
    read: Callable[[ReadOptions], Loaded[_Read]],
    options: ReadOptions | None = None,
) -> tuple[Loaded[_Read], ReadOptions] | None:
    """`read_asking`, with the window still painting. `read` must touch no widget."""
    doing = f"Reading {name_of(source)}…"
    return read_asking(parent, lambda how: waited(parent, doing, partial(read, how)), options)


def confirm_import(
    parent: QWidget,
    title: str,
    preview: Grid,
    store: Callable[[], object],
    warnings: Sequence[str],
    fields: Mapping[str, QWidget] | None = None,
) -> bool:
    """Nothing is stored until the user has seen what was read."""
    form = Form(parent, title, {"": preview, **(fields or {})}, store, verb="Import")
    form.banner.say(notes=warnings)
    form.resize(max(680, min(preview.horizontalHeader().length() + 60, 1200)), 340)
    return form.ask()


def save_as(
    pane: Pane, title: str, name: str, write: Callable[[Path], object], kinds: str = EXPORT_FILES
) -> None:
    """`write` must touch no widget, nor the window's connection to the book."""
    if path := file_to_save(pane, title, name, kinds):
        with telling(pane):
            waited(pane, f"Writing {path.name}…", partial(write, path))
            pane.desk.told.emit(f"Wrote {path.name}")


def export_report(pane: Pane, name: str, tables: Sequence[Table]) -> None:
    if pane.is_stale or not tables:
        pane.desk.told.emit("There are no current figures to report")
    else:
        save_as(
            pane, "Save the report", name, partial(write_report, tables=tables), "Excel (*.xlsx)"
        )
