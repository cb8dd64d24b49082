"""Sheets to a file, in the format that its name asks for."""

from collections.abc import Callable, Sequence
from pathlib import Path

from models.errors import InputError
from storage.files.writers import save_file
from ui.reports.termsheet.sheet import Sheet
from ui.reports.termsheet.workbook import workbook


def save_sheets(
    path: Path, sheets: Sequence[Sheet], pdf: Callable[[Sequence[Sheet]], bytes]
) -> None:
    """`pdf` is given by the caller, because drawing one takes Qt."""
    write = {".pdf": pdf, ".xlsx": workbook}.get(path.suffix.lower())
    if write is None:
        raise InputError(f"Cannot write {path.name}: end its name in .pdf or .xlsx")
    save_file(path, write(sheets))
