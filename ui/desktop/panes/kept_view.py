"""Views whose figures are slow to make, and so are kept until their question changes."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import ClassVar, Generic, TypeVar

from PySide6.QtWidgets import QLayout, QSplitter, QWidget

from models.errors import InputError
from storage.book.database import BookFile
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.widgets.basics import button, row, stack

_Result = TypeVar("_Result")
_WORKING = "Working…"


class KeptView(Pane, Generic[_Result]):
    """`work` runs on the long engine when `subject` is new. Otherwise `draw` shows what is kept."""

    # Whether the figures rest on the quotes on screen. If not, they stay good while those fail.
    LIVE: ClassVar[bool] = False

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.result: _Result | None = None
        # Counts the writes to the book that came from elsewhere, for a subject to hold.
        self.edition = 0
        self.runner = button("Run", self.run, "Work it out again")
        self.runner.hide()
        self._question: object = None
        self._error: InputError | None = None
        self._is_running = False
        desk.opened.connect(self._forget)
        desk.days_changed.connect(self._written)
        if not self.LIVE:
            desk.pending.disconnect(self.wait)
            desk.changed.disconnect(self.follow)
            desk.changed.connect(self._follow_if_new)

    def subject(self) -> object:
        """What is asked. It may refuse."""
        raise NotImplementedError

    def work(self) -> Callable[[BookFile], _Result]:
        raise NotImplementedError

    def draw(self, result: _Result) -> None:
        """End with `settle`."""
        raise NotImplementedError

    def clear(self, why: str = "") -> None:
        """Show no figures, and `why` in their place."""
        raise NotImplementedError

    def lay_out(self, *parts: QWidget | QLayout) -> None:
        """The last part takes the spare height."""
        foot = row(self.banner, self.runner)
        foot.setStretch(0, 1)
        stack(*parts, foot, owner=self, margin=2).setStretch(len(parts) - 1, 1)

    def refresh(self) -> None:
        try:
            if (question := (self.subject(),)) != self._question:
                self._start(question)
            elif self._error:
                self.fail(self._error)
                # The same question may yet be answered, as after a cancel.
                self.runner.setVisible(self._error.field is None)
            elif not self._is_running and self.result is not None:
                self.runner.hide()
                self.draw(self.result)
        except InputError as error:
            self.runner.hide()
            self.fail(error)

    def run(self) -> None:
        self._question = None
        self.follow()

    def count_as_answered(self) -> None:
        """For a view that has just filled in its own choices from the result."""
        self._question = (self.subject(),)

    def fail(self, error: InputError) -> None:
        self.clear()
        self.settle(error)
        self.is_stale = True

    def settle(self, error: object = "", notes: list[str] | None = None) -> None:
        super().settle(error, notes)
        if not (self.LIVE or error):
            self.banner.say(notes=notes or [])
            self._dim(False)

    def _start(self, question: object) -> None:
        work = self.desk.on_book(self.work())
        self._question, self._error, self._is_running = question, None, True
        self.runner.hide()
        if self.result is None:
            self.clear(_WORKING)
            self.banner.say()
        # Not through `ask`, which drops the answer whenever a quote moves.
        self.desk.long_engine.ask(
            self, work, partial(self._accept, question), partial(self._accept, question, None)
        )

    def _accept(
        self, question: object, result: _Result | None, error: InputError | None = None
    ) -> None:
        if question is self._question:
            self.result, self._error, self._is_running = result, error, False
            self.follow()

    def _forget(self) -> None:
        """One book's figures must not stand, even dimmed, for another's."""
        self.result = self._question = None
        self.clear()
        self.wait()

    def _written(self) -> None:
        self.edition += 1
        self.follow()

    def _follow_if_new(self) -> None:
        with suppress(InputError):
            if not self.is_stale and self.isVisible() and (self.subject(),) == self._question:
                return
        self.follow()


def side_by_side(left: QWidget, right: QWidget, share: int = 62) -> QSplitter:
    """The left one starts with this `share` of the width, in %."""
    both = QSplitter(childrenCollapsible=False)
    both.addWidget(left)
    both.addWidget(right)
    both.setSizes([10 * share, 10 * (100 - share)])
    return both
