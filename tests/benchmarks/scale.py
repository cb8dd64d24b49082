"""The `risk` command on books of two sizes, each in a process of its own."""

import json
import subprocess
import sys

from storage.samples import ILLUSTRATIVE
from tests.benchmarks.mixed import mixed_terms, sample_inputs
from tests.support import ROOT

_WATCH = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def risk_command(count, folder):
    """Its seconds, and its peak memory in MB."""
    trades = folder / f"trades-{count}.json"
    trades.write_text(json.dumps(mixed_terms(count, sample_inputs()[0].date)))
    files = [
        "--quotes",
        ILLUSTRATIVE.path("quotes.csv"),
        "--fixings",
        ILLUSTRATIVE.path("fixings.csv"),
    ]
    command = [sys.executable, ROOT / "main.py", "risk", trades, *files, "--json"]
    # A child's peak starts at its parent's, so a small process stands between.
    watched = subprocess.run(
        [sys.executable, "-c", _WATCH, *command], capture_output=True, check=True
    )
    seconds, peak = map(float, watched.stdout.split())
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)
