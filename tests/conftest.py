import os

import pytest
from hypothesis import settings

from ui.reports.display import Display, choose

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# The tests run side by side, and the matrices are too small to gain from more threads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    """No test may touch the user's own book."""
    monkeypatch.setenv("PIZARRA_HOME", str(tmp_path / "home"))
    yield
    choose(Display())


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no worker waits for it at the end."""
    items.sort(key=lambda item: "test_install" not in item.nodeid)
