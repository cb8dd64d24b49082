"""A quote file that is read again whenever it is saved."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from models.errors import InputError
from models.quotes import Quotes
from models.tenors import parse_date
from storage.book.documents import documents, drop, put
from storage.files import ReadOptions, read_quotes
from ui.desktop.desk import Desk

_LOOK_MS = 400


class QuoteWatcher(QObject):
    """It polls, because a spreadsheet saves by swapping files, and a shared drive may send no
    notice at all. The book remembers the file, and which save of it was last read."""

    changed = Signal()

    def __init__(
        self, desk: Desk, take: Callable[[tuple[Quotes, ...], tuple[str, ...]], None]
    ) -> None:
        super().__init__(desk)
        self._desk, self._take = desk, take
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self.look)
        desk.opened.connect(self._recall)
        desk.closed.connect(self._timer.stop)
        self._recall()

    def _recall(self) -> None:
        kept = documents(self._desk.book, "desk").get("watched")
        self.path: Path | None = Path(kept["path"]) if kept else None
        self._options = ReadOptions(**kept["options"]) if kept else ReadOptions()
        if day := self._options.date:
            self._options = replace(self._options, date=parse_date(day))
        self._read: list[int] = kept["save"] if kept else []
        self._seen = self._read
        self._timer.start() if kept else self._timer.stop()
        self.changed.emit()

    def start(self, path: Path, options: ReadOptions) -> None:
        """For a file that has just been read with `options`."""
        self.path, self._options = path.resolve(), options
        self._remember(self._save())
        self._recall()

    def stop(self) -> None:
        drop(self._desk.book, "desk", "watched")
        self._desk.set_bad_entry("")
        self._recall()

    def _remember(self, save: list[int]) -> None:
        options = asdict(self._options) | {"date": self._options.date and str(self._options.date)}
        body = {"path": str(self.path), "options": options, "save": save}
        put(self._desk.book, "desk", "watched", body)

    def _save(self) -> list[int]:
        """What tells one save from another; empty while the file is not there."""
        try:
            status = self.path.stat() if self.path else None
        except OSError:
            return []
        return [status.st_mtime_ns, status.st_size] if status else []

    def look(self) -> None:
        """A file is read once it has stood still between two looks, so never half written."""
        desk, before, self._seen = self._desk, self._seen, self._save()
        if (
            self.path is None
            or desk.is_read_only
            or self._seen == self._read
            or self._seen != before
        ):
            return
        self._read = self._seen
        try:
            read = read_quotes(self.path, desk.inputs.conventions, self._options)
            self._take(read.value, read.warnings)
            self._remember(self._read)
        except InputError as error:
            desk.set_bad_entry(f"The watched file was not read. {error}")
        else:
            desk.told.emit(f"Read {self.path.name} again")
