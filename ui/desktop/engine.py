"""The thread that prices. Requests are numbered by channel, and the newest wins."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, Signal, Slot

from models.errors import InputError

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


class _SupersededError(Exception):
    """Raised inside work whose result nobody wants any more."""


@dataclass(frozen=True, eq=False)
class _Request:
    channel: object
    work: Callable[[], Any]
    done: Callable[[Any], None]
    failed: Callable[[InputError], None]


class _Worker(QThread):
    answered = Signal(object)
    progressed = Signal(float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.changed = threading.Condition()
        self.queue: dict[object, _Request] = {}
        self.wanted: dict[object, _Request] = {}
        self.running: _Request | None = None

    def run(self) -> None:
        while request := self._next():
            try:
                answer = request.work()
            except _SupersededError:
                continue
            except InputError as error:
                answer = error.with_traceback(None)
            except Exception as error:
                _log.exception("A calculation failed")
                answer = InputError(f"Pizarra could not work this out, and logged why: {error!r}")
            self.answered.emit((request, answer))

    def _next(self) -> _Request | None:
        with self.changed:
            self.changed.wait_for(lambda: self.queue or self.isInterruptionRequested())
            stopping = self.isInterruptionRequested()
            self.running = None if stopping else self.queue.pop(next(iter(self.queue)))
            return self.running


class Engine(QObject):
    """Work runs on the thread and must touch no widget. Callbacks run in the window's thread."""

    # The share done of a long job, and 1 when nothing is left to do.
    progressed = Signal(float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = _Worker(self)
        self._worker.answered.connect(self._deliver)
        self._worker.progressed.connect(self._report)
        self._worker.start()

    @property
    def is_idle(self) -> bool:
        return not self._worker.wanted

    def ask(
        self,
        channel: object,
        work: Callable[[], _Result],
        done: Callable[[_Result], None],
        failed: Callable[[InputError], None],
        urgent: bool = False,
    ) -> None:
        request, worker = _Request(channel, work, done, failed), self._worker
        with worker.changed:
            worker.wanted[channel] = worker.queue[channel] = request
            if urgent:
                worker.queue = {channel: request} | worker.queue
            worker.changed.notify()

    def progress(self, share: float) -> None:
        """For work to call as it goes. It stops work that was cancelled or superseded."""
        worker = self._worker
        if (
            worker.running is None
            or worker.wanted.get(worker.running.channel) is not worker.running
        ):
            raise _SupersededError
        worker.progressed.emit(share)

    def cancel(self) -> None:
        for request in self._drop_all():
            request.failed(InputError("Cancelled"))
        self.progressed.emit(1.0)

    def stop(self) -> None:
        """Qt aborts the process if a thread outlives its owner, so this waits."""
        self._drop_all()
        with self._worker.changed:
            self._worker.requestInterruption()
            self._worker.changed.notify()
        self._worker.wait()

    def _drop_all(self) -> list[_Request]:
        with self._worker.changed:
            dropped = list(self._worker.wanted.values())
            self._worker.wanted.clear()
            self._worker.queue.clear()
        return dropped

    @Slot(float)
    def _report(self, share: float) -> None:
        if not self.is_idle:
            self.progressed.emit(share)

    @Slot(object)
    def _deliver(self, reply: tuple[_Request, Any]) -> None:
        request, answer = reply
        if self._worker.wanted.get(request.channel) is not request:
            return
        del self._worker.wanted[request.channel]
        (request.failed if isinstance(answer, InputError) else request.done)(answer)
        if self.is_idle:
            self.progressed.emit(1.0)
