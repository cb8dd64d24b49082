"""The same seed gives the same result, wherever the batches run."""

import socket
import tracemalloc
from dataclasses import astuple

import numpy as np
import pytest

from models.errors import InputError
from tests.pricing.counterparty.studies import client, exposed
from tests.support import forward, swap
from ui.keeping import runners
from ui.keeping.runners import running

TRADES = [forward("USDCLP", "1Y", 955), swap("CLP-ICP", "2Y", 5, side="buy", product="cap", vol=90)]


def tally(runner=map, paths=6_000, **assumed):
    party = client(agreements=[{"collateral": "USD", "threshold": 5e4}])
    return exposed(TRADES, party, runner=runner, paths=paths, **assumed).agreed.tally


def same(one, other):
    return all(map(np.array_equal, astuple(one), astuple(other)))


@pytest.fixture(scope="module")
def serial():
    return tally()


def test_threads_change_nothing_but_a_seed_does(serial):
    shares = []
    with running(shares.append, workers=3) as runner:
        assert same(tally(runner), serial)
    assert shares == sorted(shares)
    assert len(shares) > 10
    assert not same(tally(paths=100, seed=2), tally(paths=100))


def test_a_cluster_that_loses_a_worker_midway_gives_the_same_result(serial):
    distributed = pytest.importorskip("distributed")
    # The dashboard is off, but a scheduler still serves its health over HTTP.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=quiet,
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=50,
    ) as cluster:
        lost = []

        def lose_one(share):
            if share > 0.2 and not lost:
                busiest = max(cluster.scheduler.workers.values(), key=lambda w: len(w.has_what))
                lost.append(busiest.address)
                nanny = cluster.workers[busiest.name]
                cluster.sync(nanny.process.process.kill)

        with running(lose_one, cluster=cluster.scheduler_address) as runner:
            found = tally(runner)
        assert lost[0] not in cluster.scheduler.workers
    assert same(found, serial)


def test_a_cluster_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(runners, "_CONNECT_SECONDS", 0.2)
    # The port is this test's own, and nothing listens on it.
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(InputError, match=address), running(cluster=address):
            pass


def test_a_cancelled_run_stops_at_once():
    started = []

    def cancel(share):
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), running(cancel, workers=2) as runner:
        list(runner(started.append, range(1_000)))
    assert len(started) < 10


def test_memory_does_not_grow_with_the_paths():
    def peak(paths):
        tracemalloc.start()
        exposed(TRADES[:1], paths=paths)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(20_000) < 1.2 * peak(1_000)
