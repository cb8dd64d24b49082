"""A ticket's terms: each field with what it came to, and the legs side by side."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, QStringListModel, Qt, Signal
from PySide6.QtWidgets import QCompleter, QGridLayout, QLabel, QLineEdit, QScrollArea, QWidget

from models.conventions import Conventions
from models.errors import InputError
from ui.desktop.tickets.fields import LEGS, Field, TicketKind
from ui.desktop.widgets.basics import Chooser, LineEdit, label, plain_tip, restyle, shrinking
from ui.reports.display import shown

_LONG_ECHO = "CLP 10,000,000,000"
_MOST_CHARACTERS = 100_000


class TicketForm(QScrollArea):
    # The key that the user changed.
    edited = Signal(str)

    def __init__(self, kind: TicketKind) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.kind, self._fields = kind, kind.all_fields
        self.editors: dict[str, QLineEdit | Chooser] = {}
        self.echoes: dict[str, QLabel] = {}
        # Terms of a reopened trade that this ticket has no field for. They are kept.
        self._unseen: dict[str, str] = {}
        self._sides: list[tuple[str, QLabel]] = []
        self._lines: dict[str, int] = {}
        self.error = label(role="wrong")
        self.error.setWordWrap(True)
        self._wrong: QWidget | None = None
        self.setWidget(body := QWidget())
        self._grid = QGridLayout(body)
        self._grid.setContentsMargins(2, 2, 6, 2)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(2)
        # Every other line is left empty, for an error to appear under its field.
        self._line = 0
        self._add_terms(kind.fields)
        if kind.leg_fields:
            self._add_legs("Legs", kind.leg_fields)
        self._add_heading("More terms")
        self._add_terms(kind.more_fields)
        if kind.more_leg_fields:
            self._add_legs("Leg details", kind.more_leg_fields)
        self._grid.setRowStretch(self._line + 2, 1)
        self._grid.setColumnStretch(1, 1)
        self._grid.setColumnStretch(2, 1)
        names = [self._grid.itemAtPosition(line, 0) for line in set(self._lines.values())]
        widest = max(name.sizeHint().width() for name in names if name)
        self.setMinimumWidth(widest + 2 * self.fontMetrics().horizontalAdvance(_LONG_ECHO) + 36)

    def _add_heading(self, text: str) -> None:
        self._line += 2
        self._grid.addWidget(label(text, "heading"), self._line, 0)

    def _add_terms(self, fields: Sequence[Field]) -> None:
        for field in fields:
            self._line += 2
            self._grid.addWidget(label(field.label, tip=field.tip), self._line, 0)
            self._grid.addWidget(self._editor(field.key, field), self._line, 1, 1, 1 + field.wide)
            if not field.wide:
                self.echoes[field.key] = shrinking(label(role="dim"))
                self._grid.addWidget(self.echoes[field.key], self._line, 2)

    def _add_legs(self, heading: str, fields: Sequence[Field]) -> None:
        self._add_heading(heading)
        for column, leg in enumerate(LEGS, 1):
            self._sides.append((leg, side := shrinking(label(role="heading"))))
            self._grid.addWidget(side, self._line, column)
        for field in fields:
            self._line += 2
            self._grid.addWidget(label(field.label, tip=field.tip), self._line, 0)
            for column, leg in enumerate(LEGS, 1):
                self._grid.addWidget(self._editor(f"{leg}.{field.key}", field), self._line, column)

    def _editor(self, key: str, field: Field) -> QWidget:
        editor: QLineEdit | Chooser
        if field.choices:
            editor = Chooser(width=4)
            if key == "product":
                editor.currentIndexChanged.connect(self._fit_product)
            editor.currentIndexChanged.connect(lambda: self.edited.emit(key))
        else:
            editor = LineEdit(placeholderText=field.hint, maxLength=_MOST_CHARACTERS)
            editor.textChanged.connect(lambda: self.edited.emit(key))
        editor.setToolTip(plain_tip(field.tip))
        editor.setAccessibleName(shown(field.label))
        self.editors[key], self._lines[key] = editor, self._line
        return editor

    def offer(self, conventions: Conventions) -> None:
        for key, editor in self.editors.items():
            if isinstance(editor, Chooser):
                choices = self._fields[key].choices
                editor.offer(choices(conventions) if callable(choices) else choices)

    def suggest(self, key: str, names: Sequence[str]) -> None:
        """Complete what is typed in a field from `names`."""
        if isinstance(editor := self.editors.get(key), QLineEdit):
            if editor.completer() is None:
                completer = QCompleter(QStringListModel(editor), editor)
                completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
                completer.setFilterMode(Qt.MatchFlag.MatchContains)
                editor.setCompleter(completer)
            model = editor.completer().model()
            if isinstance(model, QStringListModel) and model.stringList() != names:
                model.setStringList(names)

    @property
    def texts(self) -> dict[str, str]:
        typed = {
            k: e.value if isinstance(e, Chooser) else e.text() for k, e in self.editors.items()
        }
        keys = self.kind.keys_of(typed.get("product", ""))
        return self._unseen | {key: text for key, text in typed.items() if text and key in keys}

    def fill(self, texts: Mapping[str, str]) -> None:
        """Replace every term. Sends no signal."""
        self._unseen = {key: text for key, text in texts.items() if key not in self.editors}
        for key in self.editors:
            self.put(key, texts.get(key, ""))
        self._fit_product()

    def _fit_product(self) -> None:
        """Where one ticket serves several products, it shows the fields of the one chosen."""
        if isinstance(chooser := self.editors.get("product"), Chooser):
            lines = {self._lines[key] for key in self.kind.keys_of(chooser.value)}
            for line in set(self._lines.values()):
                for column in range(self._grid.columnCount()):
                    item = self._grid.itemAtPosition(line, column)
                    if item and (widget := item.widget()):
                        widget.setVisible(line in lines)

    def put(self, key: str, text: str) -> None:
        editor = self.editors[key]
        with QSignalBlocker(editor):
            if not isinstance(editor, Chooser):
                editor.setText(text)
                editor.setCursorPosition(0)
            elif text:
                editor.choose(text)
            else:
                editor.setCurrentIndex(0)

    def show_echo(self, echo: Mapping[str, str], solved: str) -> None:
        for key, editor in self.editors.items():
            field, beside = self._fields[key], self.echoes.get(key)
            if isinstance(editor, QLineEdit):
                usual = echo.get(key, field.hint) if beside is None else field.hint
                editor.setPlaceholderText(echo.get(f"{key} hint", usual))
                restyle(editor, "solved", key == solved)
            elif editor.itemData(0) == "" and key in echo:
                # An empty choice is the instrument's own, so it reads as what that is.
                editor.setItemText(0, "Usual" if editor.value else echo[key])
        for key, beside in (*self.echoes.items(), *self._sides):
            picked = self.editors.get(key)
            said_within = isinstance(picked, Chooser) and picked.itemData(0) == ""
            beside.setText("" if said_within else echo.get(key, ""))
            beside.setToolTip(plain_tip("" if said_within else echo.get(key, "")))

    @property
    def hides_error(self) -> bool:
        """Whether the field at fault is scrolled out of sight."""
        return self._wrong is not None and self._wrong.visibleRegion().isEmpty()

    def worded(self, error: InputError | None) -> str:
        """The error under the name that its field has here."""
        field = self._fields.get(_key(error))
        return f"{field.label}: {error.reason}" if error and field else str(error or "")

    def show_error(self, error: InputError | None) -> bool:
        """Put the error under its field. Returns whether it has one here."""
        if self._wrong is not None:
            restyle(self._wrong, "wrong", False)
        key = _key(error)
        self._wrong = self.editors.get(key)
        self._grid.removeWidget(self.error)
        if error is None or self._wrong is None:
            self.error.hide()
            return False
        restyle(self._wrong, "wrong", True)
        self.error.setText(self.worded(error))
        self._grid.addWidget(self.error, self._lines[key] + 1, 0, 1, 3)
        self.error.show()
        return True


def _key(error: InputError | None) -> str:
    """The field at fault, without the place in a list."""
    return str(error.field).rstrip("0123456789.") if error else ""
