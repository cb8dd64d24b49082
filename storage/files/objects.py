"""JSON, as a table with one row for each object."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from models.errors import InputError
from storage.files.grid import Grid, Row, check_size
from storage.files.words import compact

_START = re.compile(r'\s*(\{|\[\s*([-\d"{\[\]]|null|true|false|NaN|$))')
_GAP = re.compile(r"\s*")


class _Repeats(dict[str, Any]):
    """An object that gives a key twice, which `json` would let pass."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


def is_json(name: str, text: str) -> bool:
    return name.lower().endswith(".json") or bool(_START.match(text))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    return found if len(found) == len(pairs) else _Repeats(pairs)


def _pairs(item: dict[str, Any]) -> Iterable[tuple[str, Any]]:
    return item.pairs if isinstance(item, _Repeats) else item.items()


def _items(name: str, text: str) -> list[Any]:
    """A list, an object that wraps one list of objects, one object, or one to a line."""
    decoder, values, at = json.JSONDecoder(object_pairs_hook=_object), [], 0
    try:
        while (gap := _GAP.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {place}: not valid JSON ({error.msg})") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} has a number too long or lists too deep to read") from None
    if len(values) != 1:
        return values
    whole = values[0]
    if isinstance(whole, dict) and "product" not in map(compact, whole):
        lists = [each for each in whole.values() if isinstance(each, list)]
        return lists[0] if len(lists) == 1 else values
    return whole if isinstance(whole, list) else values


def _flat(item: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in _pairs(item):
        if isinstance(value, dict) and value:
            yield from ((f"{key}.{inner}", each) for inner, each in _pairs(value))
        else:
            yield key, value


def read_objects(name: str, text: str) -> Grid:
    items = _items(name, text)
    check_size(name, len(items), 1)
    headers: list[str] = []
    # Spellings of one key share a column.
    columns: dict[str, int] = {}
    rows = [Row(0, headers)]
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict):
            rows.append(Row(number, (), f"{json.dumps(item)[:40]} is not an object with keys"))
            continue
        cells: dict[int, Any] = {}
        problem = ""
        for key, value in _flat(item):
            if key not in columns:
                columns[key] = columns.setdefault(compact(key), len(headers))
                if columns[key] == len(headers):
                    headers.append(key)
                    check_size(name, len(items), len(headers))
            if columns[key] in cells:
                problem = f"{key}: is given twice"
            cells[columns[key]] = "" if value is None else value
        rows.append(Row(number, [cells.get(at, "") for at in range(len(headers))], problem))
    return Grid(name, rows, "json")
