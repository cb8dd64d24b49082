"""The book's small named documents: settings, holidays, scenarios and the like."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from models.scenarios import Scenario
from models.settings import Settings
from storage.book.database import BookFile, encode


def documents(book: BookFile, kind: str) -> dict[str, Any]:
    rows = book.rows("select name, body from documents where kind = ? order by rowid", kind)
    return {name: json.loads(body) for name, body in rows}


def put(book: BookFile, kind: str, name: str, body: object) -> None:
    with book.writing() as db:
        db.execute("insert or replace into documents values (?, ?, ?)", [kind, name, encode(body)])


def drop(book: BookFile, kind: str, name: str) -> None:
    with book.writing() as db:
        db.execute("delete from documents where kind = ? and name = ?", [kind, name])


def load_settings(book: BookFile) -> Settings:
    return Settings.of(documents(book, "desk").get("settings", {}))


def save_settings(book: BookFile, settings: Settings) -> None:
    put(book, "desk", "settings", settings.terms())


def load_holidays(book: BookFile) -> dict[str, list[date]]:
    added = documents(book, "desk").get("holidays", {})
    return {name: [date.fromisoformat(day) for day in days] for name, days in added.items()}


def save_holidays(book: BookFile, holidays: Mapping[str, Sequence[date]]) -> None:
    body = {name: sorted(map(str, set(days))) for name, days in holidays.items() if days}
    put(book, "desk", "holidays", body)


def load_scenarios(book: BookFile) -> list[Scenario]:
    return [Scenario.of(body) for body in documents(book, "scenario").values()]


def save_scenario(book: BookFile, scenario: Scenario) -> None:
    put(book, "scenario", scenario.name, scenario.terms())
