"""Work that the user must wait for, done off the window's thread so that it still paints."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from models.errors import InputError
from ui.desktop.engine import Engine
from ui.desktop.widgets.basics import label, stack

_Result = TypeVar("_Result")
_SHOWN_AFTER_MS = 400


class _Busy(QDialog):
    """It cannot be dismissed: what it waits for may be writing to the book."""

    def reject(self) -> None:
        pass

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()


def waited(parent: QWidget, doing: str, work: Callable[[], _Result]) -> _Result:
    """What `work` returns, or the error that it raises. It must touch no widget."""
    busy, loop, answers = _Busy(parent, modal=True), QEventLoop(), list[Any]()
    stack(label(doing), QProgressBar(maximum=0), owner=busy, margin=12)

    def take(answer: object) -> None:
        answers.append(answer)
        loop.quit()

    engine, late = Engine(busy), QTimer(busy, singleShot=True)
    engine.ask(busy, work, take, take)
    late.timeout.connect(busy.show)
    late.start(_SHOWN_AFTER_MS)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    late.stop()
    engine.stop()
    busy.hide()
    busy.deleteLater()
    # The loop also ends when the program is told to.
    answer = answers[0] if answers else InputError("Cancelled")
    if isinstance(answer, InputError):
        raise answer
    return answer
