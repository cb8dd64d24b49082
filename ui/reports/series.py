"""Named, dated series as tables."""

from collections.abc import Sequence

from pricing.regulatory.references import Series
from storage.book.series import Stored
from ui.reports.table import Table, numbers, texts


def summaries(series: Series, source: str) -> list[Stored]:
    return [Stored.of(name, values, source) for name, values in series.items()]


def series_table(stored: Sequence[Stored]) -> Table:
    columns = [
        texts("series", "Series", [each.name for each in stored]),
        numbers("count", "Values", [each.count for each in stored], 0),
        texts("first", "First", [each.first for each in stored]),
        texts("last", "Last", [each.last for each in stored]),
        numbers("latest", "Latest value", [each.latest for each in stored], 4),
        texts("source", "Source", [each.source for each in stored]),
        texts("saved_at", "Imported", [each.saved_at for each in stored]),
    ]
    return Table("Series", columns)


def values_table(series: Series) -> Table:
    points = [(name, *point) for name, values in series.items() for point in sorted(values.items())]
    columns = [
        texts("date", "Date", [day for _, day, _ in points]),
        texts("series", "Series", [name for name, _, _ in points]),
        numbers("value", "Value", [value for _, _, value in points], 4),
    ]
    return Table("Values", columns)
