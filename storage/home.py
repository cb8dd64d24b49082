"""Where a user's own files live."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    """PIZARRA_HOME, or else the system's folder for application data."""
    chosen = os.environ.get("PIZARRA_HOME")
    return Path(chosen) if chosen else user_data_path("Pizarra", appauthor=False)


def own_file(name: str) -> Path | None:
    """The user's own copy of a bundled file, if there is one."""
    path = home() / name
    return path if path.is_file() else None
