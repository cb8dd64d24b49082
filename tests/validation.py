"""`./run validate`: runs the checks against outside figures, and writes docs/validation.md."""

import json
import os
import subprocess
import sys
import tempfile
from math import floor, log10
from pathlib import Path

from tests.outside import RECORDS
from tests.support import ROOT

PAGE = ROOT / "docs" / "validation.md"
# A test belongs to the first area that has a word of its path.
_AREAS = {
    "Structured credit": ("structured", "basket", "tranche", "copula", "notes"),
    "Credit default swaps": ("credit", "cds"),
    "Exposure and its cost": ("counterpart", "exposure"),
    "Options and volatility": ("option", "volatilit", "cap"),
    "Costa Rica's figures": ("regulatory",),
    "History and regimes": ("history", "studies", "regime"),
    "Bonds and structuring": ("structuring",),
    "Curves": ("curves", "dates"),
    "Swaps and forwards": ("",),
}
_HEAD = """# Validation

Our figure beside each outside one: a published figure, QuantLib's, or a closed form.
`./run validate` makes this page from the tests, each of which fails if its gap passes the limit.
A row that stands for several figures shows the one nearest its limit. Where a source has a slip,
the outside figure is the corrected one. Codes such as OP-16 number the sources' worked examples.
[Methods](methods.md) names the sources, and the examples that do not reproduce.
"""


def _figure(value, within):
    """With a digit more than the limit has."""
    places = min(max(1 - floor(log10(within)), 0), 10) if within else 10
    text = f"{value:,.{places}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def _small(value):
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.2g}"


def _row(check):
    ours, theirs, within = check["ours"], check["theirs"], check["within"]
    name = check["name"] + (f" ({check['count']:,} figures)" if check["count"] > 1 else "")
    cells = [name, _figure(ours, within), _figure(theirs, within), _small(ours - theirs)]
    cells += [_small(within), check["source"], str(check["slip"])]
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def page(checks):
    """Checks of one name and source become one row."""
    merged = {}
    for check in sorted(checks, key=lambda each: each["test"].partition("::")[0]):
        old = merged.get(key := (check["name"], check["source"]))
        pair = [check, old] if old else [check]
        worst = max(pair, key=lambda c: abs(c["ours"] - c["theirs"]) / (c["within"] or 1e-300))
        merged[key] = worst | {"count": sum(each["count"] for each in pair)}
    rows = {area: [] for area in _AREAS}
    for check in merged.values():
        path = check["test"].partition("::")[0]
        rows[next(a for a, words in _AREAS.items() if any(w in path for w in words))].append(
            _row(check)
        )
    header = "| Figure | Ours | Outside | Gap | Limit | Source | Slip in the source |"
    tables = (
        f"\n## {area}\n\n{header}\n|---|--:|--:|--:|--:|---|---|\n" + "\n".join(rows[area]) + "\n"
        for area in reversed(_AREAS)
        if rows[area]
    )
    return _HEAD + "".join(tables)


if __name__ == "__main__":
    files = [p for p in sorted(ROOT.glob("tests/**/test_*.py")) if "agrees" in p.read_text("utf-8")]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pytest", "-n", "auto", "--dist", "loadfile", *files]
        status = subprocess.run(command, env=os.environ | {RECORDS: folder}, check=False).returncode
        lines = [line for p in Path(folder).iterdir() for line in p.read_text("utf-8").splitlines()]
    if status or not (ROOT.parent / "shared").is_dir():
        sys.exit("The page was not written: a check failed, or the reference data is missing.")
    PAGE.write_text(page(map(json.loads, lines)), "utf-8")
    print(f"Wrote {PAGE.relative_to(ROOT)}")
