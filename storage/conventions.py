"""The bundled conventions, with a user's own file laid over them."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from models.conventions import Conventions
from models.errors import InputError
from storage.text import read_text


def load_conventions(path: Path | str | None = None) -> Conventions:
    """The file at `path` adds rows, and replaces single keys of the bundled ones."""
    if path is None:
        return _bundled()
    path = Path(path)
    text = read_text(path)
    try:
        return Conventions.of(_merged(_bundled_rows(), tomllib.loads(text)))
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path.name}: {error}") from None


@cache
def _bundled() -> Conventions:
    return Conventions.of(_bundled_rows())


def _bundled_rows() -> dict[str, Any]:
    return tomllib.loads(files("resources").joinpath("conventions.toml").read_text("utf-8"))


def _merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged
