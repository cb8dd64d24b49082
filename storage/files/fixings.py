"""Fixings: dated series that the conventions know."""

import re
from collections.abc import Sequence

from models.base import look_up
from models.conventions import Conventions
from models.errors import InputError
from models.fixings import Fixing, Fixings
from storage.files.options import NO_OPTIONS, AmbiguityError, Loaded, ReadOptions, Source, loaded
from storage.files.series import Layout, Point, by_name, is_monthly, open_layout, read_points
from storage.files.slips import level_slips, rate_slips
from storage.files.words import SERIES_COLUMNS, compact, fold, meaning

# What publishers call a series, in folded words.
_PUBLISHED = {
    "UF": r"unidad de fomento|^valor uf$",
    "USDCLP": r"dolar obs",
    "ICP": r"indice (de )?camara promedio",
    "USDMXN": r"^fix$|tipo de cambio fix|determinacion fix|^sf43718$",
    "FTIIE": r"tiie (de )?fondeo|overnight (funding )?tiie|^sf331451$",
    "TIIE28": r"tiie (a )?28|28 day tiie",
    "SOFR": r"secured overnight financing rate",
}
# Words that make it another series: the SOFR Index is not SOFR.
_DERIVED = re.compile(r"\b(averages?|index|percentile|volume|swaps?|var|variacion|tab|compuesta)\b")
_AVERAGED = re.compile("promedio mensual|monthly average")
# A year of values on the first of each month is no coincidence.
_SURELY_MONTHLY = 12


def read_fixings(
    source: Source, conventions: Conventions, options: ReadOptions = NO_OPTIONS
) -> Loaded[Fixings]:
    known = conventions.fixing_names
    asked = None if options.index is None else _known(options.index, known)
    layout = open_layout(source, options)
    grid = layout.table.grid
    read = _wide if layout.name is None else _long
    points, problems, notes = read(layout, known, asked, options)
    rates = {name for name, index in conventions.indices.items() if index.kind != "level"}
    problems += [
        f"{grid.where(point.row)}: {point.name} must be above zero, not {point.value:g}"
        for point in points
        if point.value <= 0 and point.name not in rates
    ]
    series = by_name(grid, points, problems)
    warnings = [*layout.table.warnings, *layout.table.swapped_dates(layout.date), *notes]
    if not series:
        warnings.append(f"{grid} has no fixings")
    for name, each in series.items():
        if is_monthly(each):
            warnings.append(f"{grid}: {name} has only firsts of months. Are they monthly averages?")
        slips = (rate_slips if name in rates else level_slips)([point.value for point in each])
        warnings += [f"{grid.where(each[at].row)}: {name}: {slip}" for at, slip in slips.items()]
    fixings = (Fixing(p.name, p.day, p.value, p.estimated) for ps in series.values() for p in ps)
    return loaded(Fixings.of(fixings), warnings)


def _recognise(text: str, known: Sequence[str], loosely: bool = False) -> str | None:
    """The series that a header names or, `loosely`, the only one that a title mentions."""
    words = fold(text)
    bare = compact(re.sub(r"^(USD|MXN|CLP|EUR|JPY)-|\(.*\)$", "", text.strip(), flags=re.I))
    for name in known:
        if compact(name) in (compact(text), bare):
            return name
    found = {name for name in known if name in _PUBLISHED and re.search(_PUBLISHED[name], words)}
    if loosely:
        found |= {name for name in known if fold(name) in words.split()}
    return found.pop() if len(found) == 1 and not _DERIVED.search(words) else None


def _known(text: str, known: Sequence[str]) -> str:
    name = _recognise(text, known) or text.upper()
    return look_up({each: each for each in known}, name, "index", "index")


def _long(
    layout: Layout, known: Sequence[str], asked: str | None, options: ReadOptions
) -> tuple[list[Point], list[str], list[str]]:
    grid = layout.table.grid
    points, problems = read_points(layout, [layout.choose(options.column)], options)
    names = {name: _recognise(name, known) for name in {point.name for point in points}}
    if asked and list(names.values()) == [None]:
        names = dict.fromkeys(names, asked)
    # With one series asked for, a file of many may hold others that mean nothing here.
    picking = asked in names.values() and None in names.values() and asked is not None
    if picking:
        points = [point for point in points if names[point.name] == asked]
    for point in {p.name: p for p in reversed(points) if not names[p.name]}.values():
        try:
            _known(point.name, known)
        except InputError as error:
            problems.append(f"{grid.where(point.row)}: {error}")
    named = [point._replace(name=name) for point in points if (name := names[point.name])]
    if picking:
        return named, problems, [f"{grid}: read only {asked}"]
    read = {point.row for point in points}
    gaps = [row.number for row in layout.table.rows if row.number not in read]
    return named, problems, [f"{grid.where(row)}: left out, as it has no value" for row in gaps]


def _wide(
    layout: Layout, known: Sequence[str], asked: str | None, options: ReadOptions
) -> tuple[list[Point], list[str], list[str]]:
    grid = layout.table.grid
    said = {column: name for column in layout.values if (name := _recognise(column, known))}
    chosen = {column: name for column, name in said.items() if asked in (None, name)}
    if options.column is not None or not chosen:
        chosen = {layout.choose(options.column): ""}
    points, problems = read_points(layout, list(chosen), options)
    for column in chosen:
        own = [point for point in points if point.name == column]
        if _AVERAGED.search(fold(column)) or is_monthly(own, _SURELY_MONTHLY):
            raise InputError(
                f"{grid} holds monthly figures, such as averages, and not daily fixings. "
                "Export the daily series"
            )
    notes = layout.table.left_out(at for name, at in layout.values.items() if name not in chosen)
    for column in chosen:
        # A title or a file's name speaks only for a column headed by a word like "value".
        plain = meaning(column, SERIES_COLUMNS) is not None
        titled = said.get(column) or _recognise(layout.table.title if plain else "", known, True)
        filed = _recognise(str(grid) if plain else "", known, True)
        if not (name := asked or titled or filed):
            message = f"{grid} does not say which series its column {column!r} holds"
            raise AmbiguityError(message, "index", {each: f"{column} is {each}" for each in known})
        if titled and titled != name:
            notes.append(f"{grid}: read as {name}, although the file says {titled}")
        elif not asked and not titled:
            notes.append(f"{grid}: read as {name}, going by the file's name")
        chosen[column] = name
    return [point._replace(name=chosen[point.name]) for point in points], problems, notes
