"""Clean CSV and JSON."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from models.conventions import Conventions
from models.errors import InputError
from models.fixings import Fixing, Fixings
from models.products import flat_terms, make_trade
from models.quotes import Quote, Quotes
from models.tenors import parse_date
from models.trades import Trade
from storage.files.options import (
    NO_OPTIONS,
    DecimalMark,
    Loaded,
    Pasted,
    ReadOptions,
    Source,
    TradeRow,
)
from storage.text import read_text


def _rows(source: Source) -> list[tuple[str, dict[str, Any]]]:
    name = source.name if isinstance(source, Pasted) else Path(source).name
    text = source.text if isinstance(source, Pasted) else read_text(Path(source))
    if text.lstrip().startswith("["):
        return [(f"{name}, item {n}", row) for n, row in enumerate(json.loads(text), 1)]
    rows = enumerate(csv.DictReader(io.StringIO(text)), 2)
    return [(f"{name}, row {n}", {k: v for k, v in row.items() if v}) for n, row in rows]


def read_quotes(
    source: Source, conventions: Conventions, options: ReadOptions = NO_OPTIONS
) -> Loaded[tuple[Quotes, ...]]:
    days: dict[date, list[Quote]] = {}
    labels = {}
    for where, row in _rows(source):
        day = parse_date(row.pop("date", options.date))
        labels[day] = row.pop("label", "")
        days.setdefault(day, []).append(Quote.of({**row, "source": where}))
    return Loaded(tuple(Quotes(date=d, rows=tuple(days[d]), label=labels[d]) for d in sorted(days)))


def read_fixings(
    source: Source, conventions: Conventions, options: ReadOptions = NO_OPTIONS
) -> Loaded[Fixings]:
    return Loaded(
        Fixings.of(
            Fixing(r["index"], parse_date(r["date"]), float(r["value"])) for _, r in _rows(source)
        )
    )


def read_trades(source: Source, options: ReadOptions = NO_OPTIONS) -> Loaded[tuple[TradeRow, ...]]:
    found = []
    for where, row in _rows(source):
        try:
            found.append(TradeRow(str(row.get("id", "")), where, make_trade(row), None))
        except InputError as error:
            found.append(TradeRow(str(row.get("id", "")), where, None, error))
    return Loaded(tuple(found))


def read_history(
    source: Source, options: ReadOptions = NO_OPTIONS
) -> Loaded[dict[str, dict[date, float]]]:
    series: dict[str, dict[date, float]] = {}
    for _, row in _rows(source):
        series.setdefault(row["name"], {})[parse_date(row["date"])] = float(row["price"])
    return Loaded(series)


def parse_numbers(texts: Sequence[str], decimal: DecimalMark | None = None) -> list[float | None]:
    return [float(text) if text.strip() else None for text in texts]


def write_table(path: Path | str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with Path(path).open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([headers, *rows])


def write_trades(path: Path | str, trades: Iterable[Trade]) -> None:
    rows = [flat_terms(trade) for trade in trades]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    write_table(path, keys, ([row.get(key) for key in keys] for row in rows))


def write_quotes(path: Path | str, days: Sequence[Quotes]) -> None:
    rows = ((d.date, q.instrument, q.tenor, q.mid, d.label) for d in days for q in d.rows)
    write_table(path, ["date", "instrument", "tenor", "quote", "label"], rows)


def write_fixings(path: Path | str, fixings: Fixings) -> None:
    write_table(path, ["date", "index", "value"], ((f.date, f.index, f.value) for f in fixings))
