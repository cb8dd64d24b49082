import gc
import shutil

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QLocale
from PySide6.QtWidgets import QApplication

from storage.book.counterparties import load_assumptions, save_assumptions
from storage.book.database import BookFile
from storage.home import home
from storage.samples import ILLUSTRATIVE, fill_with_sample
from tests.support import CONVENTIONS
from ui.desktop.app import start


@pytest.fixture
def settle(qtbot):
    """Waits until nothing is left to work out, including what each result asks for in turn."""

    def wait(window):
        for _ in range(3):
            QApplication.processEvents()
            qtbot.waitUntil(lambda: window.desk.is_idle, timeout=60_000)

    return wait


@pytest.fixture(scope="session")
def sample_book(tmp_path_factory):
    """Filled once, since reading the sample's files is half of a window's start."""
    path = tmp_path_factory.mktemp("sample") / "sample-illustrative.db"
    with BookFile(path, create=True) as book:
        fill_with_sample(book, ILLUSTRATIVE, CONVENTIONS)
        # Tickets work out their credit charge in the background.
        save_assumptions(book, load_assumptions(book).but(paths=100))
    # What is loaded by now lasts, and need not be searched for garbage after every window.
    gc.collect()
    gc.freeze()
    return path


@pytest.fixture
def launch(qtbot, settle, sample_book):
    """Opens windows as the program does, and closes them afterwards."""
    windows = []
    home().mkdir(exist_ok=True)
    shutil.copy(sample_book, home())

    def open_window(**how):
        windows.append(start(**how))
        windows[-1].resize(1366, 768)
        settle(windows[-1])
        return windows[-1]

    QLocale.setDefault(QLocale.c())
    # As in the program, no collection may run on the engine's thread.
    gc.disable()
    yield open_window
    for window in windows:
        window.close()
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()


@pytest.fixture
def window(launch):
    return launch()
