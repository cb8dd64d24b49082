"""The real window on the mixed book. It runs as a process of its own, so that its start counts."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median


def measure(count, folder):
    from models.products import make_trade
    from storage.book.database import BookFile
    from storage.book.markets import save_fixings, save_quotes
    from storage.book.trades import add_trades
    from tests.benchmarks.mixed import mixed_terms, sample_inputs

    quotes, fixings = sample_inputs()
    with BookFile(path := folder / f"book-{count}.db", create=True) as book:
        save_quotes(book, [quotes])
        save_fixings(book, fixings)
        add_trades(book, [make_trade(each) for each in mixed_terms(count, quotes.date)])
    command = [sys.executable, "-m", __name__, path, str(time.time())]
    # A home of its own, so that it opens on the first workspace.
    environment = os.environ | {"PIZARRA_HOME": str(folder / f"home-{count}")}
    run = subprocess.run(command, env=environment, capture_output=True, check=True, timeout=300)
    return json.loads(run.stdout)


def _drive(path, launched):
    import gc

    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication

    from storage.book.trades import add_trades
    from ui.desktop.app import start

    sys.setswitchinterval(0.001)
    gc.disable()
    window = start(path)
    window.resize(1366, 768)
    desk, ticket = window.desk, window.ticket("irs")

    def until(ready):
        while not ready():
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    until(lambda: ticket.quotation and not window.blotter.is_stale)
    QApplication.processEvents()
    seconds = {"start": time.time() - launched}
    window.switcher.setCurrentIndex(2)
    until(lambda: desk.is_idle and not window.view("Risk").ladder.is_stale)

    def repainted(change):
        began = time.perf_counter()
        change()
        until(lambda: not (window.blotter.is_stale or window.view("Risk").ladder.is_stale))
        window.blotter.grid.viewport().repaint()
        window.view("Risk").ladder.grid.viewport().repaint()
        window.view("Risk").ladder.chart.view.viewport().repaint()
        taken = time.perf_counter() - began
        until(lambda: desk.is_idle)
        QApplication.processEvents()
        return taken

    def edit(run):
        return repainted(lambda: window.quotes.enter(10, "quote", f"{4.87 + run / 100:.2f}"))

    def book_one():
        add_trades(desk.book, [desk.inputs.holdings.trades[0].but(id="")])
        desk.reload_trades()

    seconds["edit"] = median(edit(run) for run in range(21))
    seconds["book"] = median(repainted(book_one) for _ in range(5))
    window.close()
    print(json.dumps(seconds))


if __name__ == "__main__":
    _drive(Path(sys.argv[1]), float(sys.argv[2]))
