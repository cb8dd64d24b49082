"""What every pane shares: it follows the desk while it can be seen, and dims while it waits."""

from collections.abc import Callable
from functools import partial
from typing import Protocol, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QWidget

from models.errors import InputError
from ui.desktop.desk import Desk
from ui.desktop.widgets.basics import Banner, restyle, stack
from ui.desktop.widgets.grid import Grid
from ui.reports.table import EMPTY, Table

_Result = TypeVar("_Result")
# A result that comes sooner than this replaces the old figures without a flicker.
_DIM_AFTER_MS = 120

NO_MARKET = "There is no market yet. Type or open quotes in the Quotes pane."
STALE = "Stale: these figures are from the last quotes that fitted. See the Quotes pane."


class Dimmable(Protocol):
    def set_stale(self, stale: bool) -> None: ...


class Pane(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk, self.banner = desk, Banner()
        # The widgets that hold calculated figures.
        self.outputs: list[Dimmable | QLabel] = []
        self.is_stale = True
        self._exposed = True
        self._asked: object = None
        self._dimmer = QTimer(self, singleShot=True, interval=_DIM_AFTER_MS)
        self._dimmer.timeout.connect(partial(self._dim, True))
        desk.pending.connect(self.wait)
        desk.changed.connect(self.follow)

    def refresh(self) -> None:
        """Show the desk's state, or ask the engine for what to show. End with `settle`."""
        raise NotImplementedError

    def follow(self, *_: object) -> None:
        self.wait()
        if self.isVisible() and self._exposed and not self.desk.is_waiting:
            self.refresh()

    def set_exposed(self, exposed: bool) -> None:
        """Behind another tab, a docked pane still counts as visible to Qt."""
        self._exposed = exposed
        for inner in [self, *self.findChildren(Pane)]:
            inner._exposed = exposed
            if inner.is_stale:
                inner.follow()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.is_stale:
            self.follow()

    def wait(self) -> None:
        # An answer to earlier inputs that arrives now must not pass for current.
        self.is_stale, self._asked = True, None
        if not self._dimmer.isActive():
            self._dimmer.start()

    def settle(self, error: object = "", notes: list[str] | None = None) -> None:
        """The figures now answer the latest inputs, unless there is an error to show."""
        self._dimmer.stop()
        self.is_stale = self.desk.is_waiting
        stale = STALE if self.desk.problem and self.desk.market else ""
        if str(error) == NO_MARKET:
            # A new book has done nothing wrong.
            self.banner.say(notes=[NO_MARKET])
        else:
            self.banner.say(error or stale, notes or [])
        self._dim(bool(error) or self.desk.is_stale)

    def ask(
        self, work: Callable[[], _Result], done: Callable[[_Result], None], long: bool = False
    ) -> None:
        """A pane has one question open at a time, on either thread."""
        self.wait()
        self._asked = asked = object()

        def if_latest(act: Callable[[_Result], None], answer: _Result) -> None:
            if self._asked is asked:
                act(answer)

        engine = self.desk.long_engine if long else self.desk.engine
        engine.ask(self, work, partial(if_latest, done), partial(if_latest, self.fail))  # type: ignore[arg-type]

    def fail(self, error: InputError) -> None:
        self.settle(error)

    def _dim(self, stale: bool) -> None:
        for output in self.outputs:
            if isinstance(output, QLabel):
                restyle(output, "stale", stale)
            else:
                output.set_stale(stale)


class TablePane(Pane):
    """One table, made on the engine's thread by whatever `work` returns."""

    def __init__(
        self,
        desk: Desk,
        work: Callable[[], Callable[[], Table] | None],
        empty: str = "",
        long: bool = False,
    ) -> None:
        super().__init__(desk)
        self.grid, self._work, self._long = Grid(empty, by_rows=True), work, long
        self.outputs = [self.grid]
        self.box = stack(self.grid, self.banner, owner=self)

    def refresh(self) -> None:
        try:
            work = self._work()
        except InputError as error:
            self.fail(error)
            return
        self.ask(work or (lambda: EMPTY), self.show_table, self._long)

    def show_table(self, table: Table) -> None:
        self.grid.show_table(table)
        self.settle(notes=list(table.notes))

    def fail(self, error: InputError) -> None:
        self.grid.show_table(EMPTY)
        self.settle(error)
