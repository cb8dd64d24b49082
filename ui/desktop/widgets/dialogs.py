"""The few questions that the window asks."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QMessageBox,
    QWidget,
)

from models.errors import InputError
from models.tenors import parse_date
from storage.files import AmbiguityError, Loaded, ReadOptions
from ui.desktop.widgets.basics import Banner, Chooser, LineEdit, label, stack
from ui.reports.display import shown

TABLE_FILES = "Tables (*.csv *.tsv *.txt *.json *.xlsx *.xls *.gz);;All files (*)"
EXPORT_FILES = "Excel (*.xlsx);;CSV (*.csv)"
BOOK_FILES = "Pizarra books (*.db)"

_Read = TypeVar("_Read")


def tell(parent: QWidget, text: str, title: str = "Pizarra") -> None:
    text = shown(text)
    first, *rest = text.splitlines() or [""]
    box = QMessageBox(QMessageBox.Icon.Warning, title, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText("\n".join([first, *rest[:11]]))
    if len(rest) > 11:
        box.setDetailedText(text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


@contextmanager
def telling(parent: QWidget) -> Iterator[None]:
    """Show refused input in a message, and carry on."""
    try:
        yield
    except InputError as error:
        tell(parent, str(error))


def file_to_open(parent: QWidget, title: str, kinds: str = TABLE_FILES) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, shown(title), "", kinds)
    return Path(name) if name else None


def file_to_save(parent: QWidget, title: str, name: str, kinds: str = EXPORT_FILES) -> Path | None:
    safe = "".join(c if c.isalnum() or c in " -_" else "-" for c in name)
    chosen, kind = QFileDialog.getSaveFileName(parent, shown(title), safe, kinds)
    if not chosen:
        return None
    suffix = (kind or kinds).partition("*")[2].partition(")")[0]
    return Path(chosen) if f"*{Path(chosen).suffix.lower()})" in kinds else Path(chosen + suffix)


class Form(QDialog):
    """Labelled fields. It stays open, with the error shown, until `submit` takes them."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        fields: Mapping[str, QWidget],
        submit: Callable[[], object] = lambda: None,
        about: str = "",
        verb: str = "OK",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(shown(title))
        self.setMinimumWidth(440)
        self.fields, self.banner, self._submit = fields, Banner(), submit
        heading, form = label(about), QFormLayout()
        heading.setWordWrap(True)
        for name, field in fields.items():
            if name:
                form.addRow(label(name), field)
                field.setAccessibleName(shown(name))
            else:
                form.addRow(field)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton(shown(verb), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        stack(
            *[heading] * bool(about), form, self.banner, buttons, owner=self, margin=10
        ).setSpacing(8)

    def accept(self) -> None:
        try:
            self._submit()
        except InputError as error:
            self.banner.say(error)
        else:
            super().accept()

    def ask(self) -> bool:
        try:
            return bool(self.exec())
        finally:
            self.deleteLater()


def read_asking(
    parent: QWidget,
    read: Callable[[ReadOptions], Loaded[_Read]],
    options: ReadOptions | None = None,
) -> tuple[Loaded[_Read], ReadOptions] | None:
    """Read a file, asking wherever it has two readings. None if the user gives up."""
    options = options or ReadOptions()
    while True:
        try:
            return read(options), options
        except AmbiguityError as doubt:
            answer = _answer(parent, doubt)
            if answer is None:
                return None
            options = replace(options, **{doubt.option: answer})


def _answer(parent: QWidget, doubt: AmbiguityError) -> Any:
    values, answers = list(doubt.choices), list[Any]()
    field = (
        Chooser([(str(i), doubt.choices[v]) for i, v in enumerate(values)], width=40)
        if values
        else LineEdit()
    )

    def submit() -> None:
        if isinstance(field, Chooser):
            answers.append(values[field.currentIndex()])
        elif doubt.option == "year":
            answers.append(parse_date(f"{field.text().strip()}-01-01").year)
        else:
            answers.append(parse_date(field.text()) if doubt.option == "date" else field.text())

    form = Form(
        parent, "How should this be read?", {doubt.option.capitalize(): field}, submit, str(doubt)
    )
    return answers[-1] if form.ask() else None
