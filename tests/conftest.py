import os

import pytest
from hypothesis import settings

from ui.reports.display import Display, choose

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    """No test may touch the user's own book."""
    monkeypatch.setenv("PIZARRA_HOME", str(tmp_path / "home"))
    yield
    choose(Display())
