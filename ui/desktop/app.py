"""Starting and ending the application."""

import faulthandler
import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QTimer
from PySide6.QtWidgets import QApplication

from models.conventions import Conventions
from models.errors import InputError
from storage.book.database import BookFile
from storage.conventions import load_conventions
from storage.home import own_file
from storage.samples import ILLUSTRATIVE, SAMPLES, fill_with_sample, sample_of
from ui.desktop.books import open_sample
from ui.desktop.faults import report_errors
from ui.desktop.system import qt_platform
from ui.desktop.widgets.dialogs import tell
from ui.desktop.window import Window, saved_preferences

_COLLECT_MS = 2_000


def start(
    db: Path | None = None, sample: str | None = None, conventions_file: Path | None = None
) -> Window:
    """The window, shown, on the named book or sample, or else on the last book."""
    if QApplication.instance() is None:
        if sys.platform == "linux":
            os.environ.setdefault("QT_QPA_PLATFORM", str(qt_platform()))
        QApplication(sys.argv[:1]).setApplicationName("Pizarra")
    conventions = load_conventions(conventions_file or own_file("conventions.toml"))
    book, problem = _first_book(db, sample, conventions)
    window = Window(book, conventions)
    window.show()
    if problem:
        tell(window, f"{problem}.\nThe sample is open in its place.")
    return window


def _first_book(
    db: Path | None, sample: str | None, conventions: Conventions
) -> tuple[BookFile, str]:
    last, problem = saved_preferences().value("book"), ""
    if db:
        return BookFile(db, create=True), ""
    if last and not sample:
        try:
            book = BookFile(str(last))
            if its := sample_of(book):
                fill_with_sample(book, its, conventions)
            return book, ""
        except InputError as error:
            problem = str(error)
    return open_sample(SAMPLES[sample] if sample else ILLUSTRATIVE, conventions), problem


def run(
    db: Path | None = None, sample: str | None = None, conventions_file: Path | None = None
) -> None:
    faulthandler.enable()
    # The window must get the interpreter back quickly while the engine works.
    sys.setswitchinterval(0.001)
    # A collection on the engine's thread could destroy widgets there, which crashes Qt.
    gc.disable()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QApplication.closeAllWindows())
    while reopened := _show_until_closed(start(db, sample, conventions_file)):
        db = reopened


def _show_until_closed(window: Window) -> Path | None:
    """Returns the book to open again, if the window asks for that."""
    report_errors(window)
    gc.freeze()
    collector = QTimer(window, interval=_COLLECT_MS)
    collector.timeout.connect(_collect)
    collector.start()
    QApplication.exec()
    window.close()
    again = window.desk.book.path if window.reopens else None
    # Widgets must go before the application does.
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return again


def _collect() -> None:
    """Python's own rule for which generation is due, applied from the window's thread."""
    due = [count >= limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if due[2] else int(due[1]))
