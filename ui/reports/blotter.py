"""The book as a table. Its terms are laid out once, and its values on every market."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from models.conventions import Conventions
from models.records import Record
from models.trades import Trade
from models.words import in_words
from pricing.arrays import Floats, Ints, Mask, sum_by
from pricing.book import Book
from pricing.dates.days import day_number
from pricing.history.admission import is_loose
from ui.reports import display
from ui.reports.risk import DV01_TIP
from ui.reports.table import Column, Table, codes, dates, decimals_of, numbers, texts
from ui.reports.trades import remarks

GROUPS = ("book", "counterparty", "product", "instrument", "currency")
_LOOSE = "Its dates or exchange rate follow the market until the next snapshot"


def live_rows(records: Sequence[Record]) -> Ints:
    return np.flatnonzero([record.status == "live" for record in records])


def subject_of(trade: Trade) -> str:
    """The instrument; or for a credit trade with none, its first name and how many more."""
    if trade.instrument:
        return trade.instrument
    if names := list(dict.fromkeys(getattr(trade, "names", ()))):
        return f"{names[0]} +{len(names) - 1}" if names[1:] else str(names[0])
    return "Quoted spread"


def terms_table(
    records: Sequence[Record], conventions: Conventions, book: Book | None = None
) -> Table:
    """`book` holds the live trades among `records`, in order, where there is a market."""
    trades = [record.trade for record in records]

    def stated(key: str) -> Ints:
        values = (getattr(trade, key, None) for trade in trades)
        return np.array(
            [day_number(v) if isinstance(v, date) else 0 for v in values], dtype=np.int64
        )

    start, end = stated("start"), stated("end")
    said, unit = np.full((2, len(trades)), "", dtype=object)
    currency = np.array([trade.currency(conventions) for trade in trades], dtype=object)
    if book is not None:
        live = live_rows(records)
        said[live], unit[live] = remarks(book), book.facts.rate_unit
        end[live] = np.where(book.failed, end[live], book.facts.end)
    for row, record in enumerate(records):
        if record.status == "live" and is_loose(record.trade, conventions):
            said[row] = "; ".join(filter(None, [said[row], _LOOSE]))
    notional = np.array([trade.notional for trade in trades])
    columns = [
        texts("id", "Id", [trade.id for trade in trades]),
        texts("counterparty", "Counterparty", [trade.counterparty for trade in trades]),
        texts("book", "Book", [trade.book for trade in trades]),
        codes("product", "Product", [trade.product for trade in trades]),
        texts("instrument", "Instrument", [subject_of(trade) for trade in trades]),
        texts("side", "Side", [trade.side for trade in trades]),
        numbers("notional", "Notional", notional, np.where(notional % 1 == 0, 0, 2)),
        numbers(
            "rate", "Rate", [trade.rate for trade in trades], 4, "In the instrument's quote unit"
        ),
        texts("unit", "Unit", unit, "Of the rate, strike or coupon"),
        dates("trade_date", "Traded", stated("trade_date")),
        dates("start", "Start", start),
        dates("end", "End", end),
        texts("collateral", "Collateral", [trade.collateral for trade in trades]),
        texts("currency", "Ccy", currency, "That the trade is valued in"),
        texts("status", "Status", [record.status for record in records]),
        Column(
            "version",
            "Version",
            np.array([record.version for record in records], dtype=np.int64),
            0,
        ),
        texts("saved_at", "Saved, UTC", [record.saved_at for record in records]),
        texts("user", "By", [record.user for record in records]),
        texts("remarks", "Remarks", said),
    ]
    return Table("Blotter", columns)


def with_values(
    terms: Table, conventions: Conventions, rows: Ints, currency: str, figures: dict[str, Floats]
) -> Table:
    """The terms, with `figures` on `rows`."""

    def column(key: str, header: str, decimals: int | Ints, tip: str) -> Column:
        values = np.full(len(terms), np.nan)
        values[rows] = figures.get(key, np.nan)
        return numbers(key, header, values, decimals, tip)

    own, money = (
        decimals_of(conventions, terms["currency"].values),
        conventions.currencies[currency].decimals,
    )
    values = [
        column("npv", "Value", own, "In the trade's currency, accrued interest included"),
        column("value", f"Value, {currency}", money, "At today's exchange rates"),
        column("dv01", f"DV01, {currency}", money, DV01_TIP),
        column("par", "Par", 4, "The rate that makes the value zero"),
        column("accrued", "Accrued", own, "In the trade's currency"),
        column("clean", "Clean value", own, "The value less accrued interest"),
    ]
    at = [each.key for each in terms.columns].index("status")
    return replace(terms, columns=[*terms.columns[:at], *values, *terms.columns[at:]])


def grouped(table: Table, key: str) -> Table:
    """The count, value and DV01 of the trades that share each value of one column."""
    names: dict[str, int] = {}
    group = np.array(
        [names.setdefault(name, len(names)) for name in table[key].values], dtype=np.int64
    )
    unpriced = np.isnan(table["value"].values) & (table["status"].values == "live")
    totals = [
        replace(table[each], values=sum_by(group, np.nan_to_num(table[each].values), len(names)))
        for each in ("value", "dv01")
    ]
    lacking = sum_by(group, unpriced.astype(float), len(names))
    columns = [
        replace(table[key], values=np.array(list(names), dtype=object)),
        Column("trades", "Trades", np.bincount(group, minlength=len(names)), 0),
        *totals,
        texts(
            "remarks",
            "Remarks",
            [f"{count:,.0f} with no value left out" if count else "" for count in lacking],
        ),
    ]
    return Table(f"Blotter by {key}", columns)


def totals_text(table: Table, shown: Mask, live: Mask) -> str:
    count, unpriced = int(shown.sum()), int((np.isnan(table["value"].values) & shown & live).sum())
    sums = [
        replace(table[key], values=np.nansum(table[key].values[shown], keepdims=True))
        for key in ("value", "dv01")
    ]
    parts = [
        "1 trade" if count == 1 else f"{count:,} trades",
        *(f"{c.header}  {c.text(0)}" for c in sums if count > unpriced),
    ]
    # The column of remarks may be scrolled out of sight.
    noted = int(((table["remarks"].values != "") & shown & live).sum()) - unpriced
    parts += [f"{unpriced:,} with no value left out"] * bool(unpriced)
    return "     ".join(parts + [f"{noted:,} with remarks"] * (noted > 0))


class Search:
    """Finds trades by their text. Every word must match somewhere; `key:word` looks in one
    column, and `key:"words"` wants the whole cell."""

    def __init__(self, terms: Table) -> None:
        self.terms = terms
        self.live: Mask = np.asarray(terms["status"].values == "live", dtype=bool)
        self._last: tuple[tuple[str, str], Mask] | None = None
        self._columns = self._indexed()

    def _indexed(self) -> dict[str, tuple[list[tuple[str, ...]], Ints]]:
        """The spellings of each text column's distinct values, and which each row holds."""
        columns = {}
        for column in self.terms.columns:
            if column.values.dtype == object and column.key not in ("saved_at", "user"):
                seen: dict[str, int] = {}
                places = [seen.setdefault(value, len(seen)) for value in column.values]
                spellings = [_spellings(value, column.is_coded) for value in seen]
                columns[column.key] = spellings, np.array(places, dtype=np.int64)
        return columns

    def rows(self, text: str, status: str = "") -> Mask:
        """`status` is live, closed or empty for both."""
        if self._last is None or self._last[0] != (text, status):
            shown = (self.live == (status == "live")) | (not status)
            for key, whole, word in re.findall(r'(?:(\w+):)?(?:"([^"]*)"|(\S+))', text.casefold()):
                shown &= self._matches(key, word or whole, exact=bool(key and not word))
            self._last = (text, status), shown
        return self._last[1]

    def _matches(self, key: str, word: str, exact: bool) -> Mask:
        if key and key not in self._columns:
            key, word, exact = "", f"{key}:{word}", False
        found = np.zeros(len(self.terms), dtype=bool)
        for values, places in [self._columns[key]] if key else self._columns.values():
            hits = [word in its if exact else word in "\n".join(its) for its in values]
            found |= np.array(hits, dtype=bool)[places]
        return found


def _spellings(value: str, is_coded: bool) -> tuple[str, ...]:
    """A product is found by its identifier, and by the words that the blotter shows."""
    if not is_coded:
        return (value.casefold(),)
    return value, in_words(value).casefold(), display.shown(in_words(value)).casefold()
