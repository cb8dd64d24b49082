"""Small widgets and layouts. Each takes English and shows the user's language, and shows its text
as text, never as markup."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any, TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ui.reports.display import shown

# A name, such as a currency's or a client's, shown as it is; or a value and its English words.
Choice = str | tuple[str, str]
STRETCH = None
_Widget = TypeVar("_Widget", bound=QWidget)


def plain_tip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so it is always given as escaped markup."""
    return f"<p style='white-space:pre-wrap'>{escape(shown(text))}</p>" if text else ""


def tipped(widget: _Widget, tip: str) -> _Widget:
    widget.setToolTip(plain_tip(tip))
    return widget


class _Label(QLabel):
    def setText(self, text: str) -> None:
        super().setText(shown(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        """A number cut short would read as another number, so a cut is always marked."""
        area, text = self.contentsRect(), self.text()
        if (
            self.wordWrap()
            or "\n" in text
            or self.fontMetrics().horizontalAdvance(text) <= area.width()
        ):
            super().paintEvent(event)
            return
        short = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), short)


class Button(QPushButton):
    def __init__(self, text: str = "") -> None:
        super().__init__(shown(text))

    def setText(self, text: str) -> None:
        super().setText(shown(text))


class LineEdit(QLineEdit):
    def __init__(self, text: str = "", placeholderText: str = "", **more: Any) -> None:
        super().__init__(text, placeholderText=shown(placeholderText), **more)

    def setPlaceholderText(self, text: str) -> None:
        super().setPlaceholderText(shown(text))


class CheckBox(QCheckBox):
    def __init__(self, text: str = "", **more: Any) -> None:
        super().__init__(shown(text), **more)


class Tabs(QTabWidget):
    def addTab(self, page: QWidget, title: str) -> int:  # type: ignore[override]
        return super().addTab(page, shown(title).replace("&", "&&"))


def label(text: str = "", role: str = "", tip: str = "") -> QLabel:
    made = _Label(shown(text), textFormat=Qt.TextFormat.PlainText)
    made.setProperty("role", role)
    made.setToolTip(plain_tip(tip))
    return made


def shrinking(widget: QLabel) -> QLabel:
    """A label that never forces its pane wider."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return widget


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(text: str, act: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    made = Button(text)
    made.setProperty("role", role)
    made.setToolTip(plain_tip(tip))
    made.setAutoDefault(False)
    made.clicked.connect(lambda: act())  # noqa: PLW0108
    return made


def action(
    owner: QWidget, text: str, act: Callable[[], object], keys: str | QKeySequence.StandardKey = ""
) -> QAction:
    """An action of `owner`. Its keys work anywhere for a menu, else while `owner` has focus."""
    made = QAction(shown(text), owner)
    made.setShortcut(QKeySequence(keys))
    if not isinstance(owner, QMenu):
        made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    made.triggered.connect(lambda: act())  # noqa: PLW0108
    owner.addAction(made)
    return made


def _filled(layout: QBoxLayout, items: Iterable[QWidget | QLayout | None], margin: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            grows = item.sizePolicy().verticalPolicy() == QSizePolicy.Policy.Expanding
            layout.addWidget(item, int(grows and isinstance(layout, QVBoxLayout)))
        else:
            layout.addLayout(item)


def row(
    *items: QWidget | QLayout | None, owner: QWidget | None = None, margin: int = 0
) -> QHBoxLayout:
    layout = QHBoxLayout(owner) if owner else QHBoxLayout()
    _filled(layout, items, margin)
    return layout


def stack(
    *items: QWidget | QLayout | None, owner: QWidget | None = None, margin: int = 0
) -> QVBoxLayout:
    layout = QVBoxLayout(owner) if owner else QVBoxLayout()
    _filled(layout, items, margin)
    return layout


class Chooser(QComboBox):
    def __init__(self, choices: Sequence[Choice] = (), tip: str = "", width: int = 8) -> None:
        super().__init__()
        self.setToolTip(plain_tip(tip))
        self.setMaxVisibleItems(25)
        self.setMinimumContentsLength(width)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._choices: list[Choice] = []
        self.offer(choices)

    @property
    def value(self) -> str:
        return str(self.currentData() or "")

    def offer(self, choices: Sequence[Choice]) -> None:
        """New choices, keeping the current one if it is among them. Sends no signal."""
        if list(choices) == self._choices:
            return
        self._choices, current = list(choices), self.currentData()
        with QSignalBlocker(self):
            self.clear()
            for choice in choices:
                if isinstance(choice, str):
                    self.addItem(choice, choice)
                else:
                    self.addItem(shown(choice[1]), choice[0])
            self.setCurrentIndex(max(self.findData(current), 0))
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)

    def setItemText(self, index: int, text: str) -> None:
        super().setItemText(index, shown(text))

    def choose(self, value: str) -> None:
        """Select `value`, adding it if it is not on offer."""
        if self.findData(value) < 0:
            self.addItem(value, value)
        self.setCurrentIndex(self.findData(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a form must not change a term that the pointer passes over.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Banner(QLabel):
    """Errors and notes, in place. It takes no room while there are none."""

    _LINES = 3

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setMinimumWidth(60)
        self.hide()

    def say(self, error: object = "", notes: Sequence[str] = ()) -> None:
        lines = str(error).splitlines() if error else list(notes)
        more = [f"... and {len(lines) - self._LINES} more: point here to read them"]
        text = shown("\n".join(lines[: self._LINES] + more * (len(lines) > self._LINES)))
        if text != self.text():
            self.setText(text)
            self.setToolTip(plain_tip("\n".join(lines)))
            self.setVisible(bool(text))
        restyle(self, "role", "error" if error else "note")
