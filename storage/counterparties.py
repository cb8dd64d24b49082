"""Counterparties as a JSON file, the sample's, and the table of add-on factors."""

import json
import tomllib
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from models.counterparties import AddOn, Assumptions, Counterparty
from models.errors import InputError, listed
from storage.book.counterparties import save_assumptions, save_counterparties
from storage.book.database import BookFile
from storage.files.words import as_name
from storage.home import own_file
from storage.text import read_text


class Directory(NamedTuple):
    parties: Mapping[str, Counterparty]
    assumptions: Assumptions | None


def read_counterparties(path: Path) -> Directory:
    """A list of counterparties, or an object with `counterparties` and `assumptions`."""
    try:
        body = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path.name} is not JSON: {error}") from None
    body = {"counterparties": body} if isinstance(body, list) else body
    rows = body.get("counterparties") if isinstance(body, dict) else None
    if not isinstance(rows, list) or set(body) - {"counterparties", "assumptions"}:
        raise InputError(f"{path.name} must hold a list of counterparties")
    parties, problems, assumptions = dict[str, Counterparty](), list[str](), None
    for number, row in enumerate(rows, 1):
        try:
            party = Counterparty.of(row)
            party = party.but(name=as_name(party.name))
            if parties.setdefault(party.name, party) is not party:
                raise InputError(f"{party.name} is listed twice", "name")
        except InputError as error:
            problems.append(f"{path.name}, counterparty {number}: {error}")
    try:
        assumptions = Assumptions.of(body["assumptions"]) if "assumptions" in body else None
    except InputError as error:
        problems.append(f"{path.name}, assumptions: {error}")
    if problems:
        raise InputError(listed(problems))
    return Directory(parties, assumptions)


def file_body(parties: Iterable[Counterparty], assumptions: Assumptions) -> dict[str, Any]:
    """What `read_counterparties` reads back."""
    listing = [party.terms() for party in parties]
    return {"counterparties": listing, "assumptions": assumptions.terms()}


def store_directory(book: BookFile, directory: Directory) -> None:
    with book.writing():
        save_counterparties(book, directory.parties.values())
        if directory.assumptions:
            save_assumptions(book, directory.assumptions)


def sample_directory(sample: str) -> Directory:
    path = _bundled("samples", f"{sample}-counterparties.json")
    return read_counterparties(path) if path.exists() else Directory({}, None)


def load_add_ons(path: Path | None = None) -> list[AddOn]:
    """The table at `path`, else the user's own, else the bundled one."""
    path = path or own_file("add-ons.toml") or _bundled("add-ons.toml")
    try:
        rows = tomllib.loads(read_text(path)).get("rows")
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path.name}: {error}") from None
    if not isinstance(rows, list):
        raise InputError(f"{path.name} must hold [[rows]] of factors")
    table = []
    for number, row in enumerate(rows, 1):
        try:
            table.append(AddOn.of(row))
        except InputError as error:
            raise InputError(f"{path.name}, row {number}: {error}") from None
    return table


def _bundled(*parts: str) -> Path:
    return Path(str(files("resources").joinpath(*parts)))
