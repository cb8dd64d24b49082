"""Forks writers on one book and kills each at a random moment. It runs as a program of its own,
since a process with Qt's threads cannot safely fork."""

import os
import random
import signal
import sys
import time
from itertools import count

from storage.book.database import BookFile
from storage.book.trades import add_trades, change, current_records
from tests.support import swap

BATCH = 25


def write_for_ever(path, name, confirmations):
    with BookFile(path, create=True) as book:
        for number in count():
            batch = f"{name}.{number}"
            trades = [swap("CLP-ICP", "5Y", id=f"{batch}/{each}") for each in range(BATCH)]
            with book.writing():
                first = add_trades(book, trades)[0]
                change(book, first, "Amended", first.trade.but(rate=1))
            os.write(confirmations, f"{batch}\n".encode())


def kill_one(path, name, delay):
    """The batches that the writer confirmed before it died."""
    reading, writing = os.pipe()
    if not (pid := os.fork()):
        try:
            write_for_ever(path, name, writing)
        finally:
            os._exit(1)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        # Some die while the book is made or opened; the rest once they are surely writing.
        confirmed = pipe.readline() if name % 4 else ""
        time.sleep(delay)
        os.kill(pid, signal.SIGKILL)
        assert os.WIFSIGNALED(os.waitpid(pid, 0)[1]), "the writer failed by itself"
        return (confirmed + pipe.read()).split()


def main(folder):
    chance, confirmed = random.Random(6), []
    for name in range(100):
        path = f"{folder}/{name // 8}.db"
        confirmed = confirmed if name % 8 else []
        confirmed += kill_one(path, name, chance.uniform(0, 0.015))
        with BookFile(path, create=True) as book:
            assert book.rows("pragma integrity_check") == [("ok",)]
            batches = {}
            for record in current_records(book):
                batches.setdefault(record.id.partition("/")[0], []).append(record.version)
        assert set(confirmed) <= set(batches), "a confirmed write was lost"
        assert all(its == [2] + [1] * (BATCH - 1) for its in batches.values()), "half a write"
        print(len(confirmed))


if __name__ == "__main__":
    main(sys.argv[1])
