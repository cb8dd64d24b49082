"""The candidate issues of a funding comparison, to type or paste."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal

from models.errors import InputError
from ui.desktop.widgets.entry_grid import EntryGrid, pasted_cells
from ui.reports.display import own_form
from ui.reports.table import Table, own, texts

# Each key's header, what it is when left empty, and its tip.
_COLUMNS = {
    "currency": ("Currency", "", "Type here in the last row to add a candidate"),
    "coupon": ("Coupon, %", "", "A year"),
    "price": ("Price, %", "100", "What investors pay at issue"),
    "fee": ("Fee, %", "0", "Paid out of the proceeds"),
    "charge": ("Charge, bp", "0", "What the desk adds to the swapped rate"),
    "frequency": ("Frequency", "6M", "Of the coupons"),
    "day_count": ("Day count", "30/360", ""),
    "interest": ("Interest", "", "Linear or compounded. Left empty, compounded for the UF alone"),
    "name": ("Name", "", ""),
}


class Candidates(EntryGrid):
    edited = Signal()

    def __init__(self, issues: Sequence[Mapping[str, str]]) -> None:
        super().__init__(_COLUMNS, self.paste, self.remove)
        self._rows = [{key: own_form(text) for key, text in issue.items()} for issue in issues]
        # The cell that is being typed in, which counts before it is entered.
        self._typing: tuple[int, str, str] | None = None
        self.entries.entered.connect(self.enter)
        self.typed.connect(self._type)
        self.left.connect(self._leave)
        self._show()

    @property
    def issues(self) -> list[dict[str, str]]:
        rows = [*map(dict, self._rows), {}]
        if self._typing:
            row, key, text = self._typing
            rows[row][key] = text
        return rows

    def enter(self, row: int, key: str, text: str) -> None:
        self._put(row, {key: text})
        self._show()

    def paste(self, text: str) -> None:
        at = self.currentIndex()
        row, column = (at.row(), at.column()) if at.isValid() else (len(self._rows), 0)
        for down, cells in enumerate(pasted_cells(text)):
            self._put(row + down, dict(zip(list(_COLUMNS)[column:], cells, strict=False)))
        self._show()

    def remove(self, rows: list[int]) -> None:
        self._rows = [each for row, each in enumerate(self._rows) if row not in rows]
        self._show()

    def show_error(self, error: InputError | None) -> str:
        """Marks the cell at fault, and words the error as the grid names it. Empty if not here."""
        self.entries.refused, words = {}, ""
        match str(error and error.field).split("."):
            case ["issues", number, key] if error:
                row, header = int(number) - 1, _COLUMNS[key][0].partition(",")[0]
                self.entries.refused = {(row, key): self.issues[row].get(key, "")}
                words = f"Candidate {number}, {header.lower()}: {error.reason}"
        self.viewport().update()
        return words

    def _put(self, row: int, cells: dict[str, str]) -> None:
        self._rows += [{} for _ in range(row + 1 - len(self._rows))]
        self._rows[row] |= cells

    def _type(self, row: int, key: str, text: str) -> None:
        self._typing = row, key, text
        self.edited.emit()

    def _leave(self) -> None:
        self._typing = None
        self.edited.emit()

    def _show(self) -> None:
        self._rows = [row for row in self._rows if any(row.values())]
        self._typing, self.entries.refused = None, {}
        columns = [
            own(texts(key, header, [*(row.get(key) or usual for row in self._rows), ""], tip))
            for key, (header, usual, tip) in _COLUMNS.items()
        ]
        self.show_table(Table("Candidate issues", columns))
        self.edited.emit()
