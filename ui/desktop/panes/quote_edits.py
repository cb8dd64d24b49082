"""What typing and pasting in the quotes grid does to the day's quotes. No Qt here."""

from collections.abc import Mapping, Sequence

from models.conventions import FxRule, Rule, SwapRule
from models.errors import InputError, listed
from models.quotes import Quote, Quotes, parse_quote_tenor
from models.volatility import VolatilityRule
from storage.files import AmbiguityError, Loaded, ReadOptions, parse_numbers
from storage.files.numbers import is_number
from storage.files.words import short_tenor
from ui.reports.shorthand import parse_level

FIGURES = ("quote", "bid", "ask", "convexity")


def rows_of(quotes: Quotes, instrument: str) -> list[int]:
    return [row for row, quote in enumerate(quotes.rows) if quote.instrument == instrument]


def with_rows(
    quotes: Quotes, changed: Mapping[int, Quote | None], added: Sequence[Quote] = ()
) -> Quotes:
    kept = (changed.get(row, quote) for row, quote in enumerate(quotes.rows))
    return quotes.but(rows=(*filter(None, kept), *added))


def with_figures(quote: Quote, figures: Mapping[str, float | None]) -> Quote:
    """A new mid carries bid and ask with it; a new bid or ask moves the mid."""
    mid, sides = (
        figures.get("quote", quote.mid),
        {k: v for k, v in figures.items() if k in ("bid", "ask")},
    )
    if mid is None:
        raise InputError("give a quote, or remove the row with the Delete key")
    if not sides:
        quote = quote.at(mid)
    elif None in sides.values():
        quote = quote.but(quote=mid, bid=None, ask=None)
    else:
        # The first side typed is mirrored about the mid.
        mirrored = 2 * mid - next(filter(lambda side: side is not None, sides.values()))  # type: ignore[operator]
        usual = {
            key: mirrored if (old := getattr(quote, key)) is None else old for key in ("bid", "ask")
        }
        quote = quote.but(**usual | sides, quote=figures.get("quote"))
    return quote.but(convexity=figures["convexity"] or 0.0) if "convexity" in figures else quote


def with_cell(quote: Quote, key: str, text: str) -> Quote:
    if key == "tenor":
        return quote.but(tenor=text)
    return with_figures(quote, {key: parse_level(text) if text.strip() else None})


def with_marks(quotes: Quotes, instrument: str, mids: Mapping[str, float | None]) -> Quotes:
    """Each tenor is set and switched on, or with None removed."""
    held = {quotes.rows[row].tenor: row for row in rows_of(quotes, instrument)}
    changed: dict[int, Quote | None] = {}
    added = []
    for tenor, mid in mids.items():
        if (row := held.get(parse_quote_tenor(tenor))) is not None:
            changed[row] = None if mid is None else quotes.rows[row].at(mid).but(use=True)
        elif mid is not None:
            added.append(Quote.of({"instrument": instrument, "tenor": tenor, "quote": mid}))
    return with_rows(quotes, changed, added)


def has_header(block: list[list[str]], rule: Rule | None) -> bool:
    """A matrix's headers have figures too, so its corner tells it from a block of quotes."""
    first = block[0]
    if isinstance(rule, VolatilityRule):
        if _tenor(first[0]) or is_number(first[0]):
            return False
        return bool(first[0]) or any(_tenor(short_tenor(cells[0])) for cells in block[1:])
    return not any(character.isdigit() for character in first[-1])


def with_block(
    quotes: Quotes,
    instrument: str,
    rule: Rule | None,
    block: list[list[str]],
    top: int,
    keys: Sequence[str],
    options: ReadOptions,
) -> Loaded[Quotes]:
    """A block that starts with tenors updates those quotes and adds the new ones. One of figures
    alone fills the columns `keys` down from row `top`."""
    rows, width = rows_of(quotes, instrument), max(map(len, block))
    block = [cells + [""] * (width - len(cells)) for cells in block]
    tenors = [_tenor(cells[0]) for cells in block] if width > 1 and _tenor(block[0][0]) else None
    if tenors is not None:
        keys, block = (
            (("quote",), ("bid", "ask"), ("quote", "bid", "ask"))[min(width, 4) - 2],
            [cells[1:] for cells in block],
        )
    elif top + len(block) > len(rows):
        raise InputError(
            f"{len(block)} rows do not fit here. Paste them with their tenors to add quotes"
        )
    columns = [
        pasted_column([cells[i] for cells in block], rule, options)
        for i in range(min(len(keys), len(block[0])))
    ]
    held = {quotes.rows[row].tenor: row for row in rows}
    changed, added, problems = {}, [], []
    for line, values in enumerate(zip(*columns, strict=True)):
        figures = {
            key: value for key, value in zip(keys, values, strict=False) if value is not None
        }
        try:
            if not figures:
                raise InputError(f"{block[line][0]!r} is not a number")
            if tenors is not None and not tenors[line]:
                raise InputError("does not start with a tenor")
            row = rows[top + line] if tenors is None else held.get(tenors[line])
            if row is not None:
                changed[row] = with_figures(quotes.rows[row], figures)
            elif tenors is not None:
                added.append(Quote.of({"instrument": instrument, "tenor": tenors[line], **figures}))
        except InputError as error:
            problems.append(f"Pasted row {line + 1}: {error}")
    if problems:
        raise InputError(listed(problems))
    return Loaded(with_rows(quotes, changed, added))


def pasted_column(texts: list[str], rule: Rule | None, options: ReadOptions) -> list[float | None]:
    """A rate in % never runs to thousands, so 4.570 has one reading. Points have two."""
    try:
        return parse_numbers(texts, options.decimal)
    except AmbiguityError:
        if isinstance(rule, FxRule) or (isinstance(rule, SwapRule) and rule.quoted.index):
            raise
        return parse_numbers(texts, "comma" if "," in "".join(texts) else "point")


def merged(quotes: Quotes, pasted: Quotes) -> Quotes:
    """Pasted quotes replace those of the same instrument and tenor."""
    new = {quote.key: quote for quote in pasted.rows}
    changed = {row: new.pop(quote.key) for row, quote in enumerate(quotes.rows) if quote.key in new}
    return with_rows(quotes, changed, list(new.values()))


def _tenor(text: str) -> str:
    try:
        return parse_quote_tenor(text)
    except InputError:
        return ""
