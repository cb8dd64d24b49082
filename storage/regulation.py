"""Costa Rica's bundled rules, with a user's own laid over them, and its examples."""

import tomllib
from collections.abc import Mapping
from datetime import date
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

from models.base import look_up
from models.errors import InputError
from models.regulation import Listing, Regulation
from storage.files import read_history, read_listing
from storage.home import own_file
from storage.text import read_text

RULES_FILE = "costa-rica.toml"
ILLUSTRATIVE = "illustrative"
_RESOURCES = Path(str(files("resources")))
_EXAMPLES = _RESOURCES / "samples" / "costa-rica"
_Kind = TypeVar("_Kind", bound=Listing)


def load_regulation(path: Path | None = None) -> Regulation:
    """The file at `path`, or else the one in the home folder, replaces single keys of a table."""
    tables = tomllib.loads(read_text(_RESOURCES / RULES_FILE))
    if (path := path or own_file(RULES_FILE)) is None:
        return Regulation.of(tables)
    text = read_text(path)
    try:
        for name, own in tomllib.loads(text).items():
            tables[name] = tables.get(name, {}) | own if isinstance(own, dict) else own
        return Regulation.of(tables)
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path.name}: {error}") from None


@cache
def _catalogue() -> dict[str, Any]:
    return tomllib.loads(read_text(_EXAMPLES / "examples.toml"))


def example_names(kind: type[Listing]) -> list[str]:
    return list(_catalogue()[kind.KIND])


def example(kind: type[_Kind], name: str) -> _Kind:
    terms = look_up(_catalogue()[kind.KIND], name, "example")
    rows = read_listing(kind, _EXAMPLES / f"{name}-{kind.KIND}.csv").value
    return kind.of(terms | {"rows": rows})


@cache
def example_series(name: str) -> Mapping[str, Mapping[date, float]]:
    path = _EXAMPLES / f"{name}-prices.csv"
    return read_history(path).value if path.exists() else {}
