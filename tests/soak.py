"""Many edits in the real window, with panes opening and closing: `./run soak [EDITS]`.

It fails unless memory stays flat and the program ends cleanly. The tests run a short one."""

import json
import os
import random
import sys
import tempfile
from pathlib import Path
from statistics import median

import psutil
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from ui.desktop import app
from ui.desktop.window import Window

# Over the second half of the run, once every cache is full.
MOST_GROWTH_MB = 15
_VIEWS = ("IRS", "Blotter", "CCS", "Risk", "Curves", "Cap and floor", "CDS", "Fixings", "Diary")
_SAMPLES = 40


def _edits(window, count, memory):
    chance, ticket = random.Random(11), window.ticket("irs")
    # A view is built when first shown, which is no leak.
    for title in _VIEWS:
        window.show_view(title)
        yield
        while not window.desk.is_idle:
            yield
    for done in range(count):
        if done % 3:
            window.quotes.enter(10, "quote", f"{4.8 + chance.random() / 10:.3f}")
        else:
            ticket.form.editors["notional"].setText(f"{chance.randint(1, 99)}bn")
        if done % 20 == 0:
            window.show_view(_VIEWS[done // 20 % len(_VIEWS)])
        elif done % 20 == 15:
            chance.choice(list(window.docks.values())).close()
        if done % 200 == 199:
            window.switcher.setCurrentIndex(chance.randrange(3))
        yield
        # Most edits overtake the one before, as typing does. Some wait for their answer.
        while done % 10 == 0 and not window.desk.is_idle:
            yield
        if done % (count // _SAMPLES) == 0:
            memory.append(psutil.Process().memory_info().rss / 2**20)
    if not any(box.isVisible() for box in window.findChildren(QMessageBox)):
        memory.append(memory[-1])
    # Closed with work still in hand.
    window.quotes.enter(10, "quote", "4.9")


def soak(count):
    application, memory = QApplication([]), []

    def steps():
        (window,) = [each for each in application.topLevelWidgets() if isinstance(each, Window)]
        try:
            yield from _edits(window, count, memory)
        finally:
            window.close()

    work, timer = steps(), QTimer(interval=1)
    timer.timeout.connect(lambda: next(work, None))
    timer.start()
    app.run()
    assert len(memory) > _SAMPLES, "The run stopped early, or showed an error"
    middle, end = median(memory[_SAMPLES // 2 :][:5]), median(memory[-5:])
    print(json.dumps({"edits": count, "first_mb": memory[0], "middle_mb": middle, "last_mb": end}))
    assert end - middle < MOST_GROWTH_MB


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["PIZARRA_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        soak(int(sys.argv[1]) if sys.argv[1:] else 10_000)
        assert Path(home, "pizarra.log").read_text("utf-8") == ""
