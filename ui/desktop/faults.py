"""What happens to an error that nothing caught: a log, a calm message, and no lost work."""

import logging
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtWidgets import QMessageBox

from models.errors import InputError
from storage.home import home
from ui.desktop.window import Window


def report_errors(window: Window) -> None:
    log = home() / "pizarra.log"
    with suppress(OSError):
        handler = RotatingFileHandler(log, maxBytes=2**20, backupCount=1, encoding="utf-8")
        form = "%(asctime)s %(levelname)s %(message)s"
        logging.basicConfig(handlers=[handler], format=form, force=True)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if isinstance(error, InputError):
            window.desk.failed.emit(str(error))
            return
        logging.error("Uncaught error", exc_info=(kind, error, trace))
        # A fault in painting comes back with every frame: one message is enough.
        if not any(box.isVisible() for box in window.findChildren(QMessageBox)):
            window.desk.failed.emit(
                f"Something went wrong. Your book is safe.\nThe details are in {log}"
            )

    sys.excepthook = report
