import gc
from statistics import median
from time import perf_counter


def timed(work, repeats=1):
    """The median seconds of `work(n)` over some runs, and its last result."""
    seconds = []
    gc.collect()
    for run in range(repeats):
        began = perf_counter()
        result = work(run)
        seconds.append(perf_counter() - began)
    return median(seconds), result
