"""Pizarra installed as a user would, into a new environment far from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import venv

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


def installed(package, folder, like=None):
    """A new environment with `package` in it. `like` is one whose libraries it starts from, which
    saves unpacking them again. Returns the folder of its programs."""
    source, environment = folder / "source", folder / "env"
    source.mkdir(parents=True)
    for name in SOURCE:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    venv.create(environment)
    pip = [sys.executable, "-m", "pip", "--python"]
    if like:
        run(*pip, like / "env", "uninstall", "--yes", "pizarra")
        (libraries,) = (like / "env").glob("[Ll]ib/**/site-packages")
        (empty := environment / libraries.relative_to(like / "env")).rmdir()
        libraries.rename(empty)
    run(
        *pip,
        environment,
        "install",
        "--no-compile",
        "-c",
        ROOT / "constraints.txt",
        package(source),
    )
    shutil.rmtree(source, ignore_errors=True)
    return environment / ("Scripts" if os.name == "nt" else "bin")


def test_installed_copies_open_the_window_price_and_write_a_term_sheet(tmp_path):
    first, second = tmp_path / "wheel", tmp_path / "git"
    use(installed(wheel, first), first / "mesa de diseño")
    use(installed(git_url, second, like=first), second / "mesa de diseño")
    shutil.rmtree(second, ignore_errors=True)


def use(scripts, desk):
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
