"""Quotes, from a long table, a wide one, a matrix of volatilities, or a pasted block."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

from models.conventions import Conventions, Rule, SwapRule, ZeroRule
from models.credits import is_credit_name
from models.errors import InputError, listed
from models.legs import FIXED
from models.marks import RECOVERY
from models.quotes import MAX_QUOTES, Quote, Quotes, parse_quote_tenor
from models.tenors import contract_month, parse_date
from models.volatility import VolatilityRule
from storage.files.dates import DATES, as_date, is_date
from storage.files.grid import Grid, Row
from storage.files.numbers import Percent, as_number, is_number
from storage.files.options import NO_OPTIONS, AmbiguityError, Loaded, ReadOptions, Source, loaded
from storage.files.slips import rate_slips, volatility_slips
from storage.files.table import Table, field, open_table, top_rows
from storage.files.vol_tables import cell_tenor, find_matrix, grid_columns, key_of, matrix_columns
from storage.files.words import (
    QUOTE_COLUMNS,
    as_flag,
    as_text,
    compact,
    is_missing,
    meaning,
    short_tenor,
)

_PRICES = ("quote", "bid", "ask")
_NUMBERS = (*_PRICES, "convexity")
_DATED = ("date", "tenor", "expiry")
_WANTED = "quotes. It needs the columns date, instrument, tenor and quote (or bid and ask)"
# Rules by their names without punctuation, so that USD/CLP is USDCLP.
_Names = Mapping[str, str]


def read_quotes(
    source: Source, conventions: Conventions, options: ReadOptions = NO_OPTIONS
) -> Loaded[tuple[Quotes, ...]]:
    """One `Quotes` for each date, oldest first."""
    rules = conventions.rules
    names = {compact(name): name for name in rules}
    table = open_table(source, options, partial(_find, names), _WANTED)
    columns = grid_columns(table, table.columns(QUOTE_COLUMNS))
    matrix = matrix_columns(table.header, columns)
    wide = matrix or ({} if "quote" in columns else _wide(table.header, names))
    if not wide and not columns.keys() & _PRICES:
        raise InputError(f"{table.grid} has no table of {_WANTED}")
    given = {"date": options.date, "instrument": options.instrument}
    present = {*columns, *(key for each in wide.values() for key in each)}
    if matrix and options.instrument in conventions.instruments:
        # A matrix is no table of the rates that happen to be on show.
        given["instrument"] = None
    _ask_for_missing(table, present, given, conventions.vols if matrix else rules)

    numeric = [*wide, *(columns[key] for key in _NUMBERS if key in columns)]
    marks = table.decimals({at: table.cells(at) for at in numeric}, options)
    dated = {columns[key]: table.cells(columns[key]) for key in _DATED if key in columns}
    orders = table.orders(dated, options)
    if across := [(table.header.number, each["date"]) for each in wide.values() if "date" in each]:
        order = options.dates or DATES.decide(across, table.grid.where)
        orders |= dict.fromkeys(wide, order)

    days: dict[date, list[Quote]] = {}
    labels: dict[date, str] = {}
    problems, warnings = [], [*table.warnings, *table.swapped_dates(columns.get("date"))]
    used = {*wide, *columns.values()}
    warnings += table.left_out(at for at in range(len(table.header.cells)) if at not in used)
    for row in table.rows:
        where = table.grid.where(row.number)
        if row.problem:
            problems.append(f"{where}: {row.problem}")
            continue
        for cells, places in _entries(row, columns, wide):
            terms = {key: value for key, value in given.items() if value} | cells
            prices = [terms[key] for key in _PRICES if key in terms]
            if prices and all(map(is_missing, prices)):
                warnings.append(f"{where}: left out, as its quote is {prices[0]!r}")
                continue
            try:
                day, quote = _quote(terms, places, marks, orders, names, conventions, where)
            except InputError as error:
                column = f", column {table.name(places['quote'])}" if wide else ""
                problems.append(f"{where}{column}: {error}")
                continue
            days.setdefault(day, []).append(quote)
            labels[day] = labels.get(day) or as_text(terms.get("label", ""))
    problems += [
        f"{table.grid}: {day} is past the limit of {MAX_QUOTES:,} quotes a day"
        for day, quotes in days.items()
        if len(quotes) > MAX_QUOTES
    ]
    if problems or not days:
        raise InputError(listed(problems) or f"{table.grid} has no quotes")
    value = tuple(
        Quotes(date=day, rows=tuple(days[day]), label=labels[day]) for day in sorted(days)
    )
    return loaded(value, warnings + [slip for each in value for slip in _slips(each, conventions)])


def _find(names: _Names, grid: Grid) -> Table | None:
    for at, row in top_rows(grid):
        keys = {key_of(cell) for cell in row.cells}
        across = any("tenor" in each for each in _wide(row, names).values())
        if (keys & {"tenor", "expiry"} and row.cells[1:]) or (
            across and keys & {"date", "instrument"}
        ):
            return Table.under(grid, at)
    if matrix := find_matrix(grid):
        return matrix
    # With no header: [date] [instrument] tenor, then the quote or bid and ask.
    for _, row in top_rows(grid):
        cells = [cell for cell in row.cells if cell != ""]
        for prices in (["bid", "ask"], ["quote"]):
            keys_at, figures = cells[: -len(prices)], cells[-len(prices) :]
            if 0 < len(keys_at) < 4 and _tenor(keys_at[-1]) and all(map(is_number, figures)):
                before = ["date" if is_date(cell) else "instrument" for cell in keys_at[:-1]]
                headers = iter([*before, "tenor", *prices])
                named = [next(headers) if cell != "" else "" for cell in row.cells]
                # An earlier row that has a figure is a bad quote, not a title.
                first = next(n for n, each in top_rows(grid) if any(map(is_number, each.cells)))
                return Table.headed(grid, first, named)
    return None


def _tenor(cell: object) -> str | None:
    try:
        return parse_quote_tenor(short_tenor(str(cell)))
    except InputError:
        return None


def _wide(header: Row, names: _Names) -> dict[int, dict[str, Any]]:
    """What the header of each column of quotes says: a date, an instrument, a tenor, or the last
    two. Empty for a long table."""
    keys = [meaning(cell, QUOTE_COLUMNS) for cell in header.cells]
    found: dict[int, dict[str, Any]] = {}
    for at, cell in enumerate(() if set(keys) & {*_PRICES} else header.cells):
        text = as_text(cell).strip()
        name, _, tenor = text.replace("_", " ").rpartition(" ")
        if keys[at] or not text:
            continue
        if is_date(cell):
            found[at] = {"date": cell}
        elif _tenor(text):
            found[at] = {"tenor": text}
        elif name and _tenor(tenor) and "tenor" not in keys:
            found[at] = {"instrument": name, "tenor": tenor}
        elif _is_known(text, names) or "instrument" not in keys:
            # A misspelt instrument is refused with its first quote, not dropped.
            found[at] = {"instrument": text}
    known = any(_is_known(each.get("instrument", ""), names) for each in found.values())
    return found if known else {}


def _is_known(instrument: str, names: _Names) -> bool:
    return compact(instrument) in ("", *names) or is_credit_name(instrument.upper())


def _ask_for_missing(
    table: Table, present: set[str], given: Mapping[str, object], rules: Mapping[str, Rule]
) -> None:
    labels = {name: rule.label or name for name, rule in rules.items()}
    for key, choices in (("instrument", labels), ("date", {})):
        if key not in present and not given[key]:
            raise AmbiguityError(f"{table.grid} does not say the {key} of its quotes", key, choices)


def _entries(
    row: Row, columns: dict[str, int], wide: Mapping[int, Mapping[str, Any]]
) -> Iterator[tuple[dict[str, Any], dict[str, int]]]:
    """The cells of each quote in a row, and the columns that they are in."""
    cells = {key: row.at(at) for key, at in columns.items() if row.at(at) != ""}
    if not wide:
        yield cells, columns
    for at, said in wide.items():
        if not is_missing(row.at(at)):
            places = columns | dict.fromkeys(["quote", *said], at)
            yield {**cells, **said, "quote": row.at(at)}, places


def _quote(
    cells: Mapping[str, Any],
    places: Mapping[str, int],
    marks: Mapping[int, str],
    orders: Mapping[int, str],
    names: _Names,
    conventions: Conventions,
    where: str,
) -> tuple[date, Quote]:
    def day_in(key: str) -> date:
        order = orders.get(places.get(key, -1), "day-first")
        return field(key, lambda: parse_date(as_date(cells.get(key, ""), order)))

    day = day_in("date")
    terms: dict[str, Any] = {"source": where}
    rule = None
    if "instrument" in cells:
        name = as_text(cells["instrument"]).strip().upper()
        terms["instrument"] = name = names.get(compact(name), name)
        rule = field("instrument", conventions.rule, name)
    if isinstance(rule, VolatilityRule) and cells.keys() & {"tenor", "expiry"}:
        dated = {key: day_in(key) for key in _DATED[1:] if is_date(cells.get(key, ""))}
        terms["tenor"] = cell_tenor(rule, {**cells, **dated})
    elif "across" in cells and not isinstance(rule, VolatilityRule):
        raise InputError("only a volatility grid is quoted as a matrix", "instrument")
    elif "tenor" in cells:
        tenor = cells["tenor"]
        terms["tenor"] = day_in("tenor") if is_date(tenor) else short_tenor(as_text(tenor))
    if "use" in cells:
        terms["use"] = field("use", as_flag, cells["use"])
    for key in _NUMBERS:
        if not is_missing(cells.get(key, "")):
            terms[key] = field(key, as_number, cells[key], marks[places[key]])
    quote = Quote.of(terms)
    for key in _NUMBERS:
        if isinstance(terms.get(key), Percent) and not (
            key in _PRICES and (_in_percent(quote, conventions) or _mark_in_percent(quote, rule))
        ):
            raise InputError(f"{terms[key]:g}% is a percentage, which this figure is not", key)
    return day, quote


def _in_percent(quote: Quote, conventions: Conventions) -> bool:
    rule = conventions.rule(quote.instrument)
    fixed = isinstance(rule, SwapRule) and rule.quoted.index in (None, FIXED)
    return isinstance(rule, ZeroRule) or (fixed and not contract_month(quote.tenor))


def _mark_in_percent(quote: Quote, rule: Rule | None) -> bool:
    lognormal = isinstance(rule, VolatilityRule) and rule.vol_type == "lognormal"
    return lognormal or quote.tenor == RECOVERY


def _slips(quotes: Quotes, conventions: Conventions) -> Iterator[str]:
    yield from volatility_slips(quotes.rows, conventions.vols)
    curves: dict[str, list[Quote]] = {}
    for quote in quotes.rows:
        if quote.use and _in_percent(quote, conventions):
            curves.setdefault(quote.instrument, []).append(quote)
    for curve in curves.values():
        for at, slip in rate_slips([quote.mid for quote in curve]).items():
            yield f"{curve[at].source}: {curve[at].instrument} {curve[at].tenor}: {slip}"
