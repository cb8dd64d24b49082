"""Checks against figures that others wrote. `./run validate` gathers them into one page."""

import json
import os
from pathlib import Path

import numpy as np

MANUAL = "Guzmán, Manual N°2"
RECOMPUTED = f"{MANUAL}, recomputed"
RECORDS = "PIZARRA_VALIDATION"


def agrees(name, ours, theirs, within, source, slip=""):
    """Asserts that `ours` is `within` an absolute gap of `theirs`. Of many figures, the one nearest
    its limit is recorded. `slip` is what the source printed wrongly, where `theirs` corrects it."""
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    assert ours.size and theirs.shape in (ours.shape, ()), f"{name}: the shapes differ"
    ours, theirs, within = (each.ravel() for each in np.broadcast_arrays(ours, theirs, within))
    gaps = np.abs(ours - theirs)
    at = int(np.argmax(gaps / np.maximum(within, 1e-300)))
    if folder := os.environ.get(RECORDS):
        figures = {"ours": ours[at], "theirs": theirs[at], "within": float(within[at])}
        words = {"name": name, "source": source, "slip": slip, "count": len(gaps)}
        test = {"test": os.environ["PYTEST_CURRENT_TEST"]}
        with (Path(folder) / f"{os.getpid()}.jsonl").open("a", encoding="utf-8") as file:
            print(json.dumps(figures | words | test), file=file)
    assert (gaps <= within).all(), f"{name}: {ours[at]} is not within {within[at]} of {theirs[at]}"
