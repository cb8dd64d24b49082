"""Deciding between two ways to read a column, from all of its cells."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from storage.files.options import AmbiguityError

# Each cell with its row number.
Cells = Iterable[tuple[int, object]]


@dataclass(frozen=True)
class Forms:
    """`readings` gives a text's value under each form that it fits."""

    option: str
    described: Mapping[str, str]
    readings: Callable[[str], Mapping[str, Any]]

    def proven(self, cells: Iterable[object]) -> Counter[str]:
        """For each form, how many cells fit it alone."""
        found = (self.readings(cell) for cell in cells if isinstance(cell, str))
        return Counter(form for each in found if len(each) == 1 for form in each)

    def is_open(self, text: str) -> bool:
        return len(set(self.readings(text).values())) > 1

    def decide(
        self,
        cells: Cells,
        where: Callable[[int], str],
        elsewhere: Iterable[object] = (),
        usual: Callable[[str], str | None] = lambda _: None,
    ) -> str:
        """The column's form. Where it has no proof of its own, cells `elsewhere` in the file may.
        `usual` gives the form that the file's format implies for an open cell."""
        votes: Counter[str] = Counter()
        doubts = []
        for row, cell in cells:
            found = self.readings(cell) if isinstance(cell, str) else {}
            if len(found) == 1:
                votes[next(iter(found))] += 1
            elif len(set(found.values())) > 1:
                doubts.append((row, str(cell)))
        if not doubts:
            # Nothing can be misread: cells of the rarer form are refused one by one.
            return max(self.described, key=lambda form: votes[form])
        implied = {usual(cell) for _, cell in doubts}
        if len(implied) == 1 and (form := implied.pop()):
            # One mistyped cell must not turn a clean column's 4.850 into thousands.
            if 2 * (votes[form] + len(doubts)) >= votes.total() + len(doubts):
                return form
        elif not votes:
            votes = self.proven(elsewhere)
        if len(votes) == 1:
            return next(iter(votes))
        row, cell = doubts[0]
        values = {
            form: str(value).removesuffix(".0") for form, value in self.readings(cell).items()
        }
        raise AmbiguityError(
            f"{where(row)}: {cell!r} could be {' or '.join(values.values())}",
            self.option,
            {form: f"{self.described[form]}: {cell} is {value}" for form, value in values.items()},
        )
