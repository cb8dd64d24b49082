"""Where batches of paths run: on this machine's cores, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from operator import call
from typing import Any

from models.errors import InputError
from pricing.counterparty.simulation import Runner, Tally
from pricing.risk.scenarios import Progress, no_progress

CLUSTER_VARIABLE = "PIZARRA_CLUSTER"
_CONNECT_SECONDS = 10
# How long a cluster may be without any worker.
_IDLE_SECONDS = 30
_Batch = Callable[[int], Tally]


@contextmanager
def running(
    progress: Progress = no_progress, workers: int | None = None, cluster: str = ""
) -> Iterator[Runner]:
    """`progress` hears the share done of each simulation, and stops it by raising."""
    if cluster:
        with _connected(cluster) as client:
            yield partial(_on_cluster, client, progress)
        return
    # Threads, as numpy lets go of the interpreter, and a process forked from a window is unsafe.
    workers = workers or min(os.cpu_count() or 1, 8)
    pool = ThreadPoolExecutor(workers)
    try:
        yield partial(_on_threads, pool, workers, progress)
    finally:
        pool.shutdown(cancel_futures=True)


def _ahead(submit: Callable[[int], Any], numbers: Sequence[int], most: int) -> Iterator[Any]:
    """Futures in order, with only a few under way, so that memory does not grow with the paths."""
    waiting = deque(map(submit, numbers[:most]))
    for number in numbers[most:]:
        yield waiting.popleft()
        waiting.append(submit(number))
    yield from waiting


def _on_threads(
    pool: ThreadPoolExecutor,
    workers: int,
    progress: Progress,
    batch: _Batch,
    numbers: Sequence[int],
) -> Iterator[Tally]:
    futures = _ahead(lambda number: pool.submit(batch, number), numbers, 2 * workers)
    for done, future in enumerate(futures):
        progress(done / len(numbers))
        yield future.result()


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client  # noqa: PLC0415
    except ImportError:
        advice = 'needs Dask: in Pizarra\'s folder, run pip install ".[cluster]"'
        raise InputError(advice, "cluster") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}", "cluster") from None
    with client:
        yield client


def _on_cluster(
    client: Any, progress: Progress, batch: _Batch, numbers: Sequence[int]
) -> Iterator[Tally]:
    from distributed import KilledWorker  # noqa: PLC0415

    try:
        # A task, and not scattered data, so that the scheduler can make it again on another worker.
        shared = client.submit(_Holder(batch), pure=False)
        submit = partial(client.submit, call, shared, pure=False)
        most = 2 * max(sum(client.nthreads().values()), 4)
        for done, future in enumerate(_ahead(submit, numbers, most)):
            yield _awaited(client, future, partial(progress, done / len(numbers)))
    except (OSError, ImportError, KilledWorker, CancelledError) as error:
        reason = f"the run failed. Every worker needs this release of Pizarra: {error!r}"
        raise InputError(reason, "cluster") from None


class _Holder:
    def __init__(self, batch: _Batch) -> None:
        self._batch = batch

    def __call__(self) -> _Batch:
        return self._batch


def _awaited(client: Any, future: Any, report: Callable[[], None]) -> Tally:
    idle = 0
    while idle < _IDLE_SECONDS:
        report()
        with suppress(TimeoutError):
            return future.result(timeout=1)
        idle = 0 if client.nthreads() else idle + 1
    raise InputError(f"it has had no worker for {_IDLE_SECONDS} seconds", "cluster")
