"""What the docs show is run, and what they list is complete."""

import os
import re
import subprocess
import sys

import pytest

from models.legs import LegTerms
from models.products import PRODUCTS
from tests.support import CONVENTIONS, ROOT
from ui.cli.app import pizarra
from ui.reports.quick_entry import EXAMPLES, read_line

COMMANDS = (ROOT / "docs/commands.md").read_text("utf-8")


def test_the_python_example_runs_anywhere_without_qt(tmp_path):
    example = re.search(r"```python\n(.*?)```", COMMANDS, re.DOTALL)[1]
    script = f"{example}\nimport sys; assert 'PySide6' not in sys.modules"
    result = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        check=True,
    )
    par, npv, dv01 = map(float, result.stdout.split())
    # ComDer's five-year quote, which the trade pays 8 bp less than.
    assert par == pytest.approx(1.58)
    assert npv == pytest.approx(8 * dv01, rel=0.01)


def test_every_command_and_trade_key_is_documented():
    keys = {key for model in (*PRODUCTS.values(), LegTerms) for key in model.model_fields}
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    quoted = set(re.findall(r"`(?:\./run )?([a-z_-]+)[` ]", manual))
    assert {*keys, *PRODUCTS} - quoted == set()
    assert {*pizarra.list_commands(None), *PRODUCTS} <= set(re.findall(r"`([a-z-]+)[` ]", COMMANDS))


def test_the_example_lines_are_read():
    table = COMMANDS.partition("| Line | Deal |")[2].partition("\n\n")[0]
    lines = re.findall(r"`(\w+ [^`]+)`", table)
    assert {read_line(line, CONVENTIONS).trade.product for line in lines} | {"floor"} == {*EXAMPLES}


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
