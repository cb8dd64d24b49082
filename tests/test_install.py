"""Pizarra installed as a user would, into a new environment far from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import venv

import pytest
from pypdf import PdfReader

from storage.samples import ILLUSTRATIVE
from tests.support import ROOT

SOURCE = [
    "main.py",
    "models",
    "pricing",
    "storage",
    "ui",
    "resources",
    "pyproject.toml",
    "README.md",
]
WINDOW = """
import sys, main
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from ui.desktop.tickets.frame import Ticket

def look():
    for window in QApplication.topLevelWidgets():
        if (ticket := window.findChild(Ticket)) and ticket.quotation and window.isVisible():
            print(main.__file__.startswith(sys.prefix), ticket.strip.figures["par"].text())
            window.close()

application = QApplication([])
timer = QTimer(interval=100)
timer.timeout.connect(look)
timer.start()
main.main()
"""


def run(*command, **more):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, timeout=500, check=False, **more
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-3000:]
    return done.stdout


def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", source.parent, source)
    return next(source.parent.glob("*.whl"))


def git_url(source):
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "-m", "The working copy"]):
        run(*git, *step)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_opens_prices_and_writes_a_term_sheet(package, tmp_path):
    source, desk = tmp_path / "source", tmp_path / "mesa de diseño"
    source.mkdir()
    for name in SOURCE:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = [sys.executable, "-m", "pip", "--python", tmp_path / "env", "install", "--no-compile"]
    run(*pip, "-c", ROOT / "constraints.txt", package(source))
    shutil.rmtree(source, ignore_errors=True)

    desk.mkdir()
    # A locale that is not UTF-8 shows any file that is read in the system's encoding.
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": ""}
    there = {"cwd": desk, "env": os.environ | legacy}
    prices = json.loads(run(scripts / "pizarra", "price", "--json", **there))
    assert [each["id"] for each in prices] == [trade.id for trade in ILLUSTRATIVE.trades()]
    assert all("npv" in each for each in prices)
    run(
        scripts / "pizarra",
        "termsheet",
        "--id",
        "S01",
        "--language",
        "es",
        "--out",
        "a.pdf",
        **there,
    )
    assert "Swap promedio cámara" in " ".join(
        PdfReader(desk / "a.pdf").pages[0].extract_text().split()
    )
    # The sample's five-year Cámara quote.
    assert run(scripts / "python", "-c", WINDOW, **there).split() == [b"True", b"4.8600"]
    shutil.rmtree(tmp_path / "env", ignore_errors=True)
